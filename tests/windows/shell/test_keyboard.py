import time

import pytest
from PySide6.QtGui import QWindow
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from cmlayout_gui.windows.widgets.background import in_background


def press(user, keys):
    """Unlike `user.keys`, it does not make the window active first."""
    QTest.keySequence(user.window.windowHandle(), keys)


def test_shortcuts_work_after_export_report(user, qtbot, tmp_path):
    user.drag("M12", (54, 52))
    user.will_answer(tmp_path / "report.pdf")
    user.window.commands["report"].trigger()
    qtbot.waitUntil(user.window.isActiveWindow)
    press(user, "Ctrl+Z")
    assert ((tmp_path / "report.pdf").exists(), user.steps) == (True, 0)


@pytest.mark.filterwarnings("ignore:.*setActiveWindow")
def test_shortcuts_work_where_qt_missed_that_the_focus_came_back(user):
    user.drag("M12", (54, 52))
    QApplication.setActiveWindow(None)
    assert QApplication.activeWindow() is None
    press(user, "Ctrl+Z")
    assert (user.steps, QApplication.focusWidget()) == (0, user.canvas)


@pytest.mark.parametrize("milliseconds", [0, 30])
def test_the_window_is_active_again_after_dialogs_that_close_at_once(user, qtbot, milliseconds):
    for _ in range(2):
        in_background(user.window, "Work", lambda progress: time.sleep(0.15 + milliseconds / 1000))
    qtbot.waitUntil(lambda: QApplication.focusWindow() is user.window.windowHandle())


def test_a_dialog_that_closes_behind_another_program_leaves_the_focus_there(user, qtbot):
    def leave(box):
        qtbot.waitUntil(box.isActiveWindow)
        other.show()
        qtbot.waitUntil(other.isActive)

    other = QWindow()
    user.will_answer(leave)
    QMessageBox.about(user.window, "", "")
    qtbot.wait(50)
    assert other.isActive()
    other.destroy()
