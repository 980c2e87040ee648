"""The moves. Each wishes new places for some nodes, lists them in the trial, and returns how many they are."""

from solvers import pose
from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    DROPOFF,
    EPSILON,
    FEET,
    FOOTPRINT,
    KEEPS_AREA,
    NONE,
    PICKUP,
    POSITION,
    ROW_LENGTH,
    Stage,
    Tally,
    Trial,
)
from solvers.engines.routed.kernels.masks import WORD, lowest_bit, meeting
from solvers.engines.routed.kernels.resizing import reshaped

SHIFT, SNAP, ALIGN, TURN, BESIDE, SWAP, INSERT, EXCHANGE, MIRROR, REFRAME, RESHAPE = range(11)
ALONE, SHOVE, LANE, FLANK = range(4)
"""Who follows a move: nobody, those that it runs into, the lane on one side of it, or all on one side of it."""

_BOLDEST_RESHAPE = 3.0  # the factor on a length, which lets a slender item stand across in one step
_MOST_SHOVED = 24  # a longer chain is hardly ever accepted


@inner_kernel
def propose(stage: Stage, tally: Tally, trial: Trial, move: int, follow: int, i: int, reach: float) -> int:
    at = tally.at
    bits = trial.bits
    turn = tally.turn[i]
    axis = _below(bits, 2)
    count = _list(trial, 0, i, at[i, POSITION], at[i, POSITION + 1], turn)
    if move <= ALIGN or move == REFRAME:
        step = _step(stage, tally, trial, move, i, axis, reach)
        trial.wish[i, axis] += step
        if move == SHIFT and follow == ALONE and uniform(bits) < 0.3:
            trial.wish[i, 1 - axis] += stage.grain * round(reach * (uniform(bits) - 0.5) / stage.grain)
        if abs(step) < EPSILON:
            count = 0
        elif follow >= LANE:
            count = _with_side(stage, tally, trial, i, axis, step, follow == LANE)
    elif move == TURN:
        new = (turn + 1 + _below(bits, 3)) % 4
        _take_place(stage, tally, trial, i, new, i, _below(bits, 3))
    elif move == RESHAPE:
        count = _reshape(stage, tally, trial, i)
    elif move != MIRROR:
        j = _partner(stage, tally, trial, i, move in (BESIDE, INSERT))
        if j == i or not (stage.free[j] or move == BESIDE):
            count = 0
        elif move == BESIDE:
            _beside(stage, tally, trial, i, j, axis)
        else:
            count = _trade(stage, tally, trial, move, i, j, axis)
    if follow == SHOVE:
        count = _shove(stage, tally, trial, count, axis)
    for place in range(count):
        k = trial.nodes[place]
        if stage.kin[k, 2] < stage.kin[k, 3]:
            flips = 1 + _below(bits, 3) if move == MIRROR else 0
            if TURN <= move <= EXCHANGE and (k == i or move == SWAP):
                flips = _below(bits, 4)
            count = _carry(stage, tally, trial, count, k, flips, move == REFRAME)
    return count


@inner_kernel
def _reshape(stage: Stage, tally: Tally, trial: Trial, i: int) -> int:
    """Other proportions, mostly near the present ones. On each axis an edge or the centre stays."""
    share = 2 * uniform(trial.bits) - 1
    half_length, half_width = reshaped(stage, i, _BOLDEST_RESHAPE ** (share * abs(share)))
    if stage.sizing[i] != KEEPS_AREA or half_length == 0:
        return 0
    trial.wish[i, 3] = half_length
    trial.wish[i, 4] = half_width
    for axis in range(2):
        half = half_width if (axis + tally.turn[i]) % 2 else half_length
        trial.wish[i, axis] += (_below(trial.bits, 3) - 1) * (
            half - stage.shape[i, tally.turn[i], FOOTPRINT + 2 + axis]
        )
    return 1


@inner_kernel
def _below(bits: Bits, count: int) -> int:
    return int(uniform(bits) * count)


@inner_kernel
def _list(trial: Trial, count: int, i: int, x: float, y: float, turn: int) -> int:
    trial.nodes[count] = i
    trial.moved[i] = 1.0
    trial.wish[i, 0] = x
    trial.wish[i, 1] = y
    trial.wish[i, 2] = turn
    return count + 1


@inner_kernel
def _step(stage: Stage, tally: Tally, trial: Trial, move: int, i: int, axis: int, reach: float) -> float:
    """How far to go along the axis: at random, until something touches, or until a leg is straight."""
    at = tally.at
    bits = trial.bits
    if move == ALIGN:
        if stage.first[i] == stage.first[i + 1]:
            return 0.0
        entry = stage.first[i] + _below(bits, stage.first[i + 1] - stage.first[i])
        return float(tally.flat[stage.ends[entry, 1] + axis] - tally.flat[stage.ends[entry, 0] + axis])
    if move != SNAP:
        share = 2 * uniform(bits) - 1
        return float(stage.grain * (int(reach * share * share / stage.grain) + 1) * (1 if share > 0 else -1))
    j = _neighbour(stage, tally, trial, i, reach * uniform(bits) + stage.grain)
    if j == NONE:
        return 0.0
    own = axis + 2 * (at[j, POSITION + axis] > at[i, POSITION + axis])
    facing = own ^ 2
    point = (PICKUP if uniform(bits) < 0.5 else DROPOFF) + axis
    how = _below(bits, 8)
    if how < 3 or at[j, BARRIER] > at[j, BARRIER + 2]:
        return float(at[j, FOOTPRINT + facing] - at[i, FOOTPRINT + own])
    if how < 5:  # just room for the cart between them
        return float(at[j, BARRIER + facing] - at[i, BARRIER + own])
    if how == 5:
        return float(
            at[j, BARRIER + facing] - at[i, point] if uniform(bits) < 0.5 else at[j, point] - at[i, BARRIER + own]
        )
    edge = (FOOTPRINT if how == 6 else BARRIER) + axis + 2 * _below(bits, 2)
    return float(at[j, edge] - at[i, edge])


@inner_kernel
def _neighbour(stage: Stage, tally: Tally, trial: Trial, i: int, margin: float) -> int:
    """One of the boxes nearby that it could clash with, or NONE."""
    at = tally.at
    seen = 0
    draw = uniform(trial.bits)
    left = at[i, FOOTPRINT] - margin
    bottom = at[i, FOOTPRINT + 1] - margin
    for word in range(tally.boxes.shape[1] // WORD):
        near = meeting(tally.boxes, 4, word, left, bottom, at[i, FOOTPRINT + 2] + margin, at[i, FOOTPRINT + 3] + margin)
        while near:
            bit = lowest_bit(near)
            near ^= 1 << bit
            if stage.rivals[i, WORD * word + bit]:
                trial.pairs[seen, 0] = WORD * word + bit
                seen += 1
    return int(trial.pairs[int(draw * seen), 0]) if seen else NONE


@inner_kernel
def _partner(stage: Stage, tally: Tally, trial: Trial, i: int, linked: bool) -> int:
    """Another node of its room: one that it has a leg to, or the nearest of a few. Itself if the draw fails."""
    at = tally.at
    bits = trial.bits
    first = stage.kin[i, 0]
    count = stage.kin[i, 1] - stage.kin[i, 0]
    if linked and stage.first[i] < stage.first[i + 1] and uniform(bits) < 0.3:
        j = stage.ends[stage.first[i] + _below(bits, stage.first[i + 1] - stage.first[i]), 1] // ROW_LENGTH
        if j < len(stage.rivals) and stage.rivals[i, j] & FEET:
            return int(j)
    j = i
    least = 1e30
    for _ in range(1 + int(uniform(bits) * min(10.0, count / 5))):
        k = int(stage.listed[first + _below(bits, count)])
        away = abs(at[k, POSITION] - at[i, POSITION]) + abs(at[k, POSITION + 1] - at[i, POSITION + 1])
        if k != i and away < least:
            j = k
            least = away
    return j


@inner_kernel
def _allowed(stage: Stage, tally: Tally, i: int, turn: int) -> int:
    """This turn if the node may take it, or else its present one."""
    return turn if stage.limit[i, turn, 0] <= stage.limit[i, turn, 2] + EPSILON else int(tally.turn[i])


@inner_kernel
def _take_place(stage: Stage, tally: Tally, trial: Trial, i: int, turn: int, j: int, how: int) -> None:
    """Wish node i, with this turn, where j is: at its stand (0), its centre (1), or flush with some of its edges."""
    for axis in range(2):
        column = (PICKUP if how == 0 else POSITION) + axis
        edge = _below(trial.bits, 3)
        if how == 2 and edge < 2:
            column = FOOTPRINT + axis + 2 * edge
        trial.wish[i, axis] = tally.at[j, column] - stage.shape[i, turn, column]
    trial.wish[i, 2] = turn


@inner_kernel
def _beside(stage: Stage, tally: Tally, trial: Trial, i: int, j: int, axis: int) -> None:
    """Next to node j: in a row with it, facing it, or anyhow. They touch, or leave room for the cart."""
    at = tally.at
    bits = trial.bits
    draw = uniform(trial.bits)
    turn = _allowed(
        stage, tally, i, tally.turn[j] if draw < 0.35 else tally.turn[j] ^ 2 if draw < 0.6 else _below(bits, 4)
    )
    _take_place(stage, tally, trial, i, turn, j, 2 * _below(bits, 2))
    own = axis + 2 * _below(bits, 2)
    place = at[j, FOOTPRINT + (own ^ 2)] - stage.shape[i, turn, FOOTPRINT + own]
    if uniform(bits) < 0.4:
        passable = at[j, BARRIER + (own ^ 2)] - stage.shape[i, turn, BARRIER + own]
        place = max(place, passable) if own < 2 else min(place, passable)
    trial.wish[i, axis] = place


@inner_kernel
def _trade(stage: Stage, tally: Tally, trial: Trial, move: int, i: int, j: int, axis: int) -> int:
    """SWAP two nodes. Or EXCHANGE them, or INSERT one next to the other, while their lanes close up and give way."""
    at = tally.at
    bits = trial.bits
    wish = trial.wish
    count = 1
    how = _below(bits, 3)
    anyhow = move == SWAP and uniform(bits) < 0.25
    if move != INSERT:
        count = _list(trial, 1, j, 0.0, 0.0, 0)
    for place in range(count):
        own, other = (i, j) if place == 0 else (j, i)
        turn = _allowed(stage, tally, own, _below(bits, 4) if anyhow else tally.turn[other])
        _take_place(stage, tally, trial, own, turn, other, how)
    if move == SWAP:
        return count
    if uniform(bits) < 0.8:
        axis = tally.turn[j] % 2  # along its front
    # Each lane grows by so much at a cut. What is before the cuts stays, or what is after them.
    stays = _below(bits, 2)
    cut_i = at[i, POSITION + axis]
    growth_i = at[i, FOOTPRINT + axis] - at[i, FOOTPRINT + axis + 2]
    cut_j = at[j, FOOTPRINT + axis + 2 * _below(bits, 2)]
    growth_j = 2 * stage.shape[i, int(wish[i, 2]), FOOTPRINT + axis + 2]
    if move == EXCHANGE:
        cut_j = at[j, POSITION + axis]
        growth_j = growth_j + at[j, FOOTPRINT + axis] - at[j, FOOTPRINT + axis + 2]
        growth_i += 2 * stage.shape[j, int(wish[j, 2]), FOOTPRINT + axis + 2]
    shared = _in_lane(tally, i, j, axis)
    wish[i, axis] = cut_j + (0.5 - stays) * growth_j + shared * growth_i * ((cut_j > cut_i) - stays)
    if move == EXCHANGE:
        wish[j, axis] = cut_i + (0.5 - stays) * growth_i + shared * growth_j * ((cut_i > cut_j) - stays)
    for entry in range(stage.kin[i, 0], stage.kin[i, 1]):
        k = stage.listed[entry]
        step = _in_lane(tally, i, k, axis) * growth_i * ((at[k, POSITION + axis] > cut_i) - stays)
        step += _in_lane(tally, j, k, axis) * growth_j * ((at[k, POSITION + axis] > cut_j) - stays)
        if abs(step) > EPSILON and not trial.moved[k]:
            count = _list(trial, count, k, at[k, POSITION], at[k, POSITION + 1], tally.turn[k])
            wish[k, axis] += step
    return count


@inner_kernel
def _in_lane(tally: Tally, i: int, k: int, axis: int) -> bool:
    """Whether two nodes would meet squarely if one went along the axis."""
    at = tally.at
    across = FOOTPRINT + 1 - axis
    shared = min(at[i, across + 2], at[k, across + 2]) - max(at[i, across], at[k, across])
    return bool(shared > 0.4 * min(at[i, across + 2] - at[i, across], at[k, across + 2] - at[k, across]))


@inner_kernel
def _with_side(stage: Stage, tally: Tally, trial: Trial, i: int, axis: int, step: float, lane: bool) -> int:
    """The nodes on one side of node i take the same step: all of them or, as often, those up to some other node."""
    at = tally.at
    count = 1
    side = 1 - 2 * _below(trial.bits, 2)
    last = _partner(stage, tally, trial, i, False)
    farthest = abs(at[last, POSITION + axis] - at[i, POSITION + axis]) if uniform(trial.bits) < 0.5 else 1e30
    for entry in range(stage.kin[i, 0], stage.kin[i, 1]):
        k = stage.listed[entry]
        ahead = side * (at[k, POSITION + axis] - at[i, POSITION + axis])
        if k != i and 0 <= ahead <= farthest and (not lane or _in_lane(tally, i, k, axis)):
            count = _list(trial, count, k, at[k, POSITION], at[k, POSITION + 1], tally.turn[k])
            trial.wish[k, axis] += step
    return count


@inner_kernel
def _shove(stage: Stage, tally: Tally, trial: Trial, count: int, axis: int) -> int:
    """Push the free nodes that the listed ones run into out of the way along the axis, and so on."""
    at = tally.at
    wish = trial.wish
    place = 0
    while place < count < _MOST_SHOVED:
        i = trial.nodes[place]
        half_x = stage.shape[i, int(wish[i, 2]), FOOTPRINT + 2]
        half_y = stage.shape[i, int(wish[i, 2]), FOOTPRINT + 3]
        left = wish[i, 0] - half_x + EPSILON
        right = wish[i, 0] + half_x - EPSILON
        bottom = wish[i, 1] - half_y + EPSILON
        top = wish[i, 1] + half_y - EPSILON
        for word in range(tally.boxes.shape[1] // WORD):
            near = meeting(tally.boxes, 4, word, left, bottom, right, top)
            while near:
                bit = lowest_bit(near)
                near ^= 1 << bit
                k = WORD * word + bit
                hit = (
                    at[k, FOOTPRINT] < right
                    and at[k, FOOTPRINT + 1] < top
                    and at[k, FOOTPRINT + 2] > left
                    and at[k, FOOTPRINT + 3] > bottom
                )
                if hit and stage.free[k] and stage.rivals[i, k] & FEET and not trial.moved[k]:
                    count = _list(trial, count, k, at[k, POSITION], at[k, POSITION + 1], tally.turn[k])
                    apart = (half_y if axis else half_x) + at[k, FOOTPRINT + axis + 2] - at[k, POSITION + axis]
                    wish[k, axis] = wish[i, axis] + (apart if at[k, POSITION + axis] > wish[i, axis] else -apart)
        place += 1
    return count


@inner_kernel
def _carry(stage: Stage, tally: Tally, trial: Trial, count: int, cell: int, flips: int, stay: bool) -> int:
    """A cell's machines go and turn with it, and are mirrored along x (1), y (2) or both. Or else they `stay`."""
    at = tally.at
    wish = trial.wish
    turn = int(wish[cell, 2])
    for axis in range(2):
        wish[cell, axis] = min(max(wish[cell, axis], stage.limit[cell, turn, axis]), stage.limit[cell, turn, axis + 2])
    quarters = (turn - tally.turn[cell]) % 4
    for entry in range(stage.kin[cell, 2], stage.kin[cell, 3]):
        k = stage.listed[entry]
        dx, dy = pose.turn(at[k, POSITION] - at[cell, POSITION], at[k, POSITION + 1] - at[cell, POSITION + 1], quarters)
        facing = (tally.turn[k] + quarters) % 4
        # A machine is never mirrored. It is turned so that its front faces the mirrored way.
        facing = _allowed(stage, tally, k, facing ^ 2 if flips & (1 if facing % 2 else 2) else facing)
        x = wish[cell, 0] + (-dx if flips & 1 else dx)
        y = wish[cell, 1] + (-dy if flips & 2 else dy)
        count = _list(trial, count, k, at[k, POSITION] if stay else x, at[k, POSITION + 1] if stay else y, facing)
    return count
