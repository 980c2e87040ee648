import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cmlayout_gui.model.plant import Ref
from tests.plants import box, plant


def test_a_department_is_added_by_its_area_and_keeps_it(shop):
    shop.will_fill_in(name="Store", area=24)
    shop.keys("D")
    shop.click((14, 14))
    store = shop.plant.machines["Store"]
    assert (store.resizable, store.area, store.extent, shop.steps) == (True, 24, (6, 4), 1)
    shop.drag((store.body.right, store.y), (store.body.left + 8, store.y))
    dragged = shop.plant.machines["Store"]
    assert (*dragged.extent, dragged.body.left) == pytest.approx((8, 3, store.body.left))
    shop.type(shop.properties.editor("max_aspect"), "0.5")
    assert shop.properties.fault.text() == "Not changed: Store: largest aspect must be at least 1, not 0.5."
    shop.window.commands["into-cell"].trigger()
    assert (shop.plant.cells["Store"].body, shop.document.selection) == (dragged.body, (Ref("cells", "Store"),))


@pytest.mark.parametrize("by_handle", [True, False])
def test_a_cell_is_resizable_until_its_size_is_set(shop, by_handle):
    shop.click("Gauge")
    shop.keys("Ctrl+G")
    assert shop.plant.cells["Cell 1"].resizable
    if by_handle:
        shop.drag((7, 14), (10, 14))
    else:
        shop.type(shop.properties.editor("length"), "5")
    assert (shop.plant.cells["Cell 1"].length, shop.plant.cells["Cell 1"].resizable) == (5, False)
    assert "Solver may resize it" in shop.window.notice.label.text()
    QTest.keyClick(shop.properties.editor("resizable"), Qt.Key.Key_Space)
    assert shop.plant.cells["Cell 1"].resizable


def test_freeing_all_that_is_selected_leaves_the_machines_alone(user):
    user.keys("Ctrl+A")
    QTest.keyClick(user.properties.editor("resizable"), Qt.Key.Key_Space)
    assert all(cell.resizable for cell in user.plant.cells.values())
    assert not any(machine.resizable for machine in user.plant.machines.values())


def test_a_floor_that_is_too_small_is_enlarged_by_a_click(user, kernels):
    user.document.open(plant((10, 10), [box(name, 6, 6) for name in "ABC"]), None)
    user.keys("F5")
    user.wait_for_run()
    assert "8 m² too little" in user.window.notice.label.text()
    (offer,) = user.window.notice.offers
    assert offer.text() == "Enlarge the Floor to 12 × 12 m"
    QTest.mouseClick(offer, Qt.MouseButton.LeftButton)
    user.wait_for_run()
    assert (user.steps, user.problems, user.plant.floor.length) == (2, [], 12)


def test_one_click_frees_cells_that_are_too_small_and_runs_again(user, kernels):
    user.keys("Ctrl+A")
    user.type(user.properties.editor("clearance"), "3")
    user.keys("F5")
    user.wait_for_run()
    (offer,) = user.window.notice.offers
    assert offer.text() == "Let Primary, Grinding, Diamond and Final Grow"
    QApplication.processEvents()
    reason = user.progress.stage
    assert reason.height() >= reason.heightForWidth(reason.width())
    QTest.mouseClick(offer, Qt.MouseButton.LeftButton)
    assert (user.steps, user.window.run.running) == (2, True)
    assert all(cell.resizable for cell in user.plant.cells.values())
    user.window.run.discard()
    user.keys("Ctrl+Z")
    assert not any(cell.resizable for cell in user.plant.cells.values())


def test_a_long_length_is_shown_rounded(user):
    user.click((75, 7))
    user.type(user.properties.editor("length"), "16.123456789")
    assert (user.properties.editor("length").text(), user.plant.machines["ST3"].length) == ("16.1235", 16.123456789)
