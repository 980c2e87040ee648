"""Add up the traffic of ways where they run together."""

import numpy as np

from solvers.problem import Floats
from solvers.routing.router import Paths


def bands(trails: Paths, loads: Floats) -> tuple[Floats, Floats]:
    """Stretches that do not overlap, as left, bottom, right and top, and the load on each, both directions together."""
    segments, leg = trails.segments()
    stretches = []
    totals = []
    for axis in (0, 1):
        along = segments[:, axis] != segments[:, axis + 2]
        ends = np.sort(segments[along][:, [axis, axis + 2]], axis=1)
        load = loads[leg[along]]
        marks, place = np.unique((segments[along, 1 - axis, None] + 1j * ends).T.ravel(), return_inverse=True)
        total = np.bincount(place, np.concatenate([load, -load]), len(marks)).cumsum()[:-1]
        # Counting is exact, where a sum of loads could leave a trace on a stretch that no way uses.
        used = np.bincount(place, np.repeat([1, -1], len(load)), len(marks)).cumsum()[:-1] > 0
        rows = np.column_stack([marks.imag[:-1], marks.real[:-1], marks.imag[1:], marks.real[1:]])[used]
        stretches.append(rows[:, [1, 0, 3, 2]] if axis else rows)
        totals.append(total[used].clip(min=0))
    return np.vstack(stretches), np.concatenate(totals)
