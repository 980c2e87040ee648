from dataclasses import replace

import numpy as np
import pytest

from solvers import Settings
from solvers.engines.rectangles.ruin_recreate.kernels.arrays import COST, RELOCATED, SPENT, X, Y
from solvers.engines.rectangles.ruin_recreate.run import RuinRecreateRun
from solvers.search.relocation_costs import RelocationCosts
from tests.solvers.recalculation import carbide_problem, every_distance, full_cost


@every_distance
@pytest.mark.parametrize(("most", "budget"), [(3, 1000), (15, 1000), (15, 25)])
def test_the_running_cost_count_and_outlay_equal_a_full_recalculation(distance, most, budget):
    problem, layout = carbide_problem(distance)
    problem = replace(problem, move_cost=np.random.default_rng(0).uniform(0, 10, len(problem.size)))
    costs = RelocationCosts.of(problem, Settings(max_moves=most, budget=budget, horizon=5))
    run = RuinRecreateRun(costs, layout, 1.0, np.random.default_rng(0))
    state = run.state
    homes = np.hstack([problem.start, problem.size / 2])
    costs_met = set()
    for share in np.linspace(0, 1, 301)[1:]:
        run.advance(share, 400)
        for boxes, totals in ((state.current, state.totals), (state.best, state.best_totals)):
            relocated = (np.abs(boxes - homes).max(axis=1) > 1e-7) & ~problem.is_cell
            assert totals[COST] == pytest.approx(full_cost(problem, boxes[:, [X, Y]]), rel=1e-9)
            assert totals[RELOCATED] == relocated.sum() <= most
            assert totals[SPENT] == pytest.approx(problem.move_cost[relocated].sum(), abs=1e-9)
            assert totals[SPENT] <= budget
        costs_met.add(state.totals[COST])
    assert len(costs_met) > 3  # steps were taken
    assert full_cost(problem, run.best.xy) == pytest.approx(state.best_totals[COST], rel=1e-9)
    assert run.view()[1] == pytest.approx(state.totals[COST], rel=1e-9)


def test_a_run_that_may_relocate_nothing_has_no_moves_and_keeps_the_layout():
    problem, layout = carbide_problem("rectilinear")
    run = RuinRecreateRun(RelocationCosts.of(problem, Settings(max_moves=0)), layout, 1.0, np.random.default_rng(0))
    assert run.full_moves == 0
    run.advance(1.0, 4000)
    assert np.array_equal(run.best.xy, layout.xy)
