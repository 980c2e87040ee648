"""No two items may take the same floor."""

from collections.abc import Iterator, Set

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.checks.check import Check, CheckContext, Section, Violation, mention, room_of, subject
from cmlayout_gui.model.plant import Aisle, Item, Plant, Ref, Zone
from cmlayout_gui.model.text.wording import measure
from solvers.problem import TOLERANCE

_BATCH = 16
"""This many items are looked up at once. That is quick, and still finds a pile's pairs only as they are asked for."""


class Collision(Check):
    """An `overlap` within one room, or an item on an `aisle` or an `obstacle`. One look-up finds all three."""

    def find(self, refs: Set[Ref], context: CheckContext) -> Iterator[Violation]:
        plant = context.plant
        rects = context.footprints.rects
        rank = context.rank
        placed = sorted((ref for ref in refs if ref in rects), key=rank.__getitem__)
        for begin in range(0, len(placed), _BATCH):
            batch = placed[begin : begin + _BATCH]
            # The footprints are shrunk a little, so that the many neighbours that only touch are not looked at.
            shrunk = [rects[ref].grown(-TOLERANCE / 2) for ref in batch]
            for position, second in context.footprints.touching(shrunk):
                first = batch[position]
                if rank[first] >= rank[second]:
                    if second in refs:
                        continue  # This is the item itself, or the pair is found from its other item.
                    first, second = second, first
                kind = _violation_kind(plant.item(first), plant.item(second))
                if kind and rects[first].overlaps(rects[second], TOLERANCE):
                    yield Violation(kind, (first, second), (rects[first], rects[second]), check=self)

    def order(self, violation: Violation, context: CheckContext) -> tuple[int, ...]:
        """Overlaps are listed room by room, after what sticks out. The rest go zone by zone, machines first."""
        first, second = violation.refs
        rank = context.rank
        if violation.kind == "overlap":
            return Section.ROOMS, context.room_ranks[room_of(context.plant.item(first))], 1, rank[first], rank[second]
        return Section.ZONES, rank[second], first.kind == "cells", rank[first]

    def describe(self, violation: Violation, plant: Plant) -> str:
        first, second = map(plant.item, violation.refs)
        own, other = violation.footprints
        depth = min(own.right - other.left, other.right - own.left, own.top - other.bottom, other.top - own.bottom)
        name = subject(first.ref)
        amount = measure(depth, plant.units)
        second_name = mention(second)
        if not first.body.overlaps(second.body, TOLERANCE):
            return f"{name} is {amount} too close to {second_name} to keep the clearance"
        return f"{name} {'blocks' if violation.kind == 'aisle' else 'overlaps'} {second_name} by {amount}"

    def outline(self, violation: Violation) -> BaseGeometry:
        own, other = violation.footprints
        return shapely.box(*own).intersection(shapely.box(*other))


def _violation_kind(item: Item, other: Item) -> str | None:
    """Return the kind of violation if these two overlap, or None if they may. A zone must be the second."""
    if isinstance(item, Zone):
        return None
    if not isinstance(other, Zone):
        return "overlap" if room_of(item) == room_of(other) else None
    if other.bars(item.list_name):
        return "aisle" if isinstance(other, Aisle) else "obstacle"
    return None
