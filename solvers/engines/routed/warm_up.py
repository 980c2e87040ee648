"""Call each kernel of the routed engine once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.compiling.sample_problem import one_machine
from solvers.engines.routed.annealing.run import HOT, Run, Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.state import State


def warm_up() -> None:
    """Make one move in a plant of one machine. The kernels take the same types for every plant, so that is enough."""
    data = ProblemData(one_machine())
    free = np.ones(data.item_count, np.bool_)
    subproblem = Subproblem(State(data, data.home_poses), free, Scope.ALL, routed=False)
    run = Run(subproblem, Schedule(HOT), np.random.default_rng(0))
    run.advance(share=0.01, moves=1)
