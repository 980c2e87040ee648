"""Call each kernel of the blocks engine once, which compiles it or loads it from the cache."""

from dataclasses import replace

import numpy as np

from solvers.compiling.sample_problem import one_machine
from solvers.constraints import ShapeBounds
from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.hopping import HoppingRun
from solvers.engines.blocks.slicing import SlicingRun, random_tree


def warm_up() -> None:

    one = np.ones(1)
    rng = np.random.default_rng(0)
    data = ProblemData(replace(one_machine(), shape_bounds=ShapeBounds(one > 0, one, one, one)))
    run = SlicingRun(data, random_tree(data, rng), 1.0, rng)
    run.advance(0.01, 1)
    HoppingRun(data, run.boxes, 1.0, rng).advance(0.01, 1)
