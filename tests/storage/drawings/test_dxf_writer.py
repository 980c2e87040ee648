import ezdxf
import pytest
import shapely
from ezdxf import bbox

from cmlayout_gui.exports.formats import export
from cmlayout_gui.exports.options import PlanOptions
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.edits.units import convert_units
from tests.plants import box, flow, plant, workable

PRESS = box("Press", 4, 2, 5, 5, rotation=90, clearance_front=1, dropoff=[-2, 0], pickup=[2, 0])


def drawn(subject, folder, **options):
    export(Assessment(subject), folder / "plan.dxf", PlanOptions(**options))
    document = ezdxf.readfile(folder / "plan.dxf")
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    return lambda kind, layer: list(document.modelspace().query(f"{kind}[layer=='{layer}']"))


def shape(polyline):
    return (shapely.Polygon if polyline.closed else shapely.LineString)(polyline.get_points("xy"))


@pytest.mark.parametrize("x", [5, -8, 60])
def test_the_extents_and_the_first_view_enclose_the_drawing(tmp_path, x):
    drawn(plant(machines=[PRESS | {"x": x, "y": x / 2}]), tmp_path)
    document = ezdxf.readfile(tmp_path / "plan.dxf")
    drawing = bbox.extents(document.modelspace().query("LWPOLYLINE CIRCLE"))
    extents = bbox.BoundingBox([document.header["$EXTMIN"], document.header["$EXTMAX"]])
    assert extents.contains(drawing)
    assert extents.size.x < 1.3 * drawing.size.x
    view = document.viewports.get("*Active")[0].dxf
    assert view.center.isclose(extents.center)
    assert 1 < min(view.height / extents.size.y, view.height * 4 / 3 / extents.size.x) < 1.2


def test_the_hall_sides_points_and_rules_have_their_layers(tmp_path, kernels):
    rule = {"id": "50%% ^J {x}", "kind": "apart", "item": "Press", "other": "Yard", "distance": 3}
    yard, bay = box("Yard", 6, 4, 17, 8, kind="outside"), box("Bay", 8, 8, 4, 4)
    on = drawn(workable(machines=[PRESS], obstacles=[yard], areas=[bay], rules=[rule]), tmp_path)
    (hall,) = on("LWPOLYLINE", "FLOOR")
    assert shape(hall).equals(shapely.Polygon([(0, 0), (20, 0), (20, 6), (14, 6), (14, 10), (0, 10)]))
    for layer, bounds in {"OUTSIDE": (14, 6, 20, 10), "AREAS": (0, 0, 8, 8), "CLEARANCES": (4, 3, 7, 7)}.items():
        assert [shape(line).bounds for line in on("LWPOLYLINE", layer)] == [bounds]
    (front,) = on("LWPOLYLINE", "FRONTS")
    assert shape(front).bounds == pytest.approx((6, 3, 6, 7), abs=front.dxf.const_width)
    assert [tuple(circle.dxf.center.vec2) for circle in on("CIRCLE", "DROPOFFS")] == [(5, 3)]
    assert shape(*on("LWPOLYLINE", "PICKUPS")).centroid.coords[0] == pytest.approx((5, 7))
    (text,) = (each.plain_text() for each in on("TEXT", "RULES"))
    assert text.startswith("50%% ^J {x}: ")
    assert text.endswith("Press at least 3 m from Yard")


def test_ways_are_as_wide_as_their_traffic_and_a_nominal_cart_says_so(tmp_path, kernels):
    row = {"machines": [box(name, 2, 2, x, 5) for name, x in (("A", 2), ("B", 8), ("C", 18))]}
    row["flows"] = [flow("A", "B", 30), flow("A", "C", 10)]
    bands = drawn(workable(**row), tmp_path)("LWPOLYLINE", "WAYS")
    widths = {shape(band).bounds: band.dxf.const_width for band in bands}
    assert widths == {(2, 3.5, 8, 3.5): 0.5, (8, 3.5, 18, 3.5): 0.125}
    assert not drawn(workable(**row), tmp_path, flows="none")("*", "WAYS")
    on = drawn(plant(**row), tmp_path)
    assert not on("*", "WAYS") + on("*", "FRONTS")
    (note,) = drawn(plant(**row), tmp_path, flows="traffic")("TEXT", "WAYS")
    assert "a nominal cart 0.8 m wide" in note.plain_text()


def test_a_change_of_unit_gives_no_machine_a_front(tmp_path):
    in_feet = convert_units(plant(machines=[box("A", 2, 2, 5, 5)]), "ft")
    assert not drawn(in_feet, tmp_path)("*", "FRONTS")
