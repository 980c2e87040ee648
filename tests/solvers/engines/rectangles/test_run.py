"""The annealer adds up only what a move changes. These tests work out everything again."""

import itertools

import numpy as np
import pytest

from solvers.engines.rectangles.kernels.arrays import link_change
from solvers.engines.rectangles.kernels.moves import Walk
from solvers.engines.rectangles.kernels.sweep import Cooling, sweep
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.run import HOT, MOVES, Recipe, Run
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.problem import FLOOR
from tests.solvers.recalculation import carbide_problem, every_distance, full_cost


def patch_of(distance, one_cell=False):
    problem, layout = carbide_problem(distance)
    free = problem.parent == problem.cells[0] if one_cell else ~problem.locked
    return problem, Subproblem(Objective.of(problem), layout, free, np.ones_like(free))


@every_distance
@pytest.mark.parametrize("one_cell", [False, True])
def test_the_running_cost_equals_a_full_recalculation(distance, one_cell):
    problem, subproblem = patch_of(distance, one_cell)
    run = Run(subproblem, subproblem.state, Recipe.soft(HOT), 2000, np.random.default_rng(0))
    running, accepted = full_cost(problem, subproblem.layout_with(run.state).xy), 0
    for step in range(1, 2001):
        before = run.state.copy()
        run.advance(step / 2000, 1)
        moved = (before != run.state).any(axis=0).astype(float)
        if moved.any():
            running += sum(link_change(subproblem.frame, before, run.state, moved, i) for i in np.flatnonzero(moved))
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
@pytest.mark.parametrize("move", MOVES, ids=lambda move: str(move.code))
def test_without_heat_each_move_is_taken_only_if_the_whole_energy_falls(distance, move):
    problem, subproblem = patch_of(distance)
    hot = Run(subproblem, subproblem.state, Recipe.soft(HOT), 1, np.random.default_rng(0))
    hot.advance(0.01, 3000)
    state, nodes, items = hot.state, subproblem.origin + 1, np.arange(len(subproblem.items))
    items = items[problem.is_cell[subproblem.items]] if move.suits == "cells" else items
    # A tiny pull keeps the steps long although there is next to no heat. Every node has the same price.
    price, tiny, same = float(problem.weight.mean()), np.full(nodes, 1e-12), (1.0, 1.0)
    picks = np.array([items, np.full_like(items, move.code)])
    cooling = Cooling(picks, tiny, tiny, same, (price / 1e-12,) * 2, same, np.ones(nodes), 1, 1.0)
    walk = Walk(state, state.copy(), np.zeros(nodes), np.zeros(nodes, np.int64), np.zeros(nodes), np.ones(1, np.uint64))

    def energy():
        layout = subproblem.layout_with(state)
        return full_cost(problem, layout.xy) + 2 * price * overlaps(problem, layout)

    energies = [energy()]
    for _ in range(300):
        before = state.copy()
        sweep(subproblem.frame, walk, cooling, 0.0, 1.0, 1)
        if (before != state).any():
            energies.append(energy())
    assert energies[-1] < energies[0]
    assert np.diff(energies).max() <= 1e-6 * energies[0]
