"""How far a layout is from valid: the depth of each clash, and the distance by which each rule is missed."""

import math

from solvers.compiling.jit import inner_kernel
from solvers.engines.routed.kernels.arrays import (
    APART,
    BARRIER,
    BODY,
    DROPOFF,
    EPSILON,
    FEET,
    FOOTPRINT,
    HUGE,
    INSIDE,
    PICKUP,
    SERVED,
    SERVING,
    WALL,
    Stage,
)
from solvers.problem import Floats


@inner_kernel
def _sunk(at: Floats, i: int, low: int, high: int, j: int, box: int) -> float:
    """The shortest step that takes a rectangle or a point of one node out of a rectangle of another."""
    along = min(at[i, high] - at[j, box], at[j, box + 2] - at[i, low])
    depth = min(along, min(at[i, high + 1] - at[j, box + 1], at[j, box + 3] - at[i, low + 1]))
    return float(depth) if depth > EPSILON else 0.0


@inner_kernel
def clash(at: Floats, i: int, j: int, how: int) -> float:
    depth = _sunk(at, i, FOOTPRINT, FOOTPRINT + 2, j, FOOTPRINT) if how & FEET else 0.0
    if how & SERVED:
        depth += max(_sunk(at, i, PICKUP, PICKUP, j, BARRIER), _sunk(at, i, DROPOFF, DROPOFF, j, BARRIER))
    if how & SERVING:
        depth += max(_sunk(at, j, PICKUP, PICKUP, i, BARRIER), _sunk(at, j, DROPOFF, DROPOFF, i, BARRIER))
    return depth


@inner_kernel
def breach(stage: Stage, at: Floats, clause: int) -> float:
    kind = stage.clauses[clause, 0]
    i = stage.clauses[clause, 1]
    reach = stage.reach[clause]
    left = at[i, BODY]
    bottom = at[i, BODY + 1]
    right = at[i, BODY + 2]
    top = at[i, BODY + 3]
    least = min(min(left, bottom), min(stage.floor[0] - right, stage.floor[1] - top)) if kind == WALL else HUGE
    missing = 0.0
    for place in range(stage.clauses[clause, 2], stage.clauses[clause, 3]):
        j = stage.listed[place]
        if kind == INSIDE:
            away = max(0.0, at[j, BODY] - left, right - at[j, BODY + 2])
            away += max(0.0, at[j, BODY + 1] - bottom, top - at[j, BODY + 3])
        else:
            dx = max(0.0, at[j, BODY] - right, left - at[j, BODY + 2])
            dy = max(0.0, at[j, BODY + 1] - top, bottom - at[j, BODY + 3])
            away = math.sqrt(dx * dx + dy * dy)
        least = min(least, away)
        missing = missing + max(0.0, reach - away)
    missing = missing if kind == APART else least - reach
    return float(missing) if missing > EPSILON else 0.0
