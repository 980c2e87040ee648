"""A plant whose only valid layouts are exact fits is solved, at coordinates that no multiple of a grid step reaches."""

import pytest

from cmlayout_gui import check, solve
from tests.plants import box, flow, plant

PRESS = box("Press", 3.2, 2.8)
SAW = box("Saw", 2, 1)
PIT = box("Pit", 3.2, 2.8, 9.863, 13.9)


def rule(kind, item, other=None, distance=None):
    entry = {"id": f"{item} {kind} {other}", "kind": kind, "item": item, "other": other, "distance": distance}
    return {key: value for key, value in entry.items() if value is not None}


def solved(floor, machines, seed, **more):
    """The bodies of the result, which must be valid. The first machine sends parts to each of the others."""
    flows = [flow(machines[0]["id"], machine["id"], 10) for machine in machines[1:]]
    found = solve(
        plant(floor, machines, version=2, flows=flows, **more), seed=seed, threads=1, iterations=100_000
    ).plant
    assert check(found).valid
    return {name: machine.body for name, machine in found.machines.items()}


def exactly(expected):
    return pytest.approx(expected, abs=2e-6)


@pytest.fixture(params=range(2))
def seed(request):
    return request.param


@pytest.mark.parametrize("cart", [{}, {"passage": 1.2, "objective": "travel"}], ids=["no cart", "cart"])
def test_a_press_stands_on_a_pit_of_just_its_size(seed, cart):
    bodies = solved((14, 21), [PRESS, SAW], seed, areas=[PIT], rules=[rule("inside", "Press", "Pit")], **cart)
    assert bodies["Press"] == exactly((8.263, 12.5, 11.463, 15.3))


def test_a_press_turns_to_fit_its_pit(seed):
    pit = box("Pit", 2.8, 3.2, 4.4171, 7.0313)
    machines = [PRESS | {"rotatable": True}, SAW]
    bodies = solved((14, 21), machines, seed, areas=[pit], rules=[rule("inside", "Press", "Pit")])
    assert bodies["Press"] == exactly((3.0171, 5.4313, 5.8171, 8.6313))


@pytest.mark.parametrize(
    "cell",
    [box("Cell", 7, 6), box("Cell", 5.2, 2.8), box("Cell", 7, 6, resizable=True)],
    ids=["roomy", "full", "resizable"],
)
def test_a_cell_brings_its_press_to_the_pit(seed, cell):
    machines = [PRESS | {"cell": "Cell"}, SAW | {"cell": "Cell"}]
    bodies = solved((14, 21), machines, seed, cells=[cell], areas=[PIT], rules=[rule("inside", "Press", "Pit")])
    assert bodies["Press"] == exactly((8.263, 12.5, 11.463, 15.3))


def test_two_machines_fill_one_area(seed):
    area = box("Pit", 5.213, 2.8, 7.8637, 13.911)
    machines = [PRESS, box("Saw", 2.013, 2.8)]
    rules = [rule("inside", "Press", "Pit"), rule("inside", "Saw", "Pit")]
    bodies = solved((14, 21), machines, seed, areas=[area], rules=rules)
    assert min(body[0] for body in bodies.values()) == exactly(5.2572)


def test_a_machine_touches_two_areas_that_are_just_its_length_apart(seed):
    areas = [box("West", 1, 1, 4.5137, 9), box("East", 1, 1, 8.7137, 9)]
    rules = [rule("near", "Press", "West", 0), rule("near", "Press", "East", 0)]
    bodies = solved((14, 21), [PRESS, SAW], seed, areas=areas, rules=rules)
    assert bodies["Press"][0] == exactly(5.0137)


def test_two_machines_keep_exactly_one_distance(seed):
    rules = [rule("near", "Press", "Saw", 1.2345), rule("apart", "Press", "Saw", 1.2345)]
    solved((14, 21), [PRESS, SAW], seed, rules=rules)


@pytest.mark.parametrize("distance", [0, 0.3137])
def test_a_machine_is_just_near_enough_to_the_wall_and_to_an_area(seed, distance):
    area = box("Dock", 1, 1, distance + 3.2 + 0.777 + 0.5, 10.123)
    rules = [rule("wall", "Press", distance=distance), rule("near", "Press", "Dock", 0.777)]
    bodies = solved((14, 21), [PRESS, SAW], seed, areas=[area], rules=rules)
    assert bodies["Press"][0] == exactly(distance)


def test_three_machines_keep_apart_in_a_hall_that_is_just_long_enough(seed):
    machines = [box(name, 2.013, 2) for name in "ABC"]
    rules = [rule("apart", item, other, 3.1417) for item, other in ("AB", "AC", "BC")]
    bodies = solved((3 * 2.013 + 2 * 3.1417, 2), machines, seed, rules=rules)
    assert sorted(body[0] for body in bodies.values()) == exactly([0, 5.1547, 10.3094])


@pytest.mark.parametrize("rules", [[], [rule("near", "Press", "Saw", 20)]], ids=["no rule", "a rule"])
def test_a_machine_fills_the_only_gap_that_is_wide_enough(seed, rules):
    obstacles = [box("West", 1, 2.8, 3.0137, 1.4), box("East", 1, 2.8, 7.2137, 1.4)]
    bodies = solved((10, 2.8), [PRESS, SAW], seed, obstacles=obstacles, rules=rules)
    assert bodies["Press"][0] == exactly(3.5137)


def test_a_machine_touches_an_inner_wall_and_is_just_near_enough_to_an_area(seed):
    outside = box("Yard", 4.1371, 21, 4.1371 / 2, 10.5, kind="outside")
    area = box("Dock", 1, 1, 4.1371 + 3.2 + 0.777 + 0.5, 10.123)
    rules = [rule("wall", "Press", distance=0), rule("near", "Press", "Dock", 0.777)]
    bodies = solved((24, 21), [PRESS, SAW], seed, obstacles=[outside], areas=[area], rules=rules)
    assert bodies["Press"][0] == exactly(4.1371)


def test_several_presses_find_their_pits_among_other_machines(seed):
    presses = [box(f"Press {n}", 3.2, 2.8, rotatable=True) for n in range(3)]
    pits = [box(f"Pit {n}", 3.2, 2.8, 3.1371 + 6.013 * n, 4.0719 + 4.31 * n) for n in range(3)]
    others = [box(f"M{n}", 2, 1.5, rotatable=True) for n in range(12)]
    rules = [rule("inside", f"Press {n}", f"Pit {n}") for n in range(3)]
    solved((20, 18), presses + others, seed, areas=pits, rules=rules, passage=1, objective="travel")
