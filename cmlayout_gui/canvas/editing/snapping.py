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
_REACH = 4
"""An edge or a centre snaps to another that is within this many pixels."""
_NEIGHBOURHOOD = 100
"""Only items within this many pixels are snapped to. In a large plant, every position would line up with something."""
_ON_THE_DRAWING = 8
"""Only lines of the underlay within this many pixels are snapped to."""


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
    """Snaps to what stands still during one gesture.

    Items snap by their footprints, so that machines meet at their clearances. If any machine's clearance differs from
    side to side, bodies also snap to bodies, so that fronts can be set in a row.

    Arrays of rectangles have the columns of `Rect`: left, bottom, right and top. So `axis::2` selects the low and the
    high edge along an axis, where 0 is x and 1 is y.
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
        """Return the vector from `start` to the pointer, adjusted so that the moved item lines up."""
        return self._offset(pointer, item.footprint, _machine_body(item), start, may_stay=True)

    def _offset(self, pointer: Pointer, rect: Rect, body: Rect | None, start: Point, may_stay: bool) -> Point:
        raw = pointer.at[0] - start[0], pointer.at[1] - start[1]
        pairs = self._snap_targets(rect.moved(*raw), body and body.moved(*raw), pointer)

        def along(axis: int) -> float:
            edges = rect[axis::2]
            misses = np.concatenate([[], *(_alignments(near, axis, own[axis::2])[0] for own, near in pairs)])
            least_miss = float(misses[np.abs(misses).argmin()]) if len(misses) else np.inf
            if abs(least_miss) <= _REACH * pointer.pixel:
                options = [raw[axis] + least_miss]
            else:
                options = [pointer.on_grid(edge + raw[axis]) - edge for edge in edges]
            return min([0.0, *options] if may_stay else options, key=lambda option: abs(option - raw[axis]))

        return along(0), along(1)

    def guides(self, item: Item, pointer: Pointer) -> list[Segment]:
        """Return a guide line for each edge or centre of the item, through all that lines up with it."""
        found = list[Segment]()
        for (rect, near), axis in product(self._snap_targets(item.footprint, _machine_body(item), pointer), (0, 1)):
            shifts, places = _alignments(near, axis, rect[axis::2])
            met = np.flatnonzero(np.abs(shifts) < TOLERANCE).tolist()
            spans: dict[float, list[float]] = {}
            for alignment in met:
                across = spans.setdefault(round(places.item(alignment), 6), list(rect[1 - axis :: 2]))
                across += near[alignment % len(near), 1 - axis :: 2].tolist()
            for place, across in sorted(spans.items()):
                found.append((_point(axis, place, min(across)), _point(axis, place, max(across))))
        return found

    def distances(self, rect: Rect) -> list[Segment]:
        """Return a segment from each side of a rectangle to the nearest edge that faces it, unless they touch."""
        found = []
        for axis in (0, 1):
            # Another rectangle faces this one if their ranges on the other axis overlap.
            own_low, own_high = rect[1 - axis :: 2]
            other_lows, other_highs = self._solid[:, 1 - axis :: 2].T
            low = np.maximum(other_lows, own_low)
            high = np.minimum(other_highs, own_high)
            facing = np.flatnonzero(high - low > TOLERANCE)
            if not len(facing):
                continue
            for direction, edge in zip((-1, 1), rect[axis::2], strict=True):
                to_both_edges = direction * (self._solid[facing, axis::2] - edge)
                gaps = np.where(to_both_edges > -TOLERANCE, to_both_edges, np.inf).min(axis=1)
                gap = float(gaps.min())
                if TOLERANCE < gap < np.inf:
                    nearest = facing[gaps.argmin()]
                    across = float(low[nearest] + high[nearest]) / 2
                    found.append((_point(axis, edge, across), _point(axis, edge + direction * gap, across)))
        return found

    def _snap_targets(self, rect: Rect, body: Rect | None, pointer: Pointer) -> list[tuple[Rect, Floats]]:
        """Pair each moving rectangle, the footprint and the body, with those that it may line up with."""
        pairs = [(rect, self._near(rect, pointer.pixel))] if pointer.snaps else []
        if pairs and body and len(self._bodies):
            pairs.append((body, _intersecting(self._bodies, body.grown(_NEIGHBOURHOOD * pointer.pixel))))
        return pairs

    def _near(self, rect: Rect, pixel: float) -> Floats:
        items = _intersecting(self._rects, rect.grown(_NEIGHBOURHOOD * pixel))
        if not len(self._drawn):
            return items
        return np.vstack([items, _intersecting(self._drawn, rect.grown(_ON_THE_DRAWING * pixel))])


def _machine_body(item: Item) -> Rect | None:
    return item.body if isinstance(item, Machine) else None


def _array(rects: Iterable[Rect]) -> Floats:
    return np.fromiter((edge for rect in rects for edge in rect), float).reshape(-1, 4)


def _intersecting(rects: Floats, box: Rect) -> Floats:
    left, bottom, right, top = rects.T
    found: Floats = rects[(left <= box.right) & (right >= box.left) & (bottom <= box.top) & (top >= box.bottom)]
    return found


def _alignments(rects: Floats, axis: int, edges: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Return the shifts that align two `edges` with the rectangles along an axis, and the coordinates aligned on.

    Each rectangle has five alignments: either edge on either edge, and centre on centre. Entry `i` of the results
    belongs to rectangle `i % len(rects)`.
    """
    low = rects[:, axis]
    high = rects[:, axis + 2]
    places = np.concatenate([low, high, low, high, (low + high) / 2])
    own = np.array([edges[0], edges[0], edges[1], edges[1], sum(edges) / 2]).repeat(len(rects))
    return places - own, places


def _point(axis: int, along: float, across: float) -> Point:
    return (across, along) if axis else (along, across)
