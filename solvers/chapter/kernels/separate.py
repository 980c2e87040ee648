"""The chapter's repair of overlaps. It is the inner loop of the radial heuristic, and a swap uses it too."""

from solvers.compiling.jit import kernel
from solvers.geometry.rectangles import LEFT, RIGHT, X, Y
from solvers.problem import Bools, Floats, Ints
from solvers.start.kernels.room import EPSILON, NONE, Room, depth, overlapped_item, overlapped_zone, within_walls


@kernel
def separate(room: Room, xy: Floats, half: Floats, order: Ints, unchecked: Bools, most_pushes: int) -> bool:
    """Push the items of `order` apart, the last one first, and return whether no violation is left.

    The invariant is that every violation involves an item that is marked in `unchecked`. An item gets the mark when it
    is pushed, and loses it when it is found valid. Pushes can go round in a cycle, so their number is limited.
    """
    pushes = 0
    position = len(order) - 1
    while position >= 0:
        i = order[position]
        if not unchecked[i]:
            position -= 1
            continue
        if not _move_within_walls(room.walls, xy, half, i):
            return False
        zone = overlapped_zone(room, xy, half, i)
        other = overlapped_item(xy, half, i) if zone == NONE else NONE
        if zone == NONE and other == NONE:
            unchecked[i] = False
            position = len(order) - 1  # its pushes may have marked items that come later in the order
            continue

        pushes += 1
        if pushes > most_pushes:
            return False
        if zone != NONE:
            cleared = _push_off_zone(room, xy, half, i, zone)
        else:
            # The axis of the smaller overlap is tried first.
            axis = X if depth(xy, half, i, other, X) <= depth(xy, half, i, other, Y) else Y
            cleared = _push_apart(room, xy, half, i, other, axis, unchecked)
            if not cleared:
                cleared = _push_apart(room, xy, half, i, other, 1 - axis, unchecked)
        if not cleared:
            return False
    return True


@kernel
def _move_within_walls(walls: Floats, xy: Floats, half: Floats, i: int) -> bool:
    """Move item i to the nearest place within its walls. Return False if it is too large for them."""
    for axis in range(2):
        lowest = walls[i, LEFT + axis] + half[i, axis]
        highest = walls[i, RIGHT + axis] - half[i, axis]
        xy[i, axis] = min(max(xy[i, axis], lowest), highest)
    return within_walls(walls, xy, half, i)


@kernel
def _push_off_zone(room: Room, xy: Floats, half: Floats, i: int, zone: int) -> bool:
    """Move item i off a zone by the shortest step that stays within its walls. Return False if there is none."""
    best_axis = NONE
    best_step = 0.0
    for axis in range(2):
        before = room.zones[zone, LEFT + axis] - half[i, axis]
        after = room.zones[zone, RIGHT + axis] + half[i, axis]
        for centre in (before, after):
            step = centre - xy[i, axis]
            low = centre - half[i, axis]
            high = centre + half[i, axis]
            inside = low >= room.walls[i, LEFT + axis] - EPSILON and high <= room.walls[i, RIGHT + axis] + EPSILON
            if inside and (best_axis == NONE or abs(step) < abs(best_step)):
                best_axis = axis
                best_step = step
    if best_axis == NONE:
        return False
    xy[i, best_axis] += best_step
    return True


@kernel
def _push_apart(room: Room, xy: Floats, half: Floats, i: int, j: int, axis: int, unchecked: Bools) -> bool:
    """Remove the overlap of two items along one axis. Return False if the walls leave no room for that.

    Item i moves if it can go the whole distance, or else j, or else both. As in the chapter, they keep to their
    quadrants of the room if they can.
    """
    needed = depth(xy, half, i, j, axis)
    direction = 1.0 if xy[i, axis] >= xy[j, axis] else -1.0
    for in_quadrant in (True, False):
        own_slack = _slack(room, xy, half, i, axis, direction, in_quadrant)
        other_slack = _slack(room, xy, half, j, axis, -direction, in_quadrant)
        if own_slack + other_slack < needed - EPSILON / 2:
            continue
        if own_slack >= needed:
            own_step = needed
        elif other_slack >= needed:
            own_step = 0.0
        else:
            own_step = own_slack
        xy[i, axis] += direction * own_step
        if own_step < needed and other_slack > 0:
            xy[j, axis] -= direction * (needed - own_step)
            unchecked[j] = True
        return True
    return False


@kernel
def _slack(room: Room, xy: Floats, half: Floats, i: int, axis: int, direction: float, in_quadrant: bool) -> float:
    """Return how far item i can move in a direction, +1 or −1, before it meets a wall or its quadrant's edge."""
    if room.fixed[i]:
        return 0.0
    limit = room.walls[i, RIGHT + axis] if direction > 0 else room.walls[i, LEFT + axis]
    middle = (room.bounds[LEFT + axis] + room.bounds[RIGHT + axis]) / 2
    meets_middle_first = direction * (middle - xy[i, axis]) > 0 and direction * (limit - middle) > 0
    if in_quadrant and meets_middle_first:
        limit = middle
    return float(max(0.0, direction * (limit - xy[i, axis]) - half[i, axis]))
