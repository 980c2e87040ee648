"""Each node's rectangles and points in each of its turns, as offsets from the centre of its footprint."""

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
from solvers.problem import Floats, Problem

POSE_XY = slice(0, 2)
"""The columns of a pose that hold the centre of the footprint."""
POSE_TURN = 2
"""The column of a pose that holds its quarter turns, anticlockwise from facing down."""
POSE_HALF_SIDES = slice(3, 5)
"""The columns of a pose that hold half the footprint's length and width, before it turns."""

GROW = np.array([-1.0, -1.0, 1.0, 1.0])
_RECTANGLES = (FOOTPRINT, BARRIER, BOUNDING_BOX, BODY, KEPT_IN_CELL)


def shapes_of(problem: Problem, constraints: Constraints, half: Floats) -> Floats:
    """(nodes, 4 turns, ROW_LENGTH), given the half sides of all footprints before they turn."""
    flat = np.zeros((len(half), ROW_LENGTH))
    items = len(problem.size)
    machines = np.flatnonzero(~problem.is_cell)
    foot = np.hstack([-half, half])
    body = foot.copy()
    body[:items] -= GROW * constraints.clearance
    bar = body + GROW * constraints.passage / 2
    bar[problem.cells] = foot[problem.cells]
    hull = GROW * np.maximum(GROW * foot, GROW * bar)
    for column, rectangles in zip(_RECTANGLES, (foot, bar, hull, body, foot), strict=True):
        flat[:, column : column + 4] = rectangles
    flat[:, BODY_CENTRE : DROPOFF + 2] = np.tile((body[:, :2] + body[:, 2:]) / 2, 3)
    flat[machines, PICKUP : DROPOFF + 2] += constraints.stands[machines].reshape(-1, 4)
    shape = _turned(flat)
    shape[items + np.flatnonzero(constraints.is_aisle), :, BARRIER : BARRIER + 4] = -GROW * HUGE
    return shape


def _turned(flat: Floats) -> Floats:
    shape = np.empty((len(flat), 4, ROW_LENGTH))
    for turn in range(4):
        shape[:, turn, 0::2], shape[:, turn, 1::2] = pose.turn(flat[:, 0::2], flat[:, 1::2], turn)
    for column in _RECTANGLES:
        corners = shape[..., column : column + 4].reshape(-1, 4, 2, 2)
        shape[..., column : column + 4] = np.sort(corners, axis=2).reshape(-1, 4, 4)
    return shape


def _stretch() -> Floats:
    flat = np.zeros((2, 2, ROW_LENGTH))
    for column in _RECTANGLES:
        flat[:, :, column : column + 4] = [[-1, 0, 1, 0], [0, -1, 0, 1]]
    flat[1, 1, [PICKUP + 1, DROPOFF + 1]] = -1
    return _turned(flat.reshape(4, ROW_LENGTH)).reshape(2, 2, 4, ROW_LENGTH)


STRETCH = _stretch()
"""What a shape gains from a unit of half length, and from one of half width: for a cell, and then for a department,
whose stand goes with the middle of its front."""
