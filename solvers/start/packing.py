"""Packing: the fallback that ignores the links in order to find any valid arrangement of a room.

Two callbacks end the work early, here and in `repair`. Once `stopped` is true it ends at once. Once `late` is true it
ends after a last few tries.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.geometry.rectangles import BOTTOM, LEFT, LOW, RIGHT, TOP, X, Y
from solvers.problem import Floats, Ints
from solvers.start.kernels.room import EPSILON, NONE, Room
from solvers.start.kernels.spots import insert
from solvers.start.level import Arrangement


@dataclass(frozen=True)
class PackingTuning:
    """How packing varies its tries. Items are packed by falling priority, which at first is area ÷ largest area."""

    most_tries: int = 400
    """After so many the caller does better to change the room itself."""
    tries_if_late: int = 10
    """These are made even when time is up, as no other method is left."""
    priority_noises: tuple[float, ...] = (0.0, 0.2, 1.0)
    """Each retry draws one of these as the most that chance adds to a priority: nothing, a little or a full shuffle."""
    promotion: float = 0.1
    """What is added to the priority of the item that a try left out."""
    turn_chances: tuple[float, ...] = (0.0, 0.5)
    """Each retry draws one of these as the chance that an item starts turned."""
    y_weights: tuple[float, ...] = (1e-3, 1e3)
    """The weight of a step along y against one along x. Each is so lopsided that columns or rows fill one by one."""
    items_per_call: int = 16
    """A kernel cannot be interrupted, so it gets only so many items before a request to stop is looked for."""
    most_for_corner_packing: int = 400
    """More items go on shelves first, as the time for corner packing grows with the cube of their number."""
    shelf_length: float = 1.2
    """The first length tried, in sides of a square with the items' area. A compact block is the better start."""


TUNING = PackingTuning()


def fill(
    room: Room, into: Arrangement, items: Ints, targets: Floats, stopped: Callable[[], bool], y_weight: float = 1.0
) -> int | None:
    """Put these unplaced items, in order, on the free spots nearest to their targets. This changes `into`.

    Returns the first item that was left out, or None if all were placed.
    """
    for first in range(0, len(items), TUNING.items_per_call):
        batch = items[first : first + TUNING.items_per_call]
        if stopped():
            return int(batch[0])
        left_out = insert(room, into.xy, into.half, batch, targets, y_weight)
        if left_out != NONE:
            return left_out
    return None


def pack(
    room: Room, start: Arrangement, rng: np.random.Generator, stopped: Callable[[], bool], late: Callable[[], bool]
) -> Arrangement | None:
    """A valid arrangement in which all free items have new places, or None if none was found."""
    if np.count_nonzero(~room.fixed) > TUNING.most_for_corner_packing:
        packed = _pack_on_shelves(room, start, stopped)
        if packed is not None:
            return packed
    return _pack_into_corner(room, start, rng, stopped, late)


def _pack_into_corner(
    room: Room, start: Arrangement, rng: np.random.Generator, stopped: Callable[[], bool], late: Callable[[], bool]
) -> Arrangement | None:
    """Bottom-left packing towards a random corner, largest items first.

    The order adapts as in squeaky-wheel optimisation: an item that is left out goes earlier in the next try.
    """
    free = np.flatnonzero(~room.fixed)
    count = len(room.fixed)
    priority = start.areas / start.areas.max()
    for attempt in range(TUNING.most_tries):
        packed = start.without(~room.fixed)
        turn_draws = rng.random(count)
        noise = np.zeros(len(free))
        if attempt > 0:
            packed.turn(room.turnable & (turn_draws < rng.choice(TUNING.turn_chances)))
            noise = rng.choice(TUNING.priority_noises) * rng.random(len(free))
        order = free[np.argsort(-priority[free] - noise, kind="stable")]
        corner_x = room.bounds[(LEFT, RIGHT)[rng.integers(2)]]
        corner_y = room.bounds[(BOTTOM, TOP)[rng.integers(2)]]
        targets = np.tile([corner_x, corner_y], (count, 1))
        left_out = fill(room, packed, order, targets, stopped, float(rng.choice(TUNING.y_weights)))
        if left_out is None:
            return packed
        if stopped() or (attempt >= TUNING.tries_if_late and late()):
            break
        priority[left_out] += TUNING.promotion
        priority /= priority.max()
    return None


def _pack_on_shelves(room: Room, start: Arrangement, stopped: Callable[[], bool]) -> Arrangement | None:
    """Next-fit decreasing-height shelf packing. Items that the shelves leave out look for gaps afterwards."""
    targets = np.tile(room.bounds[LOW], (len(room.fixed), 1))
    base = start.without(~room.fixed)
    # A cell that holds a locked machine must stay near it, so it cannot go on a shelf.
    confined = ~room.fixed & (room.walls != room.bounds).any(axis=1)
    if fill(room, base, np.flatnonzero(confined), targets, stopped) is not None:
        return None

    free = np.flatnonzero(base.absent)
    upright = base.half[free, Y] > base.half[free, X]
    base.turn(free[room.turnable[free] & upright])
    order = free[np.argsort(-base.half[free, Y], kind="stable")]
    may_be_covered = room.is_column & room.spans_columns[free].all()
    obstacles = np.vstack([room.zones[~may_be_covered], base.footprints[~base.absent]])

    compact_end = room.bounds[LEFT] + TUNING.shelf_length * np.sqrt(start.areas.sum())
    for shelf_end in (min(compact_end, room.bounds[RIGHT]), room.bounds[RIGHT]):
        packed = base.copy()
        waiting = deque(order.tolist())
        _fill_shelves(packed, waiting, obstacles, room.bounds, shelf_end)
        if not waiting:
            return packed
    left_out = fill(room, packed, np.array(waiting), targets, stopped)
    return packed if left_out is None else None


def _fill_shelves(packed: Arrangement, waiting: deque[int], obstacles: Floats, bounds: Floats, end: float) -> None:
    """Move items from the queue to shelves that reach from the left wall to x = `end`, from the bottom upwards."""
    bottom = bounds[BOTTOM]
    while waiting:
        top = bottom + 2 * packed.half[waiting[0], Y]
        if top > bounds[TOP] + EPSILON:
            return
        in_shelf = obstacles[(obstacles[:, BOTTOM] < top - EPSILON) & (obstacles[:, TOP] > bottom + EPSILON)]
        blocked_spans = sorted(in_shelf[:, [LEFT, RIGHT]].tolist())
        waiting_before = len(waiting)
        x = bounds[LEFT]
        for span_left, span_right in [*blocked_spans, (end, end)]:
            gap_end = min(span_left, end) + EPSILON / 2
            while waiting and x + 2 * packed.half[waiting[0], X] <= gap_end:
                item = waiting.popleft()
                packed.xy[item] = packed.half[item] + (x, bottom)
                x += 2 * packed.half[item, X]
            x = max(x, span_right)
        shelf_is_empty = len(waiting) == waiting_before
        bottom = in_shelf[:, TOP].min(initial=bounds[TOP]) if shelf_is_empty else top
