"""Sizes to begin with, for the items that may be resized."""

import math

import numpy as np

from solvers.kernels.workable.resizing import least_sides
from solvers.kernels.workable.scene import BODY, FAR, FOOT, HULL
from solvers.problem import FLOOR, Bools, Floats
from solvers.workable.works import Works

_FILL, _CART_FILL = 0.85, 0.7  # of a cell by its machines' hulls: what annealing packs without giving up short ways
_FLOOR_FILL = 0.8  # the most that cells are sized up to, as they must still be packed themselves
_SLENDEREST = 3.0  # that a cell may get while it is a plain rectangle, which hides how long its own ways would be


def half_sides(works: Works, keep: bool) -> Floats:
    """Of all footprints, before they turn. A cell gets what its machines need; with `keep`, only if it lacks that."""
    problem, half, leeway = works.problem, works.half[: works.items].copy(), works.problem.leeway
    if leeway is None:
        return half
    limits, inside = limits_of(works), problem.parent != FLOOR
    homes = problem.parent[inside]
    bare, roomy = (np.bincount(homes, _areas(works, c)[inside], works.items).astype(float) for c in (FOOT, HULL))
    wrapping, roomy = works.wrapping, roomy / (_CART_FILL if works.needs.passage else _FILL)
    taken = _areas(works, FOOT)[~inside & ~wrapping].sum() + bare[wrapping].sum()
    taken += np.prod(problem.zones[:, 2:] - problem.zones[:, :2], axis=1).sum()
    spare = np.clip((_FLOOR_FILL * np.prod(problem.floor) - taken) / ((roomy - bare)[wrapping].sum() or 1.0), 0.0, 1.0)
    needed = _largest_machines(works)
    for item in np.flatnonzero(leeway.resizable).tolist():
        body = works.shape[item, 0, BODY + 2 : BODY + 4] - works.shape[item, 0, BODY : BODY + 2]
        (area, aspect, side), sides = limits[item].tolist(), body
        if wrapping[item] and not (keep and np.all(body >= needed[item]) and body.prod() * _FILL >= bare[item]):
            area, sides = max(area, bare[item] + spare * (roomy[item] - bare[item])), needed[item]
        along, across = map(float, problem.floor[::-1] if works.needs.facing[item] % 2 else problem.floor)
        least = least_sides(
            float(sides[0]), float(sides[1]), float(area), aspect, side, (along, across), 2 * works.grain
        )
        half[item] += (np.array(least, float) - body) / 2
    return half


def limits_of(works: Works) -> Floats:
    """Each item's least area, largest aspect and least side."""
    leeway = works.problem.leeway
    if leeway is None:
        return np.zeros((works.items, 3))
    return np.column_stack([leeway.area, np.minimum(leeway.max_aspect, math.sqrt(FAR)), leeway.min_side])


def plain_limits(works: Works, cells: Bools) -> Floats:
    """Those of cells that stand for their machines: each keeps its area, and stays wide enough for them."""
    limits, half = limits_of(works)[cells], half_sides(works, keep=False)[cells]
    area = 4 * half.prod(axis=1)
    side = np.maximum(limits[:, 2], np.minimum(_largest_machines(works)[cells].max(axis=1), np.sqrt(area)))
    return np.column_stack([area, np.minimum(limits[:, 1], _SLENDEREST), side])


def _areas(works: Works, column: int) -> Floats:
    rectangles = works.shape[: works.items, 0, column : column + 4]
    return np.asarray(np.prod(rectangles[:, 2:] - rectangles[:, :2], axis=1))


def _largest_machines(works: Works) -> Floats:
    """The sides that each cell needs, before it turns, for each machine as it stands and for all the locked ones."""
    problem, needed = works.problem, np.zeros((works.items, 2))
    inside = problem.parent != FLOOR
    np.maximum.at(needed, problem.parent[inside], problem.size[inside])
    for cell in np.flatnonzero(problem.holds_locked):
        held = problem.rectangles[problem.locked & (problem.parent == cell)]
        needed[cell] = np.maximum(needed[cell], held[:, 2:].max(axis=0) - held[:, :2].min(axis=0))
    return np.where(works.needs.facing[:, None] % 2 == 1, needed[:, ::-1], needed)
