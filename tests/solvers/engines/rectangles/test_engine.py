import itertools

import numpy as np
import pytest

from cmlayout_gui import NotFound, check, load, solve
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from tests.plants import CARBIDE_TWO_LEVEL, box, flow, place, plant

MOVES = 3_000_000


def cost(subject):
    return check(subject).cost.total(subject.objective)


def anneal(subject, iterations=MOVES, **settings):
    return solve(subject, seed=0, iterations=iterations, **settings)


def random_flows(count, seed):
    amounts = np.random.default_rng(seed).integers(0, 9, (count, count)).tolist()
    return [(i, j, amounts[i][j]) for i, j in itertools.combinations(range(count), 2)]


@pytest.mark.parametrize("unit", ["ft", "m", "mm"])
def test_it_reaches_the_proven_optimum_of_carbide_in_any_unit(unit):
    assert cost(anneal(convert_units(load(CARBIDE_TWO_LEVEL), unit), 10_000_000).plant) == pytest.approx(83535.8375)


@pytest.mark.parametrize(
    ("distance", "power", "root"), [("rectilinear", 1, 1), ("euclidean", 2, 2), ("squared_euclidean", 2, 1)]
)
def test_a_full_grid_by_brute_force(distance, power, root):
    flows, spots = random_flows(6, 1), itertools.product(range(3), range(2))
    best = min(
        sum(w * sum(abs(p - q) ** power for p, q in zip(at[i], at[j], strict=True)) ** (1 / root) for i, j, w in flows)
        for at in itertools.permutations(spots)
    )
    machines, links = [box(f"M{n}", 1, 1) for n in range(6)], [flow(f"M{i}", f"M{j}", w) for i, j, w in flows]
    assert cost(anneal(plant((3, 2), machines, flows=links, distance=distance), 200_000).plant) == pytest.approx(best)


def test_a_full_row_of_unequal_machines_by_brute_force():
    lengths, flows = np.array([1, 2, 3, 5, 8, 4, 2]), random_flows(7, 2)

    def row_cost(order):
        at = dict(zip(order, np.cumsum(lengths[list(order)]) - lengths[list(order)] / 2, strict=True))
        return sum(w * abs(at[i] - at[j]) for i, j, w in flows)

    machines = [box(f"M{n}", length, 1) for n, length in enumerate(lengths.tolist())]
    row = plant((25, 1), machines, flows=[flow(f"M{i}", f"M{j}", w) for i, j, w in flows])
    assert cost(anneal(row, 300_000).plant) == pytest.approx(min(map(row_cost, itertools.permutations(range(7)))))


@pytest.mark.parametrize("factor", [2.0**-20, 2.0**20])
def test_the_scale_of_demand_makes_no_difference(carbide, factor):
    """Powers of two, which round no differently."""
    scaled = carbide.but(parts={key: part.but(demand=part.demand * factor) for key, part in carbide.parts.items()})
    assert anneal(scaled, 300_000).plant.machines == anneal(carbide, 300_000).plant.machines


def test_the_number_of_threads_does_not_change_a_counted_run(carbide):
    assert anneal(carbide, 500_000, threads=1).plant == anneal(carbide, 500_000, threads=3).plant


def test_less_freedom_moves_less_and_saves_less(carbide):
    results = [anneal(carbide, from_layout=True, freedom=freedom).plant for freedom in (0, 0.4, 1)]

    def travel(after):
        return sum(abs(m.x - after.machines[k].x) + abs(m.y - after.machines[k].y) for k, m in carbide.machines.items())

    assert cost(carbide) > cost(results[0]) > cost(results[1]) > cost(results[2])
    assert travel(results[0]) < travel(results[2])


def test_tidying_up_keeps_the_order_of_a_row():
    machines = [box(name, 2, 2, x, 1) for name, x in zip("ABC", (3, 9, 16), strict=True)]
    tidied = anneal(plant((20, 2), machines, flows=[flow("A", "C")]), from_layout=True, freedom=0).plant
    assert [place(machine)[0] for machine in tidied.machines.values()] == [3.7, 9, 15.3]


def test_results_sit_flush_and_on_round_numbers():
    machines = [box("A", 4, 2), box("B", 4, 2), box("C", 4, 2), box("Idle", 3, 3)]
    result = anneal(plant((40, 30), machines, flows=[flow("A", "B"), flow("B", "C")]), 100_000).plant
    assert len({result.machines[name].x for name in "ABC"}) == 1
    assert all(edge == round(edge) for machine in result.machines.values() for edge in machine.body)


def test_alternatives_are_valid_good_and_no_mirror_images(carbide):
    result = anneal(carbide, 3 * MOVES, alternatives=3)
    costs = [cost(layout) for layout in (result.plant, *result.alternatives)]
    assert len(costs) > 2
    assert costs == sorted(costs)
    assert costs[-1] < 1.2 * costs[0]
    assert len({round(value) for value in costs}) == len(costs)
    assert all(check(layout).valid for layout in result.alternatives)


def test_only_the_selection_moves(carbide):
    only = [Ref("cells", "Final"), Ref("machines", "M1"), Ref("machines", "M4")]
    result = Optimisation(carbide, Settings(from_layout=True, seed=0, iterations=200_000), only=only).run().plant
    moved = {item.id for item in carbide.items() if result.item(item.ref) != item}
    assert moved <= {"Final", "M1", "M4", *(machine.id for machine in carbide.machines_in("Final"))}
    assert cost(result) < 0.9 * cost(carbide)


def test_a_violation_outside_the_selection_is_named(carbide):
    start = carbide.with_items(carbide.machines["M12"].but(y=33))
    with pytest.raises(NotFound, match=r"M12 .* Select it too"):
        Optimisation(start, Settings(from_layout=True), only=[Ref("machines", "M1")]).run()


@pytest.mark.parametrize("seed", range(8))
def test_a_cluster_that_is_free_to_slide_comes_to_rest_on_a_round_number(seed):
    pair = plant((100, 100), [box("A", 3, 3), box("B", 2.5, 2.5)], flows=[flow("A", "B")])
    result = solve(pair, seed=seed, iterations=20_000).plant
    assert all(4 * edge == round(4 * edge) for machine in result.machines.values() for edge in machine.body)
