import threading
import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox, QToolBar, QToolButton

from cmlayout_gui import check
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.windows.optimising.progress_panel import ProgressPanel
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from solvers import Settings
from solvers.compiling import compiler
from tests.plants import PLANTS, with_note_and_colour

pytestmark = pytest.mark.usefixtures("kernels")


def press_button(user, name):
    button = user.window.findChild(QToolBar).widgetForAction(user.window.commands[name])
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def start_long_run(user):
    """One that has improved on the start, and will not end by itself."""
    before = check(user.plant).cost.direct
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=10**12), watch=False)
    user.keys("F5")
    control = user.window.run.control
    user.qtbot.waitUntil(lambda: control.best is not None and control.best.cost < 0.99 * before, timeout=30_000)
    user.qtbot.waitUntil(lambda: user.document.shown is not user.plant)


@pytest.mark.slow
def test_f5_repairs_streams_improves_and_is_one_undo_step(user):
    user.drag("M11", (47, 32))
    start, previews, began = user.plant, [], time.monotonic()
    user.document.changed.connect(lambda: previews.append(user.document.shown))
    user.keys("F5")
    assert not user.window.commands["undo"].isEnabled()
    user.wait_for_run()
    assert len(previews) > 5
    assert (user.problems, user.steps) == ([], 2)
    assert check(user.plant).cost.direct < 0.8 * check(start).cost.direct
    assert user.window.notice.label.text() == user.progress.stage.text() != ""
    chart = user.progress
    assert len(chart.current.yData) > 20 > len(chart.temperature.yData) == 0
    seconds = chart.best.xData.tolist()
    assert 0 < seconds[0] < seconds[-1] <= time.monotonic() - began
    assert seconds == sorted(seconds)
    QTest.keyClick(chart.shows_temperature, Qt.Key.Key_Space)
    assert chart.temperature.xData.tolist() == seconds
    assert chart.best.yData[-1] == pytest.approx(check(user.plant).cost.direct)
    user.keys("Ctrl+Z")
    assert user.plant == start


@pytest.mark.slow
def test_the_heuristic_is_watched_item_by_item(user):
    user.will_answer(lambda dialog: dialog.method.setCurrentText("Radial heuristic only"))
    user.window.commands["settings"].trigger()
    placed = set()
    user.document.changed.connect(lambda: placed.add(sum(m.placed for m in user.document.shown.machines.values())))
    user.keys("Shift+F5")
    user.wait_for_run()
    assert len(placed) > 10
    assert (user.problems, user.steps) == ([], 1)


def test_f5_places_an_unplaced_plant(user):
    user.window.files.open(PLANTS / "plant-60.json")
    user.optimiser.choices = SolverChoices(Settings(iterations=20_000), watch=False)
    user.keys("F5")
    user.wait_for_run()
    assert check(user.plant).valid


def test_mending_alone_moves_only_the_offender(user):
    start = user.plant
    user.drag("M12", (54, 33))
    user.keys("F6")
    user.wait_for_run()
    assert user.plant == start.with_items(start.machines["M12"].but(y=38.9))


def test_escape_stops_and_keeps_the_best(user):
    start_long_run(user)
    best = user.window.run.control.best.cost
    user.keys("Esc")
    user.wait_for_run()
    assert (user.problems, user.steps) == ([], 1)
    assert check(user.plant).cost.direct <= best + 1e-3


def test_pause_holds_the_search_and_discard_changes_nothing(user):
    start = user.plant
    start_long_run(user)
    press_button(user, "pause")
    user.qtbot.wait(200)
    progress = user.window.run.control.progress
    user.drag((56, 22), (36, 22))
    user.qtbot.wait(200)
    assert user.window.run.control.progress is progress
    assert user.progress.stage.text().startswith("Paused")
    press_button(user, "discard")
    assert not user.window.run.running
    user.qtbot.wait(100)
    assert (user.document.shown, user.steps) == (start, 0)


def test_a_plant_that_cannot_fit_is_explained_and_left_alone(user):
    user.click("M1")
    user.type(user.properties.editor("length"), "40", enter=False)
    user.keys("F5")
    user.wait_for_run()
    assert user.window.notice.isVisible()
    assert "M1 is 40 ft long and Primary is 35 ft" in user.window.notice.label.text()
    assert (user.steps, user.document.shown) == (1, user.plant)


def test_closing_during_a_run_can_be_cancelled_and_leaves_no_thread(user):
    user.drag("M12", (54, 52))
    start_long_run(user)
    user.will_answer(QMessageBox.StandardButton.Cancel, QMessageBox.StandardButton.Discard)
    user.keys("Ctrl+Q")
    assert (user.window.run.running, user.window.run.control.paused) == (True, False)
    user.keys("Ctrl+Q")
    assert (user.window.isVisible(), user.window.run.running) == (False, False)


def test_a_thumbnail_chooses_an_alternative_until_something_else_is_edited(user):
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=2_000_000), watch=False)
    user.keys("Shift+F5")
    user.wait_for_run()
    best, panel = user.plant, user.alternatives
    user.reveal(panel)
    user.click_row(panel, panel.model().index(1, 0))
    assert (user.problems, user.steps) == ([], 2)
    assert panel.item(1).text().startswith(f"${check(user.plant).cost.direct:,.0f} (+")
    user.keys("Ctrl+Z")
    assert (user.plant, panel.currentRow()) == (best, 0)
    marked = scenarios.keep(with_note_and_colour(best), "Best")
    user.document.edit("Mark up", marked)
    user.click_row(panel, panel.model().index(1, 0))
    assert (panel.currentRow(), check(user.plant).cost.direct > check(best).cost.direct) == (1, True)
    assert (user.plant.notes, user.plant.scenarios) == (marked.notes, marked.scenarios)
    assert user.plant.machines["M1"].plan_colour == marked.machines["M1"].plan_colour
    user.click("M1")
    user.keys("L")
    assert panel.count() == 0


def test_optimising_the_selection_with_the_chosen_effort(user):
    start = user.plant
    user.window.commands["quick"].trigger()
    assert user.window.findChild(QToolButton, "dropdown").text() == "Quick, rearrange freely"
    user.click("M12")
    user.keys("Ctrl+F5")
    user.wait_for_run()
    assert [item.id for item in start.items() if user.plant.item(item.ref) != item] == ["M12"]


def test_exact_says_why_it_refuses(user):
    user.document.edit("Change", user.plant.but(distance="euclidean"))
    user.optimiser.choices = SolverChoices(Settings(method="exact"))
    user.keys("F5")
    user.wait_for_run()
    assert "needs rectilinear distance" in user.window.notice.label.text()


def test_few_moves_from_the_menu(user):
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=100_000))
    user.will_fill_in(most=3)
    user.window.commands["few-moves"].trigger()
    user.wait_for_run()
    assert (len(user.canvas.scene().ghosts), user.steps) == (3, 1)
    user.keys("F5")
    user.wait_for_run()
    assert (len(user.canvas.scene().ghosts), user.steps) == (0, 2)


def test_forming_cells_with_a_reassignment_is_one_step_and_ready_for_f5(user):
    def alone(dialog):
        dialog.homes["machine"].activated.emit(dialog.formation.cells)

    start = user.plant
    user.will_answer(alone)
    user.window.commands["form-cells"].trigger()
    assert user.plant.machines_in(user.plant.machines["M1"].cell) == [user.plant.machines["M1"]]
    assert (user.steps, user.document.baseline.plant.machines) == (1, start.machines)
    user.optimiser.choices = SolverChoices(Settings(iterations=20_000), watch=False)
    user.keys("F5")
    user.wait_for_run()
    assert user.problems == []


def test_a_long_outcome_leaves_the_whole_chart_in_sight(user):
    user.keys("F5")
    user.qtbot.waitUntil(lambda: len(user.window.run.control.samples) > 3, timeout=60_000)
    user.keys("Esc")
    user.wait_for_run()
    user.window.run.finished.emit("The layout is valid, and there is much to say about it. " * 20)
    user.qtbot.wait(20)
    chart = user.progress.best.getViewWidget().viewport()
    assert chart.height() > user.progress.height() / 2
    assert chart.visibleRegion().boundingRect() == chart.rect()


def test_the_seconds_are_counted_while_the_solver_compiles(user, monkeypatch):
    compiled, load = threading.Event(), compiler.load
    monkeypatch.setattr(compiler, "load", lambda *arguments: compiled.wait(60) and load(*arguments))
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=10**12), watch=False)
    user.keys("F5")
    stage = user.window.findChild(ProgressPanel).stage
    try:
        user.qtbot.waitUntil(lambda: stage.text().endswith(" s so far)"), timeout=30_000)
    finally:
        compiled.set()
    user.qtbot.waitUntil(lambda: "so far" not in stage.text(), timeout=30_000)
    user.keys("Esc")
    user.wait_for_run()


def test_the_chart_of_tidy_up_falls_from_the_start_to_the_result(user):
    before = check(user.plant).cost.direct
    user.window.commands["tidy"].trigger()
    user.keys("F5")
    user.wait_for_run()
    after = check(user.plant).cost.direct
    assert after < before
    assert user.progress.best.yData.tolist() == pytest.approx([before, after])
