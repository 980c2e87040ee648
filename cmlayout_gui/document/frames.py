"""Turn a running search's layouts into plants to watch and, for a large plant, into a result that is ready for Stop."""

import time
from collections import deque
from concurrent.futures import Executor, Future
from dataclasses import dataclass

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.result import Result
from solvers import Layout, Solution

_MOST_ITEMS_OF_SMALL_PLANT = 500
"""With more items than this, making or checking a plant takes longer than the window has for one frame."""
_SECONDS_BETWEEN_FRAMES_PER_ITEM = 1.5e-4
"""A large plant waits about four times as long between two frames as one takes, which leaves the search its cores."""
_SECONDS_BETWEEN_CHECKS = 0.5
"""A large plant's best layout is checked ahead of Stop at most this often."""
_MOST_SECONDS_GIVEN_UP = 1.0
"""Stop may keep a checked layout that was still the best this long ago, rather than wait to check the newest."""


@dataclass
class _Check:
    """The check of one solution, which a worker does ahead of Stop."""

    solution: Solution
    result: Future[Result]
    last_best_at: float
    """When the solution was last seen to be the search's best, on the monotonic clock."""

    @property
    def has_passed(self) -> bool:
        return self.result.done() and self.result.exception() is None


class Frames:
    """The previews of one search. Only the window's thread calls it.

    A small plant's frame is made on the spot. For a large plant a worker makes the frames and does the checks, one
    of these at a time.
    """

    def __init__(self, optimisation: Optimisation, workers: Executor) -> None:
        self._optimisation = optimisation
        self._control = optimisation.control
        self._workers = workers
        self._item_count = len(optimisation.problem.size)
        self._last_layout: Layout | None = None
        self._frame_under_way: Future[Plant] | None = None
        self._checks: deque[_Check] = deque(maxlen=2)  # The older serves while the newer is under way.
        self._last_frame_at = 0.0
        self._last_check_at = 0.0

    def next(self) -> Plant | None:
        """A newer plant than the last, if one is ready."""
        if self._item_count > _MOST_ITEMS_OF_SMALL_PLANT:
            return self._next_from_worker()
        layout = self._take_new_layout()
        return self._optimisation.plant_with(layout) if layout else None

    def checked_result(self) -> Result | None:
        """The best layout, or one that was the best a moment ago, if it has passed its check already."""
        for check in reversed(self._checks):
            is_recent = time.monotonic() - check.last_best_at < _MOST_SECONDS_GIVEN_UP
            if check.has_passed and (is_recent or check.solution is self._control.best):
                return check.result.result()
        return None

    def _take_new_layout(self) -> Layout | None:
        """The layout that the search is looking at, unless it has had its frame, or the search is paused."""
        layout = self._control.progress.layout
        if layout is None or layout is self._last_layout or self._control.paused:
            return None
        self._last_layout = layout
        return layout

    def _next_from_worker(self) -> Plant | None:
        """Collect the frame that a worker has made, or else give it its next job: a check if due, or a frame."""
        now = time.monotonic()
        if frame := self._frame_under_way:
            if not frame.done():
                return None
            self._frame_under_way = None
            self._last_frame_at = now
            return frame.result()

        self._check_best_if_due(now)
        is_frame_due = now - self._last_frame_at >= _SECONDS_BETWEEN_FRAMES_PER_ITEM * self._item_count
        if is_frame_due and not self._is_checking():
            layout = self._take_new_layout()
            if layout:
                self._frame_under_way = self._workers.submit(self._make_frame, layout)
        return None

    def _make_frame(self, layout: Layout) -> Plant:
        """Runs on a worker. Items cache their rectangles, so asking for them here spares the window that work."""
        plant = self._optimisation.plant_with(layout)
        for item in plant.items():
            if item.placed and not self._optimisation.abandoned:
                _ = item.ref, item.body, item.footprint
        return plant

    def _is_checking(self) -> bool:
        return bool(self._checks) and not self._checks[-1].result.done()

    def _check_best_if_due(self, now: float) -> None:
        best = self._control.best
        # A cart's paths take too long to be found again and again, so such a plant is checked only after Stop.
        if best is None or self._optimisation.plant.passage:
            return
        if self._checks and self._checks[-1].solution is best:
            self._checks[-1].last_best_at = now
        elif not self._is_checking() and now - self._last_check_at >= _SECONDS_BETWEEN_CHECKS:
            result = self._workers.submit(self._optimisation.result, [best])
            self._checks.append(_Check(best, result, last_best_at=now))
            self._last_check_at = now
