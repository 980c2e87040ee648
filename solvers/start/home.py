"""What the application's check accepts of items that are at home, where the user left them.

A solver keeps a margin from the check's tolerance, because its results are rounded. Items at home are not rounded, and
a valid layout may use all of the tolerance, as one that was converted to feet does. This module makes that
allowance for rules and for sizes. `geometry/footprints.py` makes it for overlaps, and the kernels of the first layout
make it with `Room.home`.
"""

import numpy as np

from solvers.constraints import Rule
from solvers.geometry import rectangles
from solvers.geometry.footprints import find_misshapen, find_unchanged
from solvers.problem import SAFE_TOLERANCE, TOLERANCE, Bools, Floats, Layout, Problem
from solvers.start.level import Level


def rule_margins(problem: Problem, layout: Layout, rule: Rule, usual: float) -> Floats:
    """The shortfall that each item of a rule may have: nearly the tolerance if it and all the others are at home."""
    assert problem.constraints is not None
    unmoved = np.append(find_unchanged(problem, layout), np.ones(len(problem.constraints.places), np.bool_))
    return np.where(unmoved[rule.items] & unmoved[rule.others].all(), SAFE_TOLERANCE, usual)


def has_valid_size(problem: Problem) -> Bools:
    """(items,): which resizable items are placed, keep their shape bounds and, if cells, hold their machines."""
    if problem.shape_bounds is None:
        return np.zeros(len(problem.size), np.bool_)
    home = problem.start_layout
    valid = problem.shape_bounds.resizable & home.placed & ~find_misshapen(problem, home)
    for cell in np.flatnonzero(valid & problem.is_cell).tolist():
        inside = Level(problem, home, cell)
        locked_machines = problem.rectangles[inside.items[inside.room.fixed]]
        holds_locked = np.all(rectangles.overhang(locked_machines, inside.room.bounds) <= TOLERANCE)
        valid[cell] = holds_locked and inside.is_valid
    return np.asarray(valid)
