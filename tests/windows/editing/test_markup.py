"""Notes and dimensions in the window."""

import math

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QInputMethodEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cmlayout_gui.canvas import overlays
from cmlayout_gui.canvas.markup.note_editor import NoteEditor
from cmlayout_gui.model.markup.measuring import measurement, wording_of
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.project.project_file import read_project
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from solvers import Settings
from tests.user import LEFT, PLAIN

SHIFT = Qt.KeyboardModifier.ShiftModifier
GAP = (8.05, 6.5), (11.95, 6.55)  # from the saw to the first lathe, a little off their edges


def write(text):
    """As an input method does."""
    (event := QInputMethodEvent()).setCommitString(text)
    QApplication.sendEvent(QApplication.focusWidget(), event)


def note(user, text="Keep clear", at=(12, 14)):
    user.keys("N")
    user.click(at)
    write(text)
    user.keys("Return")
    return list(user.plant.notes.values())[-1]


def dimension(user, start=GAP[0], end=GAP[1]):
    user.keys("T")
    user.drag(start, end)
    user.keys("Return")
    return list(user.plant.dimensions.values())[-1]


def figures(user):
    return [wording_of(line, user.document.shown) for line in user.document.shown.dimensions.values()]


def texts(user):
    return [each.text for each in user.plant.notes.values()]


def test_a_note_is_a_click_and_some_lines_in_any_script(shop):
    shop.keys("N")
    shop.click((12, 14))
    shop.keys("R", "G", "Shift+Return")
    write("叉车 <b>")
    shop.keys("Alt+Return")
    write("مخرج")
    shop.keys("Return")
    made = shop.plant.notes["Note 1"]
    assert (made.text, made.x, made.y) == ("rg\n叉车 <b>\nمخرج", 12, 14)
    assert (shop.steps, shop.canvas.tool, shop.document.view.snaps, shop.canvas.hasFocus()) == (1, None, True, True)
    shop.keys("Ctrl+Z")
    assert texts(shop) == []


@pytest.mark.parametrize(("typed", "key"), [("", "Return"), ("  ", "Return"), ("Never mind", "Esc")])
def test_an_empty_or_cancelled_note_is_no_edit(shop, typed, key):
    shop.keys("N")
    shop.click((12, 14))
    write(typed)
    shop.keys(key)
    assert (shop.steps, shop.canvas.hasFocus()) == (0, True)


def test_a_click_elsewhere_or_saving_keeps_what_is_typed(shop, tmp_path):
    shop.document.save(path := tmp_path / "shop.json")
    for text, end in (("One", lambda: shop.click((2, 18))), ("Two", lambda: shop.keys("Ctrl+S"))):
        shop.keys("N")
        shop.click((12, 14))
        write(text)
        end()
    assert [each.text for each in read_project(path).plant.notes.values()] == ["One", "Two"]


def test_a_note_that_is_too_long_stays_open(shop):
    shop.keys("N")
    shop.click((12, 14))
    write("x" * 2001)
    shop.keys("Return")
    assert "at most 2000 characters" in shop.window.notice.label.text()
    shop.keys("Backspace", "Return")
    assert texts(shop) == ["x" * 2000]


def test_a_note_is_edited_by_double_click_f2_and_properties(shop):
    note(shop, "A long note")
    shop.click((2, 18))
    shop._mouse(QTest.mouseDClick, (12.5, 13.7), LEFT, PLAIN)
    write(" 1")
    shop.keys("Return", "F2", "Up", "End", "2", "Return")
    assert (texts(shop), shop.plant.notes["Note 1"].y) == (["A long note 12"], 14)
    form = shop.properties.markup
    shop.type(form.text, "Other")
    shop.type(form.editors["notes", "size"], "800 mm")
    assert (texts(shop), shop.plant.notes["Note 1"].size, shop.steps) == (["Other"], 0.8, 5)
    shop.type(form.editors["notes", "size"], "-1")
    assert (form.fault.isVisible(), shop.steps) == (True, 5)
    assert "size must be above 0" in form.fault.text()
    shop.canvas.setFocus()
    shop.keys("F2", "Ctrl+A", "Del", "Return")
    assert (texts(shop), list(shop.plant.machines)) == ([], ["Saw", "L1", "L2", "Gauge"])


def test_a_note_is_dragged_nudged_copied_and_deleted(shop):
    note(shop)
    shop.drag((12.5, 13.7), (14.5, 17.7))
    shop.keys("Right")
    moved = shop.plant.notes["Note 1"]
    assert (moved.x, moved.y) == pytest.approx((14 + shop.canvas.viewport.grid_step, 18))
    shop.keys("Ctrl+C")
    shop.move((5, 10))
    shop.keys("Ctrl+V", "Ctrl+D")
    assert texts(shop) == ["Keep clear"] * 3
    assert math.dist((shop.plant.notes["Note 2"].x, shop.plant.notes["Note 2"].y), (5, 10)) < 2
    shop.keys("Del")
    assert list(shop.plant.notes) == ["Note 1", "Note 2"]
    shop.keys("Ctrl+Z")
    assert [ref.id for ref in shop.document.whole_selection] == ["Note 3"]


def test_a_note_blocks_nothing_and_is_no_change_of_layout(shop):
    cost, baseline = shop.document.cost, shop.document.baseline
    note(shop, at=(5, 6.4))
    assert (shop.document.cost, shop.problems) == (cost, [])
    assert shop.document.baseline is baseline


def test_a_note_moves_with_the_machines_that_are_selected_with_it(shop):
    note(shop, "Gauge", at=(5, 17))
    shop.drag((1, 19), (11, 11))
    shop.drag("Gauge", (8, 12))
    assert (shop.plant.notes["Note 1"].x, shop.plant.notes["Note 1"].y) == pytest.approx((7, 15))
    shop.drag((7.4, 14.8), (7.4, 16.8))
    assert (shop.plant.machines["Gauge"].y, shop.steps) == (pytest.approx(14), 3)


def test_a_measurement_stays_by_its_button(shop):
    shop.keys("T")
    shop.drag(*GAP)
    assert shop.steps == 0
    button = overlays.offer_box(shop.canvas.marks, shop.canvas.viewport, shop.canvas.area)
    shop.click(shop.canvas.viewport.point(button.center()))
    assert (figures(shop), shop.steps, shop.canvas.tool) == (["4 m"], 1, None)
    assert shop.properties.markup.heading.text() == "Dimension of 4 m, from Saw to L1"


def test_a_measurement_of_an_earlier_layout_cannot_be_kept(shop):
    shop.drag("L1", (16, 6))
    shop.keys("T")
    shop.drag((8, 6), (14, 6))
    shop.keys("Ctrl+Z")
    assert (shop.canvas.marks.offer, shop.canvas.marks.distances) == ("", ())


def test_a_dimension_follows_a_drag_a_rename_and_keeps_its_place_after_a_deletion(shop):
    dimension(shop)
    shop.press("L1")
    shop.move((16, 10))
    assert figures(shop) == ["6 m"]
    shop.release((16, 10))
    shop.keys("F2")
    shop.type(QApplication.focusWidget(), "Lathe 1")
    shop.drag("Lathe 1", (17, 10))
    assert figures(shop) == ["7 m"]
    shop.keys("Del")
    assert (figures(shop), shop.plant.dimensions["Dimension 1"].end.on) == (["7 m"], None)
    shop.keys("Ctrl+Z", "Ctrl+Z")
    assert figures(shop) == ["6 m"]


def test_one_along_a_machine_lies_outside_it_and_turns_with_it(shop):
    line = dimension(shop, (4.1, 7.1), (7.9, 6.9))
    assert measurement(line, shop.plant).line[0][1] > 7
    shop.click("Saw")
    shop.keys("R")
    turned = measurement(line, shop.plant)
    assert (turned.start, turned.end, figures(shop)) == ((5, 4), (5, 8), ["4 m"])
    assert turned.line[0][0] < 5


def test_a_dimension_follows_a_solver_run(shop):
    line = dimension(shop, (8, 7), (7, 15))
    shop.optimiser.choices = SolverChoices(Settings(seed=0, iterations=20_000), watch=False)
    shop.keys("F5")
    shop.wait_for_run()
    saw, gauge = shop.plant.machines["Saw"], shop.plant.machines["Gauge"]
    assert (saw.x, saw.y, gauge.x, gauge.y) != (6, 6, 6, 14)
    length = math.dist((saw.x + 2, saw.y + 1), (gauge.x + 1, gauge.y + 1))
    assert measurement(line, shop.plant).length == pytest.approx(length)


def test_dragging_a_dimension_slides_it_and_dragging_an_end_ties_it_anew(shop):
    dimension(shop)
    y = shop.plant.dimensions["Dimension 1"].start.y
    shop.drag((10, y), (11, y + 3))
    assert (shop.plant.dimensions["Dimension 1"].offset, figures(shop)) == (pytest.approx(3), ["4 m"])
    shop.drag((12, y), (20, y))
    assert (shop.plant.dimensions["Dimension 1"].end.item, figures(shop)) == (Ref("machines", "L2"), ["12 m"])


def test_a_label_stands_before_the_figure_which_follows_the_unit(shop):
    dimension(shop)
    shop.keys("F2")
    shop.type(QApplication.focusWidget(), "Gap")
    shop.keys("Esc")
    shop.choose(shop.properties.editor("units"), "Feet")
    assert figures(shop) == ["Gap 13.123 ft"]


def test_a_copy_follows_the_machines_that_are_copied_with_it(shop):
    dimension(shop)
    shop.click("Saw", SHIFT)
    shop.keys("Ctrl+D")
    copy = shop.plant.dimensions["Dimension 2"]
    assert (copy.start.id, copy.end.on, figures(shop)) == ("Saw-2", None, ["4 m", "4 m"])


def test_alt_measures_between_fixed_points(shop):
    shop.keys("T")
    shop.press(GAP[0], modifier=Qt.KeyboardModifier.AltModifier)
    shop.move(GAP[1], Qt.KeyboardModifier.AltModifier)
    assert [spot.held_by for spot in shop.canvas.marks.spots] == [None, None]


def test_both_are_made_and_reached_by_keyboard_alone(shop):
    def search(text):
        shop.keys("Ctrl+F")
        shop.type(QApplication.focusWidget(), text)

    search("Saw")
    QApplication.sendEvent(shop.canvas, QEvent(QEvent.Type.Leave))
    step = shop.canvas.viewport.grid_step
    shop.keys("T", *["Right"] * round(2 / step), "Return", *["Right"] * round(4 / step), "Return", "Return")
    line = shop.plant.dimensions["Dimension 1"]
    assert (line.start.id, line.end.id, figures(shop)) == ("Saw", "L1", ["4 m"])
    shop.keys("N", "Shift+Up", "Return")
    assert isinstance(QApplication.focusWidget(), NoteEditor)
    write("Oil store")
    shop.keys("Return", "Esc")
    search("oil")
    shop.keys("F2", "S", "Return")
    search("4 m")
    shop.keys("Del")
    assert (texts(shop), figures(shop)) == (["Oil stores"], [])
