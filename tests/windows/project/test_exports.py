import re

from PySide6.QtGui import QImage
from PySide6.QtPrintSupport import QPrintDialog

from cmlayout_gui import export
from cmlayout_gui.canvas.plan.scene import Scene


def test_exports_are_free_of_the_selection_and_the_zoom(user, tmp_path):
    user.click("M1")
    user.keys("Ctrl+=")
    user.will_answer(tmp_path / "plan.svg", tmp_path / "plan.png", lambda dialog: dialog.setIntValue(1700))
    user.keys("Ctrl+E", "Ctrl+E")
    export(user.plant, tmp_path / "plain.svg")
    assert (tmp_path / "plan.svg").read_bytes() == (tmp_path / "plain.svg").read_bytes()
    assert QImage(str(tmp_path / "plan.png")).width() == 1700


def test_printing_uses_the_chosen_paper(user, tmp_path, monkeypatch):
    def to_file(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "print.pdf"))
        return 1

    monkeypatch.setattr(QPrintDialog, "exec", to_file)
    user.will_fill_in(paper="A4", scale=200)
    user.keys("Ctrl+P")
    assert b"/MediaBox [0 0 842" in (tmp_path / "print.pdf").read_bytes()


def test_a_pdf_is_prepared_once_and_has_the_chosen_paper(user, tmp_path, monkeypatch):
    scenes, prepare = [], Scene.of
    monkeypatch.setattr(Scene, "of", lambda *arguments: scenes.append(prepare(*arguments)) or scenes[-1])
    user.will_answer(path := tmp_path / "plan.pdf")
    user.will_fill_in(paper="A4")
    user.keys("Ctrl+E")
    sides = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", path.read_bytes()).groups()
    assert (sorted(round(float(side)) for side in sides), len(scenes)) == ([595, 842], 1)
