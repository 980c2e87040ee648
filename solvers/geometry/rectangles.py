"""Arrays of rectangles. The last axis of such an array holds the left, bottom, right and top edges."""

import numpy as np

from solvers.problem import Bools, Floats, Ints

X = 0
Y = 1

LEFT = 0
BOTTOM = 1
RIGHT = 2
TOP = 3

LOW = slice(LEFT, RIGHT)
"""The lower left corner, as x and y."""
HIGH = slice(RIGHT, None)
"""The upper right corner, as x and y."""

OUTWARDS = np.array([-1.0, -1.0, 1.0, 1.0])
"""The direction in which each edge moves when a rectangle grows."""


def from_centres(centres: Floats, halves: Floats) -> Floats:
    return np.concatenate([centres - halves, centres + halves], axis=-1)


def from_size(size: tuple[float, float]) -> Floats:
    """The rectangle of this size whose lower left corner is the origin, as the floor's is."""
    return np.array([0.0, 0.0, *size])


def centres_of(rectangles: Floats) -> Floats:
    return (rectangles[..., LOW] + rectangles[..., HIGH]) / 2


def sizes_of(rectangles: Floats) -> Floats:
    """The extents along x and y. One is negative for the intersection of rectangles that do not meet."""
    return rectangles[..., HIGH] - rectangles[..., LOW]


def turned_sides(pairs: Floats, turns: Ints) -> Floats:
    """Swap each pair of sides that makes an odd number of quarter turns. The same call turns them back."""
    return np.where(turns[:, None] % 2 == 1, pairs[:, ::-1], pairs)


def grown(rectangles: Floats, margin: Floats | float) -> Floats:
    """The rectangles with each edge moved outwards, by one margin or by a margin for each edge."""
    return np.asarray(rectangles + OUTWARDS * margin)


def intersection(some: Floats, others: Floats) -> Floats:
    low = np.maximum(some[..., LOW], others[..., LOW])
    high = np.minimum(some[..., HIGH], others[..., HIGH])
    return np.concatenate([low, high], axis=-1)


def bounding_box(rectangles: Floats) -> Floats:
    """The smallest rectangle round these. Rows of NaN are ignored, and the result is NaN if there are no others."""
    return np.append(np.fmin.reduce(rectangles[:, LOW]), np.fmax.reduce(rectangles[:, HIGH]))


def overlapping(rectangle: Floats, others: Floats, tolerance: Floats | float = 0.0) -> Bools:
    """Which of the others share more than the tolerance with the rectangle, along both axes."""
    return np.asarray(np.all(sizes_of(intersection(rectangle, others)) > tolerance, axis=-1))


def overhang(rectangles: Floats, room: Floats) -> Floats:
    """How far each edge lies beyond the same edge of the room. It is negative for an edge that is inside."""
    return np.asarray(OUTWARDS * (rectangles - room))
