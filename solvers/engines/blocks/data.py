"""A problem as blocks on a site, and the way back from their rectangles to a layout."""

import copy
from typing import NamedTuple

import numpy as np

from solvers.engines.blocks.kernels.arrays import AREA, LEAST_X, LEAST_Y, PAD_X, PAD_Y, TURNS, Plot
from solvers.problem import TOLERANCE, Bools, Distance, Floats, Ints, Layout, Problem, adjacency

SHORT = 4e-7
"""The share of its area that a block may lack. The check allows a millionth, and rounding takes a little of that."""

_SNUG = TOLERANCE / 2  # an overlap that is still within the tolerance after rounding


class State(NamedTuple):
    """A valid layout."""

    boxes: Floats  # the blocks' footprints on the site: left, bottom, right, top
    layout: Layout
    cost: float


class ProblemData:
    """On the site a typical block's side is 1, and so is what it typically costs to move a block by that much.
    So one set of temperatures and tolerances serves every plant."""

    def __init__(self, problem: Problem) -> None:
        assert problem.shape_bounds is not None
        assert problem.constraints is not None
        self.problem = problem
        shape_bounds = problem.shape_bounds
        self.items = items = np.flatnonzero(~problem.locked)
        self.resizable = resizable = shape_bounds.resizable[items]
        pad = (problem.constraints.clearance[:, :2] + problem.constraints.clearance[:, 2:])[items]
        pad = np.where(problem.constraints.facing[items, None] % 2 == 1, pad[:, ::-1], pad) * resizable[:, None]
        area = np.where(
            resizable, np.maximum(shape_bounds.area, shape_bounds.min_side**2)[items], problem.size[items].prod(axis=1)
        )
        self.unit = unit = float(np.sqrt(area.mean()))
        side = np.maximum(shape_bounds.min_side[items], np.sqrt(area / shape_bounds.max_aspect[items]))
        side = np.maximum(side, np.minimum(np.sqrt(area), area / max(problem.floor)))
        least = np.where(resizable[:, None], side[:, None], problem.size[items])
        shape = np.column_stack([area / unit**2, least / unit, pad / unit, problem.rotatable[items] & ~resizable])

        self.point_of = row = np.argsort(np.concatenate([items, np.flatnonzero(problem.locked)]))
        matters = ~problem.locked[problem.ends].all(axis=1) & (problem.ends[:, 0] != problem.ends[:, 1])
        matters &= problem.weight > 0
        ends, link = np.unique(np.sort(row[problem.ends[matters]], axis=1), axis=0, return_inverse=True)
        weight = np.bincount(link.ravel(), problem.weight[matters], len(ends)).astype(float)
        # A block's links pull in all directions, so they add up as errors do.
        weight /= np.sqrt(np.bincount(ends.ravel(), np.repeat(weight**2, 2), len(row)))[: len(items)].mean() or 1.0
        self._start = Layout(problem.start, np.zeros(len(row), np.int64))
        taken = _disjoint(np.vstack([problem.zones, problem.rectangles[problem.locked]]), problem.floor)
        self.arrays = Plot(
            (problem.floor[0] / unit, problem.floor[1] / unit),
            shape,
            taken / unit,
            problem.centres(self._start)[problem.locked] / unit,
            np.ascontiguousarray(ends),
            weight,
            *adjacency(ends, weight, len(row)),
            int(problem.distance),
        )

    @property
    def least_areas(self) -> Floats:
        """The least area of each block's footprint, and then that of each piece that is taken."""
        shape = self.arrays.shape
        taken = self.arrays.taken
        area = shape[:, AREA]
        pad_x = shape[:, PAD_X]
        pad_y = shape[:, PAD_Y]
        best = np.sqrt(area * (pad_x + 1e-30) / (pad_y + 1e-30)).clip(shape[:, LEAST_X], area / shape[:, LEAST_Y])
        return np.concatenate([(best + pad_x) * (area / best + pad_y), (taken[:, 2:] - taken[:, :2]).prod(axis=1)])

    @property
    def spare(self) -> float:
        """The share of the floor that nothing needs."""
        return float(1 - self.least_areas.sum() / np.prod(self.arrays.floor))

    def with_links(
        self, ends: Ints, weight: Floats, anchors: Floats, distance: Distance | None = None
    ) -> "ProblemData":
        """A copy in which these links and anchors, in scaled units, replace the problem's own.

        `ends` are points, and the first end of each link must be a block. The links only steer the runs and the linear
        program: the cost of a `State` is still the problem's.
        """
        first, other, pull = adjacency(ends, weight, len(self.items) + len(anchors))
        changed = copy.copy(self)
        changed.arrays = self.arrays._replace(
            anchors=anchors,
            ends=ends,
            weight=weight,
            first=first,
            other=other,
            pull=pull,
            distance=self.arrays.distance if distance is None else int(distance),
        )
        return changed

    def turned(self, boxes: Floats) -> Bools:
        shape = self.arrays.shape
        size = boxes[:, 2:] - boxes[:, :2]
        across = (size[:, 0] - size[:, 1]) * (shape[:, LEAST_X] - shape[:, LEAST_Y]) < 0
        return np.asarray((shape[:, TURNS] > 0) & across)

    def limits(self, turned: Bools) -> tuple[Floats, Floats]:
        """The least and the greatest extents of the bodies, along x and y."""
        least = self.arrays.shape[:, [LEAST_X, LEAST_Y]]
        least = np.where(turned[:, None], least[:, ::-1], least)
        return least, self.arrays.shape[:, [AREA]] / least[:, ::-1]

    def trimmed(self, boxes: Floats) -> Floats:
        """Footprints of a valid shape and no more than their area, with the same centres. They are within the
        given rectangles wherever those are large enough."""
        shape = self.arrays.shape
        centre = (boxes[:, :2] + boxes[:, 2:]) / 2
        least, most = self.limits(self.turned(boxes))
        area = shape[:, AREA]
        pad = shape[:, [PAD_X, PAD_Y]]
        room = (boxes[:, 2:] - boxes[:, :2] - pad).clip(least, most)
        ratio = area / room.prod(axis=1)
        body = room * np.where((ratio > 1) & (ratio < 1 + 2 * SHORT), 1.0, np.sqrt(ratio))[:, None]
        half = (body + pad) / 2
        return np.hstack([centre - half, centre + half])

    def layout(self, boxes: Floats) -> Layout:
        xy = self.problem.start.copy()
        size = self.problem.size.copy()
        turns = self._start.turns
        xy[self.items] = (boxes[:, :2] + boxes[:, 2:]) / 2 * self.unit
        turns[self.items] = self.turned(boxes)
        size[self.items[self.resizable]] = (boxes[:, 2:] - boxes[:, :2])[self.resizable] * self.unit
        return Layout(xy, turns, size=size)

    def state(self, boxes: Floats) -> State | None:
        """The blocks in these rectangles, unless that is invalid."""
        boxes = self.trimmed(boxes)
        snug = _SNUG / self.unit
        others = np.vstack([boxes, self.arrays.taken])
        depth = np.minimum(boxes[:, None, 2:] - others[:, :2], others[:, 2:] - boxes[:, None, :2]).min(axis=2)
        np.fill_diagonal(depth, 0.0)
        if not max(depth.max(), -boxes.min(), (boxes[:, 2:] - self.arrays.floor).max()) <= snug:
            return None
        layout = self.layout(boxes)
        return State(boxes, layout, self.problem.cost(layout))


def _disjoint(rectangles: Floats, floor: tuple[float, float]) -> Floats:
    """Pieces that cover as much of the floor as the rectangles do."""
    pieces: list[tuple[float, ...]] = []
    for left, bottom, right, top in rectangles.clip(0, [*floor, *floor]).tolist():
        parts: list[tuple[float, ...]] = [(left, bottom, right, top)]
        for x0, y0, x1, y1 in pieces:
            whole = parts
            parts = []
            for a, b, c, d in whole:
                low = max(a, x0)
                high = min(c, x1)
                if low < high and max(b, y0) < min(d, y1):
                    parts += [(a, b, low, d), (high, b, c, d), (low, b, high, y0), (low, y1, high, d)]
                else:
                    parts.append((a, b, c, d))
        pieces += [(a, b, c, d) for a, b, c, d in parts if min(c - a, d - b) > _SNUG / 2]
    return np.array(pieces, float).reshape(-1, 4)
