"""Call each kernel of the routing once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.problem import FLOOR
from solvers.routing.hall import Hall
from solvers.routing.router import Router


def warm_up() -> None:
    """Route one machine's leg to itself across an empty floor."""
    no_rectangles = np.empty((0, 4))
    hall = Hall(
        floor=(4.0, 4.0),
        passage=1.0,
        blocks=no_rectangles,
        cells=no_rectangles,
        aisles=no_rectangles,
        stands=np.array([[[1.0, 1.0], [2.0, 2.0]]]),
        cell_of=np.array([FLOOR]),
    )
    router = Router(hall)
    machines = np.flatnonzero(router.access)
    router.bundled_paths(np.column_stack([machines, machines]), loads=np.ones(len(machines)))
