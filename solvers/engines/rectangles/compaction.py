"""With each pair's side fixed, the best positions are a linear program. It closes every gap and every small overlap.

The program is solved as its dual, a flow through a network with one node for each item and axis. That has a row for
each position where the plain form has one for each link and pair, and solves many times faster. The positions are the
rows' dual values.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
import shapely

from solvers.engines.rectangles.kernels.arrays import HALF, SIBLINGS, ZONES
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.highs import new_program
from solvers.problem import EUCLIDEAN, Distance, Floats, Ints, length
from solvers.start.kernels.room import EPSILON

_UNBOUNDED_ITEMS = 40  # in larger patches each item stays near its place, so that only near pairs need a side
_REACH = 1.5  # how near, in its own sizes: enough to close a gap that another has left
# a curved distance is replaced by its tangent, which holds only ever nearer by
_CURVED_ROUNDS = 3
_SHRINKING = 0.4
_LONG_PROGRAM = 20_000  # columns, from which on it is worth asking at each pivot whether to stop


class Terms(NamedTuple):
    """Each is about xy[a, axis] − xy[b, axis] + constant: a limit keeps it at most 0, and a pull draws it to 0."""

    a: Ints
    b: Ints
    axis: Ints
    constant: Floats

    @classmethod
    def joined(cls, parts: list["Terms"]) -> "Terms":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    @classmethod
    def on_both_axes(cls, a: Ints, b: Ints, constants: Floats) -> "Terms":
        """`constants` has a row for each axis."""
        return cls(np.tile(a, 2), np.tile(b, 2), np.repeat([0, 1], len(a)), constants.ravel())

    def at(self, state: Floats) -> Floats:
        return state[self.axis, self.a] - state[self.axis, self.b] + self.constant


def polish(subproblem: Subproblem, state: Floats, over: Callable[[], bool], rounds: int = 2) -> Floats | None:
    """A valid state near this one, or None. Each round chooses the sides anew, and so can slide round a corner."""
    best = None
    least = math.inf
    curved = subproblem.problem.distance is not Distance.RECTILINEAR
    for number in range(rounds + _CURVED_ROUNDS * curved):
        reach = _SHRINKING**number / 2 if curved else math.inf if len(subproblem.items) <= _UNBOUNDED_ITEMS else _REACH
        terms, weights = link_terms(subproblem, state)
        found = solve(subproblem, state, terms, weights, reach, over)
        if found is not None and (cost := subproblem.cost(found)) < least - 1e-9 * abs(cost):
            best = found
            least = cost
            state = found
        elif not curved or best is None:
            break
    return best


def link_terms(subproblem: Subproblem, state: Floats) -> tuple[Terms, Floats]:
    lengths = np.abs(subproblem.lengths(state)).T
    if subproblem.problem.distance is Distance.RECTILINEAR:
        slopes = np.ones_like(lengths)
    elif subproblem.problem.distance is Distance.EUCLIDEAN:
        slopes = lengths / np.maximum(length(EUCLIDEAN, *lengths), 1e-12)
    else:
        slopes = 2 * lengths
    return Terms.on_both_axes(subproblem.ends[:, 0], subproblem.ends[:, 1], subproblem.offset.T), (
        slopes * subproblem.weight
    ).ravel()


def near_pairs(subproblem: Subproblem, state: Floats, margin: Floats) -> tuple[Ints, Ints]:
    """The pairs of nodes, at least one of them free, that may not overlap and are within their margins."""
    spans = subproblem.frame.spans.astype(np.int64)
    count = len(subproblem.items)
    low = (state[:2] - state[HALF:] - margin)[:, :-1]
    high = (state[:2] + state[HALF:] + margin)[:, :-1]
    if count <= _UNBOUNDED_ITEMS:
        meet = (low[:, :count, None] <= high[:, None]) & (high[:, :count, None] >= low[:, None])
        i, j = np.nonzero(meet.all(axis=0))
    else:
        boxes = shapely.box(low[0], low[1], high[0], high[1])
        i, j = shapely.STRtree(boxes).query(boxes[:count])
    free = np.append(subproblem.frame.free, np.zeros(state.shape[1] - count, np.bool_))
    rivals = (j < spans[i, SIBLINGS + 1]) | ((spans[i, ZONES] <= j) & (j < spans[i, ZONES + 1]))
    keep = (i < j) & rivals & (free[i] | free[j])
    return i[keep], j[keep]


def limits(subproblem: Subproblem, state: Floats, reach: float) -> Terms:
    """Keep each near pair apart on the axis where it is clearest, and each item within its room and its reach."""
    frame = subproblem.frame
    half = state[HALF:]
    count = len(subproblem.items)
    margin = np.zeros(state.shape[1])
    margin[:count] = np.where(
        frame.free, np.minimum(reach * half[:, :count].sum(axis=0), max(subproblem.problem.floor)), 0
    )
    i, j = near_pairs(subproblem, state, margin)
    gaps = np.abs(state[:2, i] - state[:2, j]) - half[:, i] - half[:, j]
    axis = (gaps[1] > gaps[0]).astype(np.int64)
    before = state[axis, i] <= state[axis, j]
    parts = [Terms(np.where(before, i, j), np.where(before, j, i), axis, half[axis, i] + half[axis, j])]

    nodes = np.flatnonzero(frame.free)
    in_cell = frame.cell[nodes] >= 0
    walls = np.where(in_cell, [[-np.inf], [-np.inf], [np.inf], [np.inf]], frame.walls[nodes].T)
    low = np.maximum(walls[:2] + half[:, nodes], state[:2, nodes] - margin[nodes])
    high = np.minimum(walls[2:] - half[:, nodes], state[:2, nodes] + margin[nodes])
    origin = np.full(len(nodes), subproblem.origin)
    parts += [Terms.on_both_axes(origin, nodes, low), Terms.on_both_axes(nodes, origin, -high)]
    machines = nodes[in_cell]
    cells = frame.cell[nodes[in_cell]].astype(np.int64)
    play = half[:, machines] - half[:, cells]
    return Terms.joined([*parts, Terms.on_both_axes(machines, cells, play), Terms.on_both_axes(cells, machines, play)])


def solve(
    subproblem: Subproblem, state: Floats, pulls: Terms, weights: Floats, reach: float, over: Callable[[], bool]
) -> Floats | None:
    """The state that minimises the weighted pulls within the limits, or None if the sides contradict each other."""
    walls = limits(subproblem, state, reach)
    nodes = np.flatnonzero(subproblem.frame.free)
    terms = Terms.joined([pulls, walls])
    # The unknowns are movements. Fixed nodes have none, and so no row.
    row = np.full((2, state.shape[1]), -1, np.int32)
    row[:, nodes] = np.arange(2 * len(nodes)).reshape(2, -1)
    rows = np.column_stack([row[terms.axis, terms.a], row[terms.axis, terms.b]])
    present = rows >= 0
    weights = weights / (weights.mean() if weights.any() else 1.0)
    # A limit can bear more than all pulls together, yet not infinitely much, so the program always has a solution.
    lower = np.concatenate([-weights, np.zeros(len(walls.a))])
    upper = np.concatenate([weights, np.full(len(walls.a), 1 + 2 * weights.sum())])

    program = new_program(presolve="off", simplex_scale_strategy=0)
    zeros = np.zeros(2 * len(nodes))
    program.addRows(len(zeros), zeros, zeros, 0, np.zeros(len(zeros), np.int32), np.empty(0, np.int32), np.empty(0))
    starts = np.append(0, np.cumsum(present.sum(axis=1))[:-1]).astype(np.int32)
    signs = np.broadcast_to([1.0, -1.0], rows.shape)[present]
    program.addCols(len(rows), -terms.at(state), lower, upper, len(signs), starts, rows[present], signs)
    if len(rows) > _LONG_PROGRAM:
        program.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(over()))
    program.run()
    if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    found = state.copy()
    found[:2, nodes] += np.reshape(program.getSolution().row_dual, (2, -1))
    return found if walls.at(found).max() <= 0.6 * EPSILON else None
