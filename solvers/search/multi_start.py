"""The staged multi-start: how the budget of a stage is divided between new starts and improving the best so far.

A search is a series of stages. Each stage fills an elite pool by two kinds of task:

- A **restart** makes a new state, which enters the pool as a new member.
- An **improvement** reheats a part of one member's state. The result replaces that state if it is better.

Every share in a stage or its policy is a share of its scheduler's whole budget, unless it says otherwise.

Restarts prevail at the beginning of a stage and then thin out. Improvements are spread over the best members at first,
and then over fewer and fewer, until only the best is left.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Generic

import numpy as np

from solvers.search.elite_pool import ElitePool, Member, PoolState
from solvers.search.scheduler import Job, Scheduler
from solvers.search.worker import Budget, Worker

Task = Callable[[Worker, Budget], PoolState | None]
"""Work for one thread, which returns a new state, or None if it has found none."""

LARGE_PLANT = 500
"""From this many items on, evaluating or polishing a state can take long enough for a waiting user to notice."""

ONLY_BEST_FROM = 0.8
"""From this share of a stage on, all improvements go to the best member."""


@dataclass(frozen=True)
class Policy:
    """How a stage shares its budget between restarts and improvements."""

    restart_share: float = 1.0
    """The most of the scheduler's budget for one restart. A small share leaves more states to choose from."""
    improvement_share: float = 1.0
    """The same for one improvement."""
    restarts_until: float = 0.5
    """The chance that a task is a restart falls from 1 to 0 over this share of the stage."""
    infeasible_restart_chance: float = 0.0
    """The least chance of a restart while no member is feasible."""
    contenders: float = 1.0
    """How many of the best members compete for the improvements at the beginning of the stage."""


@dataclass(frozen=True)
class Stage(Generic[PoolState]):
    """One stage of a search. Its functions are called on the search's own thread, and the tasks run on workers."""

    name: str
    """What the user reads while the stage runs."""
    pool: ElitePool[PoolState]
    until: float
    """The stage ends when this share of the scheduler's budget is spent."""
    policy: Policy = Policy()
    restart: Callable[[], Task[PoolState] | None] = lambda: None
    """Returns the next restart, or None to have an improvement instead."""
    improve: Callable[[PoolState], Task[PoolState] | None] | None = None
    """Returns a task that improves a state. The stage ends when it has neither a restart nor an improvement to make."""
    finished: Callable[[], bool] = lambda: False
    """Says whether the stage can end early."""
    alone: bool = False
    """The stage is one restart, on one thread, which the user watches from its first move."""


def first_pass(pool: ElitePool[PoolState], task: Task[PoolState], share: float) -> Stage[PoolState]:
    """Return the stage that opens a search: one quick restart, which soon gives the user a layout worth keeping."""
    return Stage("A first pass", pool, 1.0, Policy(restart_share=share), restart=lambda: task, alone=True)


def in_order(tasks: Iterable[Task[PoolState]]) -> Callable[[], Task[PoolState] | None]:
    """Return a `restart` function that hands out these tasks one by one."""
    remaining = iter(tasks)
    return lambda: next(remaining, None)


def run_stages(scheduler: Scheduler, stages: Iterable[Stage[PoolState]]) -> None:
    for stage in stages:
        jobs = _jobs(scheduler, stage)
        if stage.alone:
            for job in islice(jobs, 1):
                scheduler.run_alone(stage.name, job)
        else:
            scheduler.run(stage.name, jobs, stage.until)


def _jobs(scheduler: Scheduler, stage: Stage[PoolState]) -> Iterator[Job[Member[PoolState]]]:
    rng = scheduler.search.rng
    policy = stage.policy
    begin = scheduler.used
    for number in count():
        if stage.finished():
            return
        left = stage.until - scheduler.used
        progress = (scheduler.used - begin) / max(1e-9, stage.until - begin)

        # Every worker begins with a restart.
        restart_is_due = number < scheduler.width or rng.random() < _restart_chance(stage, progress)
        restart = stage.restart() if restart_is_due else None
        if restart is not None:
            yield _restart_job(stage.pool, restart, min(left, policy.restart_share))
            continue
        member = _draw_contender(stage, progress, rng)
        improvement = None if stage.improve is None else stage.improve(member.state)
        if improvement is None:
            return
        yield _improvement_job(stage.pool, member, improvement, min(left, policy.improvement_share))


def _draw_contender(stage: Stage[PoolState], progress: float, rng: np.random.Generator) -> Member[PoolState]:
    """Draw one of the best members. Their number falls geometrically as the stage goes on."""
    contenders = math.ceil(stage.policy.contenders ** max(0.0, 1 - progress / ONLY_BEST_FROM))
    members = stage.pool.members[:contenders]
    return members[int(rng.integers(len(members)))]


def _restart_chance(stage: Stage[PoolState], progress: float) -> float:
    if stage.improve is None:
        return 1.0
    chance = 1 - progress / stage.policy.restarts_until
    if stage.pool.feasible:
        return chance
    return max(chance, stage.policy.infeasible_restart_chance)


def _restart_job(pool: ElitePool[PoolState], task: Task[PoolState], share: float) -> Job[Member[PoolState]]:
    def accept(found: Member[PoolState]) -> float:
        pool.add(found)
        return found.value

    return Job(_with_ranking(pool, task), share, accept)


def _improvement_job(
    pool: ElitePool[PoolState], member: Member[PoolState], task: Task[PoolState], share: float
) -> Job[Member[PoolState]]:
    origin = replace(member)

    def accept(found: Member[PoolState]) -> float:
        pool.improve(member, origin, found)
        return found.value

    return Job(_with_ranking(pool, task), share, accept)


def _with_ranking(
    pool: ElitePool[PoolState], task: Task[PoolState]
) -> Callable[[Worker, Budget], Member[PoolState] | None]:
    """Extend a task so that it ranks its result too. That takes long, and so belongs on the worker's thread."""

    def work(worker: Worker, budget: Budget) -> Member[PoolState] | None:
        state = task(worker, budget)
        if state is None:
            return None
        search = worker.search
        user_is_waiting = search.control.stopped and search.best is not None
        if user_is_waiting and len(search.problem.size) > LARGE_PLANT:
            return None
        return pool.ranked(state)

    return work
