"""The blocks engine lays out departments, which have an area and limits on their shape, but no given size.

This is the unequal-area facility layout problem. The floor may be completely full, so that no department can move on
its own. The engine therefore moves all of them at once, in three ways (`tasks.py`):

1. Annealing a slicing tree, which always tiles the floor (`slicing.py`).
2. Basin hopping, which reaches layouts that no tree can (`hopping.py`). Its blocks are soft: they may overlap a little
   and change shape, while flows pull them together and overlaps push them apart.
3. A linear program that finds the best places and sizes, while each department stays left of, right of, above or
   below each other one (`sizing.py`).

It serves plants with no cart, rule or cell. A search starts from `first_state`, and goes through `stages`.

To add a move, see `kernels/tree_moves.py` or `kernels/hop_moves.py`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.repair import fill_gaps, shift_borders
from solvers.engines.blocks.tasks import State, Tasks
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
    """The most of the budget for a first layout to show."""
    first_pass_effort: float = 0.03
    """The share of a full run's moves for that layout."""
    promising: float = 1.02
    """A tiling is worth sizing if it costs less than this many times the best. Sizing does not gain more than that."""
    most_relocated: int = 8
    """The most neighbouring departments that one proposal rearranges."""


_TUNING = Tuning()

_FULL_EFFORT = 1.0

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
        """After two quick steps there is one stage, in which new slicing trees compete with the best so far."""
        yield Stage(
            "Sizing the departments", pool, until=1.0, restart=in_order([partial(self._tasks.resize, pool.best)])
        )
        quick_tree = partial(self._tasks.new_tree, _TUNING.first_pass_effort, math.inf)
        yield first_pass(pool, quick_tree, _TUNING.first_pass_share)

        def promising_cost() -> float:
            return _TUNING.promising * pool.best.cost if pool.feasible else math.inf

        yield Stage(
            "Arranging the departments",
            pool,
            until=1.0,
            policy=_POLICY,
            restart=lambda: partial(self._tasks.new_tree, _FULL_EFFORT, promising_cost()),
            improve=lambda state: partial(self._tasks.reheat, state, promising_cost()),
            finished=lambda: pool.feasible and pool.best.cost == 0,
        )

    def merge(self, origin: State, first: State, second: State) -> State | None:
        """Each task moves all departments, so two results can never be combined."""
        return None

    def polish(self, search: Search, state: State, free: Bools) -> State:
        """There is nothing to do: a tiling has no gaps, and any other result comes from the linear program."""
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

    def repair(self, scheduler: Scheduler, reluctance: Floats | None) -> State:
        """Shift the borders of the departments around the violations. If that is not enough, tile the floor anew.

        A full floor leaves no choice of who gives way, so `reluctance` has no effect.
        """
        state = self.evaluate(fill_gaps(self._problem))
        if state.valid:
            return state
        repaired = shift_borders(state, scheduler.search.over)
        if repaired is not None:
            return self.evaluate(repaired)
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

        most = min(costs.affordable_count, _TUNING.most_relocated)
        if most < 2:
            return None

        def task(worker: Worker, budget: Budget) -> State | None:
            size = int(worker.rng.integers(2, most + 1))
            neighbours = random_cluster(worker.rng, state.layout.xy, costs.movable, size)
            return self.rearrange(state, neighbours, worker, budget)

        return task

    def send_home(self, search: Search, state: State, machines: Bools, charges: Floats) -> State:
        return self.evaluate(send_home(state, machines, charges))
