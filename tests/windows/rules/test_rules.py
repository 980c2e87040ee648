import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from cmlayout_gui import check
from cmlayout_gui.model.plant import Ref

LEFT, SHIFT = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier


def rows(user):
    user.reveal(user.rules)
    model = user.rules.view.model()
    return [tuple(model.index(row, column).data() for column in range(3)) for row in range(model.rowCount())]


def keep(user, text, places, answer=lambda dialog: None):
    """Through the context menu."""
    user.click(places[0])
    for place in places[1:]:
        user.click(place, SHIFT)
    user.will_answer(answer)
    menu = user.canvas.context_menu
    menu.popup(user.canvas.mapToGlobal(user.pixel(places[0])))
    (action,) = (action for action in menu.actions() if action.iconText().startswith(text))
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def test_a_rule_from_two_machines_says_what_is_missing_until_it_holds(shop):
    keep(shop, "Keep Apart", ["Saw", "Gauge"], lambda dialog: shop.type(dialog.distance, "7500 mm", enter=False))
    assert rows(shop) == [("Rule 1", "Keep Saw at least 7.5 m from Gauge", "Saw is 1.5 m too close")]
    assert (shop.steps, len(shop.problems), "F6" in shop.window.notice.label.text()) == (1, 1, True)
    shop.click((15, 11))
    shop.drag("Gauge", (6, 17))
    assert (rows(shop)[0][2], shop.problems) == ("Holds", [])


def test_the_problems_tab_mends_a_broken_rule_and_a_lack_of_access(shop, kernels):
    button = shop.problems_panel.mend_button
    assert not button.isVisible()
    shop.drag("L1", (14, 1))
    shop.document.edit("Cart", shop.plant.but(passage=1.2, objective="travel"))
    keep(shop, "Keep Near", ["Saw", "Gauge"])
    shop.wait_for_access()
    assert [violation.kind for violation in check(shop.plant).violations] == ["rule", "access"]
    assert len(shop.problems) == 2
    shop.reveal(shop.problems_panel)
    QTest.mouseClick(button, LEFT)
    shop.wait_for_run()
    assert (check(shop.plant).valid, shop.problems, button.isVisible()) == (True, [], False)


def test_a_machines_type_is_on_offer(shop):
    def whole_type(dialog):
        assert dialog.item.whole_type.text() == "The whole type Lathe (2 machines)"
        QTest.keyClick(dialog.item.whole_type, Qt.Key.Key_Space)

    keep(shop, "Keep Inside", ["L1"], whole_type)
    assert rows(shop)[0][1] == "Keep every Lathe inside Bay"
    assert rows(shop)[0][2].endswith("outside, and 1 more")


def test_several_items_get_a_rule_each_in_one_step(shop):
    keep(shop, "Keep at a Wall", ["Saw", "L1", "L2"])
    assert [row[1] for row in rows(shop)] == ["Keep Saw within 1 m of a wall", "Keep every Lathe within 1 m of a wall"]
    assert shop.steps == 1


def test_a_name_is_completed_and_a_rule_about_nothing_stays_to_be_corrected(shop):
    def fill_in(dialog):
        shop.type(dialog.item.line, "aug", enter=False)
        assert dialog.item.box.completer().currentCompletion() == "Gauge"
        dialog.item.box.completer().popup().hide()
        dialog.item.show_name("Gauge")
        shop.choose(dialog.kind, "Near")
        shop.type(dialog.other.line, "Sawe", enter=False)
        dialog.accept()
        assert (dialog.isVisible(), shop.steps) == (True, 0)
        assert 'is no machine, type, cell, area, obstacle or aisle (did you mean "Saw"?)' in dialog.fault.text()
        QTest.keyClick(dialog.other.line, Qt.Key.Key_Backspace)

    shop.reveal(shop.rules)
    shop.will_answer(fill_in)
    QTest.mouseClick(shop.rules.add_button, LEFT)
    assert rows(shop) == [("Rule 1", "Keep Gauge within 5 m of Saw", "Gauge is 1 m too far")]


@pytest.fixture
def ruled(shop):
    keep(shop, "Keep Apart", ["Saw", "Gauge"])
    keep(shop, "Keep at a Wall", ["L1"])
    shop.click((15, 11))
    shop.activate()
    shop.rules.view.setFocus()
    shop.click_row(shop.rules.view, shop.rules.view.model().index(0, 1))
    return shop


def test_a_chosen_rule_shows_its_parties_and_delete_removes_only_the_rule(ruled):
    assert ruled.document.selection == (Ref("machines", "Saw"), Ref("machines", "Gauge"))
    ruled.keys("Del", "Del")
    assert (list(ruled.plant.rules), len(ruled.plant.machines), ruled.steps) == (["Rule 2"], 4, 3)


def test_the_view_moves_only_for_parties_that_are_out_of_sight(ruled):
    view, before = ruled.rules.view, ruled.canvas.viewport
    ruled.click_row(view, view.model().index(1, 1))
    assert ruled.canvas.viewport == before
    ruled.document.reveal([Ref("machines", "L2")])
    ruled.click_row(view, view.model().index(0, 1))
    assert all(ruled.canvas.area.contains(ruled.pixel(name)) for name in ("Saw", "Gauge"))


def test_a_changed_rule_keeps_its_place(ruled):
    def change(dialog):
        ruled.choose(dialog.kind, "Near")
        ruled.type(dialog.distance, "6", enter=False)
        ruled.type(dialog.name, "First piece", enter=False)

    ruled.will_answer(change)
    QTest.mouseClick(ruled.rules.change_button, LEFT)
    assert rows(ruled)[0] == ("First piece", "Keep Saw within 6 m of Gauge", "Holds")
    assert list(ruled.plant.rules) == ["First piece", "Rule 2"]


def test_an_area_is_drawn_and_shows_in_the_tree(shop):
    shop.keys("E")
    shop.drag((10, 10), (16, 18))
    assert shop.plant.areas["Area 1"].body == (10, 10, 16, 18)
    assert shop.tree.node(Ref("areas", "Area 1")).parent().text(0) == "Areas"


@pytest.mark.parametrize(
    ("start", "end", "body"),
    [((26, 10), (26, 10), (26, 10, 30, 20)), ((1, 19), (4, 16), (0, 16, 4, 20)), ((26, 3), (31, -1), (26, 0, 30, 3))],
)
def test_a_cut_reaches_the_floors_corner(shop, start, end, body):
    shop.keys("X")
    shop.drag(start, end)
    assert [(cut.kind, cut.body) for cut in shop.plant.obstacles.values()] == [("outside", body)]
    assert shop.steps == 1
