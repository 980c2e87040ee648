"""Keep the shortcuts alive after a dialog. They work only in the window that Qt takes for the active one."""

import warnings

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QWindow
from PySide6.QtWidgets import QApplication, QWidget


class ShortcutFocusFilter(QObject):
    """Makes Qt count the right window as active after a dialog. It filters each window that has had the focus."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self._watch)

    def _watch(self, window: QWindow | None) -> None:
        if window:
            window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(watched, QWindow):
            if event.type() == QEvent.Type.WindowUnblocked:
                _take_focus_back(watched)
            elif event.type() == QEvent.Type.ShortcutOverride and QApplication.activeWindow() is None:
                _count_as_active(watched)
        return False


def _take_focus_back(window: QWindow) -> None:
    """Take the focus back from the window's own dialog, but never from another program.

    Qt passes a window's focus on to a dialog that is opening. If the dialog closes at once, as a progress bar may, the
    focus never moves, and no event tells Qt where it is. Without a window manager, no dialog ever returns the focus.
    """
    focused = QApplication.focusWindow()
    ours = focused is None or focused is window or window.isAncestorOf(focused)
    in_front = QApplication.applicationState() == Qt.ApplicationState.ApplicationActive
    if ours and in_front and window.isVisible() and window.type() != Qt.WindowType.Tool:
        window.requestActivate()


def _count_as_active(window: QWindow) -> None:
    """Tell Qt that a window which has received a key is the active one.

    Such a window has the focus even if its request for it went unanswered, and only a deprecated call can tell Qt so.
    """
    if widget := QWidget.find(window.winId()):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            QApplication.setActiveWindow(widget)
