"""The form that gives many parts or flows one batch, rate or vehicle."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from cmlayout_gui.model.edits.editing import checked
from cmlayout_gui.model.edits.records import set_for_rows
from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.plant import LISTS, Plant
from cmlayout_gui.model.text.wording import count
from cmlayout_gui.windows.widgets.editors import Entry, shown
from cmlayout_gui.windows.widgets.forms import ask_for

_KEYS = ("batch", "intra_rate", "inter_rate", "intra_vehicle", "inter_vehicle")
_VARIOUS = "Various"
_INTRO = "Only what you change is set. Empty a rate to let the vehicle's hold."


def with_loads_set(parent: QWidget, plant: Plant, noun: str, rows: Sequence[int]) -> Plant | None:
    """For these rows of the parts or the flows. None if the user gave up."""
    key, fields = f"{noun}s", dict[Entry, object]()
    records = list(plant.records(key))
    declared = {f.key: f for f in fields_of(LISTS[key].holds) if f.key in _KEYS and (plant.vehicles or not f.refers)}
    for name, field in declared.items():
        held = {getattr(records[row], name) for row in rows}
        if field.refers:
            choices = {**({None: _VARIOUS} if len(held) > 1 else {}), **(field.choices or {})}
            entry = replace(Entry.of(field), choices=choices | {vehicle: vehicle for vehicle in plant.vehicles})
            fields[entry] = None if len(held) > 1 else held.pop()
        else:
            # As text, since the word for several values is no number.
            label = f"{field.label} (per {plant.units})" if field.dimension == "rate" else field.label
            fields[Entry(name, label, "text", field.tip)] = _VARIOUS if len(held) > 1 else shown(held.pop())

    def build(**entered: object) -> Plant:
        values = {}
        for entry, first in fields.items():
            if entered[entry.key] != first:
                try:
                    values[entry.key] = Entry.of(declared[entry.key]).parsed(entered[entry.key], plant.units)
                    checked(records[rows[0]], **values)
                except ValueError as error:
                    raise ValueError(f"{entry.label}: {error}") from None
        return set_for_rows(plant, key, rows, **values)

    return ask_for(parent, f"Set for {count(len(rows), noun.capitalize())}", _INTRO, fields, plant.units, build)
