"""A laptop of 1920 × 1080 at 150% has less room than one of 1366 × 768, so that is the measure."""

import pytest
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QScreen
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QFileDialog, QMenu, QPushButton, QTabWidget, QToolBar
from shiboken6 import isValid

from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.bundled import EXAMPLES

WIDTH, HEIGHT, TITLE = 1280, 672, 32  # without the taskbar


@pytest.fixture
def laptop(user, monkeypatch):
    monkeypatch.setattr(QScreen, "availableGeometry", lambda _: QRect(0, 0, WIDTH, HEIGHT))
    user.window.files.open(EXAMPLES[0].path)
    user.window.resize(WIDTH, HEIGHT - TITLE)
    user.document.select([Ref("machines", "Saw")])
    user.wait_for_access()
    return user


def fits(widget):
    size = widget.size().expandedTo(widget.minimumSizeHint())
    return size.width() <= WIDTH and size.height() <= HEIGHT - TITLE


def menu_actions(window):
    return {action: None for menu in window.menuBar().findChildren(QMenu) for action in menu.actions()}


@pytest.mark.slow
def test_every_dialog_fits_and_tab_reaches_its_buttons(laptop, kernels, monkeypatch):
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: ("", ""))
    faults, seen = [], set()

    def examine(dialog):
        seen.add(dialog.windowTitle())
        dialog.activateWindow()
        reached = set()
        for _ in range(80):
            QTest.keyClick(dialog.focusWidget() or dialog, Qt.Key.Key_Tab)
            reached.add(dialog.focusWidget())
        boxes = (box for box in dialog.findChildren(QDialogButtonBox) if box.window() is dialog)
        buttons = {button for box in boxes for button in box.buttons() if button.isEnabled()}
        if not fits(dialog) or not buttons <= reached:
            faults.append((dialog.windowTitle(), dialog.size(), [button.text() for button in buttons - reached]))

    laptop.will_cancel_all(examine)
    for action in menu_actions(laptop.window):
        if action.text().endswith("…") or action.objectName() in ("shortcuts", "about"):
            action.trigger()
    for button in laptop.window.findChildren(QPushButton):
        if isValid(button) and button.text().endswith("…"):
            button.click()
    assert faults == []
    assert {"Import Tables", "Form Cells", "Shortcuts", "Add a Department"} <= seen


def test_every_panel_and_menu_fits(laptop):
    window = laptop.window
    for action in menu_actions(window):
        if action.objectName().startswith("analyse-"):
            action.trigger()
            QApplication.processEvents()
            assert fits(window), action.text()
    for tabs in window.findChildren(QTabWidget):
        for number in range(tabs.count()):
            tabs.setCurrentIndex(number)
            QApplication.processEvents()
            assert fits(window), tabs.tabText(number)
    assert [m.title() for m in window.menuBar().findChildren(QMenu) if m.sizeHint().height() > HEIGHT] == []


def test_long_figures_do_not_widen_the_window(laptop):
    laptop.document.edit("Currency", laptop.plant.but(currency="Doubloons of the realm " * 8))
    QApplication.processEvents()
    laptop.move((5, 5))
    QApplication.processEvents()
    assert (laptop.window.status.sizeHint().width() > WIDTH, laptop.window.width()) == (True, WIDTH)
    assert laptop.window.status.pointer.width() == 0


def test_the_toolbar_gives_up_words_to_keep_its_buttons(laptop):
    window = laptop.window
    bar = window.findChild(QToolBar)
    machine, last = (bar.widgetForAction(window.commands[name]) for name in ("machine", "discard"))
    window.resize(3000, 640)
    laptop.qtbot.waitUntil(lambda: machine.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    window.resize(bar.sizeHint().width() - 60, 640)
    laptop.qtbot.waitUntil(lambda: machine.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonIconOnly)
    laptop.qtbot.waitUntil(last.isVisible)


def test_the_saving_gives_way_to_a_tools_hint_only_where_room_is_short(laptop):
    status, shown = laptop.window.status, []
    for width in (status.sizeHint().width() + 200, 4000):
        laptop.window.resize(width, HEIGHT)
        QApplication.processEvents()
        laptop.keys("T")
        shown.append(status.change.isVisible())
        laptop.keys("Esc")
        shown.append(status.change.isVisible())
    assert shown == [False, True, True, True]
