"""The rules of a valid layout, and how a breach is put into words."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Aisle, Cell, Item, Machine, Obstacle, Plant, Ref, Zone, noun
from cmlayout_gui.model.text.wording import measure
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
        name = f"Cell {item.id}" if isinstance(item, Cell) and "cell" not in item.id.casefold() else item.id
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


def own_violation(plant: Plant, ref: Ref, footprints: Mapping[Ref, Rect]) -> Violation | None:
    """Whether the item is unplaced, or leaves its room."""
    if ref.kind not in ("cells", "machines"):
        return None
    if (own := footprints.get(ref)) is None:
        return Violation("unplaced", (ref,))
    cell = plant.machines[ref.id].cell if ref.kind == "machines" else ""
    room = footprints.get(Ref("cells", cell)) if cell else plant.floor.rect
    return Violation("outside", (ref,), (own, room)) if room and own.overhang(room) > TOLERANCE else None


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
