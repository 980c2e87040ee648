"""The meeting point of a search and whoever watches it from another thread."""

import threading
import time
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.problem import Layout

_POLL_SECONDS = 0.01


class Bound(NamedTuple):
    """What `exact` knows of one of its models: no layout of it costs less than `bound`."""

    cost: float
    bound: float
    proven: bool

    @property
    def gap(self) -> float:
        """The share of the cost that a better layout could save, at the most."""
        return 1 - self.bound / self.cost if self.cost else 0.0


@dataclass(frozen=True)
class Solution:
    """A valid layout."""

    layout: Layout
    cost: float
    notes: tuple[str, ...] = ()
    alternatives: tuple[Layout, ...] = ()  # other good ones that differ from it, the best first
    bounds: Mapping[int | None, Bound] = field(default_factory=dict)  # by room, and for the whole plant under None
    charge: float = 0.0  # with a horizon, the cost of its relocations for each period

    @property
    def charged_cost(self) -> float:
        return self.cost + self.charge


@dataclass(frozen=True)
class Progress:
    """What the search is looking at. The layout may be incomplete or invalid."""

    stage: str
    fraction: float
    layout: Layout | None = None
    compiled: float | None = None  # how far the compiler is, while the search waits for it

    @property
    def shown_fraction(self) -> float:
        """What a progress bar shows: first the compiler's share, if it is needed, and then the search's."""
        return self.fraction if self.compiled is None else self.compiled


class Sample(NamedTuple):
    """One point of the convergence chart."""

    current: float
    best: float
    temperature: float
    bound: float  # NaN without one


class Control:
    """Slots that the search writes and a watcher reads at its own rate, and the switches to pause and stop.

    The search never waits for the watcher. With `pace`, it stretches what is worth watching over that many seconds.
    Time spent paused or slowed does not count against the time limit.
    """

    def __init__(self, pace: float = 0.0) -> None:
        self.pace = pace
        self.stopped = False
        self.progress = Progress("Starting", 0.0)
        self.best: Solution | None = None
        self.samples: deque[Sample] = deque(maxlen=100_000)
        self.moves = 0  # tried so far by `anneal`
        self._lock = threading.Lock()
        self._pauses: tuple[float, float | None] = (0.0, None)  # the seconds of those past, and when this one began

    @property
    def paused(self) -> bool:
        return self._pauses[1] is not None

    @paused.setter
    def paused(self, paused: bool) -> None:
        now = time.monotonic()
        self._pauses = (now - self.unpaused_time(), now if paused else None)

    def unpaused_time(self) -> float:
        """A clock that stands still during a pause."""
        past, since = self._pauses
        return (time.monotonic() if since is None else since) - past

    def show_compiling(self, fraction: float) -> None:
        """The wait for the compiler is no part of the search, so the search's own fraction stays at 0."""
        self.progress = Progress("Compiling the solver, on first use only", 0.0, compiled=fraction)

    def stop(self) -> None:
        self.stopped = True

    def offer(self, solution: Solution, instead_of: Solution | None) -> None:
        with self._lock:
            if self.best is None or self.best is instead_of or solution.charged_cost < self.best.charged_cost:
                self.best = solution

    def count(self, moves: int) -> None:
        with self._lock:
            self.moves += moves


class Clock:
    """The working time of one run."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._origin = control.unpaused_time()
        self._slowed = 0.0

    @property
    def seconds(self) -> float:
        return self._control.unpaused_time() - self._origin - self._slowed

    def wait_while_paused(self) -> None:
        while self._control.paused and not self._control.stopped:
            time.sleep(_POLL_SECONDS)

    def keep_pace(self, share: float) -> None:
        """Wait until this share of the pace has passed."""
        control = self._control
        while not control.stopped and (early := share * control.pace - self.seconds - self._slowed) > 0:
            before = control.unpaused_time()
            time.sleep(_POLL_SECONDS if control.paused else min(early, _POLL_SECONDS))
            self._slowed += control.unpaused_time() - before
