"""Call each kernel of the routing once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.routing.hall import Hall
from solvers.routing.router import Router


def warm_up() -> None:
    none = np.empty((0, 4))
    stands = np.array([[[1.0, 1.0], [2.0, 2.0]]])
    ways = Router(Hall((4.0, 4.0), 1.0, none, none, none, stands, np.array([-1])))
    legs = np.zeros((int(ways.access.sum()), 2), np.int64)
    ways.bundled(legs, np.ones(len(legs)))
    ways.paths(legs)
