import pytest

from cmlayout_gui import check, load, save
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.model.edits import copying, editing, placing, scenarios
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import Ref
from tests.plants import box, flow, plant

BEFORE = plant(
    machines=[box("A", 2, 1, 1, 1), box("B", 2, 2, 13, 1, move_cost=250), box("C", 1, 2, 9, 9)],
    flows=[flow("A", "B", 100, inter_cost=1)],
    move_cost=50,
)


def test_saving_moves_and_payback():
    after = placing.turn(placing.move(BEFORE, [Ref("machines", "B")], -10, 0), [Ref("machines", "C")])
    for comparison in (Comparison.of(BEFORE, after), Comparison.of(convert_units(BEFORE, "ft"), after)):
        assert (comparison.saving, comparison.as_json()["moved"], comparison.payback) == (
            pytest.approx(1000),
            ["B", "C"],
            "3.6 months",
        )
    assert Comparison.of(after, BEFORE).payback == "never"
    assert "different demands" in Comparison.of(BEFORE, after.but(flows=())).cautions()[0]


def test_a_scenario_survives_renaming_copying_another_unit_and_a_save(carbide, tmp_path):
    edited = placing.move(scenarios.marked_as_today(carbide, carbide), [Ref("cells", "Primary")], -20, 0)
    edited = editing.set_field(edited, Ref("machines", "M1"), "id", "Disk")
    edited, _ = copying.insert(edited, copying.extract(edited, [Ref("machines", "M2a")]), (1, 1))
    save(edited := convert_units(edited, "m"), tmp_path / "a.json")
    assert load(tmp_path / "a.json") == edited
    assert check(scenarios.as_it_was(edited, scenarios.baseline(edited))).cost.direct == pytest.approx(
        check(carbide).cost.direct
    )
    assert [
        violation.items for violation in check(scenarios.restored(edited, edited.scenarios["Today"])).violations
    ] == [["M2a-2"]]
