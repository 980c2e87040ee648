"""A run adds up only what each move changes, and has its own path search. The plant's checks do neither."""

import numpy as np
import pytest

from cmlayout_gui import check
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Layout, Settings
from solvers.engines.routed.annealing import selection
from solvers.engines.routed.annealing.move_mix import MOVES
from solvers.engines.routed.annealing.run import HOT, Run, Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.kernels.moves import Move
from solvers.engines.routed.state import State
from tests.solvers.engines.routed.shops import shop


def start_of(plant):
    optimisation = Optimisation(plant, Settings())
    data = ProblemData(optimisation.problem)
    return optimisation, State(data, data.poses(Layout(optimisation.problem.start, np.zeros(data.item_count, int))))


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (0, {}),
        (1, {"cells": True}),
        (2, {"objective": "direct"}),
        (3, {"cells": True, "objective": "two_level"}),
        (4, {"columns": 12, "rows": 6}),  # more boxes than one word holds
    ],
)
def test_the_running_cost_and_violations_are_those_of_a_full_check(seed, options):
    plant = shop(seed, **options)
    optimisation, base = start_of(plant)
    subproblem = Subproblem(base, ~optimisation.problem.locked, Scope.ALL, routed=True)
    run = Run(subproblem, Schedule(HOT), np.random.default_rng(seed))
    costs = set()
    invalid = 0
    for step in range(1, 61):
        run.advance(step / 60, 150 * len(plant.machines))
        report = check(optimisation.laid_out(base.data.layout(subproblem.poses_with(run.poses))))
        if run.violations == 0:
            assert report.valid
            assert run.cost == pytest.approx(report.cost.total(plant.objective), rel=1e-7)
            costs.add(round(run.cost))
        invalid += not report.valid
    assert len(costs) >= 3
    assert invalid > 0


def test_a_region_of_a_large_plant_gains_what_the_whole_plant_gains(monkeypatch):
    monkeypatch.setattr(selection, "MOST_SEEN_WHOLE", 0)
    optimisation, base = start_of(shop(5, columns=6, rows=3, cells=True, locks=0, rules=0))
    subproblem = Subproblem(base, optimisation.problem.parent == 2, Scope.ALL, routed=True)
    run = Run(subproblem, Schedule(HOT), np.random.default_rng(0))
    before = run.cost
    for step in range(1, 21):
        run.advance(step / 20, 1000)
    after = State(base.data, run.result)
    assert len(subproblem.instance.shapes.overlap_tests) < base.data.solid_count
    assert after.valid
    assert base.cost - after.cost == pytest.approx(before - run.outcome[1], rel=0.1)
    assert after.cost < base.cost


def test_every_move_is_accepted_at_times():
    """A move without a row in the table, or without a branch in `propose`, would pass the other tests."""
    plant = shop(1, columns=4, cells=True, locks=0)
    store = next(iter(plant.machines.values()))
    plant = plant.with_items(store.but(resizable=True, area=store.length * store.width, pickup=None, dropoff=None))
    optimisation, base = start_of(plant)
    run = Run(Subproblem(base, ~optimisation.problem.locked, Scope.ALL, True), Schedule(HOT), np.random.default_rng(0))
    run.advance(0.3, 100_000)
    changes = run._mix.tables.statistics["change"].sum(axis=0)
    assert {kind.move for kind, change in zip(MOVES, changes, strict=True) if change} == set(Move)
