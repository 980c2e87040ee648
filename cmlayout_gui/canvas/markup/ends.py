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

_REACH = 8  # pixels, as are the next two
_LEVEL = 4
_BODY_FIRST = 2  # by which a clearance's edge must be nearer than a body's
_ORDER = ("machines", "obstacles", "cells", "floor", "aisles", "areas")


class _Catch(NamedTuple):
    """Of two edges that touch, the one on the pointer's side wins, and then the smaller kind of thing."""

    miss: float
    across: bool
    rank: int
    point: Point
    item: Item | None
    footprint: bool = False


class EndFinder:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._snapper = Snapper(document)

    def end_at(self, pointer: Pointer, other: Point | None = None) -> DimensionEnd:
        """On a corner, an edge or a centre if one is near, and level with the `other` end if it nearly is."""
        catch = min(self._catches(pointer, other), key=lambda each: each[:3], default=None) if pointer.snaps else None
        if catch and catch.item:
            return ties.end_on_item(catch.item, catch.point, catch.footprint)
        if catch:
            return ties.end_on_floor(self._document.plant, catch.point)
        point = list(self._snapper.point(pointer))
        for axis in (0, 1):
            if other and pointer.snaps and abs(other[axis] - pointer.at[axis]) <= _LEVEL * pointer.pixel:
                point[axis] = other[axis]
        return ties.free_end((point[0], point[1]))

    def _catches(self, pointer: Pointer, other: Point | None) -> Iterator[_Catch]:
        plant = self._document.plant
        at = pointer.at
        reach = _REACH * pointer.pixel
        if found := _on_edge(plant.floor.rect, pointer, other):
            yield _Catch(found[0], plant.floor.rect.holds(at), _ORDER.index("floor"), found[1], None)
        for _, ref in self._document.assessment.footprints.touching([Rect(*at, *at).grown(reach)]):
            item = plant.item(ref)
            rank = _ORDER.index(ref.kind)
            if found := _on_edge(item.body, pointer, other):
                yield _Catch(found[0], not item.body.holds(at), rank, found[1], item)
            if any(item.clearances) and (found := _on_edge(item.footprint, pointer, other)):
                yield _Catch(found[0] + _BODY_FIRST, not item.footprint.holds(at), rank, found[1], item, footprint=True)
            if ref.kind in ("machines", "obstacles") and (miss := math.dist(item.body.centre, at)) <= reach:
                yield _Catch(miss / pointer.pixel, False, rank, item.body.centre, item)


def _on_edge(rect: Rect, pointer: Pointer, other: Point | None) -> tuple[float, Point] | None:
    """By how many pixels the pointer misses the nearest edge, and its place on that."""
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
