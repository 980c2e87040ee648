import subprocess
import sys

import pytest
import shapely
from hypothesis import given

from cmlayout_gui import check
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.edits import placing, records
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.project.project_file import plant_from
from tests.plants import CARBIDE, ROOT, box, flow, workable, workable_plants, workable_projects

SAW = box("Saw", 2, 2, 10, 5)
NICHE = [box("Saw", 2, 1, 1, 3), box("Door", 1, 4, 8, 2), box("Mill", 2, 1, 12, 5), box("Drill", 2, 1, 16, 5)]
DOOR = Ref("machines", "Door")


def sentences(plant):
    return [violation.describe(plant) for violation in check(plant).violations if violation.kind == "access"]


@given(workable_projects())
def test_access_rules_shapes_and_costs_agree_with_the_scorer(scorer, monkeypatch, document):
    monkeypatch.syspath_prepend(ROOT.parent / "shared" / "tools")
    found, expected = check(plant_from(document).plant).as_json(), scorer.score(document)
    assert (found["valid"], found["violations"]) == (expected["valid"], expected["violations"])
    assert found["cost"].pop("intra") == pytest.approx(expected["cost"].pop("intra"))
    assert found["cost"] == pytest.approx(expected["cost"])


@given(workable_plants(unplaced=True))
def test_each_violation_has_words_and_an_outline_and_the_region_holds_each_cart_with_access(plant):
    assessment = Assessment(plant)
    for violation in assessment.violations:
        assert violation.items[0] in violation.describe(plant)
        if violation.kind in ("access", "rule"):
            assert violation.region.area > 0
        if violation.kind == "access" and violation.obstruction.covered:
            assert violation.obstruction.items or violation.obstruction.wall
    travel = assessment.travel
    for machine, served in zip(plant.machines.values(), travel.access, strict=True):
        assert not served or travel.region.contains(shapely.Point(machine.stand("pickup", plant.passage)))


@pytest.mark.parametrize(
    ("more", "sentence"),
    [
        ({"machines": [SAW, box("Bin", 1, 1, 10, 3)]}, "front of Saw: Bin is in the way"),
        ({"machines": [SAW | {"y": 1.5}]}, "front of Saw: the wall is in the way"),
        ({"machines": [SAW], "cells": [box("Paint", 4, 3, 10, 2.5)]}, "front of Saw: cell Paint is in the way"),
        (
            {"machines": [SAW | {"dropoff": [1, 0]}], "obstacles": [box("C4", 1, 1, 12, 5, kind="column")]},
            "drop-off point of Saw: column C4 is in the way",
        ),
    ],
)
def test_it_names_what_covers_the_stand(more, sentence):
    assert sentences(workable(**more)) == [f"The cart has no room at the {sentence}"]


def test_it_names_what_walls_a_machine_in_and_outlines_the_cart():
    plant = placing.place(workable(machines=NICHE), DOOR, (3, 3))
    assert sentences(plant) == []
    plant = placing.place(plant, DOOR, (3, 2.5))
    assert sentences(plant)[0] == "The cart cannot get to the front of Saw: it is walled in by Door and the wall"
    assert check(plant).violations[0].region.bounds == (0.5, 1.5, 1.5, 2.5)
    region = Travel(plant).region
    assert (region.contains(shapely.Point(1, 1)), region.contains(shapely.Point(1, 4))) == (False, True)


def test_a_deferred_assessment_waits_for_the_ways_of_its_very_plant():
    start = workable(machines=[*NICHE[:1], NICHE[1] | {"rotation": 90}, *NICHE[2:]], flows=[flow("Saw", "Mill")])
    live = Assessment(start, deferred=True)
    assert (live.pending, live.report.valid, live.cost.travel, live.travel) == (True, False, None, None)
    live.follow(blocked := placing.place(start, DOOR, (2, 1.5)))
    live.follow(later := placing.place(start, DOOR, (2, 1.6)))
    assert live.accept_travel(Travel(blocked).settled())
    assert (live.pending, [violation.items for violation in live.violations]) == (True, [["Saw"]])
    assert live.accept_travel(Travel(later).settled())
    assert not live.accept_travel(Travel(start).settled())
    assert live.report == check(later)
    live.follow(start)
    live.accept_travel(Travel(start).settled())
    live.follow(renamed := records.set_setting(start, "name", "No reason to search again"))
    assert (live.report, live.report.valid) == (check(renamed), True)
    live.follow(without := records.set_setting(blocked, "passage", None))
    assert (live.report, live.travel) == (check(without), None)


def test_a_plant_without_a_passage_never_loads_the_kernels():
    script = f"import sys, cmlayout_gui as c; c.check(c.load({str(CARBIDE)!r})); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
