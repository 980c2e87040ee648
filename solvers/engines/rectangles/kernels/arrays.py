"""What `anneal`'s kernels work on: some rooms of a plant as flat arrays, and the energy of their arrangement."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiling.jit import hot_kernel
from solvers.problem import Bools, Floats, length

Indices = NDArray[np.uint32]
"""Unsigned, so that numba needs no test for a negative index, which would keep loops from being vectorised."""

# The rows of a state: the centre along each axis, then the half extent along each.
X = 0
Y = 1
HALF = 2
# The columns of `spans`: where an item's siblings, the zones that it must avoid, its machines and its links begin.
# Each ends where the next column says.
SIBLINGS = 0
ZONES = 2
MACHINES = 4
LINKS = 6


class Frame(NamedTuple):
    """Nodes are the items, room by room; then the zones; then one node at the origin, the far end of outside links."""

    spans: Indices  # (items, 8)
    cell: NDArray[np.int32]  # the node that an item stands in, or -1 where its walls say it all
    walls: Floats  # (items, 4)
    free: Bools
    turnable: Bools
    other: Indices  # of each link; a link between two items is listed under both
    link: Floats  # (3, links): the offset along x and y, and the weight
    distance: int
    touch: float  # the depth up to which an overlap is only touching


@hot_kernel
def link_change(frame: Frame, old: Floats, new: Floats, moved: Floats, i: int) -> float:
    """What item i's links add from one state to the next. A link to another item that `moved` counts half."""
    other = frame.other
    link = frame.link
    change = 0.0
    old_x = old[X, i]
    old_y = old[Y, i]
    new_x = new[X, i]
    new_y = new[Y, i]
    for k in range(frame.spans[i, LINKS], frame.spans[i, LINKS + 1]):
        j = other[k]
        a = old_x + link[X, k] - old[X, j]
        b = old_y + link[Y, k] - old[Y, j]
        c = new_x + link[X, k] - new[X, j]
        d = new_y + link[Y, k] - new[Y, j]
        growth = length(frame.distance, c, d) - length(frame.distance, a, b)
        change += link[2, k] * growth * (1.0 - 0.5 * moved[j])
    return change


@hot_kernel
def overlap(frame: Frame, state: Floats, price: Floats, moved: Floats, i: int, span: int) -> float:
    """Over item i's siblings or zones: the depth of each overlap × the two prices, half where the other `moved`."""
    x = state[X, i]
    y = state[Y, i]
    half_x = state[HALF, i] - frame.touch
    half_y = state[HALF + 1, i] - frame.touch
    own = price[i]
    total = 0.0
    for j in range(frame.spans[i, span], frame.spans[i, span + 1]):
        along_x = half_x + state[HALF, j] - abs(x - state[X, j])
        along_y = half_y + state[HALF + 1, j] - abs(y - state[Y, j])
        depth = along_x if along_x < along_y else along_y
        total += depth * (own + price[j]) * (1.0 - 0.5 * moved[j]) if (depth > 0) & (j != i) else 0.0
    return total
