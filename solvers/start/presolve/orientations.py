"""Proofs that a problem has no valid layout, each with its reason in words."""

import numpy as np

from solvers.errors import CannotFit
from solvers.figures import figure
from solvers.problem import FLOOR, Bools, Layout, Problem
from solvers.start.kernels.spots import insert
from solvers.start.level import Level
from solvers.start.presolve.extents import Extents
from solvers.start.presolve.sizes import _check_cells, _check_sizes, _crowding


def orientations(problem: Problem) -> Bools:
    """For each item, whether it may stand as at the start, and whether turned. Raises CannotFit on a proof."""
    given = Extents.given(problem)
    allowed = _check_sizes(problem, given)

    def obstruction(parent: int) -> str | None:
        return _lack_of_spots(problem, parent, allowed) or _crowding(problem, given, parent)

    if reason := obstruction(FLOOR):
        raise CannotFit(reason)
    _check_cells(problem, {cell: obstruction(cell) for cell in problem.cells if problem.locked[cell]})
    return allowed


def _lack_of_spots(problem: Problem, parent: int, allowed: Bools) -> str | None:
    """In a room that cannot move, each item needs a spot among what is fixed. Bars the orientations that have none."""
    fixed_xy = np.where(problem.locked[:, None], problem.start, np.nan)
    for turned in (False, True):
        level = Level(problem, Layout(fixed_xy, allowed[:, 1] & turned), parent, np.zeros(len(allowed), np.bool_))
        room = level.room
        xy, half = level.start
        targets = np.tile(room.bounds[:2], (len(xy), 1))
        for i in np.flatnonzero(~room.fixed & allowed[level.items, int(turned)]):
            allowed[level.items[i], int(turned)] = insert(room, xy, half, np.array([i]), targets, 1.0) < 0
            xy[i] = np.nan
    for item in level.items[~allowed[level.items].any(axis=1)]:
        length, width = problem.size[item]
        holding = " that holds its locked machines" if problem.locked[problem.members(item)].any() else ""
        return (
            f"{problem.footprint_name(item)} is {figure(length)} × {figure(width)} {problem.unit}, and the aisles, "
            f"obstacles and locked items in {level.name} leave no free space of that size{holding}."
        )
    return None
