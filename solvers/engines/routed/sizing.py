"""The sizes that resizable items begin with, and the limits within which a run may reshape them."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.kernels.arrays import BODY, BOUNDING_BOX, FOOTPRINT, HUGE, UNTURNED
from solvers.engines.routed.kernels.resizing import least_sides
from solvers.engines.routed.shapes import areas, rectangle
from solvers.geometry.rectangles import HIGH, LOW, sizes_of, turned_sides
from solvers.problem import FLOOR, Bools, Floats

MIN_AREA = 0
MAX_ASPECT = 1
MIN_SIDE = 2
"""The columns of the shape limits, which bound an item's body."""


@dataclass(frozen=True)
class CellSizing:
    """How large a resizable cell is made before its machines are arranged."""

    fill: float = 0.85
    """The share of the cell that its machines take. Annealing packs this much without giving up short distances."""
    fill_with_cart: float = 0.7
    """The same with a cart, which needs room to get through. A machine counts with half a passage around it."""
    max_floor_fill: float = 0.8
    """Cells are given spare room only until the floor is this full, as they must still be packed themselves."""
    max_collapsed_aspect: float = 3.0
    """The most slender that a collapsed cell may get. Its machines are hidden, and so are the long paths in it."""


_SIZING = CellSizing()


def initial_half_sides(data: ProblemData, keep: bool) -> Floats:
    """Return half the sides of each item's footprint to begin a search with, before it turns.

    Every resizable item is brought within its shape limits. A cell that wraps its machines gets the size that they
    need. With `keep`, such a cell keeps its present size if that is enough for them.
    """
    problem = data.problem
    half_sides = data.home_half_sides[: data.item_count].copy()
    if problem.shape_bounds is None:
        return half_sides
    limits = shape_limits(data)
    body_sides = sizes_of(_unturned(data, BODY))
    needed_sides = _needed_sides(data)
    machine_area = _area_of_machines(data, FOOTPRINT)
    wanted_area = _wanted_cell_areas(data)
    floor_sides = turned_sides(np.tile(problem.floor, (data.item_count, 1)), data.constraints.facing).astype(float)
    # With sides that are even multiples of the grid step, both the centre and the edges can lie on the grid.
    side_step = 2 * data.grid_step

    for item in np.flatnonzero(data.resizable).tolist():
        body = body_sides[item]
        min_area, max_aspect, min_side = limits[item].tolist()
        length, width = body.tolist()
        is_enough = np.all(body >= needed_sides[item]) and body.prod() * _SIZING.fill >= machine_area[item]
        if data.wraps_machines[item] and not (keep and is_enough):
            min_area = max(min_area, float(wanted_area[item]))
            length, width = needed_sides[item].tolist()
        largest = tuple(floor_sides[item].tolist())
        new_body = least_sides(length, width, min_area, max_aspect, min_side, largest, side_step)
        half_sides[item] += (np.array(new_body, float) - body) / 2
    return half_sides


def shape_limits(data: ProblemData) -> Floats:
    """Return each item's MIN_AREA, MAX_ASPECT and MIN_SIDE, as (items, 3)."""
    bounds = data.problem.shape_bounds
    if bounds is None:
        return np.zeros((data.item_count, 3))
    # Kernels must not see infinity, and the root leaves them room to multiply by the aspect.
    finite_aspect = np.minimum(bounds.max_aspect, math.sqrt(HUGE))
    return np.column_stack([bounds.area, finite_aspect, bounds.min_side])


def collapsed_cell_limits(data: ProblemData, cells: Bools) -> Floats:
    """Return the shape limits of cells that are *collapsed*: laid out as bare rectangles, without their machines.

    Such a cell keeps the area that its machines need. It stays wide enough for the largest of them, as far as a square
    of that area is.
    """
    limits = shape_limits(data)[cells]
    area = 4 * initial_half_sides(data, keep=False)[cells].prod(axis=1)
    needed_side = np.minimum(_needed_sides(data)[cells].max(axis=1), np.sqrt(area))
    limits[:, MIN_AREA] = area
    limits[:, MAX_ASPECT] = np.minimum(limits[:, MAX_ASPECT], _SIZING.max_collapsed_aspect)
    limits[:, MIN_SIDE] = np.maximum(limits[:, MIN_SIDE], needed_side)
    return limits


def _wanted_cell_areas(data: ProblemData) -> Floats:
    """Return the area for each wrapping cell: that of its machines, and as much room to spare as the floor can give."""
    problem = data.problem
    wraps = data.wraps_machines
    tight = _area_of_machines(data, FOOTPRINT)
    fill = _SIZING.fill_with_cart if data.constraints.passage else _SIZING.fill
    extra = _area_of_machines(data, BOUNDING_BOX) / fill - tight

    others_on_floor = (problem.parent == FLOOR) & ~wraps
    taken = areas(_unturned(data, FOOTPRINT))[others_on_floor].sum() + tight[wraps].sum() + areas(problem.zones).sum()
    spare = _SIZING.max_floor_fill * np.prod(problem.floor) - taken
    granted_share = np.clip(spare / (extra[wraps].sum() or 1.0), 0.0, 1.0)
    return np.asarray(tight + granted_share * extra)


def _area_of_machines(data: ProblemData, column: int) -> Floats:
    """For each item, add up the area of one rectangle of each machine in it. Only cells have any."""
    parent = data.problem.parent
    in_cell = parent != FLOOR
    return np.bincount(parent[in_cell], areas(_unturned(data, column))[in_cell], data.item_count).astype(float)


def _needed_sides(data: ProblemData) -> Floats:
    """Return the sides that each cell needs before it turns: for any one machine, and for all its locked ones."""
    problem = data.problem
    in_cell = problem.parent != FLOOR
    needed = np.zeros((data.item_count, 2))
    np.maximum.at(needed, problem.parent[in_cell], problem.size[in_cell])
    for cell in np.flatnonzero(problem.holds_locked):
        locked = problem.rectangles[problem.locked & (problem.parent == cell)]
        span = locked[:, HIGH].max(axis=0) - locked[:, LOW].min(axis=0)
        needed[cell] = np.maximum(needed[cell], span)
    return turned_sides(needed, data.constraints.facing)


def _unturned(data: ProblemData, column: int) -> Floats:
    """Return one rectangle of each item, at its first size and before it turns."""
    return rectangle(data.home_shapes[: data.item_count, UNTURNED], column)
