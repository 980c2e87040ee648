"""Call each kernel of the rectangles engine once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.engines.rectangles.kernels.arrays import Frame
from solvers.engines.rectangles.kernels.moves import Walk
from solvers.engines.rectangles.kernels.sweep import Cooling, sweep
from solvers.start.kernels.room import Room


def warm_up() -> None:
    bounds = np.array([0.0, 0.0, 4.0, 4.0])
    no = np.zeros(1, np.bool_)
    room = Room(bounds, np.array([bounds]), no, no, no, np.empty((0, 4)), no[:0])
    xy = np.ones((1, 2))
    _ = np.ones((1, 2))
    items = np.zeros(1, np.int64)
    _ = np.random.default_rng(0)
    spans = np.zeros((1, 8), np.uint32)
    ones = np.ones(1)
    ends = (1.0, 1.0)
    frame = Frame(spans, np.zeros(1, np.int32), room.walls, no, no, spans[0], xy, 0, 0.0)
    walk = Walk(xy, xy, ones, items, ones, np.zeros(1, np.uint64))
    sweep(frame, walk, Cooling(np.zeros((2, 1), np.int64), ones, ones, ends, ends, ends, ones, 1, 1.0), 0.0, 1.0, 0)
