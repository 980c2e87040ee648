"""Corner packing: the fallback that gives up on good flows to find any valid arrangement."""

from collections.abc import Callable

import numpy as np

from solvers.kernels.rooms.room import Room
from solvers.kernels.rooms.spots import insert
from solvers.problem import Floats, Ints
from solvers.start.level import Arrangement

_TRIES, _TRIES_IF_LATE = 400, 10  # a few even when time is up, as there is no other way left
_NOISES, _PROMOTION = (0.0, 0.2, 1.0), 0.1  # in the order, in largest areas: at random, and for an item left out
_ROWS_OR_COLUMNS = (1e-3, 1e3)  # prices of y against x, so lopsided that one axis fills first
_ITEMS_A_CALL = 16  # so that a stop is heard in time


def fill(
    room: Room, into: Arrangement, items: Ints, targets: Floats, stopped: Callable[[], bool], y_price: float = 1.0
) -> int | None:
    """Put absent items on the free spots nearest their targets. Returns the first that was left out, if any."""
    for first in range(0, len(items), _ITEMS_A_CALL):
        if stopped():
            return int(items[first])
        if (left_out := insert(room, into.xy, into.half, items[first : first + _ITEMS_A_CALL], targets, y_price)) >= 0:
            return left_out
    return None


def pack(
    room: Room, start: Arrangement, rng: np.random.Generator, stopped: Callable[[], bool], late: Callable[[], bool]
) -> Arrangement | None:
    """Push the movable items into a corner, big ones first. An item that is left out goes earlier in the next try."""
    movable = np.flatnonzero(~room.fixed)
    priority = start.areas / start.areas.max()
    for attempt in range(_TRIES):
        packed = start.without(~room.fixed)
        turn = room.turnable & (rng.random(len(priority)) < rng.choice([0.0, 0.5] if attempt else [0.0]))
        packed.half[turn] = packed.half[turn, ::-1]
        noise = rng.choice(_NOISES) * rng.random(len(movable)) if attempt else 0.0
        order = movable[np.argsort(-priority[movable] - noise, kind="stable")]
        corner = room.bounds[[2 * rng.integers(2), 1 + 2 * rng.integers(2)]]
        targets = np.tile(corner, (len(priority), 1))
        left_out = fill(room, packed, order, targets, stopped, float(rng.choice(_ROWS_OR_COLUMNS)))
        if left_out is None:
            return packed
        if stopped() or (attempt >= _TRIES_IF_LATE and late()):
            break
        priority[left_out] += _PROMOTION
        priority /= priority.max()
    return None
