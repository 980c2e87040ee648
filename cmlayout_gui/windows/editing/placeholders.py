"""Selecting the machines whose size an import made up, and filling in many placeholders at once."""

from functools import partial

from cmlayout_gui.model.edits.filling import filled_in
from cmlayout_gui.model.placeholders import placeholders_in
from cmlayout_gui.model.plant import Machine, Plant, Record
from cmlayout_gui.model.text.wording import listing
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.editors import FormField
from cmlayout_gui.windows.widgets.forms import ask_for

_ENTRIES = (
    FormField("length", "Length", "length", optional=True),
    FormField("width", "Width", "length", optional=True),
    FormField("area", "Area", "area", optional=True),
    FormField("demand", "Demand of each part", "number", optional=True),
    FormField("amount", "Trips of each flow", "number", optional=True),
)
_ADVICE = (
    "A value here goes to all of them, and an empty field stays a placeholder. For values of their own, use the "
    "tables below the plan, or import a list into this project."
)


def _machines(plant: Plant) -> list[Machine]:
    """Return the machines that have a placeholder."""
    return [machine for machine in plant.machines.values() if machine.made_up]


def _select(context: Context) -> None:
    context.document.select(machine.ref for machine in _machines(context.document.plant))


def _fill_in(context: Context) -> None:
    """Ask for values to replace placeholders: those of the selected machines if they have any, and otherwise all."""
    document = context.document
    chosen = set(context.document.selection)
    plant = document.plant
    selected = [machine for machine in _machines(plant) if machine.ref in chosen]
    names = [machine.id for machine in selected or _machines(plant)]
    records: list[Record] = [*selected] or [*_machines(plant), *plant.parts.values(), *plant.flows]
    keys = {key for record in records for key in record.made_up}
    what = f"the size of {listing(names)}" if selected else placeholders_in(plant)

    def build(**values: float | None) -> Plant:
        return filled_in(plant, names, {key: value for key, value in values.items() if value is not None})

    fields = dict.fromkeys(entry for entry in _ENTRIES if entry.key in keys)
    intro = f"The import made up {what}. {_ADVICE}"
    filled = ask_for(context.dialog_parent, "Fill In Placeholders", intro, fields, plant.units, build)
    if filled and filled != plant:
        document.edit("Fill in placeholders", filled)


def register(context: Context) -> None:
    def has_sizes() -> bool:
        return context.idle() and any(machine.made_up for machine in context.document.plant.machines.values())

    def has_any() -> bool:
        return context.idle() and bool(placeholders_in(context.document.plant))

    add = context.actions.add
    tip = "The machines whose size the import made up"
    add(
        "edit/select", "select-placeholders", "Select Place&holders", partial(_select, context), when=has_sizes, tip=tip
    )
    tip = "Give the sizes and demands that the import made up, for many at once"
    add("edit/items", "placeholders", "Fill In Placeh&olders…", partial(_fill_in, context), when=has_any, tip=tip)
