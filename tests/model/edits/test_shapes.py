import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui import check
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.model.edits import editing, placing, scenarios, shapes
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.references import dangling
from tests.plants import box, flow, plant

STORE = Ref("machines", "Store")
BLOCKS = plant(
    (40, 30),
    [box("Store", 12, 6, 10, 10, resizable=True, area=72, max_aspect=4, min_side=3), box("Saw", 2, 2, 30, 10)],
    version=2,
    parts=[{"id": "P", "demand": 10, "route": ["Store", "Saw"]}],
    flows=[flow("Saw", "Store", 4)],
    rules=[{"id": "Dust", "kind": "apart", "item": "Saw", "other": "Store", "distance": 5}],
)


@given(st.floats(0.1, 80), st.floats(0.1, 80), st.sampled_from([(1, 0), (0, 1), (1, 1)]), st.sampled_from([0, 90]))
def test_a_drag_keeps_the_area_and_the_limits(length, width, handle, rotation):
    store = BLOCKS.item(STORE).but(rotation=rotation)
    new = placing.shaped(store, shapes.dragged(store, Rect(0, 0, length, width), handle))
    assert new.length * new.width == pytest.approx(72)
    assert max(new.extent) / min(new.extent) <= 4 + 1e-7
    assert all(new.body[axis] == pytest.approx(0, abs=1e-6) for axis in (0, 1) if handle[axis])


@pytest.mark.parametrize(
    ("field", "value", "sides"),
    [("width", 8.0, (9, 8)), ("area", 18.0, (6, 3)), ("min_side", 8.0, (9, 8)), ("min_side", 10.0, (10, 10))],
)
def test_the_sides_follow_what_is_typed(field, value, sides):
    assert shapes.set_field(BLOCKS, STORE, field, value).item(STORE).extent == pytest.approx(sides)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("max_aspect", 0.5, "largest aspect must be at least 1, not 0.5"),
        ("area", -3.0, "least area must be above 0, not -3"),
        ("area", None, "a department needs an area"),
        ("area", 1300.0, "100 m² too much for the floor of 40 × 30 m"),
        ("min_side", 31.0, "1 m too much for the floor"),
        ("length", 30.0, "a side from 4.24 m to 16.97 m"),
    ],
)
def test_what_is_impossible_is_refused(field, value, cause):
    with pytest.raises(editing.EditError, match=cause):
        shapes.set_field(BLOCKS, STORE, field, value)


def test_a_scenario_and_a_comparison_see_a_department_that_only_changed_shape():
    reshaped = shapes.set_field(scenarios.keep(BLOCKS, "Old"), STORE, "length", 9.0)
    assert [move.new.id for move in Comparison.of(BLOCKS, reshaped).relocations] == ["Store"]
    assert scenarios.restored(reshaped, reshaped.scenarios["Old"]).machines == BLOCKS.machines


def test_a_department_loses_nothing_as_a_cell():
    before = placing.move(scenarios.keep(BLOCKS, "Old"), [STORE], 0, 8)
    after, first = shapes.into_cell(before, "Store")
    cell = after.cells["Store"]
    assert (cell.body, cell.resizable, cell.area, cell.max_aspect) == (before.item(STORE).body, True, 72, 4)
    assert (check(after).valid, check(after).cost.direct, list(dangling(after))) == (True, 14 * 28, [])
    assert after.parties()[after.rules["Dust"].other] == [cell.ref]
    old = scenarios.restored(after, after.scenarios["Old"])
    assert (old.cells["Store"].body, list(old.rules)) == (BLOCKS.item(STORE).body, ["Dust"])
    filled = editing.delete(after.with_items(first.but(id="Rack")), [first.ref])
    assert check(filled).cost.direct == 14 * 28
