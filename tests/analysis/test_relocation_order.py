import random
from itertools import combinations, permutations

import networkx as nx
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.parking import MOST_TRIED_IN_FULL, ParkingCost, fewest_to_park
from cmlayout_gui.analysis.relocation_order import order_of
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.progress import unwatched
from tests.plants import box, place, plant


def overlap(a, b):
    return shapely.box(*a).intersection(shapely.box(*b)).area > 1e-5


def in_the_way(one, other):
    return overlap(one.footprint, other.body) or overlap(one.body, other.footprint)


def layouts(seed, number, floor):
    """Two without overlaps. Some machines stay, some are only in one of them."""
    rng = random.Random(seed)
    sizes = [(rng.randint(2, 6) / 2, rng.randint(2, 4) / 2) for _ in range(number)]
    own = [{"clearance": rng.choice([0, 0, 0.25]), "move_cost": rng.randint(1, 3)} for _ in sizes]
    site = {"aisles": [box("Lane", floor[0], 2, floor[0] / 2, floor[1] + 1)], "obstacles": [box("Post", 1, 1, 3, 3)]}
    found, hall = [{}, {}], (floor[0], floor[1] + rng.choice([0, 2]))
    for entries in found:
        taken = [(2.5, 2.5, 3.5, 3.5)]
        for n, size in enumerate(sizes):
            for attempt in range(30 if rng.random() < 0.95 else 0):
                at = (rng.randint(0, 4 * side) / 4 for side in floor)
                entry = box(f"M{n}", *size, *at, rotation=rng.choice([0, 90]), **own[n])
                entry = found[0].get(n, entry) if not attempt and rng.random() < 0.15 else entry
                rect = plant(machines=[entry]).machines[f"M{n}"].footprint
                if shapely.box(0, 0, *floor).covers(shapely.box(*rect)) and not any(overlap(rect, t) for t in taken):
                    entries[n] = entry
                    taken.append(rect)
                    break
    return [plant(hall, entries.values(), **site) for entries in found]


def carry_out(before, after, order):
    standing, parked, left = dict(before.machines), set(), set()
    for number, step in enumerate(order.steps, 1):
        assert (step.number, step.old) == (number, standing.pop(step.machine, None))
        assert set(step.waits_for) <= left
        left.add(step.machine)
        parked.discard(step.machine)
        if not step.new:
            continue
        for other in standing.values():
            if step.action == "park" or other.id in parked:
                one, two = (
                    m.body if m.id in parked or (m is step.new and step.action == "park") else m.footprint
                    for m in (step.new, other)
                )
                assert not overlap(one, two)
            else:
                assert not in_the_way(step.new, other)
        if step.action == "park":
            assert step.new.body.overhang(after.floor.rect) < 1e-6
            assert not overlap(step.new.body, after.obstacles["Post"].body)
            assert step.on_aisle == overlap(step.new.body, after.aisles["Lane"].body)
            parked.add(step.machine)
        standing[step.machine] = step.new
    assert standing == after.machines


@given(st.integers(0, 10_000))
def test_each_place_is_free_in_its_turn_and_no_fewer_could_be_parked(seed):
    before, after = layouts(seed, 8, (8, 6))
    order = order_of(comparison := Comparison.of(before, after))
    carry_out(before, after, order)
    both = [k for k, m in after.machines.items() if k in before.machines and place(m) != place(before.machines[k])]
    graph = nx.DiGraph([(a, b) for a, b in permutations(both, 2) if in_the_way(after.machines[b], before.machines[a])])
    sets = (chosen for size in range(len(both) + 1) for chosen in combinations(both, size))
    enough = [chosen for chosen in sets if nx.is_directed_acyclic_graph(graph.subgraph(set(both) - set(chosen)))]

    def burden(keys):
        return len(keys), sum(after.machines[key].move_cost for key in keys)

    assert burden(order.parked) == min(map(burden, enough))
    assert sum(step.cost for step in order.steps) == comparison.outlay
    assert list(order.marks.values()) == list(range(1, len(comparison.as_json()["moved"]) + 1))
    for step, following in zip(order.steps, order.steps[1:], strict=False):
        if step.action == "park":
            assert step.machine in next(s for s in order.steps[step.number :] if s.action != "park").waits_for
        assert step.action == "remove" or following.action != "remove"


@pytest.mark.parametrize("seed", range(3))
def test_a_large_knot_is_undone_too(seed):
    before, after = layouts(seed, 50, (18, 14))
    order = order_of(Comparison.of(before, after))
    carry_out(before, after, order)
    assert 0 < len(order.parked) < 20


@pytest.mark.parametrize("seed", range(10))
def test_none_that_is_parked_in_a_large_knot_could_be_spared(seed):
    graph = nx.gnm_random_graph(5 * MOST_TRIED_IN_FULL, 15 * MOST_TRIED_IN_FULL, seed, directed=True)
    parked = fewest_to_park(graph, [ParkingCost(n % 3, 1) for n in graph], unwatched)
    assert nx.is_directed_acyclic_graph(graph.subgraph(set(graph) - parked))
    assert not any(nx.is_directed_acyclic_graph(graph.subgraph(set(graph) - parked | {n})) for n in parked)


def test_of_a_long_ring_the_cheapest_is_parked():
    ring = nx.cycle_graph(40, nx.DiGraph)
    assert fewest_to_park(ring, [ParkingCost(abs(n - 17), 1) for n in ring], unwatched) == {17}


def swapped(floor, **more):
    return [
        plant(floor, [box("A", 2, 2, a, 1, move_cost=9), box("B", 2, 2, b, 1)], **more) for a, b in ((1, 3), (3, 1))
    ]


@pytest.mark.parametrize(
    ("floor", "aisles", "words"),
    [
        ((4, 2), [], "Park B off the floor"),
        ((4, 4), [box("Lane", 4, 2, 2, 3)], "Park B from (3, 1) to (2, 3) on an aisle, 2.24 m"),
        ((4, 6), [box("Lane", 4, 2, 2, 3)], "Park B from (3, 1) to (2, 5), 4.12 m"),
    ],
)
def test_a_swap_parks_the_cheaper_off_the_aisles_if_it_can(floor, aisles, words):
    before, after = swapped(floor, aisles=aisles)
    order = order_of(Comparison.of(convert_units(before, "mm"), after))
    assert [step.text(after) for step in order.steps[:2]] == [
        words,
        "Relocate A from (1, 1) to (3, 1), 2 m, for 9.00, after B",
    ]
    assert (order.marks, "counts its cost of relocating once" in order.summary()) == ({"B": 1, "A": 2}, True)


def test_two_swaps_are_done_one_after_the_other():
    before, after = (
        plant(machines=[box(key, 2, 2, 1 + 2 * n, 1) for n, key in enumerate(row)]) for row in ("ABCD", "CDAB")
    )
    assert [step.action for step in order_of(Comparison.of(before, after)).steps] == [
        "park",
        "relocate",
        "relocate",
    ] * 2


def test_touching_overlapping_clearances_and_its_own_place_make_no_machine_wait():
    before, after = (
        plant(machines=[box("A", 2, 2, a, 2, clearance=1), box("B", 2, 2, b, 2, clearance=1)])
        for a, b in ((2, 6), (3, 7))
    )
    assert [step.waits_for for step in order_of(Comparison.of(before, after)).steps] == [(), ()]
    assert order_of(Comparison.of(before, before)).summary() == "No machine is relocated."


def test_piles_are_refused():
    before, after = (plant(machines=[box(f"M{n}", 2, 2, x, 2) for n in range(500)]) for x in (2, 3))
    order = order_of(Comparison.of(before, after))
    assert (order.steps, "more than 200,000 pairs" in order.summary()) == ([], True)
