"""One annealing run on an excerpt."""

import math
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.annealing.allocation import blank
from solvers.engines.routed.annealing.move_mix import Mix
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.kernels.arrays import (
    COST,
    EPSILON,
    FAULTS,
    FOOTPRINT,
    HUGE,
    KEEPS_AREA,
    LEAST,
    LOST,
    NONE,
    POSITION,
    ROW_LENGTH,
    WRAPS_MACHINES,
    Stage,
)
from solvers.engines.routed.kernels.evaluation import attempt
from solvers.engines.routed.kernels.sweep import Heating, sweep
from solvers.engines.routed.state import State
from solvers.problem import SQUARED_EUCLIDEAN, Floats, Ints, Layout

HOT = 0.6
"""The temperature at which a room forgets its arrangement."""
_COLD = 0.03  # below which nothing changes but the play between neighbours
# the last share of a run takes out that play, and ends at this share of the cold
_QUENCH = 0.08
_QUENCHED = 0.02
_STEPS = 40  # of temperature in a run, at the least
# an item is at fault for this share of the time at first, and never from this share on
_FAULTY = 0.3
_FAULTLESS = 0.9
# the least price of a fault as a share of the item's pull, and one that none can pay
_PRICE = 0.1
_FORBIDDING = 1e6
_WRAP_PRICE = 0.1  # of its machines' pull, for a wrapping cell: once it has spread across an aisle, no step helps
_LOST = 5  # times the heat for a leg without a way, which is all that a tie ever costs
_STRIDE = 5  # moves an item between changes of the prices, so that each change sees a new layout
# logarithms of how far a price can go: in a run, and at once
_RISE = 100
_STEEPEST_RISE = 0.3
# as shares of the room's mean, so that an item without legs moves and resists too
_IDLE_HEAT = 0.05
_IDLE_PULL = 0.1
# moves × (100 + nodes) in some tens of ms; with ways, so many times fewer
_WORK_A_CALL = 3_000_000
ROUTED_PACE = 5


class Schedule(NamedTuple):
    """The start of a run, in the excerpt's own scales, so that units and demand make no difference."""

    temperature: float
    sliding: bool = False  # no fault is let in and nothing jumps or turns, so every item keeps its neighbours


class Run:
    def __init__(self, subproblem: Subproblem, schedule: Schedule, rng: np.random.Generator) -> None:
        stage = subproblem.stage
        poses = subproblem.poses
        self.subproblem = subproblem
        self.schedule = schedule
        self.share = 0.0
        self.has_floor = bool(np.any(stage.free & (stage.cell == NONE)))
        self.batch = _WORK_A_CALL // (100 + len(poses)) // (ROUTED_PACE if subproblem.routed else 1)
        self.tally, self._trial = blank(stage, poses, rng)
        heat, pull = _scales(stage)
        free = np.flatnonzero(stage.free)
        self._heat = float(heat[free].mean())
        self._mix = Mix(schedule.sliding, KEEPS_AREA in stage.sizing)

        parties = [[node, *stage.listed[first:last]] for _, node, first, last in stage.clauses.tolist()]
        least = np.zeros((2, max(len(poses), len(parties))))
        least[0, free] = (_FORBIDDING if schedule.sliding else _PRICE) * pull[free]
        inner = np.bincount(stage.cell + 1, pull * stage.free, len(poses) + 1)[1:]
        least[0, : len(poses)] += _WRAP_PRICE * inner * (stage.sizing == WRAPS_MACHINES)
        least[1, : len(parties)] = [least[0, nodes].max() for nodes in parties]
        self.tally.price[:] = least[0, : len(poses)]
        self.tally.fine[:] = least[1, : len(parties)]
        self.tally.sums[LOST] = (_FORBIDDING if schedule.sliding else _LOST) * self._heat
        picks = np.column_stack([free, stage.kin[free, 2] < stage.kin[free, 3]])
        self._heating = Heating(
            picks, self._mix.tables, self._mix.record, heat, pull, least, free.copy(), _STRIDE * len(free)
        )

        self.try_poses(np.arange(len(poses)), poses, HUGE)
        # An item that had to be brought within its limits was at fault, though the kernel never sees it so.
        strayed = (
            np.abs(self.poses - poses)[stage.free & (stage.sizing != WRAPS_MACHINES)].max(initial=0) > EPSILON
            or subproblem.turned
        )
        self._first = (math.inf if strayed else self.faults, self.cost * (1 - 1e-9))

    @property
    def temperature(self) -> float:
        """In units of cost."""
        return self._heat * self._degree(self.share)

    @property
    def poses(self) -> Floats:
        return np.column_stack(
            [
                self.tally.at[:, POSITION : POSITION + 2],
                self.tally.turn,
                self.subproblem.stage.shape[:, 0, FOOTPRINT + 2 : FOOTPRINT + 4],
            ]
        )

    @property
    def cost(self) -> float:
        return float(self.tally.sums[COST])

    @property
    def faults(self) -> int:
        return round(float(self.tally.sums[FAULTS]))

    @property
    def result(self) -> Floats:
        """The whole plant's poses: the cheapest without a fault, or the last if there were none."""
        return self.subproblem.poses_with(self.tally.best if self.tally.sums[LEAST] < HUGE else self.poses)

    @property
    def outcome(self) -> tuple[int, float]:
        """The faults and the cost of the result, within the excerpt."""
        least = float(self.tally.sums[LEAST])
        return (0, least) if least < HUGE else (self.faults, self.cost)

    @property
    def gained(self) -> bool:
        return self.outcome < self._first

    def view(self) -> tuple[Layout, float]:
        """Its cost is an estimate: the legs at their rectilinear distance, and the detours that the excerpt sees."""
        now = State(self.subproblem.data, self.subproblem.poses_with(self.poses))
        tally = self.tally
        legs = np.arange(min(len(tally.side), len(tally.bends) // 2))
        return now.layout, now.unobstructed_cost + float(
            tally.excess[legs] @ (tally.bends[2 * legs + tally.side[legs]] > 0)
        )

    def try_poses(self, nodes: Ints, poses: Floats, budget: float) -> bool:
        """Move these nodes, cells before their machines, if that costs no more than the budget."""
        self._trial.nodes[: len(nodes)] = nodes
        self._trial.wish[nodes, :3] = poses[..., :3]
        return attempt(self.subproblem.stage, self.tally, self._trial, len(nodes), float(budget)) >= 0

    def advance(self, share: float, moves: int) -> None:
        """Make so many moves while the schedule goes on to this share."""
        steps = max(1, math.ceil((share - self.share) * _STEPS))
        rise = float(min(_STEEPEST_RISE, _RISE * (share - self.share) * self._heating.stride / moves))
        arrays = self.subproblem.stage, self.tally, self._trial, self._heating
        for step in range(1, steps + 1):
            at = self.share + (share - self.share) * step / steps
            sweep(*arrays, self._degree(at), _FAULTY * max(0.0, 1 - at / _FAULTLESS), rise, -(-moves // steps))
        self.share = share
        self._mix.adapt()

    def _degree(self, share: float) -> float:
        hot = self.schedule.temperature
        cooled = share / (1 - _QUENCH)
        quenched = (share - 1 + _QUENCH) / _QUENCH
        return float(hot * min(1.0, _COLD / hot) ** min(1.0, cooled) * _QUENCHED ** max(0.0, quenched))


def _scales(stage: Stage) -> tuple[Floats, Floats]:
    """Each node's heat, which is about what a step of its size changes, and the pull of its legs."""
    count = len(stage.cell)
    nodes = stage.legs[:, :2] // ROW_LENGTH
    weight = np.repeat(stage.weight, 2)
    cells = stage.cell[nodes]
    leaving = ((cells != NONE) & (cells != cells[:, ::-1])).ravel()
    owners = np.append(nodes, cells.ravel()[leaving])
    weight = np.append(weight, weight[leaving])
    pull = np.bincount(owners, weight, count).astype(float)
    spread = np.sqrt(np.bincount(owners, weight**2, count))
    _, room = np.unique(stage.cell, return_inverse=True)
    members = np.bincount(room, stage.free).clip(min=1)

    def room_mean(values: Floats) -> Floats:
        means = (np.bincount(room, values * stage.free) / members)[room]
        return np.where(means > 0, means, means.max() or 1.0)

    size = room_mean(stage.shape[:, 0, FOOTPRINT + 2] + stage.shape[:, 0, FOOTPRINT + 3])
    slope = size * np.sqrt(members[room]) if stage.distance == SQUARED_EUCLIDEAN else 1.0
    # Halfway between one temperature for a room and one for each item: busy items still settle first.
    heat = slope * size * room_mean(spread) * np.sqrt(_IDLE_HEAT + spread / room_mean(spread))
    return heat, slope * (pull + _IDLE_PULL * room_mean(pull))
