"""Cut the rooms of some free items out of a layout, as a small problem in which everything else stands still."""

import numpy as np

from solvers.engines.rectangles.kernels.arrays import (
    END_LINK,
    END_MACHINE,
    END_SIBLING,
    END_ZONE,
    FIRST_LINK,
    FIRST_MACHINE,
    FIRST_SIBLING,
    FIRST_ZONE,
    HALF,
    HALF_X,
    HALF_Y,
    HIGH,
    NO_CELL,
    RANGE_COLUMNS,
    STATE_ROWS,
    Indices,
    SubproblemData,
)
from solvers.engines.rectangles.objective import Objective
from solvers.pose import may_cover
from solvers.problem import FLOOR, Bools, Distance, Floats, Ints, Layout
from solvers.start.kernels.room import EPSILON


class Subproblem:
    """The items of every room that has a free item, the zones near them, and the links that a free item can change.

    These become the nodes that `kernels/arrays.py` describes. A free cell with no free machine is a plain rectangle
    here, with all its machines' links at its centre. `free` and `turnable` are by item of the problem.
    """

    def __init__(self, objective: Objective, layout: Layout, free: Bools, turnable: Bools) -> None:
        problem = objective.problem
        self.problem = problem
        self.layout = layout

        is_open = np.zeros(len(free) + 1, np.bool_)  # by room; the index FLOOR reaches the last entry
        is_open[problem.parent[free]] = True
        in_open_room = is_open[problem.parent]
        items = np.flatnonzero(in_open_room)
        self.items = items[np.argsort(problem.parent[items], kind="stable")]
        """By node, the item of the problem. The items are the first nodes."""
        self.rooms = problem.parent[self.items]
        """By node, the item's cell in the problem, or FLOOR."""
        self.has_floor = bool(is_open[FLOOR])
        """Whether the floor is one of the rooms."""
        in_free_cell = (problem.parent != FLOOR) & free[problem.parent]
        self._carried = in_free_cell & ~in_open_room & ~problem.locked
        """By item of the problem, the machines that are no nodes, but go along with a free cell."""
        self._node_of = np.full(len(free) + 1, NO_CELL)
        """By item of the problem, its node. It is NO_CELL for the others, and at the index FLOOR."""
        self._node_of[self.items] = np.arange(len(self.items))

        walls = problem.walls(layout)[self.items]
        low, high = _bounding_box(walls)
        barriers, columns = self._find_zones(low, high)
        first_column = len(self.items) + len(barriers)
        self.origin = first_column + len(columns)
        """The last node, which is a point at (0, 0)."""
        self.state = self._initial_state(np.vstack([barriers, columns]))
        """The layout as a state. It must not be changed."""
        self.free_nodes = np.flatnonzero(free[self.items])
        self.is_free = np.zeros(self.origin + 1, np.bool_)
        """By node, whether it is one of `free_nodes`."""
        self.is_free[self.free_nodes] = True

        ends, offset, weight = self._find_links(objective, free)
        if not self.has_floor and problem.distance is Distance.RECTILINEAR:
            # A far fixed end pulls exactly as it would from the nearest point of the rooms, so many ends become a few.
            _, second = ends.T
            to_fixed = second == self.origin
            offset[to_fixed] = np.clip(offset[to_fixed], -high, -low)
        self.ends, self.offset, self.weight = _merge_equal_links(ends, offset, weight)
        """By link: its two nodes, the offset that `link_vectors` adds, and its weight."""

        self.data = self._kernel_data(walls, turnable, first_column)

    @property
    def fill(self) -> float:
        """About what share of the first room's usable area its items cover."""
        in_room = slice(self.data.ranges[0, FIRST_SIBLING], self.data.ranges[0, END_SIBLING])
        covered = (4 * self.state[HALF_X, in_room] * self.state[HALF_Y, in_room]).sum()
        low, high = _bounding_box(self.data.walls[in_room])
        zone_centres = self.state[:HALF, len(self.items) :].T
        zone_halves = self.state[HALF:, len(self.items) :].T
        sides_in_room = np.minimum(zone_centres + zone_halves, high) - np.maximum(zone_centres - zone_halves, low)
        usable = (high - low).prod() - sides_in_room.clip(min=0).prod(axis=1).sum()
        return float(covered / max(usable, covered))

    def cost(self, state: Floats) -> float:
        """The cost of the links. It differs from the objective's value by a constant."""
        return float((self.weight * self.problem.distance.of(self.link_vectors(state))).sum())

    def link_vectors(self, state: Floats) -> Floats:
        """(links, 2): the vector whose length each link pays for."""
        first, second = self.ends.T
        vectors: Floats = (state[:HALF, first] - state[:HALF, second]).T + self.offset
        return vectors

    def layout_with(self, state: Floats) -> Layout:
        """The whole layout, with the free items where this state has them."""
        layout = self.layout.copy()
        nodes = self.free_nodes
        items = self.items[nodes]
        layout.xy[items] = state[:HALF, nodes].T
        has_turned = state[HALF_X, nodes] != self.state[HALF_X, nodes]
        layout.turned[items] = self.layout.turned[items] ^ has_turned
        cells = self.problem.parent[self._carried]
        layout.xy[self._carried] += layout.xy[cells] - self.layout.xy[cells]
        return layout

    def _find_zones(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The zones that reach into the rooms: those that nothing may cover, and the columns, which a cell may."""
        zones = self.problem.zones
        is_column = self.problem.is_column
        matters = np.all((zones[:, :HIGH] < high) & (zones[:, HIGH:] > low), axis=1) | self.has_floor
        return zones[matters & ~is_column], zones[matters & is_column]

    def _initial_state(self, zones: Floats) -> Floats:
        item_rows = np.hstack([self.layout.xy[self.items], self.problem.halves(self.layout)[self.items]])
        low = zones[:, :HIGH]
        high = zones[:, HIGH:]
        zone_rows = np.hstack([low + high, high - low]) / 2
        origin_row = np.zeros(STATE_ROWS)
        return np.vstack([item_rows, zone_rows, origin_row]).T.copy()

    def _find_links(self, objective: Objective, free: Bools) -> tuple[Ints, Floats, Floats]:
        """The ends, offsets and weights of the links that can change. The lower node comes first.

        A link to a fixed item ends at the origin, and its offset holds that item's place.
        """
        end_node = np.where(free, self._node_of[:-1], self.origin)
        end_node[self._carried] = self._node_of[self.problem.parent[self._carried]]
        fixed_place = np.where((end_node == self.origin)[:, None], self.layout.xy, 0.0)

        first, second = objective.ends.T
        can_change = end_node[first] != end_node[second]
        first = first[can_change]
        second = second[can_change]
        offset = fixed_place[first] - fixed_place[second]
        offset[end_node[first] > end_node[second]] *= -1
        ends = np.sort(np.column_stack([end_node[first], end_node[second]]), axis=1)
        return ends, offset, objective.weight[can_change]

    def _kernel_data(self, walls: Floats, turnable: Bools, first_column: int) -> SubproblemData:
        # Each link gets an entry under each of its ends, and the entries are sorted by the node that owns them.
        first, second = self.ends.T
        owner = np.concatenate([first, second])
        far_end = np.concatenate([second, first])
        links = np.vstack([np.vstack([self.offset, -self.offset]).T, np.tile(self.weight, 2)])
        order = np.argsort(owner, kind="stable")

        count = len(self.items)
        free = self.is_free[:count]
        is_square = self.state[HALF_X, :count] == self.state[HALF_Y, :count]
        return SubproblemData(
            ranges=self._ranges(owner[order], first_column),
            cell=self._node_of[self.rooms].astype(np.int32),
            walls=walls,
            free=free,
            turnable=turnable[self.items] & free & ~is_square,
            link_end=far_end[order].astype(np.uint32),
            links=np.ascontiguousarray(links[:, order]),
            distance=int(self.problem.distance),
            tolerance=EPSILON / 2,
        )

    def _ranges(self, link_owners: Ints, first_column: int) -> Indices:
        nodes = np.arange(len(self.items))
        ranges = np.empty((len(nodes), RANGE_COLUMNS), np.uint32)
        ranges[:, FIRST_SIBLING] = np.searchsorted(self.rooms, self.rooms, "left")
        ranges[:, END_SIBLING] = np.searchsorted(self.rooms, self.rooms, "right")
        ranges[:, FIRST_MACHINE] = np.searchsorted(self.rooms, self.items, "left")
        ranges[:, END_MACHINE] = np.searchsorted(self.rooms, self.items, "right")
        ranges[:, FIRST_LINK] = np.searchsorted(link_owners, nodes, "left")
        ranges[:, END_LINK] = np.searchsorted(link_owners, nodes, "right")
        # A machine in a cell need only mind the columns, as its cell keeps off the other zones.
        ranges[:, FIRST_ZONE] = np.where(self.rooms == FLOOR, len(nodes), first_column)
        may_cover_columns = may_cover(self.problem.is_cell[self.items], True)
        ranges[:, END_ZONE] = np.where(may_cover_columns, first_column, self.origin)
        return ranges


def _bounding_box(rectangles: Floats) -> tuple[Floats, Floats]:
    """The lower left and the upper right corner of the box around some rectangles."""
    return rectangles[:, :HIGH].min(axis=0), rectangles[:, HIGH:].max(axis=0)


def _merge_equal_links(ends: Ints, offset: Floats, weight: Floats) -> tuple[Ints, Floats, Floats]:
    """Make one link of those with the same ends and the same offset, with the sum of their weights."""
    if len(ends) == 0:
        return ends, offset, weight
    keys = np.hstack([ends, offset])
    order = np.lexsort(keys.T[::-1])
    differs_from_previous = np.diff(keys[order], axis=0).any(axis=1)
    starts = np.flatnonzero(np.append(True, differs_from_previous))
    return ends[order[starts]], offset[order[starts]], np.add.reduceat(weight[order], starts)
