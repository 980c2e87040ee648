"""Anneal from one resting state of soft blocks to the next: upset a few, and let all settle, ever more firmly."""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel, kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.engines.blocks.kernels.arrays import AREA, Plot, below, partner
from solvers.engines.blocks.kernels.relaxation import Press, relax
from solvers.problem import Floats

NOW, TRIAL, BEST = range(3)
EXCHANGE, JOIN, RESHAPE, MIRROR, CARRY = range(5)
UNKNOWN = 1e30

_ROUNDS = 400  # of one descent, which only a jammed one reaches
_REACH = 0.5, 2.5  # half the side of the square whose blocks move together, in typical sides


class Wander(NamedTuple):
    states: Floats  # (3, state)
    costs: Floats  # (3, stages): the estimates after each stage
    bits: Bits


class Hopping(NamedTuple):
    shares: Floats  # of the moves, summed up
    softness: Floats  # by stage
    enough: Floats  # by stage, for `relax`
    doubt: Floats  # by stage: how much dearer a trial may look than is acceptable, and still go on


@inner_kernel
def _upset(site: Plot, press: Press, state: Floats, plan: Hopping, bits: Bits) -> None:
    blocks = len(site.shape)
    draw = uniform(bits)
    kind = 0
    while draw > plan.shares[kind]:
        kind += 1
    a = below(bits, blocks)
    axis = below(bits, 2)
    b = partner(site, a, bits)
    x = state[a]
    y = state[blocks + a]
    stretch = 2 * blocks
    if kind == EXCHANGE:
        if b < blocks and axis:
            b = partner(site, b, bits)
        if b >= blocks or b == a or uniform(bits) < 0.5:
            b = below(bits, blocks)
        ratio = math.sqrt(site.shape[a, AREA] / site.shape[b, AREA])
        state[a], state[blocks + a], state[b], state[blocks + b] = state[b], state[blocks + b], x, y
        state[stretch + a], state[stretch + b] = state[stretch + b] * ratio, state[stretch + a] / ratio
        return
    if kind == RESHAPE:
        state[stretch + a] = (2 * uniform(bits) - 1) * math.sqrt(site.shape[a, AREA]) - state[stretch + a] / 2
        state[axis * blocks + a] += 2 * uniform(bits) - 1
        return
    to_x, to_y = (state[b], state[blocks + b]) if b < blocks else (press.body[0, b], press.body[1, b])
    to_x = to_x + 2 * uniform(bits) - 1
    to_y = to_y + 2 * uniform(bits) - 1
    if kind == JOIN:
        state[a] = to_x
        state[blocks + a] = to_y
        state[stretch + a] = (2 * uniform(bits) - 1) * math.sqrt(site.shape[a, AREA])
        return
    reach_x = _REACH[0] + (_REACH[1] - _REACH[0]) * uniform(bits)
    reach_y = _REACH[0] + (_REACH[1] - _REACH[0]) * uniform(bits)
    mid_x = (x + to_x) / 2
    mid_y = (y + to_y) / 2
    way = 1 + below(bits, 7)
    for c in range(blocks):
        dx = state[c] - mid_x
        dy = state[blocks + c] - mid_y
        if abs(dx) < reach_x and abs(dy) < reach_y:
            if kind == CARRY:
                dx = dx + to_x - x
                dy = dy + to_y - y
            else:
                dx = -dx if way & 1 else dx
                dy = -dy if way & 2 else dy
                if way & 4:
                    dx, dy, state[stretch + c] = dy, dx, -state[stretch + c]
            state[c] = mid_x + dx
            state[blocks + c] = mid_y + dy


@inner_kernel
def _copy(table: Floats, source: int, target: int) -> None:
    for index in range(table.shape[1]):
        table[target, index] = table[source, index]


@kernel
def hop(site: Plot, press: Press, walk: Wander, plan: Hopping, temperature: float, hops: int) -> None:
    """While the present cost is UNKNOWN, a hop only lets the state settle."""
    states = walk.states
    costs = walk.costs
    last = len(plan.softness) - 1
    for _ in range(hops):
        _copy(states, NOW, TRIAL)
        if costs[NOW, last] < UNKNOWN:
            _upset(site, press, states[TRIAL], plan, walk.bits)
        allowed = -temperature * math.log(1 - uniform(walk.bits))
        for stage in range(last + 1):
            costs[TRIAL, stage] = relax(site, press, states[TRIAL], plan.softness[stage], plan.enough[stage], _ROUNDS)
            # A state that only fits while it is soft must not bar those that are dearer, but do fit.
            if costs[TRIAL, stage] > max(costs[NOW, stage], costs[NOW, last]) + allowed + plan.doubt[stage]:
                break
        else:
            _copy(states, TRIAL, NOW)
            _copy(costs, TRIAL, NOW)
            if costs[NOW, last] < costs[BEST, last]:
                _copy(states, NOW, BEST)
                _copy(costs, NOW, BEST)
