"""The arrays that the kernels of ruin and recreate work on."""

from typing import NamedTuple

from solvers.compiling.random_numbers import Bits
from solvers.problem import Bools, Floats, Ints

# The columns of a box, which is a footprint or a zone: its centre, and half of its extent along each axis.
X = 0
Y = 1
HALF_X = 2
HALF_Y = 3
BOX_COLUMNS = 4

# A pull draws an item's centre towards a point. Its columns are X, Y and WEIGHT.
WEIGHT = 2
PULL_COLUMNS = 3

EDGE_COLUMNS = 4

# The entries of a layout's totals: its links' cost, the number of relocated machines, and what relocating them costs.
COST = 0
RELOCATED = 1
SPENT = 2
TOTALS = 3

NO_ITEM = -1
"""Stands for an item where none was found."""


class ProblemData(NamedTuple):
    """What stays the same during a run."""

    parent: Ints
    """(items,) Each item's room: its cell, or FLOOR."""
    members: Ints
    """(items,) All items, ordered by room, with those of the floor first. `member_span` finds a room in it."""
    first_member: Ints
    """(items + 2,) Where the items of each room begin in `members`. The index is the room plus 1, as FLOOR is -1."""
    first_link: Ints
    """(items + 1,) Where each item's links begin in `partner` and `weight`. A link is listed under both its ends."""
    partner: Ints
    """(2 × links,) The item at the other end of each link."""
    weight: Floats
    """(2 × links,) The cost of each link for a unit of distance."""
    distance: int
    """How distance is measured: a value of `Distance`."""
    home: Floats
    """(items, BOX_COLUMNS) Where each item stood at the start. The centre is NaN if it was unplaced."""
    free: Bools
    """(items,) The items that the run may lift."""
    turnable: Bools
    """(items,) The items that may make a quarter turn."""
    is_cell: Bools
    """(items,) Whether each item is a cell."""
    zones: Floats
    """(zones, BOX_COLUMNS) The aisles and obstacles."""
    is_column: Bools
    """(zones,) The zones that a cell's outline may cover."""
    floor: tuple[float, float]
    """The floor's extent along x and y."""


class RelocationBudget(NamedTuple):
    """The limits on relocating and its costs: what a step needs of `RelocationCosts`."""

    counts: Floats
    """(items,) What relocating each item adds to the number of relocated machines: 1, or 0 for a cell."""
    money: Floats
    """(items,) What relocating each item costs in money."""
    max_count: float
    """The limit on the number of relocated machines."""
    max_money: float
    """The limit on the money, which may be infinite."""
    usual_money: float
    """What relocating a usual machine costs. It converts an excess of money into an excess of machines."""
    rate: float
    """What a unit of money adds to the cost."""
    penalties: Floats
    """(items,) What relocating each item adds to a trial's cost when the trial is judged, in temperatures.

    An item has many more places away from home than at home. Without a penalty that falls with the temperature,
    chance alone would keep the budget used up.
    """
    rounds: int
    """The most rounds in a step. The first makes a change, and the others send items home to pay for it."""


class State(NamedTuple):
    """The layouts of a run."""

    current: Floats
    """(items, BOX_COLUMNS) The layout that was last accepted. It is always free of overlaps."""
    trial: Floats
    """(items, BOX_COLUMNS) The layout that a step works on. Between steps it equals `current`."""
    best: Floats
    """(items, BOX_COLUMNS) The best layout so far."""
    totals: Floats
    """(TOTALS,) Those of `current`."""
    best_totals: Floats
    """(TOTALS,) Those of `best`."""
    rng_state: Bits
    """(1,) The state of the random number generator."""


class Scratch(NamedTuple):
    """Working space for one step. Between steps no item is lifted or changed."""

    lifted: Ints
    """(items,) The items that this round has lifted, at the front, in the order in which they are put down."""
    is_lifted: Bools
    """(items,) The items that are waiting to be put down. They neither block nor pull other items."""
    changed: Ints
    """(items,) The items whose trial boxes this step has written, at the front."""
    changed_count: Ints
    """(1,) How many entries of `changed` are in use."""
    is_changed: Bools
    """(items,) Whether each item is in `changed`."""
    barred: Floats
    """(items + zones, EDGE_COLUMNS) The open rectangles in which the centre of the item being placed may not lie."""
    pulls: Floats
    """(2 × links + 1, PULL_COLUMNS) The pulls on the item being placed."""
