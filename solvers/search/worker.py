"""A worker takes annealing runs through their cooling schedules on one thread, each within a budget."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from solvers.problem import Layout
from solvers.search.search import Search


class Budget(NamedTuple):
    """A limit on some work, in moves and in seconds. Whichever runs out first ends it. Either may be infinite."""

    moves: float
    seconds: float

    def times(self, share: float) -> "Budget":
        return Budget(self.moves * share, self.seconds * share)

    def at_most(self, moves: float) -> "Budget":
        return Budget(min(self.moves, moves), self.seconds)


class AnnealingRun(Protocol):
    """One pass through a cooling schedule, from hot to cold. The worker advances it in batches of moves."""

    share: float
    """How much of its schedule the run has behind it, from 0 to 1."""
    has_floor: bool
    """Whether items move about the floor, and not only inside cells. Only such a run is shown in slow motion."""
    batch: int
    """The most moves for one call of `advance`. They take some tens of milliseconds, so that a stop is heard soon."""

    @property
    def temperature(self) -> float:
        """The present temperature, in units of cost."""

    def advance(self, share: float, moves: int) -> None:
        """Make this many moves, while the schedule goes on to this share."""

    def view(self) -> tuple[Layout, float]:
        """Return the whole layout as it now stands, and its cost."""


@dataclass(frozen=True)
class RunLength:
    """How many moves a full annealing run makes. A longer run seldom finds a better layout."""

    moves_per_pair: int = 1000
    """The moves for each ordered pair of free items."""
    near_items: int = 60
    """In a large run, most items are too far apart to matter. An item's partners are this many, plus a third of all."""
    fewest_items: int = 5
    """A run is sized for at least this many items, because even one item has many places to try."""

    def moves(self, items: int) -> float:
        items = max(self.fewest_items, items)
        partners = min(items, self.near_items + items / 3)
        return self.moves_per_pair * items * partners


FULL_RUN = RunLength()


@dataclass(frozen=True)
class Batching:
    """How a run is cut into batches. Between two batches the worker looks at the clock and reports."""

    fewest: int = 4
    """A run has at least this many batches."""
    fewest_in_slow_motion: int = 40
    """A run that the user watches has this many, as each batch is one frame."""
    fewest_against_the_clock: int = 20
    """A run that is cut short by its seconds has this many, so that it still cools gradually."""
    probe_moves: int = 2000
    """The size of the first batch under a time limit, which measures how long a move takes."""
    least_moves: int = 200
    """A smaller batch would spend most of its time in the call itself."""


_BATCHING = Batching()


@dataclass(eq=False)
class Worker:
    """What one task has to work with. Each task gets a new worker."""

    search: Search
    rng: np.random.Generator
    """The task's own random numbers, so that it does not depend on what other threads draw."""
    report: Callable[["Worker", AnnealingRun], None]
    """Called after each batch, so that the run can be shown."""
    slow_motion: bool = False
    moves: int = 0
    """The moves that the task has made so far."""
    annealing_seconds: float = 0.0
    """The time that those moves took."""

    def anneal(self, run: AnnealingRun, budget: Budget, after_batch: Callable[[], None] = lambda: None) -> None:
        """Take a run to the end of its schedule, in `budget.moves` moves, which must be finite.

        A run that is short of seconds skips ahead in its schedule, so it still ends cold.
        """
        clock = self.search.clock
        moves = max(1, int(budget.moves))
        largest_batch = self._largest_batch(run, moves)
        began = clock.seconds
        seconds_per_move = 0.0  # stays 0 until it is measured, and without a time limit
        while run.share < 1 and not self.search.over():
            now = clock.seconds
            seconds_left = began + budget.seconds - now
            count = _batch_size(largest_batch, budget.seconds, seconds_left, seconds_per_move)
            step_by_moves = count / moves + 1e-12  # the addition keeps rounding from leaving a last sliver
            step_by_time = (1 - run.share) * count * seconds_per_move / seconds_left if seconds_left > 0 else 1.0
            run.advance(min(1.0, run.share + max(step_by_moves, step_by_time)), count)
            self.moves += count
            self.search.control.count(count)
            if budget.seconds < math.inf:
                seconds_per_move = max(1e-9, (clock.seconds - now) / count)
            after_batch()
            self.report(self, run)
        self.annealing_seconds += clock.seconds - began

    @contextmanager
    def unseen(self) -> Iterator[None]:
        """Hide the runs in this block from the user. It is for runs on a stand-in for the search's problem."""
        report = self.report
        self.report = lambda worker, run: None
        try:
            yield
        finally:
            self.report = report

    def _largest_batch(self, run: AnnealingRun, moves: int) -> int:
        watched = self.slow_motion and run.has_floor
        batches = _BATCHING.fewest_in_slow_motion if watched else _BATCHING.fewest
        return max(1, min(math.ceil(moves / batches), run.batch))


def _batch_size(largest: int, seconds: float, seconds_left: float, seconds_per_move: float) -> int:
    if seconds == math.inf:
        return largest
    if seconds_per_move == 0:
        return min(largest, _BATCHING.probe_moves)
    batch_seconds = min(seconds_left, seconds / _BATCHING.fewest_against_the_clock)
    return min(largest, max(_BATCHING.least_moves, int(batch_seconds / seconds_per_move)))
