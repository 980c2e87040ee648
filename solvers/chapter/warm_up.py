"""Call each kernel of the chapter's methods once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.chapter.kernels.metropolis import State, run_trials
from solvers.chapter.kernels.rays import place_on_rays
from solvers.compiling.sample_problem import one_machine
from solvers.problem import FLOOR, Layout
from solvers.start.kernels.links import total_cost
from solvers.start.level import Level


def warm_up() -> None:
    """Place one machine on its ray, and anneal it for one trial."""
    problem = one_machine()
    level = Level(problem, Layout(problem.start, np.zeros(1, np.int64)), FLOOR)
    room = level.room
    xy, half = level.start.copy()
    rng = np.random.default_rng(0)
    state = State.starting(room, xy, half, room.bounds)
    place_on_rays(room, xy, half, state.free, 0, 1, state.unchecked, rng)
    total_cost(level.links, xy)
    run_trials(room, level.links, state, 1.0, 1, rng)
