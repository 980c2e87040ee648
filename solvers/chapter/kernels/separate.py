"""The chapter's overlap repair, which both the radial heuristic and the swap operator use."""

from solvers.compiling.jit import kernel
from solvers.problem import Bools, Floats, Ints
from solvers.start.kernels.room import EPSILON, Room, depth, overlapped_item, overlapped_zone, within_walls


@kernel
def separate(room: Room, xy: Floats, half: Floats, order: Ints, unchecked: Bools, pushes: int) -> bool:
    """Push items apart, from the last in `order` to the first, until nothing overlaps.

    Only items marked `unchecked` can be at fault, and each that is pushed gets the mark. The repair can cycle, so it
    gives up after so many pushes.
    """
    position = len(order) - 1
    while position >= 0:
        i = order[position]
        if not unchecked[i]:
            position -= 1
            continue
        if not _clamp(room.walls, xy, half, i):
            return False
        block = overlapped_zone(room, xy, half, i)
        other = overlapped_item(xy, half, i) if block < 0 else -1
        if block < 0 and other < 0:
            unchecked[i] = False
            position = len(order) - 1
            continue
        pushes -= 1
        if pushes < 0:
            return False
        if block >= 0:
            cleared = _step_off(room, xy, half, i, block)
        else:
            axis = 0 if depth(xy, half, i, other, 0) <= depth(xy, half, i, other, 1) else 1
            cleared = _part(room, xy, half, i, other, axis, unchecked)
            cleared = cleared or _part(room, xy, half, i, other, 1 - axis, unchecked)
        if not cleared:
            return False
    return True


@kernel
def _clamp(walls: Floats, xy: Floats, half: Floats, i: int) -> bool:
    for axis in range(2):
        xy[i, axis] = min(max(xy[i, axis], walls[i, axis] + half[i, axis]), walls[i, axis + 2] - half[i, axis])
    return within_walls(walls, xy, half, i)


@kernel
def _step_off(room: Room, xy: Floats, half: Floats, i: int, block: int) -> bool:
    """A block never gives way: take the shortest way off it that stays within the walls."""
    best_axis = -1
    best_step = 0.0
    for axis in range(2):
        before = room.zones[block, axis] - half[i, axis]
        after = room.zones[block, axis + 2] + half[i, axis]
        for centre in (before, after):
            step = centre - xy[i, axis]
            low = centre - half[i, axis]
            high = centre + half[i, axis]
            inside = low >= room.walls[i, axis] - EPSILON and high <= room.walls[i, axis + 2] + EPSILON
            if inside and (best_axis < 0 or abs(step) < abs(best_step)):
                best_axis = axis
                best_step = step
    if best_axis < 0:
        return False
    xy[i, best_axis] += best_step
    return True


@kernel
def _part(room: Room, xy: Floats, half: Floats, i: int, j: int, axis: int, unchecked: Bools) -> bool:
    """Move i, or else j, or else both: first within their quadrants, then within the walls."""
    needed = depth(xy, half, i, j, axis)
    sign = 1.0 if xy[i, axis] >= xy[j, axis] else -1.0
    for in_quadrant in (True, False):
        own = _slack(room, xy, half, i, axis, sign, in_quadrant)
        other = _slack(room, xy, half, j, axis, -sign, in_quadrant)
        if own + other < needed - EPSILON / 2:
            continue
        step = needed if own >= needed else 0.0 if other >= needed else own
        xy[i, axis] += sign * step
        if step < needed and other > 0:
            xy[j, axis] -= sign * (needed - step)
            unchecked[j] = True
        return True
    return False


@kernel
def _slack(room: Room, xy: Floats, half: Floats, i: int, axis: int, sign: float, in_quadrant: bool) -> float:
    """How far an item can move in one direction before a wall, or its quadrant's edge, is in the way."""
    if room.fixed[i]:
        return 0.0
    limit = room.walls[i, axis + 2] if sign > 0 else room.walls[i, axis]
    middle = (room.bounds[axis] + room.bounds[axis + 2]) / 2
    if in_quadrant and sign * (middle - xy[i, axis]) > 0 and sign * (limit - middle) > 0:
        limit = middle
    return float(max(0.0, sign * (limit - xy[i, axis]) - half[i, axis]))
