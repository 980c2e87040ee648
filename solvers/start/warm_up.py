"""Call each kernel of the first layout once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.start.kernels.room import Room, deepest_overlap, mark_misplaced
from solvers.start.kernels.spots import insert


def warm_up() -> None:
    """Only the types of the arguments matter, so the room has one item and no zones."""
    bounds = np.array([0.0, 0.0, 4.0, 4.0])
    room = Room(
        bounds=bounds,
        walls=np.array([bounds]),
        fixed=np.array([False]),
        turnable=np.array([False]),
        spans_columns=np.array([False]),
        zones=np.empty((0, 4)),
        is_column=np.empty(0, np.bool_),
    )
    xy = np.ones((1, 2))
    half = np.ones((1, 2))
    items = np.zeros(1, np.int64)
    targets = xy.copy()
    mark_misplaced(room, xy, half, np.array([False]))
    deepest_overlap(room, xy, half)
    insert(room, xy, half, items, targets, 1.0)
