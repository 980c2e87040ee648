"""The steps of docs/tutorial.md."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from cmlayout_gui import check, solve


def test_the_tutorial_ends_in_a_workable_plan_that_saves_travel(user, kernels):
    user.will_answer(lambda dialog: user.qtbot.waitUntil(lambda: dialog.imported is not None, timeout=60_000))
    user.window.commands["tutorial"].trigger()
    user.qtbot.waitUntil(user.underlay.proposal.isVisible, timeout=60_000)
    QTest.mouseClick(user.underlay.proposal.accept, Qt.MouseButton.LeftButton)
    user.activate()
    for key, start, end in (("A", (0.4, 8.9), (30.4, 11.9)), ("K", (22.4, 14.4), (30.4, 20.4))):
        user.canvas.setFocus()
        user.keys(key)
        user.drag(start, end)
    today = check(user.plant)
    assert (today.valid, len(user.plant.aisles), len(user.plant.obstacles)) == (True, 1, 4 + 6 + 1)
    result = solve(user.plant, budget=10_000, seed=0, iterations=50_000)
    assert (result.report.valid, result.total < 0.8 * today.cost.travel) == (True, True)
