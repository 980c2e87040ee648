"""Which runs are block layouts. This loads no kernel."""

import numpy as np

from solvers.problem import FLOOR, Problem
from solvers.settings import Settings

_FULL = 0.9  # of the floor, from which departments can no longer move one by one
MOST = 300  # blocks, beyond which sizing them all at once takes seconds, and is only for a floor that needs it
_MOST_STARTS = 60  # blocks, beyond which there is no time for many short runs


def suits(problem: Problem, settings: Settings) -> bool:
    """Whether the plant is mostly departments, with no cart, rule or cell, and may be arranged as a whole."""
    constraints = problem.constraints
    shape_bounds = problem.shape_bounds
    if constraints is None or shape_bounds is None or constraints.passage or constraints.rules or problem.is_cell.any():
        return False
    if 2 * shape_bounds.resizable.sum() <= (~problem.locked).sum():
        return False
    anew = not settings.from_layout or settings.freedom == 1
    return is_full(problem) or bool(anew and (~problem.locked).sum() <= MOST)


def gives_starts(problem: Problem, settings: Settings) -> bool:
    """Whether block layouts are worth trying first for a plant that does not suit, as for its rules or cells."""
    constraints = problem.constraints
    shape_bounds = problem.shape_bounds
    held_back = settings.from_layout and settings.freedom < 1
    if constraints is None or shape_bounds is None or constraints.passage or held_back:
        return False
    free = (problem.parent == FLOOR) & ~problem.locked & ~problem.holds_locked
    departments = free & shape_bounds.resizable & (shape_bounds.area > 0)
    unplaced = np.isnan(problem.start[problem.holds_locked]).any()
    taken = shape_bounds.area[departments].sum() > problem.size[free & ~departments].prod(axis=1).sum()
    return bool(taken and not unplaced and 1 < free.sum() <= _MOST_STARTS)


def is_full(problem: Problem) -> bool:
    assert problem.shape_bounds is not None
    areas = np.where(problem.shape_bounds.resizable, problem.shape_bounds.area, problem.size.prod(axis=1))
    used = areas[problem.parent == FLOOR].sum() + (problem.zones[:, 2:] - problem.zones[:, :2]).prod(axis=1).sum()
    return bool(used > _FULL * np.prod(problem.floor))
