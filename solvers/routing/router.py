"""Access and shortest ways in one layout. The checks, the cost, the drawings and the solver's verdicts all ask here."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.problem import TOLERANCE, Bools, Floats, Ints
from solvers.routing.graph import StreetMap, pieces
from solvers.routing.hall import DROPOFF, PICKUP, Hall
from solvers.routing.kernels.building import NONE
from solvers.routing.kernels.bundling import LINES, Grid, Lanes, bundle
from solvers.routing.kernels.searching import Frontier, find_ways, straighten

# How much a drawing prefers each kind of lane, as the share of its length that does not count.
_IN_AN_AISLE = 0.35
_MID_AISLE = 0.55
_LIGHTEST_WAY = 0.6
_HEAVIEST_WAY = 0.9
_BEND = 1.5  # counts as so many passages
_MOST_LANES = 20_000


class Paths(NamedTuple):
    """The ways of some legs. Leg k bends at points[starts[k] : starts[k + 1]], which are none without a way."""

    lengths: Floats
    points: Floats
    starts: Ints

    def of(self, leg: int) -> Floats:
        return self.points[self.starts[leg] : self.starts[leg + 1]]

    def taken(self, legs: Ints) -> "Paths":
        """The ways of these legs, in this order."""
        counts = np.diff(self.starts)[legs]
        starts = np.append(0, counts.cumsum())
        rows = np.arange(starts[-1]) + np.repeat(self.starts[legs] - starts[:-1], counts)
        return Paths(self.lengths[legs], self.points[rows], starts)

    def segments(self) -> tuple[Floats, Ints]:
        """Every straight stretch as x, y, next x and next y, and its leg."""
        leg = np.repeat(np.arange(len(self.lengths)), np.diff(self.starts))
        same = leg[:-1] == leg[1:]
        return np.hstack([self.points[:-1], self.points[1:]])[same], leg[:-1][same]


class Router:
    """`compiler.load(["routing"], …)` readies its kernels. Legs are rows of two machines, from pick-up to drop-off."""

    def __init__(self, hall: Hall) -> None:
        self.hall = hall
        self._map = StreetMap(hall, hall.stands.reshape(-1, 2))
        nodes = self._map.node_of.reshape(-1, 2)
        within = np.append(self._map.within, NONE)[nodes]
        self.can_stand: Bools = (nodes != NONE) & ((within == NONE) | (within == hall.cell_of[:, None]))
        """(machines, 2): whether the stand is on the floor, clear of all blocks, and in no other cell."""
        self._nodes = np.where(self.can_stand, nodes, NONE)

    @cached_property
    def reaches(self) -> Bools:
        """(machines, 2): whether the stand leads to the network."""
        return np.array([[self._network in stand for stand in both] for both in self._reach], np.bool_).reshape(-1, 2)

    @property
    def access(self) -> Bools:
        return np.asarray(self.reaches.all(axis=1))

    @property
    def network_points(self) -> Floats:
        """Places on the network, which are on an aisle if there are any. Empty if no machine has access."""
        return np.asarray(self._map.streets.xy[self._entrances & (self._piece == self._network)])

    def lengths(self, legs: Ints) -> Floats:
        """Infinite where there is no way."""
        return self._find(self._ends(legs), 0).lengths

    def paths(self, legs: Ints, stands: Ints | None = None) -> Paths:
        """`stands` names the stand at each end, where that is not the pick-up and then the drop-off."""
        return self._find(self._ends(legs, stands), 16 * len(legs) + 64)

    def bundled(self, legs: Ints, loads: Floats) -> Paths:
        """As short as `paths`, but chosen for a drawing: lighter ways follow heavier ones, and all prefer aisles."""
        order = np.argsort(-loads, kind="stable")
        aisles = self.hall.aisles
        found = self.paths(legs[order])
        across = (aisles[:, 2:] - aisles[:, :2]).argmin(axis=1)[:, None] == np.array([0, 1, 0, 1])
        middles = np.where(across, np.tile((aisles[:, :2] + aisles[:, 2:]) / 2, 2), aisles)
        rects = np.vstack([middles, aisles, np.empty((_MOST_LANES, 4))])
        lanes = Lanes(
            rects,
            np.repeat([_MID_AISLE, _IN_AN_AISLE, 0.0], [len(aisles), len(aisles), _MOST_LANES]),
            _BEND * self.hall.passage,
        )
        grid = Grid(np.empty(2), np.empty((2, LINES)), np.empty(2, np.int64), *np.empty((2, 2, LINES, LINES)))
        discounts = np.interp(loads[order], [0.0, loads.max(initial=0.0)], [_LIGHTEST_WAY, _HEAVIEST_WAY])
        laid = np.empty((3 * len(found.points) + 4 * LINES, 2))
        ends = np.zeros(len(legs), np.int64)
        cells = np.ascontiguousarray(self.hall.cell_of[legs[order]])
        boxes = self._map.boxes
        bundle(found.points, found.starts, cells, discounts, boxes, lanes, 2 * len(aisles), grid, laid, ends)
        return Paths(found.lengths, laid, np.append(0, ends)).taken(np.argsort(order))

    def paths_to(self, point: Floats, machines: Ints, stands: Ints) -> Paths:
        """From these stands of these machines to the network point that is nearest to a point."""
        entrances = np.flatnonzero(self._entrances & (self._piece == self._network))
        away = np.abs(self._map.streets.xy[entrances] - point).sum(axis=1)
        goal = np.full(len(machines), entrances[away.argmin()] if len(entrances) else NONE)
        ends = [self._nodes[machines, stands], self.hall.cell_of[machines], goal, np.full(len(machines), NONE)]
        return self._find(np.column_stack(ends), 16 * len(machines) + 64)

    def _ends(self, legs: Ints, stands: Ints | None = None) -> Ints:
        nodes = self._nodes[legs, np.array([PICKUP, DROPOFF]) if stands is None else stands]
        return np.stack([nodes, self.hall.cell_of[legs]], axis=2).reshape(-1, 4)

    def _find(self, ends: Ints, room: int) -> Paths:
        """`room` is a guess at the number of bends, or 0 if only the lengths are wanted."""
        possible = (ends[:, 0] != NONE) & (ends[:, 2] != NONE)
        # A search leaves its trail backwards, so it starts from the far end.
        legs = np.ascontiguousarray(ends[possible][:, [2, 3, 0, 1]])
        states = 2 * len(self._map.within)
        found = np.empty(len(legs))
        reach = np.zeros(len(legs), np.int64)
        while True:
            heap = np.empty(4 * states + 1), np.empty(4 * states + 1, np.int64)
            work = Frontier(np.empty(states), np.empty(states, np.int64), np.full(states, NONE), *heap)
            trail = np.empty((room, 2))
            if find_ways(self._map.streets, work, legs, found, trail, reach) == len(legs):
                break
            room *= 4
        straighten(trail, reach, legs, self._map.boxes)
        lengths = np.full(len(ends), np.inf)
        counts = np.zeros(len(ends), np.int64)
        lengths[possible] = found
        counts[possible] = np.diff(reach, prepend=0)
        return Paths(lengths, trail[: counts.sum()], np.append(0, counts.cumsum()))

    @cached_property
    def _piece(self) -> Ints:
        """A label for each piece of the open floor. A node within a cell is a piece by itself."""
        first, second, cell = self._map.steps()
        return pieces(len(self._map.within), first[cell == NONE], second[cell == NONE])

    @cached_property
    def _entrances(self) -> Bools:
        """The nodes whose piece could be the network."""
        xy = self._map.streets.xy
        aisles = self.hall.aisles
        on_aisle = np.full(len(xy), len(aisles) == 0)
        for left, bottom, right, top in aisles:
            near = slice(*np.searchsorted(xy[:, 0], [left - TOLERANCE, right + TOLERANCE]))
            on_aisle[near] |= (xy[near, 1] >= bottom - TOLERANCE) & (xy[near, 1] <= top + TOLERANCE)
        return np.asarray(on_aisle & (self._map.within == NONE))

    @cached_property
    def _reach(self) -> list[list[set[int]]]:
        """For each stand, the pieces that it leads to through its own cell, of those that could be the network."""
        count = len(self._piece) + 1
        first, second, cell = self._map.steps()
        piece = np.append(self._piece, count - 1)
        inner = cell != NONE
        # Each cell gets its own copy of the pieces, so that all cells are joined up in one pass.
        keys = [(cell[inner] + 1) * count + piece[nodes[inner]] for nodes in (first, second)]
        keys.append(((self.hall.cell_of[:, None] + 1) * count + piece[self._nodes]).ravel())
        copies, place = np.unique(np.concatenate(keys), return_inverse=True)
        first, second, stands = np.split(place, np.array([1, 2]) * inner.sum())
        group = pieces(len(copies), first, second)
        found = defaultdict[int, set[int]](set)
        wanted = np.isin(copies % count, self._piece[self._entrances])
        for label, member in zip(group[wanted].tolist(), (copies % count)[wanted].tolist(), strict=True):
            found[label].add(member)
        return [[found[a], found[b]] for a, b in group[stands].reshape(-1, 2).tolist()]

    @cached_property
    def _network(self) -> int:
        reach = [pickup & dropoff for pickup, dropoff in self._reach]
        votes = Counter(piece for each in reach for piece in each)
        most = max(votes.values(), default=0)
        tied = {piece for piece, count in votes.items() if count == most}
        for each in reach:
            tied = tied & each or tied
        return min(tied, default=NONE)
