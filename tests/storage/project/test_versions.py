import re

import jsonschema
import pytest
from hypothesis import given, settings

from cmlayout_gui import FileError, check, save
from cmlayout_gui.model.edits import records
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.storage.project.project_file import json_schema, plant_from
from tests.plants import as_json, box, flow, plant, project, workable, workable_plants

SAW = box("Saw", 2, 1, 5, 5)
OWNERS = project(
    machines=[SAW | {"area": "North", "version_1_area": 2, "pickup": None, "clearance_front": 50}],
    flows=[flow("Saw", "Saw", intra_vehicle=7)],
    passage="by the gate",
    rules=[{"text": "No smoking"}],
    scenarios=[{"id": "Old", "cells": [box("A", 1, 1, resizable="maybe")], "machines": [{"id": "Saw", "length": "?"}]}],
)


@settings(max_examples=30)
@given(workable_plants(unplaced=True))
def test_a_workable_plant_survives_a_save_and_obeys_the_schema(subject):
    jsonschema.Draft202012Validator(json_schema()).validate(saved := as_json(subject))
    assert (saved["version"], plant_from(saved).plant) == (2, subject)


def test_only_what_uses_something_new_is_version_2():
    assert as_json(plant(machines=[SAW | {"resizable": False}], rules=[], version=2))["version"] == 1
    assert as_json(plant(obstacles=[SAW | {"kind": "outside"}], version=2))["version"] == 2
    assert as_json(plant(machines=[SAW | {"clearance_back": 0}], version=2))["version"] == 2


def test_an_owners_keys_have_no_effect_and_survive_the_way_to_version_2_and_back():
    opened, warnings = plant_from(OWNERS)
    assert 'The key "passage" of the project is unknown in version 1. It is kept, but not used.' in warnings
    assert (opened.passage, opened.rules, check(opened).valid) == (None, {}, True)
    saved = as_json(records.set_setting(opened, "passage", 1.5))
    assert (saved["version"], saved["passage"], saved["version_1_passage"]) == (2, 1.5, "by the gate")
    again = plant_from(saved).plant
    assert (again.machines["Saw"].area, check(again).valid) == (None, True)
    back = as_json(records.set_setting(again, "passage", None))
    assert {key: back[key] for key in OWNERS} == OWNERS


def test_a_rate_of_1_is_not_the_same_as_none():
    machines, truck = [SAW, box("Mill", 2, 1, 15, 5)], {"id": "Truck", "speed": 10, "hourly_cost": 60}
    flows = [flow("Saw", "Mill"), flow("Mill", "Saw", inter_cost=1)]
    subject = plant(machines=machines, flows=flows, vehicles=[truck], inter_vehicle="Truck", version=2)
    assert (as_json(subject)["flows"], [each.inter_cost for each in subject.flows]) == (flows, [1.0, 1.0])
    assert check(subject).cost.direct == pytest.approx(10 * 0.1 + 10)
    assert subject.flows[0].but(inter_cost=3).inter_cost == 3
    converted = as_json(convert_units(subject, "cm"))
    assert (converted["default_rate"], converted["flows"][0]) == (0.01, flows[0])


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"version": 1, "objective": "travel"}, 'objective "travel" needs version 2, and the file says version 1'),
        ({"version": 1, "obstacles": [SAW | {"kind": "outside"}]}, 'obstacle "Saw": kind "outside" needs version 2'),
        ({"objective": "travel"}, 'the objective "travel" needs a passage'),
        ({"passage": 0}, "passage must be above 0"),
        ({"machines": [SAW | {"pickup": [0, 0.6]}]}, 'machine "Saw": pickup [0, 0.6] is off the machine'),
        ({"machines": [SAW | {"dropoff": [1]}]}, 'machine "Saw": dropoff must be two numbers'),
        ({"machines": [SAW | {"dropoff": [0, "1"]}]}, 'machine "Saw": dropoff no. 2 must be a number'),
        ({"machines": [SAW | {"resizable": True}]}, 'machine "Saw": a resizable machine is a department, and needs an'),
        ({"machines": [SAW | {"resizable": True, "area": 2, "pickup": [0, 0]}]}, "takes no pickup"),
        ({"rules": [{"id": "R", "kind": "wall", "item": "saw"}]}, 'rule "R": item "saw" is no machine, type, cell'),
        ({"rules": [{"id": "R", "kind": "near", "item": "Saw"}]}, 'rule "R": other is missing'),
        ({"flows": [flow("Saw", "Saw", inter_vehicle="Tug")]}, 'flow no. 1: inter_vehicle "Tug" is not among the'),
        ({"vehicles": [{"id": "Tug", "speed": 0}]}, 'vehicle "Tug": speed must be above 0, not 0'),
        (
            {"passage": 1, "machines": [box(f"M{n}", 1, 1) for n in range(5001)]},
            "5,001 machines and obstacles, and with a passage the limit is 5,000",
        ),
        (
            {"passage": 1, "machines": [box(n, 1, 1, type="AB"[n % 2]) for n in range(800)], "flows": [flow("A", "B")]},
            "160,000 pairs of machines with trips",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_input_is_refused_with_place_and_cause(more, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        plant_from(project(machines=[SAW], version=2) | more)


def test_a_script_cannot_save_what_could_not_be_opened(tmp_path):
    with pytest.raises(FileError, match="needs a passage"):
        save(workable(objective="travel").but(passage=None), tmp_path / "plant.json")
