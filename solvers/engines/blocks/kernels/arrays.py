"""What the kernels know of a plant of departments."""

from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.problem import Floats, Ints

AREA, LEAST_X, LEAST_Y, PAD_X, PAD_Y, TURNS = range(6)
"""A block's body has an area and a least extent each way, and is padded by its clearances. If its size is given,
the least extents make up its area. Only such a block ever turns."""


class Plot(NamedTuple):
    """Blocks are what may move. A link's ends are blocks and, after those, anchors."""

    floor: tuple[float, float]
    shape: Floats  # (blocks, 6)
    taken: Floats  # (pieces, 4): rectangles that no block may use, which do not overlap
    anchors: Floats  # (anchors, 2): the centres of locked items
    ends: Ints
    weight: Floats
    first: Ints  # these three are the links' `adjacency`
    other: Ints
    pull: Floats
    distance: int


@inner_kernel
def below(bits: Bits, count: int) -> int:
    return int(uniform(bits) * count)


@inner_kernel
def partner(site: Plot, block: int, bits: Bits) -> int:
    """The other end of the heavier of two of its links, or any block if it has none."""
    first = site.first[block]
    count = site.first[block + 1] - site.first[block]
    if count == 0:
        return below(bits, len(site.shape))
    one = first + below(bits, count)
    two = first + below(bits, count)
    return int(site.other[one if site.pull[one] > site.pull[two] else two])
