"""The moves of `anneal`. Each changes a trial state, and lists the items that it moved."""

from typing import NamedTuple

from solvers.compiling.jit import hot_kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.engines.rectangles.kernels.arrays import HALF, LINKS, MACHINES, SIBLINGS, ZONES, Frame, Indices, X, Y
from solvers.problem import Floats, Ints

SHIFT, BESIDE, SWAP, TURN, RUN, ALIGN, MIRROR, REFRAME = range(8)

_DIAGONAL = 0.3  # the chance that a shift goes along both axes; among touching items most of those collide
# a partner is the nearest of a few, so it is as near in a large room
_MOST_LOOKS = 8.0
_SIBLINGS_A_LOOK = 6
# chances; a zone has no links, and a turn seldom fits the same gap
_BESIDE_ZONE = 0.1
_BESIDE_TURNED = 0.3
# chances in a swap: items that lie crosswise fit each other's gaps turned
_TURN_CROSSWISE = 0.8
_TURN_PARALLEL = 0.1
# neighbours, loosely, as they overlap: gap ÷ half sizes, and distance ÷ gap
_TOUCHING = (0.7, 1.3)
_IN_LINE = 1.7
_LANE = 0.6  # of two half widths: an item further off the line only grazes the runner
_FLIP = 0.6  # the chance that a cell which leaps is mirrored too, as its partners then lie on other sides


class Walk(NamedTuple):
    """One chain's own arrays."""

    state: Floats  # (4, nodes)
    trial: Floats  # equal to the state between moves
    moved: Floats  # 1 for the nodes that the trial has changed
    changed: Ints  # those nodes, as a list
    price: Floats  # of overlapping each node
    bits: Bits  # the random number generator's state


@hot_kernel
def _from_span(bits: Bits, spans: Indices, i: int, span: int) -> int:
    return int(spans[i, span] + uniform(bits) * (spans[i, span + 1] - spans[i, span]))


@hot_kernel
def _low_middle_or_high(bits: Bits) -> float:
    return int(3 * uniform(bits)) - 1.0


@hot_kernel
def _turn(trial: Floats, i: int) -> None:
    trial[HALF, i], trial[HALF + 1, i] = trial[HALF + 1, i], trial[HALF, i]


@hot_kernel
def propose(frame: Frame, walk: Walk, move: int, i: int, reach: float) -> int:
    """Make a move with item i. Returns how many items it has listed as changed, which may be none."""
    state = walk.state
    trial = walk.trial
    changed = walk.changed
    bits = walk.bits
    spans = frame.spans
    axis = int(2 * uniform(bits))
    across = 1 - axis
    changed[0] = i
    if move in (SHIFT, REFRAME):
        step = 2 * uniform(bits) - 1
        trial[axis, i] += reach * step * abs(step)
        if uniform(bits) < _DIAGONAL:
            trial[across, i] += reach * (uniform(bits) - 0.5)
        return 1
    if move == MIRROR:
        return int(spans[i, MACHINES] < spans[i, MACHINES + 1])
    if move == TURN:
        if not frame.turnable[i]:
            return 0
        _turn(trial, i)
        for each in range(2):
            trial[each, i] += _low_middle_or_high(bits) * (state[HALF + each, i] - trial[HALF + each, i])
        return 1
    if move == ALIGN:
        if spans[i, LINKS] == spans[i, LINKS + 1]:
            return 0
        k = _from_span(bits, spans, i, LINKS)
        trial[axis, i] = state[axis, frame.other[k]] - frame.link[axis, k]
        return 1

    # The other moves need a partner. The nearer of several is likelier to be accepted.
    first = spans[i, SIBLINGS]
    last = spans[i, SIBLINGS + 1]
    j = i
    least = 1e300
    for _ in range(1 + int(uniform(bits) * min(_MOST_LOOKS, (last - first) / _SIBLINGS_A_LOOK))):
        k = _from_span(bits, spans, i, SIBLINGS)
        away = abs(state[X, k] - state[X, i]) + abs(state[Y, k] - state[Y, i])
        if k != i and away < least:
            j = k
            least = away

    if move == BESIDE:
        if spans[i, ZONES] < spans[i, ZONES + 1] and uniform(bits) < _BESIDE_ZONE:
            j = _from_span(bits, spans, i, ZONES)
        elif j == i:
            return 0
        if frame.turnable[i] and uniform(bits) < _BESIDE_TURNED:
            _turn(trial, i)
        side = 1.0 if uniform(bits) < 0.5 else -1.0
        trial[axis, i] = state[axis, j] + side * (state[HALF + axis, j] + trial[HALF + axis, i])
        if j < last:
            flush = state[HALF + across, j] - trial[HALF + across, i]
            trial[across, i] = state[across, j] + _low_middle_or_high(bits) * flush
        return 1

    if j == i or not frame.free[j]:
        return 0
    if move == SWAP:
        changed[1] = j
        crosswise = (state[HALF, i] - state[HALF + 1, i]) * (state[HALF, j] - state[HALF + 1, j]) < 0
        for k in (i, j):
            if frame.turnable[k] and uniform(bits) < (_TURN_CROSSWISE if crosswise else _TURN_PARALLEL):
                _turn(trial, k)
        for each in range(2):
            gap = state[each, j] - state[each, i]
            apart = abs(gap) / (state[HALF + each, i] + state[HALF + each, j])
            if _TOUCHING[0] < apart < _TOUCHING[1] and least < _IN_LINE * abs(gap):
                edge_i, edge_j = (-1.0, 1.0) if gap > 0 else (1.0, -1.0)  # neighbours keep their outer edges
            else:
                edge_i = edge_j = _low_middle_or_high(bits)
            trial[each, i] = state[each, j] + edge_j * (state[HALF + each, j] - trial[HALF + each, i])
            trial[each, j] = state[each, i] + edge_i * (state[HALF + each, i] - trial[HALF + each, j])
        return 2

    # RUN: item i passes the items in its lane as far as j, and they close up behind it.
    axis = int(abs(state[Y, j] - state[Y, i]) > abs(state[X, j] - state[X, i]))
    across = 1 - axis
    way = 1.0 if state[axis, j] > state[axis, i] else -1.0
    count = 1
    farthest = -1e300
    for k in range(first, last):
        ahead = way * (state[axis, k] - state[axis, i])
        in_lane = abs(state[across, k] - state[across, i]) < _LANE * (state[HALF + across, k] + state[HALF + across, i])
        if in_lane and 0 < ahead <= way * (state[axis, j] - state[axis, i]) and frame.free[k]:
            trial[axis, k] -= way * 2 * state[HALF + axis, i]
            farthest = max(farthest, ahead + state[HALF + axis, k])
            changed[count] = k
            count += 1
    if count == 1:
        return 0
    trial[axis, i] += way * (farthest - state[HALF + axis, i])
    return count


@hot_kernel
def confine(frame: Frame, trial: Floats, i: int) -> bool:
    """Bring an item within its walls and its cell. False if it is too large for them."""
    cell = frame.cell[i]
    fits = True
    for axis in range(2):
        low = frame.walls[i, axis]
        high = frame.walls[i, axis + 2]
        if cell >= 0:
            low = trial[axis, cell] - trial[HALF + axis, cell]
            high = trial[axis, cell] + trial[HALF + axis, cell]
        half = trial[HALF + axis, i]
        trial[axis, i] = min(max(trial[axis, i], low + half), high - half)
        fits &= 2 * half <= high - low + frame.touch
    return fits


@hot_kernel
def carry(frame: Frame, walk: Walk, move: int, cell: int, count: int) -> int:
    """Let a changed cell's machines follow it, adding them to the list. Returns the list's new length."""
    state = walk.state
    trial = walk.trial
    turned = trial[HALF, cell] != state[HALF, cell]
    flips = 1 + int(3 * uniform(walk.bits)) if move == MIRROR or (move != SHIFT and uniform(walk.bits) < _FLIP) else 0
    for k in range(frame.spans[cell, MACHINES], frame.spans[cell, MACHINES + 1]):
        if not frame.free[k]:
            continue
        if move != REFRAME:
            for axis in range(2):
                source = 1 - axis if turned else axis
                offset = state[source, k] - state[source, cell]
                trial[axis, k] = trial[axis, cell] + (-offset if flips >> axis & 1 else offset)
            if turned and frame.turnable[k]:
                _turn(trial, k)
        walk.changed[count] = k
        count += 1
    return count
