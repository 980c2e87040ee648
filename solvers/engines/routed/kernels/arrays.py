"""What the kernels are given: the columns of a node's geometry, and the `Instance` that one annealing run works on.

A *node* is a cell, a machine, a zone, or a mere point or rectangle that a leg or a rule refers to. The *boxed* nodes
are those that can overlap or be in the cart's way. They come first, and every free node is one of them.

A node's *geometry* is one row of numbers, which holds several rectangles and points. For example,
`geometry[node, FOOTPRINT + RIGHT]` is the right edge of its footprint, and `geometry[node, PICKUP + Y]` is the y of
its pick-up stand. A point is referred to by the index of its x in the flattened rows.

A *leg* is a weighted pair of points whose distance is part of the cost. A *clause* is one rule as it applies to one
node.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.problem import TOLERANCE, Bools, Floats, Ints

Indices = NDArray[np.uint32]
"""Indices are unsigned, which spares each access numba's test for a negative index."""
Records = NDArray[np.void]
"""An array with named fields. A kernel reads one as `array[index].field`, and numpy reads all as `array["field"]`."""


# The same edges by axis: `LOW_EDGE + X` is LEFT, and `HIGH_EDGE + Y` is TOP.
LOW_EDGE = 0
HIGH_EDGE = 2

FOOTPRINT = 0
"""The rectangle of the body with its clearance. Footprints in one room must not overlap."""
BARRIER = 4
"""The rectangle that the cart's centre must not enter. It is empty for an aisle, with its left beyond its right."""
BOUNDING_BOX = 8
"""The rectangle around the footprint and the barrier. Nodes can overlap only where their bounding boxes meet."""
BODY = 12
"""The rectangle of the item itself, from which rules measure."""
BODY_CENTRE = 16
"""The point at which legs end when the cost is not the cart's travel."""
PICKUP = 18
"""The stand where the cart picks up."""
DROPOFF = 20
"""The stand where the cart drops off."""
POSITION = 22
"""The centre of the footprint. This is the point that a move sets."""
KEPT_IN_CELL = 24
"""The rectangle that must stay inside the node's cell. The kernels keep it only as offsets, in `Shapes`."""
MOVING_COLUMNS = 24
"""The number of columns that the kernels update when a node moves."""
ROW_LENGTH = 32
"""The length of a row. It is a power of two, so that finding the node of a point takes no division."""

# The columns of a pose, after the X and Y of its position. The half sides are the footprint's, before it turns.
POSE_TURN = 2  # quarter turns, anticlockwise from UNTURNED
POSE_HALF_LENGTH = 3
POSE_HALF_WIDTH = 4

UNTURNED = 0
"""The turn in which a node's front faces down."""

NONE = -1
"""Stands for no node. It is the cell of a node on the floor."""
EPSILON = 0.4 * TOLERANCE
"""The largest violation that is ignored. It is small enough that a result still passes its check after rounding."""
HUGE = 1e30
"""Stands for infinity, which kernels that are compiled with fastmath must not see."""

SPAN = np.dtype([("start", np.uint32), ("stop", np.uint32)])
"""A range of entries in another array."""

# The ways in which a node can overlap another. They are the bits of `Shapes.overlap_tests`.
FOOTPRINTS_MEET = 1
OWN_STAND_COVERED = 2  # by the other node's barrier
OTHER_STAND_COVERED = 4  # by this node's barrier


class Shapes(NamedTuple):
    """What each node looks like and where it may be. Resizing a node changes its offsets and its limits."""

    offsets: Floats
    """(nodes, 4 turns, ROW_LENGTH): the node's geometry, measured from its position."""
    limits: Floats
    """(nodes, 4 turns, 4 edges): the rectangle in which its position must lie. An empty one forbids the turn."""
    overlap_tests: NDArray[np.uint8]
    """(boxed nodes, boxed nodes): the ways in which the first node must not overlap the second, or 0."""


class Rooms(NamedTuple):
    """Which nodes may move, and which room each is in."""

    cell: Ints
    """(nodes,): the node's cell, or NONE."""
    is_free: Bools
    """(nodes,): whether the run may move the node."""
    free_nodes: Indices
    """The free nodes, sorted by room."""
    peers: Records
    """(nodes,) of SPAN: the entries of `free_nodes` that are in the node's own room."""
    machines: Records
    """(nodes,) of SPAN: the entries of `free_nodes` that are inside the node. It is empty unless the node is a cell."""


LEG_END = np.dtype([("own_point", np.uint32), ("other_point", np.uint32), ("leg", np.uint32)])
"""A leg as it is seen from one of its two nodes."""


class Legs(NamedTuple):
    """The legs. The routed ones, which follow the cart's paths, come first, in order of falling weight."""

    weight: Floats
    """(legs,): the cost of a unit of length."""
    ends: Records
    """(2 × legs,) of LEG_END, sorted by the node of their own point."""
    ends_of: Records
    """(nodes,) of SPAN: the node's entries in `ends`."""
    metric: int
    """The distance formula, as `solvers.problem.length` takes it."""


ROUTED_LEG = np.dtype([("start", np.int64), ("goal", np.int64), ("start_cell", np.int64), ("goal_cell", np.int64)])
"""The two points of a routed leg, and their cells or NONE. The path may cross these cells and no others."""


class Routing(NamedTuple):
    """What is needed to find the paths of the routed legs."""

    legs: Records
    """(routed legs,) of ROUTED_LEG."""
    legs_of: Ints
    """(nodes, words of routed legs): the set of routed legs that end at the node, as bits."""
    cart_bounds: tuple[float, float, float, float]
    """The rectangle in which the cart's centre must stay."""
    longest_detour: float
    """A path that exceeds the rectilinear distance by more than this counts as no path."""


APART, NEAR, INSIDE, WALL = range(4)
"""The kinds of rule."""

CLAUSE = np.dtype([("kind", np.int64), ("node", np.int64), ("distance", np.float64), ("others", SPAN)])
"""The kind of rule, the node that must keep it, the rule's distance, and its entries in `Rules.others`."""


class Rules(NamedTuple):
    """The clauses, and an index from each node to the clauses that its moves can change."""

    clauses: Records
    """(clauses,) of CLAUSE."""
    others: Indices
    """The nodes that the clauses measure to."""
    mentions: Indices
    """Numbers of clauses, sorted by the nodes that they name."""
    mentions_of: Records
    """(nodes,) of SPAN: the node's entries in `mentions`."""


RIGID, KEEPS_AREA, WRAPS_MACHINES = range(3)
"""How a node is sized: not at all, by moves that change its proportions, or as a cell that follows its machines."""

SIZE_LIMITS = np.dtype(
    [
        ("sizing", np.int64),  # RIGID, KEEPS_AREA or WRAPS_MACHINES
        ("has_front", np.int64),  # 1 for a machine or a department, whose stands follow its front, and else 0
        ("min_area", np.float64),
        ("max_aspect", np.float64),
        ("min_side", np.float64),
    ]
)
"""How one node is sized, and the limits of its body."""


class Sizes(NamedTuple):
    """What is needed to resize nodes."""

    any_resizable: bool
    """Whether any node is not RIGID."""
    limits: Records
    """(nodes,) of SIZE_LIMITS."""
    fixed_extent: Floats
    """(nodes, 4 edges): the rectangle around the fixed machines of a cell that wraps its machines. It may be empty."""
    stretch: Floats
    """(2 for `has_front`, 2 axes, 4 turns, ROW_LENGTH): what a node's offsets gain from a unit of half length (X),
    and from a unit of half width (Y)."""


class Instance(NamedTuple):
    """A subproblem in the form that the kernels take. Only `shapes` changes during a run."""

    shapes: Shapes
    rooms: Rooms
    legs: Legs
    routing: Routing
    rules: Rules
    sizes: Sizes
    floor: tuple[float, float]
    """The floor's length and width."""
    grid_step: float
    """Random steps are multiples of this length, which keeps positions round."""
