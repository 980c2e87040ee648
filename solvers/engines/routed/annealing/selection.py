"""The nodes that one annealing run sees: the items that may move, what is near them, and marks for what is not."""

from enum import Enum, auto

import numpy as np

from solvers.engines.routed.kernels.arrays import BODY_CENTRE, BOUNDING_BOX, FOOTPRINT, NONE, PICKUP, ROW_LENGTH
from solvers.engines.routed.shapes import GROW
from solvers.engines.routed.state import State
from solvers.problem import FLOOR, Bools, Floats, Ints

Point = tuple[float, float]

WHOLE = 128
"""Up to so many items and zones, two words of boxes, cutting a region out would save less than it costs."""
_MARGIN = 1.5  # passages around where the free items may go: room for their blocks, and for a way round them


class Scope(Enum):
    FLOOR = auto()  # cells are plain rectangles, with the legs of their machines at their centres
    ROOM = auto()  # only what is free or locked; the cells' edges are kept open where there is room
    SPACED = auto()  # everything, and each free machine keeps half a passage around its body
    ALL = auto()


class Selection:
    """Its nodes are numbered by rows of their own. The first `real` are items and zones, and have boxes."""

    def __init__(self, base: State, free: Bools, scope: Scope) -> None:
        self.base = base
        self.data = base.data
        self.scope = scope
        problem = base.data.problem
        others = np.zeros(len(base.geometry) - base.data.item_count, np.bool_)
        self.hidden = np.append((problem.parent != FLOOR) & ~problem.locked & (scope is Scope.FLOOR), others)
        """By node of the plant: the machines that merely go with their cells."""
        wraps = base.data.wraps_machines & (scope in (Scope.SPACED, Scope.ALL))
        self.wraps = wraps & (free | np.isin(np.arange(len(free)), problem.parent[free]))
        """By item: the cells that follow their machines, and so are free too."""
        self.free = np.append(free | self.wraps, others) & ~self.hidden
        self.region, self.play = self._regions()
        """What is seen, or None for everything, and where the free items of the floor may go."""
        self.nodes: list[int] = self._boxed().tolist()
        """Each row's node of the plant, or NONE for a mark."""
        self.real = len(self.nodes)
        self.row = np.full(len(base.geometry), NONE)
        self.row[self.nodes] = np.arange(self.real)
        self.marks: dict[tuple[Point, int], int] = {}
        """The row of each mere place, by that place and the row of its cell."""

    def has_box(self, node: int) -> bool:
        return bool(node != NONE and 0 <= self.row[node] < self.real)

    def node(self, node: int) -> int:
        """A node's row. One without a box is added when it is first needed."""
        if self.row[node] == NONE:
            self.row[node] = len(self.nodes)
            self.nodes.append(node)
        return int(self.row[node])

    def mark(self, place: Point, cell: int = NONE) -> int:
        """A point that stands still. Its ways may use this cell of the plant."""
        key = (place, int(self.row[cell]) if self.has_box(cell) else NONE)
        if key not in self.marks:
            self.marks[key] = len(self.nodes)
            self.nodes.append(NONE)
        return ROW_LENGTH * self.marks[key] + PICKUP

    def point(self, point: int) -> int:
        """What stands for a point of the plant."""
        node, column = divmod(point, ROW_LENGTH)
        if self.hidden[node]:
            node = int(self.data.cell_of[node])
            column = BODY_CENTRE
        if self.has_box(node):
            return int(ROW_LENGTH * self.row[node] + column)
        x, y = self.base.geometry[node, column : column + 2].tolist()
        return self.mark((x, y), int(self.data.cell_of[node]))

    def _regions(self) -> tuple[Floats | None, Floats]:
        data = self.data
        free = np.flatnonzero(self.free)
        hidden = int(self.hidden.sum())
        if self.scope is not Scope.ROOM and (
            data.solid_count - hidden <= WHOLE or 2 * len(free) > data.item_count - hidden
        ):
            return None, np.array([0.0, 0.0, *data.problem.floor])
        feet = self.base.geometry[data.problem.top[free], FOOTPRINT : FOOTPRINT + 4]
        roaming = (feet[:, 2:] - feet[:, :2])[data.cell_of[free] == FLOOR]
        play = np.append(feet[:, :2].min(axis=0), feet[:, 2:].max(axis=0))
        play += GROW * (roaming.mean() / 2 if len(roaming) else 0.0)
        return play + GROW * _MARGIN * data.constraints.passage, play

    def _boxed(self) -> Ints:
        data = self.data
        solid = slice(self.data.solid_count)
        seen = ~self.hidden[solid]
        hull = self.base.geometry[solid, BOUNDING_BOX : BOUNDING_BOX + 4]
        if self.region is not None:
            seen &= np.all((hull[:, :2] <= self.region[2:]) & (hull[:, 2:] >= self.region[:2]), axis=1)
        if self.scope is Scope.ROOM:
            seen[: data.item_count] &= data.problem.locked
        seen |= self.free[solid]
        cells = data.cell_of[solid][seen]
        seen[cells[cells != FLOOR]] = True
        return np.flatnonzero(seen)
