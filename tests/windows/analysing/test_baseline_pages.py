import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from cmlayout_gui.model.plant import Ref
from tests.exports.report.pdf_text import pages_of
from tests.plants import as_json, box, flow, plant


def line(a=2, b=10, **more):
    machines = [box("A", 2, 2, a, 3), box("B", 2, 2, b, 3), box("C", 2, 2, 18, 3)]
    return plant(
        machines=machines, parts=[{"id": "P", "demand": 100, "route": ["A", "C"]}], flows=[flow("B", "C", 25)], **more
    )


@pytest.fixture
def swapped(user):
    user.document.open(line(move_cost=50), None)
    user.document.edit("Swap", user.plant.but(machines=line(10, 2).machines))
    return user


def rows(table):
    model = table.view.model()
    return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(model.rowCount())]


def test_the_range_follows_the_share_which_is_saved_and_undone(swapped):
    user, page = swapped, swapped.analysis.range
    user.keys("Ctrl+9")
    user.qtbot.waitUntil(lambda: "400 m a year at worst and 800 m at best" in page.words.text())
    assert [row[:3] for row in rows(page.table)] == [["P", "133.3%", "800 m"], ["B → C", "−33.3%", "−200 m"]]
    assert not page.table.grab().isNull()
    user.click_row(page.table.view, page.table.view.model().index(0, 0))
    assert user.document.selected_parts == ("P",)
    user.click_row(page.table.view, page.table.view.model().index(1, 0))
    assert [ref.id for ref in user.document.selection] == ["B", "C"]
    user.type(page.share, "70")
    user.qtbot.waitUntil(lambda: "can vanish once demand is off by 60%" in page.words.text())
    assert (as_json(user.plant)["uncertainty"], as_json(user.plant)["version"]) == (70, 2)
    user.document.undo()
    assert (page.share.value(), as_json(user.plant)["version"]) == (20, 1)


def test_the_compare_dialog_has_the_range_and_its_share(swapped):
    texts = []

    def answer(dialog):
        texts.append(dialog.range.text())
        swapped.type(dialog.share, "25")  # and Enter, which must not save the report
        texts.append(dialog.range.text())

    swapped.will_answer(answer)
    swapped.window.commands["compare"].trigger()
    assert ("400 m a year at worst" in texts[0], "350 m a year at worst" in texts[1]) == (True, True)


def test_a_click_on_a_step_selects_its_machine(swapped):
    user, page = swapped, swapped.analysis.order
    user.window.commands["analyse-order"].trigger()
    user.qtbot.waitUntil(page.table.isVisible)
    assert [row[:2] for row in rows(page.table)] == [["1. Park A", "1"], ["2. Relocate B", "2"], ["3. Relocate A", "1"]]
    user.click_row(page.table.view, page.table.view.model().index(1, 0))
    assert user.document.selection == (Ref("machines", "B"),)
    assert page.details.text() == "Relocate B from (10, 3) to (2, 3), 8 m, for 50.00, after A."
    assert user.canvas.scene().numbers == {"A": 1, "B": 2}
    user.keys("Ctrl+6")
    assert user.canvas.scene().numbers == {}
    user.window.commands["analyse-order"].trigger()
    user.document.undo()
    user.qtbot.waitUntil(lambda: page.remark.text().startswith("No machine is relocated"))
    assert not page.table.isVisible()


def test_without_a_baseline_the_page_offers_to_mark_one(user):
    user.document.open(plant(), None)
    user.document.edit("Add", user.plant.but(machines=line().machines))
    user.window.commands["analyse-order"].trigger()
    page = user.analysis.order
    user.qtbot.waitUntil(page.mark_button.isVisible)
    assert "no baseline" in page.remark.text()
    QTest.mouseClick(page.mark_button, Qt.MouseButton.LeftButton)
    user.drag("A", (5, 7))
    user.qtbot.waitUntil(page.table.isVisible)
    assert (rows(page.table)[0][0], page.mark_button.isVisible()) == ("1. Relocate A", False)


def test_without_a_rate_the_tables_show_distance(swapped):
    swapped.keys("Ctrl+3")
    swapped.qtbot.waitUntil(swapped.analysis.table.isVisible)
    assert rows(swapped.analysis.table)[0][2] == "800 m"
    assert "not money" in swapped.analysis.remark.text()


def test_without_a_rate_a_point_of_the_chart_gives_its_distance(swapped):
    swapped.document.edit("Currency", swapped.plant.but(currency="EUR"))
    swapped.keys("Ctrl+2")
    chart, flows = swapped.analysis.distances, swapped.analysis.insights.of(swapped.plant).moves
    swapped.qtbot.waitUntil(chart.isVisible)
    swapped.qtbot.waitUntil(lambda: chart.thing_at(QPointF(flows.distance[0], flows.trips[0])) is not None)
    _, text = chart.thing_at(QPointF(flows.distance[0], flows.trips[0]))
    assert text.endswith(f" trips, {flows.distance[0] * flows.trips[0]:.0f} m")


def test_without_a_baseline_the_report_is_of_one_layout(user, tmp_path):
    user.document.open(plant(), None)
    user.document.edit("Add", user.plant.but(machines=line().machines))
    user.window.commands["report"].trigger()
    user.will_answer(tmp_path / "report")
    QTest.mouseClick(user.window.notice.offers[0], Qt.MouseButton.LeftButton)
    assert "so no saving is claimed" in " ".join(pages_of(tmp_path / "report.pdf")[0])
