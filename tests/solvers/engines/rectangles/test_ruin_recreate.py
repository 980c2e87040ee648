from dataclasses import replace

import numpy as np
import pytest

from solvers import Settings
from solvers.engines.rectangles.ruin_recreate.kernels.steps import rebuild
from solvers.relocation_costs import RelocationCosts
from solvers.strategies.relocation.few_moves import purse_of, rebuild_of, site_of
from tests.solvers.recalculation import carbide_problem, every_distance, full_cost


@every_distance
@pytest.mark.parametrize(("most", "budget"), [(3, 1000), (15, 1000), (15, 25)])
def test_the_running_cost_count_and_outlay_equal_a_full_recalculation(distance, most, budget):
    problem, layout = carbide_problem(distance)
    problem = replace(problem, move_cost=np.random.default_rng(0).uniform(0, 10, len(problem.size)))
    terms = RelocationCosts.of(problem, Settings(max_moves=most, budget=budget, horizon=5))
    site, costs = site_of(problem, ~problem.locked), set()
    work = rebuild_of(terms, site, layout, np.random.default_rng(0))
    for _ in range(30):
        rebuild(site, work, np.flatnonzero(site.movable), purse_of(terms), work.tally[0] / 200, 100)
        for boxes, (cost, count, spent) in ((work.boxes, work.tally[:3]), (work.best, work.tally[3:])):
            away = np.abs(boxes - np.hstack([problem.start, problem.size / 2])).max(axis=1) > 1e-7
            assert cost == pytest.approx(full_cost(problem, boxes[:, :2]), rel=1e-9)
            assert count == away[~problem.is_cell].sum() <= most
            assert spent == pytest.approx(problem.move_cost[away & ~problem.is_cell].sum(), abs=1e-9)
            assert spent <= budget
        costs.add(work.tally[0])
    assert len(costs) > 3  # steps were taken
