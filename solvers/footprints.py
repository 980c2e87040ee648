"""Which items of a layout break the rules that hold in every plant: footprints must fit, and keep their shapes."""

import numpy as np
import shapely

from solvers import pose
from solvers.problem import FLOOR, TOLERANCE, Bools, Floats, Ints, Layout, Problem

_AREA_TOLERANCE = 1e-6
"""The share by which an item may miss its least area or its largest aspect ratio."""


def find_overlapping(problem: Problem, layout: Layout) -> Bools:
    """Return the items that leave their room, or overlap a neighbour or a zone. All items must be placed."""
    count = len(problem.size)
    halves = problem.halves(layout)
    footprints = np.hstack([layout.xy - halves, layout.xy + halves])

    rooms = np.where(problem.parent[:, None] == FLOOR, [0.0, 0.0, *problem.floor], footprints[problem.parent])
    protrusions = np.hstack([rooms[:, :2] - footprints[:, :2], footprints[:, 2:] - rooms[:, 2:]])
    found: Bools = np.any(protrusions > TOLERANCE, axis=1)

    first, second = overlapping_pairs(np.vstack([footprints, problem.zones]))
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


def overlapping_pairs(rectangles: Floats) -> tuple[Ints, Ints]:
    """Return the rows of each two rectangles that overlap by more than the tolerance, the lower row first."""
    boxes = np.asarray(shapely.box(*rectangles.T))
    first, second = shapely.STRtree(boxes).query(boxes)
    low = np.maximum(rectangles[first, :2], rectangles[second, :2])
    high = np.minimum(rectangles[first, 2:], rectangles[second, 2:])
    overlaps = (first < second) & np.all(high - low > TOLERANCE, axis=1)
    return first[overlaps], second[overlaps]


def find_misshapen(problem: Problem, layout: Layout) -> Bools:
    """Return the resizable items that break their least area, their largest aspect ratio or their shortest side."""
    bounds = problem.shape_bounds
    if bounds is None:
        return np.zeros_like(problem.locked)
    assert problem.constraints is not None
    clearances = problem.constraints.clearance[:, :2] + problem.constraints.clearance[:, 2:]
    sideways = problem.constraints.facing[:, None] % 2 == 1
    body = problem.sizes(layout) - np.where(sideways, clearances[:, ::-1], clearances)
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
    first, second = overlapping_pairs(problem.rectangles[machines])
    return machines[first], machines[second]
