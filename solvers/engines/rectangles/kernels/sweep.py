"""The inner loop of the rectangles engine: simulated annealing in which items may overlap, at a penalty.

The energy is the cost of the links plus the penalties for overlaps. Walls are never crossed. Each item has its own
temperature and its own penalty weight, so that items with heavy and with light links anneal in the same run.
"""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel, kernel
from solvers.compiling.random_numbers import uniform
from solvers.engines.rectangles.kernels.arrays import HALF_X, HALF_Y, STATE_ROWS, RunArrays, SubproblemData
from solvers.engines.rectangles.kernels.energy import SIBLINGS, ZONES, link_cost_change, overlap_penalty
from solvers.engines.rectangles.kernels.moves import Move, propose
from solvers.engines.rectangles.kernels.trial import complete_trial
from solvers.problem import Floats, Ints

_MAX_STEP = 8
"""A shift's longest step, in steps that cost as much as the temperature. A typical shift is then often accepted."""
_MAX_PENALTY_FACTOR = 1e4
"""At this factor no link can pay for an overlap, yet the factor soon falls again once the overlap has gone."""


class Candidates(NamedTuple):
    """The pairs of an item and a move from which each trial draws one. A pair that is repeated is drawn more often."""

    item: Ints
    """(pairs,): the node of a free item."""
    move: Ints
    """(pairs,): a `Move`."""


class Cooling(NamedTuple):
    """A schedule in the kernel's terms. Each pair holds the values at the start and at the end of the run."""

    temperature_scale: Floats
    """(items,): the item's temperature, in units of cost, when the schedule's is 1."""
    pull: Floats
    """(nodes,): the force of the node's links, which is its penalty weight when the schedule's is 1."""
    temperature: tuple[float, float]
    penalty_weight: tuple[float, float]
    tolerated_overlap: tuple[float, float]
    """The overlap, as a share of an item's size, above which its penalty factor rises."""
    update_interval: int
    """The number of moves between updates of the temperature and the penalty weights."""
    factor_step: float
    """An update multiplies or divides each item's penalty factor by this."""


@kernel
def sweep(
    data: SubproblemData, run: RunArrays, candidates: Candidates, cooling: Cooling, begin: float, end: float, moves: int
) -> None:
    """Make so many Metropolis moves, while the run goes from the share `begin` of its schedule to the share `end`.

    Between moves, `run.trial` equals `run.state`, and `run.is_changed` is all zero.
    """
    temperature = 0.0
    next_update = 0
    for number in range(moves):
        if number == next_update:
            next_update += cooling.update_interval + 1
            share = begin + (end - begin) * number / moves
            temperature = _interpolate(cooling.temperature, share)
            _update_penalty_weights(data, run, cooling, share)

        drawn = int(uniform(run.rng_state) * len(candidates.item))
        item = candidates.item[drawn]
        move = candidates.move[drawn]
        item_temperature = temperature * cooling.temperature_scale[item]
        proposed = propose(data, run, move, item, _MAX_STEP * item_temperature / cooling.pull[item])
        if proposed == 0:
            continue
        count, fits, rigid = complete_trial(data, run, move, proposed)

        accepted = False
        if fits:
            # The acceptance threshold is drawn first, so that the evaluation can stop as soon as it is exceeded.
            threshold = -item_temperature * math.log(1.0 - uniform(run.rng_state))
            first_rigid = proposed if rigid else count
            accepted = _is_within_threshold(data, run, move, count, first_rigid, threshold)
        if accepted:
            _copy_changed(run, count, run.trial, run.state)
        else:
            _copy_changed(run, count, run.state, run.trial)


@inner_kernel
def _is_within_threshold(
    data: SubproblemData, run: RunArrays, move: int, count: int, first_rigid: int, threshold: float
) -> bool:
    """Whether the trial raises the energy by no more than the threshold.

    The trial changes the first `count` items of `run.changed`. Those from `first_rigid` on are machines that have
    moved rigidly with their cell, so only their overlaps with zones can have changed.
    """
    changed = run.changed
    for position in range(count):
        run.is_changed[changed[position]] = 1.0
    slack = threshold
    for position in range(count):
        slack -= link_cost_change(data, run.state, run.trial, run.is_changed, changed[position])
    if move == Move.SWAP and count == 2 and _have_exchanged_rectangles(run, changed[0], changed[1]):
        return slack >= 0

    # The old penalties come first. After them the slack can only fall, so a negative one is final.
    for position in range(count):
        if position < first_rigid:
            slack += overlap_penalty(data, run, run.state, changed[position], SIBLINGS)
        slack += overlap_penalty(data, run, run.state, changed[position], ZONES)
    for position in range(count):
        if slack < 0:
            return False
        if position < first_rigid:
            slack -= overlap_penalty(data, run, run.trial, changed[position], SIBLINGS)
        slack -= overlap_penalty(data, run, run.trial, changed[position], ZONES)
    return slack >= 0


@inner_kernel
def _have_exchanged_rectangles(run: RunArrays, item: int, other: int) -> bool:
    """Whether two items have taken exactly each other's rectangles, which leaves every overlap as it was."""
    same = True
    for row in range(STATE_ROWS):
        same &= run.trial[row, item] == run.state[row, other]
        same &= run.trial[row, other] == run.state[row, item]
    return same


@inner_kernel
def _copy_changed(run: RunArrays, count: int, source: Floats, target: Floats) -> None:
    """End a trial by making the two states equal again."""
    for position in range(count):
        item = run.changed[position]
        run.is_changed[item] = 0.0
        for row in range(STATE_ROWS):
            target[row, item] = source[row, item]


@kernel
def _interpolate(ends: tuple[float, float], share: float) -> float:
    """Interpolate geometrically between the values at the start and at the end of the run."""
    first, last = ends
    return first * math.exp(share * math.log(last / first))


@kernel
def _update_penalty_weights(data: SubproblemData, run: RunArrays, cooling: Cooling, share: float) -> None:
    """Raise the penalty factor of each item that overlaps more than is tolerated, and lower that of the others.

    The weights thus find the pressure in each part of the room by themselves.
    """
    state = run.state
    factor = run.penalty_factor
    tolerated = _interpolate(cooling.tolerated_overlap, share)
    for item in range(len(data.ranges)):
        penalty = overlap_penalty(data, run, state, item, SIBLINGS) + overlap_penalty(data, run, state, item, ZONES)
        size = state[HALF_X, item] + state[HALF_Y, item]
        # The limit is the penalty for the tolerated overlap with a node of the same weight.
        if penalty > 2 * run.penalty_weight[item] * tolerated * size:
            factor[item] = min(_MAX_PENALTY_FACTOR, factor[item] * cooling.factor_step)
        else:
            factor[item] = max(1.0, factor[item] / cooling.factor_step)
    scheduled_weight = _interpolate(cooling.penalty_weight, share)
    for node in range(len(factor)):
        run.penalty_weight[node] = scheduled_weight * cooling.pull[node] * factor[node]
