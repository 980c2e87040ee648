"""A place for every item, from which annealing can begin."""

import contextlib
from dataclasses import replace

import numpy as np

from solvers.errors import NotFound
from solvers.problem import FLOOR, Layout
from solvers.search import Search
from solvers.start.feasibility import orientations
from solvers.start.first_layout import first_layout

_PACKING, _PACKING_SECONDS = 0.15, 2.0  # the most for it, as annealing can do without


def start(search: Search) -> Layout:
    """One whose footprints fit if that is soon found, though access and rules may fail. Raises CannotFit on a proof."""
    problem = search.problem
    allowed = orientations(problem)
    until = search.clock.seconds + min(_PACKING_SECONDS, _PACKING * search.seconds)
    with contextlib.suppress(NotFound):
        return first_layout(search.part(replace(problem, needs=None), until), share=0.0, radial=False)
    xy = np.where((problem.locked | search.settings.from_layout)[:, None], problem.start, np.nan)
    for machine in np.flatnonzero(problem.locked & (problem.parent != FLOOR) & np.isnan(xy[problem.parent, 0])):
        xy[problem.parent[machine]] = xy[machine]
    xy = np.where(np.isnan(xy) & (problem.parent == FLOOR)[:, None], search.rng.random(xy.shape) * problem.floor, xy)
    return Layout(np.where(np.isnan(xy), xy[problem.parent], xy), ~allowed[:, 0])
