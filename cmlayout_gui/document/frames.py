"""Turn a running search's layouts into plants to watch and, for a large plant, into a result that is ready for Stop."""

import time
from concurrent.futures import Executor, Future

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.result import Result
from solvers import Layout, Solution

_LARGE = 500  # items: to make or check such a plant takes longer than a frame
_SECONDS_AN_ITEM = 1.5e-4  # between two frames of a large plant, which is about four times what one takes
# between two checks; the most of the search that Stop may give up
_CHECK_SECONDS = 0.5
_STALE_SECONDS = 1.0


class Frames:
    """For a large plant the work is done on a thread, one piece at a time."""

    def __init__(self, optimisation: Optimisation, workers: Executor) -> None:
        self._optimisation = optimisation
        self._control = optimisation.control
        self._workers = workers
        self._items = len(optimisation.problem.size)
        self._layout: Layout | None = None
        self._making: Future[Plant] | None = None
        self._checks: list[tuple[Solution, float, Future[Result]]] = []  # the last two, with when each was the best
        self._shown_at = self._checked_at = 0.0

    def next(self) -> Plant | None:
        """A newer plant than the last, if one is ready."""
        now = time.monotonic()
        if self._making:
            if not self._making.done():
                return None
            plant = self._making.result()
            self._making = None
            self._shown_at = now
            return plant
        layout = self._control.progress.layout
        is_new = layout is not None and layout is not self._layout and not self._control.paused
        if self._items > _LARGE:
            if self._check(now) or now - self._shown_at < _SECONDS_AN_ITEM * self._items:
                return None
            if layout and is_new:
                self._layout = layout
                self._making = self._workers.submit(self._frame, layout)
        elif layout and is_new:
            self._layout = layout
            return self._optimisation.plant_with(layout)
        return None

    def ready(self) -> Result | None:
        """The best layout, or one that was the best a moment ago, if it has passed its check."""
        for solution, at, check in reversed(self._checks):
            fresh = solution is self._control.best or time.monotonic() - at < _STALE_SECONDS
            if fresh and check.done() and not check.exception():
                return check.result()
        return None

    def _frame(self, layout: Layout) -> Plant:
        """Items keep their rectangles, so the window need not work them out."""
        plant = self._optimisation.plant_with(layout)
        for item in plant.items():
            if item.placed and not self._optimisation.abandoned:
                _ = item.ref, item.body, item.footprint
        return plant

    def _check(self, now: float) -> bool:
        """Returns whether a check is under way. The cart's ways take too long to be found again and again."""
        best = self._control.best
        if self._checks:
            solution, _, check = self._checks[-1]
            if solution is best:
                self._checks[-1] = solution, now, check
            if solution is best or not check.done():
                return not check.done()
        if best is None or self._optimisation.plant.passage or now - self._checked_at < _CHECK_SECONDS:
            return False
        self._checks = [*self._checks[-1:], (best, now, self._workers.submit(self._optimisation.result, [best]))]
        self._checked_at = now
        return True
