"""Open the designer and run it until its window closes."""

import gc
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from cmlayout_gui.canvas.look.application import application, has_display
from cmlayout_gui.document.document import Document
from cmlayout_gui.storage.project.project_file import Loaded
from cmlayout_gui.windows.project.reopening import LastProject
from cmlayout_gui.windows.shell.crashes import reporting_crashes
from cmlayout_gui.windows.shell.main_window import MainWindow
from cmlayout_gui.windows.shell.switching import switch_threads_sooner
from cmlayout_gui.windows.widgets.preferences import Preferences
from cmlayout_gui.windows.widgets.style import apply_style


@contextmanager
def designer() -> Iterator[MainWindow]:
    """The main window, in a process that is set up to keep it fluid beside solver threads."""
    app = application(windows=has_display())
    app.setApplicationName("cmlayout")
    app.setDesktopFileName("cmlayout")
    apply_style(app, Preferences().theme)
    switch_threads_sooner()
    window = MainWindow()
    # Python would collect cycles on any thread, and a Qt object must not die on a solver's. The timer also wakes
    # Python, without which a signal's handler would never run.
    gc.disable()
    gc.freeze()
    collector = QTimer(window, interval=300)
    collector.timeout.connect(partial(_collect, window.document))
    collector.start()
    previous = signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    try:
        yield window
    finally:
        signal.signal(signal.SIGINT, previous)
        window.shut_down()


def launch(loaded: Loaded, path: Path, resume: bool) -> int:
    """To `resume` is to open the last project instead, if that can be had."""
    with designer() as window:
        last = window.context.find(LastProject).read() if resume else None
        window.files.adopt(*(last or (loaded, path)))
        restored = window.context.preferences.restore(window)
        if not restored and window.width() >= window.screen().availableGeometry().width():
            window.setWindowState(Qt.WindowState.WindowMaximized)
        window.show()
        QTimer.singleShot(0, window, window.context.started.emit)
        with reporting_crashes(window):
            return QApplication.exec()


def _collect(document: Document) -> None:
    """Collect the oldest generation that is due, as Python itself would. The oldest of all would jolt a drag."""
    due = [count > threshold for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    due[-1] &= document.busy or document.view.proposing or document.shown is document.plant
    if due[0]:
        gc.collect(max(generation for generation, is_due in enumerate(due) if is_due))
