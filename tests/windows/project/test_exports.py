import re
from types import SimpleNamespace

import pytest
from PySide6.QtGui import QImage, QPageLayout, QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QFileDialog, QLabel, QMessageBox

from cmlayout_gui import export, save
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.windows.project import exports
from tests.exports.report.pdf_text import pages_of
from tests.exports.test_reading import NO_FONT_HAS, crowd
from tests.plants import box, plant


def test_exports_are_free_of_the_selection_and_the_zoom(user, tmp_path):
    user.click("M1")
    user.keys("Ctrl+=")
    user.will_answer(tmp_path / "plan.svg", tmp_path / "plan.png", lambda dialog: dialog.setIntValue(1700))
    user.keys("Ctrl+E", "Ctrl+E")
    export(user.plant, tmp_path / "plain.svg")
    assert (tmp_path / "plan.svg").read_bytes() == (tmp_path / "plain.svg").read_bytes()
    assert QImage(str(tmp_path / "plan.png")).width() == 1700


class OfficePrinter(QPrinter):
    """As real ones do, it cannot print to the edge. It holds Letter until it is told otherwise."""

    def __init__(self, mode):
        super().__init__(mode)
        self.setOutputFormat(QPrinter.OutputFormat.PdfFormat)
        self.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))

    def setPageLayout(self, layout):
        return not layout.margins().isNull() and super().setPageLayout(layout)


@pytest.fixture
def printing(tmp_path, monkeypatch):
    """Prints go to `path`. What the user does in the print dialog is `choose`."""

    def to_file(dialog):
        dialog.printer().setOutputFileName(str(job.path))
        job.choose(dialog.printer())
        return 1

    job = SimpleNamespace(path=tmp_path / "print.pdf", choose=lambda printer: None)
    monkeypatch.setattr(exports, "QPrinter", OfficePrinter)
    monkeypatch.setattr(QPrintDialog, "exec", to_file)
    return job


def test_printing_uses_the_chosen_paper_and_turns_it(user, printing):
    printing.choose = lambda printer: printer.setPageOrientation(QPageLayout.Orientation.Portrait)
    user.will_fill_in(paper="A3", scale=200)
    user.keys("Ctrl+P")
    assert b"/MediaBox [0 0 1191" in printing.path.read_bytes()


def test_a_printer_with_smaller_paper_gets_a_sheet_that_fits(user, printing):
    def agree(form):
        said = " ".join(label.text() for label in form.findChildren(QLabel))
        asked.append((form.editors["paper"].value(), said, printing.path.exists()))

    asked, printing.choose = [], lambda printer: printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    user.will_fill_in(paper="A3")
    user.will_answer(agree)
    user.keys("Ctrl+P")
    ((paper, said, printed),) = asked
    assert (paper, "too small for a sheet of A3" in said, printed) == ("Letter", True, False)
    assert b"/MediaBox [0 0 792" in printing.path.read_bytes()


def test_a_print_that_cannot_start_is_reported(user, printing):
    printing.path = printing.path / "no folder" / "print.pdf"
    user.will_fill_in()
    user.will_answer(QMessageBox.StandardButton.Ok)
    user.keys("Ctrl+P")
    assert "did not take the plan" in user.messages[0]


def test_a_pdf_is_prepared_once_and_has_the_chosen_paper(user, tmp_path, monkeypatch):
    scenes, prepare = [], Scene.of
    monkeypatch.setattr(Scene, "of", lambda *arguments: scenes.append(prepare(*arguments)) or scenes[-1])
    user.will_answer(path := tmp_path / "plan.pdf")
    user.will_fill_in(paper="A4")
    user.keys("Ctrl+E")
    sides = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", path.read_bytes()).groups()
    assert (sorted(round(float(side)) for side in sides), len(scenes)) == ([595, 842], 1)


@pytest.mark.parametrize(("answer", "paper"), [("Yes", "A[0-3]"), ("No", "A4"), ("Cancel", None)])
def test_a_sheet_that_is_too_small_for_the_numbers_offers_a_larger(user, tmp_path, answer, paper):
    save(crowd(10, 8, (300, 200)), tmp_path / "hall.json")
    user.window.files.open(tmp_path / "hall.json")
    user.will_answer(path := tmp_path / "plan.pdf")
    user.will_fill_in(paper="A4")
    user.will_answer(QMessageBox.StandardButton[answer])
    user.keys("Ctrl+E")
    assert re.search("on A4, there is no room to name.*there is room for all", user.messages[0], re.DOTALL)
    assert any(re.fullmatch(f"1:.* on {paper}", text) for text in pages_of(path)[0]) if paper else not path.exists()


def test_an_export_warns_of_characters_that_no_font_has(user, tmp_path):
    save(plant(machines=[box(NO_FONT_HAS, 6, 4, 4, 4)]), tmp_path / "hall.json")
    user.window.files.open(tmp_path / "hall.json")
    user.will_answer(tmp_path / "plan.svg", QMessageBox.StandardButton.Ok)
    user.keys("Ctrl+E")
    assert "plan.svg is written" in user.messages[0]
    assert "U+10FFF0" in user.messages[0]


def test_a_typed_suffix_counts_though_windows_adds_that_of_the_chosen_kind(user, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.dxf.png"), "PNG picture (*.png)"))
    user.keys("Ctrl+E")
    assert [path.name for path in tmp_path.iterdir()] == ["a.dxf"]
