"""Call each kernel of the blocks engine once, which compiles it or loads it from the cache."""

from dataclasses import replace

import numpy as np

from solvers.compiling.sample_problem import one_machine
from solvers.constraints import ShapeBounds
from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.hopping import HoppingRun
from solvers.engines.blocks.slicing import SlicingRun, random_tree


def warm_up() -> None:
    """Take one step of each kind of run, in a plant with a single square department."""
    square = ShapeBounds(resizable=np.array([True]), area=np.ones(1), max_aspect=np.ones(1), min_side=np.ones(1))
    data = ProblemData(replace(one_machine(), shape_bounds=square))
    rng = np.random.default_rng(0)
    slicing = SlicingRun(data, random_tree(data, rng), initial_temperature=1.0, rng=rng)
    slicing.advance(share=0.01, moves=1)
    hopping = HoppingRun(data, slicing.boxes, initial_temperature=1.0, rng=rng)
    hopping.advance(share=0.01, moves=1)
