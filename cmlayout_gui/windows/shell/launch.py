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
    """Yield the main window, with the process set up to keep it responsive beside the solver's threads."""
    app = application(windows=has_display())
    app.setApplicationName("cmlayout")
    app.setDesktopFileName("cmlayout")
    apply_style(app, Preferences().theme)
    switch_threads_sooner()
    window = MainWindow()
    # Python would collect garbage on any thread, but a Qt object must not be destroyed on a solver's thread, so a timer
    # collects it on this one. The timer also wakes Python, without which a signal's handler would never run.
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
    """Show the designer on a project, and return the exit status once it closes.

    With `resume`, the last project is opened instead, if it is available.
    """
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
    """Collect the oldest generation that is due, as Python would. A full collection would jolt a drag, so it waits."""
    due = [count > threshold for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    due[-1] &= document.busy or document.view.proposing or document.shown is document.plant
    if due[0]:
        gc.collect(max(generation for generation, is_due in enumerate(due) if is_due))
