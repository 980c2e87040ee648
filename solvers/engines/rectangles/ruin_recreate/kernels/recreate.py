"""The recreate half of a step: greedy insertion of the lifted items, each at home or on its cheapest free spot.

All other items stand still meanwhile. A cell carries its machines with it.
"""

import math

from solvers.compiling.jit import subkernel
from solvers.compiling.random_numbers import uniform
from solvers.engines.rectangles.ruin_recreate.kernels.arrays import (
    HALF_X,
    HALF_Y,
    WEIGHT,
    ProblemData,
    Scratch,
    State,
    X,
    Y,
)
from solvers.engines.rectangles.ruin_recreate.kernels.boxes import member_span, overlap
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP
from solvers.pose import may_cover
from solvers.problem import FLOOR, STILL, Floats, Ints
from solvers.start.kernels.spots import Spot, forbid_overlap, free_spot

_OTHERS_TRY_HOME = 0.2
"""The chance that each further lifted item tries its home first, in a round that looks for a gain."""
_OTHERS_TRY_HOME_HOMEWARD = 0.8
"""The same in a round that sends an item home, whose purpose is to relocate fewer."""
_STEP_ASIDE = 0.15
"""The chance that an item ignores its links and goes to a random place nearby, which may make space for another."""
_STEP_ASIDE_SIZES = 6
"""How far that place may be along each axis, in multiples of the item's mean side."""

Box = tuple[float, float, float, float]
"""One row of boxes. Its centre is NaN where no spot was found."""


@subkernel
def recreate(data: ProblemData, state: State, scratch: Scratch, lifted: Ints, homeward: bool) -> bool:
    """Put the lifted items down in turn. Return whether all found a spot. Either way, none is lifted afterwards."""
    valid = True
    for item in lifted:
        if item == lifted[0]:
            home_chance = 1.0 if homeward else 0.0
        else:
            home_chance = _OTHERS_TRY_HOME_HOMEWARD if homeward else _OTHERS_TRY_HOME
        if valid:
            try_home = uniform(state.rng_state) < home_chance
            if try_home and _can_go_home(data, state.trial, scratch, item):
                home = data.home[item]
                box = (home[X], home[Y], home[HALF_X], home[HALF_Y])
            else:
                box = _choose_box(data, state, scratch, item)
            valid = not math.isnan(box[X]) and _put_down(data, state.trial, scratch, item, box)
        scratch.is_lifted[item] = False
    return valid


@subkernel
def _can_go_home(data: ProblemData, boxes: Floats, scratch: Scratch, item: int) -> bool:
    """Whether the item has a home that is vacant, which is so if the free spot nearest to it is the home itself."""
    home = data.home[item]
    if math.isnan(home[X]):
        return False
    if boxes[item, HALF_X] != home[HALF_X] and not data.turnable[item]:
        return False
    pulls = scratch.pulls[:1]
    pulls[0, X] = home[X]
    pulls[0, Y] = home[Y]
    pulls[0, WEIGHT] = 1.0
    _, x, y = _cheapest_spot(data, boxes, scratch, item, pulls, home[HALF_X], home[HALF_Y])
    return bool(abs(x - home[X]) <= 3 * STILL and abs(y - home[Y]) <= 3 * STILL)


@subkernel
def _choose_box(data: ProblemData, state: State, scratch: Scratch, item: int) -> Box:
    """The item's box on its cheapest free spot, turned or not. Now and then it steps aside instead."""
    boxes = state.trial
    rng_state = state.rng_state
    half_x = boxes[item, HALF_X]
    half_y = boxes[item, HALF_Y]
    pull_count = _gather_pulls(data, boxes, scratch, item)
    pulls = scratch.pulls[:pull_count]
    if pull_count == 0 or uniform(rng_state) < _STEP_ASIDE:
        reach = _STEP_ASIDE_SIZES * (half_x + half_y)
        pulls = scratch.pulls[:1]
        pulls[0, X] = boxes[item, X] + reach * (uniform(rng_state) - uniform(rng_state))
        pulls[0, Y] = boxes[item, Y] + reach * (uniform(rng_state) - uniform(rng_state))
        pulls[0, WEIGHT] = 1.0

    # The orientation that is tried first wins a tie, so it is drawn at random.
    orientations = 2 if data.turnable[item] else 1
    if data.turnable[item] and uniform(rng_state) >= 0.5:
        half_x, half_y = half_y, half_x
    least_cost = math.inf
    best = (math.nan, math.nan, half_x, half_y)
    for _ in range(orientations):
        cost, x, y = _cheapest_spot(data, boxes, scratch, item, pulls, half_x, half_y)
        if cost < least_cost:
            least_cost = cost
            best = (x, y, half_x, half_y)
        half_x, half_y = half_y, half_x
    return best


@subkernel
def _gather_pulls(data: ProblemData, boxes: Floats, scratch: Scratch, item: int) -> int:
    """Fill `scratch.pulls` with the pulls on the item, and return how many there are.

    Each link from the item, or from a machine in it, to a partner that stands elsewhere gives one pull.
    Its point is where the item's centre would be if that link had no length.
    """
    pulls = scratch.pulls
    first, end = member_span(data.first_member, item)
    machines = data.members[first:end]
    count = 0
    for index in range(-1, len(machines)):  # -1 stands for the item itself
        own = item if index < 0 else machines[index]
        for link in range(data.first_link[own], data.first_link[own + 1]):
            partner = data.partner[link]
            cell = data.parent[partner]
            if partner == item or cell == item:
                continue
            if scratch.is_lifted[partner] or (cell != FLOOR and scratch.is_lifted[cell]):
                continue
            pulls[count, X] = boxes[partner, X] - boxes[own, X] + boxes[item, X]
            pulls[count, Y] = boxes[partner, Y] - boxes[own, Y] + boxes[item, Y]
            pulls[count, WEIGHT] = data.weight[link]
            count += 1
    return count


@subkernel
def _cheapest_spot(
    data: ProblemData, boxes: Floats, scratch: Scratch, item: int, pulls: Floats, half_x: float, half_y: float
) -> Spot:
    """The centre at which the pulls cost least, among those where the item is in its room and overlaps nothing."""
    room = data.parent[item]
    if room == FLOOR:
        left = half_x
        right = data.floor[X] - half_x
        bottom = half_y
        top = data.floor[Y] - half_y
    else:
        left = boxes[room, X] - boxes[room, HALF_X] + half_x
        right = boxes[room, X] + boxes[room, HALF_X] - half_x
        bottom = boxes[room, Y] - boxes[room, HALF_Y] + half_y
        top = boxes[room, Y] + boxes[room, HALF_Y] - half_y

    barred = scratch.barred
    zones = data.zones
    count = 0
    for zone in range(len(zones)):
        if not may_cover(data.is_cell[item], data.is_column[zone]):
            edges = barred[count]
            box = zones[zone]
            forbid_overlap(edges, box[X], box[Y], box[HALF_X], box[HALF_Y], half_x, half_y)
            reaches_room = edges[LEFT] < right and edges[RIGHT] > left and edges[BOTTOM] < top and edges[TOP] > bottom
            if reaches_room:
                count += 1
    first, end = member_span(data.first_member, room)
    for other in data.members[first:end]:
        if not scratch.is_lifted[other]:
            box = boxes[other]
            forbid_overlap(barred[count], box[X], box[Y], box[HALF_X], box[HALF_Y], half_x, half_y)
            count += 1
    return free_spot(barred[:count], (left, bottom, right, top), pulls, data.distance, 1.0)


@subkernel
def _put_down(data: ProblemData, boxes: Floats, scratch: Scratch, item: int, box: Box) -> bool:
    """Give the item this box, and carry its machines along. Return whether those are clear of the zones.

    A cell's outline may cover a column, so a free spot for the cell may still put a machine on one.
    """
    dx = box[X] - boxes[item, X]
    dy = box[Y] - boxes[item, Y]
    boxes[item, HALF_X] = box[HALF_X]
    boxes[item, HALF_Y] = box[HALF_Y]
    _shift(boxes, scratch, item, dx, dy)
    clear = True
    first, end = member_span(data.first_member, item)
    for machine in data.members[first:end]:
        _shift(boxes, scratch, machine, dx, dy)
        for zone in range(len(data.zones)):
            clear = clear and not overlap(boxes, machine, data.zones, zone)
    return clear


@subkernel
def _shift(boxes: Floats, scratch: Scratch, item: int, dx: float, dy: float) -> None:
    """Shift one box, and note that the step has changed it."""
    boxes[item, X] += dx
    boxes[item, Y] += dy
    if not scratch.is_changed[item]:
        scratch.is_changed[item] = True
        scratch.changed[scratch.changed_count[0]] = item
        scratch.changed_count[0] += 1
