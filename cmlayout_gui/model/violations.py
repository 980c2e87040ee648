"""The rules of a valid layout, and how a breach is put into words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Aisle, Cell, Item, Machine, Obstacle, Plant, Ref, Zone, noun
from cmlayout_gui.model.wording import measure
from solvers.problem import TOLERANCE

ViolationKind = Literal["outside", "overlap", "aisle", "obstacle", "unplaced"]


@dataclass(frozen=True)
class Violation:
    kind: ViolationKind
    refs: tuple[Ref, ...]
    footprints: tuple[Rect, ...] = ()  # the first item's, and that of what it overlaps or the room it leaves

    @property
    def items(self) -> list[str]:
        return [ref.id for ref in self.refs]

    @cached_property
    def region(self) -> BaseGeometry | None:
        """The exact area at fault. An unplaced item has none."""
        if not self.footprints:
            return None
        own, other = (shapely.box(*rect) for rect in self.footprints)
        return own.difference(other) if self.kind == "outside" else own.intersection(other)

    def describe(self, plant: Plant) -> str:
        item = plant.item(self.refs[0])
        name = f"Cell {item.id}" if isinstance(item, Cell) else item.id
        if self.kind == "unplaced":
            return f"{name} is not placed yet"
        own, other = self.footprints
        if self.kind == "outside":
            room = f"its cell {item.cell}" if isinstance(item, Machine) and item.cell else "the floor"
            if min(own.shared(other).length, own.shared(other).width) <= 0:
                return f"{name} stands outside {room}"
            subject = name if item.body.overhang(other) > TOLERANCE else f"The clearance of {name}"
            return f"{subject} sticks out of {room} by {measure(own.overhang(other), plant.units)}"

        second = plant.item(self.refs[1])
        depth = min(own.right - other.left, other.right - own.left, own.top - other.bottom, other.top - own.bottom)
        amount = measure(depth, plant.units)
        second_name = second.id if isinstance(second, Machine) else f"{noun(second)} {second.id}"
        if noun(second) in second.id.casefold():
            second_name = second.id
        if not _overlap(item.body, second.body):
            return f"{name} is {amount} too close to {second_name} to keep the clearance"
        return f"{name} {'blocks' if self.kind == 'aisle' else 'overlaps'} {second_name} by {amount}"


def _overlap(a: Rect, b: Rect) -> bool:
    shared = a.shared(b)
    return shared.length > TOLERANCE and shared.width > TOLERANCE


def own_violation(plant: Plant, item: Item) -> Violation | None:
    """Whether the item is unplaced, or leaves its room."""
    if isinstance(item, Zone):
        return None
    if not item.placed:
        return Violation("unplaced", (item.ref,))
    room = plant.floor.rect
    if isinstance(item, Machine) and item.cell:
        if not plant.cells[item.cell].placed:
            return None
        room = plant.cells[item.cell].footprint
    footprint = item.footprint
    return Violation("outside", (item.ref,), (footprint, room)) if footprint.overhang(room) > TOLERANCE else None


def pair_violation(item: Item, other: Item) -> Violation | None:
    """Whether two placed items overlap and may not. If just one is a zone, it must come second."""
    kind: ViolationKind
    if isinstance(item, Zone):
        return None
    if isinstance(other, Aisle):
        kind = "aisle"
    elif isinstance(other, Obstacle):
        if other.kind == "column" and isinstance(item, Cell):
            return None
        kind = "obstacle"
    elif home(item) == home(other):
        kind = "overlap"
    else:
        return None
    footprints = (item.footprint, other.footprint)
    return Violation(kind, (item.ref, other.ref), footprints) if _overlap(*footprints) else None


def home(item: Item) -> str:
    """The cell that an item belongs in, or nothing for the floor."""
    return item.cell if isinstance(item, Machine) else ""
