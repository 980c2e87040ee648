import numpy as np
import pytest

from solvers.kernels.relocating.rebuilding import rebuild
from solvers.relocating.few_moves import rebuild_of, site_of
from tests.solvers.recalculation import carbide_problem, every_distance, full_cost


@every_distance
@pytest.mark.parametrize("most", [3, 15])
def test_the_running_cost_and_count_equal_a_full_recalculation(distance, most):
    problem, layout = carbide_problem(distance)
    site, costs = site_of(problem), set()
    work = rebuild_of(problem, site, layout, np.random.default_rng(0))
    for _ in range(30):
        rebuild(site, work, np.flatnonzero(site.movable), most, work.tally[0] / 200, 100)
        for boxes, (cost, count) in ((work.boxes, work.tally[:2]), (work.best, work.tally[2:])):
            away = np.abs(boxes - np.hstack([problem.start, problem.size / 2])).max(axis=1) > 1e-7
            assert cost == pytest.approx(full_cost(problem, boxes[:, :2]), rel=1e-9)
            assert count == away[~problem.is_cell].sum() <= most
        costs.add(work.tally[0])
    assert len(costs) > 3  # steps were taken
