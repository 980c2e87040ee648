"""Repair a layout so that few machines are relocated, where `first_layout` would aim for the least total movement."""

import contextlib
from dataclasses import replace

import numpy as np

from solvers.errors import NoLayout
from solvers.geometry.footprints import find_colliding_machines, find_stranded
from solvers.problem import TOLERANCE, Bools, Floats, Layout, Problem
from solvers.search.search import Search
from solvers.start.first_layout import first_layout


def repair_sparingly(search: Search, reluctance: Floats) -> Layout:
    """Return a valid layout near the user's, or raise NoLayout.

    The least movement may shift a whole cell, where shifting its outline and a machine or two would do. So this also
    tries repairs in which all machines are locked except those that cause the violations.
    """
    problem = search.problem
    # The auxiliary search keeps this repair from being offered before its relocations have been counted.
    auxiliary = search.part(problem, search.seconds, seconds=search.settings.seconds)
    least_movement = first_layout(auxiliary, share=0.0, radial=False)
    layout = _spare_machines(search, least_movement, reluctance) if problem.is_cell.any() else least_movement
    if layout is least_movement:
        search.notes += auxiliary.notes
    return layout


def _spare_machines(search: Search, least_movement: Layout, reluctance: Floats) -> Layout:
    """Return a repair in which only offending machines move, if one is found and is more sparing than the given one."""
    problem = search.problem
    offenders = find_stranded(problem)
    for machines in find_colliding_machines(problem, among=~offenders):
        offenders[machines] = True
    for free in (offenders, offenders | _find_strays(problem)):
        # Of two machines that collide, only one must move, so half of the free ones is the best to hope for.
        if problem.moved(least_movement).sum() <= free.sum() / 2:
            continue
        restricted = replace(problem, locked=problem.locked | ~(free | problem.is_cell))
        with contextlib.suppress(NoLayout):  # such a repair may not exist
            sparing = first_layout(search.part(restricted, search.seconds), share=0.0, radial=False, short=True)
            return min(sparing, least_movement, key=lambda layout: reluctance[problem.moved(layout)].sum())
    return least_movement


def _find_strays(problem: Problem) -> Bools:
    """Return the machines that stand so far from the others of their cell that no outline could hold them all."""
    strays = np.zeros_like(problem.locked)
    rectangles = problem.rectangles
    for cell in problem.cells:
        members = problem.members(cell)
        members = members[~np.isnan(rectangles[members, 0])]
        while len(members):
            extent = rectangles[members, 2:].max(axis=0) - rectangles[members, :2].min(axis=0)
            if np.all(extent <= problem.size[cell] + 2 * TOLERANCE):
                break
            middle = np.median([*problem.start[members], np.nan_to_num(problem.start[cell])], axis=0)
            farthest = np.abs(problem.start[members] - middle).sum(axis=1).argmax()
            strays[members[farthest]] = True
            members = np.delete(members, farthest)
    return strays
