"""An unexpected exception is logged and shown, and the window carries on, so that the work can still be saved."""

import contextlib
import datetime
import functools
import math
import platform
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from importlib import metadata
from types import FunctionType, TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from cmlayout_gui.storage.user_files import user_folder
from cmlayout_gui.windows.widgets.messages import Notice
from solvers.errors import CompileError

_LONGEST_LOG = 2**20
"""A log of more than this many bytes is started afresh."""
_QUIET_SECONDS = 5.0
"""An exception is not reported if the same one occurred within this time."""


class _Reporter(QObject):
    """Logs an uncaught exception from any thread, and shows it in the window."""

    happened = Signal(str)
    not_compiled = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._seen = dict[str, float]()
        # The connections are queued, as an exception may come from another thread, or in the middle of painting.
        self.happened.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self.not_compiled.connect(self._warn, Qt.ConnectionType.QueuedConnection)

    def report(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        if isinstance(error, CompileError):  # Any analysis may raise this, and its message says what to do.
            self.not_compiled.emit(str(error))
            return
        text = "".join(traceback.format_exception(kind, error, trace))
        # An error in painting or in a timer recurs many times, so its repeats are not reported.
        last = self._seen.get(text, -math.inf)
        self._seen[text] = time.monotonic()
        if self._seen[text] - last < _QUIET_SECONDS:
            return
        now = datetime.datetime.now().isoformat(" ", "seconds")
        details = f"{now}, cmlayout {metadata.version('cmlayout')}, {platform.platform()}\n{text}"
        log = user_folder() / "cmlayout.log"
        with contextlib.suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            mode = "w" if log.exists() and log.stat().st_size > _LONGEST_LOG else "a"
            with log.open(mode, encoding="utf-8", errors="backslashreplace") as file:
                print(details, file=file)
        self.happened.emit(details)

    def _warn(self, message: str) -> None:
        notice = self._window.findChild(Notice)
        if notice is not None:
            notice.warn(message)

    def _show(self, details: str) -> None:
        text = (
            "Something went wrong inside cmlayout. Your work is still open, and can be saved.\n\n"
            f"{details.splitlines()[-1][:300]}\n\nThe details are also in {user_folder() / 'cmlayout.log'}"
        )
        box = QMessageBox(QMessageBox.Icon.Critical, "cmlayout", text, QMessageBox.StandardButton.Close, self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDetailedText(details)
        copy = box.addButton("&Copy the Details", QMessageBox.ButtonRole.ActionRole)
        box.exec()
        # Closing the box repaints the window, which may raise the same error again, so the quiet time starts anew.
        self._seen = dict.fromkeys(self._seen, time.monotonic())
        if box.clickedButton() is copy:
            QApplication.clipboard().setText(details)
        box.deleteLater()


def _guard_overrides(kind: type = QObject) -> None:
    """Wrap this package's overrides of Qt's methods, so that each catches any exception and raises it again.

    Python 3.11 does not normalise an exception from C code until it is caught, and PySide crashes when such an
    exception leaves a virtual method.
    """

    def guarded(method: FunctionType) -> Callable[..., object]:
        @functools.wraps(method)
        def call(*arguments: object) -> object:
            try:
                return method(*arguments)
            except BaseException:
                raise

        return call

    subclass: type
    for subclass in kind.__subclasses__():
        own = dict(vars(subclass)) if subclass.__module__.startswith("cmlayout_gui") else {}
        for name, method in own.items():
            overrides = isinstance(method, FunctionType) and not name.startswith("_") and hasattr(kind, name)
            if overrides and not hasattr(method, "__wrapped__"):
                setattr(subclass, name, guarded(method))
        _guard_overrides(subclass)


@contextlib.contextmanager
def reporting_crashes(window: QWidget) -> Iterator[None]:
    """Report uncaught exceptions in the window, from every thread, for as long as this context lasts."""
    reporter = _Reporter(window)
    previous = (sys.excepthook, threading.excepthook)
    if sys.version_info < (3, 12):
        _guard_overrides()
    sys.excepthook = reporter.report
    threading.excepthook = lambda about: reporter.report(about.exc_type, about.exc_value, about.exc_traceback)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = previous
