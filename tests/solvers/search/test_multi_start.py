"""The shared search, on a toy engine whose states are numbers."""

import math
import time
from typing import NamedTuple

import numpy as np
import pytest

from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Control, Settings
from solvers.search.elite_pool import CAPACITY, ElitePool
from solvers.search.multi_start import Policy, Stage, in_order, run_stages
from solvers.search.scheduler import LEAST_MOVES_PER_JOB, Scheduler
from solvers.search.search import Search
from solvers.search.worker import Budget, Worker
from tests.plants import box, plant


class Toy(NamedTuple):
    cost: float
    violations: int = 0

    @property
    def rank(self):
        return self.violations, self.cost


class Cooling:
    """An annealing run that only notes how it is advanced."""

    has_floor = False
    batch = 1000
    temperature = 0.0

    def __init__(self, on_move=lambda moves: None):
        self.share = 0.0
        self.moves = 0
        self.on_move = on_move

    def advance(self, share, moves):
        assert share > self.share
        self.share = share
        self.moves += moves
        self.on_move(moves)


def search(threads=1, iterations=100_000):
    settings = Settings(iterations=iterations)
    problem = Optimisation(plant(machines=[box("A", 1, 1)]), settings).problem
    return Search(problem, settings, Control(), np.random.default_rng(0), math.inf, threads, float, watched=False)


def costs(pool):
    return [member.state.cost for member in pool.members]


def test_a_pool_keeps_the_best_distinct_states_and_ranks_violations_first():
    pool = ElitePool(Toy(1, violations=2))
    assert not pool.feasible
    for cost in [*range(100, 2, -1), 5 + 1e-9, 3]:
        pool.add(pool.ranked(Toy(cost)))
    assert pool.feasible
    assert costs(pool) == list(range(3, 3 + CAPACITY))


def test_an_improvement_replaces_its_own_member_and_a_worse_result_nothing():
    entered = []
    pool = ElitePool(Toy(10), on_feasible=lambda state, is_best: entered.append((state.cost, is_best)))
    pool.add(second := pool.ranked(Toy(20)))
    for cost in (15, 30, 5):
        pool.improve(second, pool.ranked(second.state), pool.ranked(Toy(cost)))
    assert costs(pool) == [5, 10]
    assert entered == [(10, True), (20, False), (15, False), (5, True)]


def test_two_gains_from_one_origin_are_merged():
    pool = ElitePool(Toy(10), merge=lambda origin, first, second: Toy(first.cost + second.cost - origin.cost))
    member, origin = pool.members[0], pool.ranked(pool.best)
    pool.improve(member, origin, pool.ranked(Toy(8)))
    pool.improve(member, origin, pool.ranked(Toy(9)))
    assert costs(pool) == [7]


def staged(threads):
    """Returns the pool, and each task's kind with the rank of the member that it was to improve."""
    scheduler, pool, log = Scheduler.for_search(search(threads), 0.0), ElitePool(Toy(1000)), []

    def scaled(cost):
        def task(worker, budget):
            time.sleep(worker.rng.random() / 2000)
            return Toy(cost * worker.rng.uniform(0.99, 1.01))

        return task

    def restart():
        log.append(("restart", 0))
        return scaled(500)

    def improve(state):
        log.append(("improve", costs(pool).index(state.cost)))
        return scaled(state.cost)

    run_stages(scheduler, [Stage("", pool, 1.0, Policy(restarts_until=0.5, contenders=8), restart, improve)])
    return pool, log


def test_restarts_thin_out_and_improvements_narrow_to_the_best():
    _, log = staged(1)
    assert len(log) == pytest.approx(100_000 / LEAST_MOVES_PER_JOB, abs=4)
    tenths = [log[start : start + 50] for start in range(0, 500, 50)]
    restarts = [sum(kind == "restart" for kind, _ in tenth) for tenth in tenths]
    assert restarts[0] > 40 > restarts[2] > 10
    assert not any(restarts[6:])
    assert max(place for _, place in tenths[1] + tenths[2]) > 2
    assert not any(place for _, place in tenths[-1])


def test_a_count_of_moves_gives_one_result_on_any_number_of_threads():
    assert costs(staged(1)[0]) == costs(staged(3)[0])


def test_a_stage_ends_when_its_tasks_run_out_or_it_is_finished():
    scheduler, pool = Scheduler.for_search(search(), 0.0), ElitePool(Toy(9, violations=1))
    tasks = [lambda worker, budget, cost=cost: Toy(cost, violations=1) for cost in (7, 8)]
    listed = Stage("", pool, 1.0, restart=in_order(tasks))
    repairs = Stage("", pool, 1.0, improve=lambda state: lambda *_: Toy(50), finished=lambda: pool.feasible)
    run_stages(scheduler, [listed, repairs])
    assert costs(pool) == [50, 8, 9]
    assert scheduler.used < 0.02


def test_a_section_spends_its_share_of_the_whole():
    whole = Scheduler.for_search(search(), 0.0)
    section = whole.section(0.4)

    def task(worker, budget):
        worker.anneal(Cooling(), budget.at_most(500))

    run_stages(section, [Stage("", ElitePool(Toy(1)), 1.0, restart=lambda: task)])
    assert (section.used, whole.used) == pytest.approx((1.0, 0.4), abs=0.04)


class Clock:
    """Time passes only as moves are made, at 100,000 a second."""

    seconds = 0.0

    def wait_while_paused(self):
        pass

    def tick(self, moves):
        self.seconds += moves * 1e-5


def test_the_time_limit_holds_where_evaluating_a_result_is_slow():
    timed = search(iterations=None)
    timed.clock = clock = Clock()
    timed.keep(timed.problem.start_layout)

    def task(worker, budget):
        worker.anneal(Cooling(clock.tick), budget.at_most(100_000))
        clock.seconds += 1.5
        return Toy(1)

    run_stages(Scheduler(timed, Budget(math.inf, 7.0)), [Stage("", ElitePool(Toy(2)), 1.0, restart=lambda: task)])
    assert clock.seconds == pytest.approx(7.0, abs=0.02)  # a third full task would end after 7.5 s


def test_a_run_that_is_short_of_time_still_ends_cold():
    timed = search()
    timed.clock = Clock()
    run = Cooling(timed.clock.tick)
    Worker(timed, timed.rng, lambda *_: None).anneal(run, Budget(moves=10**9, seconds=1.0))
    assert run.share == 1
    assert timed.clock.seconds == pytest.approx(1.0, abs=0.02)
