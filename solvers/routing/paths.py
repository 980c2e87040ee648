"""The paths of many legs, stored as polylines in one array."""

from typing import NamedTuple

import numpy as np

from solvers.problem import Bools, Floats, Ints


class Paths(NamedTuple):
    """One path for each of some legs. A leg is a trip from one stand to another."""

    lengths: Floats
    """(legs,): the length of each path. It is infinite for a leg that has no path."""
    points: Floats
    """(points, 2): the ends and bends of all paths, one path after the other."""
    starts: Ints
    """(legs + 1,): leg k owns `points[starts[k] : starts[k + 1]]`. A leg without a path owns none."""

    def of(self, leg: int) -> Floats:
        """Return the points of one leg's path, from its source to its target."""
        return self.points[self.starts[leg] : self.starts[leg + 1]]

    def select(self, legs: Ints) -> "Paths":
        """Return the paths of these legs, in this order."""
        counts = np.diff(self.starts)[legs]
        starts = np.append(0, counts.cumsum())
        shift = np.repeat(self.starts[legs] - starts[:-1], counts)
        rows = np.arange(starts[-1]) + shift
        return Paths(self.lengths[legs], self.points[rows], starts)

    def scatter(self, present: Bools) -> "Paths":
        """Return a longer list of legs. These paths go where `present` is true, and the other legs have no path."""
        lengths = np.full(len(present), np.inf)
        lengths[present] = self.lengths
        counts = np.zeros(len(present), np.int64)
        counts[present] = np.diff(self.starts)
        return Paths(lengths, self.points, np.append(0, counts.cumsum()))

    def segments(self) -> tuple[Floats, Ints]:
        """Return each straight segment as a row of x, y, next x and next y, and the leg that each belongs to."""
        leg_of_point = np.repeat(np.arange(len(self.lengths)), np.diff(self.starts))
        same_leg = leg_of_point[:-1] == leg_of_point[1:]
        point_pairs = np.hstack([self.points[:-1], self.points[1:]])
        return point_pairs[same_leg], leg_of_point[:-1][same_leg]
