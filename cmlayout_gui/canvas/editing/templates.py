"""What a click with one of the drawing tools adds."""

from collections.abc import Callable

from cmlayout_gui.model.geometry import round_step
from cmlayout_gui.model.plant import METRES, Aisle, Area, Cell, Item, Machine, Obstacle, Plant

Template = Callable[[Plant], Item]


def _size(plant: Plant, length: float, width: float) -> dict[str, float]:
    """A size in metres, as round numbers in the plant's unit."""
    metre = 1 / METRES[plant.units]
    step = round_step(metre / 10)
    return {"length": round(length * metre / step) * step, "width": round(width * metre / step) * step, "x": 0, "y": 0}


def machine(plant: Plant) -> Item:
    sides = {"clearance_front": plant.usual_front, **_size(plant, 3, 2)}
    return Machine.model_validate({"id": "new", "rotatable": True, **sides})


def cell(plant: Plant) -> Item:
    return Cell.model_validate({"id": "new", "resizable": True, **_size(plant, 9, 6)})


def aisle(plant: Plant) -> Item:
    return Aisle.model_validate({"id": "new", **_size(plant, 1, 3), "length": plant.floor.length})


def area(plant: Plant) -> Item:
    return Area.model_validate({"id": "new", **_size(plant, 12, 8)})


def keep_out(plant: Plant) -> Item:
    return Obstacle.model_validate({"id": "new", **_size(plant, 6, 3)})


def column(plant: Plant) -> Item:
    return Obstacle.model_validate({"id": "new", "kind": "column", **_size(plant, 0.6, 0.6)})
