"""The cheapest free spot for one item, or for a cell with its machines, while the rest of the plant stands still."""

from typing import NamedTuple

from solvers.compiling.jit import kernel
from solvers.pose import may_cover
from solvers.problem import FLOOR, Bools, Floats, Ints
from solvers.start.kernels.spots import SLACK, Spot, forbid_overlap, free_spot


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
def clash(a: Floats, i: int, b: Floats, j: int) -> bool:
    along_x = abs(a[i, 0] - b[j, 0]) < a[i, 2] + b[j, 2] - 2 * SLACK
    return bool(along_x and abs(a[i, 1] - b[j, 1]) < a[i, 3] + b[j, 3] - 2 * SLACK)


@kernel
def gather_pulls(site: Site, boxes: Floats, scratch: Scratch, i: int) -> int:
    """Where each link would have the item's centre be. Returns how many there are."""
    count = 0
    first = site.first_member[i + 1]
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
def spot_for(site: Site, boxes: Floats, scratch: Scratch, i: int, pulls: Floats, half_x: float, half_y: float) -> Spot:
    cell = site.parent[i]
    barred = scratch.barred
    zones = site.zones
    count = 0
    left = half_x
    right = site.floor[0] - half_x
    bottom = half_y
    top = site.floor[1] - half_y
    if cell != FLOOR:
        left = boxes[cell, 0] - boxes[cell, 2] + half_x
        right = boxes[cell, 0] + boxes[cell, 2] - half_x
        bottom = boxes[cell, 1] - boxes[cell, 3] + half_y
        top = boxes[cell, 1] + boxes[cell, 3] - half_y
    for j in range(len(zones)):
        if not may_cover(site.is_cell[i], site.is_column[j]):
            row = barred[count]
            forbid_overlap(row, zones[j, 0], zones[j, 1], zones[j, 2], zones[j, 3], half_x, half_y)
            if row[0] < right and row[2] > left and row[1] < top and row[3] > bottom:
                count += 1
    for j in site.members[site.first_member[cell + 1] : site.first_member[cell + 2]]:
        if not scratch.absent[j]:
            forbid_overlap(barred[count], boxes[j, 0], boxes[j, 1], boxes[j, 2], boxes[j, 3], half_x, half_y)
            count += 1
    return free_spot(barred[:count], (left, bottom, right, top), pulls, site.distance, 1.0)
