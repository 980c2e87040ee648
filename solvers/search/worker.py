"""One thread's part in a search: it takes annealing runs through their schedules, each within an allowance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from solvers.problem import Layout
from solvers.search.search import Search

# the fewest in a run: for a stop, for a watcher, for a deadline
_CALLS = 4
_SLOW_MOTION_CALLS = 40
_TIMED_CALLS = 20
# moves: enough to learn the pace, and to outweigh the call itself
_PROBE = 2000
_LEAST_BATCH = 200


class Budget(NamedTuple):
    """Whichever runs out first ends the work. Either may be infinite."""

    moves: float
    seconds: float

    def times(self, share: float) -> "Budget":
        return Budget(self.moves * share, self.seconds * share)


class AnnealingRun(Protocol):
    share: float  # of its schedule, so far
    has_floor: bool  # whether items of the floor move
    batch: int  # so many moves take some tens of milliseconds at the most

    @property
    def temperature(self) -> float: ...

    def advance(self, share: float, moves: int) -> None: ...

    def view(self) -> tuple[Layout, float]:
        """The whole layout as it now stands, and its cost."""


@dataclass(eq=False)
class Worker:
    search: Search
    rng: np.random.Generator
    watch: Callable[["Worker", AnnealingRun], None]
    slow_motion: bool = False
    moves: int = 0

    def anneal(self, run: AnnealingRun, budget: Budget) -> None:
        """A run that is short of time skips ahead in its schedule, and so still ends cold."""
        search = self.search
        moves = max(1, int(budget.moves))
        seconds = budget.seconds
        calls = _SLOW_MOTION_CALLS if self.slow_motion and run.has_floor else _CALLS
        batch = max(1, min(math.ceil(moves / calls), run.batch))
        began = now = search.clock.seconds
        pace = 0.0  # seconds a move
        while run.share < 1 and not search.over():
            left = began + seconds - now
            count = min(batch, _PROBE) if pace == 0 and seconds < math.inf else batch
            if pace:
                count = max(min(batch, _LEAST_BATCH), int(min(batch, left / pace, seconds / pace / _TIMED_CALLS)))
            by_time = (1 - run.share) * count * pace / left if left > 0 else 1.0
            run.advance(min(1.0, run.share + max(count / moves + 1e-12, by_time)), count)
            self.moves += count
            search.control.count(count)
            pace = max(1e-9, (search.clock.seconds - now) / count) if seconds < math.inf else 0.0
            self.watch(self, run)
            now = search.clock.seconds
