"""What a solver is given, and what it gives back."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers import pose
from solvers.constraints import Constraints, ShapeBounds

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-6
"""Rectangles may overlap by this much and still count as touching."""

STILL = TOLERANCE / 10
"""A machine that is within this of where it stood is not relocated."""

FLOOR = -1
"""The parent of cells and loose machines."""


class Distance(IntEnum):
    RECTILINEAR = 0
    EUCLIDEAN = 1
    SQUARED_EUCLIDEAN = 2

    def of(self, offsets: Floats) -> Floats:
        """Measure rows of (dx, dy)."""
        return np.asarray(length(self.value, offsets[:, 0], offsets[:, 1]))


RECTILINEAR, EUCLIDEAN, SQUARED_EUCLIDEAN = map(int, Distance)  # as the plain numbers that kernels take


def length(distance: int, dx: Any, dy: Any) -> Any:
    """The distance formula, for numbers and arrays, in Python and in kernels."""
    if distance == RECTILINEAR:
        return abs(dx) + abs(dy)
    return diagonal(dx, dy) if distance == EUCLIDEAN else dx * dx + dy * dy


def diagonal(dx: Any, dy: Any) -> Any:
    return np.hypot(dx, dy)


@dataclass(frozen=True, eq=False, init=False)
class Layout:
    """The centres of the footprints on the floor, NaN where unplaced, and how far each item has turned.

    `Layout(xy, turns)` takes quarter turns anticlockwise from the start, 0 to 3, or truth values for 0 and 1.
    """

    xy: Floats
    turned: Bools  # a quarter turn, so that length and width have changed places
    reversed: Bools  # a half turn more, so that the item faces the other way
    size: Floats | None  # in place of `Problem.size`, if a method has resized items; like that, before these turns

    def __init__(
        self, xy: Floats, turned: Bools | Ints, reversed: Bools | None = None, size: Floats | None = None
    ) -> None:
        turns = np.asarray(turned, np.int64)
        object.__setattr__(self, "xy", xy)
        object.__setattr__(self, "turned", turns % 2 == 1)
        object.__setattr__(self, "reversed", turns % 4 >= 2 if reversed is None else reversed)
        object.__setattr__(self, "size", size)

    @property
    def turns(self) -> Ints:
        return self.turned + 2 * self.reversed.astype(np.int64)

    @property
    def placed(self) -> Bools:
        return ~np.isnan(self.xy[:, 0])

    def copy(self) -> "Layout":
        return Layout(self.xy.copy(), self.turns, size=self.size)

    def put(self, items: Ints, part: "Layout") -> None:
        self.xy[items] = part.xy
        self.turned[items] = part.turned
        self.reversed[items] = part.reversed


@dataclass(frozen=True, eq=False)
class Problem:
    """Items (cells and machines) to place on a floor, clear of zones (aisles and obstacles).

    The objective is already folded into the links: each costs its weight times the distance between its two ends.
    `names`, `has_clearance`, `zone_names` and `unit` serve messages only.
    """

    floor: tuple[float, float]
    size: Floats  # (items, 2): footprints, as they stand at the start
    start: Floats  # (items, 2)
    parent: Ints  # the item's cell, or FLOOR
    is_cell: Bools
    rotatable: Bools
    locked: Bools  # placed items only
    zones: Floats  # (zones, 4): left, bottom, right, top
    is_column: Bools
    ends: Ints  # (links, 2)
    weight: Floats
    distance: Distance
    names: tuple[str, ...]
    has_clearance: Bools
    zone_names: tuple[str, ...]
    unit: str
    constraints: Constraints | None = (
        None  # None if there is no cart and no rule, and each body is in the middle of its footprint
    )
    shape_bounds: ShapeBounds | None = None  # None if all sizes are given. With it there are always `needs`.
    move_cost: Floats | None = None  # of relocating each item, for a budget or a horizon. None is 0 for all.

    def cost(self, layout: Layout) -> float:
        """The links' cost from centre to centre, or NaN while an end is unplaced. It ignores the cart's ways."""
        return float(self.link_costs(layout).sum())

    def link_costs(self, layout: Layout) -> Floats:
        xy = self.centres(layout)
        return self.weight * self.distance.of(xy.take(self.ends[:, 0], axis=0) - xy.take(self.ends[:, 1], axis=0))

    def centres(self, layout: Layout) -> Floats:
        """Those of the bodies."""
        if self.constraints is None:
            return layout.xy
        dx, dy = (self.constraints.clearance[:, :2] - self.constraints.clearance[:, 2:]).T / 2
        return np.asarray(layout.xy + np.column_stack(pose.turn(dx, dy, (self.constraints.facing + layout.turns) % 4)))

    def halves(self, layout: Layout) -> Floats:
        """Half of each footprint's extent along x and y."""
        size = self.sizes(layout)
        return np.where(layout.turned[:, None], size[:, ::-1], size) / 2

    def sizes(self, layout: Layout) -> Floats:
        return self.size if layout.size is None else layout.size

    def walls(self, layout: Layout) -> Floats:
        """The rectangle that each item must stay in: its cell, or the floor as far as it holds its locked machines."""
        halves = self.halves(layout)
        in_cell = self.parent != FLOOR
        rectangles = np.hstack([layout.xy - halves, layout.xy + halves])
        walls = np.where(in_cell[:, None], rectangles[self.parent], [0.0, 0.0, *self.floor])
        held = np.flatnonzero(self.locked & in_cell)
        cells = self.parent[held]
        np.maximum.at(walls[:, :2], cells, rectangles[held, 2:] - 2 * halves[cells])
        np.minimum.at(walls[:, 2:], cells, rectangles[held, :2] + 2 * halves[cells])
        return walls

    @cached_property
    def rectangles(self) -> Floats:
        """The footprints at the start: left, bottom, right, top."""
        return np.hstack([self.start - self.size / 2, self.start + self.size / 2])

    @cached_property
    def holds_locked(self) -> Bools:
        return np.isin(np.arange(len(self.size)), self.parent[self.locked])

    @cached_property
    def top(self) -> Ints:
        """Each item's cell, or the item itself if it stands on the floor."""
        return np.where(self.parent == FLOOR, np.arange(len(self.parent)), self.parent)

    def moved(self, layout: Layout) -> Bools:
        """The machines that are relocated: they stand otherwise than at the start, or have another size."""
        still = np.all(np.abs(layout.xy - self.start) <= STILL, axis=1)
        still &= np.all(np.abs(self.sizes(layout) - self.size) <= STILL, axis=1)
        moved: Bools = ~self.is_cell & (layout.turned | layout.reversed | ~still)
        return moved

    def members(self, parent: int) -> Ints:
        return np.flatnonzero(self.parent == parent)

    def footprint_name(self, item: int) -> str:
        return f"{self.names[item]} with its clearance" if self.has_clearance[item] else self.names[item]

    def room_name(self, parent: int) -> str:
        return "the floor" if parent == FLOOR else self.names[parent]

    @property
    def cells(self) -> list[int]:
        return [int(cell) for cell in np.flatnonzero(self.is_cell)]


def adjacency(ends: Ints, weight: Floats, nodes: int) -> tuple[Ints, Ints, Floats]:
    """Each link under both of its ends: where each node's links begin, their other ends, and their weights."""
    own, other = np.concatenate([ends, ends[:, ::-1]]).T
    order = np.argsort(own, kind="stable")
    return np.searchsorted(own[order], np.arange(nodes + 1)), other[order], np.tile(weight, 2)[order].astype(float)
