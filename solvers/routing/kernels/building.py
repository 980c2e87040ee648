"""The kernels that build the routing graph: which points see each other along x or y, and what is connected."""

from typing import NamedTuple

import numpy as np

from solvers.compiling.jit import inner_kernel, kernel
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats, Ints
from solvers.routing.kernels.arrays import FAR_SIDE, FIRST_CELL, NONE, SECOND_CELL


class AxisEdges(NamedTuple):
    """The edges along one axis, each stored at its lower node. All entries are NONE until `join_nodes` fills them."""

    next_node: Ints
    """(nodes,): the node at the edge's upper end, or NONE without an edge."""
    cells_crossed: Ints
    """(nodes, 2): the boxes of the cells that the edge crosses, in the order in which it meets them."""
    cell_around: Ints
    """(nodes,): the box of the cell that the node itself is inside. It is complete only for the axis X."""


@kernel
def find_horizontal_sight(points: Floats, boxes: Floats, left_limit: Floats, right_limit: Floats) -> None:
    """Find how far each point can see to the left and to the right before it meets a box.

    A point inside a box gets a left limit that lies to its right, by which the caller knows it.
    """
    for point in range(len(points)):
        x = points[point, X]
        y = points[point, Y]
        left = -np.inf
        right = np.inf
        for box in range(boxes.shape[1]):
            if (boxes[BOTTOM, box] < y) & (y < boxes[TOP, box]):
                if boxes[LEFT, box] < x:
                    left = max(left, boxes[RIGHT, box])
                else:
                    right = min(right, boxes[LEFT, box])
        left_limit[point] = left
        right_limit[point] = right


@kernel
def join_nodes(xy: Floats, order: Ints, axis: int, boxes: Floats, cell_count: int, edges: AxisEdges) -> None:
    """Join each node to the next one on its line along an axis, unless a block stands between them.

    `order` sorts the nodes by line, and then along it. The first `cell_count` boxes are the cells, which must be
    sorted along the axis so that an edge lists them in order. Each line is first joined from end to end. Then each
    box that it passes through cuts or marks the edges there.
    """
    across = 1 - axis
    line_end = 0
    while line_end < len(order):
        line_start = line_end
        line = xy[order[line_start], across]
        line_end += 1
        while line_end < len(order) and xy[order[line_end], across] == line:
            edges.next_node[order[line_end - 1]] = order[line_end]
            line_end += 1
        # A lone node has no edge. The pass along X still has to find the cell around it.
        if line_end - line_start == 1 and axis != X:
            continue
        for box in range(boxes.shape[1]):
            if not ((boxes[across, box] < line) & (line < boxes[across + FAR_SIDE, box])):
                continue
            low = boxes[axis, box]
            high = boxes[axis + FAR_SIDE, box]
            for place in range(_last_at_or_before(xy, order, axis, line_start, line_end, low), line_end):
                node = order[place]
                if xy[node, axis] >= high:
                    break
                is_cell = box < cell_count
                if is_cell and xy[node, axis] > low:
                    edges.cell_around[node] = box
                if is_cell and edges.cells_crossed[node, FIRST_CELL] == NONE:
                    edges.cells_crossed[node, FIRST_CELL] = box
                elif is_cell and edges.cells_crossed[node, SECOND_CELL] == NONE:
                    edges.cells_crossed[node, SECOND_CELL] = box
                else:
                    # The edge meets a block, or a third cell, and no path may use three cells.
                    edges.next_node[node] = NONE


@inner_kernel
def _last_at_or_before(xy: Floats, order: Ints, axis: int, start: int, end: int, position: float) -> int:
    """Bisect `order[start:end]` for the last node at or before a position. Return `start` if there is none."""
    while end - start > 1:
        middle = (start + end) // 2
        if xy[order[middle], axis] <= position:
            start = middle
        else:
            end = middle
    return start


@kernel
def label_components(first: Ints, second: Ints, parent: Ints) -> None:
    """Label each node with the least node of its connected component, by union-find with path halving.

    The edges join `first[k]` and `second[k]`. `parent` starts as each node's own number and ends as its label.
    A node's parent is never greater than the node, so one pass in rising order flattens every tree.
    """
    for edge in range(len(first)):
        root = _find_root(parent, first[edge])
        other_root = _find_root(parent, second[edge])
        parent[max(root, other_root)] = min(root, other_root)
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]


@inner_kernel
def _find_root(parent: Ints, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
