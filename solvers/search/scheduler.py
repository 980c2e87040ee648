"""The scheduler runs jobs on all threads, and keeps account of the search's budget of moves and seconds."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Generic, NamedTuple, TypeVar

from solvers.search.preview import Preview
from solvers.search.search import Search
from solvers.search.worker import Budget, Worker

REPRODUCIBLE_WIDTH = 4
"""How many jobs are under way at once when the budget is a count of moves.

It is the same on every machine, so the result is too. With more, each job would start from a staler layout.
"""

LEAST_MOVES_PER_JOB = 200
"""A job counts as at least this many moves, since setting it up takes time even if it then makes none."""

Result = TypeVar("Result")


class Job(NamedTuple, Generic[Result]):
    task: Callable[[Worker, Budget], Result | None]
    """The work, which runs on any thread. It returns None if it has found nothing."""
    share: float
    """The most of the scheduler's budget that may pass while the task runs."""
    accept: Callable[[Result], float]
    """Takes the result on the search's own thread, and returns its cost for the chart."""


class _Running(NamedTuple, Generic[Result]):
    job: Job[Result]
    worker: Worker
    future: Future[Result | None]


class Scheduler:
    """Spends a budget on jobs.

    Under a time limit there is one job for each thread, and results are accepted as they come. Under a count of moves
    there is a fixed number of jobs, and results are accepted in the order in which the jobs began. The outcome then
    depends neither on timing nor on the number of threads.
    """

    def __init__(self, search: Search, budget: Budget, parent: "Scheduler | None" = None) -> None:
        self.search = search
        self._budget = Budget(max(1.0, budget.moves), max(1e-6, budget.seconds))
        self._parent = parent
        self._began = search.clock.seconds
        self._moves = 0
        self._reproducible = search.settings.iterations is not None
        self._least_overhead: float | None = None
        self._preview: Preview = parent._preview if parent else Preview(search, lambda: min(1.0, self.used))
        self.width = REPRODUCIBLE_WIDTH if self._reproducible else search.threads
        """How many jobs are under way at once."""

    @classmethod
    def for_search(cls, search: Search, reserve_seconds: float) -> "Scheduler":
        """Return a scheduler with all that is left of the search's budget, less a reserve for what follows it."""
        seconds = search.seconds - search.clock.seconds - reserve_seconds
        return cls(search, Budget(search.settings.iterations or math.inf, seconds))

    def section(self, until: float) -> "Scheduler":
        """Return a scheduler whose whole budget is the part of this one's from now until the share `until`."""
        return Scheduler(self.search, self._budget.times(max(1e-9, until - self.used)), parent=self)

    @property
    def used(self) -> float:
        """The share of the budget that is spent."""
        return max(self._moves / self._budget.moves, self._elapsed / self._budget.seconds)

    def run(self, name: str, jobs: Iterator[Job[Result]], until: float) -> None:
        """Run jobs until they run out or the share `until` of the budget is spent. The user sees the name."""
        self._preview.stage_name = name
        running: deque[_Running[Result]] = deque()
        with ThreadPoolExecutor(self.search.threads, "cmlayout-anneal") as threads:
            while True:
                while len(running) < self.width and self._has_time(until):
                    job = next(jobs, None)
                    if job is None:
                        break
                    worker = self._new_worker(slow_motion=False)
                    future = threads.submit(self._work, job, worker, self._budget_for(job))
                    running.append(_Running(job, worker, future))
                if not running:
                    return
                job, worker, future = self._take_next(running)
                self._accept(job, worker, future.result())

    def run_alone(self, name: str, job: Job[Result]) -> None:
        """Run one job on this thread. It is shown from its first move on, in slow motion if the user asked for that."""
        self._preview.stage_name = name
        worker = self._new_worker(slow_motion=True)
        self._accept(job, worker, self._work(job, worker, self._budget_for(job)))

    @property
    def _elapsed(self) -> float:
        return self.search.clock.seconds - self._began

    @property
    def _annealing_seconds_left(self) -> float:
        """The time that a job which starts now can spend on moves, and still be evaluated before the budget ends."""
        return self._budget.seconds - self._elapsed - (self._least_overhead or 0.0)

    def _has_time(self, until: float) -> bool:
        if self.used >= until or self.search.over():
            return False
        # While there is no valid layout, ending a little late is better than ending without one.
        return self.search.best is None or self._annealing_seconds_left > 0

    def _budget_for(self, job: Job[Result]) -> Budget:
        """Jobs that run side by side divide the moves among them, but each has all of the seconds."""
        share = max(1e-9, job.share)
        seconds = self._budget.seconds * share
        if self.search.best is not None:
            seconds = min(seconds, max(0.0, self._annealing_seconds_left))
        return Budget(self._budget.moves * share / self.width, seconds)

    def _new_worker(self, slow_motion: bool) -> Worker:
        return Worker(self.search, self.search.rng.spawn(1)[0], self._preview.after_batch, slow_motion)

    def _work(self, job: Job[Result], worker: Worker, budget: Budget) -> Result | None:
        """Run a task, and note its overhead: the time that it took to set up its runs and to evaluate its result."""
        began = self.search.clock.seconds
        result = job.task(worker, budget)
        overhead = self.search.clock.seconds - began - worker.annealing_seconds
        if result is not None and (self._least_overhead is None or overhead < self._least_overhead):
            self._least_overhead = overhead
        return result

    def _take_next(self, running: deque[_Running[Result]]) -> _Running[Result]:
        """Remove the job whose result is accepted next: the oldest or, under a time limit, the first to end."""
        if self._reproducible:
            return running.popleft()
        wait([each.future for each in running], return_when=FIRST_COMPLETED)
        ended = next(each for each in running if each.future.done())
        running.remove(ended)
        return ended

    def _accept(self, job: Job[Result], worker: Worker, result: Result | None) -> None:
        self._count(max(LEAST_MOVES_PER_JOB, worker.moves))
        cost = None if result is None else job.accept(result)
        self._preview.after_task(worker, cost)

    def _count(self, moves: int) -> None:
        self._moves += moves
        if self._parent is not None:
            self._parent._count(moves)
