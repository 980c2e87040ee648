"""Call the kernel of the rectangles engine once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.compiling.sample_problem import one_machine
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.run import HOT, Run, Schedule
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.problem import Layout


def warm_up() -> None:
    """Make one move of a real run, so that the kernel gets exactly the types that it will get later."""
    problem = one_machine()
    layout = Layout(problem.start, np.zeros(1, np.int64))
    free = np.ones(1, np.bool_)
    subproblem = Subproblem(Objective.of(problem), layout, free, turnable=free)
    run = Run(subproblem, subproblem.state, Schedule.soft(HOT), moves=1, rng=np.random.default_rng(0))
    run.advance(share=1.0, moves=1)
