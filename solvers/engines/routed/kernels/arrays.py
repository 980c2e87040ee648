"""The arrays of one annealing run.

A node is a cell, a machine, a zone, or a mere point or rectangle for a leg or a rule. The first nodes have boxes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.problem import TOLERANCE, Bools, Floats, Ints

Indices = NDArray[np.uint32]  # unsigned, which spares each access a test for a negative index

FOOTPRINT = 0
BARRIER = 4
BOUNDING_BOX = 8
BODY = 12
BODY_CENTRE = 16
PICKUP = 18
DROPOFF = 20
POSITION = 22
KEPT_IN_CELL = 24
"""Where a node's rectangles and points begin in its row.
BARRIER is what the cart's centre must not enter, BOUNDING_BOX holds all
that can clash, POSITION is the footprint's centre, and KEPT_IN_CELL is what must stay in the node's cell."""
MOVING_COLUMNS = 24
ROW_LENGTH = 32
"""How many columns move with a node, and how many its row has."""

HALF = MOVING_COLUMNS
"""Where `Trial.was` keeps the half sides that a node had."""

RIGID, KEEPS_AREA, WRAPS_MACHINES = range(3)
"""How a node is sized."""
FEET = 1
SERVED = 2
SERVING = 4
"""How two nodes can clash: their footprints, the first one's stands with the second one's BARRIER, and the reverse."""
APART, NEAR, INSIDE, WALL = range(4)
EPSILON = 0.4 * TOLERANCE  # so that a result still passes its check after rounding
NONE = -1
HUGE = 1e30  # for infinity, which these kernels must not see
MOST_BENDS = 48  # of one way; a longer one counts as none


class Stage(NamedTuple):
    """What stays as it is, but for the shapes and limits of the nodes that are resized."""

    shape: Floats  # (nodes, 4 turns, ROW_LENGTH): offsets from POSITION
    limit: Floats  # (nodes, 4 turns, 4): where POSITION may be; an empty rectangle forbids the turn
    cell: Ints  # each node's, or NONE
    free: Bools
    rivals: NDArray[np.uint8]  # (boxed nodes, boxed nodes)
    kin: Indices  # (nodes, 4): the spans in `listed` of the free nodes of its room, and of its own free machines
    listed: Indices
    first: Indices  # by node, where its entries begin in `ends`
    ends: Indices  # (entries, 3): a leg's own point and its other point, as places in the flat state, and the leg
    legs: Ints  # (legs, 4): two points and their cells
    weight: Floats
    owns: Ints  # (nodes, words of legs): its legs that follow the cart's ways; those are the first, the heaviest first
    distance: int
    bounds: Floats  # of the cart's centre
    detour: float  # the longest that is looked for
    clauses: Ints  # (clauses, 4): one rule for one node: its kind, the node, and the span of the others in `listed`
    reach: Floats  # each clause's distance
    cited: Indices  # by node, where the clauses that name it begin in `listed`
    floor: tuple[float, float]
    resizes: bool  # whether any node is not RIGID
    sizing: Ints
    least: Floats  # (nodes, 3): area, largest aspect and side
    held: Floats  # (nodes, 4): the rectangle around a cell's machines that stand still
    has_front: Bools
    stretch: Floats  # (without and with a front, length and width, 4 turns, ROW_LENGTH): its growth
    grain: float  # steps are multiples of this, which keeps positions round


COST, FAULTS, LEAST, LOST = range(4)
"""The places in `Tally.sums`: the cost, the faults, the cost of `best`, and the price of a leg without a way."""


class Tally(NamedTuple):
    """The layout of one chain, and what it costs."""

    at: Floats  # (nodes, ROW_LENGTH)
    flat: Floats  # the same, as one row
    turn: Ints
    boxes: Floats  # (8, boxed nodes in whole words): BARRIER, and then BOUNDING_BOX
    depth: Floats  # (boxed nodes, boxed nodes): of each clash
    clashes: Ints  # by node
    price: Floats  # by node, of a unit of depth
    broken: Floats  # by clause: the distance that is missing
    fine: Floats  # by clause, the price of that
    cost: Floats  # by leg
    excess: Floats  # by leg: what it costs more than the rectilinear distance
    side: Ints  # by leg: which of its two slots holds its way
    way: Floats  # (2 × legs, MOST_BENDS, 2)
    bends: Ints  # by slot; 0 without a way
    passed: Ints  # (2 × legs, words): the boxes that keep the way from being shorter
    hinders: Ints  # (nodes, words of legs): the same, by box
    span: Floats  # (4, legs in whole words): the rectangle around each way
    sums: Floats
    best: Floats  # (nodes, 5): the poses of the cheapest layout without a fault


class Trial(NamedTuple):
    """A move that is being weighed."""

    nodes: Ints  # cells come before their machines
    wish: Floats  # (nodes, 5), by node: x, y, turn and, unless they are 0, new half sides
    moved: Floats  # by node: 1 if it is listed
    was: Floats  # (nodes, ROW_LENGTH), by node
    pairs: Ints  # (most, 2): the clashes that it brings
    depths: Floats
    broken: Floats  # by clause; negative unless it is weighed
    redone: Ints  # the legs with a new way
    excess: Floats  # theirs
    marks: Ints  # (3, words of legs)
    corners: Floats  # room for the search of a way
    links: Ints
    sides: Ints
    bits: NDArray[np.uint64]  # the random number generator's state
