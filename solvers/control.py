"""The meeting point of a search and whoever watches it from another thread."""

import threading
import time
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from solvers.problem import Layout

_POLL_SECONDS = 0.01


@dataclass(frozen=True)
class Solution:
    """A valid layout."""

    layout: Layout
    cost: float
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Progress:
    """What the search is looking at. The layout may be incomplete or invalid."""

    stage: str
    fraction: float
    layout: Layout | None = None


class Sample(NamedTuple):
    """One point of the convergence chart."""

    current: float
    best: float
    temperature: float


class Control:
    """Slots that the search writes and a watcher reads at its own rate, and the switches to pause and stop.

    The search never waits for the watcher. With `pace`, it slows down to last at least that many seconds, so that a
    person can follow it. Time spent paused or slowed does not count against the time limit.
    """

    def __init__(self, pace: float = 0.0) -> None:
        self.pace = pace
        self.paused = False
        self.stopped = False
        self.progress = Progress("Starting", 0.0)
        self.best: Solution | None = None
        self.samples: deque[Sample] = deque(maxlen=100_000)
        self._lock = threading.Lock()

    def stop(self) -> None:
        self.stopped = True

    def offer(self, solution: Solution) -> None:
        with self._lock:
            if self.best is None or solution.cost < self.best.cost:
                self.best = solution


class Clock:
    """The working time of one run."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._origin = time.monotonic()
        self._paused = 0.0
        self._slowed = 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._origin - self._paused - self._slowed

    def hold(self, fraction: float = 0.0) -> None:
        """Wait while paused, and until this fraction of the pace has passed."""
        control = self._control
        while not control.stopped:
            paused, before = control.paused, time.monotonic()
            early = fraction * control.pace - (before - self._origin - self._paused)
            if not paused and early <= 0:
                return
            time.sleep(_POLL_SECONDS if paused else min(early, _POLL_SECONDS))
            if paused:
                self._paused += time.monotonic() - before
            else:
                self._slowed += time.monotonic() - before
