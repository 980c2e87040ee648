"""Add up the traffic of paths where they run together, for a drawing whose bands are as wide as their load."""

import numpy as np

from solvers.geometry.rectangles import X, Y
from solvers.problem import Floats
from solvers.routing.paths import Paths


def bands(paths: Paths, loads: Floats) -> tuple[Floats, Floats]:
    """Cut the paths into stretches that do not overlap, given the load of each leg.

    Returns the stretches, as rows of left, bottom, right and top, and the load on each in both directions together.
    """
    segments, leg = paths.segments()
    endpoints = segments.reshape(-1, 2, 2)
    horizontal, horizontal_loads = _bands_along(X, endpoints, loads[leg])
    vertical, vertical_loads = _bands_along(Y, endpoints, loads[leg])
    return np.vstack([horizontal, vertical]), np.concatenate([horizontal_loads, vertical_loads])


def _bands_along(axis: int, endpoints: Floats, loads: Floats) -> tuple[Floats, Floats]:
    """Sweep along the segments of one axis. A segment adds its load at its low end and takes it off at its high end.

    `endpoints` is (segments, 2, 2). The sum is back at zero at the end of each line, so one sweep serves all lines.
    """
    across = 1 - axis
    parallel = endpoints[:, 0, axis] != endpoints[:, 1, axis]
    line = endpoints[parallel, 0, across]
    low, high = np.sort(endpoints[parallel, :, axis], axis=1).T
    loads = loads[parallel]

    # As complex numbers, the events sort by their line and then by their position on it.
    events, event_of_end = np.unique(np.concatenate([line + 1j * low, line + 1j * high]), return_inverse=True)
    load_change = np.bincount(event_of_end, np.concatenate([loads, -loads]), len(events))
    total_load = load_change.cumsum()[:-1]
    # Counting is exact, whereas a sum of loads could leave a rounding error on a stretch that no path uses.
    count_change = np.bincount(event_of_end, np.repeat([1, -1], len(loads)), len(events))
    used = count_change.cumsum()[:-1] > 0

    points = np.empty((len(events), 2))
    points[:, axis] = events.imag
    points[:, across] = events.real
    stretches = np.hstack([points[:-1], points[1:]])
    return stretches[used], total_load[used].clip(min=0)
