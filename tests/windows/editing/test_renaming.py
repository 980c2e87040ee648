import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cmlayout_gui import load
from cmlayout_gui.canvas.inline_editor import InlineEditor
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Ref
from tests.plants import box, plant
from tests.user import LEFT, PLAIN


@pytest.fixture
def pair(user):
    machines = [box("A", 4, 2, 4, 4), box("B", 4, 2, 14, 4), {"id": "Spare", "length": 1, "width": 1}]
    parts = [{"id": "P", "demand": 10, "route": ["A", "B"]}]
    rules = [{"id": "Far", "kind": "apart", "item": "A", "other": "B", "distance": 1}]
    user.document.open(scenarios.keep(plant((30, 20), machines, version=2, parts=parts, rules=rules), "Old"), None)
    return user


def write(user, text):
    for letter in text:
        user.keys("Space" if letter == " " else letter)


def editor(user):
    return next((each for each in user.window.findChildren(InlineEditor) if each.isVisible()), None)


def test_a_double_click_renames_and_all_that_names_the_machine_follows(pair):
    QTest.mouseDClick(pair.window.windowHandle(), LEFT, PLAIN, pair.canvas.mapTo(pair.window, pair.pixel("A")))
    assert editor(pair).geometry().contains(pair.pixel("A"))
    write(pair, "grinder")
    pair.keys("Up", "F5", "Ctrl+D", "Return")
    machine = pair.plant.machines["grinder"]
    assert (machine.y, machine.rotation, pair.steps, pair.document.view.snaps) == (4, 0, 1, True)
    assert (pair.plant.parts["P"].route[0], pair.plant.rules["Far"].item) == ("grinder", "grinder")
    assert pair.plant.scenarios["Old"].machines[0].id == "grinder"
    pair.keys("R")
    assert pair.plant.machines["grinder"].rotation == 90


def test_saving_takes_the_name_that_is_being_typed(pair, tmp_path):
    pair.document.save(path := tmp_path / "pair.json")
    pair.click("A")
    pair.keys("F2")
    write(pair, "saw")
    pair.keys("Ctrl+S")
    assert "saw" in load(path).machines


def test_a_taken_name_is_refused_in_place_and_escape_keeps_the_selection(pair):
    pair.click("A")
    pair.keys("F2")
    QTest.keyClicks(QApplication.focusWidget(), "B")
    pair.keys("Return")
    assert 'Another machine is called "B"' in editor(pair).fault.text()
    pair.keys("Esc")
    assert (editor(pair), pair.steps, pair.document.selection) == (None, 0, (Ref("machines", "A"),))
    assert pair.canvas.hasFocus()


@pytest.mark.parametrize(("name", "first", "said"), [("Saw", "Saw", "Renamed"), ("B", "A", "Not changed")])
def test_a_click_elsewhere_accepts_or_says_why_not(pair, name, first, said):
    pair.click("A")
    pair.keys("F2")
    QTest.keyClicks(QApplication.focusWidget(), name)
    pair.click("B")
    assert (editor(pair), next(iter(pair.plant.machines)), pair.document.selection[0].id) == (None, first, "B")
    assert said in pair.window.notice.label.text()


def test_a_new_machine_turns_with_r_and_takes_a_name_that_starts_with_a_capital(pair):
    pair.keys("M")
    pair.click((20, 14))
    assert "F2" in pair.window.notice.label.text()
    pair.keys("R")
    QTest.keyClick(pair.window.windowHandle(), "R", Qt.KeyboardModifier.ShiftModifier)
    write(pair, "obot 2")
    pair.keys("Return")
    assert pair.plant.machines["Robot 2"].rotation == 90


@pytest.mark.parametrize("name", ["A", "Spare"])
def test_f2_renames_in_the_tree(pair, name):
    pair.click_row(pair.tree, pair.tree.indexFromItem(pair.tree.node(Ref("machines", name))))
    pair.tree.setFocus()
    pair.keys("F2")
    assert editor(pair).parent() is pair.tree
    write(pair, "mill")
    pair.keys("Return")
    assert (name in pair.plant.machines, pair.document.selection) == (False, (Ref("machines", "mill"),))
    assert pair.tree.hasFocus()


def test_f2_in_a_table_edits_its_cell(pair):
    pair.click("A")
    pair.reveal(pair.parts)
    pair.click_row(pair.parts.view, index := pair.parts.view.model().index(0, 1))
    pair.parts.view.setFocus()
    pair.keys("F2")
    assert editor(pair) is None
    assert pair.parts.view.indexWidget(index) is not None


def test_an_open_editor_goes_with_its_project(pair):
    pair.click("A")
    pair.keys("F2")
    write(pair, "saw")
    pair.document.open(plant(machines=[box("A", 1, 1, 2, 2)]), None)
    assert (editor(pair), list(pair.plant.machines)) == (None, ["A"])
