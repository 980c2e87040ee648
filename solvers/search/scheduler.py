"""Run a stream of jobs on all threads until a share of the budget is spent, and show the watcher what goes on."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Generic, NamedTuple, TypeVar

from solvers.search.search import Search
from solvers.search.worker import AnnealingRun, Budget, Worker

_FRAME_SECONDS = 0.04  # 25 frames a second look smooth
# a shorter run would only flicker, and is charted by the heat of its early share
_LONG_RUN_SECONDS = 0.3
_EARLY = 0.3
_COUNTED_JOBS = 4  # fixed, for the same result on every machine; more would work on staler layouts
_PACED_SHARE = 0.35  # of the watcher's pace, for the first floor as it cools

Outcome = TypeVar("Outcome")


class Job(NamedTuple, Generic[Outcome]):
    work: Callable[[Worker], Outcome | None]  # on any thread
    take: Callable[[Outcome], float]  # on the search's own thread; returns the cost to chart


class Scheduler:
    """Under a count of moves, a fixed number of jobs is under way and results are taken in order. So the outcome
    depends neither on timing nor on the number of threads."""

    def __init__(self, search: Search, reserve: float) -> None:
        self.search = search
        self._began = search.clock.seconds
        self._moves = 0
        self._counted = search.settings.iterations is not None
        seconds = max(1e-6, search.seconds - reserve - self._began)
        self._budget = Budget(search.settings.iterations or math.inf, seconds)
        self.width = _COUNTED_JOBS if self._counted else search.threads
        self.stage = ""
        self._shown = -math.inf
        self._temperature = 0.0
        self._lead: tuple[Worker, float] | None = None

    @property
    def used(self) -> float:
        return max(self._moves / self._budget.moves, (self.search.clock.seconds - self._began) / self._budget.seconds)

    def budget(self, share: float) -> Budget:
        """For one job, while the others do as much."""
        return Budget(self._budget.moves / self.width, self._budget.seconds).times(max(0.0, share))

    def alone(self, work: Callable[[Worker], Outcome]) -> Outcome:
        """One job on this thread, in slow motion if someone is watching."""
        worker = Worker(self.search, self.search.rng, self._watch, slow_motion=True)
        outcome = work(worker)
        self._moves += worker.moves
        return outcome

    def run(self, jobs: Iterator[Job[Outcome]], until: float) -> None:
        search = self.search
        pending: deque[tuple[Future[Outcome | None], Job[Outcome], Worker]] = deque()
        with ThreadPoolExecutor(search.threads, "cmlayout-anneal") as threads:
            while True:
                while len(pending) < self.width and (job := self._next(jobs, until)):
                    worker = Worker(search, search.rng.spawn(1)[0], self._watch)
                    pending.append((threads.submit(job.work, worker), job, worker))
                if not pending:
                    return
                while not (self._counted or pending[0][0].done()):
                    wait([future for future, _, _ in pending], return_when=FIRST_COMPLETED)
                    pending.rotate()
                future, job, worker = pending.popleft()
                outcome = future.result()
                self._moves += max(1, worker.moves)
                cost = None if outcome is None else job.take(outcome)
                if self._lead and self._lead[0] is worker:
                    self._lead = None
                if cost is not None and search.best and self._lead_time() < _LONG_RUN_SECONDS and self._frame_is_due():
                    search.show(self.stage, min(1.0, self.used), search.layout, self._temperature, 0.0, cost)

    def _next(self, jobs: Iterator[Job[Outcome]], until: float) -> Job[Outcome] | None:
        return next(jobs, None) if self.used < until and not self.search.over() else None

    def _lead_time(self) -> float:
        lead = self._lead
        return 0.0 if lead is None else self.search.clock.seconds - lead[1]

    def _frame_is_due(self) -> bool:
        now = self.search.clock.seconds
        if due := now - self._shown >= _FRAME_SECONDS:
            self._shown = now
        return due

    def _watch(self, worker: Worker, run: AnnealingRun) -> None:
        """One long run is shown as it cools. Short ones would only flicker, so the best layout stands in for them."""
        search = self.search
        paced = _PACED_SHARE * run.share if worker.slow_motion and run.has_floor and search.control.pace else 0.0
        if not worker.slow_motion:
            lead = self._lead = self._lead or (worker, search.clock.seconds)
            if lead[0] is not worker:
                return
            if self._lead_time() < _LONG_RUN_SECONDS:
                self._temperature = self._temperature if run.share > _EARLY else run.temperature
                return
        if search.watched and (paced or self._frame_is_due()):
            layout, cost = run.view()
            search.show(self.stage, min(1.0, self.used), layout, run.temperature, paced, cost)
