"""Start Qt in a way that never aborts the process without a word."""

import atexit
import os
import sys

from PySide6.QtCore import QLoggingCategory, QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication

from cmlayout_gui.canvas.look.windows_fonts import load_system_font

_NO_PLATFORM = (
    "cmlayout: The window cannot open, because the display cannot be reached or one of Qt's system libraries is "
    "missing. In a checkout, `python3 packaging/run.py` installs them. `cmlayout solve` works without a display."
)


def _has_native_screen() -> bool:
    return sys.platform in ("win32", "darwin")


def has_display() -> bool:
    return _has_native_screen() or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def application(windows: bool) -> QApplication:
    """The process's application. One that only exports needs no display."""
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    # For a script that no font has, Qt prints a line for each font. An export says it once.
    QLoggingCategory.setFilterRules("qt.text.font.db=false")
    said: list[str] = []

    def hear(kind: QtMsgType, _: QMessageLogContext, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            # Qt aborts as soon as this returns, and an exception cannot pass through it.
            print(_NO_PLATFORM, *(f"  Qt: {line}" for line in said[:2]), sep="\n", file=sys.stderr, flush=True)
            os._exit(2)
        said.append(message)

    # On Windows and macOS the native platform is always there, and knows every font.
    platform = [] if windows or _has_native_screen() else ["-platform", "offscreen"]
    previous = qInstallMessageHandler(hear)
    try:
        started = QApplication(["cmlayout", *platform])
        if sys.platform == "win32" and not QFontDatabase.families():
            load_system_font()
        if started.platformName() == "offscreen":
            # That platform would free what was copied after Python has ended, which crashes.
            atexit.register(started.clipboard().clear)
        return started
    finally:
        qInstallMessageHandler(previous)
