"""Notes and dimensions in each export."""

import io
import math
from xml.etree import ElementTree

import ezdxf
import pytest
from ezdxf import bbox
from PySide6.QtGui import QImage

from cmlayout_gui.exports.formats import export
from cmlayout_gui.exports.options import PlanOptions
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.drawings.dxf_writer import dxf_bytes
from cmlayout_gui.storage.tables.assembling.assembly import Options, assemble
from cmlayout_gui.storage.tables.sources import open_tables
from tests.plants import box, plant

AWKWARD = r"{\fArial;a} \P 50%%d %<x>% ^J \U+0041 <> [] <b>&amp; 叉车"
ON_A = {"x": 0, "y": 0, "on": "machine", "id": "A", "at": [1, 1]}
SHOP = plant(
    (30, 20),
    [box("A", 4, 2, 5, 5)],
    version=2,
    notes=[{"id": "N", "text": "First line\nSecond <line>", "x": 34, "y": 26}],
    dimensions=[
        {"id": "Slant", "text": "Reach", "start": ON_A, "end": {"x": 12, "y": 10}, "offset": 1},
        {"id": "Level", "start": ON_A, "end": {"x": 1.25, "y": 10}, "direction": "x", "offset": -9},
        {"id": "Upright", "start": ON_A, "end": {"x": 20, "y": 3.5}, "direction": "y"},
    ],
)
SHOP = placing.move(SHOP, [Ref("machines", "A")], 2, 0)
BARE = SHOP.but(notes={}, dimensions={})
FIGURES = ["Reach 5 m", "7.75 m", "2.5 m"]


def exported(subject, path):
    export(Assessment(subject), path, PlanOptions())
    return path


def drawing(subject):
    return ezdxf.read(io.StringIO(dxf_bytes(subject).decode()))


def test_an_svg_has_them_as_text(qapp, tmp_path):
    root = ElementTree.parse(exported(SHOP, tmp_path / "plan.svg")).getroot()
    texts = {"".join(each.itertext()).strip() for each in root.iter("{http://www.w3.org/2000/svg}text")}
    assert texts >= {"First line", "Second <line>", *FIGURES}


def test_a_picture_grows_to_hold_a_note_off_the_floor(qapp, tmp_path):
    def shape(subject):
        image = QImage(str(exported(subject, tmp_path / "plan.png")))
        return image.height() / image.width()

    high = SHOP.with_markup(SHOP.notes["N"].but(x=0.0, y=40.0))
    assert shape(high) > 1.3 * shape(BARE)


@pytest.mark.parametrize("unit", ["m", "mm"])
def test_a_dxf_has_real_dimensions_that_measure_the_same(unit):
    document = drawing(convert_units(SHOP, unit))
    lines, factor = document.modelspace().query('DIMENSION[layer=="DIMENSIONS"]'), {"m": 1, "mm": 1000}[unit]
    assert [line.get_measurement() for line in lines] == pytest.approx([5 * factor, 7.75 * factor, 2.5 * factor])
    drawn = [each.plain_text() for line in lines for each in line.virtual_entities() if each.dxftype() == "MTEXT"]
    assert drawn == (FIGURES if unit == "m" else ["Reach 5000 mm", "7750 mm", "2500 mm"])
    assert not document.audit().has_errors


def test_a_dxf_opens_on_all_of_them():
    document = drawing(SHOP)
    found, (low, high) = bbox.extents(document.modelspace()), (document.header[key] for key in ("$EXTMIN", "$EXTMAX"))
    assert all(low[axis] <= found.extmin[axis] and found.extmax[axis] <= high[axis] + 1 for axis in (0, 1))
    assert high[0] > 38


def test_text_stays_text_in_a_dxf():
    long = "\n".join([AWKWARD] * 12)  # a DXF holds it in pieces
    subject = SHOP.with_markup(SHOP.notes["N"].but(text=long), SHOP.dimensions["Slant"].but(text=AWKWARD))
    space = drawing(subject).modelspace()
    (note,), line = space.query('MTEXT[layer=="NOTES"]'), space.query("DIMENSION")[0]
    assert note.plain_text(fast=False) == long
    assert [code for code in ("%%", "%<", "\\U+") if code in note.text] == []
    (words,) = (each for each in line.virtual_entities() if each.dxftype() == "MTEXT")
    assert words.plain_text(fast=False) == f"{AWKWARD} 5 m"


def test_a_dimension_of_no_length_is_exported(qapp, tmp_path):
    line = SHOP.dimensions["Level"]
    subject = BARE.with_markup(line.but(end=line.start))
    assert math.isclose(drawing(subject).modelspace().query("DIMENSION")[0].get_measurement(), 0)
    assert ">0 m<" in exported(subject, tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_a_workbook_holds_the_plant_without_them(tmp_path):
    tables, faults = open_tables([exported(SHOP, tmp_path / "plant.xlsx")])
    assert assemble(tables, Options(), faults).plant == BARE
