"""Where a dragged thing comes to rest: on an edge or a centre near it, or else on the grid."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np

from cmlayout_gui.canvas.plan.underlay import picture_of
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import LONGEST, Item, Machine, Ref
from solvers.problem import TOLERANCE, Floats

Segment = tuple[Point, Point]
_REACH = 4  # pixels, as are the next two
_NEIGHBOURHOOD = 100  # in a large plant, every position would line up with something further away
_ON_THE_DRAWING = 8


@dataclass(frozen=True)
class Pointer:
    """Where the mouse is on the floor, with the lengths there of a grid step and of a pixel."""

    at: Point
    step: float
    pixel: float
    snaps: bool

    def on_grid(self, value: float) -> float:
        # Without the grid, a value is still rounded to less than a pixel, so that it reads well.
        step = self.step if self.snaps else self.step / 20
        return min(max(round(value / step) * step, -LONGEST / 2), LONGEST / 2)


class Snapper:
    """What stands still during one gesture. Footprints count, so that machines meet at their clearances.

    Where a clearance differs from side to side, bodies also line up with bodies, so that fronts can be set in a row.
    """

    def __init__(self, document: Document, moving: Container[Ref] = ()) -> None:
        plant = document.plant
        rects = document.assessment.footprints.rects
        still = {ref: rect for ref, rect in rects.items() if ref not in moving}
        self._rects = _array([plant.floor.rect, *still.values()])
        self._solid = self._rects[[True, *(ref.kind != "areas" for ref in still)]]
        uneven = any(len(set(machine.clearances)) > 1 for machine in plant.machines.values())
        machines = (machine for machine in plant.machines.values() if uneven and machine.ref in still)
        self._bodies = _array(machine.body for machine in machines)
        picture = picture_of(plant.underlay)
        self._drawn = picture.straight_lines(plant.underlay) if picture and plant.underlay else np.empty((0, 4))

    def point(self, pointer: Pointer) -> Point:
        return self._offset(pointer, Rect(0.0, 0.0, 0.0, 0.0), None, (0.0, 0.0), may_stay=False)

    def offset(self, pointer: Pointer, item: Item, start: Point) -> Point:
        """The way from `start` to the pointer, adjusted so that the moved item lines up."""
        return self._offset(pointer, item.footprint, _machine_body(item), start, may_stay=True)

    def _offset(self, pointer: Pointer, rect: Rect, body: Rect | None, start: Point, may_stay: bool) -> Point:
        raw = pointer.at[0] - start[0], pointer.at[1] - start[1]
        pairs = self._pairs(rect.moved(*raw), body and body.moved(*raw), pointer)

        def along(axis: int) -> float:
            edges = rect[axis::2]
            misses = np.concatenate([[], *(_lines(near, axis, own[axis::2])[0] for own, near in pairs)])
            if len(misses) and abs(miss := misses[np.abs(misses).argmin()]) <= _REACH * pointer.pixel:
                options = [raw[axis] + float(miss)]
            else:
                options = [pointer.on_grid(edge + raw[axis]) - edge for edge in edges]
            return min([0.0, *options] if may_stay else options, key=lambda option: abs(option - raw[axis]))

        return along(0), along(1)

    def guides(self, item: Item, pointer: Pointer) -> list[Segment]:
        """A line through all that lines up with each of the item's edges and centre lines."""
        found = list[Segment]()
        for (rect, near), axis in product(self._pairs(item.footprint, _machine_body(item), pointer), (0, 1)):
            shifts, places = _lines(near, axis, rect[axis::2])
            met = np.flatnonzero(np.abs(shifts) < TOLERANCE).tolist()
            spans: dict[float, list[float]] = {}
            for way in met:
                across = spans.setdefault(round(places.item(way), 6), list(rect[1 - axis :: 2]))
                across += near[way % len(near), 1 - axis :: 2].tolist()
            for place, across in sorted(spans.items()):
                found.append((_point(axis, place, min(across)), _point(axis, place, max(across))))
        return found

    def distances(self, rect: Rect) -> list[Segment]:
        """From each side to the first edge that faces it."""
        found = []
        for axis in (0, 1):
            low = np.maximum(self._solid[:, 1 - axis], rect[1 - axis])
            high = np.minimum(self._solid[:, 3 - axis], rect[3 - axis])
            facing = np.flatnonzero(high - low > TOLERANCE)
            for way, edge in zip((-1, 1), rect[axis::2], strict=True):
                gaps = way * (self._solid[facing, axis::2] - edge)
                gaps = np.where(gaps > -TOLERANCE, gaps, np.inf).min(axis=1)
                if len(gaps) and TOLERANCE < (gap := float(gaps.min())) < np.inf:
                    across = float(low[facing[gaps.argmin()]] + high[facing[gaps.argmin()]]) / 2
                    found.append((_point(axis, edge, across), _point(axis, edge + way * gap, across)))
        return found

    def _pairs(self, rect: Rect, body: Rect | None, pointer: Pointer) -> list[tuple[Rect, Floats]]:
        """Each moving rectangle, and those that it may line up with."""
        pairs = [(rect, self._near(rect, pointer.pixel))] if pointer.snaps else []
        if pairs and body and len(self._bodies):
            pairs.append((body, _meeting(self._bodies, body.grown(_NEIGHBOURHOOD * pointer.pixel))))
        return pairs

    def _near(self, rect: Rect, pixel: float) -> Floats:
        items = _meeting(self._rects, rect.grown(_NEIGHBOURHOOD * pixel))
        if not len(self._drawn):
            return items
        return np.vstack([items, _meeting(self._drawn, rect.grown(_ON_THE_DRAWING * pixel))])


def _machine_body(item: Item) -> Rect | None:
    return item.body if isinstance(item, Machine) else None


def _array(rects: Iterable[Rect]) -> Floats:
    return np.fromiter((edge for rect in rects for edge in rect), float).reshape(-1, 4)


def _meeting(rects: Floats, box: Rect) -> Floats:
    return rects[
        (rects[:, 0] <= box.right) & (rects[:, 2] >= box.left) & (rects[:, 1] <= box.top) & (rects[:, 3] >= box.bottom)
    ]


def _lines(rects: Floats, axis: int, edges: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Each way to put an edge on an edge, or the centre on a centre: the shift and the place. Rectangles take turns."""
    low = rects[:, axis]
    high = rects[:, axis + 2]
    places = np.concatenate([low, high, low, high, (low + high) / 2])
    own = np.array([edges[0], edges[0], edges[1], edges[1], sum(edges) / 2]).repeat(len(rects))
    return places - own, places


def _point(axis: int, along: float, across: float) -> Point:
    return (across, along) if axis else (along, across)
