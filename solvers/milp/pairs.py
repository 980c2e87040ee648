"""Which pairs of things the model must keep apart. Each takes four binaries, so their number is the model's size."""

import math

import numpy as np

from solvers.errors import Unsuitable
from solvers.milp.components import Component, split_into_components
from solvers.pose import may_cover
from solvers.problem import FLOOR, Distance, Floats, Problem
from solvers.start.presolve.orientations import orientations


def suitable_components(problem: Problem, most_pairs: int) -> list[Component]:
    """Split the problem into components, and check that the model can take each.

    It raises Unsuitable if the model cannot, and CannotFit if the sizes alone show that there is no layout.
    """
    if problem.distance is not Distance.RECTILINEAR:
        name = problem.distance.name.lower().replace("_", " ").replace("euclidean", "Euclidean")
        raise Unsuitable(f"The exact model is linear, so it needs rectilinear distance, not {name}. Use anneal.")
    may_be_unturned, may_be_turned = orientations(problem).T
    components = split_into_components(problem, may_be_unturned, may_be_turned)
    for component in components:
        pairs = _count_item_pairs(component.problem) + len(zone_pairs(component.problem))
        if pairs > most_pairs:
            name = "this plant" if component.room == FLOOR else problem.names[component.room]
            raise Unsuitable(
                f"The exact model takes up to {most_pairs:,} pairs of things that could overlap, and "
                f"{name} has {pairs:,}. Use anneal, or lock some items."
            )
    return components


def item_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """Return the lower left and the upper right corner of the rectangle that each footprint cannot leave."""
    footprints = problem.rectangles
    in_locked_cell = (problem.parent != FLOOR) & problem.locked[problem.parent]
    rooms = np.where(in_locked_cell[:, None], footprints[problem.parent], [0.0, 0.0, *problem.floor])
    low, high = np.hsplit(np.where(problem.locked[:, None], footprints, rooms), 2)
    return low, high


def zone_pairs(problem: Problem) -> list[list[int]]:
    """Return each item with each zone that it could reach and must stay off."""
    low, high = item_bounds(problem)
    zone_low, zone_high = np.hsplit(problem.zones, 2)
    within_reach = np.all((low[:, None] < zone_high) & (high[:, None] > zone_low), axis=2)
    forbidden = ~may_cover(problem.is_cell[:, None], problem.is_column)
    # A cell stays off every zone but the columns, and so keeps its machines off them too.
    kept_off_by_cell = (problem.parent != FLOOR)[:, None] & ~problem.is_column
    pairs: list[list[int]] = np.argwhere(
        within_reach & forbidden & ~kept_off_by_cell & ~problem.locked[:, None]
    ).tolist()
    return pairs


def _count_item_pairs(problem: Problem) -> int:
    """Count the pairs of items that share a room and are not both locked."""
    pairs = 0
    for room in np.unique(problem.parent):
        locked = problem.locked[problem.members(room)]
        pairs += math.comb(len(locked), 2) - math.comb(int(locked.sum()), 2)
    return pairs
