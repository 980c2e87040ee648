"""What the user sees of a search whose workers all anneal at once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from solvers.search.search import Search
from solvers.search.worker import AnnealingRun, Worker


@dataclass(frozen=True)
class PreviewTiming:
    frame_seconds: float = 0.04
    """The time between two frames. 25 frames a second look smooth."""
    long_run_seconds: float = 0.3
    """A task is shown as it cools once it has lasted this long. A shorter one would only flicker."""
    early_share: float = 0.3
    """A short run is charted by the temperature that it had up to this share of its schedule."""
    slow_motion_share: float = 0.2
    """In slow motion, the first run on the floor lasts this share of the slow motion's time.

    That is about a second. Until this run ends, a stop has no better layout to keep than the user's.
    """


_TIMING = PreviewTiming()


class _Followed(NamedTuple):
    worker: Worker
    since: float


class Preview:
    """It follows one worker at a time, and shows that worker's run if it is long, or else the best layout so far."""

    def __init__(self, search: Search, progress: Callable[[], float]) -> None:
        """`progress` returns how much of the search is done, from 0 to 1."""
        self.stage_name = ""
        self._search = search
        self._progress = progress
        self._followed: _Followed | None = None
        self._last_frame = -math.inf
        self._temperature = 0.0

    def after_batch(self, worker: Worker, run: AnnealingRun) -> None:
        """Called on a worker's thread each time that its run has advanced."""
        search = self._search
        if not search.watched:
            return
        if not worker.slow_motion and not self._is_shown(worker, run):
            return
        paced = 0.0
        if worker.slow_motion and run.has_floor and search.control.pace:
            # Any wait before the run began comes off the slow motion, so that the two do not add up.
            share = max(0.0, _TIMING.slow_motion_share - search.clock.delay / search.control.pace)
            paced = share * run.share
        if paced or self._take_frame():
            layout, cost = run.view()
            search.show(self.stage_name, self._progress(), layout, run.temperature, paced, cost)

    def after_task(self, worker: Worker, cost: float | None) -> None:
        """Called on the search's thread when a task has ended, with the cost of its result if it has one."""
        search = self._search
        followed = self._followed
        if followed is not None and followed.worker is worker:
            self._followed = None
        if cost is None or search.best is None or self._follows_long_run():
            return
        if self._take_frame():
            search.show(self.stage_name, self._progress(), search.layout, self._temperature, 0.0, cost)

    def _is_shown(self, worker: Worker, run: AnnealingRun) -> bool:
        """Start to follow this worker if no other is followed, and say whether its run is worth showing."""
        followed = self._followed or _Followed(worker, self._search.clock.seconds)
        self._followed = followed
        if followed.worker is not worker:
            return False
        if self._follows_long_run():
            return True
        if run.share <= _TIMING.early_share:
            self._temperature = run.temperature
        return False

    def _follows_long_run(self) -> bool:
        followed = self._followed
        return followed is not None and self._search.clock.seconds - followed.since >= _TIMING.long_run_seconds

    def _take_frame(self) -> bool:
        """Say whether it is time for a frame. If it is, the next one is due a frame's time from now."""
        now = self._search.clock.seconds
        if now - self._last_frame < _TIMING.frame_seconds:
            return False
        self._last_frame = now
        return True
