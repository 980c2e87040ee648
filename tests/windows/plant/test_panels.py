import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cmlayout_gui.canvas.editing.dragging import mime_data
from cmlayout_gui.model.plant import Ref
from tests.plants import box, plant

TWO = plant(machines=[box("A", 2, 2, 3, 3), box("B", 3.14, 2.72, 10, 5)])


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
    assert user.parts.view.model().index(0, 7).data().startswith('M3 > M8 > "<b>R&D" > M6')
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
    [(1, "50", "demand", 50), (2, "25", "batch", 25), (7, "M1, ST3", "route", ("M1", "ST3"))],
)
def test_editing_a_part_changes_the_cost(user, column, text, field, value):
    edit_part(user, 0, column, text)
    assert (getattr(user.plant.parts["Dog bone"], field), user.steps) == (value, 1)
    assert user.window.status.cost.text() != "Cost $166,695"


def test_a_misspelt_route_comes_back_for_correction(user):
    edit_part(user, 0, 7, "M1 > st33")
    assert 'did you mean "ST3"' in user.parts.fault.text()
    assert (QApplication.focusWidget().text(), user.steps) == ("M1 > st33", 0)


def test_parts_are_added_highlighted_and_removed(user):
    parts = user.parts
    user.reveal(parts)
    QTest.mouseClick(parts.add_button, Qt.MouseButton.LeftButton)
    user.type(QApplication.focusWidget(), "M1 > M12")
    user.qtbot.waitUntil(lambda: user.plant.parts["Part 1"].route == ("M1", "M12"))
    user.keys("Up")
    assert [(arrow.source.id, arrow.target.id) for arrow in user.canvas.scene().highlighted] == [("M1", "M12")]
    user.keys("Shift+Space", "Del")
    assert (len(user.plant.parts), user.steps) == (7, 3)


def test_search_filters_the_tree_and_selects(user):
    user.keys("Ctrl+F")
    user.type(QApplication.focusWidget(), "wire cut")
    assert [ref.id for ref in user.document.selection] == ["M10a", "M10b"]
    assert [user.tree.node(Ref("cells", name)).isHidden() for name in ("Diamond", "Final")] == [False, True]


def test_the_library_converts_units_and_keeps_the_users_own(user):
    library = user.library
    user.click("M1")
    user.window.commands["to-library"].trigger()
    user.document.open(TWO, None)
    library.shelf.setCurrentItem(library.shelf.topLevelItem(0).child(0))
    user.drop(mime_data(library.shelf.machine()), (15, 8))
    added = user.plant.machines["M1"]
    assert (added.name, added.length, user.steps) == ("Double disk", pytest.approx(12.67 * 0.3048, abs=1e-4), 1)
    library.remove_button.click()
    assert library.shelf.topLevelItemCount() == 1


def test_the_tables_of_machines_and_flows(user):
    window = user.window
    user.reveal(user.flows)
    user.flows.add_button.click()
    user.type(QApplication.focusWidget(), "M4")
    QApplication.processEvents()
    user.edit_cell(user.machines, 0, 4, "8'6\"")
    user.edit_cell(user.machines, 0, 0, "Disk")
    assert (user.plant.machines["Disk"].length, user.plant.flows[0].source, user.plant.flows[0].target) == (
        8.5,
        "Disk",
        "M4",
    )
    assert window.notice.label.text().startswith("Renamed M1 to Disk. Routes updated: ")
    user.edit_cell(user.machines, 0, 3, "Primery")
    assert 'did you mean "Primary"' in user.machines.fault.text()


def test_one_clearance_for_all_selected_machines(user):
    user.keys("Ctrl+A")
    user.type(user.properties.editor("clearance"), '6"')
    assert ({machine.clearance for machine in user.plant.machines.values()}, user.steps) == ({0.5}, 1)
