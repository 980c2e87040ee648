"""What the kernels know of a plant of departments. Lengths and weights are in the scaled units of `ProblemData`."""

from typing import NamedTuple

from solvers.problem import Floats, Ints

EDGES = 4

# The columns of `BlockArrays.shapes`.
AREA = 0
"""The area of the block's body."""
MIN_X = 1
"""The body's least extent along x. Its greatest is AREA ÷ MIN_Y, so MIN_X × MIN_Y = AREA means a given size."""
MIN_Y = 2
"""The body's least extent along y."""
CLEARANCE_X = 3
"""What the footprint adds to the body along x. It is 0 for a block of a given size, which includes its clearance."""
CLEARANCE_Y = 4
"""The same along y."""
TURNABLE = 5
"""1 if the block may make a quarter turn, or else 0. Only a block of a given size ever needs to."""


class BlockArrays(NamedTuple):
    """The floor, the blocks and the links.

    A block is a free item, and an anchor is a point that does not move. Links join points: the blocks' centres are
    numbered first, and the anchors after them.
    """

    floor: tuple[float, float]
    """The floor's extent along x and y."""
    shapes: Floats
    """(blocks, 6) The shapes that each block may take, in the columns above."""
    obstacles: Floats
    """(obstacles, EDGES) Disjoint boxes that no block may overlap. They cover the zones and the fixed items."""
    anchors: Floats
    """(anchors, 2) The centres of the fixed items."""
    ends: Ints
    """(links, 2) The two points of each link. The first is always a block."""
    weight: Floats
    """(links,) The cost of each link for a unit of distance. A negative one repels."""
    first_link: Ints
    """(points + 1,) Where each point's links begin in the next two arrays, which list a link under both its ends."""
    partner: Ints
    """(2 × links,) The point at the other end."""
    partner_weight: Floats
    """(2 × links,) The weight of the link to it."""
    distance: int
    """How distance is measured: a value of `Distance`."""


NON_NEGATIVE = 0xFFFFFFFF
"""`index & NON_NEGATIVE` is the index. In a hot loop it spares numba's test for an index that counts from the end."""
