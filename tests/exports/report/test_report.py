import json
import re

import pytest
from hypothesis import assume, given, settings
from PySide6.QtCore import QRectF

from cmlayout_gui import FileError, load
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.canvas.look.text import text_width, wrapped
from cmlayout_gui.exports.report.front_page import FrontPage
from cmlayout_gui.exports.report.pages import Pages
from cmlayout_gui.exports.report.report import PdfReport
from cmlayout_gui.model.checks.assessment import Assessment
from tests.exports.report.pdf_text import pages_of
from tests.plants import plants

pytestmark = pytest.mark.usefixtures("qapp")

FRAME = QRectF(0, 0, 1044, 1566)
TRUCK = {"id": "Truck", "speed": 50, "hourly_cost": 60, "empty_share": 0.5, "load_minutes": 3, "hours": 100}
PRICED = {"currency": "EUR", "move_cost": 300, "vehicles": [TRUCK], "inter_vehicle": "Truck"}


@pytest.fixture
def hall(tmp_path):
    def make(places, parts, floor=(30, 20), machine=(), **more):
        machines = [{"id": n, "length": 2, "width": 2, "x": x, "y": y, **dict(machine)} for n, (x, y) in places.items()]
        size = dict(zip(("length", "width"), floor, strict=True))
        data = {"format": "cmlayout", "version": 2, "floor": size, "machines": machines, "parts": parts, **more}
        (path := tmp_path / "hall.json").write_text(json.dumps(data))
        return load(path)

    return make


@pytest.fixture
def report(tmp_path):
    def write(*plants):
        one = len(plants) == 1
        findings = PdfReport.of_one(Assessment(*plants)) if one else PdfReport.of(Comparison.of(*plants))
        findings.with_charts().write(tmp_path / "report.pdf")
        return pages_of(tmp_path / "report.pdf")

    return write


def words(*pages):
    return " ".join(run for page in pages for run in page)


def part(name, demand, *route, **more):
    return {"id": name, "demand": demand, "route": route, **more}


def pair(hall, parts, **more):
    return [hall({"A": (3, 5), "B": (x, 5)}, parts, **more) for x in (23, 7)]


def test_without_a_rate_every_figure_is_a_distance(hall, report):
    pages = report(*pair(hall, [part("P", 100, "A", "B")], currency="EUR", move_cost=50))
    front = words(pages[0])
    assert "Distance saved 1,600 m a year, 80.0% Distance before 2,000 m a year Distance after 400 m" in front
    assert "No part has a batch, so each piece travels alone." in front
    assert "Prepared by Date Approved by Date" in front
    assert "Payback" not in words(*pages)
    assert set(re.findall(r"\S+ EUR", words(*pages))) == {"50.00 EUR"}  # of relocating
    assert not re.search(r"\bmov(e|es|ed|ing)\b", words(*pages))


def test_money_rests_on_the_stated_vehicle(hall, report):
    pages = report(*pair(hall, [part("P", 10_005, "A", "B", batch=10)], **PRICED))
    trips, rate = 1001, 60 / 60 / 50 * 1.5
    saving, front = trips * rate * 16, words(pages[0])
    assert f"Saving {saving:.0f} EUR a year, 80.0% Cost before {trips * rate * 20:.0f} EUR" in front
    assert f"Payback {300 / saving * 12:.1f} months of 300 EUR" in front
    assert f"{801 * rate * 16:.0f} EUR a year at worst and {1201 * rate * 16:.0f} EUR at best" in front
    assert "Truck at 0.03 EUR per m for 1 part" in front
    assert "Truck: 50 m a minute, 60.00 EUR an hour, empty runs add 50%, 3 min to load, 100 h a year." in front
    hours = (trips * 4 * 1.5 / 50 + trips * 3) / 60
    assert f"Truck After 1,001 4,004 {hours:.2f} {hours / 100:.2f}" in words(*pages)


def test_a_loss_is_negative_and_so_is_its_percentage(hall, report):
    pages = report(*reversed(pair(hall, [part("P", 100, "A", "B", inter_cost=1)], currency="$", move_cost=9)))
    assert "Saving −$1,600 a year, −400.0%" in words(pages[0])
    assert "Payback never" in words(pages[0])
    assert "Total −1,600" in words(*pages)


def test_it_says_which_parts_have_which_rate(hall, report):
    parts = [part("Own", 10, "A", "B", inter_cost=2, batch=2), part("Bare", 10, "A", "B")]
    front = words(report(*pair(hall, parts, currency="EUR", move_cost=9))[0])
    assert "own rate of 2 EUR per m for 1 part (Own); no rate, counted as 1 per m for 1 part (Bare)" in front
    assert "1 of 2 parts has no batch (Bare)" in front
    assert "Payback" not in front


def test_a_swap_parks_one_machine_and_both_plans_have_the_numbers(hall, report):
    parts = [part("P", 100, "A", "C")]
    pages = report(*(hall({"A": (a, 5), "B": (b, 5), "C": (27, 5)}, parts) for a, b in ((3, 20), (20, 3))))
    steps = re.findall(r"(\d) (\d) (Park|Relocate) (\w) \(", words(*pages))
    first, second = steps[0][3], steps[1][3]
    assert steps == [("1", "1", "Park", first), ("2", "2", "Relocate", second), ("3", "1", "Relocate", first)]
    assert (pages[1].count("1"), pages[1].count("2"), pages[1].count("3")) == (2, 2, 0)


def test_each_of_many_relocations_is_numbered_before_and_after(hall, report):
    parts = [part(f"P{n}", 10 + n, f"M{n}", f"M{n + 1}") for n in range(149)]
    layouts = [{f"M{n}": (3 + n % 15 * 11 + dx, 3 + n // 15 * 11) for n in range(150)} for dx in (0, 4)]
    pages = report(*(hall(places, parts, floor=(170, 110)) for places in layouts))
    found = {"before": set(), "after": set()}
    for side, runs in re.findall(r"Detail \w+, (\w+) (.*?)(?=Detail|Traffic)", words(*pages)):
        found[side].update(runs.split())
    assert [{str(n) for n in range(1, 151)} - each for each in found.values()] == [set(), set()]
    assert all("No. Action Machine Detail From To" in words(page) for page in pages if "Relocate" in page)
    assert "the 28 busiest of 150 machines" in words(*pages)


def test_the_first_page_stays_one_and_points_to_the_rest(hall, report):
    names = [f"Maschine Übergröße {n} <b>&" for n in range(40)]
    heap = hall({name: (3 + n * 0.6, 5) for n, name in enumerate(names)}, [part("P", 5, *names[:2])])
    pages = report(heap, heap)
    number = int(re.search(r"in full on page (\d+)", words(pages[0]))[1])
    assert "Violations, in full" in pages[number - 1]
    assert "Approved by" in pages[0]
    assert all(name in words(*pages[number - 1 :]) for name in names)


def test_one_layout_claims_no_saving(hall, report):
    pages = report(pair(hall, [part("P", 1234, "A", "B")])[0])
    assert "Distance 24,680 m a year Trips 1,234" in words(pages[0])
    assert re.findall(r"\w+ [Ss]aving", words(*pages)) == ["no saving"]
    assert "From-to chart by machine Trips a year from each row to each column. 1,234" in words(*pages)


def test_departments_are_called_so_on_letter_paper(hall, report, tmp_path):
    pages = report(*pair(hall, [part("P", 5, "A", "B")], machine={"resizable": True, "area": 4}, units="ft"))
    assert "1 department is relocated" in words(pages[0])
    assert "machine" not in words(*pages).lower()
    assert b"/MediaBox [0 0 612" in (tmp_path / "report.pdf").read_bytes()


@settings(max_examples=12)
@given(plants(), plants())
def test_any_two_plants_get_a_report_with_one_page_to_sign(report, before, after):
    assume(Comparison.of(before, after).outcome)
    pages = report(before, after)
    assert [number for number, page in enumerate(pages) if "Approved by" in page] == [0]


def test_an_unplaced_machine_leaves_nothing_to_report(hall, report):
    with pytest.raises(FileError, match="while something is unplaced"):
        report(hall({"A": (None, None)}, []))


@pytest.mark.parametrize("machines", [2, 7, 13, 24, 41])
def test_no_page_is_nearly_empty(hall, machines):
    parts = [part(f"P{n}", 10 + n, f"M{n}", f"M{n + 1}") for n in range(machines - 1)]
    layouts = [{f"M{n}": (2 + n % 7 * step, 2 + n // 7 * 3) for n in range(machines)} for step in (4, 3)]
    findings = PdfReport.of(Comparison.of(*(hall(places, parts) for places in layouts))).with_charts()
    assert min(findings.body(FrontPage(findings.facts, "", FRAME), FRAME).fills) > 0.4


def test_a_table_leaves_no_row_alone_on_a_page():
    pages = Pages(FRAME)
    pages.table(["Name"], [["row"]] * 55)  # one more than fits under the headings
    assert [len(page) for page in pages.drawings] == [53, 4]


def test_a_minus_sign_stays_with_its_figure():
    assert not any(
        line.endswith("−") for width in range(80, 200) for line in wrapped("at worst −$461 a year", width, 17)
    )


@pytest.mark.parametrize("text", ["x" * 300, "数控车床加工中心" * 30, "𠮷 😀 plain words " * 30])
def test_any_text_wraps_within_its_width(text):
    lines = wrapped(text, 400, 17)
    assert max(text_width(line, 17) for line in lines) <= 400
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
