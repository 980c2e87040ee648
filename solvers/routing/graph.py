"""A sparse graph that holds a shortest path between any two stands, after Clarkson, Kapoor and Vaidya (1987).

A shortest path needs to turn back only at corners, and from one corner to the next it can cross an empty rectangle.
So the graph only has to connect the opposite corners of every empty rectangle without a detour. To do that, a vertical
*cut line* through the median splits the points, and every point that sees the line gets a node on it, at its own
height. Each half is then split in the same way. Finally each node is joined to the next one to its right and above it.
For n points that makes n log n nodes, where a grid through all points has n².
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from solvers.geometry.rectangles import BOTTOM, HIGH, LEFT, LOW, RIGHT, TOP, X, Y
from solvers.problem import TOLERANCE, Floats, Ints
from solvers.routing.hall import Hall
from solvers.routing.kernels.arrays import BACKWARDS, DIRECTIONS, FIRST_CELL, NONE, SECOND_CELL, Graph
from solvers.routing.kernels.building import AxisEdges, find_horizontal_sight, join_nodes

_SHRINK = np.array([1, 1, -1, -1]) * TOLERANCE
"""Boxes are shrunk by the tolerance, so that a cart passes through a gap that it fits exactly."""
_DIGITS = 8
"""Points are rounded to this many decimals, so that edges which differ only by rounding lie on one line."""

_Keys = NDArray[np.complex128]
"""Points as complex numbers. These sort by x and then by y, and far quicker than rows do."""


class Edges(NamedTuple):
    """A list of edges. Each array has shape (edges,)."""

    first: Ints
    """The node at the edge's left or lower end."""
    second: Ints
    """The node at its other end."""
    cell: Ints
    """The cell that it crosses, or NONE."""


class RoutingGraph:
    """The graph of one hall, and where the hall's stands and cells are in it."""

    def __init__(self, hall: Hall) -> None:
        self._cell_count = len(hall.cells)
        self.boxes: Floats = np.ascontiguousarray((np.vstack([hall.cells, hall.barred]) + _SHRINK).T)
        """(4, boxes): the cells and then the barred blocks, as the kernels take them."""
        self._block_boxes = np.ascontiguousarray(self.boxes[:, self._cell_count :])

        bounds = hall.bounds
        stands = hall.stands.reshape(-1, 2)
        on_floor = np.all((stands >= bounds[LOW] - TOLERANCE) & (stands <= bounds[HIGH] + TOLERANCE), axis=1)
        stand_keys = _keys_within(bounds, stands)
        cart_fits_floor = min(hall.floor) >= hall.passage - TOLERANCE
        if cart_fits_floor:
            node_keys = self._place_nodes(np.append(stand_keys[on_floor], _keys_within(bounds, _corners(hall))))
        else:
            node_keys = np.empty(0, np.complex128)

        nearest = np.searchsorted(node_keys, stand_keys)
        has_node = on_floor & (np.append(node_keys, np.inf)[nearest] == stand_keys)
        self.stand_nodes: Ints = np.where(has_node, nearest, NONE).reshape(-1, 2)
        """(machines, 2): the node of each stand, or NONE if it is off the floor or in a block."""

        self.node_count = len(node_keys)
        self.arrays = Graph(
            xy=_points(node_keys),
            neighbour=np.full((self.node_count, DIRECTIONS), NONE),
            cells_crossed=np.full((self.node_count, DIRECTIONS, 2), NONE),
        )
        """The nodes and edges, as the kernels take them."""
        self.cell_around: Ints = self._join_along(X)
        """(nodes,): the cell that each node is inside, or NONE on the open floor."""
        self._join_along(Y)

    def simple_edges(self) -> Edges:
        """List each edge that crosses at most one cell, once."""
        neighbour = self.arrays.neighbour[:, :BACKWARDS]
        crossed = self.arrays.cells_crossed[:, :BACKWARDS]
        node, direction = np.nonzero((neighbour != NONE) & (crossed[..., SECOND_CELL] == NONE))
        return Edges(node, neighbour[node, direction], crossed[node, direction, FIRST_CELL])

    def _place_nodes(self, candidates: _Keys) -> _Keys:
        """Return the sorted nodes: each candidate outside the blocks, and its projections on its cut lines."""
        points = _points(np.unique(candidates))
        left_limit = np.empty(len(points))
        right_limit = np.empty(len(points))
        find_horizontal_sight(points, self._block_boxes, left_limit, right_limit)
        outside_blocks = left_limit <= points[:, X]
        points = points[outside_blocks]

        # Numbered from 1 in rising x, the vertical lines through the points form a binary search tree, in which a
        # line's height is the count of trailing zero bits in its number. A point's cut lines are its own line and
        # that line's ancestors. The arrays below have a row for each point and a column for each height.
        line_x, line_of_point = np.unique(points[:, X], return_inverse=True)
        own_line = line_of_point[:, None] + 1
        height_bit = 2 ** np.arange(len(line_x).bit_length())
        lower_bits = own_line % (2 * height_bit)
        cut_line = own_line - lower_bits + height_bit
        exists = (lower_bits > 0) & (cut_line <= len(line_x))
        cut_x = line_x[np.minimum(cut_line, len(line_x)) - 1]
        visible = (left_limit[outside_blocks, None] <= cut_x) & (cut_x <= right_limit[outside_blocks, None])
        projections = cut_x + 1j * points[:, Y, None]
        return np.unique(projections[exists & visible])

    def _join_along(self, axis: int) -> Ints:
        """Add the edges along one axis, in both directions. Return the cell that each node was found to be inside."""
        graph = self.arrays
        count = self.node_count
        # The nodes are sorted by x and then by y, which is already the order for the vertical lines.
        node_order = np.argsort(graph.xy[:, Y], kind="stable") if axis == X else np.arange(count)
        cell_order = np.argsort(self.boxes[axis, : self._cell_count])
        boxes = np.ascontiguousarray(np.hstack([self.boxes[:, cell_order], self._block_boxes]))
        edges = AxisEdges(np.full(count, NONE), np.full((count, 2), NONE), np.full(count, NONE))
        join_nodes(graph.xy, node_order, axis, boxes, self._cell_count, edges)

        cell_of_box = np.append(cell_order, NONE)  # the index NONE picks the last entry
        lower = np.flatnonzero(edges.next_node != NONE)
        upper = edges.next_node[lower]
        crossed = cell_of_box[edges.cells_crossed[lower]]
        crosses_two = crossed[:, SECOND_CELL, None] != NONE
        graph.neighbour[lower, axis] = upper
        graph.cells_crossed[lower, axis] = crossed
        graph.neighbour[upper, axis + BACKWARDS] = lower
        graph.cells_crossed[upper, axis + BACKWARDS] = np.where(crosses_two, crossed[:, ::-1], crossed)
        return np.asarray(cell_of_box[edges.cell_around])


def _keys_within(bounds: Floats, points: Floats) -> _Keys:
    """Move points into a rectangle, round them, and return them as keys."""
    rounded = np.clip(points, bounds[LOW], bounds[HIGH]).round(_DIGITS)
    return np.asarray(rounded[:, X] + 1j * rounded[:, Y])


def _points(keys: _Keys) -> Floats:
    return np.column_stack([keys.real, keys.imag])


def _corners(hall: Hall) -> Floats:
    """Return the corners of all rectangles, and the points where a block or a cell cuts a cell's or an aisle's edge.

    The latter ensure that every part of the open floor which touches a cell or an aisle has a node there.
    """
    regions = np.vstack([hall.cells, hall.aisles])
    solids = np.vstack([hall.barred, hall.cells])
    region, solid = shapely.STRtree(np.asarray(shapely.box(*solids.T))).query(shapely.box(*regions.T))
    shared_low = np.maximum(regions[region, LOW], solids[solid, LOW])
    shared_high = np.minimum(regions[region, HIGH], solids[solid, HIGH])
    rectangles = np.vstack([solids, hall.aisles, np.hstack([shared_low, shared_high])])
    return rectangles[:, [LEFT, BOTTOM, RIGHT, BOTTOM, RIGHT, TOP, LEFT, TOP]].reshape(-1, 2)
