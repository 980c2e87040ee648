"""Finishing touches by linear programs, which keep every item on the same side of its neighbours."""

from collections.abc import Iterator

import numpy as np

from solvers.engines.rectangles.compaction import Terms, link_terms, near_pairs, polish, solve
from solvers.engines.rectangles.kernels.arrays import HALF
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.problem import Bools, Distance, Floats, Layout, Problem
from solvers.search.search import Search

_GROUP = 250  # items in one program, whose time grows faster than its size
_WEAKER = 20  # the second program's pulls, so that it does not undo the first
_NUDGE = 1e-4  # the pull towards a straight line or a round number, as a share of a mean link


def close_gaps(search: Search, objective: Objective, layout: Layout) -> Layout:
    for free in _groups(search.problem, layout):
        if search.over():
            break
        subproblem = Subproblem(objective, layout, free, np.zeros_like(free))
        state = polish(subproblem, subproblem.state, search.over, rounds=1)
        if state is not None and subproblem.cost(state) < subproblem.cost(subproblem.state):
            layout = subproblem.layout_with(state)
    return layout


def straighten(search: Search, objective: Objective, layout: Layout) -> Layout:
    """Where it costs nothing, line edges up with neighbours and walls, and put them on round numbers."""
    for free in _groups(search.problem, layout):
        if search.over():
            break
        subproblem = Subproblem(objective, layout, free, np.zeros_like(free))
        state = subproblem.state
        links, weights = link_terms(subproblem, subproblem.state)
        if search.problem.distance is not Distance.RECTILINEAR:
            # No movement of a link's end is free, except that of a whole cluster: hold each link at its length.
            links = links._replace(constant=links.constant - links.at(state))
            weights = np.tile(subproblem.weight, 2)
        nudge = _NUDGE * (weights.mean() if weights.any() else 1.0)
        for touches in (_flush, _round):
            pulls = touches(subproblem, state)
            # Equal pulls could cancel out, and leave a whole cluster wherever it happens to be.
            strengths = nudge * (0.5 + np.sqrt(np.arange(2, 2 + len(pulls.a)) * np.pi) % 1)
            links = Terms.joined([links, pulls])
            weights = np.append(weights, strengths)
            found = solve(subproblem, state, links, weights, 1.0, search.over)
            if found is not None and subproblem.cost(found) <= subproblem.cost(subproblem.state) * (1 + 1e-12):
                state = found
            nudge /= _WEAKER
        layout = subproblem.layout_with(state)
    return layout


def _groups(problem: Problem, layout: Layout) -> Iterator[Bools]:
    """All movable items, in strips of whole cells."""
    tops = np.unique(problem.top[~problem.locked])
    tops = tops[np.argsort(layout.xy[tops, 0], kind="stable")]
    group = np.full(len(problem.top), -1)
    group[tops] = np.cumsum(np.bincount(problem.top, minlength=len(group))[tops]) // _GROUP
    for number in np.unique(group[tops]):
        yield (group[problem.top] == number) & ~problem.locked


def _flush(subproblem: Subproblem, state: Floats) -> Terms:
    """For each free item and axis, the line of a neighbour or a wall that one of its edges is nearest to."""
    frame = subproblem.frame
    half = state[HALF:]
    nodes = np.flatnonzero(subproblem.frame.free)
    i, j = near_pairs(subproblem, state, half.sum(axis=0) / 2)
    i, j = np.append(i, j), np.append(j, i)
    options = [Terms.on_both_axes(i, j, own * half[:, i] - far * half[:, j]) for own in (-1, 1) for far in (-1, 1)]
    in_cell = frame.cell[nodes] >= 0
    room = np.where(in_cell, frame.cell[nodes], subproblem.origin)
    for side, walls in ((-1, frame.walls[nodes, :2].T), (1, frame.walls[nodes, 2:].T)):
        line = np.where(in_cell, side * half[:, room], walls)
        options.append(Terms.on_both_axes(nodes, room, side * half[:, nodes] - line))
    terms = Terms.joined(options)
    gaps = np.abs(terms.at(state))
    near = np.flatnonzero(np.isin(terms.a, nodes) & (gaps < half[terms.axis, terms.a]))
    near = near[np.argsort(gaps[near], kind="stable")]
    _, firsts = np.unique(2 * terms.a[near] + terms.axis[near], return_index=True)
    chosen = near[firsts]
    return Terms(terms.a[chosen], terms.b[chosen], terms.axis[chosen], terms.constant[chosen])


def _round(subproblem: Subproblem, state: Floats) -> Terms:
    """For each free item, the round numbers nearest to its lower left corner."""
    nodes = np.flatnonzero(subproblem.frame.free)
    half = state[HALF:, nodes]
    step = 10 ** np.floor(np.log10(np.median(half)))
    corner = np.round((state[:2, nodes] - half) / step) * step
    return Terms.on_both_axes(nodes, np.full(len(nodes), subproblem.origin), -half - corner)
