"""Rectangles in one room: the floor, or a cell.

Kernels take the items as `xy` (centres) and `half` (half extents), both (items, 2). An item that is not there yet has
NaN for its centre, which makes every comparison with it false.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiling.jit import kernel
from solvers.pose import may_cover
from solvers.problem import TOLERANCE, Bools, Floats

EPSILON = TOLERANCE / 2
"""Stricter than the rules, so that rounding a result cannot make it invalid."""


class Room(NamedTuple):
    bounds: Floats  # left, bottom, right, top
    walls: Floats  # (items, 4): where each item must stay; tighter than the bounds for a cell with a locked machine
    fixed: Bools
    turnable: Bools
    spans_columns: Bools
    zones: Floats  # (zones, 4): aisles and obstacles
    is_column: Bools


@kernel
def depth(xy: Floats, half: Floats, i: int, j: int, axis: int) -> float:
    """How far one of two items must move along an axis to clear the other. Negative for a gap."""
    return float(half[i, axis] + half[j, axis] - abs(xy[i, axis] - xy[j, axis]))


@kernel
def block_depth(blocks: Floats, xy: Floats, half: Floats, i: int, block: int, axis: int) -> float:
    return float(
        min(xy[i, axis] + half[i, axis] - blocks[block, axis], blocks[block, axis + 2] - xy[i, axis] + half[i, axis])
    )


@kernel
def overlapped_item(xy: Floats, half: Floats, i: int) -> int:
    """An item that item i overlaps, or -1."""
    for j in range(len(xy)):
        if j != i and depth(xy, half, i, j, 0) > EPSILON and depth(xy, half, i, j, 1) > EPSILON:
            return j
    return -1


@kernel
def overlapped_zone(room: Room, xy: Floats, half: Floats, i: int) -> int:
    """An aisle or obstacle that item i overlaps and may not, or -1."""
    blocks = room.zones
    is_column = room.is_column
    spans = room.spans_columns[i]
    for block in range(len(blocks)):
        if may_cover(spans, is_column[block]) or not block_depth(blocks, xy, half, i, block, 0) > EPSILON:
            continue
        if block_depth(blocks, xy, half, i, block, 1) > EPSILON:
            return block
    return -1


@kernel
def within_walls(walls: Floats, xy: Floats, half: Floats, i: int) -> bool:
    for axis in range(2):
        low = xy[i, axis] - half[i, axis]
        high = xy[i, axis] + half[i, axis]
        if low < walls[i, axis] - EPSILON or high > walls[i, axis + 2] + EPSILON:
            return False
    return True


@kernel
def misplaced(room: Room, xy: Floats, half: Floats, found: Bools) -> None:
    """Mark the movable items that break a rule."""
    for i in range(len(xy)):
        found[i] = not (room.fixed[i] or np.isnan(xy[i, 0])) and (
            not within_walls(room.walls, xy, half, i)
            or overlapped_zone(room, xy, half, i) >= 0
            or overlapped_item(xy, half, i) >= 0
        )


@kernel
def worst_clash(room: Room, xy: Floats, half: Floats) -> tuple[int, int]:
    """A movable item and what it overlaps most deeply: an item, or a block numbered after the items. Else (-1, -1)."""
    worst = EPSILON
    item = -1
    other = -1
    for i in range(len(xy)):
        if room.fixed[i]:
            continue
        block = overlapped_zone(room, xy, half, i)
        if block >= 0:
            return i, len(xy) + block
        for j in range(len(xy)):
            if j != i and depth(xy, half, i, j, 0) > worst and depth(xy, half, i, j, 1) > worst:
                worst = min(depth(xy, half, i, j, 0), depth(xy, half, i, j, 1))
                item = i
                other = j
    return item, other
