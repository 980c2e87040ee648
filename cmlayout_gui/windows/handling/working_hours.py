"""Asking about the vehicles' hours when the plant's period changes."""

from cmlayout_gui.model.edits.units import WORKING_DAYS, with_hours_converted
from cmlayout_gui.model.plant import Period
from cmlayout_gui.model.text.wording import listing
from cmlayout_gui.windows.context import Context


def question_the_hours(context: Context, old: Period) -> None:
    """Another period only renames the demands, so the user alone knows which one the hours were meant for."""
    document, new = context.document, context.document.plant.period
    vehicles = document.plant.vehicles

    def convert() -> None:
        if document.plant.period == new and document.plant.vehicles == vehicles:
            document.edit("Convert the vehicles' hours", with_hours_converted(document.plant, old))
        else:
            context.say("The period or the vehicles have changed since, so the hours were not converted.")

    if names := [name for name, vehicle in vehicles.items() if vehicle.hours]:
        days = " and ".join(f"{WORKING_DAYS[each]} working days a {each}" for each in (old, new) if each != "day")
        text = f"The working hours of {listing(names)} were for a {old}, and now count for a {new}."
        context.warn(f"{text} Convert them, at {days}?", {"Convert the Hours": convert})
