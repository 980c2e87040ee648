import base64
import json
import math
import zlib

import numpy as np
import pytest
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip

from cmlayout_gui import FileError, load
from cmlayout_gui.cli import main
from cmlayout_gui.model.progress import unwatched
from cmlayout_gui.storage.drawings.drawing import Drawing
from cmlayout_gui.storage.drawings.hall import find_hall
from cmlayout_gui.storage.drawings.opening import read_drawing
from cmlayout_gui.storage.drawings.units import UNITS
from tests.halls import Sketch
from tests.plants import ROOT

SHARED = ROOT.parent / "shared"


@pytest.fixture
def read(tmp_path):
    return lambda sketch, **options: read_drawing(sketch.save(tmp_path / "hall.dxf", **options), unwatched)


def floor_of(reading):
    floor = reading.site("m").floor
    return pytest.approx((floor.length, floor.width), abs=0.01)


def hall_of(reading):
    return find_hall(reading.drawing, UNITS[reading.verdict.unit].metres, reading.hidden)


def shown(reading):
    return [
        line for name, layer in reading.drawing.layers.items() if name not in reading.hidden for line in layer.lines
    ]


@pytest.mark.parametrize("header", [0, 1, 4, 6])
@pytest.mark.parametrize("unit", ["m", "dm", "cm", "mm", "ft", "in"])
def test_doors_and_walls_tell_the_unit_whatever_the_header_says(read, unit, header):
    assert read(Sketch(UNITS[unit].metres, header).hall(named=False)).verdict.unit == unit


def test_survey_feet_come_from_the_header(read):
    assert read(Sketch(1200 / 3937, 21).hall()).verdict.unit == "us-ft"


@pytest.mark.parametrize(
    ("unit", "text"), [("in", "157'-6\""), ("ft", "157'-6\""), ("cm", "48,00 m"), ("dm", "48000mm")]
)
def test_a_dimension_outweighs_the_header(read, unit, text):
    sketch = Sketch(UNITS[unit].metres, 6)
    sketch.box(0, 0, 48, 30)
    sketch.space.add_linear_dim(sketch.at(0, -3), (0, 0), sketch.at(48, 0), text=text).render()
    assert floor_of(read(sketch)) == (48, 30)


def test_a_guess_is_called_one_and_can_be_corrected(read):
    (sketch := Sketch(1, 0)).box(0, 0, 120, 80)
    site = (reading := read(sketch)).site("m")
    assert ("as a guess" in site.assumed[0], "may also be in feet: 36.58 × 24.38 m" in site.warnings[0]) == (True, True)
    assert reading.site("m", "ft").floor.length == 36.576


def grid(sketch):
    for x in range(0, 49, 6):
        sketch.line((x, -4), (x, 34))
    for y in range(0, 31, 6):
        sketch.line((-4, y), (52, y))


def frame(sketch):
    for inset in (0, 1):
        sketch.box(-20 + inset, -15 + inset, 64.1 - inset, 44.4 - inset)
    for y in (-12, -10, -8):
        sketch.box(45, -14, 63.1, y)


CLUTTER = {
    "grid": grid,
    "frame": frame,
    "fence": lambda sketch: sketch.box(-60, -40, 150, 90),
    "stray": lambda sketch: sketch.box(9e5, 4e5, 9e5 + 1, 4e5 + 1),
    "line to the origin": lambda sketch: sketch.line((10, 10), (-5e4, -3e4)),
    "shed": lambda sketch: sketch.box(65, 0, 72, 5, layer="A-WALL"),
}


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("clutter", CLUTTER)
def test_the_hall_is_told_from_what_surrounds_it(read, clutter, named):
    CLUTTER[clutter](sketch := Sketch().hall(named=named))
    assert (floor_of(reading := read(sketch)), len(hall_of(reading).columns)) == ((48, 30), 6)


def test_the_outer_walls_are_found_across_their_openings(read):
    hall = hall_of(read(Sketch(1, 6).hall()))
    found = np.round([wall.moved(-hall.rect.left, -hall.rect.bottom) for wall in hall.walls], 3).tolist()
    assert sorted(found) == [[0, 0, 0.25, 30], [0, 0, 48, 0.25], [0, 29.75, 48, 30], [47.75, 0, 48, 30]]


def test_without_a_building_the_grid_counts_rather_than_the_machines(read):
    sketch = Sketch()
    for step in range(0, 41, 10):
        sketch.line((step, -2), (step, 42), layer="Grid")
        sketch.line((-2, step), (42, step), layer="Grid")
    for x in range(4, 30, 8):
        for y in range(4, 30, 6):
            sketch.lathe(x, y)
    assert floor_of(read(sketch)) == (40, 40)


def test_racks_and_offices_are_not_the_hall(read):
    (sketch := Sketch()).box(0, 0, 48, 30)
    for y in range(4, 16, 3):
        sketch.box(4, y, 30, y + 0.8)
    for inset in (0, 0.15):
        sketch.box(40 + inset, 24 + inset, 48 - inset, 30 - inset, layer="Walls")
    assert floor_of(read(sketch)) == (48, 30)


def test_a_hall_on_a_surveyors_grid_is_set_upright(read):
    sketch = Sketch(1, 6).hall()
    for entity in sketch.space:
        entity.transform(Matrix44.z_rotate(math.radians(23.4)) @ Matrix44.translate(512_000, 5_400_000, 0))
    assert (floor_of(reading := read(sketch)), "turned by 23.4°" in reading.remarks[0]) == ((48, 30), True)


def test_the_outside_of_a_u_and_of_an_l_is_found(read):
    corners = [(0, 0), (60, 0), (60, 25), (50, 25), (50, 40), (30, 40), (30, 20), (12, 20), (12, 40), (0, 40)]
    (sketch := Sketch(1, 6)).line(*corners, close=True, layer="Wand")
    found = np.round(sorted(hall_of(read(sketch)).corners), 2).tolist()
    assert found == [[12, 20, 30, 40], [50, 25, 60, 40]]


@pytest.mark.parametrize(("state", "lines"), [("freeze", 0), ("off", 1)])
def test_freezing_hides_a_whole_reference_and_switching_off_only_its_layer_0(read, state, lines):
    sketch = Sketch().hall()
    before = len(shown(read(sketch)))
    getattr(sketch.document.layers.add("Old"), state)()
    annex, outer = map(sketch.document.blocks.new, ("Annex", "Outer"))
    for layer in ("0", "A-WALL"):
        sketch.box(50, 0, 60, 10, layer=layer, into=annex)
    outer.add_blockref("Annex", (0, 0), dxfattribs={"layer": "OLD"})
    sketch.space.add_blockref("Outer", (0, 0))
    assert len(shown(read(sketch))) - before == lines


def test_a_clip_turns_and_scales_with_its_reference(read):
    sketch = Sketch(1, 6)
    sketch.line((-100, 5), (100, 5), into=(site := sketch.document.blocks.new("Site")))
    sketch.line((5, -100), (5, 100), into=site)
    site.add_text("Road").set_placement((50, 50))
    reference = sketch.space.add_blockref("Site", (7, 7), dxfattribs={"rotation": 90, "xscale": 2, "yscale": 2})
    XClip(reference).set_block_clipping_path([(0, 0), (20, 10)])
    drawing = read(sketch).drawing
    assert (pytest.approx(drawing[:2]), drawing.layers["0"].texts) == ((20, 40), [])


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_text_is_decoded_and_wrapped(read, fmt):
    sketch, note = Sketch(version="R2000").hall(), "Keep this lane free at all times. " * 9
    sketch.space.add_text("\\U+0141\\U+00F3d\\U+017A", dxfattribs={"layer": "Hala \\U+0141"})
    sketch.space.add_mtext(f"\\U+0141 {note}", dxfattribs={"layer": "Note", "char_height": 250, "width": 8000})
    layers = read(sketch, fmt=fmt).drawing.layers
    lines = layers["Note"].texts[0].text.splitlines()
    assert (layers["Hala Ł"].texts[0].text, " ".join(lines)) == ("Łódź", f"Ł {note.strip()}")
    assert 35 < max(map(len, lines)) < 55


def test_an_external_reference_is_named_or_shown(read, tmp_path):
    (sketch := Sketch()).lathe(5, 5)
    sketch.document.add_xref_def("C:\\plans\\shell.dwg", "shell")
    sketch.space.add_blockref("shell", (0, 0))
    assert "C:\\plans\\shell.dwg, which is missing" in read(sketch).warnings[0]
    Sketch().hall().save(tmp_path / "shell.dxf")
    assert (floor_of(reading := read(sketch)), reading.warnings) == ((48, 30), [])


def test_a_file_without_a_header_is_read_and_claims_no_unit(tmp_path):
    data = (path := Sketch().hall().save(tmp_path / "hall.dxf")).read_bytes()
    path.write_bytes(data.split(b"ENDSEC", 1)[1])
    assert read_drawing(path, unwatched).verdict[:2] == ("mm", "going by its doors, walls and size")


def test_padded_lines_are_read(tmp_path):
    data = (path := Sketch().hall().save(tmp_path / "hall.dxf")).read_bytes()
    path.write_bytes(b"  \r\n".join(data.splitlines()))
    assert floor_of(read_drawing(path, unwatched)) == (48, 30)


def test_what_the_first_release_stored_still_gives_a_hall():
    layers = {"W": {"lines": [[0, 0, 30, 0, 30, 20, 0, 20, 0, 0]], "texts": []}}
    data = base64.b64encode(zlib.compress(json.dumps({"length": 30, "width": 20, "layers": layers}).encode()))
    assert find_hall(Drawing.decoded(data.decode()), 1, ()).rect == pytest.approx((0, 0, 30, 20))


def test_a_file_that_breaks_off_is_refused(tmp_path):
    data = (path := Sketch().hall().save(tmp_path / "hall.dxf")).read_bytes()
    path.write_bytes(data[: data.rindex(b"LWPOLYLINE")])
    with pytest.raises(FileError, match="breaks off"):
        read_drawing(path, unwatched)


def test_the_command_puts_the_hall_under_the_floor(tmp_path, capsys):
    (tmp_path / "m.csv").write_text("Machine,Length,Width\nSaw,2,1\n")
    grid(sketch := Sketch().hall())
    command = ["import", str(tmp_path / "m.csv"), "-o", str(out := tmp_path / "a.json"), "--drawing"]
    assert main([*command, str(sketch.save(tmp_path / "hall.dxf"))]) == 0
    plant = load(out)
    assert (plant.floor.rect, plant.underlay.x, plant.underlay.y) == ((0, 0, 48, 30), -4, -4)
    assert ("48 × 30 m" in capsys.readouterr().out, Drawing.decoded(plant.underlay.data).length) == (True, 56_000)
    (tmp_path / "hall.dwg").write_bytes(b"AC1032\0\0")
    assert (main([*command, str(tmp_path / "hall.dwg")]), "type DXF" in capsys.readouterr().err) == (2, True)


@pytest.mark.skipif(not (SHARED / "drawings").is_dir(), reason="needs ../shared")
def test_the_misleading_drawings():
    for name, expected in json.loads((SHARED / "drawings" / "expected.json").read_text()).items():
        reading = read_drawing(SHARED / "drawings" / name, unwatched)
        assert floor_of(reading) == tuple(expected["floor"]), name
        assert all(word in " ".join(reading.warnings) for word in expected.get("says", []))
