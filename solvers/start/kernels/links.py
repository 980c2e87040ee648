"""The cost of the items in one room."""

from typing import NamedTuple

from solvers.compiling.jit import kernel
from solvers.problem import Floats, Ints, length

OUTSIDE = -1


class Links(NamedTuple):
    """Item i owns the links first[i]:first[i + 1]. A link within the room is listed under both of its ends.

    A link spans xy[i] + offset − xy[other], or xy[i] + offset where the other end is OUTSIDE.
    """

    first: Ints
    other: Ints
    weight: Floats
    offset: Floats
    distance: int


@kernel
def _span(other: Ints, offset: Floats, distance: int, xy: Floats, i: int, link: int) -> float:
    j = other[link]
    dx = xy[i, 0] + offset[link, 0]
    dy = xy[i, 1] + offset[link, 1]
    return float(length(distance, dx, dy) if j == OUTSIDE else length(distance, dx - xy[j, 0], dy - xy[j, 1]))


@kernel
def total_cost(links: Links, xy: Floats) -> float:
    first, other, weight, offset, distance = links
    cost = 0.0
    for i in range(len(xy)):
        for link in range(first[i], first[i + 1]):
            share = 1.0 if other[link] == OUTSIDE else 0.5
            cost += share * weight[link] * _span(other, offset, distance, xy, i, link)
    return cost


@kernel
def cost_change(links: Links, old: Floats, new: Floats) -> float:
    """What going from one arrangement to another adds, from the links of the items that moved."""
    first, other, weight, offset, distance = links
    change = 0.0
    for i in range(len(old)):
        if old[i, 0] == new[i, 0] and old[i, 1] == new[i, 1]:
            continue
        for link in range(first[i], first[i + 1]):
            j = other[link]
            seen_twice = j != OUTSIDE and (old[j, 0] != new[j, 0] or old[j, 1] != new[j, 1])
            growth = _span(other, offset, distance, new, i, link) - _span(other, offset, distance, old, i, link)
            change += (0.5 if seen_twice else 1.0) * weight[link] * growth
    return change
