"""Machines whose clearance differs between opposite sides.

Such a body is not in the middle of its footprint. Links end at bodies, so all four rotations of the machine have
different costs, although its footprint has only two shapes.
"""

import numpy as np

from solvers.problem import Bools, Floats, Layout, Problem


def body_offsets(problem: Problem) -> Floats:
    """Return (items, 4, 2): the offset from each footprint's centre to its body's, after 0 to 3 quarter turns."""
    origin = np.zeros_like(problem.start)
    layouts = [Layout(origin, np.full(len(origin), turns)) for turns in range(4)]
    return np.stack([problem.centres(layout) for layout in layouts], axis=1)


def has_uneven_clearance(problem: Problem) -> Bools:
    """Return which items have a body that is not in the middle of its footprint."""
    return np.asarray(body_offsets(problem).any(axis=(1, 2)))
