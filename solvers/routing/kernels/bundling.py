"""Of the equally short ways, choose those that share lanes, keep to aisles and bend little.

Between two places where it must turn back, a way only ever goes one way along x and one way along y. Every other free
way that does so is as long. So each such run is laid again on a small grid of its own lines and those of nearby lanes.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiling.jit import kernel
from solvers.problem import TOLERANCE, Floats, Ints

LINES = 40
"""Of a run's grid, along each axis."""

_MOST_LANES_A_RUN = 300
_SAME = 1e-7


class Lanes(NamedTuple):
    """Where a way would rather run: aisles, and the stretches of the ways that are laid already."""

    rects: Floats
    discounts: Floats  # the share of a step's length that is free there
    bend: float  # what a bend counts as


class Grid(NamedTuple):
    """Room to lay one run in. Its axes are mirrored so that the run goes from the first crossing to the last."""

    signs: Floats  # (2,)
    lines: Floats  # (2, LINES), in order
    counts: Ints  # (2,)
    tolls: Floats  # (2, LINES, LINES): for a step along an axis, by its line and its place on that
    best: Floats  # the same shape: from a crossing to the end, setting out along that axis


@kernel
def bundle(
    points: Floats,
    starts: Ints,
    cells: Ints,
    discounts: Floats,
    boxes: Floats,
    lanes: Lanes,
    known: int,
    grid: Grid,
    laid: Floats,
    ends: Ints,
) -> None:
    """Lay each way again on `laid`, and note in `ends` how far it reaches. `known` lanes are there to begin with.

    Each way has its two cells, and the discount that its stretches offer to the ways after it.
    """
    used = 0
    for leg in range(len(ends)):
        began = used
        here = starts[leg]
        end = starts[leg + 1]
        while here < end:
            # A run takes in the last stretch of the run before, which may then slide.
            first = max(began, used - 2)
            sign_x = 0.0
            sign_y = 0.0
            if used - began >= 2:
                sign_x = laid[used - 1, 0] - laid[first, 0]
                sign_y = laid[used - 1, 1] - laid[first, 1]
            taken = 0
            while here < end and used - first < LINES // 2:
                if used > began:
                    dx = points[here, 0] - laid[used - 1, 0]
                    dy = points[here, 1] - laid[used - 1, 1]
                    if dx * sign_x < 0 or dy * sign_y < 0:
                        if taken:
                            break
                        first = used - 1
                        sign_x = 0.0
                        sign_y = 0.0
                    sign_x = sign_x + dx
                    sign_y = sign_y + dy
                laid[used, 0] = points[here, 0]
                laid[used, 1] = points[here, 1]
                used = used + 1
                here = here + 1
                taken = taken + 1
            if used - first > 2 and used + 2 * LINES + len(points) - here <= len(laid):
                _draw_grid(grid, laid, first, used, lanes, known)
                _bar(grid, boxes, cells[leg, 0], cells[leg, 1])
                used = _lay(grid, lanes.bend, laid, first, used)
        for point in range(began + 1, min(used, began + 1 + len(lanes.rects) - known)):
            for axis in range(2):
                lanes.rects[known, axis] = min(laid[point - 1, axis], laid[point, axis])
                lanes.rects[known, axis + 2] = max(laid[point - 1, axis], laid[point, axis])
            lanes.discounts[known] = discounts[leg]
            known = known + 1
        ends[leg] = used


@kernel
def _draw_grid(grid: Grid, laid: Floats, first: int, used: int, lanes: Lanes, known: int) -> None:
    for axis in range(2):
        grid.signs[axis] = 1.0 if laid[used - 1, axis] >= laid[first, axis] else -1.0
        grid.counts[axis] = 0
        for point in range(first, used):
            _add_line(grid, axis, laid[point, axis])
    left = min(laid[first, 0], laid[used - 1, 0])
    right = max(laid[first, 0], laid[used - 1, 0])
    bottom = min(laid[first, 1], laid[used - 1, 1])
    top = max(laid[first, 1], laid[used - 1, 1])
    for pricing in range(2):
        met = 0
        for lane in range(known):
            x0 = lanes.rects[lane, 0]
            y0 = lanes.rects[lane, 1]
            x1 = lanes.rects[lane, 2]
            y1 = lanes.rects[lane, 3]
            if (x0 > right) | (x1 < left) | (y0 > top) | (y1 < bottom):
                continue
            if pricing:
                _price(grid, x0 - _SAME, y0 - _SAME, x1 + _SAME, y1 + _SAME, lanes.discounts[lane])
            elif x0 == x1 or y0 == y1:
                _add_line(grid, 0 if x0 == x1 else 1, x0 if x0 == x1 else y0)
            met += 1
            if met == _MOST_LANES_A_RUN:
                break
        for axis in range(0 if pricing else 2):
            for line in range(grid.counts[1 - axis]):
                for place in range(grid.counts[axis] - 1):
                    grid.tolls[axis, line, place] = grid.lines[axis, place + 1] - grid.lines[axis, place]


@kernel
def _add_line(grid: Grid, axis: int, at: float) -> None:
    value = grid.signs[axis] * at
    count = grid.counts[axis]
    place = 0
    while place < count and grid.lines[axis, place] < value:
        place += 1
    if count < LINES and (place == count or grid.lines[axis, place] > value):
        for later in range(count, place, -1):
            grid.lines[axis, later] = grid.lines[axis, later - 1]
        grid.lines[axis, place] = value
        grid.counts[axis] = count + 1


@kernel
def _price(grid: Grid, x0: float, y0: float, x1: float, y1: float, discount: float) -> None:
    """Cheapen the steps within an open rectangle. A discount of less than nothing bars them."""
    xs = (grid.signs[0] * x0, grid.signs[0] * x1)
    ys = (grid.signs[1] * y0, grid.signs[1] * y1)
    for axis in range(2):
        along, across = (ys, xs) if axis else (xs, ys)
        low = min(along[0], along[1])
        high = max(along[0], along[1])
        for line in range(grid.counts[1 - axis]):
            if not min(across[0], across[1]) < grid.lines[1 - axis, line] < max(across[0], across[1]):
                continue
            for place in range(grid.counts[axis] - 1):
                start = grid.lines[axis, place]
                end = grid.lines[axis, place + 1]
                if start < high and end > low:
                    toll = end - start - discount * (min(end, high) - max(start, low))
                    grid.tolls[axis, line, place] = np.inf if discount < 0 else min(toll, grid.tolls[axis, line, place])


@kernel
def _bar(grid: Grid, boxes: Floats, first: int, second: int) -> None:
    """A run may use the way's first cell if it starts there, and its second if it ends there."""
    x = grid.signs[0] * grid.lines[0, 0]
    to_x = grid.signs[0] * grid.lines[0, grid.counts[0] - 1]
    y = grid.signs[1] * grid.lines[1, 0]
    to_y = grid.signs[1] * grid.lines[1, grid.counts[1] - 1]
    near = 2 * TOLERANCE
    for box in range(boxes.shape[1]):
        x0 = boxes[0, box]
        y0 = boxes[1, box]
        x1 = boxes[2, box]
        y1 = boxes[3, box]
        if (x0 < max(x, to_x)) & (x1 > min(x, to_x)) & (y0 < max(y, to_y)) & (y1 > min(y, to_y)):
            leaves = box == first and x0 - near <= x <= x1 + near and y0 - near <= y <= y1 + near
            enters = box == second and x0 - near <= to_x <= x1 + near and y0 - near <= to_y <= y1 + near
            if not (leaves or enters):
                _price(grid, x0, y0, x1, y1, -1.0)


@kernel
def _lay(grid: Grid, bend: float, laid: Floats, first: int, used: int) -> int:
    """Put the cheapest way over the grid in place of the run, if there is one. Returns how far `laid` is then used."""
    best = grid.best
    last_i = grid.counts[0] - 1
    last_j = grid.counts[1] - 1
    for i in range(last_i, -1, -1):
        for j in range(last_j, -1, -1):
            best[0, i, j] = best[1, i, j] = 0.0 if i == last_i and j == last_j else np.inf
            if i < last_i:
                best[0, i, j] = grid.tolls[0, j, i] + min(best[0, i + 1, j], best[1, i + 1, j] + bend)
            if j < last_j:
                best[1, i, j] = grid.tolls[1, i, j] + min(best[1, i, j + 1], best[0, i, j + 1] + bend)
    axis = 0 if best[0, 0, 0] <= best[1, 0, 0] else 1
    i = 0
    j = 0
    if best[axis, 0, 0] == np.inf:
        return used
    used = first + 1
    while i < last_i or j < last_j:
        i = i + 1 - axis
        j = j + axis
        if (i == last_i and j == last_j) or best[1 - axis, i, j] + bend < best[axis, i, j]:
            laid[used, 0] = grid.signs[0] * grid.lines[0, i]
            laid[used, 1] = grid.signs[1] * grid.lines[1, j]
            used = used + 1
            axis = 1 - axis
    return used
