"""Compaction: slide the free items of a subproblem to their best positions, without any passing another.

Once it is fixed on which side of each other every two items stand, the best positions are the solution of a linear
program (see `solvers.linear.difference_program`). That closes every useless gap, and removes the small overlaps that an
annealing run leaves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from solvers.engines.rectangles.kernels.arrays import END_SIBLING, END_ZONE, FIRST_ZONE, HALF, HIGH, NO_CELL, X, Y
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.linear.difference_program import Terms, minimise_pulls
from solvers.problem import Distance, Floats, Ints
from solvers.start.kernels.room import EPSILON


@dataclass(frozen=True)
class CompactionTuning:
    """How far one program may move an item. That is its reach, and is measured in the item's own size."""

    small_subproblem: int = 40
    """Up to so many items the reach has no limit. Beyond, it has one, so that only near pairs need a side."""
    reach: float = 1.5
    """That limit. It is enough to close the gap that another item has left."""
    tangent_reach: float = 0.5
    """A Euclidean or squared distance is replaced by its tangent, which holds only nearby. This is the first reach."""
    tangent_reach_decay: float = 0.4
    """Each further round has this share of the last one's reach, so that the positions converge."""
    extra_tangent_rounds: int = 3
    """Such distances get so many more rounds, as each makes only a short step."""


_TUNING = CompactionTuning()

_LIMIT_TOLERANCE = 0.6 * EPSILON
"""A result may break a limit by this much: a little more than the kernel takes for touching, and still valid."""
_LEAST_GAIN = 1e-9
"""A round that saves less than this share of the cost has only changed the rounding errors."""


def polish(subproblem: Subproblem, state: Floats, over: Callable[[], bool], rounds: int = 2) -> Floats | None:
    """A valid, compact state near this one, or None if sliding cannot remove its overlaps.

    Each round chooses the sides anew, so an item can slide round a corner.
    """
    is_linear = subproblem.problem.distance is Distance.RECTILINEAR
    best = None
    best_cost = math.inf
    for reach in _reaches(subproblem, rounds):
        pulls, weights = link_pulls(subproblem, state)
        found = slide(subproblem, state, pulls, weights, reach, over)
        cost = math.inf if found is None else subproblem.cost(found)
        if found is not None and cost < best_cost - _LEAST_GAIN * abs(cost):
            best = found
            best_cost = cost
            state = found
        elif is_linear or best is None:
            break  # Only a step along a tangent can overshoot, and do better with a shorter reach.
    return best


def _reaches(subproblem: Subproblem, rounds: int) -> list[float]:
    """The reach of each round."""
    if subproblem.problem.distance is not Distance.RECTILINEAR:
        numbers = range(rounds + _TUNING.extra_tangent_rounds)
        return [_TUNING.tangent_reach * _TUNING.tangent_reach_decay**number for number in numbers]
    if len(subproblem.items) <= _TUNING.small_subproblem:
        return [math.inf] * rounds
    return [_TUNING.reach] * rounds


def link_pulls(subproblem: Subproblem, state: Floats) -> tuple[Terms, Floats]:
    """A pull along each axis for each link, and its weight: the slope of the link's cost in this state."""
    first, second = subproblem.ends.T
    pulls = Terms.on_both_axes(first, second, subproblem.offset.T)
    slopes = subproblem.problem.distance.slopes(subproblem.link_vectors(state))
    return pulls, (slopes.T * subproblem.weight).ravel()


def slide(
    subproblem: Subproblem, state: Floats, pulls: Terms, weights: Floats, reach: float, over: Callable[[], bool]
) -> Floats | None:
    """The valid state within reach that minimises the weighted pulls, or None if the sides contradict each other."""
    sizes = state[HALF:].sum(axis=0)
    max_step = np.zeros(len(sizes))
    nodes = subproblem.free_nodes
    max_step[nodes] = np.minimum(reach * sizes[nodes], max(subproblem.problem.floor))
    limits = Terms.joined(
        [
            _keep_sides(subproblem, state, max_step),
            _keep_within_walls_and_reach(subproblem, state, max_step),
            _keep_within_cells(subproblem, state),
        ]
    )
    centres = minimise_pulls(state[:HALF], nodes, pulls, weights, limits, over)
    if centres is None or limits.at(centres).max() > _LIMIT_TOLERANCE:
        return None
    return np.vstack([centres, state[HALF:]])


def near_pairs(subproblem: Subproblem, state: Floats, margin: Floats) -> tuple[Ints, Ints]:
    """The pairs of nodes that must not overlap, but would if each grew by its margin. At least one of each is free."""
    count = len(subproblem.items)
    low = (state[:HALF] - state[HALF:] - margin)[:, : subproblem.origin]
    high = (state[:HALF] + state[HALF:] + margin)[:, : subproblem.origin]
    if count <= _TUNING.small_subproblem:
        meet_along_axis = (low[:, :count, None] <= high[:, None]) & (high[:, :count, None] >= low[:, None])
        item, other = np.nonzero(meet_along_axis.all(axis=0))
    else:
        boxes = shapely.box(low[X], low[Y], high[X], high[Y])
        item, other = shapely.STRtree(boxes).query(boxes[:count])
    ranges = subproblem.data.ranges.astype(np.int64)
    is_later_sibling = (item < other) & (other < ranges[item, END_SIBLING])
    is_barred_zone = (ranges[item, FIRST_ZONE] <= other) & (other < ranges[item, END_ZONE])
    keep = (is_later_sibling | is_barred_zone) & (subproblem.is_free[item] | subproblem.is_free[other])
    return item[keep], other[keep]


def _keep_sides(subproblem: Subproblem, state: Floats, max_step: Floats) -> Terms:
    """Limits that keep each pair that could meet apart, along the axis on which its gap is widest."""
    centres = state[:HALF]
    halves = state[HALF:]
    item, other = near_pairs(subproblem, state, max_step)
    gaps = np.abs(centres[:, item] - centres[:, other]) - halves[:, item] - halves[:, other]
    axis = np.where(gaps[Y] > gaps[X], Y, X)
    item_is_lower = centres[axis, item] <= centres[axis, other]
    lower = np.where(item_is_lower, item, other)
    upper = np.where(item_is_lower, other, item)
    return Terms(lower, upper, axis, halves[axis, item] + halves[axis, other])


def _keep_within_walls_and_reach(subproblem: Subproblem, state: Floats, max_step: Floats) -> Terms:
    """Limits on each free item's centre. A machine whose cell is a node has no walls, as the cell may move."""
    data = subproblem.data
    nodes = subproblem.free_nodes
    centres = state[:HALF, nodes]
    halves = state[HALF:, nodes]
    has_walls = data.cell[nodes] == NO_CELL
    low_walls = np.where(has_walls, data.walls[nodes, :HIGH].T, -np.inf)
    high_walls = np.where(has_walls, data.walls[nodes, HIGH:].T, np.inf)
    lowest = np.maximum(low_walls + halves, centres - max_step[nodes])
    highest = np.minimum(high_walls - halves, centres + max_step[nodes])
    origin = np.full(len(nodes), subproblem.origin)
    return Terms.joined([Terms.on_both_axes(origin, nodes, lowest), Terms.on_both_axes(nodes, origin, -highest)])


def _keep_within_cells(subproblem: Subproblem, state: Floats) -> Terms:
    """Limits that keep each free machine within its cell, where the cell is a node."""
    data = subproblem.data
    machines = np.flatnonzero(data.free & (data.cell != NO_CELL))
    cells = data.cell[machines].astype(np.int64)
    play = state[HALF:, cells] - state[HALF:, machines]
    return Terms.joined([Terms.on_both_axes(machines, cells, -play), Terms.on_both_axes(cells, machines, -play)])
