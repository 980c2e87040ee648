"""The smallest problem there is, on which an engine can call its kernels."""

import numpy as np

from solvers.constraints import Constraints
from solvers.problem import Distance, Problem


def one_machine() -> Problem:
    no = np.zeros(1, np.bool_)
    first = np.zeros(1, np.int64)
    none = np.empty((0, 4))
    constraints = Constraints(first, np.zeros((1, 4)), np.zeros((1, 2, 2)), 0.0, False, no[:0], none, (), ())
    sizes = np.ones((1, 2))
    links = (np.empty((0, 2), np.int64), np.empty(0), Distance.RECTILINEAR)
    return Problem(
        (4.0, 4.0), sizes, sizes, first - 1, no, no, no, none, no[:0], *links, ("",), no, (), "", constraints
    )
