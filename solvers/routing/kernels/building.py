"""Which points see each other along x or y. Boxes are open, with a row each for left, bottom, right and top."""

import numpy as np

from solvers.compiling.jit import kernel
from solvers.problem import Floats, Ints

NONE = -1


@kernel
def sight(points: Floats, boxes: Floats, spans: Floats) -> None:
    """How far left and right each point sees. The span of a point within a box starts to the right of it."""
    for point in range(len(points)):
        x = points[point, 0]
        y = points[point, 1]
        low = -np.inf
        high = np.inf
        for box in range(boxes.shape[1]):
            if (boxes[1, box] < y) & (y < boxes[3, box]):
                if boxes[0, box] < x:
                    low = max(low, boxes[2, box])
                else:
                    high = min(high, boxes[0, box])
        spans[point, 0] = low
        spans[point, 1] = high


@kernel
def join(
    xy: Floats, order: Ints, axis: int, boxes: Floats, cells: int, onward: Ints, through: Ints, within: Ints
) -> None:
    """Join each node to the next on its line along an axis, and note the cells between them in the order met.

    `order` sorts the nodes by line, and then along it. The first boxes are the cells, from low to high on this axis,
    and the others are blocks. A step through three cells is of use to no way, and is left out.
    """
    start = 0
    across = 1 - axis
    while start < len(order):
        line = xy[order[start], across]
        end = start + 1
        while end < len(order) and xy[order[end], across] == line:
            onward[order[end - 1]] = order[end]
            end += 1
        for box in range(boxes.shape[1] if end - start > 1 or axis == 0 else 0):
            if not ((boxes[across, box] < line) & (line < boxes[across + 2, box])):
                continue
            low = boxes[axis, box]
            high = boxes[axis + 2, box]
            place = start
            beyond = end
            while beyond - place > 1:
                middle = (place + beyond) // 2
                place, beyond = (middle, beyond) if xy[order[middle], axis] <= low else (place, middle)
            while place < end and xy[order[place], axis] < high:
                node = order[place]
                if box >= cells or through[node, 1] != NONE:
                    onward[node] = NONE
                else:
                    through[node, 0 if through[node, 0] == NONE else 1] = box
                if box < cells and xy[node, axis] > low:
                    within[node] = box
                place += 1
        start = end


@kernel
def label_pieces(first: Ints, second: Ints, label: Ints) -> None:
    """Given pairs that are joined, and each node as its own label, give each connected piece its least label."""
    for pair in range(len(first)):
        a = first[pair]
        b = second[pair]
        while label[a] != a:
            label[a] = label[label[a]]
            a = label[a]
        while label[b] != b:
            label[b] = label[label[b]]
            b = label[b]
        label[max(a, b)] = min(a, b)
    for node in range(len(label)):
        label[node] = label[label[node]]
