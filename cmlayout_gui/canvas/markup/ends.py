"""Where the end of a measurement comes to rest, and what it will follow from there."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cmlayout_gui.canvas.editing.snapping import Pointer, Snapper
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.markup import ties
from cmlayout_gui.model.plant import Item
from cmlayout_gui.model.records.markup import DimensionEnd

_REACH = 8
"""An end snaps to an edge, a corner or a centre that is within this many pixels."""
_LEVEL = 4
"""A free end is made level or upright with the other end if it is within this many pixels of that."""
_BODY_FIRST = 2
"""A clearance's edge must be this many pixels nearer than a body's edge to be chosen over it."""
_ORDER = ("machines", "obstacles", "cells", "floor", "aisles", "areas")
"""Of candidates that are otherwise equal, the kind that comes first here wins."""


class _SnapCandidate(NamedTuple):
    """A point that an end could snap to. Candidates are ranked by their first three fields, the least first."""

    miss: float
    """The distance from the pointer, in pixels."""
    across: bool
    """Whether the pointer is on the far side of the edge. This decides between two edges that touch."""
    rank: int
    """The position of the item's kind in `_ORDER`."""
    point: Point
    item: Item | None
    """The item that the point is on, or None for the floor."""
    footprint: bool = False
    """Whether the point is on the item's footprint, and not on its body."""


class EndFinder:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._snapper = Snapper(document)

    def end_at(self, pointer: Pointer, other: Point | None = None) -> DimensionEnd:
        """Return an end on a near corner, edge or centre, and level with the `other` end if it nearly is."""
        best = min(self._candidates(pointer, other), key=lambda each: each[:3], default=None) if pointer.snaps else None
        if best and best.item:
            return ties.end_on_item(best.item, best.point, best.footprint)
        if best:
            return ties.end_on_floor(self._document.plant, best.point)
        point = list(self._snapper.point(pointer))
        for axis in (0, 1):
            if other and pointer.snaps and abs(other[axis] - pointer.at[axis]) <= _LEVEL * pointer.pixel:
                point[axis] = other[axis]
        return ties.free_end((point[0], point[1]))

    def _candidates(self, pointer: Pointer, other: Point | None) -> Iterator[_SnapCandidate]:
        plant = self._document.plant
        at = pointer.at
        reach = _REACH * pointer.pixel
        if found := _on_edge(plant.floor.rect, pointer, other):
            miss, point = found
            yield _SnapCandidate(miss, plant.floor.rect.holds(at), _ORDER.index("floor"), point, None)
        for _, ref in self._document.assessment.footprints.touching([Rect(*at, *at).grown(reach)]):
            item = plant.item(ref)
            rank = _ORDER.index(ref.kind)
            if found := _on_edge(item.body, pointer, other):
                miss, point = found
                yield _SnapCandidate(miss, not item.body.holds(at), rank, point, item)
            found = _on_edge(item.footprint, pointer, other) if any(item.clearances) else None
            if found:
                miss, point = found
                yield _SnapCandidate(
                    miss + _BODY_FIRST, not item.footprint.holds(at), rank, point, item, footprint=True
                )
            to_centre = math.dist(item.body.centre, at)
            if ref.kind in ("machines", "obstacles") and to_centre <= reach:
                yield _SnapCandidate(to_centre / pointer.pixel, False, rank, item.body.centre, item)


def _on_edge(rect: Rect, pointer: Pointer, other: Point | None) -> tuple[float, Point] | None:
    """Return by how many pixels the pointer misses the nearest edge, and the point on it, if the edge is in reach."""
    at = pointer.at
    reach = _REACH * pointer.pixel
    miss, axis, edge = min((abs(edge - at[axis]), axis, edge) for axis in (0, 1) for edge in rect[axis::2])
    if miss > reach or not rect.grown(reach).holds(at):
        return None
    low, high = rect[1 - axis :: 2]
    wanted = at[1 - axis]
    level = [other[1 - axis]] if other and low <= other[1 - axis] <= high else []
    along = min([*level, low, high], key=lambda stop: abs(stop - wanted))
    if abs(along - wanted) > reach:
        middle = (low + high) / 2
        along = middle if abs(middle - wanted) <= reach else min(max(pointer.on_grid(wanted), low), high)
    point = (along, edge) if axis else (edge, along)
    overhang = max(0.0, low - wanted, wanted - high)
    return round(math.hypot(miss, overhang) / pointer.pixel, 3), point
