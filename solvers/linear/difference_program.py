"""A linear program on differences of coordinates, which positions rectangles once each pair's side has been chosen.

    minimise    the sum of weight × |pull|
    subject to  limit ≤ 0, for every limit

Each pull and each limit is a term of the form xy[axis, a] − xy[axis, b] + constant. HiGHS solves the dual, which is a
minimum-cost flow through a network with a node for each free coordinate and an arc for each term. The dual has a row
for each coordinate where the plain form has one for each term, and solves many times faster. The movements are the
dual values of its rows.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from solvers.linear.highs import new_program
from solvers.problem import Bools, Floats, Ints

_LONG_PROGRAM = 20_000
"""From so many terms on, a program takes long enough to be worth asking at each pivot whether to stop."""


class Terms(NamedTuple):
    """Terms of the form xy[axis, a] − xy[axis, b] + constant. Each array has an entry for each term.

    A term about one node's own position takes as its other node a fixed one at the origin.
    """

    a: Ints
    b: Ints
    axis: Ints
    constant: Floats

    @classmethod
    def joined(cls, parts: Sequence["Terms"]) -> "Terms":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    @classmethod
    def on_both_axes(cls, a: Ints, b: Ints, constants: Floats) -> "Terms":
        """A term along x for each pair, and then one along y for each. `constants` has the shape (2, pairs)."""
        return cls(np.tile(a, 2), np.tile(b, 2), np.repeat([0, 1], len(a)), constants.ravel())

    def select(self, which: Ints | Bools) -> "Terms":
        return Terms(self.a[which], self.b[which], self.axis[which], self.constant[which])

    def at(self, xy: Floats) -> Floats:
        """The terms' values at these positions, of the shape (2, nodes)."""
        return xy[self.axis, self.a] - xy[self.axis, self.b] + self.constant


def minimise_pulls(
    xy: Floats, free_nodes: Ints, pulls: Terms, weights: Floats, limits: Terms, over: Callable[[], bool]
) -> Floats | None:
    """The positions (2, nodes) that solve the program if only the free nodes move, or None if it was interrupted.

    Limits that contradict each other are broken by as little as possible, so the caller must check them.
    """
    terms = Terms.joined([pulls, limits])
    if weights.any():
        weights = weights / weights.mean()
    # The flow along an arc is the force of its term. A pull draws either way, with up to its weight. A limit only
    # pushes. It can bear more than all pulls together, yet not infinitely much, so there is always a solution.
    limit_count = len(limits.a)
    least_flow = np.concatenate([-weights, np.zeros(limit_count)])
    most_flow = np.concatenate([weights, np.full(limit_count, 1 + 2 * weights.sum())])

    # Each free coordinate has a row, which says that its forces balance. A fixed one has none.
    row_count = 2 * len(free_nodes)
    row_of = np.full(xy.shape, -1, np.int32)
    row_of[:, free_nodes] = np.arange(row_count).reshape(2, -1)
    program = new_program(presolve="off", simplex_scale_strategy=0)
    zeros = np.zeros(row_count)
    program.addRows(row_count, zeros, zeros, 0, np.zeros(row_count, np.int32), np.empty(0, np.int32), np.empty(0))

    # Each term has a column, with +1 in the row of its node a and −1 in that of its node b.
    rows = np.column_stack([row_of[terms.axis, terms.a], row_of[terms.axis, terms.b]])
    has_row = rows >= 0
    column_starts = np.append(0, np.cumsum(has_row.sum(axis=1))[:-1]).astype(np.int32)
    signs = np.broadcast_to([1.0, -1.0], rows.shape)[has_row]
    program.addCols(len(rows), -terms.at(xy), least_flow, most_flow, len(signs), column_starts, rows[has_row], signs)

    if len(rows) > _LONG_PROGRAM:
        program.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(over()))
    program.run()
    if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    found = xy.copy()
    found[:, free_nodes] += np.reshape(program.getSolution().row_dual, (2, -1))
    return found
