"""The violations among the items of one room, which is the floor or a cell.

Kernels take the items as `xy` (centres) and `half` (half extents), both of shape (items, 2). An item that is not placed
yet has NaN for its centre, which makes every comparison with it false.

There are two sets of tests. `overlapped_item`, `overlapped_zone` and `within_walls` judge a place that a solver has
just chosen, and are strict. `mark_misplaced` and `deepest_overlap` judge a layout that may come from the user, and
accept all that the application's check accepts.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiling.jit import kernel
from solvers.geometry.rectangles import LEFT, RIGHT, X, Y
from solvers.pose import may_cover
from solvers.problem import ROUNDING, SAFE_TOLERANCE, TOLERANCE, Bools, Floats

EPSILON = TOLERANCE / 2
"""The overlap that a solver allows itself. It is below the check's, so that rounding cannot make a result invalid."""

NONE = -1
"""Stands for an item or a zone where there is none."""


class Room(NamedTuple):
    """All that the kernels know of a room, apart from where its items stand. Rectangles are rows of four edges."""

    bounds: Floats
    """(4,): the room's rectangle."""
    walls: Floats
    """(items, 4): where each item must stay. It is less than the bounds for a cell that holds a locked machine."""
    fixed: Bools
    """(items,): which items may not move."""
    turnable: Bools
    """(items,): which items may make a quarter turn."""
    spans_columns: Bools
    """(items,): which items may stand on a column, as a cell may."""
    zones: Floats
    """(zones, 4): the aisles and obstacles that reach into the room."""
    is_column: Bools
    """(zones,): which of those are columns."""
    home: Floats = np.empty((0, 4))
    """(items, 4): the footprints in the user's layout, with NaN for an unplaced item. Without one it may be empty."""


@kernel
def depth(xy: Floats, half: Floats, i: int, j: int, axis: int) -> float:
    """How far one of two items must move along an axis to clear the other. It is negative for a gap."""
    return float(half[i, axis] + half[j, axis] - abs(xy[i, axis] - xy[j, axis]))


@kernel
def _zone_depth(zones: Floats, xy: Floats, half: Floats, i: int, zone: int, axis: int) -> float:
    """How far an item must move along an axis to clear a zone. It is negative for a gap."""
    backwards = xy[i, axis] + half[i, axis] - zones[zone, LEFT + axis]
    forwards = zones[zone, RIGHT + axis] - xy[i, axis] + half[i, axis]
    return float(min(backwards, forwards))


@kernel
def overlapped_item(xy: Floats, half: Floats, i: int) -> int:
    """The first item that item i overlaps, or NONE."""
    for j in range(len(xy)):
        if j != i and depth(xy, half, i, j, X) > EPSILON and depth(xy, half, i, j, Y) > EPSILON:
            return j
    return NONE


@kernel
def overlapped_zone(room: Room, xy: Floats, half: Floats, i: int) -> int:
    """The first zone that item i overlaps and may not, or NONE."""
    zones = room.zones
    is_column = room.is_column
    spans_columns = room.spans_columns[i]
    for zone in range(len(zones)):
        if may_cover(spans_columns, is_column[zone]):
            continue
        if _zone_depth(zones, xy, half, i, zone, X) > EPSILON and _zone_depth(zones, xy, half, i, zone, Y) > EPSILON:
            return zone
    return NONE


@kernel
def within_walls(walls: Floats, xy: Floats, half: Floats, i: int) -> bool:
    for axis in range(2):
        low = xy[i, axis] - half[i, axis]
        high = xy[i, axis] + half[i, axis]
        if low < walls[i, LEFT + axis] - EPSILON or high > walls[i, RIGHT + axis] + EPSILON:
            return False
    return True


@kernel
def mark_misplaced(room: Room, xy: Floats, half: Floats, misplaced: Bools) -> None:
    """Mark each placed, free item that crosses its walls, stands on a zone or overlaps another item."""
    for i in range(len(xy)):
        misplaced[i] = False
        if room.fixed[i] or np.isnan(xy[i, X]):
            continue
        if _crosses_walls(room, xy, half, i) or _violated_zone(room, xy, half, i) != NONE:
            misplaced[i] = True
            continue
        for j in range(len(xy)):
            if j != i and _is_deeper(xy, half, i, j, SAFE_TOLERANCE) and not _valid_at_home(room, xy, half, i, j):
                misplaced[i] = True
                break


@kernel
def deepest_overlap(room: Room, xy: Floats, half: Floats) -> tuple[int, int]:
    """The free item with the deepest overlap and what it overlaps, or NONE twice. Walls are not looked at.

    An overlap with a zone counts as deeper than any with an item. Zones are numbered after the items.
    """
    deepest = SAFE_TOLERANCE
    item = NONE
    other = NONE
    for i in range(len(xy)):
        if room.fixed[i]:
            continue
        zone = _violated_zone(room, xy, half, i)
        if zone != NONE:
            return i, len(xy) + zone
        for j in range(len(xy)):
            if j != i and _is_deeper(xy, half, i, j, deepest) and not _valid_at_home(room, xy, half, i, j):
                deepest = min(depth(xy, half, i, j, X), depth(xy, half, i, j, Y))
                item = i
                other = j
    return item, other


@kernel
def _is_deeper(xy: Floats, half: Floats, i: int, j: int, limit: float) -> bool:
    return depth(xy, half, i, j, X) > limit and depth(xy, half, i, j, Y) > limit


@kernel
def _is_home(home: Floats, xy: Floats, half: Floats, i: int) -> bool:
    """Whether the item is where the user left it.

    Such an item is not rounded afterwards, so it may use the whole tolerance. Lengths with six decimals often overlap
    by just that much, and then the last bit decides. So the callers do the same sums as the check, on the same edges.
    """
    if len(home) == 0:
        return False
    for axis in range(2):
        low_shift = abs(xy[i, axis] - half[i, axis] - home[i, LEFT + axis])
        high_shift = abs(xy[i, axis] + half[i, axis] - home[i, RIGHT + axis])
        if not (low_shift < ROUNDING and high_shift < ROUNDING):
            return False
    return True


@kernel
def _exceeds_tolerance(some: Floats, i: int, others: Floats, j: int) -> bool:
    """Whether the check says that the rectangles some[i] and others[j] overlap."""
    for axis in range(2):
        low = max(some[i, LEFT + axis], others[j, LEFT + axis])
        high = min(some[i, RIGHT + axis], others[j, RIGHT + axis])
        if high - low <= TOLERANCE:
            return False
    return True


@kernel
def _valid_at_home(room: Room, xy: Floats, half: Floats, i: int, j: int) -> bool:
    """Whether both items are at home, and the check accepts their overlap there."""
    home = room.home
    return _is_home(home, xy, half, i) and _is_home(home, xy, half, j) and not _exceeds_tolerance(home, i, home, j)


@kernel
def _violated_zone(room: Room, xy: Floats, half: Floats, i: int) -> int:
    """The first zone that the check would find item i to stand on, or NONE."""
    zones = room.zones
    at_home = _is_home(room.home, xy, half, i)
    for zone in range(len(zones)):
        if may_cover(room.spans_columns[i], room.is_column[zone]):
            continue
        along_x = _zone_depth(zones, xy, half, i, zone, X) > SAFE_TOLERANCE
        along_both = along_x and _zone_depth(zones, xy, half, i, zone, Y) > SAFE_TOLERANCE
        if along_both and (not at_home or _exceeds_tolerance(room.home, i, zones, zone)):
            return zone
    return NONE


@kernel
def _crosses_walls(room: Room, xy: Floats, half: Floats, i: int) -> bool:
    """Whether the check would find item i to stick out."""
    at_home = _is_home(room.home, xy, half, i)
    tolerance = TOLERANCE if at_home else SAFE_TOLERANCE
    for axis in range(2):
        low = room.home[i, LEFT + axis] if at_home else xy[i, axis] - half[i, axis]
        high = room.home[i, RIGHT + axis] if at_home else xy[i, axis] + half[i, axis]
        if room.walls[i, LEFT + axis] - low > tolerance or high - room.walls[i, RIGHT + axis] > tolerance:
            return True
    return False
