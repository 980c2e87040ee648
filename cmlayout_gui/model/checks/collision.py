"""No two items may take the same floor."""

from collections.abc import Iterator, Set

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.checks.check import Check, Survey, Violation, home, mention, subject
from cmlayout_gui.model.plant import Aisle, Item, Plant, Ref, Zone
from cmlayout_gui.model.text.wording import measure
from solvers.problem import TOLERANCE

_BATCH = 16
"""Items to look up at once: enough to be quick, and so few that a pile's pairs are found only as they are asked for."""


class Collision(Check):
    """An `overlap` within one room, or an item on an `aisle` or an `obstacle`. One look-up finds all three."""

    def find(self, refs: Set[Ref], survey: Survey) -> Iterator[Violation]:
        plant = survey.plant
        rects = survey.footprints.rects
        rank = survey.rank
        placed = sorted((ref for ref in refs if ref in rects), key=rank.__getitem__)
        for begin in range(0, len(placed), _BATCH):
            batch = placed[begin : begin + _BATCH]
            # A little less than the footprints, so that the many neighbours that only touch are not looked at.
            for position, other in survey.footprints.touching([rects[ref].grown(-TOLERANCE / 2) for ref in batch]):
                ref = batch[position]
                if rank[ref] < rank[other] or other not in refs:
                    first, second = (ref, other) if rank[ref] < rank[other] else (other, ref)
                    kind = _kind(plant.item(first), plant.item(second))
                    if kind and rects[first].overlaps(rects[second], TOLERANCE):
                        yield Violation(kind, (first, second), (rects[first], rects[second]), check=self)

    def order(self, violation: Violation, survey: Survey) -> tuple[int, ...]:
        """Room by room, after what leaves that room; then zone by zone, machines first."""
        first, second = violation.refs
        rank = survey.rank
        if violation.kind == "overlap":
            return 1, survey.rooms[home(survey.plant.item(first))], 1, rank[first], rank[second]
        return 2, rank[second], first.kind == "cells", rank[first]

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


def _kind(item: Item, other: Item) -> str | None:
    """The violation that it would be for the two to overlap. If just one is a zone, it comes second."""
    if isinstance(item, Zone):
        return None
    if not isinstance(other, Zone):
        return "overlap" if home(item) == home(other) else None
    if other.bars(item.list_name):
        return "aisle" if isinstance(other, Aisle) else "obstacle"
    return None
