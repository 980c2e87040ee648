"""One annealing run on a patch."""

from typing import NamedTuple

import numpy as np

from solvers.engines.rectangles.kernels.arrays import HALF, MACHINES
from solvers.engines.rectangles.kernels.moves import ALIGN, BESIDE, MIRROR, REFRAME, RUN, SHIFT, SWAP, TURN, Walk
from solvers.engines.rectangles.kernels.sweep import Cooling, sweep
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.problem import Distance, Floats, Layout

# the temperatures at which a room forgets its arrangement, and at which it keeps it
HOT = 0.6
_COLD = 0.03
# of overlap when hot: items pass through each other, yet do not heap up
_PRICE = 0.1
_TOLERATED = 0.3
# until the polish can slide what is left apart
_PRICE_RISE = 10
_TOLERATED_FALL = 0.002
_LAST_TOLERATED = 0.0005
_UNEQUAL_HEAT = 3.0  # unequal items in a full room must pass each other one by one, which takes more heat
# logarithms of how far an item's own price can rise: in a run, at once
_SURCHARGE_RANGE = 30.0
_STEEPEST_RISE = 0.3
# in a run, but so many moves an item apart, as each costs about a move an item
_REPRICINGS = 2000
_STRIDE = (15, 50)
# as shares of the room's mean, so that an item without links moves and resists too
_IDLE_HEAT = 0.05
_IDLE_PULL = 0.1
_WORK_A_CALL = 6_000_000  # moves × (100 + items), which is some tens of milliseconds


class Move(NamedTuple):
    """A branch of `propose`, the items that it suits, and its share of the tries in each kind of run."""

    code: int
    suits: str
    soft: int  # overlap is allowed, so small steps get anywhere
    alike: int  # a full room of equal items, which mostly swap
    unequal: int  # a full room of unequal ones, which mostly pass each other


MOVES = (
    Move(SHIFT, "all", soft=6, alike=1, unequal=1),
    Move(BESIDE, "all", soft=3, alike=1, unequal=1),
    Move(SWAP, "all", soft=4, alike=12, unequal=4),
    Move(TURN, "turnable", soft=1, alike=1, unequal=1),
    Move(RUN, "all", soft=1, alike=2, unequal=12),
    Move(ALIGN, "all", soft=1, alike=0, unequal=0),
    Move(MIRROR, "cells", soft=2, alike=1, unequal=1),
    Move(REFRAME, "cells", soft=4, alike=1, unequal=1),
)
_SOFT_SHARES = tuple(move.soft for move in MOVES)


class Recipe(NamedTuple):
    """The two ends of a run, in the patch's own scales, so that units and demand make no difference."""

    temperature: tuple[float, float]
    price: tuple[float, float]
    tolerated: tuple[float, float]
    shares: tuple[int, ...] = _SOFT_SHARES

    @classmethod
    def soft(cls, temperature: float) -> "Recipe":
        """Items sink into each other at first. The cooler the start, the less, as in the rest of a full run."""
        share = np.log(HOT / temperature) / np.log(HOT / _COLD)
        price = _PRICE * _PRICE_RISE**share
        tolerated = _TOLERATED * _TOLERATED_FALL**share
        return cls((temperature, _COLD), (price, 1.0), (tolerated, _LAST_TOLERATED))

    @classmethod
    def hard(cls, temperature: float, alike: bool) -> "Recipe":
        """Nothing may overlap, for rooms so full that overlap, once let in, would never be driven out."""
        shares = tuple(move.alike if alike else move.unequal for move in MOVES)
        return cls((temperature if alike else _UNEQUAL_HEAT * temperature, _COLD), (1e6, 1e6), (1.0, 1.0), shares)


HARDENING = Recipe(temperature=(0.1, _COLD), price=(1.0, 30.0), tolerated=(1e-3, 1e-6))
"""For a run that has ended with overlaps that sliding cannot remove: just warm enough to yield to a rising price."""


class Run:
    def __init__(
        self, subproblem: Subproblem, state: Floats, recipe: Recipe, moves: int, rng: np.random.Generator
    ) -> None:
        frame = subproblem.frame
        nodes = subproblem.origin + 1
        self._frame = frame
        self._recipe = recipe
        heat, pull = _scales(subproblem)
        free = np.flatnonzero(frame.free)
        cells = free[frame.spans[free, MACHINES] < frame.spans[free, MACHINES + 1]]
        suited = {"all": free, "turnable": free[frame.turnable[free]], "cells": cells}
        tries = [np.array([suited[move.suits], np.full_like(suited[move.suits], move.code)]) for move in MOVES]
        picks = np.ascontiguousarray(np.hstack(list(map(np.tile, tries, recipe.shares))))
        stride = max(_STRIDE[0] * len(free), min(moves // _REPRICINGS, _STRIDE[1] * len(free)))
        ends = recipe.temperature, recipe.price, recipe.tolerated
        self._cooling = Cooling(picks, heat, pull, *ends, np.ones(nodes), stride, 1.0)
        self.state = _within_walls(subproblem, state)
        bits = rng.integers(2**64, size=1, dtype=np.uint64)
        price = pull * recipe.price[0]
        self._walk = Walk(self.state, self.state.copy(), np.zeros(nodes), np.zeros(nodes, np.int64), price, bits)
        self._heat = float(heat[free].mean())
        self.share = 0.0
        self._patch = subproblem
        self.has_floor = subproblem.has_floor
        self.batch = _WORK_A_CALL // (100 + len(subproblem.items))

    @property
    def temperature(self) -> float:
        """In units of cost."""
        first, last = self._recipe.temperature
        return float(self._heat * first * (last / first) ** self.share)

    def view(self) -> tuple[Layout, float]:
        layout = self._patch.layout_with(self.state)
        return layout, self._patch.problem.cost(layout)

    def advance(self, share: float, moves: int) -> None:
        """Make so many moves while the schedule goes on to this share."""
        rise = _SURCHARGE_RANGE * (share - self.share) * min(1.0, self._cooling.stride / moves)
        cooling = self._cooling._replace(rise=float(np.exp(min(_STEEPEST_RISE, rise))))
        sweep(self._frame, self._walk, cooling, self.share, share, moves)
        self.share = share


def _within_walls(subproblem: Subproblem, state: Floats) -> Floats:
    """A cell that has turned may have left machines outside, and a move never costs less for coming back in."""
    state = state.copy()
    frame = subproblem.frame
    nodes = np.flatnonzero(frame.free & (frame.cell < 0))
    low = frame.walls[nodes, :2].T
    high = frame.walls[nodes, 2:].T
    turn = nodes[frame.turnable[nodes] & np.any(2 * state[HALF:, nodes] > high - low + frame.touch, axis=0)]
    state[HALF:, turn] = state[HALF:, turn][::-1]
    state[:2, nodes] = np.clip(state[:2, nodes], low + state[HALF:, nodes], high - state[HALF:, nodes])
    return state


def _scales(subproblem: Subproblem) -> tuple[Floats, Floats]:
    """Each item's heat, which is about what a step of its size changes, and each node's pull."""
    count = len(subproblem.items)
    nodes = subproblem.origin + 1
    frame = subproblem.frame
    weight = np.repeat(subproblem.weight, 2)
    cells = np.append(frame.cell, np.full(nodes - count, -1))[subproblem.ends]
    leaving = ((cells >= 0) & (cells != cells[:, ::-1])).ravel()
    owners = np.append(subproblem.ends, cells.ravel()[leaving])
    weight = np.append(weight, weight[leaving])
    pull = np.bincount(owners, weight, nodes).astype(float)
    spread = np.sqrt(np.bincount(owners, weight**2, nodes))
    _, room = np.unique(subproblem.rooms, return_inverse=True)
    members = np.bincount(room, frame.free).clip(min=1)

    def room_mean(values: Floats) -> Floats:
        means = (np.bincount(room, values[:count] * frame.free) / members)[room]
        return np.where(means > 0, means, means.max() or 1.0)

    size = room_mean(subproblem.state[HALF] + subproblem.state[HALF + 1])
    slope = size * np.sqrt(members[room]) if subproblem.problem.distance is Distance.SQUARED_EUCLIDEAN else 1.0
    # Halfway between one temperature for a room and one for each item: busy items still settle first.
    heat = slope * size * room_mean(spread) * np.sqrt(_IDLE_HEAT + spread[:count] / room_mean(spread))
    pull[:count] = slope * (np.where(frame.free, pull[:count], room_mean(pull)) + _IDLE_PULL * room_mean(pull))
    pull[count:] = pull[:count].mean()
    return heat, pull
