"""The arrays that the kernels of the rectangles engine work on.

A node is a rectangle. The nodes are numbered in this order: the items, room by room; the zones, with the columns last;
and one point at the origin, at which every link to a fixed item ends.

A state says where every node is. It has the shape (4, nodes), with the rows X, Y, HALF_X and HALF_Y. Each row is
contiguous, so that a loop over nodes can use vector instructions. An item turns by exchanging its two half extents.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiling.random_numbers import Bits
from solvers.problem import Bools, Floats, Ints

Indices = NDArray[np.uint32]
"""Indices are unsigned, so that numba needs no test for a negative one. That test would prevent vectorisation."""

# The rows of a state: the centre of the footprint, and half of its extent. An axis is X or Y.
X = 0
Y = 1
HALF_X = 2
HALF_Y = 3
STATE_ROWS = 4
HALF = HALF_X
"""Row `HALF + axis` is the half extent along that axis, `state[:HALF]` the centres, and `state[HALF:]` the extents."""

# The columns of `SubproblemData.ranges`. Each pair is a range of indices, without its end.
FIRST_SIBLING = 0  # the nodes of the items in the same room, which include the item itself
END_SIBLING = 1
FIRST_ZONE = 2  # the nodes of the zones that the item must keep off
END_ZONE = 3
FIRST_MACHINE = 4  # the nodes of a cell's machines, if they are in the subproblem
END_MACHINE = 5
FIRST_LINK = 6  # the item's entries in `link_end` and `links`
END_LINK = 7
RANGE_COLUMNS = 8

# The columns of `SubproblemData.walls`: `LOW + axis` and `HIGH + axis`.
LOW = 0
HIGH = 2

WEIGHT = 2
"""The row of `SubproblemData.links` that follows the offsets along X and Y."""

NO_CELL = -1
"""The `cell` of an item on the floor, or of a machine whose cell is not a node because it stands still."""


class SubproblemData(NamedTuple):
    """What stays the same during an annealing run. A link between two items has an entry under each of them."""

    ranges: Indices
    """(items, RANGE_COLUMNS): where to find each item's siblings, zones, machines and links."""
    cell: NDArray[np.int32]
    """(items,): the node of the cell that the item must stay in, or NO_CELL."""
    walls: Floats
    """(items, 4): the rectangle that an item with NO_CELL must stay in."""
    free: Bools
    """(items,): whether the run may move the item."""
    turnable: Bools
    """(items,): whether the run may turn the item. A square never turns, as that would change nothing."""
    link_end: Indices
    """(entries,): the node at the far end of the link."""
    links: Floats
    """(3, entries): rows X, Y and WEIGHT. A link's vector is its item's centre + this offset − its far end's centre."""
    distance: int
    """The `Distance` that measures a link's vector."""
    tolerance: float
    """The depth up to which an overlap counts as touching."""


class RunArrays(NamedTuple):
    """What changes during an annealing run."""

    state: Floats
    """(4, nodes): the current state."""
    trial: Floats
    """(4, nodes): the state that the current move proposes. Between moves it equals `state`."""
    changed: Ints
    """(nodes,): begins with the list of the items that the trial changes. The list's length is passed around."""
    is_changed: Floats
    """(nodes,): 1 for the items in that list while a trial is evaluated, else 0. Floats keep the sums branch-free."""
    penalty_weight: Floats
    """(nodes,): an overlap's penalty is its depth times the sum of the two nodes' weights."""
    penalty_factor: Floats
    """(nodes,): how many times its scheduled value a node's penalty weight is. It is at least 1."""
    rng_state: Bits
    """(1,): the state of the random number generator."""

    @classmethod
    def starting_at(cls, state: Floats, penalty_weight: Floats, rng_state: Bits) -> "RunArrays":
        """The run changes `state` in place."""
        nodes = state.shape[1]
        return cls(
            state=state,
            trial=state.copy(),
            changed=np.zeros(nodes, np.int64),
            is_changed=np.zeros(nodes),
            penalty_weight=penalty_weight,
            penalty_factor=np.ones(nodes),
            rng_state=rng_state,
        )
