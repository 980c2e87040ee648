import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cmlayout_gui.model.plant import Ref
from tests.windows.tables.sheets import at, go_to, open_works, write


@pytest.fixture(autouse=True)
def works(user):
    open_works(user)


def test_enter_moves_down_and_shift_enter_up(user):
    go_to(user, user.parts, 0, "demand")
    write(user, "11\n12\n")
    assert ([part.demand for part in user.plant.parts.values()], at(user.parts)) == ([11, 12, 30], (2, "demand"))
    user.keys("7", "Shift+Return", "Shift+Return")
    assert (user.plant.parts["P3"].demand, at(user.parts), user.steps) == (7, (0, "demand"), 3)


def test_rows_are_typed_below_the_last_and_enter_returns_to_the_first_column(user):
    go_to(user, user.parts, 3, "id")
    write(user, "Hub\t40\t4\nRim\n")
    hub, rim = user.plant.parts["Hub"], user.plant.parts["Rim"]
    assert (hub.trips, hub.made_up, rim.made_up, at(user.parts)) == (10, (), ("demand",), (5, "id"))


def test_a_flow_is_typed_by_the_names_on_the_plan(user):
    go_to(user, user.flows, 1, "source")
    write(user, "band saw\tlathe\t25\n")
    assert (user.plant.flows[1].source, user.plant.flows[1].target, user.plant.flows[1].amount) == ("S1", "Lathe", 25)


def test_the_focus_leaves_by_escape_and_by_tab_at_either_end(user):
    view = user.parts.view
    go_to(user, user.parts, 0, "route")
    user.keys("Tab")
    assert (at(user.parts), view.hasFocus()) == ((1, "id"), True)
    user.keys("X", "Esc")
    assert (view.hasFocus(), user.steps) == (True, 0)
    user.keys("Esc")
    assert user.canvas.hasFocus()
    for row, key, stroke in ((0, "id", "Shift+Backtab"), (3, "route", "Tab")):
        go_to(user, user.parts, row, key)
        user.keys(stroke)
        assert not view.hasFocus()


def test_a_refused_value_stays_in_its_cell(user):
    go_to(user, user.parts, 1, "demand")
    write(user, "-4\n")
    assert user.parts.fault.text() == "Row 2, Demand: it must be at least 0, not -4"
    assert (QApplication.focusWidget().text(), at(user.parts), user.steps) == ("-4", (1, "demand"), 0)


def test_a_typed_value_fills_the_selected_rows_column_after_column(user):
    go_to(user, user.machines, 1, "length")
    user.keys("Shift+Down")
    write(user, "3\t150 cm\n")
    assert [(m.length, m.width) for m in user.plant.machines.values()] == [(4, 2), (3, 1.5), (3, 1.5), (2, 2)]
    assert (user.steps, user.document.selection) == (2, (Ref("machines", "L1"), Ref("machines", "L2")))


def test_the_current_cells_own_value_fills_too_but_only_when_typed(user):
    go_to(user, user.parts, 0, "demand")
    user.keys("Shift+Down", "F2", "Return")
    assert user.steps == 0
    write(user, "20\n")
    assert [part.demand for part in user.plant.parts.values()] == [20, 20, 30]


def test_an_id_fills_nothing(user):
    go_to(user, user.machines, 0, "id")
    user.keys("Shift+Down")
    write(user, "Turn\n")
    assert list(user.plant.machines) == ["S1", "Turn", "L2", "G"]


def test_space_ticks_the_selected_rows(user):
    go_to(user, user.machines, 0, "locked")
    user.keys("Shift+Down", "Space")
    assert ([m.locked for m in user.plant.machines.values()], user.steps) == ([True, True, False, False], 1)


def test_routes_follow_a_type_that_all_its_machines_change(user):
    go_to(user, user.machines, 1, "type")
    user.keys("Shift+Down")
    write(user, "Turning\n")
    assert user.plant.parts["P1"].route == ("S1", "Turning")
    user.keys("Del")
    assert 'Row 3, Type: routes, flows or rules name the type "Turning"' in user.machines.fault.text()
    assert user.steps == 1


def test_delete_empties_cells_and_removes_whole_rows(user):
    go_to(user, user.parts, 0, "route")
    user.keys("Del")
    assert user.plant.parts["P1"].route == ()
    user.keys("Shift+Space", "Del")
    assert (list(user.plant.parts), len(user.plant.machines)) == (["P2", "P3"], 4)


def test_a_route_is_completed_step_by_step(user):
    go_to(user, user.parts, 1, "route")
    write(user, "ban\tl")
    editor = user.parts.view.indexWidget(user.parts.view.currentIndex())
    assert (editor.text(), editor.popup.model().rowCount()) == ("S1 > l", 3)
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Tab):
        QTest.keyClick(editor.popup, key)
    write(user, "gau\n")
    assert (user.plant.parts["P2"].route, at(user.parts), user.steps) == (("S1", "L1", "G"), (2, "route"), 1)


def test_ctrl_and_an_arrow_jump_to_the_edge_and_shift_selects_on_the_way(user):
    go_to(user, user.parts, 0, "demand")
    user.keys("Ctrl+Down")
    assert (at(user.parts), user.parts.view.selected_rows()) == ((2, "demand"), [2])
    user.keys("Ctrl+Right")
    assert at(user.parts) == (2, "route")
    user.keys("Ctrl+Left", "Right", "Up", "Ctrl+Shift+Up", "Ctrl+Shift+Down")
    write(user, "7\n")
    assert [part.demand for part in user.plant.parts.values()] == [10, 7, 7]
