"""Among equally short paths, choose those that share lanes, keep to aisles and bend little.

A *section* is a part of a path that never turns back along x or along y. Any other free path between the section's
ends that does not turn back either is exactly as long. So each section is laid again, by dynamic programming on a
small grid, where steps along a *lane* are discounted. Lanes are the aisles and the segments of the paths laid before.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiling.jit import inner_kernel, kernel
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats, Ints
from solvers.routing.kernels.arrays import FAR_SIDE, Legs, Polylines
from solvers.routing.kernels.staircases import is_in_cell

GRID_LINES = 40
"""The most lines of a grid along each axis. A section's own points take up to half, which leaves half for lanes."""

_LANE_MARGIN = 1e-7
"""A lane is grown by this, so that even one without width contains the grid line that it lies on."""
_BARRED = -1.0
"""In place of a discount, this forbids a step."""


class Lanes(NamedTuple):
    """Where paths prefer to run. The arrays have spare rows for the segments of the paths that are still to be laid."""

    rectangles: Floats
    """(capacity, 4): an aisle, or a line without width."""
    discounts: Floats
    """(capacity,): the share of a step's length that costs nothing in the lane."""
    initial_count: int
    """How many rows are in use before the first path is laid."""
    discount_of_leg: Floats
    """(legs,): the discount of the lanes that each leg's path leaves behind."""
    bend_cost: float
    """The length that a bend counts as."""


class Grid(NamedTuple):
    """The working space for one section. Its axes are mirrored so that the section runs towards higher coordinates."""

    signs: Floats
    """(2,): -1 for an axis that is mirrored, and otherwise 1."""
    lines: Floats
    """(2, GRID_LINES): the mirrored coordinates of the lines on each axis, in rising order."""
    line_counts: Ints
    """(2,): how many lines each axis has."""
    step_cost: Floats
    """(2, GRID_LINES, GRID_LINES): by the axis of a step, the line that it runs on, and the line that it starts at."""
    cost_to_go: Floats
    """(2, GRID_LINES, GRID_LINES): the least cost to the end, by the first step's axis and a crossing's x and y."""
    nearby_lanes: Ints
    """The lanes that touch the section's bounding box. Those that do not fit here are ignored."""


@kernel
def bundle_paths(shortest: Polylines, legs: Legs, boxes: Floats, lanes: Lanes, grid: Grid, bundled: Polylines) -> None:
    """Copy each path to `bundled` section by section, and lay each section again. Each path keeps its length."""
    points = bundled.points
    lane_count = lanes.initial_count
    used = bundled.starts[0]
    for leg in range(len(legs.source)):
        path_start = bundled.starts[leg]
        read = shortest.starts[leg]
        read_end = shortest.starts[leg + 1]
        while read < read_end:
            first, copied = _copy_section(shortest.points, read, read_end, points, path_start, used)
            read += copied
            used += copied
            has_bend = used - first > 2
            # A section can grow to a bend on each grid line, and the points that are not yet copied must still fit.
            has_room = used + 2 * GRID_LINES + len(shortest.points) - read <= len(points)
            if has_bend and has_room:
                _build_grid(grid, points, first, used, lanes, lane_count)
                _bar_boxes(grid, boxes, legs.source_cell[leg], legs.target_cell[leg])
                used = _lay_section(grid, lanes.bend_cost, points, first, used)
        bundled.starts[leg + 1] = used
        for point in range(path_start + 1, used):
            if lane_count == len(lanes.rectangles):
                break
            for axis in range(2):
                lanes.rectangles[lane_count, axis] = min(points[point - 1, axis], points[point, axis])
                lanes.rectangles[lane_count, axis + FAR_SIDE] = max(points[point - 1, axis], points[point, axis])
            lanes.discounts[lane_count] = lanes.discount_of_leg[leg]
            lane_count += 1


@inner_kernel
def _copy_section(
    source: Floats, read: int, read_end: int, points: Floats, path_start: int, used: int
) -> tuple[int, int]:
    """Append points from `source[read:read_end]` to the path `points[path_start:used]`, until it would turn back.

    Returns where the section begins in `points`, and how many points were appended. If it can, the section begins
    with the last segment of the section before, so that this segment may still slide sideways.
    """
    first = max(path_start, used - 2)
    heading_x = 0.0
    heading_y = 0.0
    if used - path_start >= 2:
        heading_x = points[used - 1, X] - points[first, X]
        heading_y = points[used - 1, Y] - points[first, Y]
    copied = 0
    while read + copied < read_end and used - first < GRID_LINES // 2:
        x = source[read + copied, X]
        y = source[read + copied, Y]
        if used > path_start:
            dx = x - points[used - 1, X]
            dy = y - points[used - 1, Y]
            if dx * heading_x < 0 or dy * heading_y < 0:
                if copied > 0:
                    break
                first = used - 1
                heading_x = 0.0
                heading_y = 0.0
            heading_x += dx
            heading_y += dy
        points[used, X] = x
        points[used, Y] = y
        used += 1
        copied += 1
    return first, copied


@kernel
def _build_grid(grid: Grid, points: Floats, first: int, end: int, lanes: Lanes, lane_count: int) -> None:
    """Draw lines through the section `points[first:end]` and along the lanes near it, and set each step's cost."""
    for axis in range(2):
        grid.signs[axis] = 1.0 if points[end - 1, axis] >= points[first, axis] else -1.0
        grid.line_counts[axis] = 0
        for point in range(first, end):
            _insert_line(grid, axis, points[point, axis])

    left = min(points[first, X], points[end - 1, X])
    right = max(points[first, X], points[end - 1, X])
    bottom = min(points[first, Y], points[end - 1, Y])
    top = max(points[first, Y], points[end - 1, Y])
    rectangles = lanes.rectangles
    nearby_count = 0
    for lane in range(lane_count):
        apart_in_x = (rectangles[lane, LEFT] > right) | (rectangles[lane, RIGHT] < left)
        apart_in_y = (rectangles[lane, BOTTOM] > top) | (rectangles[lane, TOP] < bottom)
        if apart_in_x | apart_in_y:
            continue
        for axis in range(2):
            if rectangles[lane, axis] == rectangles[lane, axis + FAR_SIDE]:
                _insert_line(grid, axis, rectangles[lane, axis])
                break
        grid.nearby_lanes[nearby_count] = lane
        nearby_count += 1
        if nearby_count == len(grid.nearby_lanes):
            break

    for axis in range(2):
        for line in range(grid.line_counts[1 - axis]):
            for step in range(grid.line_counts[axis] - 1):
                grid.step_cost[axis, line, step] = grid.lines[axis, step + 1] - grid.lines[axis, step]
    for place in range(nearby_count):
        lane = grid.nearby_lanes[place]
        _discount_steps(
            grid,
            rectangles[lane, LEFT] - _LANE_MARGIN,
            rectangles[lane, BOTTOM] - _LANE_MARGIN,
            rectangles[lane, RIGHT] + _LANE_MARGIN,
            rectangles[lane, TOP] + _LANE_MARGIN,
            lanes.discounts[lane],
        )


@kernel
def _insert_line(grid: Grid, axis: int, coordinate: float) -> None:
    """Insert a line in its sorted place, unless the grid has it already or is full."""
    mirrored = grid.signs[axis] * coordinate
    count = grid.line_counts[axis]
    place = 0
    while place < count and grid.lines[axis, place] < mirrored:
        place += 1
    if count < GRID_LINES and (place == count or grid.lines[axis, place] > mirrored):
        for later in range(count, place, -1):
            grid.lines[axis, later] = grid.lines[axis, later - 1]
        grid.lines[axis, place] = mirrored
        grid.line_counts[axis] = count + 1


@kernel
def _discount_steps(grid: Grid, left: float, bottom: float, right: float, top: float, discount: float) -> None:
    """Discount the part of each step that is inside an open rectangle. A step keeps only its best discount."""
    x_edges = (grid.signs[X] * left, grid.signs[X] * right)
    y_edges = (grid.signs[Y] * bottom, grid.signs[Y] * top)
    for axis in range(2):
        along = x_edges if axis == X else y_edges
        across = y_edges if axis == X else x_edges
        low = min(along[0], along[1])
        high = max(along[0], along[1])
        for line in range(grid.line_counts[1 - axis]):
            if not min(across[0], across[1]) < grid.lines[1 - axis, line] < max(across[0], across[1]):
                continue
            for step in range(grid.line_counts[axis] - 1):
                start = grid.lines[axis, step]
                end = grid.lines[axis, step + 1]
                if start >= high or end <= low:
                    continue
                if discount == _BARRED:
                    grid.step_cost[axis, line, step] = np.inf
                else:
                    cost = end - start - discount * (min(end, high) - max(start, low))
                    grid.step_cost[axis, line, step] = min(cost, grid.step_cost[axis, line, step])


@kernel
def _bar_boxes(grid: Grid, boxes: Floats, source_cell: int, target_cell: int) -> None:
    """Forbid steps through boxes. The source's cell is open if the section starts in it, the target's if it ends so."""
    x = grid.signs[X] * grid.lines[X, 0]
    y = grid.signs[Y] * grid.lines[Y, 0]
    to_x = grid.signs[X] * grid.lines[X, grid.line_counts[X] - 1]
    to_y = grid.signs[Y] * grid.lines[Y, grid.line_counts[Y] - 1]
    starts_in_cell = is_in_cell(boxes, source_cell, x, y)
    ends_in_cell = is_in_cell(boxes, target_cell, to_x, to_y)
    for box in range(boxes.shape[1]):
        left = boxes[LEFT, box]
        bottom = boxes[BOTTOM, box]
        right = boxes[RIGHT, box]
        top = boxes[TOP, box]
        if (left < max(x, to_x)) & (right > min(x, to_x)) & (bottom < max(y, to_y)) & (top > min(y, to_y)):
            is_open = (box == source_cell and starts_in_cell) or (box == target_cell and ends_in_cell)
            if not is_open:
                _discount_steps(grid, left, bottom, right, top, _BARRED)


@kernel
def _lay_section(grid: Grid, bend_cost: float, points: Floats, first: int, end: int) -> int:
    """Replace the section `points[first:end]` by the cheapest path over the grid, if any, and return its new end.

    A backward pass finds the cost to go from every crossing. A forward pass then follows the cheapest steps.
    """
    to_go = grid.cost_to_go
    last_i = grid.line_counts[X] - 1
    last_j = grid.line_counts[Y] - 1
    for i in range(last_i, -1, -1):
        for j in range(last_j, -1, -1):
            without_a_step = 0.0 if i == last_i and j == last_j else np.inf
            to_go[X, i, j] = without_a_step
            to_go[Y, i, j] = without_a_step
            if i < last_i:
                to_go[X, i, j] = grid.step_cost[X, j, i] + min(to_go[X, i + 1, j], to_go[Y, i + 1, j] + bend_cost)
            if j < last_j:
                to_go[Y, i, j] = grid.step_cost[Y, i, j] + min(to_go[Y, i, j + 1], to_go[X, i, j + 1] + bend_cost)

    axis = X if to_go[X, 0, 0] <= to_go[Y, 0, 0] else Y
    if to_go[axis, 0, 0] == np.inf:
        return end
    end = first + 1
    i = 0
    j = 0
    while i < last_i or j < last_j:
        if axis == X:
            i += 1
        else:
            j += 1
        arrived = i == last_i and j == last_j
        if arrived or to_go[1 - axis, i, j] + bend_cost < to_go[axis, i, j]:
            points[end, X] = grid.signs[X] * grid.lines[X, i]
            points[end, Y] = grid.signs[Y] * grid.lines[Y, j]
            end += 1
            axis = 1 - axis
    return end
