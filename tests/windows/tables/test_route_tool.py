import pytest
from PySide6.QtCore import Qt

from tests.windows.tables.sheets import WORKS, at, go_to, open_works, write


@pytest.fixture(autouse=True)
def works(user):
    open_works(user)


def test_a_new_part_is_clicked_and_then_asks_for_its_demand(user):
    user.keys("P")
    for place in ("S1", (15, 15), "L1", "L1", "L2"):
        user.click(place)
    user.keys("Backspace")
    user.click("G")
    assert user.steps == 0
    user.keys("Return")
    assert (user.plant.parts["Part 1"].route, user.steps, user.canvas.tool) == (("S1", "L1", "G"), 1, None)
    assert at(user.parts) == (3, "demand")
    write(user, "50\n")
    assert (user.plant.parts["Part 1"].demand, user.plant.parts["Part 1"].made_up) == (50, ())


def test_a_route_is_replaced_and_shift_takes_the_type(user):
    go_to(user, user.parts, 1, "demand")
    user.parts.route_button.click()
    user.click("L2", Qt.KeyboardModifier.ShiftModifier)
    user.click("G")
    user.keys("Enter")
    assert (user.plant.parts["P2"].route, len(user.plant.parts)) == (("Lathe", "G"), 3)


def test_backspace_deletes_no_machine_and_escape_changes_nothing(user):
    user.click("G")
    user.keys("P", "Backspace")
    user.click("S1")
    user.keys("Return")
    assert "two machines" in user.window.notice.label.text()
    user.click("L1")
    user.keys("Esc")
    assert (user.plant, user.canvas.tool) == (WORKS, None)


def test_the_route_is_drawn_as_it_grows(user):
    def midway():
        return user.canvas.grab().toImage().pixelColor(user.pixel((14, 10)) * user.canvas.devicePixelRatio())

    user.keys("W", "P")
    user.click("G")
    empty = midway()
    user.click("L2")
    assert midway() != empty
