"""Which way round each item can stand, at its given size, among the zones and the locked items."""

import numpy as np

from solvers.errors import CannotFit
from solvers.figures import size_text
from solvers.geometry.rectangles import LOW
from solvers.problem import FLOOR, Bools, Layout, Problem
from solvers.start.kernels.room import NONE
from solvers.start.kernels.spots import insert
from solvers.start.level import Level
from solvers.start.presolve.extents import PLAY, Extents
from solvers.start.presolve.sizes import (
    TURNED,
    UNTURNED,
    orientations_that_fit,
    refuse_small_cells,
    why_too_little_free_area,
)


def orientations(problem: Problem) -> Bools:
    """(items, 2): whether each item may stand as it does at the start, and whether a quarter turn from that.

    Raises CannotFit if it is proven that the items cannot fit.
    """
    extents = Extents.given(problem)
    allowed = orientations_that_fit(problem, extents)

    def why_too_small(room: int) -> str | None:
        """Only the floor and locked cells are asked about, as only there is it known where the zones lie."""
        for orientation in (UNTURNED, TURNED):
            _forbid_without_spot(problem, room, allowed, orientation)
        return _why_no_spot(problem, room, allowed) or why_too_little_free_area(problem, extents, room)

    if reason := why_too_small(FLOOR):
        raise CannotFit(reason)
    refuse_small_cells(problem, {cell: why_too_small(cell) for cell in problem.cells if problem.locked[cell]})
    return allowed


def _forbid_without_spot(problem: Problem, room: int, allowed: Bools, orientation: int) -> None:
    """Forbid this orientation to each free item of the room that finds no spot among the zones and locked items."""
    nothing = np.zeros(len(allowed), np.bool_)
    only_locked = np.where(problem.locked[:, None], problem.start, np.nan)
    turned = allowed[:, TURNED] if orientation == TURNED else nothing
    level = Level(problem, Layout(only_locked, turned), room, turnable=nothing)
    xy, half = level.start
    half[~level.room.fixed] -= PLAY  # `insert` is stricter than the check, and a proof must not be
    targets = np.tile(level.room.bounds[LOW], (len(xy), 1))
    for i in np.flatnonzero(~level.room.fixed & allowed[level.items, orientation]):
        left_out = insert(level.room, xy, half, np.array([i]), targets, 1.0)
        allowed[level.items[i], orientation] = left_out == NONE
        xy[i] = np.nan


def _why_no_spot(problem: Problem, room: int, allowed: Bools) -> str | None:
    items = problem.members(room)
    without_spot = items[~allowed[items].any(axis=1)]
    if not len(without_spot):
        return None
    item = without_spot[0]
    holding = " that holds its locked machines" if problem.holds_locked[item] else ""
    return (
        f"{problem.footprint_name(item)} is {size_text(problem.size[item], problem.unit)}, and the aisles, obstacles "
        f"and locked items in {problem.room_name(room)} leave no free space of that size{holding}."
    )
