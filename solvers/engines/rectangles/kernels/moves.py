"""The moves of the rectangles engine. Each proposes a trial state for one item, and perhaps for some of its siblings.

`arrays.py` declares the data. An item's centre is `run.state[axis, item]`. Its links are the entries from
`data.ranges[item, FIRST_LINK]` up to `END_LINK`. Each has a far end in `data.link_end`, and in `data.links` an offset
and a WEIGHT. A link to something that stands still ends at a node at the origin, with that thing's place in the offset,
so several links can have the same far end.

To add a move:

1. Give it a member of `Move`.
2. Write its function in this module, as an `@inner_kernel`. `_align` is the shortest example. The function reads
   `run.state`, and writes the new centres to `run.trial`, which equals the state when it is called. It returns how many
   items it has changed. Its own item is already listed in `run.changed[0]`; it lists any others after that. A move
   that does not apply returns 0, and must then have left the trial as it was. Change only items that are `data.free`,
   turn only those that are `data.turnable`, and draw random numbers with `uniform(run.rng_state)`.
3. Call the function from a new branch of `propose`.
4. Add a row to `MOVE_MIX` in `../move_mix.py`, which says for which items the move is tried, and how often.

The move need not mind walls, overlaps, costs or the machines in a cell. `sweep` pushes the changed items back into
their rooms, takes a cell's machines along (see `trial.py`), evaluates the trial, and accepts or undoes it. The tests in
`test_run.py` check every row of `MOVE_MIX` against a full recalculation of the energy.
"""

from enum import IntEnum

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.engines.rectangles.kernels.arrays import (
    END_LINK,
    END_MACHINE,
    END_SIBLING,
    END_ZONE,
    FIRST_LINK,
    FIRST_MACHINE,
    FIRST_SIBLING,
    FIRST_ZONE,
    HALF,
    HALF_X,
    HALF_Y,
    RunArrays,
    SubproblemData,
    X,
    Y,
)
from solvers.problem import Floats


class Move(IntEnum):
    SHIFT = 0
    PLACE_BESIDE = 1
    SWAP = 2
    TURN = 3
    INSERT = 4
    ALIGN = 5
    MIRROR_CELL = 6
    """The cell stays where it is, and its machines are mirrored in it."""
    SHIFT_OUTLINE = 7
    """The cell shifts, and its machines stay where they are unless its edge pushes them."""


_DIAGONAL_CHANCE = 0.3
"""The chance that a shift goes along both axes. It is low because most such shifts collide among touching items."""
_SIBLINGS_PER_SAMPLE = 6
"""A partner is the nearest of up to one sample for so many siblings, so that it is about as near in a large room."""
_MOST_SAMPLES = 8.0
"""The limit on those samples, which keeps a move quick in a very large room."""
_BESIDE_ZONE_CHANCE = 0.1
"""The chance that an item is placed beside a zone and not a sibling. It is low because a zone has no links."""
_BESIDE_TURN_CHANCE = 0.3
"""The chance that the item turns as well. It is low because a turned item seldom fits the same gap."""
_CROSSWISE_TURN_CHANCE = 0.8
"""The chance that a swapped item turns if the two lie crosswise. Each then fits the other's gap best turned."""
_PARALLEL_TURN_CHANCE = 0.1
"""The same chance if the two lie parallel, and so fit each other's gaps as they are."""
_TOUCHING_FROM = 0.7
"""Items count as touching from this ratio of their distance to their half extents. It is loose, as items overlap."""
_TOUCHING_UP_TO = 1.3
"""They count as touching up to this ratio. Exact contact is 1."""
_IN_LINE = 1.7
"""Items count as in line along an axis if their rectilinear distance is less than so many times that along the axis."""
_LANE_WIDTH = 0.6
"""An item is in another's lane within this share of their two half widths. Further off, it is only grazed."""


@inner_kernel
def propose(data: SubproblemData, run: RunArrays, move: int, item: int, max_step: float) -> int:
    """Write the trial of one move, and return how many items it has listed in `run.changed`. That may be none."""
    run.changed[0] = item
    axis = int(2 * uniform(run.rng_state))  # for the moves that need one
    if move in (Move.SHIFT, Move.SHIFT_OUTLINE):
        return _shift(run, item, axis, max_step)
    if move == Move.PLACE_BESIDE:
        return _place_beside(data, run, item, axis)
    if move == Move.SWAP:
        return _swap(data, run, item)
    if move == Move.TURN:
        return _turn(data, run, item)
    if move == Move.INSERT:
        return _insert(data, run, item)
    if move == Move.ALIGN:
        return _align(data, run, item, axis)
    if move == Move.MIRROR_CELL:
        return _mirror_cell(data, item)
    return 0


@inner_kernel
def _shift(run: RunArrays, item: int, axis: int, max_step: float) -> int:
    """Take a random step along the axis, and sometimes across it too. Short steps are the likeliest."""
    step = 2 * uniform(run.rng_state) - 1
    run.trial[axis, item] += max_step * step * abs(step)
    if uniform(run.rng_state) < _DIAGONAL_CHANCE:
        run.trial[1 - axis, item] += max_step * (uniform(run.rng_state) - 0.5)
    return 1


@inner_kernel
def _align(data: SubproblemData, run: RunArrays, item: int, axis: int) -> int:
    """Move along the axis to where one of the item's links has no length along it."""
    first = data.ranges[item, FIRST_LINK]
    end = data.ranges[item, END_LINK]
    if first == end:
        return 0
    link = _random_index(run.rng_state, first, end)
    run.trial[axis, item] = run.state[axis, data.link_end[link]] - data.links[axis, link]
    return 1


@inner_kernel
def _turn(data: SubproblemData, run: RunArrays, item: int) -> int:
    """Make a quarter turn. Along each axis the item keeps its low edge, its centre or its high edge."""
    if not data.turnable[item]:
        return 0
    trial = run.trial
    exchange_extents(trial, item)
    for axis in range(2):
        trial[axis, item] += _random_edge(run.rng_state) * (run.state[HALF + axis, item] - trial[HALF + axis, item])
    return 1


@inner_kernel
def _mirror_cell(data: SubproblemData, cell: int) -> int:
    """List the cell as changed, if it has machines here. `complete_trial` then mirrors them."""
    return 1 if data.ranges[cell, FIRST_MACHINE] < data.ranges[cell, END_MACHINE] else 0


@inner_kernel
def _place_beside(data: SubproblemData, run: RunArrays, item: int, axis: int) -> int:
    """Put the item against one side of a sibling or a zone. Beside a sibling, an edge or the centre lines up too."""
    state = run.state
    trial = run.trial
    rng_state = run.rng_state
    partner = _nearby_sibling(data, run, item)
    first_zone = data.ranges[item, FIRST_ZONE]
    end_zone = data.ranges[item, END_ZONE]
    beside_zone = first_zone < end_zone and uniform(rng_state) < _BESIDE_ZONE_CHANCE
    if beside_zone:
        partner = _random_index(rng_state, first_zone, end_zone)
    if partner == item:
        return 0
    if data.turnable[item] and uniform(rng_state) < _BESIDE_TURN_CHANCE:
        exchange_extents(trial, item)
    side = 1.0 if uniform(rng_state) < 0.5 else -1.0
    trial[axis, item] = state[axis, partner] + side * (state[HALF + axis, partner] + trial[HALF + axis, item])
    if not beside_zone:
        across = 1 - axis
        flush = state[HALF + across, partner] - trial[HALF + across, item]
        trial[across, item] = state[across, partner] + _random_edge(rng_state) * flush
    return 1


@inner_kernel
def _swap(data: SubproblemData, run: RunArrays, item: int) -> int:
    """Exchange the item with a sibling. Each takes over an edge or the centre of the other, along each axis."""
    state = run.state
    trial = run.trial
    partner = _nearby_sibling(data, run, item)
    if partner == item or not data.free[partner]:
        return 0
    run.changed[1] = partner
    crosswise = (state[HALF_X, item] - state[HALF_Y, item]) * (state[HALF_X, partner] - state[HALF_Y, partner]) < 0
    turn_chance = _CROSSWISE_TURN_CHANCE if crosswise else _PARALLEL_TURN_CHANCE
    for node in (item, partner):
        if data.turnable[node] and uniform(run.rng_state) < turn_chance:
            exchange_extents(trial, node)
    distance = _centre_distance(state, item, partner)
    for axis in range(2):
        offset = state[axis, partner] - state[axis, item]
        spacing = abs(offset) / (state[HALF + axis, item] + state[HALF + axis, partner])
        if _TOUCHING_FROM < spacing < _TOUCHING_UP_TO and distance < _IN_LINE * abs(offset):
            # Neighbours keep their outer edges, so that together they take up the same stretch as before.
            partner_edge = 1.0 if offset > 0 else -1.0
            item_edge = -partner_edge
        else:
            partner_edge = _random_edge(run.rng_state)
            item_edge = partner_edge
        item_play = state[HALF + axis, partner] - trial[HALF + axis, item]
        partner_play = state[HALF + axis, item] - trial[HALF + axis, partner]
        trial[axis, item] = state[axis, partner] + partner_edge * item_play
        trial[axis, partner] = state[axis, item] + item_edge * partner_play
    return 2


@inner_kernel
def _insert(data: SubproblemData, run: RunArrays, item: int) -> int:
    """Take the item out of its row and insert it beyond a sibling. The items that it passes close up behind it."""
    state = run.state
    partner = _nearby_sibling(data, run, item)
    if partner == item or not data.free[partner]:
        return 0
    axis = Y if abs(state[Y, partner] - state[Y, item]) > abs(state[X, partner] - state[X, item]) else X
    across = 1 - axis
    direction = 1.0 if state[axis, partner] > state[axis, item] else -1.0
    partner_ahead = direction * (state[axis, partner] - state[axis, item])
    count = 1
    farthest_edge = 0.0
    for other in range(data.ranges[item, FIRST_SIBLING], data.ranges[item, END_SIBLING]):
        ahead = direction * (state[axis, other] - state[axis, item])
        aside = abs(state[across, other] - state[across, item])
        in_lane = aside < _LANE_WIDTH * (state[HALF + across, other] + state[HALF + across, item])
        if in_lane and 0 < ahead <= partner_ahead and data.free[other]:
            run.trial[axis, other] -= direction * 2 * state[HALF + axis, item]
            farthest_edge = max(farthest_edge, ahead + state[HALF + axis, other])
            run.changed[count] = other
            count += 1
    if count == 1:
        return 0
    run.trial[axis, item] += direction * (farthest_edge - state[HALF + axis, item])
    return count


@inner_kernel
def _nearby_sibling(data: SubproblemData, run: RunArrays, item: int) -> int:
    """The nearest of a few random siblings, or the item itself if no other was drawn.

    A move with a near partner is likelier to be accepted.
    """
    first = data.ranges[item, FIRST_SIBLING]
    end = data.ranges[item, END_SIBLING]
    samples = 1 + int(uniform(run.rng_state) * min(_MOST_SAMPLES, (end - first) / _SIBLINGS_PER_SAMPLE))
    nearest = item
    least_distance = 1e300  # fastmath rules out infinity
    for _ in range(samples):
        other = _random_index(run.rng_state, first, end)
        distance = _centre_distance(run.state, item, other)
        if other != item and distance < least_distance:
            nearest = other
            least_distance = distance
    return nearest


@inner_kernel
def _centre_distance(state: Floats, item: int, other: int) -> float:
    return float(abs(state[X, other] - state[X, item]) + abs(state[Y, other] - state[Y, item]))


@inner_kernel
def _random_index(rng_state: Bits, first: int, end: int) -> int:
    return int(first + uniform(rng_state) * (end - first))


@inner_kernel
def _random_edge(rng_state: Bits) -> float:
    """−1 stands for the low edge, 0 for the centre and 1 for the high edge."""
    return int(3 * uniform(rng_state)) - 1.0


@inner_kernel
def exchange_extents(trial: Floats, item: int) -> None:
    """Turn an item by a quarter about its centre."""
    trial[HALF_X, item], trial[HALF_Y, item] = trial[HALF_Y, item], trial[HALF_X, item]
