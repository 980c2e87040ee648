"""The energy of a layout of soft blocks, and its gradient.

A soft block may overlap others, at a penalty. The energy is the cost of the links plus the energy of a spring for each
violation: an overlap with a block or an obstacle, an edge beyond the floor, or a shape beyond its bounds. The
softness scales all springs: the lower it is, the stiffer they are, and the nearer a minimum is to a valid layout.

The variables are an array of shape (3, blocks), with the rows X, Y and STRETCH. X and Y are the block's centre. Its
stretch is half of its body's length less its width. With mean side = √(stretch² + area), the length is the mean side
plus the stretch and the width is the mean side less the stretch. So any values give every block exactly its area.
"""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.engines.blocks.kernels.arrays import (
    AREA,
    CLEARANCE_X,
    CLEARANCE_Y,
    EDGES,
    MIN_X,
    MIN_Y,
    NON_NEGATIVE,
    TURNABLE,
    BlockArrays,
)
from solvers.geometry.rectangles import RIGHT, X, Y
from solvers.problem import EUCLIDEAN, RECTILINEAR, Floats

STRETCH = 2
"""The row of the variables after X and Y."""
VARIABLE_ROWS = 3

HUGE = 1e30
"""Stands for infinity, which kernels with fast math must not meet."""
_COINCIDENT = 1e-12
"""Is added to a squared distance, so that the gradient exists where two centres coincide."""
_ALONG_WALL = 1e-9
"""An obstacle's edge that is this near to an edge of the floor lies along it."""


class SoftBlocks(NamedTuple):
    """The blocks as the energy sees them. All but `compliance` and the anchors is rewritten by each evaluation."""

    compliance: Floats
    """(blocks,) How far each block yields to a force. Two blocks that overlap act as springs in series."""
    centres: Floats
    """(2, points) The blocks' centres and then the anchors, by axis."""
    halves: Floats
    """(2, blocks) Half of each footprint's extent, by axis."""
    compression: Floats
    """(2, blocks) The forces that squeeze each block, by axis: the derivatives of the energy by `halves`."""
    depths: Floats
    """(blocks,) How deeply one block overlaps each of the others."""


@inner_kernel
def evaluate(
    arrays: BlockArrays, soft: SoftBlocks, variables: Floats, softness: float, gradient: Floats
) -> tuple[float, float]:
    """Write the gradient. Return the energy, and an estimate of the links' cost once nothing overlaps.

    Undoing an overlap against a steady force costs twice the energy of its spring, which gives the estimate.
    """
    shapes = arrays.shapes
    for block in range(len(shapes)):
        stretch = variables[STRETCH, block]
        mean_side = math.sqrt(stretch * stretch + shapes[block, AREA])
        soft.halves[X, block] = (mean_side + stretch + shapes[block, CLEARANCE_X]) / 2
        soft.halves[Y, block] = (mean_side - stretch + shapes[block, CLEARANCE_Y]) / 2
        for axis in range(2):
            soft.centres[axis, block] = variables[axis, block]
            soft.compression[axis, block] = 0.0
            gradient[axis, block] = 0.0

    smooth_cost, cost = _link_energy(arrays, soft.centres, softness, gradient)
    springs = 0.0
    for block in range(len(shapes)):
        stiffness = 1 / (softness * soft.compliance[block])
        springs += _overlap_energy(soft, block, softness, gradient)
        springs += _wall_energy(arrays.floor, soft, block, stiffness, gradient)
        springs += _obstacle_energy(arrays.floor, arrays.obstacles, soft, block, stiffness, gradient)
    for block in range(len(shapes)):  # only now is the compression complete
        springs += _shape_energy(shapes, soft, block, variables[STRETCH, block], softness, gradient)
    return smooth_cost + springs, cost + 2 * springs


@inner_kernel
def _link_energy(arrays: BlockArrays, centres: Floats, smoothing: float, gradient: Floats) -> tuple[float, float]:
    """The cost of the links, smoothed and exact. The gradient gains that of the smoothed cost.

    A rectilinear distance has kinks, at which L-BFGS would stall. The Huber function rounds them off over `smoothing`.
    """
    blocks = len(arrays.shapes)
    smooth_cost = 0.0
    cost = 0.0
    sharpness = 1 / smoothing
    for link in range(len(arrays.weight)):
        a = arrays.ends[link, 0] & NON_NEGATIVE
        b = arrays.ends[link, 1] & NON_NEGATIVE
        weight = arrays.weight[link]
        dx = centres[X, a] - centres[X, b]
        dy = centres[Y, a] - centres[Y, b]
        if arrays.distance == RECTILINEAR:
            slope_x = min(1.0, max(-1.0, dx * sharpness))
            slope_y = min(1.0, max(-1.0, dy * sharpness))
            exact = abs(dx) + abs(dy)
            smooth = slope_x * dx + slope_y * dy - (slope_x * slope_x + slope_y * slope_y) * smoothing / 2
        elif arrays.distance == EUCLIDEAN:
            exact = smooth = math.sqrt(dx * dx + dy * dy + _COINCIDENT)
            slope_x = dx / smooth
            slope_y = dy / smooth
        else:
            exact = smooth = dx * dx + dy * dy
            slope_x = 2 * dx
            slope_y = 2 * dy
        smooth_cost += weight * smooth
        cost += weight * exact
        if a < blocks:
            gradient[X, a] += weight * slope_x
            gradient[Y, a] += weight * slope_y
        if b < blocks:
            gradient[X, b] -= weight * slope_x
            gradient[Y, b] -= weight * slope_y
    return smooth_cost, cost


@inner_kernel
def _overlap_energy(soft: SoftBlocks, block: int, softness: float, gradient: Floats) -> float:
    """The energy of the block's overlaps with the blocks before it. Each is a spring along its shallower axis."""
    centres = soft.centres
    halves = soft.halves
    depths = soft.depths
    x = centres[X, block]
    y = centres[Y, block]
    half_x = halves[X, block]
    half_y = halves[Y, block]
    # Few pairs overlap. A first loop without branches finds them with vector instructions.
    for other in range(block):
        depth_x = half_x + halves[X, other] - abs(x - centres[X, other])
        depth_y = half_y + halves[Y, other] - abs(y - centres[Y, other])
        depths[other] = min(depth_x, depth_y)
    energy = 0.0
    for other in range(block):
        if depths[other] > 0:
            depth_x = half_x + halves[X, other] - abs(x - centres[X, other])
            depth_y = half_y + halves[Y, other] - abs(y - centres[Y, other])
            axis = Y if depth_x > depth_y else X
            force = 2 * depths[other] / (softness * (soft.compliance[block] + soft.compliance[other]))
            energy += force * depths[other] / 2
            push = force if centres[axis, block] > centres[axis, other] else -force
            gradient[axis, block] -= push
            gradient[axis, other] += push
            soft.compression[axis, block] += force
            soft.compression[axis, other] += force
    return energy


@inner_kernel
def _wall_energy(floor: tuple[float, float], soft: SoftBlocks, block: int, stiffness: float, gradient: Floats) -> float:
    """The energy of the springs that push the block back on to the floor."""
    energy = 0.0
    for axis in range(2):
        below = max(0.0, soft.halves[axis, block] - soft.centres[axis, block])
        beyond = max(0.0, soft.halves[axis, block] + soft.centres[axis, block] - floor[axis])
        energy += stiffness * (below * below + beyond * beyond)
        gradient[axis, block] += 2 * stiffness * (beyond - below)
        soft.compression[axis, block] += 2 * stiffness * (beyond + below)
    return energy


@inner_kernel
def _obstacle_energy(
    floor: tuple[float, float], obstacles: Floats, soft: SoftBlocks, block: int, stiffness: float, gradient: Floats
) -> float:
    """The energy of the springs that push the block out of each obstacle, through the nearest edge.

    An edge that lies along a wall is no way out.
    """
    energy = 0.0
    for obstacle in range(len(obstacles)):
        least_depth = HUGE
        exit_axis = X
        exit_inward = 1.0
        for edge in range(EDGES):
            axis = edge % 2
            inward = 1.0 if edge < RIGHT else -1.0
            position = obstacles[obstacle, edge]
            depth = inward * (soft.centres[axis, block] - position) + soft.halves[axis, block]
            if depth < least_depth and (depth <= 0 or _ALONG_WALL < position < floor[axis] - _ALONG_WALL):
                least_depth = depth
                exit_axis = axis
                exit_inward = inward
        if 0 < least_depth < HUGE:
            energy += stiffness * least_depth * least_depth
            gradient[exit_axis, block] += 2 * stiffness * least_depth * exit_inward
            soft.compression[exit_axis, block] += 2 * stiffness * least_depth
    return energy


@inner_kernel
def _shape_energy(
    shapes: Floats, soft: SoftBlocks, block: int, stretch: float, softness: float, gradient: Floats
) -> float:
    """The energy of the spring that keeps the block's stretch within its bounds.

    This also writes the gradient by the stretch, which the chain rule gives from the block's compression.
    """
    area = shapes[block, AREA]
    min_x = shapes[block, MIN_X]
    min_y = shapes[block, MIN_Y]
    least_stretch = (min_x - area / min_x) / 2
    greatest_stretch = (area / min_y - min_y) / 2
    allowed = min(greatest_stretch, max(least_stretch, stretch))
    if shapes[block, TURNABLE] and stretch * allowed < 0:  # the turned block has the nearer shape
        allowed = -allowed
    excess = stretch - allowed
    stiffness = 1 / (softness * soft.compliance[block])

    mean_clearance = (shapes[block, CLEARANCE_X] + shapes[block, CLEARANCE_Y]) / 2
    mean_side = soft.halves[X, block] + soft.halves[Y, block] - mean_clearance
    side_slope = stretch / mean_side  # the derivative of the mean side by the stretch
    squeeze = (soft.compression[X, block] * (side_slope + 1) + soft.compression[Y, block] * (side_slope - 1)) / 2
    gradient[STRETCH, block] = squeeze + 2 * stiffness * excess
    return float(stiffness * excess * excess)
