"""Take needless bends out of shortest paths.

A path through the sparse graph often climbs like a staircase where an L with a single bend is free and just as long.
"""

from solvers.compiling.jit import inner_kernel, kernel
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import TOLERANCE, Floats
from solvers.routing.kernels.arrays import NONE, Legs, Polylines
from solvers.routing.kernels.searching import append_point

_SAME_LENGTH = 1e-7
"""Lengths that differ by less than this differ only by rounding."""
_ON_EDGE = 2 * TOLERANCE
"""A point this near to a box is on the edge of its cell, as boxes are shrunk by the tolerance."""


@kernel
def remove_staircases(paths: Polylines, legs: Legs, boxes: Floats) -> None:
    """From each point of each path, greedily replace the longest staircase that a free L can replace.

    Every path keeps its length and its ends. No path gains points, so the buffer is rewritten in place: the place
    that is written never overtakes the place that is read.
    """
    points = paths.points
    read = paths.starts[0]
    written = read
    for leg in range(len(legs.source)):
        start = written
        end = paths.starts[leg + 1]
        while read < end:
            x = points[read, X]
            y = points[read, Y]
            written = append_point(points, start, written, x, y)
            arrived_along_y = written - start >= 2 and x == points[written - 2, X]
            last = _staircase_end(points, read, end)
            read += 1
            for rejoin in range(last, read, -1):
                to_x = points[rejoin, X]
                to_y = points[rejoin, Y]
                # An L may use an end's cell only if that end is in it. Otherwise it could visit the cells out of order.
                source_cell = legs.source_cell[leg] if is_in_cell(boxes, legs.source_cell[leg], x, y) else NONE
                target_cell = legs.target_cell[leg] if is_in_cell(boxes, legs.target_cell[leg], to_x, to_y) else NONE
                x_first_is_free, y_first_is_free = _free_corners(boxes, x, y, to_x, to_y, source_cell, target_cell)
                if x_first_is_free or y_first_is_free:
                    # The L's bend replaces the point before `rejoin`, and is read next. Going straight on saves a bend.
                    y_first = y_first_is_free and (arrived_along_y or not x_first_is_free)
                    read = rejoin - 1
                    points[read, X] = x if y_first else to_x
                    points[read, Y] = to_y if y_first else y
                    break
        paths.starts[leg + 1] = written


@inner_kernel
def is_in_cell(boxes: Floats, cell: int, x: float, y: float) -> bool:
    """Whether a point is in a cell or on its edge. No point is in the cell NONE."""
    if cell == NONE:
        return False
    within_x: bool = boxes[LEFT, cell] - _ON_EDGE <= x <= boxes[RIGHT, cell] + _ON_EDGE
    within_y: bool = boxes[BOTTOM, cell] - _ON_EDGE <= y <= boxes[TOP, cell] + _ON_EDGE
    return within_x and within_y


@inner_kernel
def _staircase_end(points: Floats, first: int, end: int) -> int:
    """Return the last point before `end` that the path reaches from `first` without turning back along x or y."""
    walked = 0.0
    for point in range(first + 1, end):
        walked += abs(points[point, X] - points[point - 1, X]) + abs(points[point, Y] - points[point - 1, Y])
        direct = abs(points[point, X] - points[first, X]) + abs(points[point, Y] - points[first, Y])
        if walked > direct + _SAME_LENGTH:
            return point - 1
    return end - 1


@inner_kernel
def _free_corners(
    boxes: Floats, x: float, y: float, to_x: float, to_y: float, open_cell: int, other_open_cell: int
) -> tuple[bool, bool]:
    """Return whether the L that goes along x first is free, and whether the L that goes along y first is."""
    left = min(x, to_x)
    bottom = min(y, to_y)
    right = max(x, to_x)
    top = max(y, to_y)
    x_first_hits = 0
    y_first_hits = 0
    # This loop counts truth values instead of branching, so that it compiles to vector instructions.
    for box in range(boxes.shape[1]):
        box_left = boxes[LEFT, box]
        box_bottom = boxes[BOTTOM, box]
        box_right = boxes[RIGHT, box]
        box_top = boxes[TOP, box]
        is_between = (box_left < right) & (box_right > left) & (box_bottom < top) & (box_top > bottom)
        counts = is_between & (box != open_cell) & (box != other_open_cell)
        x_first_hits += counts & (((box_bottom < y) & (y < box_top)) | ((box_left < to_x) & (to_x < box_right)))
        y_first_hits += counts & (((box_left < x) & (x < box_right)) | ((box_bottom < to_y) & (to_y < box_top)))
    return x_first_hits == 0, y_first_hits == 0
