"""Tidy Up's promises are checked on the plants before and after, by the application's own check and plain geometry."""

import itertools
import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from cmlayout_gui import check, load, solve
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import METRES
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Layout, Settings
from solvers.strategies.tidy_up import tidy_up
from tests.plants import CARBIDE, box, flow, plant, workable
from tests.solvers.engines.blocks.halls import hall
from tests.solvers.engines.routed.shops import shop

TOUCHING = 1e-5


def cost(layout):
    return getattr(check(layout).cost, layout.objective)


def items(layout):
    return [*layout.cells.values(), *layout.machines.values()]


def gaps(a, b):
    """From a's right edge to b's left edge, and from a's top to b's bottom."""
    return np.subtract(b.footprint[:2], a.footprint[2:])


def tidied(before):
    """Tidy a plant up, and check everything that Tidy Up promises of any plant."""
    assert check(before).valid
    after = solve(before, from_layout=True, freedom=0, seed=0, seconds=60).plant
    metre = 1 / METRES[before.units]
    assert check(after).valid
    assert cost(after) <= cost(before) * (1 + 1e-9)
    pairs = list(zip(items(before), items(after), strict=True))
    for old, new in pairs:
        assert (new.rotation, new.length, new.width) == (old.rotation, old.length, old.width)
        assert math.dist((old.x, old.y), (new.x, new.y)) <= (0 if old.locked else metre)
    for (old_a, new_a), (old_b, new_b) in itertools.permutations(pairs, 2):
        same_room = getattr(old_a, "cell", None) == getattr(old_b, "cell", None)
        if same_room and max(*gaps(old_a, old_b), *gaps(old_b, old_a)) < 2.9 * metre:
            assert np.all((gaps(old_a, old_b) < 0) | (gaps(new_a, new_b) > -TOUCHING))
            in_line = np.abs(np.subtract(old_a.body, old_b.body)) < 1e-9
            assert np.all(np.abs(np.subtract(new_a.body, new_b.body))[in_line] < TOUCHING)
    return after


def jittered(layout, seed, amount):
    """Push each unlocked machine a little, wherever that leaves the layout valid."""
    rng = np.random.default_rng(seed)
    for machine in layout.machines.values():
        dx, dy = rng.uniform(-amount, amount, 2).tolist()
        pushed = layout.with_items(machine.but(x=machine.x + dx, y=machine.y + dy))
        if not machine.locked and check(pushed).valid:
            layout = pushed
    return layout


def two_crooked_rows(make=plant, **more):
    """Two rows that face each other. Their machines differ in depth and in clearance."""
    rng = np.random.default_rng(0)
    machines = []
    for row, (front, outwards, rotation) in enumerate([(6, -1, 180), (12, 1, 0)]):
        for column in range(5):
            depth = 1.6 + 0.2 * (column % 3)
            dx, dy = rng.uniform(-0.2, 0.2, 2).tolist()
            place = (4 + 5 * column + dx, front + outwards * depth / 2 + dy)
            machines.append(box(f"R{row}C{column}", 3, depth, *place, rotation=rotation, clearance=0.1 * column))
    flows = [flow(a["id"], b["id"], 10) for a, b in itertools.pairwise(machines)]
    return make((30, 20), machines, flows=flows, **more)


def test_a_hand_made_u_stays_a_u():
    before = load(Path(__file__).with_name("hand-made-u.json"))
    after = tidied(before)
    assert cost(after) < 0.97 * cost(before)
    machines = after.machines
    assert machines["VTL-01"].body.right == pytest.approx(machines["VTL-02"].body.right)
    assert machines["HMC-01"].body.bottom == pytest.approx(machines["HMC-02"].body.bottom)
    # These two pairs of fronts were only nearly in line.
    assert machines["DRILL-01"].body.left == pytest.approx(machines["DEBURR-01"].body.left)
    assert machines["LATHE-06"].body.bottom == pytest.approx(machines["LATHE-07"].body.bottom)


@pytest.mark.parametrize("units", ["m", "mm", "ft", "in"])
@pytest.mark.parametrize("cart", [False, True])
def test_crooked_rows_get_straight_fronts_in_any_unit(units, cart):
    before = two_crooked_rows(workable, objective="travel") if cart else two_crooked_rows()
    machines = list(tidied(convert_units(before, units)).machines.values())
    assert np.ptp([machine.body.top for machine in machines[:5]]) < TOUCHING
    assert np.ptp([machine.body.bottom for machine in machines[5:]]) < TOUCHING


@pytest.mark.parametrize("distance", ["rectilinear", "euclidean", "squared_euclidean"])
def test_positions_become_round_at_any_distance(distance):
    before = two_crooked_rows(distance=distance)
    after = tidied(before)
    assert cost(after) < cost(before)
    tenths = 10 * np.array([(machine.x, machine.y) for machine in after.machines.values()])
    assert tenths == pytest.approx(tenths.round())


def test_the_reach_is_a_metre_in_feet_too():
    machines = [box("A", 6, 6, 20, 20), box("B", 6, 6, 80, 70)]
    after = tidied(plant((100, 100), machines, flows=[flow("A", "B")], units="ft"))
    assert (after.machines["A"].x, after.machines["A"].y) == (22, 22)


def test_small_items_move_little():
    machines = [box("A", 0.1, 0.1, 0.3, 0.3), box("B", 0.1, 0.1, 0.7, 0.8)]
    after = tidied(plant((1, 1), machines, flows=[flow("A", "B")]))
    assert (after.machines["A"].x, after.machines["A"].y) == (0.37, 0.37)


def test_small_gaps_close_even_without_flows():
    machines = [box("A", 2, 2, 1.23, 1.1), box("B", 2, 2, 3.51, 1.3), box("Apart", 2, 2, 9, 6)]
    after = tidied(plant((20, 10), machines))
    assert [(machine.x, machine.y) for machine in after.machines.values()] == [(1, 1), (3, 1), (9, 6)]


def test_a_gap_that_the_cart_needs_stays_open():
    """A and B stand across the hall, and the only path from South to North is between them."""
    machines = [box("A", 4, 2, 2.3, 8), box("B", 4, 2, 7.7, 8), box("South", 2, 1, 5, 2), box("North", 2, 1, 5, 14)]
    flows = [flow("A", "B", 100), flow("South", "North")]
    after = tidied(workable((10, 16), machines, flows=flows, objective="travel", passage=1.2))
    assert after.machines["B"].body.left - after.machines["A"].body.right >= 1.2 - TOUCHING
    assert after.machines["North"].y < 14


def test_links_pull_up_to_what_a_rule_allows():
    machines = [box("A", 2, 2, 5, 5, locked=True), box("B", 2, 2, 10.4, 5)]
    rules = [{"id": "Sparks", "kind": "apart", "item": "B", "other": "A", "distance": 3}]
    after = tidied(plant((20, 10), machines, flows=[flow("A", "B")], rules=rules, version=2))
    assert after.machines["B"].x == pytest.approx(10)


@pytest.mark.parametrize("seed", range(8))
def test_shops_with_a_cart_rules_cells_and_locks(seed):
    objective = "travel" if seed < 6 else "direct"
    before = jittered(shop(seed, 4, 3, cells=seed % 2 == 1, objective=objective, rules=4), seed, amount=1.2)
    assert cost(tidied(before)) < cost(before)


@pytest.mark.parametrize("fill", [0.5, 1.0])
def test_departments_keep_their_sizes(fill):
    tidied(hall(1, 10, fill, awkward=True))


def test_cells_without_a_cart():
    before = jittered(load(CARBIDE), 0, amount=1.0)
    assert cost(tidied(before)) < cost(before)


def crooked_problem():
    problem = Optimisation(two_crooked_rows(), Settings(from_layout=True)).problem
    return problem, Layout(problem.start, np.zeros(len(problem.size), np.int64))


def test_items_that_the_evaluation_objects_to_are_held_and_the_rest_are_tidied():
    problem, start = crooked_problem()

    def evaluate(layout):
        violating = np.zeros(len(problem.size), np.bool_)
        violating[0] = np.any(layout.xy[0] != start.xy[0])
        return SimpleNamespace(layout=layout, cost=problem.cost(layout), valid=not violating[0], violating=violating)

    result = tidy_up(problem, start, evaluate, lambda: False)
    assert evaluate(result).valid
    assert problem.cost(result) < problem.cost(start)


def test_nothing_moves_if_every_change_is_dearer():
    problem, start = crooked_problem()

    def evaluate(layout):
        return SimpleNamespace(layout=layout, cost=np.abs(layout.xy - start.xy).sum(), valid=True, violating=None)

    assert np.array_equal(tidy_up(problem, start, evaluate, lambda: False).xy, start.xy)


@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_it_stops_evaluating_once_the_time_is_over(allowed):
    problem, start = crooked_problem()
    evaluated = []

    def evaluate(layout):
        evaluated.append(layout)
        return SimpleNamespace(layout=layout, cost=problem.cost(layout), valid=True, violating=None)

    result = tidy_up(problem, start, evaluate, lambda: len(evaluated) >= allowed)
    assert len(evaluated) == allowed
    assert result is [start, *evaluated][-1]
