"""The chapter's annealing at one temperature."""

import math
from typing import NamedTuple

import numpy as np

from solvers.chapter.kernels.operators import move, swap, swap_partner
from solvers.compiling.jit import kernel
from solvers.problem import Bools, Floats, Ints
from solvers.start.kernels.links import Links, cost_change, total_cost
from solvers.start.kernels.room import EPSILON, Room


class Metropolis(NamedTuple):
    """The state that lasts from one call to the next."""

    xy: Floats
    half: Floats
    movable: Ints
    home: Floats  # the real room's bounds: a layout counts only where it fits them
    best: Floats
    best_cost: Floats  # one number; infinite until a layout has counted
    trial: Floats
    unchecked: Bools

    @classmethod
    def starting(cls, room: Room, xy: Floats, half: Floats, home: Floats) -> "Metropolis":
        movable = np.flatnonzero(~room.fixed)
        unchecked = np.zeros(len(xy), np.bool_)
        return cls(xy.copy(), half, movable, home, xy.copy(), np.array([math.inf]), xy.copy(), unchecked)


@kernel
def accepts(change: float, temperature: float, draw: float) -> bool:
    return change <= 0 or draw < math.exp(-change / temperature)


@kernel
def run_trials(
    room: Room, links: Links, chain: Metropolis, temperature: float, trials: int, rng: np.random.Generator
) -> None:
    xy = chain.xy
    half = chain.half
    movable = chain.movable
    trial = chain.trial
    cost = total_cost(links, xy)
    for _ in range(trials):
        _copy(xy, trial)
        i = movable[int(rng.random() * len(movable))]
        if rng.random() < 0.5:
            allowed = move(room, trial, half, i, 1 - rng.random())
        else:
            j = swap_partner(room, trial, half, movable, i, rng.random())
            allowed = j >= 0 and swap(room, trial, half, movable, i, j, chain.unchecked)
        if not allowed:
            continue
        change = cost_change(links, xy, trial)
        if accepts(change, temperature, rng.random()):
            _copy(trial, xy)
            cost += change
            _keep_if_best(links, chain, cost)


@kernel
def shift_into(home: Floats, xy: Floats, half: Floats, axis: int) -> float:
    """The least shift along an axis that brings all items into `home`, or NaN if they span more than it does."""
    low = math.inf
    high = -math.inf
    for i in range(len(xy)):
        low = min(low, xy[i, axis] - half[i, axis])
        high = max(high, xy[i, axis] + half[i, axis])
    below = home[axis] - low
    above = high - home[axis + 2]
    if below <= 2 * EPSILON and above <= 2 * EPSILON:
        return 0.0
    if below + above > 0:
        return math.nan
    return float(below if below > 0 else -above)


@kernel
def _keep_if_best(links: Links, chain: Metropolis, cost: float) -> None:
    xy = chain.xy
    shifted = chain.trial
    dx = shift_into(chain.home, xy, chain.half, 0)
    dy = shift_into(chain.home, xy, chain.half, 1)
    if math.isnan(dx + dy):
        return
    for i in range(len(xy)):
        shifted[i, 0] = xy[i, 0] + dx
        shifted[i, 1] = xy[i, 1] + dy
    if dx != 0 or dy != 0:
        cost = total_cost(links, shifted)
    if cost < chain.best_cost[0]:
        chain.best_cost[0] = cost
        _copy(shifted, chain.best)


@kernel
def _copy(source: Floats, target: Floats) -> None:
    # A loop compiles in a fraction of the time that a slice assignment takes.
    for i in range(len(source)):
        target[i, 0] = source[i, 0]
        target[i, 1] = source[i, 1]
