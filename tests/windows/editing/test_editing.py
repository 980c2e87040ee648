from PySide6.QtWidgets import QApplication

from cmlayout_gui import export
from tests.plants import box, plant

TWO = plant(machines=[box("A", 2, 2, 3, 3), box("B", 3.14, 2.72, 10, 5)])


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


def test_the_dark_theme_leaves_exports_light(user, tmp_path):
    export(user.plant, tmp_path / "light.png", width=400)
    user.window.commands["dark"].trigger()
    paper = user.canvas.grab().toImage().pixelColor(user.pixel((3.5, 3.5)))
    export(user.plant, tmp_path / "dark.png", width=400)
    user.window.commands["light"].trigger()
    assert paper.lightness() < 70
    assert (tmp_path / "dark.png").read_bytes() == (tmp_path / "light.png").read_bytes()
