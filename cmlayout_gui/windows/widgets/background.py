"""Long work on a thread, behind a progress bar that can cancel it."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QWidget

from cmlayout_gui.model.progress import Cancelled, Progress
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.widgets.layouts import column
from cmlayout_gui.windows.widgets.style import plain_label

T = TypeVar("T")
_UNNOTICED_SECONDS = 0.15


class _SharedProgress:
    """The state that the worker shares with the dialog.

    It must hold no Qt object, which could otherwise be destroyed on the worker's thread.
    """

    def __init__(self, stage: str) -> None:
        self.latest = (stage, 0.0)
        self.cancelled = False

    def report(self, stage: str, share: float) -> None:
        self.latest = stage, share
        if self.cancelled:
            raise Cancelled


def in_background(parent: QWidget, title: str, work: Callable[[Progress], T], finishes: bool = False) -> T | None:
    """The work's result, or None if it was cancelled. Raises what the work raises.

    Work that `finishes` has an effect of its own, such as a file, so its result counts even after a late Cancel.
    """
    slot = _SharedProgress(title)
    with ThreadPoolExecutor(1, "cmlayout-work") as pool:
        future = pool.submit(work, slot.report)
        if wait([future], _UNNOTICED_SECONDS).not_done:
            dialog = WorkDialog(parent, title, slot, future)
            dialog.exec()
            dialog.deleteLater()
    return None if isinstance(future.exception(), Cancelled) or (slot.cancelled and not finishes) else future.result()


class WorkDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, slot: _SharedProgress, future: Future[Any]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setFixedWidth(420)
        self._slot = slot
        self._future = future
        self._stage = plain_label(title)
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        self._bar.setAccessibleName("Progress")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        column(self._stage, self._bar, buttons, on=self)
        timer = QTimer(self, interval=30)
        timer.timeout.connect(self._poll)
        timer.start()

    def reject(self) -> None:
        """It closes once the work has ended."""
        self._slot.cancelled = True

    def _poll(self) -> None:
        stage, share = self._slot.latest
        self._stage.setText("Cancelling…" if self._slot.cancelled else one_line(stage))
        self._bar.setMaximum(1000 if share else 0)
        self._bar.setValue(round(1000 * share))
        if self._future.done():
            self.accept()
