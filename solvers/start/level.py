"""One level of a problem: the subproblem of a single room, the floor or a cell, while all else stands still."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.geometry import rectangles
from solvers.geometry.rectangles import X, Y
from solvers.problem import FLOOR, Bools, Floats, Layout, Problem
from solvers.start.kernels.links import OUTSIDE, Links
from solvers.start.kernels.room import Room, mark_misplaced


class Arrangement(NamedTuple):
    """Where the items of one room stand. An item is turned by swapping its half extents."""

    xy: Floats
    """(items, 2): the centres of the footprints, with NaN for an unplaced item."""
    half: Floats
    """(items, 2): half the footprints' extents along x and y."""

    def copy(self) -> "Arrangement":
        return Arrangement(self.xy.copy(), self.half.copy())

    @property
    def absent(self) -> Bools:
        """The items that are not placed."""
        return np.isnan(self.xy[:, X])

    @property
    def areas(self) -> Floats:
        return 4 * self.half[:, X] * self.half[:, Y]

    @property
    def footprints(self) -> Floats:
        return rectangles.from_centres(self.xy, self.half)

    def without(self, items: Bools) -> "Arrangement":
        """A copy in which these items are not placed."""
        return Arrangement(np.where(items[:, None], np.nan, self.xy), self.half.copy())

    def turn(self, items: np.ndarray) -> None:
        """Give these items a quarter turn, in place. `items` is a mask or an array of rows."""
        self.half[items] = self.half[items, ::-1]

    def misplaced(self, room: Room) -> Bools:
        """The placed, free items that cross their walls, stand on a zone or overlap another item."""
        found = np.zeros(len(self.xy), np.bool_)
        mark_misplaced(room, self.xy, self.half, found)
        return found


class Level:
    """The items of one room of a layout, in the form that the kernels take. `parent` is the room: a cell or FLOOR.

    Two optional masks over all the problem's items narrow what the problem allows. `turnable` takes the place of
    `Problem.rotatable`, and `avoids_columns` marks the cells that may not stand on a column.
    """

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        parent: int,
        turnable: Bools | None = None,
        avoids_columns: Bools | None = None,
    ) -> None:
        self.problem = problem
        self.layout = layout
        self.parent = parent
        self.name = problem.room_name(parent)
        self.items = problem.members(parent)
        """The row in the problem of each of the room's items."""

        halves = problem.halves(layout)
        self.start = Arrangement(layout.xy[self.items], halves[self.items])
        """Where the room's items stand in the layout."""

        if parent == FLOOR:
            bounds = rectangles.from_size(problem.floor)
        else:
            bounds = rectangles.from_centres(layout.xy[parent], halves[parent])
        if turnable is None:
            turnable = problem.rotatable
        turnable = turnable & ~problem.locked & ~problem.holds_locked
        spans_columns = problem.is_cell if avoids_columns is None else problem.is_cell & ~avoids_columns
        in_room = rectangles.overlapping(bounds, problem.zones)
        self.room = Room(
            bounds=bounds,
            walls=problem.walls(layout)[self.items],
            fixed=problem.locked[self.items],
            turnable=turnable[self.items],
            spans_columns=spans_columns[self.items],
            zones=problem.zones[in_room],
            is_column=problem.is_column[in_room],
            home=problem.rectangles[self.items],
        )

    @property
    def is_valid(self) -> bool:
        """Whether all the room's items are placed, and none is in violation."""
        return not (self.start.absent.any() or self.start.misplaced(self.room).any())

    @cached_property
    def links(self) -> Links:
        """The links whose length depends on this room. On the floor, a machine's link pulls at its cell."""
        problem = self.problem
        carrier, position = self._link_ends()
        near_end, far_end = np.concatenate([problem.ends, problem.ends[:, ::-1]]).T
        varies = (carrier[near_end] != OUTSIDE) & (carrier[near_end] != carrier[far_end])
        kept = np.flatnonzero(varies & ~np.isnan(position[far_end, X]))
        kept = kept[np.argsort(carrier[near_end[kept]], kind="stable")]
        near_end = near_end[kept]
        far_end = far_end[kept]
        return Links(
            first=np.searchsorted(carrier[near_end], np.arange(len(self.items) + 1)),
            other=carrier[far_end],
            weight=np.tile(problem.weight, 2)[kept],
            offset=position[near_end] - position[far_end],
            distance=int(problem.distance),
        )

    def layout_with(self, arrangement: Arrangement) -> Layout:
        """The whole layout with this room rearranged. A cell carries its machines along, except the locked ones."""
        problem = self.problem
        layout = self.layout.copy()
        layout.xy[self.items] = arrangement.xy
        layout.turned[self.items] ^= arrangement.half[:, X] != self.start.half[:, X]
        if self.parent == FLOOR:
            carried = (problem.parent != FLOOR) & ~problem.locked
            shifts = layout.xy - self.layout.xy
            layout.xy[carried] += shifts[problem.parent[carried]]
        return layout

    def _link_ends(self) -> tuple[np.ndarray, Floats]:
        """For each item of the problem, the item of this room that carries it or OUTSIDE, and its body's position.

        The position is relative to the carrier's centre, or to the floor's origin if there is no carrier.
        """
        problem = self.problem
        xy = self.layout.xy
        carrier = np.full(len(xy), OUTSIDE)
        carrier[self.items] = np.arange(len(self.items))
        position = np.where((carrier == OUTSIDE)[:, None], xy, 0.0)
        if self.parent == FLOOR:
            in_cell = problem.parent != FLOOR
            cells = problem.parent[in_cell]
            carrier[in_cell] = carrier[cells]
            position[in_cell] = np.nan_to_num(xy[in_cell] - xy[cells])
        footprint_to_body = problem.centres(Layout(np.zeros_like(xy), self.layout.turns))
        return carrier, position + footprint_to_body
