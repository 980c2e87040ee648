"""A place for every item, from which annealing can begin."""

import contextlib
from dataclasses import replace

import numpy as np

from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.sizing import initial_half_sides
from solvers.errors import NoLayout
from solvers.problem import FLOOR, Floats, Layout
from solvers.search.search import Search
from solvers.start.first_layout import first_layout
from solvers.start.presolve.orientations import orientations

# the most for it, as annealing can do without
_PACKING = 0.15
_PACKING_SECONDS = 2.0
_MOST_PACKED = 500  # items on a roomy floor: more take seconds to pack, and the first run melts them anyway


def start(search: Search, data: ProblemData) -> Floats:
    """Footprints that fit, if they are soon found, though access and rules may fail. Raises CannotFit on a proof."""
    problem = search.problem
    sides = 2 * initial_half_sides(data, keep=search.settings.from_layout)
    size = np.where(data.constraints.facing[:, None] % 2 == 1, sides[:, ::-1], sides)
    turned = np.zeros(data.item_count, np.bool_) if problem.shape_bounds else ~orientations(problem)[:, 0]
    until = search.clock.seconds + min(_PACKING_SECONDS, _PACKING * search.seconds)
    unplaced = np.isnan(problem.start[:, 0]) | (not search.settings.from_layout)
    if (unplaced & (problem.parent == FLOOR)).sum() <= _MOST_PACKED or not data.can_space_machines:
        with contextlib.suppress(NoLayout):
            plain = search.part(replace(problem, size=size, constraints=None, shape_bounds=None), until)
            packed = first_layout(plain, share=0.0, radial=False)
            return data.poses(Layout(packed.xy, packed.turns, size=size))
    xy = np.where((problem.locked | search.settings.from_layout)[:, None], problem.start, np.nan)
    for machine in np.flatnonzero(problem.locked & (problem.parent != FLOOR) & np.isnan(xy[problem.parent, 0])):
        xy[problem.parent[machine]] = xy[machine]
    xy = np.where(np.isnan(xy) & (problem.parent == FLOOR)[:, None], search.rng.random(xy.shape) * problem.floor, xy)
    return data.poses(Layout(np.where(np.isnan(xy), xy[problem.parent], xy), turned, size=size))
