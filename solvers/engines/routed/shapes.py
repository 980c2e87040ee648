"""The shapes of the nodes: their rectangles and points in each of the four turns.

A *pose* says where a node stands, how it is turned and how large it is. A *shape* is a row of rectangles and points,
as offsets from the centre of the footprint. Adding a pose's centre to the shape for its turn gives the node's
*geometry*, which is the same row in floor coordinates. `kernels/arrays.py` names the columns of such a row.
"""

import numpy as np

from solvers import pose
from solvers.constraints import Constraints
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    BODY,
    BODY_CENTRE,
    BOUNDING_BOX,
    DROPOFF,
    FOOTPRINT,
    HUGE,
    KEPT_IN_CELL,
    PICKUP,
    ROW_LENGTH,
)
from solvers.geometry.rectangles import OUTWARDS, centres_of, sizes_of
from solvers.problem import Floats, Problem

POSE_XY = slice(0, 2)
"""The columns of a pose that hold the centre of the footprint."""
POSE_HALF_SIDES = slice(3, 5)
"""The columns of a pose that hold half the footprint's length and width, before it turns."""


EMPTY = -OUTWARDS * HUGE
"""A rectangle that is inside out, so that it contains no point and overlaps nothing."""


_RECTANGLES = (FOOTPRINT, BARRIER, BOUNDING_BOX, BODY, KEPT_IN_CELL)


def rectangle(rows: Floats, column: int) -> Floats:
    """Return a view of one rectangle, such as FOOTPRINT, in each row of some shapes or geometry."""
    return rows[..., column : column + 4]


def point(rows: Floats, column: int) -> Floats:
    """Return a view of one point, such as PICKUP, in each row of some shapes or geometry."""
    return rows[..., column : column + 2]


def areas(rectangles: Floats) -> Floats:
    return np.asarray(sizes_of(rectangles).prod(axis=-1))


def build_shapes(problem: Problem, constraints: Constraints, half_sides: Floats) -> Floats:
    """Return the shapes of all nodes, as (nodes, 4 turns, ROW_LENGTH), given the half sides of their footprints."""
    item_count = len(problem.size)
    footprint = np.hstack([-half_sides, half_sides])
    body = footprint.copy()
    body[:item_count] -= OUTWARDS * constraints.clearance
    barrier = body + OUTWARDS * constraints.passage / 2
    barrier[problem.cells] = footprint[problem.cells]  # the cart's centre may run along a cell's edge

    unturned = np.zeros((len(half_sides), ROW_LENGTH))
    rectangle(unturned, FOOTPRINT)[:] = footprint
    rectangle(unturned, BARRIER)[:] = barrier
    rectangle(unturned, BOUNDING_BOX)[:] = OUTWARDS * np.maximum(OUTWARDS * footprint, OUTWARDS * barrier)
    rectangle(unturned, BODY)[:] = body
    rectangle(unturned, KEPT_IN_CELL)[:] = footprint
    for column in (BODY_CENTRE, PICKUP, DROPOFF):
        point(unturned, column)[:] = centres_of(body)
    machines = np.flatnonzero(~problem.is_cell)
    for stand, column in enumerate((PICKUP, DROPOFF)):
        point(unturned, column)[machines] += constraints.stands[machines, stand]

    shapes = _in_all_turns(unturned)
    aisles = item_count + np.flatnonzero(constraints.is_aisle)
    rectangle(shapes, BARRIER)[aisles] = EMPTY
    return shapes


def _in_all_turns(unturned: Floats) -> Floats:
    """Turn rows of shape (n, ROW_LENGTH) into (n, 4 turns, ROW_LENGTH). In a row, x and y alternate."""
    shapes = np.empty((len(unturned), 4, ROW_LENGTH))
    for turn in range(4):
        x, y = pose.turn(unturned[:, 0::2], unturned[:, 1::2], turn)
        shapes[:, turn, 0::2] = x
        shapes[:, turn, 1::2] = y
    # After a turn, a rectangle's first corner may no longer be its lower left one.
    for column in _RECTANGLES:
        corners = rectangle(shapes, column).reshape(-1, 4, 2, 2)
        rectangle(shapes, column)[:] = np.sort(corners, axis=2).reshape(-1, 4, 4)
    return shapes


def _build_stretch() -> Floats:
    per_half_length = np.zeros(ROW_LENGTH)
    per_half_width = np.zeros(ROW_LENGTH)
    for column in _RECTANGLES:
        rectangle(per_half_length, column)[:] = (-1, 0, 1, 0)
        rectangle(per_half_width, column)[:] = (0, -1, 0, 1)
    per_half_width_with_front = per_half_width.copy()
    for column in (PICKUP, DROPOFF):
        point(per_half_width_with_front, column)[:] = (0, -1)
    without_front = _in_all_turns(np.array([per_half_length, per_half_width]))
    with_front = _in_all_turns(np.array([per_half_length, per_half_width_with_front]))
    return np.array([without_front, with_front])


STRETCH = _build_stretch()
"""How a shape changes when a half side grows by one unit: (2, 2, 4 turns, ROW_LENGTH).

The first index says whether the node has a front. A resizable machine has one, and its stands move with the middle
of that front. A cell has none. The second index is the side that grows, the length or the width.
"""
