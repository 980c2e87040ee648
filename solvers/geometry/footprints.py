"""Which items of a layout break the rules that hold in every plant: footprints must fit, and keep their shapes."""

import numpy as np
import shapely

from solvers import pose
from solvers.geometry import rectangles
from solvers.problem import FLOOR, ROUNDING, SAFE_TOLERANCE, TOLERANCE, Bools, Floats, Ints, Layout, Problem

_AREA_TOLERANCE = 1e-6
"""The share by which an item may miss its least area or its largest aspect ratio."""


def find_unchanged(problem: Problem, layout: Layout) -> Bools:
    """Return the items that have exactly the place, the turn and the size that they had at the start."""
    same_place = np.all(np.abs(layout.xy - problem.start) < ROUNDING, axis=1)
    same_size = np.all(np.abs(problem.sizes(layout) - problem.size) < ROUNDING, axis=1)
    return np.asarray(same_place & same_size & (layout.turns == 0))


def find_overlapping(problem: Problem, layout: Layout) -> Bools:
    """Return the items that leave their room, or overlap a neighbour or a zone. All items must be placed.

    An item that has moved is judged a little more strictly than the application's check would, because its position is
    yet to be rounded. Unchanged items may use all of the check's tolerance, as a layout that was converted to feet
    does.
    """
    count = len(problem.size)
    unchanged = find_unchanged(problem, layout)
    footprints = rectangles.from_centres(layout.xy, problem.halves(layout))
    footprints[unchanged] = problem.rectangles[unchanged]

    on_floor = problem.parent == FLOOR
    rooms = np.where(on_floor[:, None], rectangles.from_size(problem.floor), footprints[problem.parent])
    room_is_unchanged = on_floor | unchanged[problem.parent]
    tolerance = np.where(unchanged & room_is_unchanged, TOLERANCE, SAFE_TOLERANCE)
    found: Bools = rectangles.overhang(footprints, rooms).max(axis=1, initial=0.0) > tolerance

    is_exact = np.append(unchanged, np.ones(len(problem.zones), np.bool_))
    first, second = _overlapping_pairs(np.vstack([footprints, problem.zones]), is_exact)
    with_item = second < count
    items = first[with_item]
    others = second[with_item]
    in_one_room = problem.parent[items] == problem.parent[others]
    found[items[in_one_room]] = True
    found[others[in_one_room]] = True

    with_zone = (first < count) & (second >= count)
    items = first[with_zone]
    zones = second[with_zone] - count
    found[items[~pose.may_cover(problem.is_cell[items], problem.is_column[zones])]] = True
    return found


def _overlapping_pairs(edges: Floats, is_exact: Bools) -> tuple[Ints, Ints]:
    """Return the rows of each two rectangles that overlap, the lower row first. `is_exact` ones will not be rounded."""
    boxes = np.asarray(shapely.box(*edges.T))
    first, second = shapely.STRtree(boxes).query(boxes)
    tolerance = np.where(is_exact[first] & is_exact[second], TOLERANCE, SAFE_TOLERANCE)
    overlaps = (first < second) & rectangles.overlapping(edges[first], edges[second], tolerance[:, None])
    return first[overlaps], second[overlaps]


def find_misshapen(problem: Problem, layout: Layout) -> Bools:
    """Return the resizable items that break their least area, their largest aspect ratio or their shortest side."""
    bounds = problem.shape_bounds
    if bounds is None:
        return np.zeros_like(problem.locked)
    assert problem.constraints is not None
    clearances = problem.constraints.clearance[:, :2] + problem.constraints.clearance[:, 2:]
    body = problem.sizes(layout) - rectangles.turned_sides(clearances, problem.constraints.facing)
    short = body.min(axis=1)
    long = body.max(axis=1)
    too_small = short * long < bounds.area * (1 - _AREA_TOLERANCE)
    too_slender = long > short * bounds.max_aspect * (1 + _AREA_TOLERANCE)
    too_narrow = short < bounds.min_side - TOLERANCE
    return np.asarray(bounds.resizable & (too_small | too_slender | too_narrow))


def find_stranded(problem: Problem) -> Bools:
    """Return the machines that cannot stay where they start: they are unplaced, off the floor, or on a zone."""
    low = problem.rectangles[:, :2] + TOLERANCE
    high = problem.rectangles[:, 2:] - TOLERANCE
    stranded: Bools = ~np.all((low >= 0) & (high <= problem.floor), axis=1)
    for zone in problem.zones:
        stranded |= np.all((low < zone[2:]) & (high > zone[:2]), axis=1)
    return stranded & ~problem.is_cell


def find_colliding_machines(problem: Problem, among: Bools) -> tuple[Ints, Ints]:
    """Return the pairs of these machines that overlap at the start, whatever their cells. All must be placed."""
    machines = np.flatnonzero(among & ~problem.is_cell)
    first, second = _overlapping_pairs(problem.rectangles[machines], is_exact=np.ones(len(machines), np.bool_))
    return machines[first], machines[second]
