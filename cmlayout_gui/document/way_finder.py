"""Access and travel for the plant on show, worked out on a thread so that a drag never waits for them."""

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
_PATIENCE_SECONDS = 0.25
_SHADING_SECONDS = 0.3  # the region takes longer than the search, so a steady drag renews it only so often
_SECONDS_APART = 0.06  # searches start no closer, as each takes the GIL from the frames of a drag
_SHOWING_SECONDS = 0.008  # the frame that shows a result is the dearest, so it has the GIL to itself


class Found(NamedTuple):
    travel: Travel
    traced: FlowWays  # of the machines that were named
    shaded: bool  # whether the travel's region is worked out


@dataclass
class _Numbers:
    """All that the worker shares with the window. It must hold no Qt object."""

    newest: int = 0  # of the requests
    dropped: int = 0  # this request and those before it are of no use
    shaded_at: float = -math.inf


class WayFinder(QObject):
    """One search runs at a time, and only the newest request waits for its turn.

    A search that a drag has overtaken may still end if it does so soon. Otherwise a steady drag would see no result.
    """

    found = Signal(object)  # a Found

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "cmlayout-ways")
        self._numbers = _Numbers()
        self._waiting: tuple[Plant, Traffic, Set[str]] | None = None
        self._running: tuple[int, Future[Found]] | None = None
        self._not_before = -math.inf
        self._closed = False
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._poll)

    def ask(self, plant: Plant, traffic: Traffic, machines: Set[str]) -> None:
        if not self._closed:
            self._numbers.newest += 1
            self._waiting = plant, traffic, machines
            if not self._timer.isActive():
                self._timer.start()

    def drop(self) -> None:
        """Nothing that was asked so far will be answered."""
        self._numbers.dropped = self._numbers.newest
        self._waiting = None

    def shut_down(self) -> None:
        self._closed = True
        self.drop()
        self._timer.stop()
        self._pool.shutdown()

    def _poll(self) -> None:
        ended = self._running
        if ended and not ended[1].done():
            return
        self._running = None
        if ended and ended[0] > self._numbers.dropped and not isinstance(ended[1].exception(), Cancelled):
            self._not_before = max(self._not_before, time.monotonic() + _SHOWING_SECONDS)
            self.found.emit(ended[1].result())
        elif self._waiting is None:
            self._timer.stop()
        elif time.monotonic() >= self._not_before:
            number = self._numbers.newest
            self._running = number, self._pool.submit(_search, *self._waiting, number, self._numbers)
            self._waiting = None
            self._not_before = time.monotonic() + _SECONDS_APART


def _search(plant: Plant, traffic: Traffic, machines: Set[str], number: int, numbers: _Numbers) -> Found:
    overdue = time.monotonic() + _PATIENCE_SECONDS

    def progress(stage: str, share: float) -> None:
        if number <= numbers.dropped or (number < numbers.newest and time.monotonic() > overdue):
            raise Cancelled

    travel = Travel(plant, traffic, progress).settled()
    due = number == numbers.newest or time.monotonic() > numbers.shaded_at + _SHADING_SECONDS
    if shaded := due and bool(travel.obstructions):
        _ = travel.region
        numbers.shaded_at = time.monotonic()
    return Found(travel, FlowWays.of(travel, traffic_of(travel, machines, ())).settled(), shaded)
