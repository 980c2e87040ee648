"""Sizes to begin with, for the items that may be resized."""

import math

import numpy as np

from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.kernels.arrays import BODY, BOUNDING_BOX, FOOTPRINT, HUGE
from solvers.engines.routed.kernels.resizing import least_sides
from solvers.problem import FLOOR, Bools, Floats

# of a cell by its machines' hulls: what annealing packs without giving up short ways
_FILL = 0.85
_CART_FILL = 0.7
_FLOOR_FILL = 0.8  # the most that cells are sized up to, as they must still be packed themselves
_SLENDEREST = 3.0  # that a cell may get while it is a plain rectangle, which hides how long its own ways would be


def initial_half_sides(data: ProblemData, keep: bool) -> Floats:
    """Of all footprints, before they turn. A cell gets what its machines need; with `keep`, only if it lacks that."""
    problem = data.problem
    half = data.home_half_sides[: data.item_count].copy()
    shape_bounds = data.problem.shape_bounds
    if shape_bounds is None:
        return half
    limits = shape_limits(data)
    inside = problem.parent != FLOOR
    homes = problem.parent[inside]
    bare, roomy = (
        np.bincount(homes, _areas(data, c)[inside], data.item_count).astype(float) for c in (FOOTPRINT, BOUNDING_BOX)
    )
    wrapping = data.wraps_machines
    roomy = roomy / (_CART_FILL if data.constraints.passage else _FILL)
    taken = _areas(data, FOOTPRINT)[~inside & ~wrapping].sum() + bare[wrapping].sum()
    taken += np.prod(problem.zones[:, 2:] - problem.zones[:, :2], axis=1).sum()
    spare = np.clip((_FLOOR_FILL * np.prod(problem.floor) - taken) / ((roomy - bare)[wrapping].sum() or 1.0), 0.0, 1.0)
    needed = _largest_machines(data)
    for item in np.flatnonzero(shape_bounds.resizable).tolist():
        body = data.home_shapes[item, 0, BODY + 2 : BODY + 4] - data.home_shapes[item, 0, BODY : BODY + 2]
        area, aspect, side = limits[item].tolist()
        sides = body
        if wrapping[item] and not (keep and np.all(body >= needed[item]) and body.prod() * _FILL >= bare[item]):
            area = max(area, bare[item] + spare * (roomy[item] - bare[item]))
            sides = needed[item]
        along, across = map(float, problem.floor[::-1] if data.constraints.facing[item] % 2 else problem.floor)
        least = least_sides(
            float(sides[0]), float(sides[1]), float(area), aspect, side, (along, across), 2 * data.grid_step
        )
        half[item] += (np.array(least, float) - body) / 2
    return half


def shape_limits(data: ProblemData) -> Floats:
    """Each item's least area, largest aspect and least side."""
    shape_bounds = data.problem.shape_bounds
    if shape_bounds is None:
        return np.zeros((data.item_count, 3))
    return np.column_stack(
        [shape_bounds.area, np.minimum(shape_bounds.max_aspect, math.sqrt(HUGE)), shape_bounds.min_side]
    )


def collapsed_cell_limits(data: ProblemData, cells: Bools) -> Floats:
    """Those of cells that stand for their machines: each keeps its area, and stays wide enough for them."""
    limits = shape_limits(data)[cells]
    half = initial_half_sides(data, keep=False)[cells]
    area = 4 * half.prod(axis=1)
    side = np.maximum(limits[:, 2], np.minimum(_largest_machines(data)[cells].max(axis=1), np.sqrt(area)))
    return np.column_stack([area, np.minimum(limits[:, 1], _SLENDEREST), side])


def _areas(data: ProblemData, column: int) -> Floats:
    rectangles = data.home_shapes[: data.item_count, 0, column : column + 4]
    return np.asarray(np.prod(rectangles[:, 2:] - rectangles[:, :2], axis=1))


def _largest_machines(data: ProblemData) -> Floats:
    """The sides that each cell needs, before it turns, for each machine as it stands and for all the locked ones."""
    problem = data.problem
    needed = np.zeros((data.item_count, 2))
    inside = problem.parent != FLOOR
    np.maximum.at(needed, problem.parent[inside], problem.size[inside])
    for cell in np.flatnonzero(problem.holds_locked):
        held = problem.rectangles[problem.locked & (problem.parent == cell)]
        needed[cell] = np.maximum(needed[cell], held[:, 2:].max(axis=0) - held[:, :2].min(axis=0))
    return np.where(data.constraints.facing[:, None] % 2 == 1, needed[:, ::-1], needed)
