"""What a running search shares with the window or the command line, which watch it from another thread."""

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
    """Remarks for the user on how it was found."""
    alternatives: tuple[Layout, ...] = ()
    """Other good layouts that differ from it, the best first."""
    bounds: Mapping[int | None, Bound] = field(default_factory=dict)
    """The bounds of `exact` by room, and that of the whole plant under the key None."""
    charge: float = 0.0
    """What its relocations add to one period's cost, where they are charged for."""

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
    """The cost of the layout that the search was working on."""
    best: float
    temperature: float
    bound: float
    """A lower bound on the cost, or NaN if there is none."""
    time: float
    """When the sample was taken, by `Control.unpaused_time`."""


class _Pauses(NamedTuple):
    """The two are replaced together, so that another thread never reads one without the other."""

    past_seconds: float
    """The length of all pauses that have ended."""
    began: float | None
    """When the present pause began, or None while the search runs."""


class Control:
    """The search writes its progress here, and a watcher reads it at its own rate. The watcher can pause and stop it.

    The search never waits for the watcher. Time spent paused or in slow motion does not count against its time limit.
    """

    def __init__(self, pace: float = 0.0) -> None:
        self.pace = pace
        """Slow motion: what is worth watching is stretched over this many seconds. 0 is full speed."""
        self.stopped = False
        self.progress = Progress("Starting", 0.0)
        self.best: Solution | None = None
        self.samples: deque[Sample] = deque(maxlen=100_000)
        self.moves = 0
        """How many moves `anneal` has tried so far."""
        self._lock = threading.Lock()
        self._pauses = _Pauses(0.0, None)
        self.created = self.unpaused_time()
        """When the user asked for the search, on the clock of `unpaused_time`."""

    @property
    def paused(self) -> bool:
        return self._pauses.began is not None

    @paused.setter
    def paused(self, paused: bool) -> None:
        now = time.monotonic()
        self._pauses = _Pauses(now - self.unpaused_time(), now if paused else None)

    def unpaused_time(self) -> float:
        """Read a clock that stands still during a pause."""
        past_seconds, began = self._pauses
        return (time.monotonic() if began is None else began) - past_seconds

    def add_sample(self, current: float, best: float, temperature: float, bound: float) -> None:
        with self._lock:  # so that the samples of several threads are in the order of their times
            self.samples.append(Sample(current, best, temperature, bound, self.unpaused_time()))

    def show_compiling(self, fraction: float) -> None:
        """The wait for the compiler is no part of the search, so the search's own fraction stays at 0."""
        self.progress = Progress("Compiling the solver, on first use only", 0.0, compiled=fraction)

    def stop(self) -> None:
        self.stopped = True

    def offer(self, solution: Solution, instead_of: Solution | None) -> None:
        """Take a run's new result if it is the best of all runs, or replaces that run's last, which was."""
        with self._lock:
            if self.best is None or self.best is instead_of or solution.charged_cost < self.best.charged_cost:
                self.best = solution

    def count(self, moves: int) -> None:
        with self._lock:
            self.moves += moves


class Clock:
    """The working time of one run, without its pauses and the waits of slow motion."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._origin = control.unpaused_time()
        self._slowed = 0.0
        self.delay = self._origin - control.created
        """How long the user had waited when the run began, as for its kernels to load."""

    @property
    def seconds(self) -> float:
        return self._control.unpaused_time() - self._origin - self._slowed

    def wait_while_paused(self) -> None:
        while self._control.paused and not self._control.stopped:
            time.sleep(_POLL_SECONDS)

    def keep_pace(self, share: float) -> None:
        """In slow motion, wait until this share of its time has passed."""
        control = self._control
        while not control.stopped:
            early = share * control.pace - (self.seconds + self._slowed)
            if early <= 0:
                return
            before = control.unpaused_time()
            time.sleep(_POLL_SECONDS if control.paused else min(early, _POLL_SECONDS))
            self._slowed += control.unpaused_time() - before
