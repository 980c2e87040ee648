"""Call each kernel of cell formation once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.cells.kernels import Web, regroup


def warm_up() -> None:
    whole = np.zeros(3, np.int64)
    bits = np.zeros(1, np.uint64)
    regroup(Web(np.arange(2), whole, np.ones(1), 1, 1), whole[:1], np.ones((2, 1), np.int64), whole, 1.0, 1, bits)
