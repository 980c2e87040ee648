"""Measure a plant in another unit."""

from cmlayout_gui.model.edits.editing import checked
from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.plant import METRES, Plant, Record, Unit


def convert_units(plant: Plant, units: Unit) -> Plant:
    """The same plant at the same cost. Raises EditError if a value would be out of range."""
    if units == plant.units:
        return plant
    scale = METRES[plant.units] / METRES[units]
    factors = {"length": scale, "rate": 1 / scale ** (2 if plant.distance == "squared_euclidean" else 1)}

    def scaled(record: Record) -> Record:
        fields = (f for f in fields_of(type(record)) if f.dimension in factors and getattr(record, f.key) is not None)
        values = {f.key: float(f"{getattr(record, f.key) * factors[f.dimension]:.14g}") for f in fields}
        return checked(record, **values) if values else record

    return plant.throughout(scaled).but(units=units)
