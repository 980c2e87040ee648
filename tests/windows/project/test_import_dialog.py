from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.plants import TABLES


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
