"""Choose and number the nodes of a subproblem: the free items, what is near them, and markers for what is not.

A subproblem has its own numbers for its nodes. Here `node` is such a number, and `plant_node` is one of `ProblemData`.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.kernels.arrays import BODY_CENTRE, BOUNDING_BOX, FOOTPRINT, NONE, PICKUP, ROW_LENGTH
from solvers.engines.routed.shapes import rectangle
from solvers.engines.routed.state import State
from solvers.geometry.rectangles import HIGH, LOW, OUTWARDS
from solvers.problem import FLOOR, Bools, Floats, Ints

Point = tuple[float, float]

MOST_SEEN_WHOLE = 128
"""A plant with up to this many items and zones is seen whole. They fill only two words of boxes, so cutting a region
out would save less than it costs."""
_MARGIN = 1.5
"""How many passages a region extends beyond where the free items may go. That is room for their barriers, and for a
path round them."""


class Scope(Enum):
    """How much of the plant a subproblem sees, and how it simplifies that."""

    FLOOR = auto()
    """Cells are plain rectangles. Their unlocked machines are hidden, and those machines' legs end at their centres."""
    ROOM = auto()
    """Only the free and the locked items are seen. Machines keep clear of their cell's edges where there is room."""
    SPACED = auto()
    """Everything is seen, and each free machine keeps half a passage around its body."""
    ALL = auto()
    """Everything is seen as it is."""


class Marker(NamedTuple):
    """A fixed point that is a node of its own. It is a home, the hub, or stands in for something that is not seen."""

    place: Point
    cell: int
    """The node of the cell that its paths may cross, or NONE."""


class Selection:
    """The nodes of a subproblem. The items and zones that it sees come first; legs and rules add others as needed."""

    def __init__(self, base: State, free: Bools, scope: Scope) -> None:
        self.base = base
        self.data = base.data
        self.scope = scope
        problem = base.data.problem
        non_items = np.zeros(len(base.geometry) - base.data.item_count, np.bool_)

        hidden = (problem.parent != FLOOR) & ~problem.locked & (scope is Scope.FLOOR)
        self.hidden = np.append(hidden, non_items)
        """By plant node: the machines that are not seen, and merely go with their cells."""
        holds_free = np.isin(np.arange(len(free)), problem.parent[free])
        self.wraps = base.data.wraps_machines & (free | holds_free) & (scope in (Scope.SPACED, Scope.ALL))
        """By item: the cells that wrap their machines in this run. They are free too."""
        self.free = np.append(free | self.wraps, non_items) & ~self.hidden
        """By plant node: whether the run may move it."""

        self.range = np.array([0.0, 0.0, *problem.floor])
        """The rectangle in which the free items on the floor must stay."""
        self.region: Floats | None = None
        """The rectangle that is seen, or None for the whole floor."""
        if self._is_local():
            self.range = self._range_around_free_items()
            self.region = self.range + OUTWARDS * _MARGIN * self.data.constraints.passage

        self.plant_nodes: list[int] = self._seen_items_and_zones().tolist()
        """By node: its plant node, or NONE for a marker."""
        self.solid_count = len(self.plant_nodes)
        """The number of items and zones that are seen."""
        self.node_of = np.full(len(base.geometry), NONE)
        """By plant node: its node, or NONE."""
        self.node_of[self.plant_nodes] = np.arange(self.solid_count)
        self.markers: dict[Marker, int] = {}
        """The node of each marker."""

    def sees(self, plant_node: int) -> bool:
        """Whether this is one of the items and zones that the subproblem sees."""
        return bool(plant_node != NONE and 0 <= self.node_of[plant_node] < self.solid_count)

    def add_node(self, plant_node: int) -> int:
        """The node of a plant node. One that is not seen is added, without a box, when it is first asked for."""
        if self.node_of[plant_node] == NONE:
            self.node_of[plant_node] = len(self.plant_nodes)
            self.plant_nodes.append(plant_node)
        return int(self.node_of[plant_node])

    def add_marker(self, place: Point, plant_cell: int = NONE) -> int:
        """The point of a marker at this place, whose paths may cross this cell."""
        marker = Marker(place, int(self.node_of[plant_cell]) if self.sees(plant_cell) else NONE)
        if marker not in self.markers:
            self.markers[marker] = len(self.plant_nodes)
            self.plant_nodes.append(NONE)
        return ROW_LENGTH * self.markers[marker] + PICKUP

    def add_point(self, plant_point: int) -> int:
        """The point that stands for a point of the plant: itself, the centre of its cell, or a marker at its place."""
        plant_node, column = divmod(plant_point, ROW_LENGTH)
        if self.hidden[plant_node]:
            plant_node = int(self.data.cell_of[plant_node])
            column = BODY_CENTRE
        if self.sees(plant_node):
            return int(ROW_LENGTH * self.node_of[plant_node] + column)
        x, y = self.base.geometry[plant_node, column : column + 2].tolist()
        return self.add_marker((x, y), int(self.data.cell_of[plant_node]))

    def _is_local(self) -> bool:
        """Whether only a region is seen: that of a room, or that of at most half the items of a large plant."""
        if self.scope is Scope.ROOM:
            return True
        hidden_count = int(self.hidden.sum())
        is_large = self.data.solid_count - hidden_count > MOST_SEEN_WHOLE
        return is_large and 2 * int(self.free.sum()) <= self.data.item_count - hidden_count

    def _range_around_free_items(self) -> Floats:
        """The rectangle around the free items and their cells, with half an item's play for those on the floor."""
        free = np.flatnonzero(self.free)
        footprints = rectangle(self.base.geometry, FOOTPRINT)[self.data.problem.top[free]]
        lows = footprints[:, LOW]
        highs = footprints[:, HIGH]
        sides_on_floor = (highs - lows)[self.data.cell_of[free] == FLOOR]
        play = sides_on_floor.mean() / 2 if len(sides_on_floor) else 0.0
        return np.asarray(np.append(lows.min(axis=0), highs.max(axis=0)) + OUTWARDS * play)

    def _seen_items_and_zones(self) -> Ints:
        data = self.data
        seen = ~self.hidden[: data.solid_count]
        if self.region is not None:
            boxes = rectangle(self.base.geometry, BOUNDING_BOX)[: data.solid_count]
            seen &= meets(boxes[:, LOW], boxes[:, HIGH], self.region)
        if self.scope is Scope.ROOM:
            seen[: data.item_count] &= data.problem.locked
        seen |= self.free[: data.solid_count]
        cells = data.cell_of[: data.solid_count][seen]
        seen[cells[cells != FLOOR]] = True
        return np.flatnonzero(seen)


def meets(lows: Floats, highs: Floats, region: Floats) -> Bools:
    """Which of some rectangles, given by their low and high corners, meet or touch a region."""
    return np.asarray(np.all((lows <= region[HIGH]) & (highs >= region[LOW]), axis=1))
