import itertools

import pytest

from cmlayout_gui import check
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Control, NotFound, Settings
from tests.plants import box, flow, place, workable
from tests.solvers.engines.routed.shops import shop


def solved(plant, only=None, control=None, **settings):
    """The solver's own layout: `Optimisation.run` would fall back on a valid start."""
    run = Optimisation(plant, Settings(**{"seed": 0, "iterations": 150_000} | settings), control, only)
    run.run()
    return run.laid_out(run.control.best.layout)


def total(plant):
    return check(plant).cost.total(plant.objective)


def moved(before, after):
    return {name for name, machine in before.machines.items() if place(machine) != place(after.machines[name])}


@pytest.mark.parametrize("objective", ["travel", "direct", "two_level"])
@pytest.mark.parametrize("cells", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_plant_that_has_a_valid_layout_gets_a_better_one_from_scratch(seed, cells, objective):
    plant = shop(seed, cells=cells, objective=objective)
    found = solved(plant)
    assert check(found).valid
    assert total(found) < total(plant)
    for name, machine in plant.machines.items():
        assert machine.rotatable or found.machines[name].rotation == machine.rotation
        assert not machine.locked or place(found.machines[name]) == place(machine)


def test_a_plant_too_large_for_one_run_ends_valid():
    plant = shop(0, columns=14, rows=10, locks=0.03)
    found = solved(plant, iterations=1_500_000)
    assert check(found).valid
    assert total(found) < 0.6 * total(plant)


def test_two_machines_face_each_other_across_one_stand():
    machines = [box(name, 3, 2, rotatable=True) for name in "AB"]
    found = solved(workable((12, 12), machines, objective="travel", flows=[flow("A", "B")]))
    assert total(found) == 0
    assert abs(found.machines["A"].rotation - found.machines["B"].rotation) == 180


def test_a_single_row_is_in_the_best_of_all_orders():
    lengths, amounts = [2, 5, 3, 4, 1, 6], {(a, b): (7 * a + 3 * b) % 5 for a in range(6) for b in range(a)}

    def cost(order):
        middle = {k: sum(lengths[j] for j in order[:n]) + lengths[k] / 2 for n, k in enumerate(order)}
        return sum(amount * abs(middle[a] - middle[b]) for (a, b), amount in amounts.items())

    machines = [box(f"M{k}", length, 1, rotatable=True) for k, length in enumerate(lengths)]
    flows = [flow(f"M{a}", f"M{b}", amount) for (a, b), amount in amounts.items()]
    plant = workable((30, 2), machines, objective="travel", flows=flows, aisles=[box("Lane", 30, 1, 15, 0.5)])
    assert total(solved(plant)) == pytest.approx(min(map(cost, itertools.permutations(range(6)))))


def test_a_seed_and_a_count_give_one_layout_on_any_number_of_threads():
    plant = shop(1, cells=True)
    assert not moved(solved(plant, threads=1), solved(plant, threads=3))


def test_positions_are_round_even_from_an_untidy_start():
    plant = shop(2, locks=0, rules=0)
    untidy = plant.with_items(*(m.but(x=m.x + 0.0123456, y=m.y - 0.0345678) for m in plant.machines.values()))
    found = solved(untidy, from_layout=True)
    assert all(value == round(value, 2) for m in found.machines.values() for value in (m.x, m.y))


def test_only_the_selection_moves():
    plant = shop(0, locks=0, rules=0)
    found = solved(plant, only=[Ref("machines", "M1"), Ref("machines", "M4")], from_layout=True)
    assert moved(plant, found) == {"M1", "M4"}
    assert check(found).valid


@pytest.mark.parametrize("cells", [False, True])
def test_each_further_move_that_is_allowed_saves_more(cells):
    plant = shop(0, columns=4, cells=cells, locks=0)
    found = [solved(plant, from_layout=True, max_moves=most) for most in (0, 1, 3)]
    assert [len(moved(plant, each)) for each in found] == [0, 1, 3]
    assert all(check(each).valid for each in found)
    assert total(plant) == total(found[0]) > total(found[1]) > total(found[2])


def test_less_freedom_moves_less():
    plant = shop(1, columns=4, locks=0)

    def movement(found):
        return sum(abs(m.x - found.machines[k].x) + abs(m.y - found.machines[k].y) for k, m in plant.machines.items())

    little, free = (solved(plant, from_layout=True, freedom=freedom) for freedom in (0.05, 1.0))
    assert movement(little) < movement(free)
    assert total(free) < total(little) < total(plant)


def test_tidying_up_turns_nothing():
    plant = shop(1, locks=0)
    found = solved(plant, from_layout=True, freedom=0.0)
    assert check(found).valid
    assert total(found) < total(plant)
    assert all(found.machines[name].rotation == machine.rotation for name, machine in plant.machines.items())


def test_mending_frees_a_stand_and_keeps_a_rule_by_the_least_steps():
    machines = [
        box("A", 4, 2, 10, 10),
        box("B", 4, 2, 10, 7.6),
        box("C", 2, 2, 20, 10),
        box("D", 2, 2, 24, 10, locked=True),
    ]
    machines.append(box("E", 2, 2, 4, 4))
    rules = [{"id": "Sparks", "kind": "apart", "item": "C", "other": "D", "distance": 3}]
    plant = workable((30, 20), machines, objective="travel", rules=rules, flows=[flow("A", "E"), flow("C", "B")])
    assert {violation.kind for violation in check(plant).violations} == {"access", "rule"}
    found = solved(plant, method="radial", from_layout=True)
    assert check(found).valid
    assert moved(plant, found) <= {"A", "B", "C"}
    assert found.machines["A"].y - found.machines["B"].y == pytest.approx(3)
    assert place(found.machines["C"]) == pytest.approx((19, 10, 0))


def test_a_search_that_fails_names_who_has_no_way_and_what_to_change():
    machines = [box(name, 3, 2.4, rotatable=True) for name in "ABCD"]
    with pytest.raises(NotFound, match=r"Found no valid layout.*a cart of 1 m.*narrower cart, enlarge the floor"):
        solved(workable((6.5, 5.5), machines, objective="travel", flows=[flow("A", "B")]), iterations=20_000)


def test_alternatives_are_valid_and_no_cheaper():
    result = Optimisation(shop(0, columns=4), Settings(seed=0, iterations=600_000, alternatives=2)).run()
    assert result.alternatives
    assert all(check(other).valid and total(other) >= result.total for other in result.alternatives)


def test_a_watcher_sees_layouts_and_their_costs():
    control = Control()
    found = solved(shop(0), control=control, iterations=400_000)
    assert control.progress.layout is not None
    assert control.samples
    assert control.best.cost == pytest.approx(total(found))


@pytest.mark.parametrize("objective", ["travel", "direct", "two_level"])
def test_cells_that_are_too_small_grow_and_keep_their_limits(objective):
    plant = shop(1, cells=True, locks=0, rules=0, objective=objective)
    first, second, third = (cell.but(resizable=True, length=2.0, width=2.0) for cell in plant.cells.values())
    found = solved(plant.with_items(first, second.but(area=70.0, max_aspect=1.2), third.but(min_side=7.5)))
    assert check(found).valid
    assert found.cells["C1"].length * found.cells["C1"].width >= 70 - 1e-6
    feet = [machine.footprint for machine in found.machines_in("C0")]
    hull = [pick(foot[edge] for foot in feet) for edge, pick in enumerate((min, min, max, max))]
    # Under two_level, a cell's centre counts, so it may pay to leave the cell larger.
    assert objective == "two_level" or list(found.cells["C0"].body) == pytest.approx(hull)


@pytest.mark.parametrize("passage", [None, 1.2])
def test_resizable_cells_cost_less_than_roomy_fixed_ones(passage):
    plant = shop(0, cells=True, locks=0, rules=0, objective="direct").but(passage=passage)
    resizable = plant.with_items(*(cell.but(resizable=True) for cell in plant.cells.values()))
    assert total(solved(resizable, iterations=400_000)) < 0.9 * total(solved(plant, iterations=400_000))


def test_a_department_among_machines_takes_the_only_shape_that_fits():
    store = box("Store", 6, 6, resizable=True, area=36, max_aspect=5, rotatable=True)
    machines = [store, box("A", 2, 2, rotatable=True), box("B", 2, 2, rotatable=True)]
    found = solved(workable((30, 4.5), machines, objective="travel", flows=[flow("A", "Store"), flow("Store", "B")]))
    assert check(found).valid
    assert min(found.machines["Store"].extent) <= 4.5


@pytest.mark.parametrize("cells", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_a_hall_without_an_aisle_gets_a_connected_layout(seed, cells):
    assert check(solved(shop(seed, cells=cells).but(aisles={}))).valid
