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
"""Work that is done within this time shows no dialog."""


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
    """Run work on a thread, and return its result, or None if the user cancelled. Raises what the work raises.

    Work that `finishes` has an effect of its own, such as a file, so its result counts even after a late Cancel.
    """
    shared = _SharedProgress(title)
    with ThreadPoolExecutor(1, "cmlayout-work") as pool:
        future = pool.submit(work, shared.report)
        if wait([future], _UNNOTICED_SECONDS).not_done:
            dialog = WorkDialog(parent, title, shared, future)
            dialog.exec()
            dialog.deleteLater()
    if isinstance(future.exception(), Cancelled) or (shared.cancelled and not finishes):
        return None
    return future.result()


class WorkDialog(QDialog):
    """A modal progress dialog, which polls the work and closes when that has ended."""

    def __init__(self, parent: QWidget, title: str, shared: _SharedProgress, future: Future[Any]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setFixedWidth(420)
        self._shared = shared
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
        """Ask the work to stop. The dialog stays open until it has."""
        self._shared.cancelled = True

    def _poll(self) -> None:
        stage, share = self._shared.latest
        self._stage.setText("Cancelling…" if self._shared.cancelled else one_line(stage))
        self._bar.setMaximum(1000 if share else 0)
        self._bar.setValue(round(1000 * share))
        if self._future.done():
            self.accept()
