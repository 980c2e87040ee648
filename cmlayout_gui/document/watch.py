"""An analysis of the open plant, worked out on a thread when someone asks for it."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Cancelled, Progress

T = TypeVar("T")


class Watch(QObject, Generic[T]):
    """Only the plant that was asked about last counts. Work on an earlier one is given up."""

    ready = Signal()

    def __init__(self, parent: QObject, analyse: Callable[[Plant, Progress], T]) -> None:
        super().__init__(parent)
        self._analyse = analyse
        self._pool = ThreadPoolExecutor(1, "cmlayout-analysis")
        self._wanted: list[Plant | None] = [None]  # shared with the worker, which must hold no Qt object
        self._future: Future[T] | None = None
        self._closed = False
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._poll)

    def of(self, plant: Plant) -> T | None:
        """None until `ready`."""
        wanted = self._wanted
        if wanted[0] is not plant and not self._closed:

            def progress(stage: str, share: float) -> None:
                if wanted[0] is not plant:
                    raise Cancelled

            wanted[0] = plant
            if self._future:
                self._future.cancel()
            self._future = self._pool.submit(self._analyse, plant, progress)
            self._timer.start()
        future = self._future
        return future.result() if future and future.done() and not future.exception() else None

    def shut_down(self) -> None:
        self._closed = True
        self._timer.stop()
        self._wanted[0] = self._future = None
        self._pool.shutdown(cancel_futures=True)

    def _poll(self) -> None:
        if self._future and self._future.done():
            self._timer.stop()
            self._future.result()  # raises a fault once, here, and not in each painting that asks
            self.ready.emit()
