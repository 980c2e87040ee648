"""One simulated annealing run of the rectangles engine, and its schedule.

A run moves the free items of a `Subproblem`. It minimises the cost of their links plus a penalty for overlaps, so its
last state may still overlap a little: `compaction.polish` makes that valid. This module sets the run up. The loop is in
`kernels/sweep.py`, and the moves are in `kernels/moves.py`, which also says how to add one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.engines.rectangles.kernels.arrays import HALF, HALF_X, HALF_Y, HIGH, NO_CELL, RunArrays
from solvers.engines.rectangles.kernels.sweep import Cooling, sweep
from solvers.engines.rectangles.move_mix import MixName, list_candidates
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.engines.scales import Scales, measure_scales
from solvers.problem import FLOOR, Distance, Floats, Layout

HOT = 0.6
"""The temperature at which a room forgets its arrangement."""
COLD = 0.03
"""The temperature at which a room keeps its arrangement. Every run ends here."""


@dataclass(frozen=True)
class OverlapTuning:
    """How much overlap a run lets in. Overlap early on lets items pass through each other."""

    hot_weight: float = 0.1
    """The penalty weight at HOT: low enough for items to pass through each other, yet they do not heap up."""
    weight_growth: float = 10
    """The weight grows by this factor from HOT to COLD. It then equals the pull of an item's links."""
    hot_tolerated: float = 0.3
    """The tolerated overlap at HOT, as a share of an item's size."""
    tolerated_decay: float = 0.002
    """A run that starts at COLD starts with this share of that."""
    final_tolerated: float = 0.0005
    """The tolerated overlap at the end, which is little enough for compaction to slide the items apart."""
    forbidding_weight: float = 1e6
    """A penalty weight that no gain can pay for."""
    unequal_temperature_factor: float = 3.0
    """Without overlap, unequal items must pass each other one by one. That takes so many times the temperature."""


@dataclass(frozen=True)
class PenaltyUpdates:
    """How often and how fast a run adapts each item's penalty weight to its overlap."""

    per_run: int = 2000
    """The number of updates to aim for in a run."""
    least_moves_per_item: int = 15
    """Updates are at least so many moves for each free item apart, as one takes as long as a move of every item."""
    most_moves_per_item: int = 50
    """They are at most so many apart, so that the weights keep up with the layout in a long run."""
    log_growth_per_run: float = 30.0
    """The logarithm of the factor by which a weight could grow in a whole run, however many updates that has."""
    max_log_growth: float = 0.3
    """The limit on that logarithm for one update, which keeps the weights steady in a short run."""


_OVERLAP = OverlapTuning()
_UPDATES = PenaltyUpdates()

_MOVE_OVERHEAD = 100
"""A move takes about as long as testing so many pairs for overlap, plus one pair for each item."""
_WORK_PER_BATCH = 6_000_000
"""So many such tests take some tens of milliseconds."""


class Schedule(NamedTuple):
    """The values at the start and at the end of a run. In between, they change geometrically.

    They are relative to each item's `Scales`, so that units and demand make no difference.
    """

    temperature: tuple[float, float]
    penalty_weight: tuple[float, float]
    tolerated_overlap: tuple[float, float]
    """An item's own penalty weight rises while it overlaps by more than this share of its size."""
    mix: MixName = "soft"

    @classmethod
    def soft(cls, temperature: float) -> "Schedule":
        """Items may overlap at first. A run that starts cooler than HOT is like the rest of one that started there."""
        skipped_share = np.log(HOT / temperature) / np.log(HOT / COLD)
        first_weight = _OVERLAP.hot_weight * _OVERLAP.weight_growth**skipped_share
        first_tolerated = _OVERLAP.hot_tolerated * _OVERLAP.tolerated_decay**skipped_share
        return cls(
            temperature=(temperature, COLD),
            penalty_weight=(first_weight, _OVERLAP.hot_weight * _OVERLAP.weight_growth),
            tolerated_overlap=(first_tolerated, _OVERLAP.final_tolerated),
        )

    @classmethod
    def hard(cls, temperature: float, alike: bool) -> "Schedule":
        """Nothing may overlap. This is for rooms so full that overlap, once let in, would never be driven out.

        `alike` says that most of the items have the same size.
        """
        if not alike:
            temperature *= _OVERLAP.unequal_temperature_factor
        return cls(
            temperature=(temperature, COLD),
            penalty_weight=(_OVERLAP.forbidding_weight, _OVERLAP.forbidding_weight),
            tolerated_overlap=(1.0, 1.0),  # The weights need not adapt.
            mix="hard_alike" if alike else "hard_unequal",
        )


HARDENING = Schedule(temperature=(0.1, COLD), penalty_weight=(1.0, 30.0), tolerated_overlap=(1e-3, 1e-6))
"""Follows a run whose overlaps compaction could not remove. It is just warm enough to yield to a rising penalty."""


class Run:
    """An annealing run from a state of a subproblem. The caller takes it through its schedule with `advance`.

    `moves` is about how many moves the whole run will get.
    """

    def __init__(
        self, subproblem: Subproblem, state: Floats, schedule: Schedule, moves: int, rng: np.random.Generator
    ) -> None:
        self.state = _pushed_into_rooms(subproblem, state)
        """The current state, which `advance` changes in place."""
        self.share = 0.0
        """How much of its schedule the run has behind it, from 0 to 1."""
        self.has_floor = subproblem.has_floor
        """Whether items on the floor move, and not only machines in cells."""
        self.batch = _WORK_PER_BATCH // (_MOVE_OVERHEAD + len(subproblem.items))
        """So many moves take some tens of milliseconds."""

        scales = _measure_scales(subproblem)
        self._subproblem = subproblem
        self._mean_temperature_scale = float(scales.temperature[subproblem.free_nodes].mean())
        self._candidates = list_candidates(subproblem.data, schedule.mix)
        self._cooling = Cooling(
            temperature_scale=scales.temperature,
            pull=scales.pull,
            temperature=schedule.temperature,
            penalty_weight=schedule.penalty_weight,
            tolerated_overlap=schedule.tolerated_overlap,
            update_interval=_update_interval(moves, len(subproblem.free_nodes)),
            factor_step=1.0,
        )
        first_weight, _ = schedule.penalty_weight
        rng_state = rng.integers(2**64, size=1, dtype=np.uint64)
        self._arrays = RunArrays.starting_at(self.state, scales.pull * first_weight, rng_state)

    @property
    def temperature(self) -> float:
        """The mean temperature of the free items, in units of cost."""
        first, last = self._cooling.temperature
        return float(self._mean_temperature_scale * first * (last / first) ** self.share)

    def view(self) -> tuple[Layout, float]:
        """The whole layout as it now stands, overlaps and all, and its cost."""
        layout = self._subproblem.layout_with(self.state)
        return layout, self._subproblem.problem.cost(layout)

    def advance(self, share: float, moves: int) -> None:
        """Make so many moves while the schedule goes on to this share."""
        share_per_update = min(1.0, self._cooling.update_interval / moves)  # of this call's part of the schedule
        log_growth = _UPDATES.log_growth_per_run * (share - self.share) * share_per_update
        cooling = self._cooling._replace(factor_step=float(np.exp(min(_UPDATES.max_log_growth, log_growth))))
        sweep(self._subproblem.data, self._arrays, self._candidates, cooling, self.share, share, moves)
        self.share = share


def _update_interval(moves: int, free_items: int) -> int:
    shortest = _UPDATES.least_moves_per_item * free_items
    longest = _UPDATES.most_moves_per_item * free_items
    return max(shortest, min(moves // _UPDATES.per_run, longest))


def _pushed_into_rooms(subproblem: Subproblem, state: Floats) -> Floats:
    """A copy of the state in which the free items are within their walls, turned if they only fit so.

    A cell that has turned may have left machines outside. The run would not bring them back, as being outside has no
    penalty.
    """
    data = subproblem.data
    state = state.copy()
    centres = state[:HALF]
    halves = state[HALF:]
    nodes = np.flatnonzero(data.free & (data.cell == NO_CELL))
    low = data.walls[nodes, :HIGH].T
    high = data.walls[nodes, HIGH:].T
    too_large = np.any(2 * halves[:, nodes] > high - low + data.tolerance, axis=0)
    turning = nodes[data.turnable[nodes] & too_large]
    halves[:, turning] = halves[::-1, turning]
    centres[:, nodes] = np.clip(centres[:, nodes], low + halves[:, nodes], high - halves[:, nodes])
    return state


def _measure_scales(subproblem: Subproblem) -> Scales:
    """The scales of all nodes. Zones get the items' mean pull, so that they resist overlap as a typical item does."""
    items = len(subproblem.items)
    others = subproblem.state.shape[1] - items
    scales = measure_scales(
        ends=subproblem.ends,
        weight=subproblem.weight,
        cell=np.append(subproblem.data.cell, np.full(others, NO_CELL)),
        room=np.append(subproblem.rooms, np.full(others, FLOOR)),
        free=subproblem.is_free,
        size=subproblem.state[HALF_X] + subproblem.state[HALF_Y],
        squared=subproblem.problem.distance is Distance.SQUARED_EUCLIDEAN,
    )
    scales.pull[items:] = scales.pull[:items].mean()
    return scales
