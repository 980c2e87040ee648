"""The nearest free spot for an item: the building block of packing and of repairing a hand-made layout."""

import math

import numpy as np

from solvers.kernels.jit import allocating_kernel, kernel
from solvers.kernels.rooms.room import EPSILON, Room
from solvers.problem import Floats, Ints

SLACK = EPSILON / 2


@allocating_kernel
def insert(room: Room, xy: Floats, half: Floats, items: Ints, targets: Floats, y_price: float) -> int:
    """Put each absent item in turn on the free spot nearest its target, turned only if it finds none otherwise.

    Nearness is |dx| + y_price × |dy|. Returns the first item that finds no spot, or -1.
    """
    for i in items:
        x, y = _nearest_spot(room, xy, half, i, targets[i, 0], targets[i, 1], y_price)
        if math.isnan(x) and room.turnable[i]:
            half[i, 0], half[i, 1] = half[i, 1], half[i, 0]
            x, y = _nearest_spot(room, xy, half, i, targets[i, 0], targets[i, 1], y_price)
        if math.isnan(x):
            return int(i)
        xy[i, 0], xy[i, 1] = x, y
    return -1


@allocating_kernel
def _nearest_spot(
    room: Room, xy: Floats, half: Floats, i: int, x: float, y: float, y_price: float
) -> tuple[float, float]:
    """The best centre has the target's x or touches something, so only those x need to be tried."""
    left, right = room.walls[i, 0] + half[i, 0], room.walls[i, 2] - half[i, 0]
    bottom, top = room.walls[i, 1] + half[i, 1], room.walls[i, 3] - half[i, 1]
    best, best_x, best_y = math.inf, math.nan, math.nan
    if left > right + SLACK or bottom > top + SLACK:
        return best_x, best_y
    x, y = min(max(x, left), right), min(max(y, bottom), top)
    barred = _barred_centres(room, xy, half, i)
    for k in range(-1, 2 * len(barred)):
        column = x if k < 0 else barred[k // 2, 2 * (k % 2)]
        if abs(column - x) >= best or column < left - SLACK or column > right + SLACK:
            continue
        for row in gap_edges(barred, column, y):
            price = abs(column - x) + y_price * abs(row - y)
            if price < best and bottom - SLACK <= row <= top + SLACK:
                best, best_x, best_y = price, column, row
    return best_x, best_y


@allocating_kernel
def _barred_centres(room: Room, xy: Floats, half: Floats, i: int) -> Floats:
    """The open rectangles in which item i's centre may not lie, sorted by their bottom edge."""
    barred = np.empty((len(xy) + len(room.blocks), 4))
    count = 0
    for j in range(len(xy)):
        if j != i and not math.isnan(xy[j, 0]):
            for axis in range(2):
                barred[count, axis] = xy[j, axis] - half[j, axis] - half[i, axis]
                barred[count, axis + 2] = xy[j, axis] + half[j, axis] + half[i, axis]
            count += 1
    for block in range(len(room.blocks)):
        if not (room.spans_columns[i] and room.is_column[block]):
            for axis in range(2):
                barred[count, axis] = room.blocks[block, axis] - half[i, axis]
                barred[count, axis + 2] = room.blocks[block, axis + 2] + half[i, axis]
            count += 1
    sort_by_bottom(barred[:count])
    return barred[:count]


@kernel
def sort_by_bottom(rectangles: Floats) -> None:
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
def gap_edges(barred: Floats, x: float, y: float) -> tuple[float, float]:
    """On the vertical line through x, the nearest free y at or below the given one, and at or above it."""
    low, high = -math.inf, -math.inf
    for k in range(len(barred)):
        if barred[k, 0] + SLACK < x < barred[k, 2] - SLACK:
            if barred[k, 1] >= high - SLACK:
                if barred[k, 1] + SLACK >= y:
                    break
                low = barred[k, 1]
            high = max(high, barred[k, 3])
    return (low, high) if low + SLACK < y < high - SLACK else (y, y)
