"""Asking about the vehicles' hours when the plant's period changes."""

from cmlayout_gui.model.edits.units import WORKING_DAYS, with_hours_converted
from cmlayout_gui.model.plant import Period, Plant
from cmlayout_gui.model.text.wording import listing
from cmlayout_gui.windows.context import Context


def _hours(plant: Plant) -> dict[str, float]:
    return {name: vehicle.hours for name, vehicle in plant.vehicles.items() if vehicle.hours}


class HoursQuestion:
    """Asks which period the vehicles' hours were meant for.

    A new period only relabels the demands, so only the user can know that.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        # This holds the vehicles' hours and the plant's period as they were when the question was last asked.
        self._unanswered: tuple[dict[str, float], Period] | None = None
        self._meant_for: Period = "year"

    def ask(self, before: Period) -> None:
        """Offer to convert the hours, now that the period has changed from `before`.

        If the period changes several times without an answer, the hours still count as meant for the first one.
        """
        plant = self._context.document.plant
        hours = _hours(plant)
        new = plant.period
        if self._unanswered != (hours, before):
            self._meant_for = before
        self._unanswered = (hours, new)
        old = self._meant_for
        if hours and old == new:
            self._context.say(f"The vehicles' working hours count for a {new} again.")
        elif hours:
            days = " and ".join(f"{WORKING_DAYS[each]} working days a {each}" for each in (old, new) if each != "day")
            text = f"The working hours of {listing(list(hours))} were for a {old}, and now count for a {new}."
            self._context.warn(f"{text} Convert them, at {days}?", {"Convert the Hours": self._convert})

    def _convert(self) -> None:
        document = self._context.document
        if self._unanswered == (_hours(document.plant), document.plant.period):
            document.edit("Convert the vehicles' hours", with_hours_converted(document.plant, self._meant_for))
        else:
            self._context.say("The period or the vehicles have changed since, so the hours were not converted.")
