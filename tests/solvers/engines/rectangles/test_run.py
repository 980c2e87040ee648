"""The annealer adds up only what a move changes. These tests work out everything again."""

import itertools

import numpy as np
import pytest

from solvers.engines.rectangles.kernels.arrays import RunArrays
from solvers.engines.rectangles.kernels.energy import link_cost_change
from solvers.engines.rectangles.kernels.moves import Move
from solvers.engines.rectangles.kernels.sweep import Candidates, Cooling, sweep
from solvers.engines.rectangles.move_mix import MOVE_MIX
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.run import HOT, Run, Schedule
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.problem import FLOOR
from tests.solvers.recalculation import carbide_problem, every_distance, full_cost


def subproblem_of(distance, one_cell=False):
    problem, layout = carbide_problem(distance)
    free = problem.parent == problem.cells[0] if one_cell else ~problem.locked
    return problem, Subproblem(Objective.of(problem), layout, free, np.ones_like(free))


@every_distance
@pytest.mark.parametrize("one_cell", [False, True])
def test_the_running_cost_equals_a_full_recalculation(distance, one_cell):
    problem, subproblem = subproblem_of(distance, one_cell)
    run = Run(subproblem, subproblem.state, Schedule.soft(HOT), 2000, np.random.default_rng(0))
    running = full_cost(problem, subproblem.layout_with(run.state).xy)
    accepted = 0
    for step in range(1, 2001):
        before = run.state.copy()
        run.advance(step / 2000, 1)
        moved = (before != run.state).any(axis=0).astype(float)
        if moved.any():
            for item in np.flatnonzero(moved):
                running += link_cost_change(subproblem.data, before, run.state, moved, item)
            assert running == pytest.approx(full_cost(problem, subproblem.layout_with(run.state).xy), rel=1e-10)
            accepted += 1
    assert accepted > 100


def overlaps(problem, layout):
    """The depths of all forbidden overlaps, added up. Carbide has no columns."""
    halves = problem.halves(layout)
    boxes = [*zip(problem.parent, np.hstack([layout.xy - halves, layout.xy + halves]).tolist(), strict=True)]
    boxes += [(FLOOR, zone) for zone in problem.zones.tolist()]
    return sum(
        max(0.0, min(a[2] - b[0], b[2] - a[0], a[3] - b[1], b[3] - a[1]))
        for (room, a), (other, b) in itertools.combinations(boxes, 2)
        if room == other
    )


@every_distance
@pytest.mark.parametrize("row", MOVE_MIX, ids=lambda row: row.move.name)
def test_at_zero_temperature_each_move_is_taken_only_if_the_whole_energy_falls(distance, row):
    problem, subproblem = subproblem_of(distance)
    hot = Run(subproblem, subproblem.state, Schedule.soft(HOT), 1, np.random.default_rng(0))
    hot.advance(0.01, 3000)
    state = hot.state
    items = np.arange(len(subproblem.items))
    if row.suits == "cells":
        items = items[problem.is_cell[subproblem.items]]
    candidates = Candidates(items, np.full_like(items, row.move))
    # A tiny pull keeps the steps long although the temperature is next to zero. All penalty weights are the same.
    tiny = np.full(state.shape[1], 1e-12)
    penalty_weight = float(problem.weight.mean())
    cooling = Cooling(
        temperature_scale=tiny,
        pull=tiny,
        temperature=(1.0, 1.0),
        penalty_weight=(penalty_weight / 1e-12, penalty_weight / 1e-12),
        tolerated_overlap=(1.0, 1.0),
        update_interval=1,
        factor_step=1.0,
    )
    arrays = RunArrays.starting_at(state, np.zeros_like(tiny), rng_state=np.ones(1, np.uint64))

    def energy():
        layout = subproblem.layout_with(state)
        return full_cost(problem, layout.xy) + 2 * penalty_weight * overlaps(problem, layout)

    energies = [energy()]
    for _ in range(300):
        before = state.copy()
        sweep(subproblem.data, arrays, candidates, cooling, 0.0, 1.0, 1)
        if (before != state).any():
            energies.append(energy())
    assert energies[-1] < energies[0]
    assert np.diff(energies).max() <= 1e-6 * energies[0]


def test_every_move_has_a_row_in_the_mix():
    assert sorted(row.move for row in MOVE_MIX) == list(Move)
