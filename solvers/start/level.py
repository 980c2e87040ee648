"""One level of a problem, the floor or a cell, as a room of rectangles while everything else stands still."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.problem import FLOOR, Bools, Floats, Layout, Problem
from solvers.start.kernels.links import OUTSIDE, Links
from solvers.start.kernels.room import Room, misplaced


class Arrangement(NamedTuple):
    """The centres and half extents of a room's items."""

    xy: Floats
    half: Floats

    def copy(self) -> "Arrangement":
        return Arrangement(self.xy.copy(), self.half.copy())

    @property
    def absent(self) -> Bools:
        return np.isnan(self.xy[:, 0])

    @property
    def areas(self) -> Floats:
        return 4 * self.half[:, 0] * self.half[:, 1]

    def without(self, items: Bools) -> "Arrangement":
        return Arrangement(np.where(items[:, None], np.nan, self.xy), self.half.copy())

    def misplaced(self, room: Room) -> Bools:
        found = np.zeros(len(self.xy), np.bool_)
        misplaced(room, self.xy, self.half, found)
        return found


class Level:
    """`turnable` and `shuns_columns`, by item of the problem, override what the problem allows."""

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        parent: int,
        turnable: Bools | None = None,
        shuns_columns: Bools | None = None,
    ) -> None:
        self.problem = problem
        self.layout = layout
        self.parent = parent
        self.items = items = problem.members(parent)
        self.name = problem.room_name(parent)
        halves = problem.halves(layout)
        self.start = Arrangement(layout.xy[items], halves[items])
        if parent == FLOOR:
            bounds = np.array([0.0, 0.0, *problem.floor])
        else:
            bounds = np.concatenate([layout.xy[parent] - halves[parent], layout.xy[parent] + halves[parent]])

        walls = problem.walls(layout)
        turns = (problem.rotatable if turnable is None else turnable) & ~problem.locked & ~problem.holds_locked
        spans = problem.is_cell if shuns_columns is None else problem.is_cell & ~shuns_columns
        near = np.all((problem.zones[:, :2] < bounds[2:]) & (problem.zones[:, 2:] > bounds[:2]), axis=1)
        fixed = problem.locked[items]
        blocks = problem.zones[near]
        is_column = problem.is_column[near]
        self.room = Room(bounds, walls[items], fixed, turns[items], spans[items], blocks, is_column)

    @cached_property
    def links(self) -> Links:
        """The links whose length depends on this room. On the floor, a machine's link pulls at its cell."""
        problem = self.problem
        xy = self.layout.xy
        mover = np.full(len(xy), OUTSIDE)
        mover[self.items] = np.arange(len(self.items))
        # Each end's place: relative to the item that carries it, or on the floor where nothing here does.
        place = np.where((mover == OUTSIDE)[:, None], xy, 0.0)
        if self.parent == FLOOR:
            carried = problem.parent != FLOOR
            mover[carried] = mover[problem.parent[carried]]
            place[carried] = np.nan_to_num(xy[carried] - xy[problem.parent[carried]])
        place += problem.centres(Layout(np.zeros_like(xy), self.layout.turns))  # links end at bodies, not footprints
        own, far = np.concatenate([problem.ends, problem.ends[:, ::-1]]).T
        keep = np.flatnonzero((mover[own] != OUTSIDE) & (mover[own] != mover[far]) & ~np.isnan(place[far, 0]))
        keep = keep[np.argsort(mover[own[keep]], kind="stable")]
        own = own[keep]
        far = far[keep]
        first = np.searchsorted(mover[own], np.arange(len(self.items) + 1))
        weight = np.tile(problem.weight, 2)[keep]
        return Links(first, mover[far], weight, place[own] - place[far], int(problem.distance))

    def layout_with(self, arrangement: Arrangement) -> Layout:
        """The whole layout with this room rearranged. A cell carries its machines, except the locked ones."""
        problem = self.problem
        layout = self.layout.copy()
        layout.xy[self.items] = arrangement.xy
        layout.turned[self.items] ^= arrangement.half[:, 0] != self.start.half[:, 0]
        if self.parent == FLOOR:
            carried = (problem.parent != FLOOR) & ~problem.locked
            layout.xy[carried] += (layout.xy - self.layout.xy)[problem.parent[carried]]
        return layout
