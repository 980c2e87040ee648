"""Rectangles that move with items, and the linear terms that say how two of them stand to each other.

The unknowns of Tidy Up's linear program are the movements of its nodes. The nodes are the items, and one more that
never moves and carries everything fixed, such as the zones and the floor. So a term's constant is its present value.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from solvers.linear.difference_program import Terms
from solvers.problem import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Boxes:
    """Upright rectangles, each of which moves with a node. A point is a box without extent."""

    node: Ints
    """(boxes,)"""
    low: Floats
    """(2, boxes): the left and the bottom edge."""
    high: Floats
    """(2, boxes): the right and the top edge."""

    @classmethod
    def fixed(cls, rectangles: Floats, node: int) -> "Boxes":
        """Boxes from rows of left, bottom, right and top, all on the one node."""
        low, high = np.split(rectangles.T, 2)
        return cls(np.full(len(rectangles), node), low, high)

    @classmethod
    def joined(cls, parts: Sequence["Boxes"]) -> "Boxes":
        node = np.concatenate([part.node for part in parts])
        return cls(node, np.hstack([part.low for part in parts]), np.hstack([part.high for part in parts]))

    def __len__(self) -> int:
        return len(self.node)

    def __getitem__(self, which: Ints | Bools) -> "Boxes":
        return Boxes(self.node[which], self.low[:, which], self.high[:, which])

    @property
    def centre(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def extent(self) -> Floats:
        return self.high - self.low

    @property
    def rectangles(self) -> Floats:
        """(boxes, 4): left, bottom, right, top."""
        return np.vstack([self.low, self.high]).T

    def grown(self, margin: float) -> "Boxes":
        return Boxes(self.node, self.low - margin, self.high + margin)


def find_near(some: Boxes, others: Boxes, distance: float) -> tuple[Ints, Ints]:
    """The rows of each pair of boxes on different nodes whose gap is at most this distance along both axes."""
    tree = shapely.STRtree(_polygons(others))
    rows, other_rows = tree.query(_polygons(some.grown(distance)))
    differ = some.node[rows] != others.node[other_rows]
    return rows[differ], other_rows[differ]


def _polygons(boxes: Boxes) -> NDArray[np.object_]:
    return np.asarray(shapely.box(*boxes.low, *boxes.high))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs of boxes. Their terms come as from `Terms.on_both_axes`, so a flattened (2, pairs) mask selects them."""

    first: Boxes
    second: Boxes

    def __getitem__(self, which: Ints | Bools) -> "Pairs":
        return Pairs(self.first[which], self.second[which])

    @property
    def gaps(self) -> Floats:
        """(2, pairs): the gap along each axis. It is negative where the two overlap along that axis."""
        return np.maximum(self.first.low - self.second.high, self.second.low - self.first.high)

    @property
    def on_widest_gap(self) -> Bools:
        """(2, pairs): true for the one axis along which the gap is widest."""
        return np.asarray(np.arange(2)[:, None] == self.gaps.argmax(axis=0))

    @property
    def smaller_extent(self) -> Floats:
        """(2, pairs)"""
        return np.minimum(self.first.extent, self.second.extent)

    def differences(self, first_coordinates: Floats, second_coordinates: Floats) -> Terms:
        """Terms for a point of the first box minus a point of the second. Both have the shape (2, pairs)."""
        return Terms.on_both_axes(self.first.node, self.second.node, first_coordinates - second_coordinates)

    def intrusions(self, spacing: Floats | float = 0.0) -> Terms:
        """Terms for how far each gap falls short of the spacing, as long as the two boxes keep their order."""
        first_is_lower = self.first.centre <= self.second.centre
        lower = np.where(first_is_lower, self.first.node, self.second.node)
        upper = np.where(first_is_lower, self.second.node, self.first.node)
        axis = np.repeat([0, 1], len(self.first))
        return Terms(lower.ravel(), upper.ravel(), axis, (spacing - self.gaps).ravel())

    def excesses(self, spacing: Floats) -> Terms:
        """Terms for how far each gap exceeds the spacing. There is one for either order of the two boxes."""
        first_above = Terms.on_both_axes(self.first.node, self.second.node, self.first.low - self.second.high - spacing)
        first_below = Terms.on_both_axes(self.second.node, self.first.node, self.second.low - self.first.high - spacing)
        return Terms.joined([first_above, first_below])

    def protrusions(self) -> Terms:
        """Terms for how far the first box sticks out of the second, at each of the four edges."""
        at_low_edges = Terms.on_both_axes(self.second.node, self.first.node, self.second.low - self.first.low)
        return Terms.joined([at_low_edges, self.differences(self.first.high, self.second.high)])
