import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from solvers import Settings
from tests.plants import box, flow, plant

pytestmark = pytest.mark.usefixtures("kernels")


def open_line(user, a=19, b=15, rated=True, **more):
    """Beside the dock, A saves 320 a year and B 24."""
    rate = {"inter_cost": 2} if rated else {}
    machines = [box("Dock", 2, 2, 1, 1, locked=True), box("A", 2, 2, a, 1), box("B", 2, 2, b, 1)]
    flows = [flow("Dock", "A", 10, **rate), flow("Dock", "B", 1, **rate)]
    user.document.open(plant((20, 2), machines, flows=flows, currency="EUR", **more), None)
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=30_000, effort=0.1))


def ask(user, then=lambda dialog: None, **texts):
    def answer(dialog):
        for key, text in texts.items():
            user.type(dialog.editors[key], text, enter=False)
        then(dialog)

    user.will_answer(answer)
    user.window.commands["few-moves"].trigger()
    user.wait_for_run()


def places(user):
    return [user.plant.machines[key].x for key in "AB"]


def test_a_budget_with_the_usual_cost_given_on_the_spot(user):
    open_line(user)
    ask(user, budget="150", horizon="2", usual="100")
    assert (places(user), user.plant.move_cost) == ([3, 15], 100)
    said = user.window.notice.label.text()
    assert "1 machine is relocated for 100 EUR. Payback: 3.8 months." in said
    assert "50.00 EUR is left. Over 2 years, the net gain is 540 EUR." in said


@pytest.mark.parametrize(("choice", "expected"), [("Today's", [3, 15]), ("The layout on", [3, 9])])
def test_relocations_are_paid_from_the_chosen_layout(user, choice, expected):
    open_line(user, move_cost=100)
    user.document.edit("Move", user.plant.with_items(user.plant.machines["B"].but(x=9.0)))
    ask(user, lambda dialog: user.choose(dialog.editors["from_today"], choice), budget="100")
    assert (places(user), "Payback" in user.window.notice.label.text()) == (expected, choice == "Today's")
    user.keys("Ctrl+Z")
    assert places(user) == [19, 9]


def test_without_a_baseline_a_tick_marks_one(user):
    open_line(user, b=None, move_cost=100)
    user.document.edit("Place", user.plant.with_items(user.plant.machines["B"].but(x=15.0, y=1.0)))
    ask(user, lambda dialog: QTest.keyClick(dialog.editors["mark"], Qt.Key.Key_Space), most="1")
    assert (places(user), user.document.baseline.plant.machines["A"].x) == ([3, 15], 19)


def test_the_dialog_stays_open_until_the_limits_mean_something(user):
    open_line(user, rated=False)
    seen = []

    def try_all(dialog):
        seen.append(dialog.editors["horizon"].isEnabled())
        for text in ("", "-5", "100"):
            user.type(dialog.editors["budget"], text or " ")
            seen.append(dialog.fault.text())
        user.type(dialog.editors["usual"], "100", enter=False)

    ask(user, try_all)
    assert seen[0] is False
    for text, words in zip(seen[1:], ("Give a number", "Budget must be", "limits nothing"), strict=True):
        assert words in text
    assert (places(user), "Payback" in user.window.notice.label.text()) == ([3, 15], False)


def test_the_dialog_grows_for_a_refusal_of_several_lines(user):
    open_line(user)
    heights = []

    def refuse(dialog):
        user.type(dialog.editors["budget"], "100")
        heights.extend([dialog.height(), dialog.layout().totalHeightForWidth(dialog.width())])
        user.type(dialog.editors["usual"], "100", enter=False)

    ask(user, refuse)
    assert heights[0] >= heights[1]


def test_a_budget_too_small_to_mend_offers_the_sum_that_would_do(user):
    open_line(user, b=18, move_cost=100)
    ask(user, budget="50")
    assert "A budget of 100 would do" in user.window.notice.label.text()
    offer = next(b for b in user.window.notice.findChildren(QAbstractButton) if b.text().startswith("Allow"))
    QTest.mouseClick(offer, Qt.MouseButton.LeftButton)
    user.wait_for_run()
    assert places(user) == [3, 18]


def test_the_chart_needs_a_baseline_and_then_shows_the_status_bars_saving(user):
    open_line(user, b=None, move_cost=100)
    user.document.edit("Place", user.plant.with_items(user.plant.machines["B"].but(x=15.0, y=1.0)))
    user.keys("Ctrl+8")
    panel = user.analysis.few_moves
    assert (panel.find_button.isVisible(), "no baseline" in panel.remark.text()) == (False, True)
    QTest.mouseClick(panel.mark_button, Qt.MouseButton.LeftButton)
    results = panel.chart, panel.table, panel.use_button
    assert not any(each.isVisible() for each in results)
    QTest.mouseClick(panel.find_button, Qt.MouseButton.LeftButton)
    assert all(each.isVisible() for each in results)
    model = panel.table.view.model()
    user.click_row(panel.table.view, model.index(1, 0))
    QTest.mouseClick(panel.use_button, Qt.MouseButton.LeftButton)
    assert [model.index(1, column).data() for column in range(4)] == ["2", "200 EUR", "7.1 months", "340 EUR"]
    assert "340 EUR" in user.window.statusBar().change.text()


def test_it_says_that_a_locked_machine_goes_back_to_todays_place(user):
    open_line(user, move_cost=100)
    user.document.edit("Move", user.plant.with_items(user.plant.machines["B"].but(x=9.0, locked=True)))
    seen = []

    def try_both(dialog):
        for choice in ("The layout on", "Today's"):
            user.choose(dialog.editors["from_today"], choice)
            seen.append(dialog.warning.isVisible() and dialog.warning.text())

    ask(user, try_both, budget="100")
    assert (seen, places(user)) == ([False, "B will go back to today's place, although locked."], [3, 15])
