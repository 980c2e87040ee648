"""What the application's check accepts of items that are at home, where the user left them.

A solver keeps a margin from the check's tolerance, because its results are rounded. Items at home are not rounded, and
a valid layout may use all of the tolerance, as one that was converted to feet does. An engine asks here before it
calls such an item invalid. The kernels of the first layout do the same with `Room.home`.
"""

import numpy as np

from solvers.constraints import Rule
from solvers.problem import FLOOR, ROUNDING, SAFE_TOLERANCE, TOLERANCE, Bools, Floats, Ints, Layout, Problem
from solvers.start import rectangles
from solvers.start.level import Level
from solvers.start.rectangles import HIGH, LOW


def at_home(problem: Problem, layout: Layout) -> Bools:
    """(items,): which items have the place, the turn and the size that they had at the start."""
    same_place = np.all(np.abs(layout.xy - problem.start) < ROUNDING, axis=1)
    same_size = np.all(np.abs(problem.sizes(layout) - problem.size) < ROUNDING, axis=1)
    return np.asarray(same_place & same_size & (layout.turns == 0))


def tolerated_overlaps(problem: Problem, layout: Layout, items: Ints, others: Ints) -> Bools:
    """Which of these pairs are both at home, and valid there. Among the others, zones are numbered after the items."""
    unmoved = np.append(at_home(problem, layout), np.ones(len(problem.zones), np.bool_))
    edges = np.vstack([problem.rectangles, problem.zones])
    return np.asarray(
        unmoved[items] & unmoved[others] & ~rectangles.overlapping(edges[items], edges[others], TOLERANCE)
    )


def tolerated_overhangs(problem: Problem, layout: Layout) -> Bools:
    """(items,): which items are at home in a room that is at home too, and count as inside it."""
    unmoved = at_home(problem, layout)
    on_floor = problem.parent == FLOOR
    rooms = np.where(on_floor[:, None], rectangles.from_size(problem.floor), problem.rectangles[problem.parent])
    inside = rectangles.overhang(problem.rectangles, rooms).max(axis=1) <= TOLERANCE
    return np.asarray(unmoved & (on_floor | unmoved[problem.parent]) & inside)


def rule_margins(problem: Problem, layout: Layout, rule: Rule, usual: float) -> Floats:
    """The shortfall that each item of a rule may have: nearly the tolerance if it and all the others are at home."""
    assert problem.constraints is not None
    unmoved = np.append(at_home(problem, layout), np.ones(len(problem.constraints.places), np.bool_))
    return np.where(unmoved[rule.items] & unmoved[rule.others].all(), SAFE_TOLERANCE, usual)


def has_valid_size(problem: Problem) -> Bools:
    """(items,): which resizable items are placed, keep their shape bounds and, if cells, hold their machines."""
    shape_bounds = problem.shape_bounds
    constraints = problem.constraints
    if shape_bounds is None or constraints is None:
        return np.zeros(len(problem.size), np.bool_)
    home = Layout(problem.start, np.zeros(len(problem.size), np.bool_))
    unturned_size = np.where(constraints.facing[:, None] % 2 == 1, problem.size[:, ::-1], problem.size)
    body = unturned_size - constraints.clearance[:, LOW] - constraints.clearance[:, HIGH]
    short_side = body.min(axis=1)
    long_side = body.max(axis=1)

    valid = shape_bounds.resizable & home.placed
    valid &= short_side * long_side >= shape_bounds.area * (1 - TOLERANCE)
    valid &= long_side <= short_side * shape_bounds.max_aspect * (1 + TOLERANCE)
    valid &= short_side >= shape_bounds.min_side - TOLERANCE
    for cell in np.flatnonzero(valid & problem.is_cell).tolist():
        inside = Level(problem, home, cell)
        locked_machines = problem.rectangles[inside.items[inside.room.fixed]]
        holds_locked = np.all(rectangles.overhang(locked_machines, inside.room.bounds) <= TOLERANCE)
        valid[cell] = holds_locked and inside.is_valid
    return np.asarray(valid)
