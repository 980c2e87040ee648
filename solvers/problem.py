"""What a solver is given, a `Problem`, and what it gives back, a `Layout`.

An item is a cell or a machine, and it is known by its row in the arrays. Its body is the thing itself, and its
footprint is the body with its clearance. Footprints must not overlap, while distances are measured between bodies.
A room is the floor or one cell. A rectangle is four numbers: left, bottom, right, top.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers import pose
from solvers.constraints import Constraints, ShapeBounds

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-6
"""Rectangles may overlap by this much and still count as touching."""

ROUNDING = 1e-9
"""The position and size of an item that a solver has changed are rounded to this step before they are checked."""

SAFE_TOLERANCE = TOLERANCE - 10 * ROUNDING
"""An overlap up to this is still within the tolerance after that rounding."""

STILL = TOLERANCE / 10
"""A machine that is within this distance of its home does not count as relocated."""

FLOOR = -1
"""The parent of the cells, and of the machines that are in no cell."""


class Distance(IntEnum):
    """How the length of a link is measured."""

    RECTILINEAR = 0
    EUCLIDEAN = 1
    SQUARED_EUCLIDEAN = 2

    def of(self, offsets: Floats) -> Floats:
        """Return the length of each row (dx, dy)."""
        dx, dy = offsets.T
        return np.asarray(length(self.value, dx, dy))

    def slopes(self, offsets: Floats) -> Floats:
        """How fast the measure of each row (dx, dy) grows with |dx| and with |dy|."""
        if self is Distance.RECTILINEAR:
            return np.ones_like(offsets)
        if self is Distance.EUCLIDEAN:
            return np.abs(offsets) / np.maximum(self.of(offsets), 1e-12)[:, None]
        return 2 * np.abs(offsets)


# Kernels take a distance as a plain number.
RECTILINEAR = int(Distance.RECTILINEAR)
EUCLIDEAN = int(Distance.EUCLIDEAN)
SQUARED_EUCLIDEAN = int(Distance.SQUARED_EUCLIDEAN)


def length(distance: int, dx: Any, dy: Any) -> Any:
    """Return the length of an offset. This one formula serves numbers and arrays, in Python and in kernels."""
    if distance == RECTILINEAR:
        return abs(dx) + abs(dy)
    if distance == EUCLIDEAN:
        return diagonal(dx, dy)
    return dx * dx + dy * dy


def diagonal(dx: Any, dy: Any) -> Any:
    """Return the Euclidean length. It is a function of its own so that kernels can substitute a faster one."""
    return np.hypot(dx, dy)


@dataclass(frozen=True, eq=False, init=False)
class Layout:
    """Where each item stands, and how far it has turned anticlockwise since the start.

    Give the turns either as numbers from 0 to 3, `Layout(xy, turns)`, or as truth values, `Layout(xy, turned)` or
    `Layout(xy, turned, reversed)`.
    """

    xy: Floats
    """(items, 2): the centres of the footprints, or NaN for an unplaced item. A machine in a cell has floor
    coordinates too."""
    turned: Bools
    """(items,): whether the item has made a quarter turn, so that its extents along x and y have changed places."""
    reversed: Bools
    """(items,): whether it has made a half turn on top of that, so that it faces the other way."""
    size: Floats | None
    """(items, 2): the footprints before these turns, if a method has resized items. None means `Problem.size`."""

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
        """(items,): the quarter turns since the start, from 0 to 3."""
        return self.turned + 2 * self.reversed.astype(np.int64)

    @property
    def placed(self) -> Bools:
        return ~np.isnan(self.xy[:, 0])

    def copy(self) -> "Layout":
        """Return a layout whose places and turns can be changed. It shares the sizes."""
        return Layout(self.xy.copy(), self.turns, size=self.size)

    def put(self, items: Ints, part: "Layout") -> None:
        """Give these items the places and turns of `part`, which has a row for each of them."""
        self.xy[items] = part.xy
        self.turned[items] = part.turned
        self.reversed[items] = part.reversed


class Sides(NamedTuple):
    """How each item stands in its footprint. These are as in `Constraints`."""

    facing: Ints
    """(items,): the item's rotation at the start, in quarter turns anticlockwise."""
    clearance: Floats
    """(items, 4): the free space at the item's left, front, right and back."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Items to place on a floor, clear of each other and of the zones, so that the links between them are short.

    The plant's objective is already folded into the links: each costs its weight times the distance between its ends.
    """

    floor: tuple[float, float]
    """The floor's extent along x and y. Its lower left corner is the origin."""
    size: Floats
    """(items, 2): each footprint's extent along x and y, as the item stands at the start."""
    start: Floats
    """(items, 2): the centre of each footprint at the start, which is the item's home. It is NaN if unplaced."""
    parent: Ints
    """(items,): the row of the cell that the item must stay in, or FLOOR."""
    is_cell: Bools
    """(items,): whether the item is a cell rather than a machine."""
    rotatable: Bools
    """(items,): whether the item may turn. A locked item never does, whatever this says."""
    locked: Bools
    """(items,): whether the item must stay at its home. Only placed items are locked."""
    zones: Floats
    """(zones, 4): the rectangles of the aisles and obstacles."""
    is_column: Bools
    """(zones,): whether the zone is a column, which a cell may enclose but a machine must avoid."""
    ends: Ints
    """(links, 2): the two items of each link."""
    weight: Floats
    """(links,): what each link costs for a unit of distance."""
    distance: Distance
    """How a link is measured from centre to centre."""
    names: tuple[str, ...]
    """The name of each item, for messages."""
    has_clearance: Bools
    """(items,): whether the footprint is larger than the body, for messages."""
    zone_names: tuple[str, ...]
    """The name of each zone, for messages."""
    unit: str
    """The name of the unit of length, for messages."""
    constraints: Constraints | None = None
    """None if there is no cart, no rule and nothing to resize, and each body is in the middle of its footprint."""
    shape_bounds: ShapeBounds | None = None
    """None if no item may be resized. A problem that has shape bounds always has `constraints` too."""
    move_cost: Floats | None = None
    """(items,): the cost of relocating each item, for a budget or a horizon. None means 0 for all."""
    checked_footprints: Floats | None = None
    """(items, 4): the footprints at the start, to the last bit as the application's check sees them. That bit decides
    whether an overlap of just the tolerance is valid. Read `rectangles`, which uses these where they still apply."""
    metre: float = 1.0
    """The length of a metre in the problem's unit."""
    sides: Sides | None = None
    """Where the bodies and their fronts are, even without `constraints`. Only straightening needs to know that."""

    def cost(self, layout: Layout) -> float:
        """Return the cost from centre to centre, or NaN while an end is unplaced. It ignores the cart's paths."""
        return float(self.link_costs(layout).sum())

    def link_costs(self, layout: Layout) -> Floats:
        xy = self.centres(layout)
        sources, targets = self.ends.T
        offsets = xy.take(sources, axis=0) - xy.take(targets, axis=0)  # `take` is faster than indexing
        return self.weight * self.distance.of(offsets)

    def centres(self, layout: Layout) -> Floats:
        """Return the centres of the bodies. They differ from `layout.xy` where the clearance is uneven."""
        if self.constraints is None:
            return layout.xy
        left, front, right, back = self.constraints.clearance.T
        turns = (self.constraints.facing + layout.turns) % 4
        offsets = pose.turn((left - right) / 2, (front - back) / 2, turns)
        return np.asarray(layout.xy + np.column_stack(offsets))

    def halves(self, layout: Layout) -> Floats:
        """Return half of each footprint's extent along x and y, as it stands in the layout."""
        size = self.sizes(layout)
        return np.where(layout.turned[:, None], size[:, ::-1], size) / 2

    def sizes(self, layout: Layout) -> Floats:
        """Return the footprints' extents before the layout's turns."""
        return self.size if layout.size is None else layout.size

    def walls(self, layout: Layout) -> Floats:
        """Return the rectangle that each item must stay in, which is its cell or the floor.

        A cell with locked machines gets less than the floor, because it must go on enclosing each of them.
        """
        halves = self.halves(layout)
        low = layout.xy - halves
        high = layout.xy + halves
        in_cell = self.parent != FLOOR
        walls_low = np.where(in_cell[:, None], low[self.parent], 0.0)
        walls_high = np.where(in_cell[:, None], high[self.parent], self.floor)
        locked_machines = np.flatnonzero(self.locked & in_cell)
        cells = self.parent[locked_machines]
        cell_extents = 2 * halves[cells]
        np.maximum.at(walls_low, cells, high[locked_machines] - cell_extents)
        np.minimum.at(walls_high, cells, low[locked_machines] + cell_extents)
        return np.hstack([walls_low, walls_high])

    @cached_property
    def rectangles(self) -> Floats:
        """(items, 4): the footprints at the start."""
        edges = np.hstack([self.start - self.size / 2, self.start + self.size / 2])
        if self.checked_footprints is None:
            return edges
        return np.where(np.abs(edges - self.checked_footprints) < ROUNDING, self.checked_footprints, edges)

    @cached_property
    def holds_locked(self) -> Bools:
        """(items,): whether the item is a cell that has a locked machine."""
        return np.isin(np.arange(len(self.size)), self.parent[self.locked])

    @cached_property
    def top(self) -> Ints:
        """(items,): the item's cell, or the item itself if it stands on the floor."""
        return np.where(self.parent == FLOOR, np.arange(len(self.parent)), self.parent)

    def moved(self, layout: Layout) -> Bools:
        """Return which items are relocated machines: they have left their homes, turned, or changed size."""
        at_home = np.all(np.abs(layout.xy - self.start) <= STILL, axis=1)
        same_size = np.all(np.abs(self.sizes(layout) - self.size) <= STILL, axis=1)
        moved: Bools = ~self.is_cell & (layout.turned | layout.reversed | ~at_home | ~same_size)
        return moved

    @property
    def start_layout(self) -> Layout:
        """The layout in which every item is at home."""
        return Layout(self.start.copy(), np.zeros_like(self.locked))

    def with_items_at_home(self, layout: Layout, items: Ints | list[int]) -> Layout:
        """Return a copy of a layout in which these items have their places, turns and sizes of the start again."""
        xy = layout.xy.copy()
        xy[items] = self.start[items]
        turns = layout.turns
        turns[items] = 0
        size = None
        if layout.size is not None:
            size = layout.size.copy()
            size[items] = self.size[items]
        return Layout(xy, turns, size=size)

    def with_their_cells(self, items: Bools) -> Bools:
        """Return these items and the cells that they stand in, except what is locked."""
        their_cells = np.isin(np.arange(len(items)), self.parent[items])
        return (items | their_cells) & ~self.locked

    def members(self, parent: int) -> Ints:
        """Return the items of a room."""
        return np.flatnonzero(self.parent == parent)

    def footprint_name(self, item: int) -> str:
        return f"{self.names[item]} with its clearance" if self.has_clearance[item] else self.names[item]

    def room_name(self, parent: int) -> str:
        return "the floor" if parent == FLOOR else self.names[parent]

    @property
    def cells(self) -> list[int]:
        return [int(cell) for cell in np.flatnonzero(self.is_cell)]


class Adjacency(NamedTuple):
    """A weighted graph in compressed sparse rows. Each link is listed under both of its ends."""

    first: Ints
    """(nodes + 1,): the entries of node i are those from first[i] up to first[i + 1]."""
    other: Ints
    """(entries,): the node at the link's other end."""
    weight: Floats
    """(entries,): the link's weight."""


def adjacency(ends: Ints, weight: Floats, nodes: int) -> Adjacency:
    """List the links of each node."""
    own, other = np.concatenate([ends, ends[:, ::-1]]).T
    order = np.argsort(own, kind="stable")
    first = np.searchsorted(own[order], np.arange(nodes + 1))
    return Adjacency(first, other[order], np.tile(weight, 2)[order].astype(float))
