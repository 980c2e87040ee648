"""Axis-parallel rectangles in floor coordinates, where y points up."""

import math
from collections.abc import Iterable
from typing import NamedTuple

Point = tuple[float, float]


class Rect(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, rects: Iterable["Rect"]) -> "Rect":
        lefts, bottoms, rights, tops = zip(*rects, strict=True)
        return cls(min(lefts), min(bottoms), max(rights), max(tops))

    @classmethod
    def between(cls, a: Point, b: Point) -> "Rect":
        return cls(min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1]))

    @property
    def length(self) -> float:
        return self.right - self.left

    @property
    def width(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def grown(self, margin: float) -> "Rect":
        return Rect(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)

    def moved(self, dx: float, dy: float) -> "Rect":
        return Rect(self.left + dx, self.bottom + dy, self.right + dx, self.top + dy)

    def holds(self, point: Point) -> bool:
        return self.left <= point[0] <= self.right and self.bottom <= point[1] <= self.top

    def overhang(self, room: "Rect") -> float:
        """How far this sticks out of a room at the worst. Not positive if it is inside."""
        return max(room.left - self.left, room.bottom - self.bottom, self.right - room.right, self.top - room.top)

    def overlaps(self, other: "Rect", tolerance: float) -> bool:
        shared = self.shared(other)
        return shared.length > tolerance and shared.width > tolerance

    def shared(self, other: "Rect") -> "Rect":
        """The common part, whose length or width is negative if there is none."""
        return Rect(
            max(self.left, other.left),
            max(self.bottom, other.bottom),
            min(self.right, other.right),
            min(self.top, other.top),
        )


def tidy(value: float) -> float:
    """Drop the noise of binary arithmetic, far below the tolerance, so that files read 0.3."""
    return round(value, 9) + 0.0


def round_step(at_least: float) -> float:
    """The smallest of …, 0.5, 1, 2, 5, 10, … that is not below the given length."""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= at_least * (1 - 1e-9))
