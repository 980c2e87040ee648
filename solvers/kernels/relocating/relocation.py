"""The cheapest free spot for one item, or for a cell with its machines, while the rest of the plant stands still."""

import math
from typing import NamedTuple

from solvers.kernels.jit import kernel
from solvers.kernels.rooms.spots import SLACK, gap_edges, sort_by_bottom
from solvers.problem import FLOOR, Bools, Floats, Ints


class Site(NamedTuple):
    """A whole plant. A box is a row of x, y and the half extents."""

    parent: Ints
    first_member: Ints  # by parent + 1
    members: Ints
    first_link: Ints
    other: Ints
    weight: Floats
    distance: int
    home: Floats  # boxes, where the items stood at the start
    movable: Bools
    turnable: Bools
    is_cell: Bools
    zones: Floats  # boxes
    is_column: Bools
    floor: tuple[float, float]


class Scratch(NamedTuple):
    absent: Bools
    barred: Floats  # the open rectangles in which the item's centre may not lie
    pulls: Floats  # rows of x, y and weight


@kernel
def length(distance: int, dx: float, dy: float) -> float:
    return abs(dx) + abs(dy) if distance == 0 else math.sqrt(dx * dx + dy * dy) if distance == 1 else dx * dx + dy * dy


@kernel
def clash(a: Floats, i: int, b: Floats, j: int) -> bool:
    return bool(
        abs(a[i, 0] - b[j, 0]) < a[i, 2] + b[j, 2] - 2 * SLACK
        and abs(a[i, 1] - b[j, 1]) < a[i, 3] + b[j, 3] - 2 * SLACK
    )


@kernel
def gather_pulls(site: Site, boxes: Floats, scratch: Scratch, i: int) -> int:
    """Where each link would have the item's centre be. Returns how many there are."""
    count, first = 0, site.first_member[i + 1]
    for position in range(first - 1, site.first_member[i + 2]):
        own = i if position < first else site.members[position]
        for k in range(site.first_link[own], site.first_link[own + 1]):
            j = site.other[k]
            cell = site.parent[j]
            if j != i and cell != i and not scratch.absent[j] and not (cell != FLOOR and scratch.absent[cell]):
                for axis in range(2):
                    scratch.pulls[count, axis] = boxes[j, axis] - boxes[own, axis] + boxes[i, axis]
                scratch.pulls[count, 2] = site.weight[k]
                count += 1
    return count


@kernel
def cheapest_spot(
    site: Site, boxes: Floats, scratch: Scratch, i: int, pulls: Floats, half_x: float, half_y: float
) -> tuple[float, float, float]:
    """Its cost, infinite without one, and its centre. On each axis it is at the ideal place or touches something."""
    cell, barred, count = site.parent[i], scratch.barred, 0
    left, right, bottom, top = half_x, site.floor[0] - half_x, half_y, site.floor[1] - half_y
    if cell != FLOOR:
        left, right = boxes[cell, 0] - boxes[cell, 2] + half_x, boxes[cell, 0] + boxes[cell, 2] - half_x
        bottom, top = boxes[cell, 1] - boxes[cell, 3] + half_y, boxes[cell, 1] + boxes[cell, 3] - half_y
    best, best_x, best_y = math.inf, 0.0, 0.0
    if left > right + SLACK or bottom > top + SLACK:
        return best, best_x, best_y
    for j in range(len(site.zones)):
        if not (site.is_cell[i] and site.is_column[j]):
            _bar(barred[count], site.zones[j], half_x, half_y)
            if (
                barred[count, 0] < right
                and barred[count, 2] > left
                and barred[count, 1] < top
                and barred[count, 3] > bottom
            ):
                count += 1
    for j in site.members[site.first_member[cell + 1] : site.first_member[cell + 2]]:
        if not scratch.absent[j]:
            _bar(barred[count], boxes[j], half_x, half_y)
            count += 1
    sort_by_bottom(barred[:count])
    x, y = (
        min(max(_ideal(site.distance, pulls, 0), left), right),
        min(max(_ideal(site.distance, pulls, 1), bottom), top),
    )
    for k in range(-1, 2 * count):
        column = x if k < 0 else barred[k // 2, 2 * (k % 2)]
        if left - SLACK <= column <= right + SLACK and _cost(site.distance, pulls, column, y) < best:
            for row in gap_edges(barred[:count], column, y):
                cost = _cost(site.distance, pulls, column, row) if bottom - SLACK <= row <= top + SLACK else math.inf
                if cost < best:
                    best, best_x, best_y = cost, column, row
    return best, best_x, best_y


@kernel
def _bar(barred: Floats, box: Floats, half_x: float, half_y: float) -> None:
    barred[0], barred[2] = box[0] - box[2] - half_x, box[0] + box[2] + half_x
    barred[1], barred[3] = box[1] - box[3] - half_y, box[1] + box[3] + half_y


@kernel
def _cost(distance: int, pulls: Floats, x: float, y: float) -> float:
    total = 0.0
    for k in range(len(pulls)):
        total += pulls[k, 2] * length(distance, x - pulls[k, 0], y - pulls[k, 1])
    return total


@kernel
def _ideal(distance: int, pulls: Floats, axis: int) -> float:
    """The weighted mean for squared distances, and else the weighted median, found by closing in on it."""
    total = moment = 0.0
    for k in range(len(pulls)):
        total, moment = total + pulls[k, 2], moment + pulls[k, 2] * pulls[k, axis]
    low, high = -math.inf, math.inf
    for k in range(0 if distance == 2 else len(pulls)):
        if low < pulls[k, axis] < high:
            up_to = 0.0
            for other in range(len(pulls)):
                up_to += pulls[other, 2] * (pulls[other, axis] <= pulls[k, axis])
            low, high = (low, pulls[k, axis]) if 2 * up_to >= total else (pulls[k, axis], high)
    return moment / total if distance == 2 else high
