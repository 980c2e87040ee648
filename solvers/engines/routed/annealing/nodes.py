"""Pack the nodes of a subproblem for the kernels: their rooms, their shapes and their size limits."""

import numpy as np
from numpy.typing import NDArray

from solvers import pose
from solvers.engines.routed.annealing.selection import Scope, Selection
from solvers.engines.routed.annealing.spans import spans_of
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    BOUNDING_BOX,
    FOOTPRINT,
    FOOTPRINTS_MEET,
    KEEPS_AREA,
    KEPT_IN_CELL,
    NONE,
    OTHER_STAND_COVERED,
    OWN_STAND_COVERED,
    RIGID,
    SIZE_LIMITS,
    WRAPS_MACHINES,
    Rooms,
    Shapes,
    Sizes,
)
from solvers.engines.routed.shapes import EMPTY, POSE_XY, STRETCH, rectangle
from solvers.engines.routed.sizing import collapsed_cell_limits, shape_limits
from solvers.geometry.rectangles import HIGH, LOW, intersection
from solvers.problem import Bools, Floats


class Nodes:
    """The nodes of a selection to which the legs and the rules have added all theirs. Its arrays are by node."""

    def __init__(self, selection: Selection, boxed_count: int) -> None:
        self._selection = selection
        self._data = selection.data
        self._boxed_count = boxed_count
        self.plant_nodes = np.array(selection.plant_nodes)
        self.is_free = self.flags(selection.free)
        self.poses = selection.base.poses[self.plant_nodes]
        self.cell = np.full(len(self.plant_nodes), NONE)

        # Here and below, an appended entry is the one that NONE or FLOOR looks up.
        plant_cells = self._data.cell_of[self.plant_nodes[: selection.solid_count]]
        self.cell[: selection.solid_count] = np.append(selection.node_of, NONE)[plant_cells]
        for marker, node in selection.markers.items():
            self.poses[node] = 0.0
            self.poses[node, POSE_XY] = marker.place
            self.cell[node] = marker.cell

        self.is_confined = self.is_free & ~np.append(self.flags(selection.wraps), True)[self.cell]
        """The free machines that must stay inside their cell, because it does not follow them."""
        self._item_is_wrapped = np.append(selection.wraps, False)[self._data.problem.parent]

    def flags(self, plant_flags: Bools) -> Bools:
        """Turn flags of the plant's first nodes into flags by node. They are false for the rest, and for markers."""
        padded = np.zeros(len(self._selection.base.geometry) + 1, np.bool_)
        padded[: len(plant_flags)] = plant_flags
        return np.asarray(padded[self.plant_nodes])

    def pack_rooms(self) -> Rooms:
        free_nodes = np.flatnonzero(self.is_free)
        free_nodes = free_nodes[np.argsort(self.cell[free_nodes], kind="stable")]
        rooms = self.cell[free_nodes]
        return Rooms(
            cell=self.cell,
            is_free=self.is_free,
            free_nodes=free_nodes.astype(np.uint32),
            peers=spans_of(rooms, self.cell),
            machines=spans_of(rooms, np.arange(len(self.cell))),
        )

    def pack_shapes(self, routed: bool) -> Shapes:
        """`routed` says whether the run follows the cart's paths."""
        offsets = self._offsets(routed)
        return Shapes(offsets, self._position_limits(offsets), self._overlap_tests())

    def pack_sizes(self) -> Sizes:
        data = self._data
        item_limits = shape_limits(data)
        # While its machines are hidden, a resizable cell is reshaped like a department.
        is_collapsed = data.wraps_machines & ~data.problem.holds_locked & (self._selection.scope is Scope.FLOOR)
        if is_collapsed.any():
            item_limits[is_collapsed] = collapsed_cell_limits(data, is_collapsed)
        min_area, max_aspect, min_side = item_limits.T
        is_department = data.resizable & ~data.wraps_machines & (min_area > 0)

        limits = np.ones(len(self.cell), SIZE_LIMITS)
        limits["sizing"] = RIGID
        limits["sizing"][self.is_free & self.flags(is_collapsed | is_department)] = KEEPS_AREA
        limits["sizing"][self.flags(self._selection.wraps)] = WRAPS_MACHINES
        limits["has_front"] = self.flags(data.has_front)
        is_item = self.flags(np.ones(data.item_count, np.bool_))
        items = self.plant_nodes[is_item]
        limits["min_area"][is_item] = min_area[items]
        limits["max_aspect"][is_item] = max_aspect[items]
        limits["min_side"][is_item] = min_side[items]
        return Sizes(bool(np.any(limits["sizing"] != RIGID)), limits, self._fixed_extents(), STRETCH)

    def _offsets(self, routed: bool) -> Floats:
        """The nodes' shapes, with extra room around those whose access the run cannot check."""
        data = self._data
        scope = self._selection.scope
        plant_poses = self._selection.base.poses
        offsets = data.shapes_at(plant_poses, self.plant_nodes)
        is_marker = self.plant_nodes == NONE
        offsets[is_marker] = 0.0
        rectangle(offsets, BARRIER)[is_marker] = EMPTY
        bounding_boxes = rectangle(offsets, BOUNDING_BOX)

        # Where the run cannot see the paths along a cell's edges, the machines keep clear of those edges.
        if scope is Scope.ROOM:
            keeps_clear = self.is_free & self.flags(data.can_keep_edges_open(plant_poses))
        else:
            keeps_clear = self.is_free & self.flags(self._item_is_wrapped) & (not routed)
        rectangle(offsets, KEPT_IN_CELL)[keeps_clear] = bounding_boxes[keeps_clear]

        if scope is Scope.SPACED:
            is_spaced = self.is_free & ~self.flags(data.resizable)
            rectangle(offsets, FOOTPRINT)[is_spaced] = bounding_boxes[is_spaced]
        return np.asarray(offsets)

    def _position_limits(self, offsets: Floats) -> Floats:
        """Where each node's position may be in each turn. A fixed node's limits are the point where it is."""
        selection = self._selection
        base = selection.base
        limits = np.tile(self.poses[:, None, POSE_XY], (1, 4, 2))
        item_moves = (selection.free | selection.hidden)[: self._data.item_count]
        pins_its_cell = ~item_moves & ~self._item_is_wrapped
        free_items = self.plant_nodes[self.is_free]
        limits[self.is_free] = self._data.position_limits(base.geometry, base.poses, free_items, pins_its_cell)

        roams = self.is_free & ~self.is_confined
        within_range = selection.range - rectangle(offsets, FOOTPRINT)[roams]
        limits[roams] = intersection(limits[roams], within_range)
        return limits

    def _overlap_tests(self) -> NDArray[np.uint8]:
        """For each pair of boxed nodes, the ways in which the first must not overlap the second."""
        data = self._data
        problem = data.problem
        count = self._boxed_count
        no_items = np.zeros(data.item_count, np.bool_)
        is_item = self.flags(~no_items)[:count]
        is_cell = self.flags(problem.is_cell)[:count]
        is_column = self.flags(np.append(no_items, problem.is_column))[:count]
        is_aisle = self.flags(np.append(no_items, data.constraints.is_aisle))[:count]
        is_hub = self.plant_nodes[:count] == NONE
        is_zone = ~is_item & ~is_hub
        cell = self.cell[:count]
        is_free = self.is_free[:count]
        nodes = np.arange(count)

        # In each of these matrices, the row is the first node and the column is the second.
        is_item_of_same_room = is_item & (cell[:, None] == cell)
        is_forbidden_zone = is_zone & ~pose.may_cover(is_cell[:, None], is_column)
        footprints = is_item[:, None] & (is_item_of_same_room | is_forbidden_zone)

        has_stand = ((is_item & ~is_cell) | is_hub) & (data.constraints.passage > 0)
        has_barrier = ~is_hub & ~is_aisle
        is_own_cell = cell[:, None] == nodes
        stands = has_stand[:, None] & has_barrier & ~is_own_cell

        tests = np.zeros((count, count), np.uint8)
        can_change = (is_free[:, None] | is_free) & (nodes[:, None] != nodes)
        for bit, applies in (
            (FOOTPRINTS_MEET, footprints | footprints.T),
            (OWN_STAND_COVERED, stands),
            (OTHER_STAND_COVERED, stands.T),
        ):
            np.bitwise_or(tests, bit, out=tests, where=applies & can_change)
        return tests

    def _fixed_extents(self) -> Floats:
        """The rectangle around the fixed machines of each cell that wraps its machines."""
        selection = self._selection
        machines = np.flatnonzero(~selection.free[: self._data.item_count] & self._item_is_wrapped)
        cells = selection.node_of[self._data.cell_of[machines]]
        footprints = rectangle(selection.base.geometry, FOOTPRINT)[machines]
        extents = np.tile(EMPTY, (len(self.cell), 1))
        np.minimum.at(extents[:, LOW], cells, footprints[:, LOW])
        np.maximum.at(extents[:, HIGH], cells, footprints[:, HIGH])
        return extents
