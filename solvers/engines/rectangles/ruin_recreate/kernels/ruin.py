"""The ruin half of a step: choose a few items of one room, and lift them out of the trial layout."""

import math

from solvers.compiling.jit import subkernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.engines.rectangles.ruin_recreate.kernels.arrays import NO_ITEM, ProblemData, Scratch, State, X, Y
from solvers.engines.rectangles.ruin_recreate.kernels.boxes import is_relocated, member_span, overlap
from solvers.problem import FLOOR, Floats, Ints

_MAX_LIFTED = 4
"""The most items that a round lifts. More than these are seldom all put down better."""
_LIFT_ANOTHER = 0.55
"""The chance of lifting one more item, in a round that looks for a gain."""
_LIFT_ANOTHER_HOMEWARD = 0.3
"""The same in a round that sends an item home. It is lower, as the items on that home are lifted already."""
_NEAR_PARTNER = 0.6
"""The chance that the next item is lifted near a partner of a lifted item, which is where space is wanted."""
_WITH_CELL = 0.7
"""The chance that a machine goes home with its relocated cell. Its home is otherwise mostly outside the cell."""


@subkernel
def pick_relocated(data: ProblemData, boxes: Floats, rng_state: Bits) -> int:
    """A random free item that is away from home, or NO_ITEM."""
    start = int(uniform(rng_state) * len(boxes))
    for offset in range(len(boxes)):
        item = (start + offset) % len(boxes)
        if data.free[item] and is_relocated(data.home, boxes, item):
            cell = data.parent[item]
            cell_relocated = cell != FLOOR and data.free[cell] and is_relocated(data.home, boxes, cell)
            if cell_relocated and uniform(rng_state) < _WITH_CELL:
                return int(cell)
            return item
    return NO_ITEM


@subkernel
def ruin(data: ProblemData, state: State, scratch: Scratch, item: int, homeward: bool) -> int:
    """Lift the item and then a few others of its room, and list them in `scratch.lifted`. Return how many there are.

    If the item is to go home, the others begin with those that stand on its home.
    """
    first, end = member_span(data.first_member, data.parent[item])
    room = data.members[first:end]
    lifted = scratch.lifted
    is_lifted = scratch.is_lifted
    lifted[0] = item
    is_lifted[item] = True
    count = 1

    if homeward:
        for other in room:
            can_lift = count < _MAX_LIFTED and data.free[other] and not is_lifted[other]
            if can_lift and overlap(data.home, item, state.trial, other):
                lifted[count] = other
                is_lifted[other] = True
                count += 1

    chance = _LIFT_ANOTHER_HOMEWARD if homeward else _LIFT_ANOTHER
    while count < _MAX_LIFTED and uniform(state.rng_state) < chance:
        other = _pick_nearby(data, state, scratch, room, count)
        if other != NO_ITEM:
            lifted[count] = other
            is_lifted[other] = True
            count += 1
    return count


@subkernel
def _pick_nearby(data: ProblemData, state: State, scratch: Scratch, room: Ints, lifted_count: int) -> int:
    """A free item of the room that stands near a lifted item or near a partner of one, or NO_ITEM.

    This is tournament selection: the nearest of a random sample, whose size is up to half of the room's items.
    """
    rng_state = state.rng_state
    trial = state.trial
    target = scratch.lifted[int(uniform(rng_state) * lifted_count)]
    links = data.first_link[target + 1] - data.first_link[target]
    if links > 0 and uniform(rng_state) < _NEAR_PARTNER:
        target = data.partner[data.first_link[target] + int(uniform(rng_state) * links)]

    nearest = NO_ITEM
    least_distance = math.inf
    sample_size = 1 + int(uniform(rng_state) * len(room) / 2)
    for _ in range(sample_size):
        item = room[int(uniform(rng_state) * len(room))]
        distance = abs(trial[item, X] - trial[target, X]) + abs(trial[item, Y] - trial[target, Y])
        if data.free[item] and not scratch.is_lifted[item] and distance < least_distance:
            nearest = item
            least_distance = distance
    return nearest
