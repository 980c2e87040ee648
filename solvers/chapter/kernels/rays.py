"""The outer loop of the radial heuristic, which puts each item on its own ray from the room's centre (E23)."""

import math

import numpy as np

from solvers.chapter.kernels.separate import separate
from solvers.compiling.jit import kernel
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Bools, Floats, Ints
from solvers.start.kernels.room import Room

_MOST_PUSHES = 200
"""The limit on the repair after each item. It is higher than a swap's, since giving up loses the whole attempt."""


@kernel
def place_on_rays(
    room: Room, xy: Floats, half: Floats, order: Ints, first: int, last: int, unchecked: Bools, rng: np.random.Generator
) -> bool:
    """Place the items order[first:last], and return False if one cannot be placed.

    The k-th of M items goes to a random point of the ray at k × 360° / M. Overlaps are repaired after each, so the
    items that are placed so far are always valid. `unchecked` is scratch space for that, and starts as all False.
    """
    for position in range(first, last):
        i = order[position]
        placed = position + 1
        angle = 2 * math.pi * placed / len(order)
        xy[i, X], xy[i, Y] = point_on_ray(room.bounds, half, i, angle, rng.random())
        unchecked[i] = True
        if not separate(room, xy, half, order[:placed], unchecked, _MOST_PUSHES):
            return False
    return True


@kernel
def point_on_ray(bounds: Floats, half: Floats, i: int, angle: float, share: float) -> tuple[float, float]:
    """Return a centre for item i on a ray from the room's centre.

    At a share of 0 it is the room's centre. At 1 it falls short of the wall by the item's diagonal.
    """
    cos = math.cos(angle)
    sin = math.sin(angle)
    half_length = (bounds[RIGHT] - bounds[LEFT]) / 2
    half_width = (bounds[TOP] - bounds[BOTTOM]) / 2
    to_wall = 1 / max(abs(cos) / half_length, abs(sin) / half_width)
    diagonal = 2 * math.hypot(half[i, X], half[i, Y])
    radius = share * max(0.0, to_wall - diagonal)
    return bounds[LEFT] + half_length + radius * cos, bounds[BOTTOM] + half_width + radius * sin
