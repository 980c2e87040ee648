"""The chapter's two operators: move (E24–E29) with its before-aisle repair (E35–E38), and swap (E30–E34).

Each changes `xy` in place, and returns whether the result is valid. If it is not, `xy` is not restored, so the caller
must pass a copy.
"""

import math

from solvers.chapter.kernels.separate import separate
from solvers.compiling.jit import kernel
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Bools, Floats, Ints
from solvers.start.kernels.room import EPSILON, NONE, Room, depth, overlapped_item, overlapped_zone, within_walls

_MOST_PUSHES = 50
"""The limit on the repair after a swap. A repair that takes more is in a cycle, and another trial is cheaper."""
_SAME_AREA = 1e-9
"""Areas that differ by this share count as equal, so that rounding does not keep equal items from swapping."""


@kernel
def try_move(room: Room, xy: Floats, half: Floats, i: int, share: float) -> bool:
    """Slide item i towards its nearest neighbour, by this share of the distance to contact.

    The item may cross a zone. If it ends on one, it is drawn back along its line to that zone's edge (E35–E38).
    """
    dx, dy = vector_to_contact(xy, half, i)
    if dx == 0 and dy == 0:
        return False
    x = xy[i, X]
    y = xy[i, Y]
    zones = room.zones
    # Drawing back from one zone can end on another, but on each at most once.
    for _ in range(len(zones) + 1):
        xy[i, X] = x + share * dx
        xy[i, Y] = y + share * dy
        zone = overlapped_zone(room, xy, half, i)
        if zone == NONE:
            return within_walls(room.walls, xy, half, i) and overlapped_item(xy, half, i) == NONE
        # The item meets the zone once it has reached it along both axes.
        share_x = _share_at_entry(x, dx, zones[zone, LEFT] - half[i, X], zones[zone, RIGHT] + half[i, X])
        share_y = _share_at_entry(y, dy, zones[zone, BOTTOM] - half[i, Y], zones[zone, TOP] + half[i, Y])
        share = max(share_x, share_y)
    return False


@kernel
def vector_to_contact(xy: Floats, half: Floats, i: int) -> tuple[float, float]:
    """Return the vector that slides item i, centre towards centre, up to its nearest neighbour that it does not touch.

    It is zero if there is no such neighbour. The chapter finds the point of contact by a case split at 45° (E25–E29),
    which holds only for squares. This is the true point for any rectangles.
    """
    nearest = NONE
    least_squared = math.inf
    for j in range(len(xy)):
        squared = (xy[j, X] - xy[i, X]) ** 2 + (xy[j, Y] - xy[i, Y]) ** 2  # E24
        if squared < least_squared and (depth(xy, half, i, j, X) < -EPSILON or depth(xy, half, i, j, Y) < -EPSILON):
            nearest = j
            least_squared = squared
    if nearest == NONE:
        return 0.0, 0.0
    # The two touch once the gaps along both axes have closed.
    share = 0.0
    for axis in range(2):
        gap = -depth(xy, half, i, nearest, axis)
        if gap > 0:
            share = max(share, gap / abs(xy[nearest, axis] - xy[i, axis]))
    return share * (xy[nearest, X] - xy[i, X]), share * (xy[nearest, Y] - xy[i, Y])


@kernel
def _share_at_entry(start: float, step: float, low: float, high: float) -> float:
    """Return the share of a step at which a coordinate enters an interval, or 0 if it starts inside."""
    if step == 0:
        return 0.0
    near_end = low if step > 0 else high
    return max(0.0, (near_end - start) / step)


@kernel
def try_swap(room: Room, xy: Floats, half: Floats, free: Ints, i: int, j: int, unchecked: Bools) -> bool:
    """Exchange the centres of two items, and push the free items apart where they then overlap.

    `unchecked` is scratch space, with an entry for each item.
    """
    for axis in range(2):
        xy[i, axis], xy[j, axis] = xy[j, axis], xy[i, axis]
    for item in range(len(unchecked)):
        unchecked[item] = item in (i, j)
    return separate(room, xy, half, free, unchecked, _MOST_PUSHES)


@kernel
def pick_swap_partner(room: Room, xy: Floats, half: Floats, free: Ints, i: int, draw: float) -> int:
    """Return a free item whose area lies between that of item i and that of its free zone, or NONE.

    `draw` is a random number from [0, 1), which picks among them. Counting them first saves making a list.
    """
    least = _area(half, i) * (1 - _SAME_AREA)
    most = free_zone_area(room.bounds, xy, half, i) * (1 + _SAME_AREA)
    candidates = 0
    for j in free:
        if j != i and least <= _area(half, j) <= most:
            candidates += 1
    to_skip = int(draw * candidates)
    for j in free:
        if j != i and least <= _area(half, j) <= most:
            if to_skip == 0:
                return int(j)
            to_skip -= 1
    return NONE


@kernel
def free_zone_area(bounds: Floats, xy: Floats, half: Floats, i: int) -> float:
    """Return the area of what the chapter calls item i's free zone: an estimate of the space around it (E30–E34).

    Along each axis, the item grows on both sides by that part of its vector to contact, but not past the nearer wall.
    """
    area = 1.0
    for axis, to_contact in enumerate(vector_to_contact(xy, half, i)):
        to_wall = min(xy[i, axis] - bounds[LEFT + axis], bounds[RIGHT + axis] - xy[i, axis]) - half[i, axis]
        growth = max(0.0, min(abs(to_contact), to_wall))
        area *= 2 * (half[i, axis] + growth)
    return area


@kernel
def _area(half: Floats, i: int) -> float:
    return float(4 * half[i, X] * half[i, Y])
