"""The chapter's neighbourhood: move (E24–E29), free-zone swap (E30–E34) and before-aisle repair (E35–E38)."""

import math

from solvers.chapter.kernels.separate import separate
from solvers.compiling.jit import kernel
from solvers.problem import Bools, Floats, Ints
from solvers.start.kernels.room import EPSILON, Room, depth, overlapped_item, overlapped_zone, within_walls

_SWAP_PUSHES = 50  # a repair that takes more is cycling, and another trial is cheaper


@kernel
def slide(xy: Floats, half: Floats, i: int) -> tuple[float, float]:
    """The vector that slides item i, centre towards centre, up to its nearest neighbour that it does not touch."""
    nearest = -1
    least = math.inf
    for j in range(len(xy)):
        squared = (xy[j, 0] - xy[i, 0]) ** 2 + (xy[j, 1] - xy[i, 1]) ** 2
        if squared < least and (depth(xy, half, i, j, 0) < -EPSILON or depth(xy, half, i, j, 1) < -EPSILON):
            nearest = j
            least = squared
    if nearest < 0:
        return 0.0, 0.0
    # They touch once the gaps on both axes have closed.
    share = 0.0
    for axis in range(2):
        gap = -depth(xy, half, i, nearest, axis)
        if gap > 0:
            share = max(share, gap / abs(xy[nearest, axis] - xy[i, axis]))
    return share * (xy[nearest, 0] - xy[i, 0]), share * (xy[nearest, 1] - xy[i, 1])


@kernel
def move(room: Room, xy: Floats, half: Floats, i: int, share: float) -> bool:
    """Slide item i by a share of the way to contact. False, with `xy` left as it fell, if that is not allowed."""
    dx, dy = slide(xy, half, i)
    if dx == 0 and dy == 0:
        return False
    x = xy[i, 0]
    y = xy[i, 1]
    # Drawing back from one aisle can end on another, but on each at most once.
    for _ in range(len(room.zones) + 1):
        xy[i, 0] = x + share * dx
        xy[i, 1] = y + share * dy
        block = overlapped_zone(room, xy, half, i)
        if block < 0:
            return within_walls(room.walls, xy, half, i) and overlapped_item(xy, half, i) < 0
        share = max(
            _entry(x, dx, room.zones[block, 0] - half[i, 0], room.zones[block, 2] + half[i, 0]),
            _entry(y, dy, room.zones[block, 1] - half[i, 1], room.zones[block, 3] + half[i, 1]),
        )
    return False


@kernel
def _entry(start: float, step: float, low: float, high: float) -> float:
    """The share of a step at which a coordinate enters an interval."""
    return 0.0 if step == 0 else max(0.0, ((low if step > 0 else high) - start) / step)


@kernel
def free_zone_area(bounds: Floats, xy: Floats, half: Floats, i: int) -> float:
    """The area of item i, grown on each axis by that axis's part of its slide, but no further than the wall."""
    area = 1.0
    for axis, reach in enumerate(slide(xy, half, i)):
        to_wall = min(xy[i, axis] - bounds[axis], bounds[axis + 2] - xy[i, axis]) - half[i, axis]
        area *= 2 * (half[i, axis] + max(0.0, min(abs(reach), to_wall)))
    return area


@kernel
def swap_partner(room: Room, xy: Floats, half: Floats, movable: Ints, i: int, draw: float) -> int:
    """Of the items whose area lies between item i's and its free zone's, the one that `draw` in [0, 1) picks, or -1."""
    least = 4 * half[i, 0] * half[i, 1] * (1 - 1e-9)
    most = free_zone_area(room.bounds, xy, half, i) * (1 + 1e-9)
    count = 0
    for j in movable:
        count += j != i and least <= 4 * half[j, 0] * half[j, 1] <= most
    skip = int(draw * count)
    for j in movable:
        if j != i and least <= 4 * half[j, 0] * half[j, 1] <= most:
            if skip == 0:
                return int(j)
            skip -= 1
    return -1


@kernel
def swap(room: Room, xy: Floats, half: Floats, movable: Ints, i: int, j: int, unchecked: Bools) -> bool:
    """Exchange two centres and repair what then overlaps. False, with `xy` left as it fell, if the repair fails."""
    for axis in range(2):
        xy[i, axis], xy[j, axis] = xy[j, axis], xy[i, axis]
    for k in range(len(unchecked)):
        unchecked[k] = False
    unchecked[i] = unchecked[j] = True
    return separate(room, xy, half, movable, unchecked, _SWAP_PUSHES)
