"""The chapter's simulated annealing at one temperature: the Metropolis algorithm over valid layouts of one room."""

import math
from typing import NamedTuple

import numpy as np

from solvers.chapter.kernels.operators import pick_swap_partner, try_move, try_swap
from solvers.compiling.jit import kernel
from solvers.geometry.rectangles import LEFT, RIGHT, X, Y
from solvers.problem import TOLERANCE, Bools, Floats, Ints
from solvers.start.kernels.links import Links, cost_change, total_cost
from solvers.start.kernels.room import NONE, Room

_MOVE_CHANCE = 0.5
"""The chance that a trial is a move rather than a swap. The chapter gives none, so they are equally likely."""


class State(NamedTuple):
    """What an annealing run keeps from one call to the next."""

    xy: Floats
    """(items, 2): the present centres."""
    half: Floats
    """(items, 2): the half extents. They never change, as neither operator turns an item."""
    free: Ints
    """The items that may move."""
    real_bounds: Floats
    """(4,): the real room. The run may work in a doubled one, but a layout counts only if it fits this."""
    best_xy: Floats
    """(items, 2): the best layout that has counted, shifted into the real room."""
    best_cost: Floats
    """(1,): its cost, or infinity until one has counted. It is an array so that a kernel can change it."""
    trial_xy: Floats
    """(items, 2): scratch space for the layout on trial."""
    unchecked: Bools
    """(items,): scratch space for the repair after a swap."""

    @classmethod
    def starting(cls, room: Room, xy: Floats, half: Floats, real_bounds: Floats) -> "State":
        return cls(
            xy=xy.copy(),
            half=half,
            free=np.flatnonzero(~room.fixed),
            real_bounds=real_bounds,
            best_xy=xy.copy(),
            best_cost=np.array([math.inf]),
            trial_xy=xy.copy(),
            unchecked=np.zeros(len(xy), np.bool_),
        )


@kernel
def run_trials(
    room: Room, links: Links, state: State, temperature: float, trials: int, rng: np.random.Generator
) -> None:
    """Try an operator on a random free item, this many times. `state.xy` is valid in `room` after every trial."""
    xy = state.xy
    half = state.half
    free = state.free
    trial_xy = state.trial_xy
    cost = total_cost(links, xy)
    for _ in range(trials):
        _copy(xy, trial_xy)
        i = free[int(rng.random() * len(free))]
        if rng.random() < _MOVE_CHANCE:
            share = 1 - rng.random()  # from (0, 1], as in the chapter
            valid = try_move(room, trial_xy, half, i, share)
        else:
            j = pick_swap_partner(room, trial_xy, half, free, i, rng.random())
            valid = j != NONE and try_swap(room, trial_xy, half, free, i, j, state.unchecked)
        if not valid:
            continue
        change = cost_change(links, xy, trial_xy)
        if accepts(change, temperature, rng.random()):
            _copy(trial_xy, xy)
            cost += change
            _keep_if_best(links, state, cost)


@kernel
def accepts(change: float, temperature: float, draw: float) -> bool:
    """Apply the Metropolis criterion (E21). `draw` is a random number from [0, 1)."""
    return change <= 0 or draw < math.exp(-change / temperature)


@kernel
def shift_into(bounds: Floats, xy: Floats, half: Floats, axis: int) -> float:
    """Return the least shift along an axis that brings all items within the bounds, or NaN if they span too much."""
    low = math.inf
    high = -math.inf
    for i in range(len(xy)):
        low = min(low, xy[i, axis] - half[i, axis])
        high = max(high, xy[i, axis] + half[i, axis])
    excess_below = bounds[LEFT + axis] - low
    excess_above = high - bounds[RIGHT + axis]
    if excess_below <= TOLERANCE and excess_above <= TOLERANCE:
        return 0.0
    if excess_below + excess_above > 0:
        return math.nan
    return float(excess_below if excess_below > 0 else -excess_above)


@kernel
def _keep_if_best(links: Links, state: State, cost: float) -> None:
    """Keep the present layout, shifted into the real room, if it fits there and is the cheapest so far."""
    xy = state.xy
    dx = shift_into(state.real_bounds, xy, state.half, X)
    dy = shift_into(state.real_bounds, xy, state.half, Y)
    if math.isnan(dx) or math.isnan(dy):
        return
    shifted = state.trial_xy
    for i in range(len(xy)):
        shifted[i, X] = xy[i, X] + dx
        shifted[i, Y] = xy[i, Y] + dy
    if dx != 0 or dy != 0:
        cost = total_cost(links, shifted)  # the links that leave the room have changed their lengths
    if cost < state.best_cost[0]:
        state.best_cost[0] = cost
        _copy(shifted, state.best_xy)


@kernel
def _copy(source: Floats, target: Floats) -> None:
    # A loop compiles in a fraction of the time that a slice assignment takes.
    for i in range(len(source)):
        target[i, X] = source[i, X]
        target[i, Y] = source[i, Y]
