import math

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDockWidget, QTextBrowser

from cmlayout_gui import export
from cmlayout_gui.canvas.canvas import machine_mime_data
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.windows.shell.main_window import MainWindow
from tests.plants import CARBIDE, TABLES, box, plant

TWO = plant(machines=[box("A", 2, 2, 3, 3), box("B", 3.14, 2.72, 10, 5)])


def test_a_drag_snaps_to_edges_and_shows_guides_and_distances_until_alt(user):
    user.document.open(TWO, None)
    user.press("A")
    user.move((5.4, 5.3))
    marks = user.canvas.marks
    assert user.document.shown.machines["A"].body.top == pytest.approx(6.36)
    assert [(round(a[1], 6), round(b[1], 6)) for a, b in marks.guides] == [(6.36, 6.36)]
    assert sorted(round(math.dist(*each), 2) for each in marks.distances) == [2.03, 3.64, 4.36, 4.4]
    QTest.mouseRelease(user.canvas, Qt.MouseButton.LeftButton, pos=user.pixel((5.4, 5.3)))
    user.keys("Ctrl+Z")
    user.press("A")
    user.move((5.4, 5.3), Qt.KeyboardModifier.AltModifier)
    assert (user.canvas.marks.guides, user.document.shown.machines["A"].y) == ([], pytest.approx(5.3, abs=0.03))


def test_the_tape_measures_and_changes_nothing(user):
    user.document.open(TWO, None)
    user.keys("T")
    user.drag((4.03, 2.03), (8.4, 2))
    assert [round(math.dist(*each), 6) for each in user.canvas.marks.distances] == [4.43]
    user.keys("Esc")
    assert (user.canvas.tool, user.canvas.marks.distances, user.steps) == (None, (), 0)


def test_copy_paste_duplicate_and_make_a_cell(user):
    user.document.open(TWO, None)
    user.click("A")
    user.keys("Ctrl+D", "Ctrl+C")
    user.move((15, 8))
    user.keys("Ctrl+V")
    assert [(m.id, m.x, m.y) for m in user.plant.machines.values()][2:] == [("A-2", 5, 3), ("A-3", 15, 8)]
    user.drag((1, 1), (7, 5))
    user.keys("Ctrl+G", "H")
    assert (user.plant.cells["Cell 1"].body, user.plant.machines["A"].x, user.steps) == ((2, 2, 6, 4), 5, 4)
    QApplication.clipboard().clear()


def test_the_context_menu_offers_what_applies(user):
    def offered():
        user.canvas.context_menu.popup(QPoint())
        user.canvas.context_menu.hide()
        return {action.objectName() for action in user.canvas.context_menu.actions()}

    assert offered() & {"paste", "turn"} == {"paste"}
    user.click("M1")
    assert offered() & {"make-cell", "fit-cell"} == {"make-cell"}


def test_search_filters_the_tree_and_selects(user):
    user.keys("Ctrl+F")
    user.type(QApplication.focusWidget(), "wire cut")
    assert [ref.id for ref in user.document.selection] == ["M10a", "M10b"]
    assert [user.tree.node(Ref("cells", name)).isHidden() for name in ("Diamond", "Final")] == [False, True]


def test_the_library_converts_units_and_keeps_the_users_own(user):
    library = user.library
    user.click("M1")
    user.window.commands["to-library"].trigger()
    user.document.open(TWO, None)
    library.shelf.setCurrentItem(library.shelf.topLevelItem(0).child(0))
    user.drop(machine_mime_data(library.shelf.machine()), (15, 8))
    added = user.plant.machines["M1"]
    assert (added.name, added.length, user.steps) == ("Double disk", pytest.approx(12.67 * 0.3048, abs=1e-4), 1)
    library.remove_button.click()
    assert library.shelf.topLevelItemCount() == 1


def test_the_tables_of_machines_and_flows(user):
    window = user.window
    user.reveal(user.flows)
    user.flows.add_button.click()
    user.type(QApplication.focusWidget(), "M4")
    QApplication.processEvents()
    user.edit_cell(user.machines, 0, 4, "8'6\"")
    user.edit_cell(user.machines, 0, 0, "Disk")
    assert (user.plant.machines["Disk"].length, user.plant.flows[0].source, user.plant.flows[0].target) == (
        8.5,
        "Disk",
        "M4",
    )
    assert window.notice.label.text().startswith("Renamed M1 to Disk. Routes updated: ")
    user.edit_cell(user.machines, 0, 3, "Primery")
    assert 'did you mean "Primary"' in user.machines.fault.text()


def test_dropped_tables_make_a_new_project(user):
    user.will_answer(
        lambda dialog: (
            user.type(dialog.options["floor"], "30 x 20", enter=False) or dialog.options["floor"].editingFinished.emit()
        )
    )
    user.drop_files(*(TABLES / "erp-export").iterdir())
    user.qtbot.waitUntil(lambda: "Saw" in user.plant.machines)
    assert (user.plant.floor.length, len(user.plant.parts), user.document.path, user.document.modified) == (
        30,
        4,
        None,
        True,
    )


def test_a_pasted_block_is_reassigned_and_updates_the_project_in_one_step(user):
    start = user.plant

    def reassign(dialog):
        assert dialog.imported is None
        dialog.role.entered.emit("demands")
        choice = dialog.preview.cellWidget(0, 1)
        QTest.keyClicks(choice, "D")
        QApplication.processEvents()
        assert "1 demand" in dialog.summary.toPlainText()

    QApplication.clipboard().setText("Part\tNext year\r\nDog bone\t9\r\n")
    user.will_answer(reassign)
    user.keys("Ctrl+V")
    assert (user.plant.parts["Dog bone"].demand, user.plant.machines, user.steps) == (9, start.machines, 1)
    QApplication.clipboard().clear()


def test_the_dark_theme_leaves_exports_light(user, tmp_path):
    export(user.plant, tmp_path / "light.png", width=400)
    user.window.commands["dark"].trigger()
    paper = user.canvas.grab().toImage().pixelColor(user.pixel((3.5, 3.5)))
    export(user.plant, tmp_path / "dark.png", width=400)
    user.window.commands["light"].trigger()
    assert paper.lightness() < 70
    assert (tmp_path / "dark.png").read_bytes() == (tmp_path / "light.png").read_bytes()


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


def test_one_clearance_for_all_selected_machines(user):
    user.keys("Ctrl+A")
    user.type(user.properties.editor("clearance"), '6"')
    assert ({machine.clearance for machine in user.plant.machines.values()}, user.steps) == ({0.5}, 1)
