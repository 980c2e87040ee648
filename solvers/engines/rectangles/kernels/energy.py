"""One item's part in the energy that a run minimises: the cost of the links plus the penalties for overlaps.

A trial is evaluated by adding these up over the items that it changes. A link or an overlap between two changed items
is met from both ends, so it counts half each time.
"""

from solvers.compiling.jit import hot_kernel, inner_kernel
from solvers.engines.rectangles.kernels.arrays import (
    END_LINK,
    END_SIBLING,
    END_ZONE,
    FIRST_LINK,
    FIRST_SIBLING,
    FIRST_ZONE,
    HALF_X,
    HALF_Y,
    WEIGHT,
    RunArrays,
    SubproblemData,
    X,
    Y,
)
from solvers.problem import Floats, length

SIBLINGS = FIRST_SIBLING
"""Asks `overlap_penalty` for an item's overlaps with the other items of its room."""
ZONES = FIRST_ZONE
"""Asks `overlap_penalty` for an item's overlaps with zones."""
assert END_SIBLING == SIBLINGS + 1
assert END_ZONE == ZONES + 1


@hot_kernel
def link_cost_change(data: SubproblemData, old: Floats, new: Floats, is_changed: Floats, item: int) -> float:
    """How much dearer the item's links are in the new state than in the old one."""
    links = data.links
    old_x = old[X, item]
    old_y = old[Y, item]
    new_x = new[X, item]
    new_y = new[Y, item]
    change = 0.0
    for link in range(data.ranges[item, FIRST_LINK], data.ranges[item, END_LINK]):
        other = data.link_end[link]
        old_dx = old_x + links[X, link] - old[X, other]
        old_dy = old_y + links[Y, link] - old[Y, other]
        new_dx = new_x + links[X, link] - new[X, other]
        new_dy = new_y + links[Y, link] - new[Y, other]
        growth = length(data.distance, new_dx, new_dy) - length(data.distance, old_dx, old_dy)
        change += links[WEIGHT, link] * growth * (1.0 - 0.5 * is_changed[other])
    return change


@inner_kernel
def overlap_penalty(data: SubproblemData, run: RunArrays, state: Floats, item: int, among: int) -> float:
    """The penalty for the item's overlaps with its SIBLINGS or its ZONES, in the given state.

    The depth of an overlap is the shortest step along an axis that would end it.
    """
    weight = run.penalty_weight
    x = state[X, item]
    y = state[Y, item]
    half_x = state[HALF_X, item] - data.tolerance
    half_y = state[HALF_Y, item] - data.tolerance
    own_weight = weight[item]
    total = 0.0
    # This loop takes most of a run's time. It has no branch, so that it is vectorised.
    for other in range(data.ranges[item, among], data.ranges[item, among + 1]):
        depth_x = half_x + state[HALF_X, other] - abs(x - state[X, other])
        depth_y = half_y + state[HALF_Y, other] - abs(y - state[Y, other])
        depth = depth_x if depth_x < depth_y else depth_y
        penalty = depth * (own_weight + weight[other]) * (1.0 - 0.5 * run.is_changed[other])
        total += penalty if (depth > 0) & (other != item) else 0.0
    return total
