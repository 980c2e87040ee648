"""Find the cart's access and travel for the plant on show. This runs on a thread, so that a drag never waits."""

import math
import time
from collections.abc import Set
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from cmlayout_gui.analysis.flow_ways import FlowWays, traffic_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Cancelled

_POLL_MILLISECONDS = 4
"""The window looks this often for a finished search."""
_PATIENCE_SECONDS = 0.25
"""A search may run this long before a newer request cancels it."""
_REGION_SECONDS = 0.3
"""A steady drag renews the cart's reachable region only this often, as that takes longer than the search."""
_SECONDS_APART = 0.06
"""Searches start at least this far apart, as each takes the GIL from the frames of a drag."""
_SHOWING_SECONDS = 0.008
"""No search starts this soon after a result. The frame that shows a result is the slowest, and needs the GIL."""


class WayResult(NamedTuple):
    """What one search found."""

    travel: Travel
    traced: FlowWays
    """The ways to and from the machines that the request named."""
    has_region: bool
    """Whether `travel.region`, the floor that the cart can reach, has been computed already."""


@dataclass
class _SharedState:
    """All that the worker shares with the window. It must hold no Qt object. Requests are numbered from 1."""

    newest: int = 0
    """The number of the latest request."""
    dropped: int = 0
    """The request with this number, and all before it, are no longer wanted."""
    region_time: float = -math.inf
    """When the reachable region was last computed, by `time.monotonic`."""


class _Search(NamedTuple):
    """A request that has been handed to the worker."""

    number: int
    future: Future[WayResult]


class WayFinder(QObject):
    """Runs one search at a time. Of the requests that arrive meanwhile, only the newest is kept.

    A search that a newer request has overtaken may still finish if it does so soon. Otherwise a steady drag would never
    see a result.
    """

    found = Signal(object)  # a WayResult

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "cmlayout-ways")
        self._shared = _SharedState()
        self._waiting: tuple[Plant, Traffic, Set[str]] | None = None
        self._running: _Search | None = None
        self._not_before = -math.inf
        self._closed = False
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._poll)

    def ask(self, plant: Plant, traffic: Traffic, machines: Set[str]) -> None:
        """Request a search, whose result will also hold the ways to and from `machines`."""
        if not self._closed:
            self._shared.newest += 1
            self._waiting = plant, traffic, machines
            if not self._timer.isActive():
                self._timer.start()

    def drop(self) -> None:
        """Cancel all requests so far, so that none of them is answered."""
        self._shared.dropped = self._shared.newest
        self._waiting = None

    def shut_down(self) -> None:
        self._closed = True
        self.drop()
        self._timer.stop()
        self._pool.shutdown()

    def _poll(self) -> None:
        """Once the worker is idle, deliver its result, or else start the request that waits."""
        search = self._running
        if search and not search.future.done():
            return
        self._running = None
        if search and search.number > self._shared.dropped and not isinstance(search.future.exception(), Cancelled):
            self._not_before = max(self._not_before, time.monotonic() + _SHOWING_SECONDS)
            self.found.emit(search.future.result())
        elif self._waiting is None:
            self._timer.stop()
        elif time.monotonic() >= self._not_before:
            number = self._shared.newest
            self._running = _Search(number, self._pool.submit(_search, *self._waiting, number, self._shared))
            self._waiting = None
            self._not_before = time.monotonic() + _SECONDS_APART


def _search(plant: Plant, traffic: Traffic, machines: Set[str], number: int, shared: _SharedState) -> WayResult:
    """Answer request `number` on the worker thread. Raises Cancelled if the answer is no longer wanted."""
    deadline = time.monotonic() + _PATIENCE_SECONDS

    def progress(stage: str, share: float) -> None:
        overtaken = number < shared.newest
        if number <= shared.dropped or (overtaken and time.monotonic() > deadline):
            raise Cancelled

    travel = Travel(plant, traffic, progress).settled()
    region_is_due = number == shared.newest or time.monotonic() > shared.region_time + _REGION_SECONDS
    has_region = region_is_due and bool(travel.obstructions)
    if has_region:
        _ = travel.region  # Reading the cached property computes it here, and not on the GUI thread.
        shared.region_time = time.monotonic()
    traced = FlowWays.of(travel, traffic_of(travel, machines, ())).settled()
    return WayResult(travel, traced, has_region)
