from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from cmlayout_gui import export, load
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from tests.plants import PLANTS, box, flow, plant
from tests.solvers.engines.blocks.halls import department, departments

pytestmark = pytest.mark.usefixtures("qapp")
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def svg_of(tmp_path):
    def svg_of(subject):
        export(subject, tmp_path / "plan.svg")
        return ElementTree.parse(tmp_path / "plan.svg").getroot()

    return svg_of


def texts(root):
    return [node.text for node in root.iter(f"{SVG}text")]


def pixels(image):
    return [image.pixel(x, y) for x in range(0, image.width(), 7) for y in range(0, image.height(), 7)]


def test_png_has_the_chosen_width_and_is_wide_by_default(carbide, tmp_path):
    export(carbide, tmp_path / "usual.png")
    export(carbide, tmp_path / "small.PNG", width=800)
    usual, small = QImage(str(tmp_path / "usual.png")), QImage(str(tmp_path / "small.PNG"))
    assert (usual.width(), small.width()) == (2400, 800)
    assert usual.height() == pytest.approx(3 * small.height(), abs=3)
    assert {theme.shades(cell).machine.rgb() for cell in range(4)} <= set(pixels(usual))


def test_svg_is_vectors_and_text_with_title_cost_legend_and_scale(carbide, svg_of):
    root = svg_of(carbide)
    assert not list(root.iter(f"{SVG}image"))
    assert {*carbide.machines, *carbide.cells, carbide.name, "$166,695", "Legend", "Main aisle", "10 ft"} <= set(
        texts(root)
    )
    width, height = map(float, root.get("viewBox").split()[2:])
    millimetres = [float(root.get(side).removesuffix("mm")) for side in ("width", "height")]
    assert millimetres == pytest.approx([width * 25.4 / 96, height * 25.4 / 96], rel=1e-3)


def test_svg_and_png_show_the_same(carbide, tmp_path):
    export(carbide, tmp_path / "plan.svg")
    export(carbide, tmp_path / "plan.png", width=1200)
    png = QImage(str(tmp_path / "plan.png"))
    drawn = QImage(png.size(), QImage.Format.Format_RGB32)
    with QPainter(drawn) as painter:
        QSvgRenderer(str(tmp_path / "plan.svg")).render(painter)
    same = [abs((a & 255) - (b & 255)) < 24 for a, b in zip(pixels(png), pixels(drawn), strict=True)]
    assert sum(same) > 0.97 * len(same)


def test_users_text_stays_text(svg_of):
    name = '<b>R&D</b> font-family="x" ]]>'
    root = svg_of(plant(name=name + "\x07", machines=[box("<g>&amp;", 12, 6, 10, 5)]))
    assert {name + " ", "<g>&amp;"} <= set(texts(root))
    assert root.find(f"{SVG}title").text == name + " "


def test_an_invalid_layout_is_marked_and_said(carbide, svg_of):
    def marks(root):
        return sum(group.get("stroke") == colours.fault.name() and len(group) for group in root.iter(f"{SVG}g"))

    root = svg_of(carbide.with_items(carbide.machines["M1"].but(x=48.83)))
    assert {"This layout is not valid: 1 violation", "M1 overlaps M4 by 0.005 ft"} <= set(texts(root))
    assert marks(root) > marks(svg_of(carbide)) == 0


def test_an_unplaced_plant_exports(svg_of):
    assert {"Not known yet", "Cell C1 is not placed yet"} <= set(texts(svg_of(load(PLANTS / "plant-60.json"))))


def test_departments_are_counted_apart_and_hide_no_arrow_to_a_cell(svg_of, tmp_path):
    machines = [department("Store", 100, 5, 5), box("Saw", 1, 1, 19, 9, cell="Shop")]
    quiet = departments((20, 10), machines, cells=[box("Shop", 10, 10, 15, 5)])
    busy = departments((20, 10), machines, [flow("Store", "Saw", 5)], cells=[box("Shop", 10, 10, 15, 5)])
    assert "Floor plan: 1 department, 1 machine, 1 cell" in texts(svg_of(busy))
    columns = []
    for subject in (quiet, busy):
        export(subject, tmp_path / "plan.png", width=800)
        image = QImage(str(tmp_path / "plan.png"))
        columns.append([image.pixel(350, y) for y in range(150, 350)])
    assert (len(set(columns[0])), len(set(columns[1])) > 1) == (1, True)


def test_the_cost_says_what_period_it_is_for(svg_of):
    machines = [box("Saw", 1, 1, 2, 2), box("Drill", 1, 1, 8, 2)]
    subject = plant((10, 4), machines, flows=[flow("Saw", "Drill", 5, inter_cost=2)], period="week")
    assert any(text.startswith("Handling cost a week (") for text in texts(svg_of(subject)))
