"""The best free spot for an item: the building block of packing, of repairing a layout, and of relocating."""

import math

import numpy as np

from solvers.compiling.jit import allocating_kernel, kernel
from solvers.pose import Edges, may_cover
from solvers.problem import RECTILINEAR, SQUARED_EUCLIDEAN, Floats, Ints, length
from solvers.start.kernels.room import EPSILON, Room

SLACK = EPSILON / 2
Spot = tuple[float, float, float]  # its cost and its centre; infinity and NaN where there is none


@allocating_kernel
def insert(room: Room, xy: Floats, half: Floats, items: Ints, targets: Floats, y_price: float) -> int:
    """Put each absent item in turn on the free spot nearest its target, turned only if it finds none otherwise.

    Nearness is |dx| + y_price × |dy|. Returns the first item that finds no spot, or -1.
    """
    for i in items:
        _, x, y = _nearest_spot(room, xy, half, i, targets, y_price)
        if math.isnan(x) and room.turnable[i]:
            half[i, 0], half[i, 1] = half[i, 1], half[i, 0]
            _, x, y = _nearest_spot(room, xy, half, i, targets, y_price)
        if math.isnan(x):
            return int(i)
        xy[i, 0] = x
        xy[i, 1] = y
    return -1


@allocating_kernel
def _nearest_spot(room: Room, xy: Floats, half: Floats, i: int, targets: Floats, y_price: float) -> Spot:
    barred = np.empty((len(xy) + len(room.zones), 4))
    pull = np.empty((1, 3))
    count = 0
    half_x = half[i, 0]
    half_y = half[i, 1]
    walls = room.walls[i]
    for j in range(len(xy)):
        if j != i and not math.isnan(xy[j, 0]):
            forbid_overlap(barred[count], xy[j, 0], xy[j, 1], half[j, 0], half[j, 1], half_x, half_y)
            count += 1
    for block in range(len(room.zones)):
        if not may_cover(room.spans_columns[i], room.is_column[block]):
            for axis in range(2):
                barred[count, axis] = room.zones[block, axis] - half[i, axis]
                barred[count, axis + 2] = room.zones[block, axis + 2] + half[i, axis]
            count += 1
    within = (walls[0] + half_x, walls[1] + half_y, walls[2] - half_x, walls[3] - half_y)
    for axis in range(2):
        pull[0, axis] = min(max(targets[i, axis], within[axis]), within[axis + 2])
        pull[0, 2] = 1.0
    return free_spot(barred[:count], within, pull, RECTILINEAR, y_price)


@kernel
def forbid_overlap(
    barred: Floats, x: float, y: float, own_x: float, own_y: float, half_x: float, half_y: float
) -> None:
    """Where the centre of an item with these half extents would make it overlap one at (x, y) with its own."""
    barred[0] = x - own_x - half_x
    barred[2] = x + own_x + half_x
    barred[1] = y - own_y - half_y
    barred[3] = y + own_y + half_y


@kernel
def free_spot(barred: Floats, within: Edges, pulls: Floats, distance: int, y_price: float) -> Spot:
    """The cheapest centre outside the open rectangles `barred`. `pulls` are rows of x, y and weight.

    On each axis it is at the ideal place or touches something, so only those need to be tried.
    """
    left, bottom, right, top = within
    best = math.inf
    best_x = math.nan
    best_y = math.nan
    if left > right + SLACK or bottom > top + SLACK:
        return best, best_x, best_y
    _sort_by_bottom(barred)
    x = min(max(_ideal(distance, pulls, 0), left), right)
    y = min(max(_ideal(distance, pulls, 1), bottom), top)
    for k in range(-1, 2 * len(barred)):
        column = x if k < 0 else barred[k // 2, 2 * (k % 2)]
        if left - SLACK <= column <= right + SLACK and _cost(distance, pulls, column, y, y_price) < best:
            for row in _gap_edges(barred, column, y):
                cost = _cost(distance, pulls, column, row, y_price)
                if cost < best and bottom - SLACK <= row <= top + SLACK:
                    best = cost
                    best_x = column
                    best_y = row
    return best, best_x, best_y


@kernel
def _cost(distance: int, pulls: Floats, x: float, y: float, y_price: float) -> float:
    total = 0.0
    for k in range(len(pulls)):
        total += pulls[k, 2] * length(distance, x - pulls[k, 0], y_price * (y - pulls[k, 1]))
    return total


@kernel
def _ideal(distance: int, pulls: Floats, axis: int) -> float:
    """The weighted mean for squared distances, and else the weighted median, found by closing in on it."""
    total = moment = 0.0
    for k in range(len(pulls)):
        total = total + pulls[k, 2]
        moment = moment + pulls[k, 2] * pulls[k, axis]
    if distance == SQUARED_EUCLIDEAN:
        return moment / total
    low = -math.inf
    high = math.inf
    for k in range(len(pulls)):
        if low < pulls[k, axis] < high:
            up_to = 0.0
            for other in range(len(pulls)):
                up_to += pulls[other, 2] * (pulls[other, axis] <= pulls[k, axis])
            low, high = (low, pulls[k, axis]) if 2 * up_to >= total else (pulls[k, axis], high)
    return high


@kernel
def _sort_by_bottom(rectangles: Floats) -> None:
    """Shell sort, because numba's own sort takes seconds to compile."""
    gap = len(rectangles)
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for k in range(gap, len(rectangles)):
            while k >= gap and rectangles[k - gap, 1] > rectangles[k, 1]:
                for side in range(4):
                    rectangles[k, side], rectangles[k - gap, side] = rectangles[k - gap, side], rectangles[k, side]
                k -= gap


@kernel
def _gap_edges(barred: Floats, x: float, y: float) -> tuple[float, float]:
    """On the vertical line through x, the nearest free y at or below the given one, and at or above it."""
    low = -math.inf
    high = -math.inf
    for k in range(len(barred)):
        if barred[k, 0] + SLACK < x < barred[k, 2] - SLACK:
            if barred[k, 1] >= high - SLACK:
                if barred[k, 1] + SLACK >= y:
                    break
                low = barred[k, 1]
            high = max(high, barred[k, 3])
    return (low, high) if low + SLACK < y < high - SLACK else (y, y)
