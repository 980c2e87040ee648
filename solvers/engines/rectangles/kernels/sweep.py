"""The inner loop of `anneal`: Metropolis moves in which overlap is allowed, at a price."""

import math
from typing import NamedTuple

from solvers.compiling.jit import hot_kernel, kernel
from solvers.compiling.random_numbers import uniform
from solvers.engines.rectangles.kernels.arrays import HALF, MACHINES, SIBLINGS, ZONES, Frame, link_change, overlap
from solvers.engines.rectangles.kernels.moves import REFRAME, SWAP, Walk, carry, confine, propose
from solvers.problem import Floats, Ints

_REACH = 8  # a shift's longest step, in those that cost the temperature: the typical one is then often accepted
_MOST_SURCHARGE = 1e4  # dearer than any link can pay for, yet soon unwound


class Cooling(NamedTuple):
    """Temperature and prices change geometrically from the first value to the second as a run goes from 0 to 1."""

    picks: Ints  # (2, n): items, and the move to try with each
    heat: Floats  # by item: the energy that a temperature of 1 stands for
    pull: Floats  # by node: the force of its links, which a price of 1 stands for
    temperature: tuple[float, float]
    price: tuple[float, float]
    tolerated: tuple[float, float]  # the overlap, as a share of its size, above which an item's own price rises
    surcharge: Floats  # by node
    stride: int  # moves between changes of temperature and price
    rise: float  # the factor of one change of a surcharge


@kernel
def sweep(frame: Frame, walk: Walk, cooling: Cooling, begin: float, end: float, moves: int) -> None:
    """Make so many moves while the run goes from `begin` to `end`."""
    state, trial, moved, changed, price, bits = walk
    picks = cooling.picks
    heat = cooling.heat
    pull = cooling.pull
    spans = frame.spans
    temperature = 0.0
    until_prices = 0
    for number in range(moves):
        until_prices -= 1
        if until_prices < 0:
            until_prices = cooling.stride
            at = begin + (end - begin) * number / moves
            temperature = _between(cooling.temperature, at)
            _set_prices(frame, walk, cooling, _between(cooling.price, at), _between(cooling.tolerated, at))
        pick = int(uniform(bits) * picks.shape[1])
        i = picks[0, pick]
        move = picks[1, pick]
        energy = temperature * heat[i]
        leaders = count = propose(frame, walk, move, i, _REACH * energy / pull[i])
        if count == 0:
            continue
        allowed = True
        rigid = move != REFRAME
        for position in range(leaders):
            k = changed[position]
            allowed &= confine(frame, trial, k)
            if spans[k, MACHINES] < spans[k, MACHINES + 1]:
                expected = count + spans[k, MACHINES + 1] - spans[k, MACHINES]
                count = carry(frame, walk, move, k, count)
                rigid &= count == expected and trial[HALF, k] == state[HALF, k]
        for position in range(leaders, count):
            allowed &= confine(frame, trial, changed[position])

        if allowed:
            for position in range(count):
                moved[changed[position]] = 1.0
            # The most that the move may cost is drawn first, so that the sums can stop once it is exceeded.
            budget = -energy * math.log(1.0 - uniform(bits))
            for position in range(count):
                budget -= link_change(frame, state, trial, moved, changed[position])
            j = changed[1]
            twins = move == SWAP and count == 2 and _exchanged(state, trial, i, j)
            for sign in range(0 if twins else 2):
                for position in range(count):
                    if sign and budget < 0:
                        break
                    for span in range(ZONES if position >= leaders and rigid else SIBLINGS, ZONES + 1, 2):
                        amount = overlap(frame, trial if sign else state, price, moved, changed[position], span)
                        budget += -amount if sign else amount
            allowed = budget >= 0

        source, target = (trial, state) if allowed else (state, trial)
        for position in range(count):
            k = changed[position]
            moved[k] = 0.0
            for row in range(4):
                target[row, k] = source[row, k]


@hot_kernel
def _exchanged(state: Floats, trial: Floats, i: int, j: int) -> bool:
    """Whether two items have taken exactly each other's rectangles, which leaves every overlap as it was."""
    same = True
    for row in range(4):
        same &= (trial[row, i] == state[row, j]) & (trial[row, j] == state[row, i])
    return same


@kernel
def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * math.exp(share * math.log(ends[1] / ends[0]))


@kernel
def _set_prices(frame: Frame, walk: Walk, cooling: Cooling, level: float, tolerated: float) -> None:
    """An item that is squeezed too hard gets dearer to overlap, so the price finds the local pressure by itself."""
    state = walk.state
    price = walk.price
    surcharge = cooling.surcharge
    rise = cooling.rise
    for i in range(len(frame.spans)):
        squeeze = 0.0
        for span in range(SIBLINGS, ZONES + 1, 2):
            squeeze += overlap(frame, state, price, walk.moved, i, span)
        too_much = squeeze > 2 * price[i] * tolerated * (state[HALF, i] + state[HALF + 1, i])
        surcharge[i] = min(_MOST_SURCHARGE, surcharge[i] * rise) if too_much else max(1.0, surcharge[i] / rise)
    for i in range(len(price)):
        price[i] = level * cooling.pull[i] * surcharge[i]
