"""Call each kernel of the routed engine once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.compiling.sample_problem import one_machine
from solvers.engines.routed.annealing.run import Run, Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.state import State


def warm_up() -> None:

    data = ProblemData(one_machine())
    no = np.zeros(1, np.bool_)
    subproblem = Subproblem(State(data, data.home_poses), ~no, Scope.ALL, routed=False)
    Run(subproblem, Schedule(1.0), np.random.default_rng(0)).advance(0.01, 1)
