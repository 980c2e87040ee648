import threading

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from cmlayout_gui import check
from cmlayout_gui.analysis.flow_ways import FlowWays
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from solvers import Settings
from tests.plants import with_note_and_colour

pytestmark = pytest.mark.usefixtures("kernels")


def click_chart(user, chart, x, y):
    user.qtbot.wait(50)
    at = chart.view.mapFromScene(chart.plot.vb.mapViewToScene(QPointF(x, y)))
    QTest.mouseClick(chart.view.viewport(), Qt.MouseButton.LeftButton, pos=at)


def test_a_click_in_each_analysis_selects_on_the_canvas(user):
    panel = user.analysis
    user.keys("Ctrl+1")
    user.qtbot.waitUntil(panel.from_to.isVisible)
    click_chart(user, panel.from_to, 21.5, 20.5)
    assert [ref.id for ref in user.document.selection] == ["ST2", "ST3"]
    user.keys("Ctrl+2")
    moves = panel.insights.of(user.plant).moves
    click_chart(user, panel.distances, moves.distance[0], moves.trips[0])
    costliest = user.document.selection
    user.keys("Ctrl+3")
    user.click_row(panel.table.view, panel.table.view.model().index(0, 0))
    assert user.document.selected_parts == (panel.table.view.model().index(0, 0).data(),)
    user.keys("Ctrl+4")
    user.click_row(panel.table.view, panel.table.view.model().index(0, 0))
    assert user.document.selection == costliest != ()


def test_without_a_passage_the_traffic_is_a_nominal_carts_and_follows_an_edit(user):
    def busiest():
        user.qtbot.waitUntil(lambda: user.document.flow_ways is not None, timeout=60_000)
        return user.canvas.scene().ways.distance

    user.keys("Ctrl+5")
    before = busiest()
    assert "nominal cart" in user.canvas.scene().remarks[0]
    user.qtbot.waitUntil(lambda: f"{before:,.0f} ft" in user.analysis.remark.text())
    user.drag((56, 22), (36, 22))
    assert busiest() != before


def test_a_baseline_gives_a_live_saving_ghosts_and_a_way_back(user, tmp_path):
    start = user.plant
    user.will_fill_in(name="As built")
    user.keys("Ctrl+K", "B")
    user.press("M12")
    user.move((47, 45))
    change = check(user.document.shown).cost.direct - check(start).cost.direct
    assert f"${abs(change):,.0f}" in user.window.status.change.text()
    assert user.window.status.change.text().endswith("against As built")
    user.release((47, 45))
    assert [move.old for move in user.canvas.scene().ghosts] == [start.machines["M12"]]
    assert user.canvas.scene().numbers == {"M12": 1}
    summaries = []
    user.will_answer(lambda dialog: summaries.append(dialog.summary.text()), tmp_path / "report")
    user.window.commands["compare"].trigger()
    user.window.commands["report"].trigger()
    assert ("1 machine is relocated" in summaries[0], (tmp_path / "report.pdf").read_bytes()[:4]) == (True, b"%PDF")
    panel = user.scenarios
    user.click_row(panel.table.view, panel.table.view.model().index(0, 0))
    panel.buttons["Restore"].click()
    assert user.plant.machines == start.machines


def test_a_point_of_the_saving_chart_previews_its_layout(user):
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=20_000))
    start, panel = user.plant, user.analysis.few_moves
    user.keys("Ctrl+8")
    panel.find_button.click()
    user.click_row(panel.table.view, panel.table.view.model().index(1, 0))
    previewed = user.document.shown
    click_chart(
        user, panel.chart, len(user.canvas.scene().ghosts), check(start).cost.direct - check(previewed).cost.direct
    )
    assert (user.plant, user.document.shown == previewed, len(user.canvas.scene().ghosts)) == (start, True, 2)
    panel.use_button.click()
    assert (user.plant, user.steps) == (previewed, 1)
    user.document.edit("Mark up", with_note_and_colour(start))
    user.click_row(panel.table.view, panel.table.view.model().index(1, 0))
    panel.use_button.click()
    assert user.plant == with_note_and_colour(previewed)


def test_keeping_a_changed_layout_first_keeps_the_saving_too(user):
    start = user.plant
    user.drag("M12", (47, 45))
    user.will_answer(lambda form: QTest.keyClicks(form.editors["name"], "Option A"))
    user.keys("Ctrl+K")
    assert (list(user.plant.scenarios), user.document.baseline.plant.machines) == (
        ["As opened", "Option A"],
        start.machines,
    )


def test_a_scenario_is_renamed(user):
    user.will_fill_in(name="Today")
    user.keys("Ctrl+K")
    user.scenarios.table.view.selectRow(0)
    user.will_fill_in(new="As built")
    user.scenarios.buttons["Rename…"].click()
    assert list(user.plant.scenarios) == ["As built"]


def test_no_outdated_text_stands_while_an_analysis_is_worked_out(user, monkeypatch):
    def put(x):
        user.document.edit("Move", user.plant.with_items(user.plant.machines["M12"].but(x=x)))

    panel, go_on, settled = user.analysis, threading.Event(), FlowWays.settled
    user.keys("Ctrl+5")
    user.qtbot.waitUntil(lambda: "the trips cover" in panel.remark.text(), timeout=60_000)
    monkeypatch.setattr(FlowWays, "settled", lambda ways: go_on.wait(10) and settled(ways))
    put(47.0)
    assert not panel.remark.isEnabled()
    put(None)
    assert "nothing to analyse" in panel.remark.text()
    put(48.0)
    assert panel.remark.text() == "Working…"
    go_on.set()
    user.qtbot.waitUntil(lambda: "the trips cover" in panel.remark.text(), timeout=60_000)
    assert panel.remark.isEnabled()
