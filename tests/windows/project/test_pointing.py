"""Correcting an import by pointing, and what is remembered of that."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from cmlayout_gui.model.edits.editing import empty_plant
from cmlayout_gui.storage.tables.recognising.table import Doubt, Reading
from cmlayout_gui.storage.user_files import user_folder
from cmlayout_gui.windows.project.import_dialog import ImportDialog

MACHINES = "Machine,Length,Width\nSaw,2,1\nLathe,3,1\nWash,2,2\n"
EXPORT = "Week,{week},,\nx,k1,k2,k3\n1,Saw,Lathe,40\n2,Lathe,Wash,25\n{more},Saw,Wash,999\n"
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def opened(qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv("CMLAYOUT_HOME", str(tmp_path / "home"))

    def open_dialog(**files):
        qtbot.addWidget(dialog := ImportDialog(None, empty_plant(), tmp_path, True))
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        dialog.show()
        dialog.add_files([tmp_path / f"{name}.csv" for name in files])
        dialog.sources.setCurrentRow(dialog.sources.count() - 1)
        QApplication.processEvents()
        return dialog

    return open_dialog


def flows(dialog):
    return [(flow.source, flow.target, flow.amount) for flow in dialog.imported.plant.flows]


def drag(preview, first, last):
    """From a cell to a cell, each given as the sheet's row and its column."""
    rows = {preview.verticalHeaderItem(n).text(): n for n in range(preview.rowCount())}
    start, end = (preview.visualItemRect(preview.item(rows[str(r)], c)).center() for r, c in (first, last))
    QTest.mousePress(preview.viewport(), LEFT, pos=start)
    QTest.mouseMove(preview.viewport(), end)
    QTest.mouseRelease(preview.viewport(), LEFT, pos=end)


def point_at_the_moves(dialog):
    drag(dialog.preview, (2, 1), (4, 3))
    assert dialog.pane.use.text() == "&Use B2:D4"
    QTest.mouseClick(dialog.pane.use, LEFT)
    if not dialog.pane.headed.isChecked():
        QTest.keyClick(dialog.pane.headed, Qt.Key.Key_Space)
    dialog.role.entered.emit("flows")
    for column, field in enumerate(("from", "to", "amount"), 1):
        choice = dialog.preview.cellWidget(1, column)
        choice.activated.emit(choice.findData(field))
        QApplication.processEvents()


def test_pointing_gives_the_plant_and_names_what_is_left_out(opened):
    point_at_the_moves(dialog := opened(machines=MACHINES, week1=EXPORT.format(week=1, more="")))
    assert flows(dialog) == [("Saw", "Lathe", 40), ("Lathe", "Wash", 25)]
    assert "Most trips: 40, Saw → Lathe" in dialog.result_view.sketch.words
    assert "8 cells outside the range" in dialog.summary.toPlainText().partition("Left out")[2]
    assert dialog.minimumSizeHint().width() <= 1366
    assert dialog.minimumSizeHint().height() <= 700


def test_the_choice_holds_for_a_longer_export_until_it_is_forgotten(opened):
    point_at_the_moves(first := opened(machines=MACHINES, week1=EXPORT.format(week=1, more="")))
    assert not first.recalled.isVisible()
    first.accept()
    later = {"machines": MACHINES, "week2": EXPORT.format(week=2, more="3,Wash,Saw,7\n")}
    second = opened(**later)
    assert second.recalled.isVisible()
    assert flows(second) == [("Saw", "Lathe", 40), ("Lathe", "Wash", 25), ("Wash", "Saw", 7)]
    QTest.mouseClick(second.recalled.findChild(QPushButton), LEFT)
    assert not second.recalled.isVisible()
    assert not opened(**later).recalled.isVisible()


def test_nothing_is_remembered_of_a_file_that_needed_no_correction(opened):
    (dialog := opened(machines=MACHINES)).accept()
    assert (dialog.result(), dialog.question.isVisible(), (user_folder() / "imports.json").exists()) == (
        1,
        False,
        False,
    )


def test_a_range_is_typed_and_a_bad_one_is_explained(opened):
    dialog = opened(machines=MACHINES)
    for typed in ("a1:c3", "everything"):
        dialog.pane.range.selectAll()
        QTest.keyClicks(dialog.pane.range, typed)
        QTest.keyClick(dialog.pane.range, Qt.Key.Key_Return)
        assert (list(dialog.imported.plant.machines), dialog.isVisible()) == (["Saw", "Lathe"], True)
    assert "such as B3:F20" in dialog.pane.fault.text()


def test_two_readings_are_both_shown_and_one_is_taken(opened):
    dialog = opened(machines=MACHINES, moves="From,To,Trips\nSaw,Lathe,40\n")
    table = dialog._tables[-1]
    back = Reading("Backwards", "flows", {0: "to", 1: "from", 2: "amount"})
    table.doubts, table.settled = [Doubt("Which way?", (Reading("Forwards", "flows", table.fields), back))], True
    dialog.pane.corrected.emit(table)
    shown = " ".join(label.text() for label in dialog.question.findChildren(type(dialog.question.question)))
    assert "Saw → Lathe" in shown
    assert "Lathe → Saw" in shown
    assert "--" not in dialog.summary.toPlainText()
    QTest.mouseClick(dialog.question.answers[1], LEFT)
    QApplication.processEvents()
    assert (flows(dialog), dialog.question.isVisible()) == ([("Lathe", "Saw", 40)], False)
