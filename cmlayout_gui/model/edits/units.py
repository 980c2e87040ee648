"""Measure a plant in another unit, or its vehicles' hours in another period."""

from cmlayout_gui.model.edits.editing import EditError, checked
from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.plant import METRES, POINTS, Machine, Period, Plant, Record, Unit

WORKING_DAYS: dict[Period, int] = {"day": 1, "week": 5, "month": 20, "quarter": 60, "year": 240}


def convert_units(plant: Plant, units: Unit) -> Plant:
    """The same plant at the same cost. Raises EditError if a value would be out of range."""
    if units == plant.units:
        return plant
    scale = METRES[plant.units] / METRES[units]
    squared = plant.distance == "squared_euclidean" and plant.objective != "travel"
    if squared and any(vehicle.rate for vehicle in plant.vehicles.values()):
        raise EditError("a vehicle's cost over squared distances would change with the unit. Choose another distance")
    factors = {"length": scale, "speed": scale, "area": scale**2, "rate": 1 / scale ** (2 if squared else 1)}

    def scaled(record: Record) -> Record:
        fields = (f for f in fields_of(type(record)) if f.dimension in factors and getattr(record, f.key) is not None)
        values: dict[str, object] = {f.key: _times(getattr(record, f.key), factors[f.dimension]) for f in fields}
        if isinstance(record, Machine):
            given = (key for key in POINTS if getattr(record, key))
            values |= {key: tuple(_times(offset, scale) for offset in record.point(key)) for key in given}
        if record.made_up:
            values["placeholders"] = record.made_up
        if isinstance(record, Plant):
            # Checking the whole plant would make all its records anew.
            checked(Plant(floor=record.floor), **values)
            return record.but(**values)
        return checked(record, **values) if values else record

    return plant.throughout(scaled).but(units=units)


def with_hours_converted(plant: Plant, meant_for: Period) -> Plant:
    """The vehicles' hours, which were meant for that period, for the plant's own."""
    factor = WORKING_DAYS[plant.period] / WORKING_DAYS[meant_for]
    vehicles = [each.but(hours=each.hours and _times(each.hours, factor)) for each in plant.vehicles.values()]
    return plant.with_records("vehicles", vehicles)


def _times(value: float, factor: float) -> float:
    return float(f"{value * factor:.14g}")
