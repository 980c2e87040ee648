"""Which runs are block layouts. This loads no kernel."""

import numpy as np

from solvers.problem import Problem
from solvers.settings import Settings

_FULL = 0.9  # of the floor, from which departments can no longer move one by one
_MOST = 300  # blocks, beyond which sizing them all at once takes seconds, and is only for a floor that needs it


def suits(problem: Problem, settings: Settings) -> bool:
    """Whether the plant is mostly departments, with no cart, rule or cell, and may be arranged as a whole."""
    needs, leeway = problem.needs, problem.leeway
    if needs is None or leeway is None or needs.passage or needs.rules or problem.is_cell.any():
        return False
    if 2 * leeway.resizable.sum() <= (~problem.locked).sum():
        return False
    used = np.where(leeway.resizable, leeway.area, problem.size.prod(axis=1)).sum()
    used += (problem.zones[:, 2:] - problem.zones[:, :2]).prod(axis=1).sum()
    anew = not settings.from_layout or settings.freedom == 1
    return bool(used > _FULL * np.prod(problem.floor) or (anew and (~problem.locked).sum() <= _MOST))
