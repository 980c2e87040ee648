"""Whether what is exported can be read: each machine is identified, in any script."""

import re
from itertools import chain, pairwise
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QFontMetricsF

from cmlayout_gui import export, save
from cmlayout_gui.canvas.look.text import font
from cmlayout_gui.cli import main
from tests.exports.report.pdf_text import pages_of
from tests.plants import box, flow, plant

pytestmark = pytest.mark.usefixtures("qapp")
NO_FONT_HAS = "\U0010fff0\U0010fff1"  # for private use


def crowd(columns, rows, floor, name="Machining centre {}", pitch=2.2):
    """Machines of 2 m in a block, too close for their names to stand between them."""
    spots = [(2 + pitch * column, 2 + pitch * row) for row in range(rows) for column in range(columns)]
    machines = [box(name.format(n), 2, 2, x, y) for n, (x, y) in enumerate(spots, 1)]
    return plant(floor, machines, flows=[flow(machines[0]["id"], machines[-1]["id"])])


def svg_texts(subject, folder):
    export(subject, folder / "plan.svg")
    return list(ElementTree.parse(folder / "plan.svg").getroot().iter("{http://www.w3.org/2000/svg}text"))


def key_in(texts, subject):
    """Each name that follows a number."""
    return {name: number for number, name in pairwise(texts) if name in subject.machines}


@pytest.mark.filterwarnings("error")
def test_the_number_on_each_machine_leads_to_its_name(tmp_path):
    subject = crowd(8, 6, (70, 40))
    nodes = svg_texts(subject, tmp_path)
    heading = [node.text for node in nodes].index("Key to the machines")
    key = key_in([node.text for node in nodes[heading:]], subject)
    assert list(key) == list(subject.machines)
    places = {node.text: (float(node.get("x")), float(node.get("y"))) for node in nodes[:heading]}
    (left, bottom), (right, top) = places[key["Machining centre 1"]], places[key["Machining centre 48"]]
    for n, number in enumerate(key.values()):
        x, y = places[number]
        assert (round(7 * (x - left) / (right - left)), round(5 * (y - bottom) / (top - bottom))) == (n % 8, n // 8)


def test_names_that_find_room_need_no_key(tmp_path):
    subject = plant((40, 24), [box("WORKCENTRE-1", 1.5, 1.5, 4, 5), box("WORKCENTRE-2", 1.5, 1.5, 6, 5)])
    texts = [node.text for node in svg_texts(subject, tmp_path)]
    assert set(subject.machines) <= set(texts)
    assert "Key to the machines" not in texts


def test_no_number_is_another_machines_name(tmp_path):
    subject = crowd(8, 6, (70, 40))
    subject = subject.with_items(*plant((70, 40), [box("2", 9, 9, 50, 20)]).machines.values())
    export(subject, tmp_path / "plan.pdf", paper="A4")
    assert list(chain(*pages_of(tmp_path / "plan.pdf"))).count("2") == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("columns", "rows", "follows"), [(8, 6, False), (30, 16, True)])
def test_a_key_stands_beside_the_plan_or_follows_it(tmp_path, columns, rows, follows):
    subject = crowd(columns, rows, (70, 40))
    export(subject, tmp_path / "plan.pdf", paper="A4")
    pages = pages_of(tmp_path / "plan.pdf")
    texts = list(chain(*pages))
    assert (len(pages) > 1) == follows
    assert any("follows on sheet 2" in text for text in pages[0]) == follows
    key = key_in(texts, subject)
    assert key.keys() == subject.machines.keys()
    assert all(texts.count(number) >= 2 for number in key.values())


def test_a_sheet_that_is_too_small_says_so_and_names_the_smallest_that_will_do(tmp_path, caplog):
    subject, path = crowd(10, 8, (300, 200)), tmp_path / "plan.pdf"
    export(subject, path, paper="A4")
    assert "on A4, there is no room to name or number" in caplog.text
    assert any("no room to name or number" in text for text in pages_of(path)[0])
    offered = int(re.search(r"on A(\d) there is room for all", caplog.text)[1])
    for number, too_small in ((offered + 1, True), (offered, False)):
        caplog.clear()
        export(subject, path, paper=f"A{number}")
        assert ("no room" in caplog.text) == too_small


@pytest.mark.filterwarnings("error")
def test_a_picture_that_is_too_narrow_says_so_without_stopping_a_strict_program(tmp_path, caplog):
    export(crowd(8, 6, (70, 40)), tmp_path / "plan.png", width=400)
    assert "At 400 pixels some labels are too small to read. Choose 2,400" in caplog.text


def test_a_reports_key_starts_after_the_relocations(tmp_path):
    before = crowd(8, 6, (60, 30))
    moved = [before.machines[f"Machining centre {n}"].but(x=30 + 3 * n) for n in (1, 2, 3)]
    paths = [tmp_path / name for name in ("before.json", "after.json", "report.pdf")]
    save(before, paths[0])
    save(before.with_items(*moved), paths[1])
    assert main(["compare", str(paths[0]), str(paths[1]), "-o", str(paths[2])]) == 0
    texts = list(chain(*pages_of(paths[2])))
    key = key_in(texts[texts.index("Key to the machines") : texts.index("Traffic before")], before)
    assert key.keys() == before.machines.keys() - {machine.id for machine in moved}
    assert sorted(map(int, key.values())) == list(range(4, 49))


def test_a_chinese_name_wraps_between_characters(tmp_path):
    name = "五轴联动立式加工中心一号机床及其自动上下料装置"
    texts = [node.text for node in svg_texts(plant((40, 24), [box("M2", 3, 5, 9, 20, name=name)]), tmp_path)]
    lines = [text for text in texts if text and text in name]
    assert len(lines) > 1
    assert "".join(lines) == name


@pytest.mark.parametrize(
    ("name", "direction"), [("מחרטה-1", "rtl"), ("2 مخرطة <CNC>", "rtl"), ("CNC-מחרטה", None), ("token41", None)]
)
def test_a_label_in_two_scripts_is_one_element_with_its_direction(tmp_path, name, direction):
    nodes = svg_texts(plant((40, 24), [box(name, 12, 4, 20, 12)]), tmp_path)
    (node,) = (node for node in nodes if node.text == name)
    assert (node.get("direction"), node.get("text-anchor")) == (direction, "middle")
    assert float(node.get("x")) == pytest.approx(600, abs=1)


@pytest.mark.parametrize("command", ["export plan.png", "export plan.svg", "export plan.pdf", "compare report.pdf"])
def test_characters_that_no_font_has_are_named(tmp_path, capsys, command):
    if QFontMetricsF(font(12)).inFontUcs4(ord(NO_FONT_HAS[0])):
        pytest.skip("a font here has every character")
    (verb, name), source = command.split(), tmp_path / "hall.json"
    for label, warns in (("Säge\u200d", False), (f"Säge {NO_FONT_HAS}", True)):
        save(plant(machines=[box(label, 6, 4, 4, 4), box("B", 2, 2, 12, 4)], flows=[flow(label, "B")]), source)
        assert main([verb, *[str(source)] * (1 + (verb == "compare")), "-o", str(tmp_path / name)]) == 0
        said = capsys.readouterr().err
        assert ("No font" in said) == warns
    assert f"warning: No font on this computer has {' and '.join(NO_FONT_HAS)} (U+10FFF0, …)" in said
