"""A freedom between 0 and 1 means the same in every engine: each relocation must save enough."""

import pytest

from cmlayout_gui import check, load, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.relocation import relocations
from solvers import Control, Settings
from solvers.anneal import plan_for
from tests.plants import CARBIDE, ROOT, box, flow, plant
from tests.solvers.engines.blocks.halls import departments, hall
from tests.solvers.engines.routed.shops import shop

PLANTS = {
    "carbide": ("rectangles", lambda: load(CARBIDE)),
    "job shop": ("routed", lambda: load(ROOT / "resources" / "examples" / "job-shop.json")),
    "cells with a cart": ("routed", lambda: shop(1, columns=4, cells=True, locks=0)),
    "full floor": ("blocks", lambda: hall(0, 14)),
}


def total(plant):
    return check(plant).cost.total(plant.objective)


@pytest.mark.parametrize("name", PLANTS)
def test_change_little_relocates_few_machines_and_each_pays(name):
    engine, make = PLANTS[name]
    start, settings = make(), Settings(from_layout=True, freedom=0.4, seed=0, iterations=200_000)
    run = Optimisation(start, settings)
    assert plan_for(run.problem, settings)[:2] == ("relocation", engine)
    result = run.run()
    relocated = len(relocations(start, result.plant))
    assert 0 < relocated <= round(len(start.machines) / 3)
    assert total(start) - result.total >= relocated * 0.6**2 * total(start) / len(start.machines)


def test_more_freedom_relocates_more_and_saves_more(carbide):
    results = [solve(carbide, from_layout=True, freedom=f, seed=0, iterations=400_000) for f in (0.1, 0.5, 0.9)]
    relocated = [len(relocations(carbide, result.plant)) for result in results]
    assert relocated[0] < relocated[1] < relocated[2]
    assert results[0].total > results[1].total > results[2].total


def strips():
    """Four departments that fill a floor side by side. The two at the ends trade with each other."""
    machines = [box(name, 2, 4, 1 + 2 * n, 2, resizable=True, area=8, min_side=2) for n, name in enumerate("ABCD")]
    return departments((8, 4), machines, [flow("A", "D", 10)])


def test_a_limit_on_relocations_works_on_a_full_floor():
    start = strips()
    result = solve(start, max_moves=2, seed=0, iterations=600_000)
    assert len(relocations(start, result.plant)) == 2
    assert result.total == pytest.approx(20)


def test_a_full_floor_is_repaired_by_shifting_only_the_borders_that_must():
    start = strips().but(flows=())
    start = start.with_items(start.machines["A"].but(x=1.4))
    result = solve(start, max_moves=2, seed=0, iterations=100_000)
    assert check(result.plant).valid
    assert [each.new.id for each in relocations(start, result.plant)] == ["A"]


def test_a_new_department_is_placed_on_a_full_floor():
    start = strips()
    start = start.with_items(start.machines["B"].but(x=None, y=None))
    result = solve(start, max_moves=1, seed=0, iterations=100_000)
    assert result.plant.machines == strips().machines


@pytest.mark.parametrize("place", [{"x": None, "y": None}, {"x": 5.6}])
def test_on_a_nearly_full_floor_only_the_offender_is_relocated(place):
    """The departments are a little larger than they must be, so trimming one would count as relocating it."""
    machines = [box(name, 2, 4, 1 + 2 * n, 2, resizable=True, area=7.9, min_side=1.9) for n, name in enumerate("ABCD")]
    start = departments((8.5, 4), machines, [flow("A", "B")])
    start = start.with_items(start.machines["D"].but(**place))
    result = solve(start, max_moves=1, seed=0, iterations=100_000)
    assert [each.new.id for each in relocations(start, result.plant)] == ["D"]


def test_stop_keeps_the_gains_that_were_shown_on_a_large_plant():
    machines = [box(f"M{n}", 1, 1, 1 + 2 * (n % 30), 1 + 2 * (n // 30)) for n in range(600)]
    start = plant((62, 42), machines, flows=[flow(f"M{n}", f"M{599 - n}") for n in range(300)])
    before, control = total(start), Control()
    offer = control.offer
    control.offer = lambda solution, instead_of: (
        offer(solution, instead_of),
        solution.cost < before and control.stop(),
    )
    assert Optimisation(start, Settings(max_moves=10, seed=0, iterations=10**9), control).run().total < before
