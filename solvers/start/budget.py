"""How long the first layout may keep trying: by the clock, or by a count where the run must be repeatable."""

import math
from dataclasses import dataclass

from solvers.search.search import Search


@dataclass(frozen=True)
class BudgetTuning:
    """The limits of the first layout. A run that counts its trials turns these seconds into steps."""

    retry_seconds: float = 10.0
    """How long to retry after a room has failed, where the user set no time limit."""
    short_seconds: float = 2.0
    """The most for a short attempt, whose caller can do without a valid layout."""
    short_share: float = 0.15
    """The most of the run's time for a short attempt."""
    steps_per_second: float = 4000.0
    """About how many steps one core makes in a second on a small plant."""
    small_plant: int = 50
    """With more items than this a step takes longer, so there are fewer steps to a second in proportion."""


TUNING = BudgetTuning()


class Budget:
    """The effort that one call of `first_layout` may spend.

    A run with a count of trials and no time limit must give the same layout on every machine, so it may not look at
    the clock. There the time is simulated. Each loop of the first layout asks its budget once for each step of work (a
    linear program, a few insertions), and each such question moves the simulated clock on.
    """

    def __init__(self, search: Search, short: bool) -> None:
        settings = search.settings
        self._search = search
        self._counted = settings.iterations is not None and settings.seconds is None
        self._steps = 0
        slowdown = max(1.0, len(search.problem.size) / TUNING.small_plant)
        self._step_seconds = slowdown / TUNING.steps_per_second
        self._limit_is_final = short or settings.seconds is not None
        self._limit = math.inf if self._counted else search.seconds
        if short:
            self._limit = self._seconds + min(TUNING.short_seconds, TUNING.short_share * self._limit)

    def begin_retries(self) -> None:
        """Note that a room has failed. Without a time limit from the user, the time for retries begins now."""
        if not self._limit_is_final:
            self._limit = self._seconds + TUNING.retry_seconds
            self._limit_is_final = True

    def stopped(self) -> bool:
        """Whether the user has stopped the run. This waits while the run is paused."""
        return self.spent(math.inf)

    def spent(self, share: float = 1.0) -> bool:
        """Whether this share of the budget is spent, or the user has stopped the run."""
        self._steps += 1
        return self._search.over(math.inf) or self._seconds >= share * self._limit

    @property
    def _seconds(self) -> float:
        return self._steps * self._step_seconds if self._counted else self._search.clock.seconds
