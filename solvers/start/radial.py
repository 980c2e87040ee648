"""Draw an arrangement of one room with the radial heuristic."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.chapter.kernels.rays import place_on_rays
from solvers.start.kernels.room import Room
from solvers.start.level import Arrangement

# fewer past so many items: a draw's work grows, and its chances fall
DRAWS = 300
_FEWEST_DRAWS = 3
_SMALL_ROOM = 30
_ITEMS_A_CALL = 32  # so that a stop is heard in time


def find_radial_seed(room: Room, start: Arrangement, rng: np.random.Generator, late: Callable[[], bool]) -> int | None:
    """The seed of a draw whose repairs all succeed, or None when the draws or the time run out."""
    for _ in range(max(_FEWEST_DRAWS, min(DRAWS, DRAWS * _SMALL_ROOM // len(start.xy)))):
        seed = int(rng.integers(2**63))
        for step in place_radially(room, start, seed):
            if late():
                return None
            if not step.absent.any():
                return seed
    return None


def place_radially(room: Room, start: Arrangement, seed: int, stride: int = _ITEMS_A_CALL) -> Iterator[Arrangement]:
    """Yield the room after every `stride` items, until it is complete or a repair fails. The seed decides all."""
    rng = np.random.default_rng(seed)
    xy, half = start.without(~room.fixed)
    order = rng.permutation(np.flatnonzero(~room.fixed))
    unchecked = np.zeros(len(xy), np.bool_)
    for first in range(0, len(order), stride):
        if not place_on_rays(room, xy, half, order, first, min(first + stride, len(order)), unchecked, rng):
            return
        yield Arrangement(xy.copy(), half)
