"""Give many placeholders their real values at once."""

from collections.abc import Collection, Mapping
from typing import Any

from cmlayout_gui.model.edits import shapes
from cmlayout_gui.model.edits.editing import checked
from cmlayout_gui.model.plant import Machine, Plant


def filled_in(plant: Plant, machines: Collection[str], values: Mapping[str, float]) -> Plant:
    """Values by key, for these machines and all parts and flows. Only placeholders change. Raises EditError."""

    def filled(record: Any) -> Any:
        for key in (key for key in record.made_up if key in values):
            if isinstance(record, Machine):
                record = shapes.changed(record, key, values[key], plant)
            else:
                record = checked(record, **{key: values[key]})
        return record

    result = plant.with_items(*(filled(plant.machines[name]) for name in machines))
    for key, field in (("parts", "demand"), ("flows", "amount")):
        if field in values:
            result = result.with_records(key, list(map(filled, plant.records(key))))
    return result
