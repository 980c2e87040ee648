import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from cmlayout_gui import check
from cmlayout_gui.canvas.editing.dragging import mime_data
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.plant import Ref
from tests.plants import PLANTS, place

PRIMARY_FLOOR, AISLE = (56, 22), (10, 32.5)


def test_opens_fitted_and_ready(user):
    assert (user.canvas.hasFocus(), user.problems) == (True, [])
    assert user.window.windowTitle().startswith("carbide.json")
    assert user.canvas.area.contains(user.canvas.viewport.box(user.plant.floor.rect))
    assert user.window.status.cost.text() == "Cost $166,695"


def test_violations_and_cost_follow_a_drag_that_is_then_one_undo_step(user):
    start, status = user.plant, user.window.status

    def reddened():
        image, at = user.canvas.grab().toImage(), user.pixel((47, 31))
        return any(image.pixelColor(at + QPoint(dx, 0)).green() < colours.lane.green() - 130 for dx in range(8))

    assert not reddened()
    user.press("M11")
    user.move((47, 45))
    user.move((47, 32.87))
    assert [text[:24] for text in user.problems] == ["M11 stands outside its c", "M11 blocks Main aisle by"]
    assert status.validity.text() == "2 violations"
    assert status.cost.text() == f"Cost ${check(user.document.shown).cost.direct:,.0f}" != "Cost $166,695"
    assert reddened()
    assert user.steps == 0
    user.release((47, 32.87))
    moved = user.plant
    assert (user.steps, moved.machines["M11"].cell, user.window.isWindowModified()) == (1, "Diamond", True)
    user.keys("Ctrl+Z")
    assert (user.plant, user.problems, user.window.isWindowModified()) == (start, [], False)
    user.keys("Ctrl+Shift+Z")
    assert user.plant == moved


def test_a_click_moves_nothing(user):
    user.click("M1")
    assert (user.document.selection, user.steps) == ((Ref("machines", "M1"),), 0)


def test_a_cell_carries_its_machines(user):
    user.drag(PRIMARY_FLOOR, (36, 22))
    assert (user.plant.cells["Primary"].x, user.plant.machines["M1"].x, user.problems) == (22.5, 28.835, [])


def test_a_machine_dropped_in_another_cell_joins_it(user):
    user.drag("M12", (84, 19))
    assert (user.plant.machines["M12"].cell, user.problems) == ("Final", [])
    assert user.tree.node(Ref("machines", "M12")).parent().text(0) == "Final"


@pytest.mark.parametrize("snaps", [True, False])
def test_the_grid_snaps_an_edge_unless_it_is_off(user, snaps):
    if not snaps:
        user.keys("G")
    user.drag("M12", (12.4, 48))
    assert user.plant.machines["M12"].x == pytest.approx(12 if snaps else 12.4, abs=0 if snaps else 0.2)


def test_escape_cancels_a_drag(user):
    start = user.plant
    user.press("M1")
    user.move(AISLE)
    user.keys("Esc")
    user.move((12, 10))
    user.release((12, 10))
    assert (user.document.shown, user.steps) == (start, 0)


def test_undo_during_a_drag_cancels_it_first(user):
    start = user.plant
    user.drag("M12", (10, 50))
    user.press("M1")
    user.move(AISLE)
    user.keys("Ctrl+Z")
    user.release(AISLE)
    assert (user.document.shown, user.steps) == (start, 0)


def test_a_band_and_shift_select_a_group_that_moves_as_one(user):
    user.drag((95, 16.5), (71, 8.5))
    user.click("M12", Qt.KeyboardModifier.ShiftModifier)
    assert {ref.id for ref in user.document.selection} == {"ST2", "M13", "M12"}
    user.drag("ST2", (75, 17.42))
    moved = [user.plant.machines[name].y - y for name, y in (("ST2", 14.42), ("M13", 11), ("M12", 48))]
    assert (moved, user.steps) == (pytest.approx([3.08] * 3), 1)


def test_keys_nudge_turn_lock_and_delete(user):
    user.click("M12")
    user.keys("Up", "Right", "R", "L")
    assert (place(user.plant.machines["M12"]), user.steps) == ((55, 49, 90), 4)
    user.drag("M12", AISLE)
    user.keys("Left", "R", "Del")
    assert (user.steps, user.window.notice.label.text()) == (4, "M12 is locked. Press L to unlock.")
    user.keys("L", "Del")
    assert "M12" not in user.plant.machines
    assert "Routes shortened: Diamond 1, Diamond 2 and Diamond 3" in user.window.notice.label.text()


@pytest.mark.parametrize(
    ("key", "kind", "name"), [("M", "machines", "M14"), ("C", "cells", "Cell 1"), ("A", "aisles", "Aisle 1")]
)
def test_draw_resize_turn_and_delete(user, key, kind, name):
    start, ref = user.plant, Ref(kind, name)
    user.keys(key)
    user.drag((4, 6), (14, 12))
    assert user.plant.item(ref).body == (4, 6, 14, 12)
    user.drag((14, 12), (16, 10))
    assert user.plant.item(ref).body == (4, 6, 16, 10)
    user.keys("R")
    assert user.plant.item(ref).body == (8, 2, 12, 14)
    user.keys("Del")
    assert (user.plant, user.steps) == (start, 4)


def test_a_click_with_the_aisle_tool_spans_the_floor(user):
    user.keys("A")
    user.click((20, 50))
    assert user.plant.aisles["Aisle 1"].body == (0, 45, 90, 55)


def test_an_unplaced_item_is_dragged_in_from_the_tree(user):
    user.window.files.open(PLANTS / "plant-60.json")
    ref, before = Ref("cells", "C1"), len(user.problems)
    assert user.tree.node(ref).parent().text(0).startswith("To place")
    user.drop(mime_data(ref), (20, 35.5))
    assert (place(user.plant.cells["C1"]), len(user.problems), user.steps) == (
        pytest.approx((20, 35.5, 0), abs=0.5),
        before - 1,
        1,
    )
    assert user.tree.node(ref).parent().text(0) == "Cells"


def test_zoom_keeps_the_point_under_the_cursor_and_pan_and_fit_work(user):
    fitted, at = user.canvas.viewport, QPointF(user.pixel("M12"))
    plain = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(user.canvas, QWheelEvent(at, at, QPoint(), QPoint(0, 480), *plain))
    assert user.canvas.viewport.scale > 1.5 * fitted.scale
    assert user.canvas.viewport.point(at) == pytest.approx(fitted.point(at))
    target = user.pixel((50, 45))
    user.press("M12", Qt.MouseButton.MiddleButton)
    user.move((50, 45))
    user.release("M12", Qt.MouseButton.MiddleButton)
    assert (user.pixel("M12"), user.steps) == (target, 0)
    user.keys("F")
    assert user.canvas.viewport == fitted
