"""Corner packing: the fallback that gives up on good flows to find any valid arrangement."""

from collections import deque
from collections.abc import Callable

import numpy as np

from solvers.problem import Floats, Ints
from solvers.start.kernels.room import EPSILON, Room
from solvers.start.kernels.spots import insert
from solvers.start.level import Arrangement

# a few even when time is up, as there is no other way left
_TRIES = 400
_TRIES_IF_LATE = 10
# in the order, in largest areas: at random, and for an item left out
_NOISES = (0.0, 0.2, 1.0)
_PROMOTION = 0.1
_ROWS_OR_COLUMNS = (1e-3, 1e3)  # prices of y against x, so lopsided that one axis fills first
_ITEMS_A_CALL = 16  # so that a stop is heard in time
_MOST_FOR_CORNERS = 400  # items: the time to find each a corner grows with the cube of their number
_ROW_LENGTH = 1.2  # in sides of a square of the items' area, as a compact block is the better start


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
    if len(movable) > _MOST_FOR_CORNERS and (packed := _in_rows(room, start, stopped)):
        return packed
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


def _in_rows(room: Room, start: Arrangement, stopped: Callable[[], bool]) -> Arrangement | None:
    """Line the items up in rows, the deepest first. Those that the rows leave out look for gaps."""
    tied = ~room.fixed & (room.walls != room.bounds).any(axis=1)
    seated = start.without(~room.fixed)
    targets = np.tile(room.bounds[:2], (len(tied), 1))
    if fill(room, seated, np.flatnonzero(tied), targets, stopped) is not None:
        return None
    free = np.flatnonzero(seated.absent)
    turn = free[room.turnable[free] & (seated.half[free, 1] > seated.half[free, 0])]
    seated.half[turn] = seated.half[turn, ::-1]
    order = free[np.argsort(-seated.half[free, 1], kind="stable")]
    standing = np.hstack([seated.xy - seated.half, seated.xy + seated.half])[~seated.absent]
    blocks = np.vstack([room.zones[~(room.is_column & room.spans_columns[free].all())], standing])
    compact = room.bounds[0] + _ROW_LENGTH * np.sqrt(start.areas.sum())
    for right in (min(compact, room.bounds[2]), room.bounds[2]):
        packed = seated.copy()
        waiting = deque(order.tolist())
        y = room.bounds[1]
        while waiting and y + 2 * packed.half[waiting[0], 1] <= room.bounds[3] + EPSILON:
            top = y + 2 * packed.half[waiting[0], 1]
            before = len(waiting)
            crossed = blocks[(blocks[:, 1] < top - EPSILON) & (blocks[:, 3] > y + EPSILON)]
            x = room.bounds[0]
            for begin, end in [*sorted(crossed[:, ::2].tolist()), (right, right)]:
                while waiting and x + 2 * packed.half[waiting[0], 0] <= min(begin, right) + EPSILON / 2:
                    item = waiting.popleft()
                    packed.xy[item] = packed.half[item] + (x, y)
                    x += 2 * packed.half[item, 0]
                x = max(x, end)
            y = top if len(waiting) < before else crossed[:, 3].min(initial=room.bounds[3])
        if not waiting:
            return packed
    return packed if fill(room, packed, np.array(waiting), targets, stopped) is None else None
