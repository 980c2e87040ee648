"""Measure violations: how deep two nodes overlap, and by what distance a clause is missed."""

import math

from solvers.compiling.jit import inner_kernel
from solvers.engines.routed.kernels.arrays import (
    APART,
    BARRIER,
    BODY,
    DROPOFF,
    EPSILON,
    FOOTPRINT,
    FOOTPRINTS_MEET,
    HIGH_EDGE,
    HUGE,
    INSIDE,
    LOW_EDGE,
    OTHER_STAND_COVERED,
    OWN_STAND_COVERED,
    PICKUP,
    WALL,
    Rules,
)
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats


@inner_kernel
def overlap_depth(geometry: Floats, node: int, other: int, tests: int) -> float:
    """The sum of the depths by which two nodes overlap, in the ways that the bits of `tests` name."""
    depth = 0.0
    if tests & FOOTPRINTS_MEET:
        depth += _footprint_depth(geometry, node, other)
    if tests & OWN_STAND_COVERED:
        depth += _stand_depth(geometry, node, other)
    if tests & OTHER_STAND_COVERED:
        depth += _stand_depth(geometry, other, node)
    return depth


@inner_kernel
def _footprint_depth(geometry: Floats, node: int, other: int) -> float:
    """The shortest step along an axis that parts two footprints, or 0 if they do not overlap."""
    leftwards = geometry[node, FOOTPRINT + RIGHT] - geometry[other, FOOTPRINT + LEFT]
    rightwards = geometry[other, FOOTPRINT + RIGHT] - geometry[node, FOOTPRINT + LEFT]
    downwards = geometry[node, FOOTPRINT + TOP] - geometry[other, FOOTPRINT + BOTTOM]
    upwards = geometry[other, FOOTPRINT + TOP] - geometry[node, FOOTPRINT + BOTTOM]
    depth = min(leftwards, rightwards, downwards, upwards)
    return float(depth) if depth > EPSILON else 0.0


@inner_kernel
def _stand_depth(geometry: Floats, node: int, other: int) -> float:
    """How far the deeper of a node's two stands lies inside the other's barrier, or 0 if both are outside."""
    depth = 0.0
    for stand in (PICKUP, DROPOFF):
        x = geometry[node, stand + X]
        y = geometry[node, stand + Y]
        along_x = min(x - geometry[other, BARRIER + LEFT], geometry[other, BARRIER + RIGHT] - x)
        along_y = min(y - geometry[other, BARRIER + BOTTOM], geometry[other, BARRIER + TOP] - y)
        depth = max(depth, min(along_x, along_y))
    return depth if depth > EPSILON else 0.0


@inner_kernel
def clause_shortfall(rules: Rules, floor: tuple[float, float], geometry: Floats, number: int) -> float:
    """The distance by which a clause is missed, or 0 if it holds.

    APART must hold for each of the clause's other nodes, so their shortfalls add up. For the other kinds one is enough,
    so the nearest counts. The others of WALL are the obstacles that count as walls, besides the floor's edges.
    """
    clause = rules.clauses[number]
    node = clause.node
    nearest = HUGE
    if clause.kind == WALL:
        along_x = min(geometry[node, BODY + LEFT], floor[X] - geometry[node, BODY + RIGHT])
        along_y = min(geometry[node, BODY + BOTTOM], floor[Y] - geometry[node, BODY + TOP])
        nearest = min(along_x, along_y)
    too_close = 0.0
    for entry in range(clause.others.start, clause.others.stop):
        other = rules.others[entry]
        if clause.kind == INSIDE:
            distance = _protrusion(geometry, node, other, X) + _protrusion(geometry, node, other, Y)
        else:
            dx = body_gap(geometry, node, other, X)
            dy = body_gap(geometry, node, other, Y)
            distance = math.sqrt(dx * dx + dy * dy)
        nearest = min(nearest, distance)
        too_close += max(0.0, clause.distance - distance)
    shortfall = too_close if clause.kind == APART else nearest - clause.distance
    return float(shortfall) if shortfall > EPSILON else 0.0


@inner_kernel
def body_gap(geometry: Floats, node: int, other: int, axis: int) -> float:
    """The gap between two bodies along one axis, or 0 if their extents on that axis overlap."""
    other_is_higher = geometry[other, BODY + LOW_EDGE + axis] - geometry[node, BODY + HIGH_EDGE + axis]
    other_is_lower = geometry[node, BODY + LOW_EDGE + axis] - geometry[other, BODY + HIGH_EDGE + axis]
    return float(max(0.0, other_is_higher, other_is_lower))


@inner_kernel
def _protrusion(geometry: Floats, node: int, other: int, axis: int) -> float:
    """How far a node's body sticks out of the other's along one axis."""
    at_low_edge = geometry[other, BODY + LOW_EDGE + axis] - geometry[node, BODY + LOW_EDGE + axis]
    at_high_edge = geometry[node, BODY + HIGH_EDGE + axis] - geometry[other, BODY + HIGH_EDGE + axis]
    return float(max(0.0, at_low_edge, at_high_edge))
