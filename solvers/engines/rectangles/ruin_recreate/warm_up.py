"""Call each kernel of ruin and recreate once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.engines.rectangles.ruin_recreate.kernels.insertion import Scratch, Site
from solvers.engines.rectangles.ruin_recreate.kernels.steps import Purse, Rebuild, rebuild


def warm_up() -> None:
    whole = np.zeros(3, np.int64)
    bits = np.zeros(1, np.uint64)
    boxes = np.ones((1, 4))
    no = np.zeros(1, np.bool_)
    site = Site(whole, whole, whole, whole, whole, np.ones(1), 0, boxes, no, no, no, boxes, no, (1.0, 1.0))
    work = Rebuild(boxes, boxes, boxes, np.ones(6), no, whole, whole, Scratch(no, boxes, boxes), bits)
    rebuild(site, work, whole, Purse(boxes, work.tally, work.tally, 0.0, work.tally, 1), 1.0, 0)
