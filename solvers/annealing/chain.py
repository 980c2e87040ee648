"""One annealing run on a patch."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solvers.annealing.patch import Patch
from solvers.kernels.annealing.patch import HALF, MACHINES
from solvers.kernels.annealing.proposals import ALIGN, BESIDE, MIRROR, REFRAME, RUN, SHIFT, SWAP, TURN, Walk
from solvers.kernels.annealing.sweep import Cooling, sweep
from solvers.problem import Distance, Floats

HOT = 0.6
"""The temperature at which a room forgets its arrangement."""


@dataclass(frozen=True)
class Recipe:
    """The two ends of a run, in the patch's own scales, so that units and demand make no difference."""

    temperature: tuple[float, float]
    price: tuple[float, float]
    tolerated: tuple[float, float]
    mix: Mapping[int, int]  # how often each move is tried

    @classmethod
    def soft(cls, temperature: float) -> "Recipe":
        """Items sink into each other at first. The cooler the start, the less, as in the rest of a full run."""
        share = np.log(HOT / temperature) / np.log(HOT / _COLD)
        mix = {SHIFT: 6, BESIDE: 3, SWAP: 4, TURN: 1, RUN: 1, ALIGN: 1, MIRROR: 2, REFRAME: 4}
        return cls((temperature, _COLD), (0.1 * 10**share, 1.0), (0.3 * 0.002**share, 0.0005), mix)

    @classmethod
    def hard(cls, temperature: float, alike: bool) -> "Recipe":
        """Nothing may overlap, for rooms so full that overlap, once let in, would never be driven out."""
        # Unequal items can seldom swap, and must pass each other one by one, which takes more heat.
        swaps, runs, heat = (12, 2, 1.0) if alike else (4, 12, 3.0)
        mix = {SHIFT: 1, BESIDE: 1, SWAP: swaps, TURN: 1, RUN: runs, MIRROR: 1, REFRAME: 1}
        return cls((heat * temperature, _COLD), (1e6, 1e6), (1.0, 1.0), mix)

    @classmethod
    def hardening(cls) -> "Recipe":
        """For a run that has ended with overlaps that sliding cannot remove."""
        return cls((0.1, _COLD), (1.0, 30.0), (1e-3, 1e-6), cls.soft(HOT).mix)


_COLD = 0.03
_SURCHARGE_RANGE = 30.0  # the logarithm of how far an item's own price could rise in a run


class Chain:
    def __init__(self, patch: Patch, state: Floats, recipe: Recipe, moves: int, rng: np.random.Generator) -> None:
        frame, nodes = patch.frame, patch.origin + 1
        self._frame, self._recipe = frame, recipe
        heat, pull = _scales(patch)
        free = np.flatnonzero(frame.free)
        cells = free[frame.spans[free, MACHINES] < frame.spans[free, MACHINES + 1]]
        able = {TURN: free[frame.turnable[free]], MIRROR: cells, REFRAME: cells}
        picks = [
            np.tile([able.get(move, free), np.full_like(able.get(move, free), move)], times)
            for move, times in recipe.mix.items()
        ]
        self._stride = stride = max(15 * len(free), min(moves // 2000, 50 * len(free)))
        self._cooling = Cooling(
            np.ascontiguousarray(np.hstack(picks)),
            heat,
            pull,
            recipe.temperature,
            recipe.price,
            recipe.tolerated,
            np.ones(nodes),
            stride,
            1.0,
        )
        self.state = _within_walls(patch, state)
        bits = rng.integers(2**64, size=1, dtype=np.uint64)
        self._walk = Walk(
            self.state, self.state.copy(), np.zeros(nodes), np.zeros(nodes, np.int64), pull * recipe.price[0], bits
        )
        self._heat = float(heat[free].mean())
        self.share = 0.0

    @property
    def temperature(self) -> float:
        """In units of cost."""
        first, last = self._recipe.temperature
        return float(self._heat * first * (last / first) ** self.share)

    def advance(self, share: float, moves: int) -> None:
        """Make so many moves while the schedule goes on to this share."""
        rise = np.exp(min(0.3, _SURCHARGE_RANGE * (share - self.share) * min(1.0, self._stride / moves)))
        sweep(self._frame, self._walk, self._cooling._replace(rise=float(rise)), self.share, share, moves)
        self.share = share


def _within_walls(patch: Patch, state: Floats) -> Floats:
    """A cell that has turned may have left machines outside, and a move never costs less for coming back in."""
    state, frame = state.copy(), patch.frame
    nodes = np.flatnonzero(frame.free & (frame.cell < 0))
    low, high = frame.walls[nodes, :2].T, frame.walls[nodes, 2:].T
    turn = nodes[frame.turnable[nodes] & np.any(2 * state[HALF:, nodes] > high - low + frame.touch, axis=0)]
    state[HALF:, turn] = state[HALF:, turn][::-1]
    state[:2, nodes] = np.clip(state[:2, nodes], low + state[HALF:, nodes], high - state[HALF:, nodes])
    return state


def _scales(patch: Patch) -> tuple[Floats, Floats]:
    """Each item's heat, which is about what a step of its size changes, and each node's pull."""
    count, nodes, frame = len(patch.items), patch.origin + 1, patch.frame
    weight = np.repeat(patch.weight, 2)
    cells = np.append(frame.cell, np.full(nodes - count, -1))[patch.ends]
    leaving = ((cells >= 0) & (cells != cells[:, ::-1])).ravel()
    owners, weight = np.append(patch.ends, cells.ravel()[leaving]), np.append(weight, weight[leaving])
    pull = np.bincount(owners, weight, nodes).astype(float)
    spread = np.sqrt(np.bincount(owners, weight**2, nodes))
    _, room = np.unique(patch.rooms, return_inverse=True)
    members = np.bincount(room, frame.free).clip(min=1)

    def room_mean(values: Floats) -> Floats:
        means = (np.bincount(room, values[:count] * frame.free) / members)[room]
        return np.where(means > 0, means, means.max() or 1.0)

    size = room_mean(patch.state[HALF] + patch.state[HALF + 1])
    slope = size * np.sqrt(members[room]) if patch.problem.distance is Distance.SQUARED_EUCLIDEAN else 1.0
    # Halfway between one temperature for a room and one for each item: busy items still settle first.
    heat = slope * size * room_mean(spread) * np.sqrt(0.05 + spread[:count] / room_mean(spread))
    pull[:count] = slope * (np.where(frame.free, pull[:count], room_mean(pull)) + 0.1 * room_mean(pull))
    pull[count:] = pull[:count].mean()
    return heat, pull
