"""The natural scales of a subproblem. With them, one annealing schedule suits any plant, unit and demand."""

from typing import NamedTuple

import numpy as np

from solvers.problem import Bools, Floats, Ints

_IDLE_TEMPERATURE = 0.05
"""Every item's link strength is raised by this share of its room's mean, so that an item without links moves too."""
_IDLE_PULL = 0.1
"""Every item's pull is raised by this share of its room's mean, so that an item without links resists overlap too."""


class Scales(NamedTuple):
    temperature: Floats
    """(nodes,): about how much the cost changes when the node takes a step of a typical item's size."""
    pull: Floats
    """(nodes,): the most that the cost changes for each unit that the node moves. A fixed node has its room's mean."""


def measure_scales(
    *, ends: Ints, weight: Floats, cell: Ints, room: Ints, free: Bools, size: Floats, squared: bool
) -> Scales:
    """Measure each node's scales from its links and from the free items of its room.

    `ends` (links, 2) holds the nodes that each link joins, and `weight` its weight. The next four are by node: `cell`
    is the node of its cell, or negative if there is none; `room` is any number that the nodes of one room share; and
    `size` is the mean of its length and width. `squared` says that a link costs the square of its length.
    """
    nodes = len(cell)
    owners, weights = _link_owners(ends, weight, cell)
    total_weight = np.bincount(owners, weights, nodes).astype(float)
    # Links pull in all directions and partly cancel, so a step changes their cost like a sum of random terms.
    strength = np.sqrt(np.bincount(owners, weights**2, nodes))

    _, room_index = np.unique(room, return_inverse=True)
    free_in_room = np.bincount(room_index, free).clip(min=1)

    def room_mean(values: Floats) -> Floats:
        """By node, the mean over its room's free items. A room where that is zero borrows the largest mean."""
        means = (np.bincount(room_index, values * free) / free_in_room)[room_index]
        return np.where(means > 0, means, means.max() or 1.0)

    step = room_mean(size)
    # A squared distance grows in proportion to the link's length, which is about the side of the room's cluster.
    slope = step * np.sqrt(free_in_room[room_index]) if squared else 1.0
    # The root is halfway between one temperature for a room and one for each item, so busy items still settle first.
    mean_strength = room_mean(strength)
    temperature = slope * step * mean_strength * np.sqrt(_IDLE_TEMPERATURE + strength / mean_strength)
    mean_weight = room_mean(total_weight)
    pull = slope * (np.where(free, total_weight, mean_weight) + _IDLE_PULL * mean_weight)
    return Scales(temperature, pull)


def _link_owners(ends: Ints, weight: Floats, cell: Ints) -> tuple[Ints, Floats]:
    """List each node that a link pulls at, with the link's weight: its two ends, and any cell that it leaves."""
    end_weights = np.repeat(weight, 2)
    end_cells = cell[ends]
    leaves_cell = ((end_cells >= 0) & (end_cells != end_cells[:, ::-1])).ravel()
    owners = np.append(ends, end_cells.ravel()[leaves_cell])
    return owners, np.append(end_weights, end_weights[leaves_cell])
