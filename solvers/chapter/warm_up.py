"""Call each kernel of the chapter's methods once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.chapter.kernels.metropolis import Metropolis, run_trials
from solvers.chapter.kernels.rays import place_on_rays
from solvers.start.kernels.links import Links, total_cost
from solvers.start.kernels.room import Room


def warm_up() -> None:
    bounds = np.array([0.0, 0.0, 4.0, 4.0])
    no = np.zeros(1, np.bool_)
    room = Room(bounds, np.array([bounds]), no, no, no, np.empty((0, 4)), no[:0])
    xy = np.ones((1, 2))
    half = np.ones((1, 2))
    items = np.zeros(1, np.int64)
    rng = np.random.default_rng(0)
    links = Links(np.zeros(2, np.int64), items[:0], np.empty(0), np.empty((0, 2)), 0)
    place_on_rays(room, xy, half, items, 0, 1, no.copy(), rng)
    total_cost(links, xy)
    run_trials(room, links, Metropolis.starting(room, xy, half, bounds), 1.0, 1, rng)
