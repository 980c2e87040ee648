import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cmlayout_gui.model.plant import Ref


def edit_part(user, row, column, text):
    view = user.parts.view
    user.reveal(user.parts)
    user.click_row(view, view.model().index(row, column))
    user.keys("F2")
    user.type(QApplication.focusWidget(), text)
    user.qtbot.wait(20)


def test_a_click_on_a_problem_zooms_to_it(user):
    user.drag("M12", (10, 32))
    view, scale = user.problems_panel.view, user.canvas.viewport.scale
    user.click_row(view, view.model().index(1, 0))
    assert user.canvas.viewport.scale > 3 * scale
    assert (user.pixel("M12") - user.canvas.area.center().toPoint()).manhattanLength() <= 2


def test_tree_and_canvas_share_the_selection(user):
    tree = user.tree
    user.click_row(tree, tree.indexFromItem(tree.node(Ref("cells", "Final"))))
    assert user.document.selection == (Ref("cells", "Final"),)
    user.click("M4")
    assert [node.text(0) for node in tree.selectedItems()] == ["M4  Polish"]


def test_a_typed_property_is_one_step_and_a_bad_one_is_explained(user):
    panel = user.properties
    user.click("M4")
    user.type(panel.editor("length"), "7,5")
    assert (user.plant.machines["M4"].length, user.steps, user.problems[0]) == (7.5, 1, "M1 overlaps M4 by 0.75 ft")
    user.type(panel.editor("width"), "-1")
    assert (panel.fault.text(), panel.editor("width").text()) == ("Not changed: width must be above 0, not -1.", "5")
    assert user.steps == 1


def test_typing_is_entered_for_the_item_that_it_was_typed_for(user):
    user.click("M4")
    user.type(user.properties.editor("name"), "Lapper", enter=False)
    user.click("M1")
    assert (user.plant.machines["M4"].name, user.plant.machines["M1"].name) == ("Lapper", "Double disk")


def test_escape_drops_what_was_typed(user):
    user.click("M4")
    user.type(user.properties.editor("name"), "Lapper", enter=False)
    user.keys("Esc")
    assert (user.properties.editor("name").text(), user.steps) == ("Polish", 0)


def test_a_renamed_machine_stays_selected_and_on_its_routes(user):
    user.click("M9")
    user.type(user.properties.editor("id"), "<b>R&D")
    assert user.document.selection == (Ref("machines", "<b>R&D"),)
    assert user.parts.view.model().index(0, 5).data().startswith('M3 > M8 > "<b>R&D" > M6')
    assert user.window.commands["undo"].text() == "&Undo Rename M9"


def test_the_objective_changes_the_cost_shown(user):
    QTest.keyClick(user.properties.editor("objective"), Qt.Key.Key_Down)
    model = user.costs.view.model()
    assert [[model.index(row, column).data() for column in (0, 1)] for row in range(3)] == [
        ["Total (two-level)", "$147,426"],
        ["Between cells", "$99,839"],
        ["Primary", "$8,827"],
    ]


@pytest.mark.parametrize(
    ("column", "text", "field", "value"),
    [(1, "50", "demand", 50), (2, "25", "batch", 25), (5, "M1, ST3", "route", ("M1", "ST3"))],
)
def test_editing_a_part_changes_the_cost(user, column, text, field, value):
    edit_part(user, 0, column, text)
    assert (getattr(user.plant.parts["Dog bone"], field), user.steps) == (value, 1)
    assert user.window.status.cost.text() != "Cost $166,695"


def test_a_misspelt_route_comes_back_for_correction(user):
    edit_part(user, 0, 5, "M1 > st3")
    assert 'did you mean "ST3"' in user.parts.fault.text()
    assert (QApplication.focusWidget().text(), user.steps) == ("M1 > st3", 0)


def test_parts_are_added_highlighted_and_removed(user):
    parts = user.parts
    user.reveal(parts)
    QTest.mouseClick(parts.add_button, Qt.MouseButton.LeftButton)
    user.type(QApplication.focusWidget(), "M1 > M12")
    user.qtbot.waitUntil(lambda: user.plant.parts["Part 1"].route == ("M1", "M12"))
    assert [(arrow.source.id, arrow.target.id) for arrow in user.canvas.scene().highlighted] == [("M1", "M12")]
    user.keys("Del")
    assert (len(user.plant.parts), user.steps) == (7, 3)
