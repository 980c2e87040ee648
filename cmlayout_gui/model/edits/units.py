"""Measure a plant in another unit."""

from typing import Any

from cmlayout_gui.model.edits.editing import checked
from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.plant import METRES, Plant, Record, Unit


def convert_units(plant: Plant, units: Unit) -> Plant:
    """The same plant at the same cost. Raises EditError if a value would be out of range."""
    if units == plant.units:
        return plant
    scale = METRES[plant.units] / METRES[units]
    rate_scale = 1 / scale ** (2 if plant.distance == "squared_euclidean" else 1)
    factors = {"length": scale, "point": scale, "speed": scale, "area": scale**2, "rate": rate_scale}

    def scaled(record: Record) -> Record:
        fields = (f for f in fields_of(type(record)) if f.dimension in factors and getattr(record, f.key) is not None)
        values = {field.key: _times(getattr(record, field.key), factors[field.dimension]) for field in fields}
        return checked(record, **values) if values else record

    return plant.throughout(scaled).but(units=units)


def _times(value: Any, factor: float) -> Any:
    return tuple(_times(v, factor) for v in value) if isinstance(value, tuple) else float(f"{value * factor:.14g}")
