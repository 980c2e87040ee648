"""Whether a layout of footprints is valid, worked out pair by pair with none of the product's code.

It reads only the plain fields of the problem and the layout. It covers problems without a cart, rules or resizing.
"""

import itertools
import math

TOLERANCE = 1e-6 + 1e-12  # that of the file format, and the last bits of a sum
FLOOR = -1


def find_violations(problem, layout):
    """Return a sentence for each thing that is wrong."""
    assert problem.constraints is None
    names = problem.names
    items = range(len(names))
    unplaced = [f"{names[i]} is unplaced" for i in items if not all(map(math.isfinite, layout.xy[i]))]
    if unplaced:
        return unplaced

    found = []
    footprints = [_footprint(problem, layout, i) for i in items]
    for i in items:
        room = (0, 0, *problem.floor) if problem.parent[i] == FLOOR else footprints[problem.parent[i]]
        if not _contains(room, footprints[i]):
            found.append(f"{names[i]} leaves its room")
        for zone, name, is_column in zip(problem.zones, problem.zone_names, problem.is_column, strict=True):
            if _overlap(footprints[i], zone) and not (problem.is_cell[i] and is_column):
                found.append(f"{names[i]} stands on {name}")
        if problem.locked[i] and tuple(layout.xy[i]) != tuple(problem.start[i]):
            found.append(f"{names[i]} is locked, and has moved")
        if (layout.turned[i] or layout.reversed[i]) and (problem.locked[i] or not problem.rotatable[i]):
            found.append(f"{names[i]} may not turn")
        if layout.size is not None and tuple(layout.size[i]) != tuple(problem.size[i]):
            found.append(f"{names[i]} may not change its size")
    for i, j in itertools.combinations(items, 2):
        if problem.parent[i] == problem.parent[j] and _overlap(footprints[i], footprints[j]):
            found.append(f"{names[i]} overlaps {names[j]}")
    return found


def _footprint(problem, layout, item):
    x, y = layout.xy[item]
    along_x, along_y = problem.size[item]
    if layout.turned[item]:
        along_x, along_y = along_y, along_x
    return x - along_x / 2, y - along_y / 2, x + along_x / 2, y + along_y / 2


def _overlap(first, second):
    left, bottom, _, _ = map(max, first, second)
    _, _, right, top = map(min, first, second)
    return right - left > TOLERANCE and top - bottom > TOLERANCE


def _contains(room, rectangle):
    left, bottom, right, top = rectangle
    room_left, room_bottom, room_right, room_top = room
    return max(room_left - left, room_bottom - bottom, right - room_right, top - room_top) <= TOLERANCE
