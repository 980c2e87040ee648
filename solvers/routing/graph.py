"""A sparse graph that holds a shortest way between any two stands.

A shortest way need turn back only at corners, and can go from corner to corner through empty rectangles. So it is
enough to join the two ends of every empty rectangle. After Clarkson, Kapoor and Vaidya (1987), the points are halved
again and again by upright lines, and each is joined to those that it sees. That takes n log n nodes, and a grid n².
"""

import numpy as np
import shapely

from solvers.problem import TOLERANCE, Floats, Ints
from solvers.routing.hall import Hall
from solvers.routing.kernels.building import NONE, join, label_pieces, sight
from solvers.routing.kernels.searching import Streets

_SHRINK = np.array([1, 1, -1, -1]) * TOLERANCE
_DIGITS = 8  # edges that differ only by rounding are one line


class StreetMap:
    def __init__(self, hall: Hall, marks: Floats) -> None:
        """`marks` are the points at which ways begin and end."""
        self.boxes = np.ascontiguousarray((np.vstack([hall.cells, hall.barred]) + _SHRINK).T)
        self._cells = len(hall.cells)
        bounds = hall.bounds
        on_floor = np.all((marks >= bounds[:2] - TOLERANCE) & (marks <= bounds[2:] + TOLERANCE), axis=1)
        marks, corners = (np.clip(points, bounds[:2], bounds[2:]).round(_DIGITS) for points in (marks, _corners(hall)))
        keys = self._nodes(np.vstack([marks[on_floor], corners]) if min(hall.floor) >= hall.passage - TOLERANCE else [])
        wanted = _keys(marks)
        places = np.searchsorted(keys, wanted)
        self.node_of: Ints = np.where(on_floor & (np.append(keys, np.inf)[places] == wanted), places, NONE)
        """Each mark's node, or NONE where the cart cannot stand."""
        self.within: Ints = np.full(len(keys), NONE)
        """The cell that each node is inside, or NONE on the open floor."""
        self.streets = self._joined(np.column_stack([keys.real, keys.imag]))

    def steps(self) -> tuple[Ints, Ints, Ints]:
        """Each step that passes at most one cell, once: its two nodes, and that cell or NONE."""
        onward = self.streets.onward[:, :2]
        through = self.streets.through[:, :2]
        node, direction = np.nonzero((onward != NONE) & (through[..., 1] == NONE))
        return node, onward[node, direction], through[node, direction, 0]

    def _nodes(self, candidates: Floats | list[float]) -> np.ndarray:
        keys = np.unique(_keys(np.reshape(candidates, (-1, 2))))
        points = np.column_stack([keys.real, keys.imag])
        spans = np.empty((len(keys), 2))
        sight(points, np.ascontiguousarray(self.boxes[:, self._cells :]), spans)
        free = spans[:, 0] <= points[:, 0]
        points = points[free]
        spans = spans[free]
        lines, rank = np.unique(points[:, 0], return_inverse=True)
        # Numbered from 1, the lines form a binary tree. A point's lines are the ancestors of its own.
        number = rank[:, None] + 1
        level = 2 ** np.arange(len(lines).bit_length())
        cut = number // (2 * level) * (2 * level) + level
        x = lines[np.minimum(cut, len(lines)) - 1]
        seen = (number % (2 * level) > 0) & (cut <= len(lines)) & (spans[:, :1] <= x) & (x <= spans[:, 1:])
        return np.unique((x + 1j * points[:, 1:])[seen])

    def _joined(self, xy: Floats) -> Streets:
        count = len(xy)
        streets = Streets(xy, np.full((count, 4), NONE), np.full((count, 4, 2), NONE))
        for axis, order in enumerate([np.argsort(xy[:, 1], kind="stable"), np.arange(count)]):
            cells = np.argsort(self.boxes[axis, : self._cells])
            boxes = np.ascontiguousarray(np.hstack([self.boxes[:, cells], self.boxes[:, self._cells :]]))
            onward = np.full(count, NONE)
            through = np.full((count, 2), NONE)
            within = np.full(count, NONE)
            join(xy, order, axis, boxes, self._cells, onward, through, within)
            names = np.append(cells, NONE)
            node = np.flatnonzero(onward != NONE)
            if axis == 0:
                self.within = names[within]
            through = names[through[node]]
            streets.onward[node, axis] = onward[node]
            streets.through[node, axis] = through
            streets.onward[onward[node], axis + 2] = node
            streets.through[onward[node], axis + 2] = np.where(through[:, 1:] == NONE, through, through[:, ::-1])
        return streets


def pieces(count: int, first: Ints, second: Ints) -> Ints:
    """For each node, the least node that these pairs connect it to."""
    label = np.arange(count)
    label_pieces(np.ascontiguousarray(first), np.ascontiguousarray(second), label)
    return label


def _keys(points: Floats) -> np.ndarray:
    """Complex numbers sort by x and then by y, and far quicker than rows."""
    return points[:, 0] + 1j * points[:, 1]


def _corners(hall: Hall) -> Floats:
    """Those of all rectangles, and the points where the edge of a cell or an aisle is cut.

    With the latter, every piece of open floor that touches a cell or an aisle has a node there.
    """
    frames = np.vstack([hall.cells, hall.aisles])
    solids = np.vstack([hall.barred, hall.cells])
    frame, solid = shapely.STRtree(np.asarray(shapely.box(*solids.T))).query(shapely.box(*frames.T))
    shared = np.hstack(
        [np.maximum(frames[frame], solids[solid])[:, :2], np.minimum(frames[frame], solids[solid])[:, 2:]]
    )
    return np.vstack([solids, hall.aisles, shared])[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2)
