"""A problem as an unequal-area facility layout problem, and the way back from its rectangles to a layout.

A block is a free item: a department, which has an area and bounds on its shape, or an item of a given size. A box is a
row of left, bottom, right and top. The engine describes a layout by `boxes`, which holds each block's footprint.
"""

import copy
from typing import NamedTuple

import numpy as np

from solvers.engines.blocks.kernels.arrays import (
    AREA,
    CLEARANCE_X,
    CLEARANCE_Y,
    EDGES,
    MIN_X,
    MIN_Y,
    TURNABLE,
    BlockArrays,
)
from solvers.geometry.rectangles import RIGHT, X, Y, centres_of, from_centres, sizes_of, turned_sides
from solvers.problem import TOLERANCE, Bools, Distance, Floats, Ints, Layout, Problem, adjacency

AREA_TOLERANCE = 4e-7
"""The share of its area that a block may lack. The check allows a millionth, and rounding takes a little of that."""
_OVERLAP_TOLERANCE = TOLERANCE / 2
"""An overlap, in the plant's units, that is still within the check's tolerance after rounding."""
_TINY_CLEARANCE = 1e-30
"""Is added to both clearances of a block, so that their ratio is 1 where there are none."""

_Box = tuple[float, float, float, float]


class State(NamedTuple):
    """A valid layout."""

    boxes: Floats
    """(blocks, EDGES) The blocks' footprints, in scaled units."""
    layout: Layout
    """The same in the problem's terms."""
    cost: float
    """The problem's cost of that layout."""


class ProblemData:
    """A problem in scaled units, so that one set of temperatures and tolerances serves every plant.

    A typical block's side is 1, and so is what it typically costs to move a block by that much.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.shape_bounds is not None
        self.problem = problem
        self.items = np.flatnonzero(~problem.locked)
        """(blocks,) The item of each block."""
        self.point_of = np.argsort(np.concatenate([self.items, np.flatnonzero(problem.locked)]))
        """(items,) The point of each item: its block, or for a fixed item its anchor."""
        self.resizable = problem.shape_bounds.resizable[self.items]
        """(blocks,) Which blocks are departments."""

        areas = _body_areas(problem)[self.items]
        self.unit = float(np.sqrt(areas.mean()))
        """The length, in the plant's units, that is 1 in scaled units."""

        ends, weight = _merged_links(problem, self.point_of)
        first_link, partner, partner_weight = adjacency(ends, weight, len(self.point_of))
        barred = np.vstack([problem.zones, problem.rectangles[problem.locked]])
        start = Layout(problem.start, np.zeros(len(problem.start), np.int64))
        self.arrays = BlockArrays(
            floor=(problem.floor[X] / self.unit, problem.floor[Y] / self.unit),
            shapes=_shapes(problem, self.items, areas, self.unit),
            obstacles=_disjoint_cover(barred, problem.floor) / self.unit,
            anchors=problem.centres(start)[problem.locked] / self.unit,
            ends=ends,
            weight=weight,
            first_link=first_link,
            partner=partner,
            partner_weight=partner_weight,
            distance=int(problem.distance),
        )

    def with_links(
        self, ends: Ints, weight: Floats, anchors: Floats, distance: Distance | None = None
    ) -> "ProblemData":
        """A copy in which these links and anchors, in scaled units, replace the problem's own.

        `ends` are points, and the first end of each link must be a block. The links only steer the runs and the linear
        program: the cost of a `State` is still the problem's.
        """
        first_link, partner, partner_weight = adjacency(ends, weight, len(self.items) + len(anchors))
        changed = copy.copy(self)
        changed.arrays = self.arrays._replace(
            anchors=anchors,
            ends=ends,
            weight=weight,
            first_link=first_link,
            partner=partner,
            partner_weight=partner_weight,
            distance=self.arrays.distance if distance is None else int(distance),
        )
        return changed

    @property
    def clearances(self) -> Floats:
        """(blocks, 2) What each footprint adds to its body, along x and y."""
        return self.arrays.shapes[:, [CLEARANCE_X, CLEARANCE_Y]]

    @property
    def least_areas(self) -> Floats:
        """The least area of each block's footprint, and then the area of each obstacle."""
        shapes = self.arrays.shapes
        area = shapes[:, AREA]
        clearance_x, clearance_y = self.clearances.T
        # A footprint is smallest when its body has the proportions of its clearances.
        ideal_length = np.sqrt(area * (clearance_x + _TINY_CLEARANCE) / (clearance_y + _TINY_CLEARANCE))
        length = ideal_length.clip(shapes[:, MIN_X], area / shapes[:, MIN_Y])
        footprints = (length + clearance_x) * (area / length + clearance_y)
        return np.concatenate([footprints, sizes_of(self.arrays.obstacles).prod(axis=1)])

    @property
    def spare(self) -> float:
        """The share of the floor that nothing needs."""
        return float(1 - self.least_areas.sum() / np.prod(self.arrays.floor))

    def turned(self, boxes: Floats) -> Bools:
        """The blocks that must make a quarter turn to lie along their boxes, and may."""
        shapes = self.arrays.shapes
        length, width = sizes_of(boxes).T
        lies_across = (length - width) * (shapes[:, MIN_X] - shapes[:, MIN_Y]) < 0
        return np.asarray((shapes[:, TURNABLE] > 0) & lies_across)

    def body_bounds(self, boxes: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest extents of the bodies along x and y, when they are turned as these boxes are."""
        least = self.arrays.shapes[:, [MIN_X, MIN_Y]]
        least = np.where(self.turned(boxes)[:, None], least[:, ::-1], least)
        return least, self.arrays.shapes[:, [AREA]] / least[:, ::-1]

    def trimmed(self, boxes: Floats) -> Floats:
        """Footprints with the same centres, each of a valid shape and with just its area.

        Each is within its given box if that is large enough.
        """
        least, greatest = self.body_bounds(boxes)
        bodies = (sizes_of(boxes) - self.clearances).clip(least, greatest)
        area_ratio = self.arrays.shapes[:, AREA] / bodies.prod(axis=1)
        # A body that lacks a tolerable share of its area stays as it is, since growing would make it overlap.
        nearly_enough = (area_ratio > 1) & (area_ratio < 1 + 2 * AREA_TOLERANCE)
        scale = np.where(nearly_enough, 1.0, np.sqrt(area_ratio))
        return boxes_around(centres_of(boxes), bodies * scale[:, None] + self.clearances)

    def layout(self, boxes: Floats) -> Layout:
        """The layout in which the blocks have these footprints, whether that is valid or not."""
        xy = self.problem.start.copy()
        xy[self.items] = centres_of(boxes) * self.unit
        turns = np.zeros(len(xy), np.int64)
        turns[self.items] = self.turned(boxes)
        size = self.problem.size.copy()
        size[self.items[self.resizable]] = sizes_of(boxes)[self.resizable] * self.unit
        return Layout(xy, turns, size=size)

    def state(self, boxes: Floats) -> State | None:
        """The blocks trimmed to these boxes, or None if they then overlap anything or leave the floor."""
        boxes = self.trimmed(boxes)
        overlaps = -gaps_between(boxes, np.vstack([boxes, self.arrays.obstacles])).max(axis=2)
        np.fill_diagonal(overlaps, 0.0)
        beyond_floor = boxes[:, RIGHT:] - self.arrays.floor
        worst = max(overlaps.max(), -boxes.min(), beyond_floor.max())
        if not worst <= _OVERLAP_TOLERANCE / self.unit:  # which refuses NaN too
            return None
        layout = self.layout(boxes)
        return State(boxes, layout, self.problem.cost(layout))


def boxes_around(centres: Floats, sizes: Floats) -> Floats:
    return from_centres(centres, sizes / 2)


def gaps_between(boxes: Floats, others: Floats) -> Floats:
    """(boxes, others, EDGES) How far each box lies outside each edge of each of the others.

    The gaps at all four edges are negative where two boxes overlap.
    """
    before = others[:, :RIGHT] - boxes[:, None, RIGHT:]
    after = boxes[:, None, :RIGHT] - others[:, RIGHT:]
    return np.concatenate([before, after], axis=2)


def _body_areas(problem: Problem) -> Floats:
    """The area of each department, raised to that of its smallest square, and of each other item's footprint."""
    bounds = problem.shape_bounds
    assert bounds is not None
    return np.where(bounds.resizable, np.maximum(bounds.area, bounds.min_side**2), problem.size.prod(axis=1))


def _shapes(problem: Problem, items: Ints, areas: Floats, unit: float) -> Floats:
    """`BlockArrays.shapes` for these items, whose bodies have these areas."""
    bounds = problem.shape_bounds
    constraints = problem.constraints
    assert bounds is not None
    assert constraints is not None
    resizable = bounds.resizable[items]

    side_for_aspect = np.sqrt(areas / bounds.max_aspect[items])
    side_for_floor = np.minimum(np.sqrt(areas), areas / max(problem.floor))  # a narrower body would be too long
    least_side = np.max([bounds.min_side[items], side_for_aspect, side_for_floor], axis=0)
    least_extents = np.where(resizable[:, None], least_side[:, None], problem.size[items])

    clearances = (constraints.clearance[:, :RIGHT] + constraints.clearance[:, RIGHT:])[items]
    clearances = turned_sides(clearances, constraints.facing[items])
    clearances[~resizable] = 0.0

    turnable = problem.rotatable[items] & ~resizable
    return np.column_stack([areas / unit**2, least_extents / unit, clearances / unit, turnable])


def _merged_links(problem: Problem, point_of: Ints) -> tuple[Ints, Floats]:
    """The ends and scaled weights of the links whose cost can change, with one link for each pair of points."""
    one_end, other_end = problem.ends.T
    both_fixed = problem.locked[one_end] & problem.locked[other_end]
    matters = ~both_fixed & (one_end != other_end) & (problem.weight > 0)
    pairs = np.sort(point_of[problem.ends[matters]], axis=1)
    ends, merged_link = np.unique(pairs, axis=0, return_inverse=True)
    weight = np.bincount(merged_link.ravel(), problem.weight[matters], len(ends)).astype(float)

    # A block's links pull in all directions, so their net pull is about the root of the sum of their squares.
    net_pulls = np.sqrt(np.bincount(ends.ravel(), np.repeat(weight**2, 2), len(point_of)))
    blocks = np.count_nonzero(~problem.locked)
    weight /= net_pulls[:blocks].mean() or 1.0
    return np.ascontiguousarray(ends), weight


def _disjoint_cover(boxes: Floats, floor: tuple[float, float]) -> Floats:
    """Boxes that do not overlap, and cover the same part of the floor as the given ones."""
    cover: list[_Box] = []
    for left, bottom, right, top in boxes.clip(0, [*floor, *floor]).tolist():
        parts: list[_Box] = [(left, bottom, right, top)]
        for covered in cover:
            parts = [rest for part in parts for rest in _subtract(part, covered)]
        cover += [part for part in parts if not _is_sliver(part)]
    return np.array(cover, float).reshape(-1, EDGES)


def _subtract(box: _Box, hole: _Box) -> list[_Box]:
    """The parts of the box to the left of the hole, to its right, below it and above it. Some may be empty."""
    left, bottom, right, top = box
    hole_left, hole_bottom, hole_right, hole_top = hole
    inner_left = max(left, hole_left)
    inner_right = min(right, hole_right)
    if inner_left >= inner_right or max(bottom, hole_bottom) >= min(top, hole_top):
        return [box]
    return [
        (left, bottom, inner_left, top),
        (inner_right, bottom, right, top),
        (inner_left, bottom, inner_right, hole_bottom),
        (inner_left, hole_top, inner_right, top),
    ]


def _is_sliver(box: _Box) -> bool:
    left, bottom, right, top = box
    return min(right - left, top - bottom) <= _OVERLAP_TOLERANCE / 2
