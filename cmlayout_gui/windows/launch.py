"""Open the designer and run it until its window closes."""

import signal
import sys
from pathlib import Path

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QTimer

from cmlayout_gui.canvas.application import application
from cmlayout_gui.storage.project_file import Loaded
from cmlayout_gui.windows.main_window import MainWindow
from cmlayout_gui.windows.style import apply_style


def launch(loaded: Loaded, path: Path) -> int:
    app = application(windows=True)
    app.setApplicationName("cmlayout")
    apply_style(app)
    # A frame takes the GIL many times, and would wait the default 5 ms for a solver's Python at each.
    sys.setswitchinterval(0.0002)
    # Python would collect cycles on any thread, and a Qt object must not die on a solver's.
    collector = GarbageCollector()

    window = MainWindow()
    window.files.adopt(loaded, path)
    window.show()
    QTimer.singleShot(200, window, window.prepare_solver)
    # The collector's timer also wakes Python, without which a signal's handler would never run.
    previous = signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    try:
        return app.exec()
    finally:
        signal.signal(signal.SIGINT, previous)
        collector.timer.stop()
        window.run.shut_down()
