"""Call each kernel of the first layout once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.start.kernels.room import Room, misplaced, worst_clash
from solvers.start.kernels.spots import insert


def warm_up() -> None:
    bounds = np.array([0.0, 0.0, 4.0, 4.0])
    no = np.zeros(1, np.bool_)
    room = Room(bounds, np.array([bounds]), no, no, no, np.empty((0, 4)), no[:0])
    xy = np.ones((1, 2))
    half = np.ones((1, 2))
    items = np.zeros(1, np.int64)
    _ = np.random.default_rng(0)
    misplaced(room, xy, half, no.copy())
    worst_clash(room, xy, half)
    insert(room, xy, half, items, xy.copy(), 1.0)
