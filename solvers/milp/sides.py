"""Machines whose clearance differs from side to side. Where such a body stands in its footprint depends on its turn."""

import numpy as np

from solvers.problem import Bools, Floats, Layout, Problem


def off_centre(problem: Problem) -> Floats:
    """(items, 4, 2): from each footprint's centre to its body's, after each number of quarter turns."""
    origin = np.zeros_like(problem.start)
    return np.stack([problem.centres(Layout(origin, np.full(len(origin), turns))) for turns in range(4)], axis=1)


def lopsided(problem: Problem) -> Bools:
    return np.asarray(off_centre(problem)[:, 0].any(axis=1))
