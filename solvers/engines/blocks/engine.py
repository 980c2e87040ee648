"""The blocks engine lays out departments, which have an area and limits on their shape, but no given size.

This is the unequal-area facility layout problem. The floor may be completely full, so that no department can move on
its own. The engine therefore moves all of them at once, in three ways (`tasks.py`):

1. Annealing a slicing tree, which always tiles the floor (`slicing.py`).
2. Basin hopping on soft blocks that push each other apart, which reaches layouts that no tree can (`hopping.py`).
3. A linear program that keeps each pair's sides, and finds the best places and sizes (`sizing.py`).

It serves plants with no cart, rule or cell. To add a move, see the kernels of `slicing.py` and `hopping.py`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.tasks import State, Tasks, fit_near_home
from solvers.engines.footprint_state import send_home
from solvers.engines.restriction import Restriction
from solvers.errors import NotFound
from solvers.problem import Bools, Floats, Layout, Problem
from solvers.search.elite_pool import ElitePool
from solvers.search.multi_start import Policy, Stage, Task, first_pass, in_order, run_stages
from solvers.search.relocation_costs import RelocationCosts
from solvers.search.sampling import random_cluster
from solvers.search.scheduler import Scheduler
from solvers.search.search import Search
from solvers.search.worker import Budget, Worker
from solvers.settings import starts_from_layout


@dataclass(frozen=True)
class Tuning:
    first_pass_share: float = 0.05
    first_pass_effort: float = 0.03
    """The share of a full run's moves for a first layout to show."""
    promising: float = 1.02
    """A tiling is worth sizing if it costs less than this many times the best. Sizing does not gain more than that."""
    most_relocated: int = 8
    """The most neighbouring departments that one proposal rearranges."""


_TUNING = Tuning()

_POLICY = Policy(
    restart_share=0.2,
    improvement_share=0.05,
    restarts_until=0.8,
    infeasible_restart_chance=1.0,
    contenders=12,
)
"""Restarts go on for long, because a reheat seldom changes the main cuts of a tree."""


class Engine:
    """Implements `solvers.search.engine.Engine`, which documents each method."""

    proposal_share = 0.6

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._data = ProblemData(problem)
        self._tasks = Tasks(self._data)

    def evaluate(self, layout: Layout) -> State:
        return State(self._problem, layout)

    def first_state(self, search: Search) -> State:
        home = self._problem.start_layout
        if starts_from_layout(self._problem, search.settings) and home.placed.all():
            return self.evaluate(home)
        return self._tasks.random_tiling(search.rng)

    def stages(self, scheduler: Scheduler, pool: ElitePool[State]) -> Iterator[Stage[State]]:
        """After two quick steps there is one stage, in which new slicing trees compete with reheats of the best."""
        yield Stage("Sizing the departments", pool, 1.0, restart=in_order([partial(self._tasks.resize, pool.best)]))
        quick_tree = partial(self._tasks.new_tree, _TUNING.first_pass_effort, math.inf)
        yield first_pass(pool, quick_tree, _TUNING.first_pass_share)

        def promising_cost() -> float:
            return _TUNING.promising * pool.best.cost if pool.feasible else math.inf

        yield Stage(
            "Arranging the departments",
            pool,
            1.0,
            _POLICY,
            restart=lambda: partial(self._tasks.new_tree, 1.0, promising_cost()),
            improve=lambda state: partial(self._tasks.reheat, state, promising_cost()),
            finished=lambda: pool.feasible and pool.best.cost == 0,
        )

    def merge(self, origin: State, first: State, second: State) -> State | None:
        """Each task moves all departments, so two results can never be combined."""
        return None

    def polish(self, search: Search, state: State, free: Bools) -> State:
        """The linear program of each task has already closed the gaps."""
        return state

    def polishing_seconds(self) -> float:
        """There is no polish, but the last task's linear program must have time to end."""
        return 0.05 + 0.0002 * len(self._problem.weight)

    def diagnose(self, search: Search, nearest: State) -> NotFound:
        if search.control.stopped:
            return NotFound("Stopped before a valid layout was found.")
        return NotFound(
            f"Found no valid layout of the departments, with {max(0.0, self._data.spare):.1%} of the floor to spare. "
            "Allow them longer or narrower shapes, make the floor larger, or search for longer."
        )

    def repair(self, scheduler: Scheduler, reluctance: Floats) -> State:
        """Shift the borders of the departments around the violations. If that is not enough, tile the floor anew."""
        state = self.first_state(scheduler.search)
        if state.valid:
            return state
        if self._problem.start_layout.placed.all():
            repaired = self._shift_borders(state, scheduler.search)
            if repaired is not None:
                return repaired
        pool = ElitePool(state)
        run_stages(
            scheduler, (replace(stage, finished=lambda: pool.feasible) for stage in self.stages(scheduler, pool))
        )
        return pool.best

    def rearrange(self, state: State, free: Bools, worker: Worker, budget: Budget) -> State | None:
        restriction = Restriction(self._problem, state.layout, free)
        restricted = restriction.problem
        with worker.unseen():
            found = Tasks(ProblemData(restricted)).hop(State(restricted, restricted.start_layout), worker, budget)
        return None if found is None else self.evaluate(restriction.expand(found.layout))

    def propose_relocations(
        self, state: State, costs: RelocationCosts, temperature_factor: float
    ) -> Task[State] | None:
        """The task rearranges a few neighbouring departments, since on a full floor only neighbours can trade room."""

        def task(worker: Worker, budget: Budget) -> State | None:
            most = max(2, min(costs.affordable_count, _TUNING.most_relocated))
            size = int(worker.rng.integers(2, most + 1))
            neighbours = random_cluster(worker.rng, state.layout.xy, costs.movable, size)
            return self.rearrange(state, neighbours, worker, budget)

        return task

    def send_home(self, search: Search, state: State, machines: Bools, charges: Floats) -> State:
        return self.evaluate(send_home(state, machines, charges))

    def _shift_borders(self, state: State, search: Search) -> State | None:
        """Let twice as many of the departments nearest to a violation give way at each try, until all have."""
        xy = state.layout.xy
        movable = ~self._problem.locked
        distances = np.abs(xy[:, None] - xy[state.violating]).sum(axis=2).min(axis=1)
        nearest_first = np.flatnonzero(movable)[np.argsort(distances[movable], kind="stable")]
        count = int(state.violating.sum())
        while not search.over():
            free = np.isin(np.arange(len(xy)), nearest_first[:count])
            restriction = Restriction(self._problem, state.layout, free)
            fitted = fit_near_home(ProblemData(restriction.problem), search.over)
            if fitted is not None:
                repaired = self.evaluate(restriction.expand(fitted))
                if repaired.valid:
                    return repaired
            if count >= len(nearest_first):
                break
            count *= 2
        return None
