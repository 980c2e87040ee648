import numpy as np
import pytest

from solvers.chapter.kernels.metropolis import State, run_trials
from solvers.problem import FLOOR
from solvers.start.kernels.links import total_cost
from solvers.start.level import Arrangement, Level
from tests.solvers.recalculation import carbide_problem, every_distance, full_cost


@every_distance
@pytest.mark.parametrize("parent", [FLOOR, 0])
def test_the_running_cost_equals_a_full_recalculation(distance, parent):
    problem, layout = carbide_problem(distance)
    level, before = Level(problem, layout, parent), full_cost(problem, layout.xy)
    state = State.starting(level.room, *level.start, level.room.bounds)
    run_trials(level.room, level.links, state, before / 1000, 5000, np.random.default_rng(0))
    after = full_cost(problem, level.layout_with(Arrangement(state.best_xy, state.half)).xy)
    assert after < before
    assert state.best_cost[0] - total_cost(level.links, level.start.xy) == pytest.approx(after - before, rel=1e-9)
