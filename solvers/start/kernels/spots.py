"""The best free spot for one item. Packing, repair and ruin-and-recreate all build on it.

The search works in the space of the item's centre. There each thing that the item may not overlap is a *forbidden*
rectangle: that thing, grown by the item's half extents. The centre may lie on the edge of one, but not inside.
"""

import math

import numpy as np

from solvers.compiling.jit import allocating_kernel, kernel
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.pose import Edges, may_cover
from solvers.problem import RECTILINEAR, SQUARED_EUCLIDEAN, Floats, Ints, length
from solvers.start.kernels.room import EPSILON, NONE, Room

SLACK = EPSILON / 2
"""How far a centre may enter a forbidden rectangle, so that an exact fit is found in spite of rounding."""

WEIGHT = 2
"""A *pull* is a point that attracts the item. Its columns are X, Y and this."""

Spot = tuple[float, float, float]
"""A spot's cost, and the x and y of its centre. They are infinity and NaN if there is no spot."""


@allocating_kernel
def insert(room: Room, xy: Floats, half: Floats, items: Ints, targets: Floats, y_weight: float) -> int:
    """Put each of these unplaced items in turn on the free spot that is nearest to its target.

    Nearness is |dx| + y_weight × |dy|. An item is turned only if it finds no spot otherwise. Returns the first item
    that finds none at all, or NONE.
    """
    for i in items:
        _, x, y = _nearest_spot(room, xy, half, i, targets, y_weight)
        if math.isnan(x) and room.turnable[i]:
            half[i, X], half[i, Y] = half[i, Y], half[i, X]
            _, x, y = _nearest_spot(room, xy, half, i, targets, y_weight)
        if math.isnan(x):
            return int(i)
        xy[i, X] = x
        xy[i, Y] = y
    return NONE


@allocating_kernel
def _nearest_spot(room: Room, xy: Floats, half: Floats, i: int, targets: Floats, y_weight: float) -> Spot:
    half_x = half[i, X]
    half_y = half[i, Y]
    forbidden = np.empty((len(xy) + len(room.zones), 4))
    count = 0
    for j in range(len(xy)):
        if j != i and not math.isnan(xy[j, X]):
            forbid_overlap(forbidden[count], xy[j, X], xy[j, Y], half[j, X], half[j, Y], half_x, half_y)
            count += 1
    for zone in range(len(room.zones)):
        if not may_cover(room.spans_columns[i], room.is_column[zone]):
            for axis in range(2):
                forbidden[count, LEFT + axis] = room.zones[zone, LEFT + axis] - half[i, axis]
                forbidden[count, RIGHT + axis] = room.zones[zone, RIGHT + axis] + half[i, axis]
            count += 1

    walls = room.walls[i]
    within = (walls[LEFT] + half_x, walls[BOTTOM] + half_y, walls[RIGHT] - half_x, walls[TOP] - half_y)
    pulls = np.empty((1, 3))
    for axis in range(2):
        pulls[0, axis] = min(max(targets[i, axis], within[LEFT + axis]), within[RIGHT + axis])
    pulls[0, WEIGHT] = 1.0
    return free_spot(forbidden[:count], within, pulls, RECTILINEAR, y_weight)


@kernel
def forbid_overlap(
    forbidden: Floats, x: float, y: float, other_half_x: float, other_half_y: float, half_x: float, half_y: float
) -> None:
    """Write the rectangle of centres at which an item would overlap another one, whose centre is (x, y)."""
    forbidden[LEFT] = x - other_half_x - half_x
    forbidden[RIGHT] = x + other_half_x + half_x
    forbidden[BOTTOM] = y - other_half_y - half_y
    forbidden[TOP] = y + other_half_y + half_y


@kernel
def free_spot(forbidden: Floats, within: Edges, pulls: Floats, distance: int, y_weight: float) -> Spot:
    """The cheapest centre in the rectangle `within` that is in no forbidden rectangle. This sorts `forbidden`.

    The cost is the weighted distance to the pulls, which is convex. So along each axis the best centre either has the
    ideal coordinate or lies on the edge of a forbidden rectangle. Each such x is tried, with the two free values of y
    that are nearest to the ideal one.
    """
    left, bottom, right, top = within
    best_cost = math.inf
    best_x = math.nan
    best_y = math.nan
    if left > right + SLACK or bottom > top + SLACK:
        return best_cost, best_x, best_y
    _sort_by_bottom(forbidden)
    ideal_x = min(max(_ideal_coordinate(distance, pulls, X), left), right)
    ideal_y = min(max(_ideal_coordinate(distance, pulls, Y), bottom), top)
    # The first candidate is the ideal x. Then come the left and the right edge of each forbidden rectangle.
    for candidate in range(-1, 2 * len(forbidden)):
        x = ideal_x
        if candidate >= 0:
            edge = RIGHT if candidate % 2 else LEFT
            x = forbidden[candidate // 2, edge]
        if not left - SLACK <= x <= right + SLACK:
            continue
        if _cost_at(distance, pulls, x, ideal_y, y_weight) >= best_cost:
            continue
        for y in _nearest_free_ys(forbidden, x, ideal_y):
            cost = _cost_at(distance, pulls, x, y, y_weight)
            if cost < best_cost and bottom - SLACK <= y <= top + SLACK:
                best_cost = cost
                best_x = x
                best_y = y
    return best_cost, best_x, best_y


@kernel
def _cost_at(distance: int, pulls: Floats, x: float, y: float, y_weight: float) -> float:
    total = 0.0
    for k in range(len(pulls)):
        total += pulls[k, WEIGHT] * length(distance, x - pulls[k, X], y_weight * (y - pulls[k, Y]))
    return total


@kernel
def _ideal_coordinate(distance: int, pulls: Floats, axis: int) -> float:
    """The weighted mean of the pulls for squared distances, and otherwise their weighted median.

    The median is found without sorting. It always lies above `low` and not above `high`, and each pull between those
    two replaces one of them.
    """
    total = 0.0
    moment = 0.0
    for k in range(len(pulls)):
        total += pulls[k, WEIGHT]
        moment += pulls[k, WEIGHT] * pulls[k, axis]
    if distance == SQUARED_EUCLIDEAN:
        return moment / total
    low = -math.inf
    high = math.inf
    for k in range(len(pulls)):
        pivot = pulls[k, axis]
        if not low < pivot < high:
            continue
        weight_up_to_pivot = 0.0
        for other in range(len(pulls)):
            # A product and not an `if`, as a branch in this hot loop could not be predicted.
            weight_up_to_pivot += pulls[other, WEIGHT] * (pulls[other, axis] <= pivot)
        if 2 * weight_up_to_pivot >= total:
            high = pivot
        else:
            low = pivot
    return high


@kernel
def _sort_by_bottom(rectangles: Floats) -> None:
    """Shell sort with Gonnet's gaps, because numba's own sort takes seconds to compile."""
    gap = len(rectangles)
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for k in range(gap, len(rectangles)):
            while k >= gap and rectangles[k - gap, BOTTOM] > rectangles[k, BOTTOM]:
                for edge in range(4):
                    rectangles[k, edge], rectangles[k - gap, edge] = rectangles[k - gap, edge], rectangles[k, edge]
                k -= gap


@kernel
def _nearest_free_ys(forbidden: Floats, x: float, y: float) -> tuple[float, float]:
    """On the vertical line through x, the nearest free y at or below the given one, and the nearest at or above it.

    This sweeps up through the rectangles, which must be sorted by their bottoms. `low` and `high` are the ends of the
    latest stretch of the line that they cover without a gap.
    """
    low = -math.inf
    high = -math.inf
    for k in range(len(forbidden)):
        if forbidden[k, LEFT] + SLACK < x < forbidden[k, RIGHT] - SLACK:
            starts_new_stretch = forbidden[k, BOTTOM] >= high - SLACK
            if starts_new_stretch:
                if forbidden[k, BOTTOM] + SLACK >= y:
                    break
                low = forbidden[k, BOTTOM]
            high = max(high, forbidden[k, TOP])
    if low + SLACK < y < high - SLACK:
        return low, high
    return y, y
