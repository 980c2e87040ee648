import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui import check
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.edits import arranging, copying, editing, filling, placing, records, rules, scenarios
from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.project.project_file import plant_from
from tests.plants import as_json, box, flow, halves, workable, workable_plants


def rule(name, kind, item, other="", distance=0):
    return {"id": name, "kind": kind, "item": item, "other": other, "distance": distance}


SHOP = workable(
    (40, 20),
    [
        box("Press 1", 2, 2, 5, 5, type="Press", pickup=[1, 0.5], clearance_left=1),
        box("Press 2", 2, 2, 10, 5, type="Press"),
        box("Gauge", 2, 2, 30, 5, cell="Lab", type="CMM"),
    ],
    cells=[box("Lab", 8, 8, 30, 5)],
    areas=[box("Bay", 14, 10, 7, 5)],
    rules=[
        rule("Shock", "apart", "Press", "Gauge", 9),
        rule("Crane", "inside", "Press 1", "Bay"),
        rule("Light", "wall", "Lab", distance=1),
        rule("Air", "wall", "CMM", distance=5),
    ],
    vehicles=[{"id": "Truck", "speed": 50, "hourly_cost": 30}],
    inter_vehicle="Truck",
    flows=[flow("Press", "Gauge", intra_vehicle="Truck")],
    objective="travel",
)
PRESS, OTHER_PRESS, GAUGE = (machine.ref for machine in SHOP.machines.values())
LAB, BAY = Ref("cells", "Lab"), Ref("areas", "Bay")


def named(plant):
    return {key: tuple(each.parties.values()) for key, each in plant.rules.items()}


def test_rules_follow_a_renamed_machine_type_cell_and_area():
    plant = editing.set_field(scenarios.keep(SHOP, "Today"), GAUGE, "type", "Probe")
    for ref, name in ((GAUGE, "G"), (LAB, "L"), (BAY, "B")):
        plant = editing.set_field(plant, ref, "id", name)
    assert named(plant) == {"Shock": ("Press", "G"), "Crane": ("Press 1", "B"), "Light": ("L",), "Air": ("G",)}
    assert scenarios.restored(plant, plant.scenarios["Today"]) == plant


@pytest.mark.parametrize(
    ("ref", "field", "value"), [(OTHER_PRESS, "id", "Bay"), (OTHER_PRESS, "type", "Lab"), (BAY, "id", "Gauge")]
)
def test_no_name_takes_over_a_rule(ref, field, value):
    with pytest.raises(EditError, match="would stand for something else in the rule"):
        editing.set_field(SHOP, ref, field, value)


def test_a_rule_goes_with_the_last_thing_that_it_names_and_the_user_hears_of_it():
    one = editing.delete(SHOP, [PRESS])
    assert (list(one.rules), editing.side_effects(SHOP, one)) == (["Shock", "Light", "Air"], "Rules removed: Crane.")
    assert list(editing.delete(one, [OTHER_PRESS, LAB]).rules) == ["Air"]


def test_a_copy_brings_the_rules_that_speak_only_of_it():
    pasted, _ = copying.insert(SHOP, copying.extract(SHOP, [PRESS, BAY, LAB]), (0, 10))
    assert named(pasted) == named(SHOP) | {"Crane-2": ("Press 3", "Bay-2"), "Light-2": ("Lab-2",)}


def test_adding_a_rule():
    plant, added = rules.add_rule(SHOP, "near", rules.party_name(SHOP, [PRESS, OTHER_PRESS]), "Lab", 16)
    assert [violation.items for violation in check(plant).violations] == [["Press 1", added.id]]
    for arguments, cause in [
        (("Press", "lab"), 'did you mean "Lab"'),
        (("Lab", "Lab"), "own other"),
        (("Press", "Lab", 1, "Air"), "another"),
        (("Lab",), "other is missing"),
    ]:
        with pytest.raises(EditError, match=cause):
            rules.add_rule(SHOP, "near", *arguments)


def test_what_a_vehicle_carries_follows_its_name_and_survives_its_removal():
    renamed = records.change_vehicle(SHOP, "Truck", id="Tug")
    assert (renamed.inter_vehicle, renamed.flows[0].intra_vehicle) == ("Tug", "Tug")
    assert (check(renamed).cost, check(renamed).vehicles["Tug"]) == (check(SHOP).cost, check(SHOP).vehicles["Truck"])
    without = records.delete_rows(renamed, "vehicles", [0])
    assert check(without).cost.travel == pytest.approx(100 * check(SHOP).cost.travel)
    with pytest.raises(EditError, match="there is no vehicle"):
        filling.entered(without, "flows", {0: {"inter_vehicle": "Tug"}})


def test_travel_and_the_passage_go_together():
    without = records.set_setting(SHOP, "passage", None)
    assert without.objective == "direct"
    with pytest.raises(EditError, match="needs a passage"):
        records.set_setting(without, "objective", "travel")


def test_a_point_stays_on_its_edge_when_the_machine_is_resized():
    assert editing.set_field(SHOP, PRESS, "length", 1).machines["Press 1"].pickup == (0.5, 0.5)
    with pytest.raises(EditError, match=r"pickup \[3, 0\] is off the machine"):
        editing.set_field(SHOP, PRESS, "pickup", (3, 0))


@pytest.mark.parametrize(("axis", "rotations"), [(0, [0, 270, 180, 90]), (1, [180, 90, 0, 270])])
def test_a_mirrored_machine_turns_to_face_the_mirrored_way(axis, rotations):
    plant, seen = SHOP, []
    for _ in range(4):
        mirrored = arranging.mirror(plant, [PRESS], axis).item(PRESS)
        assert (mirrored.footprint, mirrored.pickup) == (plant.item(PRESS).footprint, (1, 0.5))
        seen.append(mirrored.rotation)
        plant = placing.turn(plant, [PRESS])
    assert (seen, plant) == (rotations, SHOP)


def test_half_a_turn_is_a_relocation():
    assert Comparison.of(SHOP, editing.set_field(SHOP, GAUGE, "rotation", 180)).as_json()["moved"] == ["Gauge"]


def test_a_scenario_brings_back_the_size_of_a_department_only():
    kept = scenarios.keep(workable(machines=[box("Store", 4, 4, 5, 5, resizable=True, area=9), box("Saw", 4, 1)]), "A")
    resized = kept.with_items(*(machine.but(length=3) for machine in kept.machines.values()))
    assert [m.length for m in scenarios.restored(resized, kept.scenarios["A"]).machines.values()] == [4, 3]
    assert scenarios.basis(resized) != scenarios.basis(kept)


@given(workable_plants(), st.sampled_from(["cm", "ft"]))
def test_another_unit_keeps_every_cost(plant, unit):
    plant = plant.but(distance="rectilinear")
    before, after = check(plant).cost, check(convert_units(plant, unit)).cost
    assert after.direct == pytest.approx(before.direct)
    assert check(convert_units(SHOP, unit)).cost.travel == pytest.approx(check(SHOP).cost.travel)


@given(workable_plants(unplaced=True), st.data())
def test_no_edit_leaves_a_plant_that_cannot_be_opened_and_the_live_checks_keep_up(plant, data):
    plant, draw = scenarios.keep(plant, "Start"), data.draw
    live = Assessment(plant)
    edits = [
        lambda plant, ref: editing.delete(plant, [ref]),
        lambda plant, ref: editing.set_field(plant, ref, "id", draw(st.sampled_from(["A", "T", "Z", "Bay"]))),
        lambda plant, ref: editing.set_field(plant, ref, "type" if ref.kind == "machines" else "id", "Bay"),
        lambda plant, ref: editing.set_field(plant, ref, "width", 0.5),
        lambda plant, ref: placing.place(plant, ref, (draw(halves(0, 30)), draw(halves(0, 24)))),
        lambda plant, ref: arranging.mirror(placing.turn(plant, [ref]), [ref], 1),
        lambda plant, ref: arranging.make_cell(plant, [ref])[0],
        lambda plant, ref: copying.insert(plant, copying.extract(plant, [ref]), (3, 3))[0],
        lambda plant, ref: rules.add_rule(plant, "near", ref.id, "Bay")[0],
        lambda plant, ref: scenarios.restored(plant, plant.scenarios["Start"]),
        lambda plant, ref: records.set_setting(plant, "passage", draw(st.sampled_from([None, 0.5, 3]))),
        lambda plant, ref: records.delete_rows(plant, draw(st.sampled_from(["vehicles", "rules"])), [0]),
    ]
    for _ in range(4):
        if refs := [item.ref for item in plant.items()]:
            with contextlib.suppress(EditError):
                plant = draw(st.sampled_from(edits))(plant, draw(st.sampled_from(refs)))
        live.follow(plant)
        assert plant_from(as_json(plant)).plant == plant
        assert live.report == check(plant)
