"""One simulated annealing run on a subproblem.

The caller advances a run in batches, and says each time what share of the schedule the batch should reach. So one run
can be fitted to a number of moves or to a time. The moves themselves are made by `kernels/sweep.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.annealing.allocation import blank_state, blank_trial
from solvers.engines.routed.annealing.move_mix import MoveMix
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.annealing.tuning import COOLING, PENALTIES, node_scales, penalty_control
from solvers.engines.routed.kernels.arrays import (
    EPSILON,
    FOOTPRINT,
    HUGE,
    NONE,
    POSE_TURN,
    POSITION,
    UNTURNED,
    WRAPS_MACHINES,
)
from solvers.engines.routed.kernels.evaluation import try_move
from solvers.engines.routed.kernels.run_state import Penalties
from solvers.engines.routed.kernels.sweep import Phases, sweep
from solvers.engines.routed.shapes import POSE_XY, point, rectangle
from solvers.engines.routed.state import State
from solvers.geometry.rectangles import HIGH
from solvers.problem import Floats, Ints, Layout

HOT = 0.6
"""The temperature at which a room forgets its arrangement."""
ROUTED_PACE = 5
"""About how many times longer a move takes when the cart's paths are searched."""
_WORK_PER_BATCH = 3_000_000
"""The work that takes some tens of milliseconds, after which the caller can look at the clock."""
_WORK_PER_MOVE = 100
"""The work of a move that is independent of the subproblem's size. Each node adds 1 to it."""
_LEAST_GAIN = 1e-9
"""The share of the cost that a run must save for that to count as more than rounding noise."""


class Schedule(NamedTuple):
    """How a run begins."""

    temperature: float
    """The starting temperature, in the subproblem's own scales, so that units and demand make no difference."""
    forbids_violations: bool = False
    """If true, no violation is ever accepted. That suits a run which only tries the poses that it is given."""


class Run:
    """An annealing run: its current layout, the best one so far, and how far it is through its schedule."""

    def __init__(self, subproblem: Subproblem, schedule: Schedule, rng: np.random.Generator) -> None:
        instance = subproblem.instance
        is_free = instance.rooms.is_free
        self.subproblem = subproblem
        self.schedule = schedule
        self.share = 0.0
        """The share of the schedule that is done."""
        self.has_floor = bool(np.any(is_free & (instance.rooms.cell == NONE)))
        """Whether the run moves anything on the floor, and not only machines within their cells."""
        pace = ROUTED_PACE if subproblem.routed else 1
        self.batch = _WORK_PER_BATCH // (_WORK_PER_MOVE + len(is_free)) // pace
        """A good number of moves for one call of `advance`."""

        self._scales = node_scales(instance)
        self._mean_energy = float(self._scales.energy[is_free].mean())
        self._control = penalty_control(subproblem, self._scales.pull, schedule.forbids_violations)
        self._mix = MoveMix(instance)
        penalties = Penalties(
            node_weight=self._control.min_node_weight.copy(),
            clause_weight=self._control.min_clause_weight.copy(),
            no_path=(PENALTIES.forbidding if schedule.forbids_violations else PENALTIES.no_path) * self._mean_energy,
        )
        self._state = blank_state(instance, subproblem.poses, penalties)
        self._trial = blank_trial(instance, rng)

        self.try_poses(np.arange(len(is_free)), subproblem.poses, threshold=HUGE)
        # An item that had to be brought within its limits was in violation, though the kernels never see it so.
        violations = math.inf if self._start_was_corrected() else self.violations
        self._outcome_to_beat = (violations, self.cost * (1 - _LEAST_GAIN))

    @property
    def temperature(self) -> float:
        """The present temperature, in units of cost."""
        return self._mean_energy * COOLING.temperature(self.schedule.temperature, self.share)

    @property
    def poses(self) -> Floats:
        """A copy of the present poses of the subproblem's nodes."""
        placement = self._state.placement
        footprints = rectangle(self.subproblem.instance.shapes.offsets[:, UNTURNED], FOOTPRINT)
        return np.column_stack([point(placement.geometry, POSITION), placement.turn, footprints[:, HIGH]])

    @property
    def cost(self) -> float:
        """The present cost of the subproblem's legs."""
        return float(self._state.costs.totals["cost"].item())

    @property
    def violations(self) -> int:
        """The present number of overlaps, broken clauses and legs without a path."""
        return int(self._state.costs.totals["violations"].item())

    @property
    def result(self) -> Floats:
        """The whole plant's poses: the cheapest that had no violation, or the present ones if there were none."""
        return self.subproblem.poses_with(self._state.best_poses if self._best_cost < HUGE else self.poses)

    @property
    def outcome(self) -> tuple[int, float]:
        """The number of violations and the cost of the result, as far as the subproblem sees them."""
        if self._best_cost < HUGE:
            return 0, self._best_cost
        return self.violations, self.cost

    @property
    def gained(self) -> bool:
        """Whether the result has fewer violations than the start, or as many and a lower cost."""
        return self.outcome < self._outcome_to_beat

    def view(self) -> tuple[Layout, float]:
        """The whole plant's present layout, to be shown, and an estimate of its cost.

        The estimate takes each leg at its direct distance, and adds the detours that the subproblem sees.
        """
        plant = State(self.subproblem.data, self.subproblem.poses_with(self.poses))
        paths = self._state.paths
        legs_with_path = np.flatnonzero(paths.point_count[paths.slot])
        return plant.layout, plant.unobstructed_cost + float(self._state.costs.detour_cost[legs_with_path].sum())

    def try_poses(self, nodes: Ints, poses: Floats, threshold: float) -> bool:
        """Give these nodes these positions and turns, unless cost and penalties rise by more than the threshold.

        A cell must come before its machines. Returns whether the nodes have moved.
        """
        proposal = self._trial.proposal
        proposal.nodes[: len(nodes)] = nodes
        proposal.position[nodes] = poses[..., POSE_XY]
        proposal.turn[nodes] = poses[..., POSE_TURN]
        return try_move(self.subproblem.instance, self._state, self._trial, len(nodes), float(threshold)) >= 0

    def advance(self, share: float, moves: int) -> None:
        """Try this many moves, while the schedule goes on to this share."""
        progress = share - self.share
        count = max(1, math.ceil(progress * COOLING.steps))
        shares = [self.share + progress * number / count for number in range(1, count + 1)]
        # The batch has its share of the total rise, and spreads that over its updates of the weights.
        weight_step = min(PENALTIES.steepest_rise, PENALTIES.total_rise * progress * self._control.interval / moves)
        phases = Phases(
            temperature=np.array([COOLING.temperature(self.schedule.temperature, reached) for reached in shares]),
            violation_rate=np.array([PENALTIES.violation_rate(reached) for reached in shares]),
            weight_step=float(weight_step),
            moves=math.ceil(moves / count),
        )
        sweep(self.subproblem.instance, self._state, self._trial, self._mix.tables, self._scales, self._control, phases)
        self.share = share
        self._mix.adapt()

    @property
    def _best_cost(self) -> float:
        return float(self._state.costs.totals["best_cost"].item())

    def _start_was_corrected(self) -> bool:
        """Whether placing the nodes changed a pose, other than that of a cell which wraps its machines."""
        instance = self.subproblem.instance
        is_compared = instance.rooms.is_free & (instance.sizes.limits["sizing"] != WRAPS_MACHINES)
        changes = np.abs(self.poses - self.subproblem.poses)[is_compared]
        return self.subproblem.was_turned or bool(np.any(changes > EPSILON))
