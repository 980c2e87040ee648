"""The least room that each item takes in any valid layout, whatever size a method gives it."""

from typing import NamedTuple

import numpy as np

from solvers.geometry.rectangles import HIGH, LOW, turned_sides
from solvers.problem import FLOOR, ROUNDING, TOLERANCE, Bools, Floats, Problem

PLAY = TOLERANCE + ROUNDING
"""What a proof allows wherever two edges meet: the check's tolerance, and a little for the proof's own arithmetic."""


class Extents(NamedTuple):
    """Lower bounds for the footprints, as they stand at the start."""

    size: Floats
    """(items, 2): the least extents along x and y."""
    area: Floats
    """(items,): the least area. For a resizable item it may exceed the product of the least extents."""
    area_slack: Floats
    """(items,): how much of that area the check's tolerances can hide, in overlaps and in a shape just too small."""
    resizable: Bools
    """(items,): the items for which these are only bounds."""

    @classmethod
    def given(cls, problem: Problem) -> "Extents":
        """The extents if no item is resized."""
        area = problem.size.prod(axis=1)
        return cls(problem.size, area, _area_slack(problem.size, area), np.zeros(len(area), np.bool_))

    @classmethod
    def least(cls, problem: Problem) -> "Extents":
        """The extents if each resizable item is as small as its shape bounds and its machines allow."""
        if problem.shape_bounds is None or problem.constraints is None:
            return cls.given(problem)
        resizable = problem.shape_bounds.resizable
        least_size, least_area = _least_footprints(problem)
        size = np.where(resizable[:, None], least_size, problem.size)
        area = np.where(resizable, least_area, problem.size.prod(axis=1))
        largest_size = np.where(resizable[:, None], problem.floor, problem.size)
        slack = _area_slack(largest_size, area)

        # A resizable cell must hold each of its machines, and have the area of them all.
        machines = np.flatnonzero((problem.parent != FLOOR) & resizable[problem.parent])
        cells = problem.parent[machines]
        turnable = (problem.rotatable & ~problem.locked)[machines, None]
        shorter_side = size[machines].min(axis=1, keepdims=True)
        np.maximum.at(size, cells, np.where(turnable, shorter_side, size[machines]) - 2 * PLAY)
        area = np.maximum(area, np.bincount(cells, area[machines], len(area)))
        slack = slack + np.bincount(cells, slack[machines], len(area))
        return cls(size, np.maximum(area, size.prod(axis=1)), slack, resizable)


def _least_footprints(problem: Problem) -> tuple[Floats, Floats]:
    """The least extents and the least area that the shape bounds and the clearances leave each item."""
    shape_bounds = problem.shape_bounds
    constraints = problem.constraints
    assert shape_bounds is not None
    assert constraints is not None
    margin = constraints.clearance[:, LOW] + constraints.clearance[:, HIGH]
    margin = turned_sides(margin, constraints.facing)

    # The check's tolerance is relative for the area and the aspect, and absolute for the least side.
    side_at_most_aspect = np.sqrt(shape_bounds.area / shape_bounds.max_aspect) * (1 - PLAY)
    side = np.maximum(shape_bounds.min_side - PLAY, side_at_most_aspect)
    body_area = np.maximum(shape_bounds.area, side**2)
    # The clearance is two strips and a corner. The strips are least if both sides are, or if their areas are equal.
    corner = margin.prod(axis=1)
    strips = np.maximum(side * margin.sum(axis=1), 2 * np.sqrt(body_area * corner))
    return side[:, None] + margin, body_area + strips + corner


def _area_slack(largest_size: Floats, area: Floats) -> Floats:
    """Valid footprints that are cut back by the tolerance all round overlap nothing. This is the area cut off."""
    perimeter = 2 * largest_size.sum(axis=1)
    return np.asarray(PLAY * (perimeter + area))
