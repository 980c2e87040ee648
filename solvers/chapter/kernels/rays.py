"""The radial heuristic's outer loop (E23)."""

import math

import numpy as np

from solvers.chapter.kernels.separate import separate
from solvers.compiling.jit import kernel
from solvers.problem import Bools, Floats, Ints
from solvers.start.kernels.room import Room

_PUSHES = 200  # more than a swap gets, as giving up loses the whole draw


@kernel
def point_on_ray(bounds: Floats, half: Floats, i: int, angle: float, share: float) -> tuple[float, float]:
    """The point at this share of (the ray's length to the wall − the item's diagonal), from the room's centre."""
    cos = math.cos(angle)
    sin = math.sin(angle)
    half_length = (bounds[2] - bounds[0]) / 2
    half_width = (bounds[3] - bounds[1]) / 2
    to_wall = 1 / max(abs(cos) / half_length, abs(sin) / half_width)
    reach = share * max(0.0, to_wall - 2 * math.hypot(half[i, 0], half[i, 1]))
    return bounds[0] + half_length + reach * cos, bounds[1] + half_width + reach * sin


@kernel
def place_on_rays(
    room: Room, xy: Floats, half: Floats, order: Ints, first: int, last: int, unchecked: Bools, rng: np.random.Generator
) -> bool:
    """Place the items order[first:last], each on its ray, and repair after each. False if a repair fails."""
    for k in range(first, last):
        i = order[k]
        xy[i, 0], xy[i, 1] = point_on_ray(room.bounds, half, i, 2 * math.pi * (k + 1) / len(order), rng.random())
        unchecked[i] = True
        if not separate(room, xy, half, order[: k + 1], unchecked, _PUSHES):
            return False
    return True
