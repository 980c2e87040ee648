import itertools
import threading

import numpy as np
import pytest

from cmlayout_gui import CannotFit, NotFound, check, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Control, Settings
from solvers.anneal import plan_for
from solvers.solve import kernel_families
from tests.plants import as_json, box, flow, public
from tests.solvers.engines.blocks.halls import department, departments, hall

DISTANCES = ["rectilinear", "euclidean", "squared_euclidean"]


def engine(start, **settings):
    return plan_for(Optimisation(start, Settings(**settings)).problem, Settings(**settings)).engine


def test_which_runs_are_block_layouts():
    roomy, full = hall(0, 8, fill=0.5), hall(0, 8)
    assert engine(roomy) == engine(roomy, from_layout=True) == engine(full, from_layout=True, freedom=0.3) == "blocks"
    assert engine(roomy, from_layout=True, freedom=0.3) == engine(roomy.but(passage=1)) == "routed"
    assert engine(departments((9, 9), [department("A", 4), box("B", 1, 1)])) == "routed"
    assert "blocks" not in kernel_families(Optimisation(full, Settings()).problem, Settings(method="classic"))


def tilings(areas, names, x, y, length, width):
    """Every way to slice a rectangle among these, as their centres and sizes."""
    if len(names) == 1:
        yield {names[0]: (x + length / 2, y + width / 2, length, width)}
    for count in range(1, len(names)):
        for low in itertools.combinations(names, count):
            high = tuple(name for name in names if name not in low)
            share = sum(areas[name] for name in low) / sum(areas[name] for name in names)
            beside = (x, y, length * share, width), (x + length * share, y, length * (1 - share), width)
            behind = (x, y, length, width * share), (x, y + width * share, length, width * (1 - share))
            for first, second in (beside, behind):
                for one, other in itertools.product(tilings(areas, low, *first), tilings(areas, high, *second)):
                    yield one | other


@pytest.mark.parametrize("distance", DISTANCES)
def test_four_departments_get_the_best_of_all_tilings(distance):
    """Fewer than five rectangles cannot make a pinwheel, so slicing finds every tiling."""
    areas, amounts = {"A": 6, "B": 10, "C": 14, "D": 18}, {"AB": 5, "BC": 3, "AD": 7, "CD": 1, "AC": 2}

    def cost(tiling):
        offsets = np.abs([np.subtract(tiling[a][:2], tiling[b][:2]) for a, b in amounts])
        lengths = [offsets.sum(axis=1), np.hypot(*offsets.T), (offsets**2).sum(axis=1)][DISTANCES.index(distance)]
        return lengths @ list(amounts.values())

    allowed = (t for t in tilings(areas, "ABCD", 0, 0, 8, 6) if all(max(p[2:]) <= 3 * min(p[2:]) for p in t.values()))
    machines = [department(name, area, max_aspect=3) for name, area in areas.items()]
    start = departments((8, 6), machines, [flow(*pair, amount) for pair, amount in amounts.items()], distance=distance)
    result = solve(start, seed=0, iterations=100_000)
    assert result.report.cost.direct == pytest.approx(min(map(cost, allowed)), rel=1e-4)


def test_a_pinwheel_is_found_where_nothing_else_fits():
    machines = [department("E", 1, max_aspect=1), *(department(name, 6, min_side=2) for name in "ABCD")]
    result = solve(departments((5, 5), machines, [flow("E", name) for name in "ABCD"]), seed=0, iterations=300_000)
    assert (result.plant.machines["E"].x, result.plant.machines["E"].y) == pytest.approx((2.5, 2.5), abs=1e-4)


def test_a_department_flattens_itself_against_a_locked_dock():
    machines = [box("Dock", 2, 2, 1, 10, locked=True), department("Store", 36, max_aspect=4, clearance=0.5)]
    store = solve(departments((20, 20), machines, [flow("Dock", "Store")]), seed=0, iterations=50_000).plant
    store = store.machines["Store"]
    assert (store.x, store.y, store.length, store.width) == pytest.approx((4, 10, 3, 12))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("fill", "awkward"), [(1, False), (0.9, True), (0.5, True)])
def test_plants_that_have_a_layout_get_one(seed, fill, awkward):
    start = hall(seed, 8 + seed, fill, awkward, scale=(1, 1000)[seed % 2], distance=DISTANCES[seed % 3])
    assert check(start).valid
    result = solve(start, seed=seed, iterations=300_000)
    assert check(result.plant).valid
    assert result.report.cost.direct < check(start).cost.direct
    for old in start.machines.values():
        new = result.plant.machines[old.id]
        assert new == old or not old.locked
        assert new.rotation == old.rotation or old.rotatable
        assert new.length * new.width == pytest.approx(old.area or old.length * old.width, rel=1e-6)


def test_the_proven_optimum_of_o7(scorer):
    start = public("areas", "O7")
    score = scorer.score(as_json(solve(start, seed=0, iterations=300_000).plant), as_json(start))
    assert score["violations"] == []
    assert score["cost"]["direct"] == pytest.approx(131.6531, rel=1e-4)


def test_a_seed_and_iterations_give_the_same_layout_on_any_threads():
    start = hall(1, 14, 0.8, awkward=True)
    runs = [(1, 1), (1, 3), (2, 1)]
    first, again, other = (solve(start, seed=seed, threads=threads, iterations=60_000).plant for seed, threads in runs)
    assert first == again != other


def test_without_freedom_departments_keep_their_sides():
    start = hall(2, 10, 0.95)
    result = Optimisation(start, Settings(from_layout=True, freedom=0)).run()
    # Tidy Up resizes nothing, so departments that fill the floor can gain nothing.
    assert result.report.cost.direct <= check(start).cost.direct
    for a, b in itertools.permutations(start.machines.values(), 2):
        was = np.subtract(b.footprint[:2], a.footprint[2:])
        now = np.subtract(result.plant.machines[b.id].footprint[:2], result.plant.machines[a.id].footprint[2:])
        behind = np.subtract(a.footprint[:2], b.footprint[2:])
        assert was.max() <= behind.max() + 1e-6 or now.max() >= -1e-6


def test_alternatives_are_valid_and_dearer():
    result = Optimisation(hall(3, 12), Settings(seed=0, iterations=600_000, alternatives=2)).run()
    costs = [check(other).cost.direct for other in result.alternatives]
    assert len(costs) == 2
    assert result.report.cost.direct < costs[0] <= costs[1]


def test_the_run_is_shown_and_stop_keeps_the_best():
    control, results, offered = Control(), [], threading.Event()
    offer = control.offer
    control.offer = lambda solution, instead_of: (offer(solution, instead_of), control.samples and offered.set())
    optimisation = Optimisation(hall(4, 30), Settings(seconds=600), control)
    thread = threading.Thread(target=lambda: results.append(optimisation.run()))
    thread.start()
    offered.wait(30)
    control.stop()
    thread.join()
    assert optimisation.plant_with(control.progress.layout) != optimisation.plant
    assert results[0].report.valid
    assert results[0].report.cost.direct == pytest.approx(control.best.cost)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_departments_without_flows_fill_their_floor(count):
    assert solve(departments((count, 4), [department(f"D{n}", 4) for n in range(count)]), seconds=60).report.valid


def test_refusals_say_what_to_change():
    with pytest.raises(CannotFit, match="2 m² too little"):
        solve(departments((4, 4), [department(name, 6) for name in "ABC"]))
    with pytest.raises(NotFound, match=r"20\.0% of the floor to spare\. Allow them longer or narrower shapes"):
        solve(departments((5, 5), [department(name, 4, max_aspect=1) for name in "ABCDE"]), iterations=20_000)
