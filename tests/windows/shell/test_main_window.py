from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QDockWidget, QLabel, QTextBrowser, QToolBar

from cmlayout_gui.model.plant import Ref
from cmlayout_gui.windows.shell import main_window
from cmlayout_gui.windows.shell.main_window import MainWindow
from tests.plants import CARBIDE


def test_the_context_menu_offers_what_applies(user):
    def offered():
        user.canvas.context_menu.popup(QPoint())
        user.canvas.context_menu.hide()
        return {action.objectName() for action in user.canvas.context_menu.actions()}

    assert offered() & {"paste", "turn"} == {"paste"}
    user.click("M1")
    assert offered() & {"make-cell", "fit-cell"} == {"make-cell"}


def test_recent_files_and_panels_are_remembered(user, qtbot, tmp_path):
    (path := tmp_path / "Werk, Süd.json").write_bytes(CARBIDE.read_bytes())
    user.window.files.open(path)
    user.window.findChild(QDockWidget, "Properties").hide()
    user.window.close()
    qtbot.addWidget(again := MainWindow())
    assert again.context.preferences.restore(again)
    assert (again.context.preferences.recent_files, again.findChild(QDockWidget, "Properties").isHidden()) == (
        [path],
        True,
    )


def test_the_list_of_shortcuts(user):
    shown = []
    user.will_answer(lambda dialog: shown.append(dialog.findChild(QTextBrowser).toPlainText()))
    user.keys("F1")
    assert all(text in shown[0] for text in ("Ctrl+D", "Duplicate", "Alt+Drag"))


def test_saved_settings_find_the_docks_under_their_released_names(user):
    names = {bar.objectName() for kind in (QDockWidget, QToolBar) for bar in user.window.findChildren(kind)}
    assert names >= {
        "Plant, Library and Drawing",
        "Properties",
        "Cost",
        "Problems, Progress and Tables",
        "Analysis",
        "Tools",
    }


def test_a_feature_is_one_function_in_the_list(qtbot, styled, monkeypatch):
    panel, closed = QLabel("None yet"), []

    def register(context):
        context.panels.add("below", "Notes", panel)
        context.actions.add(
            "add/items", "note", "&Note", lambda: context.panels.reveal(panel), when=context.has_selection
        )
        context.actions.place("items/other", "note")
        context.closing.connect(closed.append)

    monkeypatch.setattr(main_window, "FEATURES", (*main_window.FEATURES, register))
    qtbot.addWidget(window := MainWindow())
    window.files.open(CARBIDE)
    window.show()
    assert (window.commands["note"].isEnabled(), panel.isVisible()) == (False, False)
    window.document.select([Ref("machines", "M1")])
    window.canvas.context_menu.aboutToShow.emit()
    next(action for action in window.canvas.context_menu.actions() if action.text() == "&Note").trigger()
    assert panel.isVisible()
    window.close()
    assert closed == [True]
