import json
import math
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui import check
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.fleet import Workload, fleet_caveat, fleet_of, trips_without_vehicle
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.storage.project.project_file import plant_from
from tests.plants import box, flow, plant, workable_projects

TRUCK = {"id": "Truck", "speed": 40, "hourly_cost": 45, "empty_share": 0.5, "load_minutes": 2, "hours": 100}
DISTANCES = {
    "rectilinear": lambda dx, dy: abs(dx) + abs(dy),
    "euclidean": math.hypot,
    "squared_euclidean": lambda dx, dy: dx * dx + dy * dy,
}


def by_hand(document, way=None):
    """Trips and loaded distance by vehicle, and under None those that have none."""
    machines = document["machines"]

    def copies(step):
        return [m for m in machines if m["id"] == step] or [m for m in machines if m.get("type") == step]

    loads = [(f, [f["from"], f["to"]], f["amount"]) for f in document.get("flows", ())]
    for part in document.get("parts", ()):
        loads.append((part, part["route"], math.ceil(part["demand"] / part.get("batch", 1))))
    totals = {name: [0, 0] for name in (None, *(vehicle["id"] for vehicle in document["vehicles"]))}
    for load, route, trips in loads:
        for first, second in pairwise(route):
            pairs = list(product(copies(first), copies(second))) if first != second else []
            for a, b in pairs:
                if a is not b:
                    key = "intra_vehicle" if a.get("cell") and a.get("cell") == b.get("cell") else "inter_vehicle"
                    offset = (a.get(axis, 0) - b.get(axis, 0) for axis in "xy")
                    length = way(a, b) if way else DISTANCES[document.get("distance", "rectilinear")](*offset)
                    total = totals[load.get(key) or document.get(key)]
                    total[0] += trips / len(pairs)
                    total[1] += trips / len(pairs) * length
    return totals


@given(workable_projects(unplaced=True) | workable_projects(), st.booleans())
def test_the_fleet_is_that_of_a_calculation_pair_by_pair(document, passage):
    document["vehicles"] = [TRUCK, {"id": "Hand"}]
    if not passage:
        del document["passage"]
        document["objective"] = "two_level"
    assessment = Assessment(plant_from(document).plant)
    cost, number = assessment.cost, document["machines"].index
    known = cost is not None and (not passage or cost.travel is not None)

    def way(a, b):
        return assessment.travel.lengths_of(np.array([[number(a), number(b)]]))[0]

    expected, fleet = by_hand(document, way if known and passage else None), fleet_of(assessment)
    assert list(fleet) == ["Truck", "Hand"]
    assert trips_without_vehicle(assessment, fleet) == pytest.approx(expected[None][0], abs=1e-6)
    for name, found in fleet.items():
        trips, distance = expected[name]
        hours = (distance * 1.5 / 40 + trips * 2) / 60 if known and name == "Truck" else None
        figures = trips, distance if known else None, hours, hours and hours / 100
        assert (found.trips, found.distance, found.hours, found.needed) == pytest.approx(figures, abs=1e-6)


@pytest.mark.parametrize("distance", DISTANCES)
def test_very_many_copies_are_summed_without_their_pairs(distance, monkeypatch):
    monkeypatch.setattr("cmlayout_gui.model.costs.fleet.MOST_PAIRS_FOR_A_CART", 10)
    rng = np.random.default_rng(0)
    machines = [
        box(f"M{n}", 1, 1, *rng.uniform(0, 50, 2).tolist(), type="TUV"[n % 3], cell=["A", "B", None, "A"][n % 4])
        for n in range(40)
    ]
    document = {
        "machines": machines,
        "cells": [box("A", 9, 9, 5, 5), box("B", 9, 9, 20, 5)],
        "parts": [{"id": "P", "demand": 90, "route": ["T", "U", "M1", "V", "T"]}],
        "flows": [flow("U", "V", 7, inter_vehicle="Hand")],
        "vehicles": [TRUCK, {"id": "Hand"}],
        "intra_vehicle": "Hand",
        "inter_vehicle": "Truck",
        "distance": distance,
    }
    subject, expected = plant(version=2, **document), by_hand(document)
    for name, found in check(subject).vehicles.items():
        assert [found.trips, found.distance] == pytest.approx(expected[name])
    assert bool(fleet_caveat(subject)) == (distance == "squared_euclidean")


def two_machines(**more):
    machines = [box("A", 2, 2, 2, 5), box("B", 2, 2, 12, 5)]
    return plant((20, 10), machines, version=2, flows=[flow("A", "B", 120, inter_cost=3)], **more)


def test_a_trip_with_its_own_rate_counts_for_its_vehicle():
    report = check(two_machines(vehicles=[TRUCK], inter_vehicle="Truck"))
    assert report.cost.direct == 3600
    assert json.loads(json.dumps(report.as_json()))["vehicles"] == {
        "Truck": {"trips": 120, "distance": 1200, "hours": 4.75, "needed": 0.0475}
    }


def test_an_idle_vehicle_is_listed_and_a_plant_without_any_prints_no_key():
    assert check(two_machines(vehicles=[TRUCK])).vehicles == {"Truck": Workload(0, 0, 0, 0)}
    assert "vehicles" not in check(two_machines()).as_json()


def test_another_unit_leaves_the_cost_and_the_hours():
    metres = two_machines(vehicles=[TRUCK], inter_vehicle="Truck", passage=1, objective="travel")
    metres = metres.but(flows=(*metres.flows, metres.flows[0].but(inter_rate=None)))
    before, after = check(metres), check(convert_units(metres, "ft"))
    assert after.cost.travel == pytest.approx(before.cost.travel)
    assert after.vehicles["Truck"].hours == pytest.approx(before.vehicles["Truck"].hours)
    assert after.vehicles["Truck"].distance == pytest.approx(before.vehicles["Truck"].distance / 0.3048)
