"""An analysis of the open plant, worked out on a thread when someone asks for it."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Cancelled, Progress

T = TypeVar("T")


_POLL_MILLISECONDS = 15
"""The window looks this often for the worker's result, which is about once a frame."""


@dataclass
class _Request:
    """The plant that was asked about last. The worker reads this, so it must hold no Qt object."""

    plant: Plant | None = None


class BackgroundAnalysis(QObject, Generic[T]):
    """Runs one analysis on a worker thread, and emits `ready` when it has the result.

    Only the plant that was asked about last counts. Work on an earlier one is cancelled.
    """

    ready = Signal()

    def __init__(self, parent: QObject, analyse: Callable[[Plant, Progress], T]) -> None:
        super().__init__(parent)
        self._analyse = analyse
        self._pool = ThreadPoolExecutor(1, "cmlayout-analysis")
        self._request = _Request()
        self._future: Future[T] | None = None
        self._closed = False
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self._poll)

    def of(self, plant: Plant) -> T | None:
        """Return the result for a plant, or None until it is `ready`. The first call for a plant starts the work."""
        if self._request.plant is not plant and not self._closed:
            self._start(plant)
        future = self._future
        if future and future.done() and not future.exception():
            return future.result()
        return None

    def _start(self, plant: Plant) -> None:
        request = self._request  # The callback runs on the worker, so it must not capture `self`.

        def progress(stage: str, share: float) -> None:
            if request.plant is not plant:
                raise Cancelled

        request.plant = plant
        if self._future:
            self._future.cancel()
        self._future = self._pool.submit(self._analyse, plant, progress)
        self._timer.start()

    def shut_down(self) -> None:
        self._closed = True
        self._timer.stop()
        self._request.plant = None
        self._future = None
        self._pool.shutdown(cancel_futures=True)

    def _poll(self) -> None:
        if self._future and self._future.done():
            self._timer.stop()
            self._future.result()  # An error in the analysis is raised once, here, and not in each paint event.
            self.ready.emit()
