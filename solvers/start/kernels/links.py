"""The cost of the links of the items in one room."""

from typing import NamedTuple

from solvers.compiling.jit import kernel
from solvers.geometry.rectangles import X, Y
from solvers.problem import Floats, Ints, length

OUTSIDE = -1
"""Stands for the other end of a link when that end does not move with any item of the room."""


class Links(NamedTuple):
    """The links of a room's items, as adjacency lists. A link within the room is listed under both of its ends."""

    first: Ints
    """(items + 1,): item i owns the links from first[i] up to first[i + 1]."""
    other: Ints
    """(links,): the item at the other end, or OUTSIDE."""
    weight: Floats
    """(links,): the cost for each unit of distance."""
    offset: Floats
    """(links, 2): a link spans xy[i] + offset − xy[other], or xy[i] + offset if the other end is OUTSIDE."""
    distance: int
    """The metric, as the number of a `Distance`."""


@kernel
def total_cost(links: Links, xy: Floats) -> float:
    first, other, weight, offset, distance = links
    cost = 0.0
    for i in range(len(xy)):
        for link in range(first[i], first[i + 1]):
            share = 1.0 if other[link] == OUTSIDE else 0.5  # its other end counts the other half
            cost += share * weight[link] * _link_length(other, offset, distance, xy, i, link)
    return cost


@kernel
def cost_change(links: Links, old: Floats, new: Floats) -> float:
    """The cost at the new centres less that at the old ones. Only the links of items that moved are measured."""
    first, other, weight, offset, distance = links
    change = 0.0
    for i in range(len(old)):
        if old[i, X] == new[i, X] and old[i, Y] == new[i, Y]:
            continue
        for link in range(first[i], first[i + 1]):
            j = other[link]
            both_moved = j != OUTSIDE and (old[j, X] != new[j, X] or old[j, Y] != new[j, Y])
            share = 0.5 if both_moved else 1.0
            new_length = _link_length(other, offset, distance, new, i, link)
            old_length = _link_length(other, offset, distance, old, i, link)
            change += share * weight[link] * (new_length - old_length)
    return change


@kernel
def _link_length(other: Ints, offset: Floats, distance: int, xy: Floats, i: int, link: int) -> float:
    dx = xy[i, X] + offset[link, X]
    dy = xy[i, Y] + offset[link, Y]
    j = other[link]
    if j != OUTSIDE:
        dx -= xy[j, X]
        dy -= xy[j, Y]
    return float(length(distance, dx, dy))
