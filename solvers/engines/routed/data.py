"""The problem in the routed engine's terms. This data is computed once and shared by all states and runs.

The *nodes* are the items, then the zones, then the places that rules name. Each has a pose and a row of geometry, as
`shapes.py` explains. A *point*, such as a machine's pick-up stand, is the index of its x in the flattened geometry:
`ROW_LENGTH * node + column`. A *leg* is a pair of points whose distance has a cost.
"""

import math
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

from solvers.engines.routed.kernels.arrays import (
    BODY_CENTRE,
    BOUNDING_BOX,
    DROPOFF,
    FOOTPRINT,
    NONE,
    PICKUP,
    POSE_TURN,
    ROW_LENGTH,
    UNTURNED,
)
from solvers.engines.routed.shapes import (
    EMPTY,
    POSE_HALF_SIDES,
    POSE_XY,
    STRETCH,
    areas,
    build_shapes,
    point,
    rectangle,
)
from solvers.geometry.rectangles import HIGH, LOW, OUTWARDS, centres_of, intersection, sizes_of, turned_sides
from solvers.problem import FLOOR, Bools, Floats, Ints, Layout, Problem

_PACKABLE_FILL = 0.8
"""Rectangles of mixed sizes seldom fill a greater share of a room than this."""
_GRID_STEPS_PER_MACHINE = 25
"""The side of a typical machine is at least this many grid steps long, so that the grid costs little room."""


class Legs(NamedTuple):
    """Distinct pairs of points, and what their distances cost."""

    points: Ints
    """(legs, 2): the two points of each leg, the lesser first."""
    weight: Floats
    """(legs,): the cost of a unit of distance."""


class ProblemData:
    """A problem with constraints, as nodes, shapes and legs. It converts between a `Layout` and the nodes' poses."""

    def __init__(self, problem: Problem, displacement_weight: Floats | None = None) -> None:
        assert problem.constraints is not None
        self.problem = problem
        self.constraints = problem.constraints
        self.item_count = len(problem.size)
        self.solid_count = self.item_count + len(problem.zones)
        """The number of items and zones. Only these nodes take up room."""
        self._zones_and_places = np.vstack([problem.zones, self.constraints.places])
        node_count = self.item_count + len(self._zones_and_places)
        items = np.arange(self.item_count)

        self.cell_of: Ints = np.append(problem.parent, np.full(len(self._zones_and_places), NONE))
        """(nodes,): the cell that each node belongs to, or NONE, which equals FLOOR."""
        self.machines = np.flatnonzero(~problem.is_cell)
        """The items that are machines. They come after all the cells."""
        self.has_front = np.isin(np.arange(node_count), self.machines)
        """(nodes,): whether the node has a front with stands, as only machines do."""
        self.resizable = problem.shape_bounds.resizable if problem.shape_bounds else np.zeros(self.item_count, np.bool_)
        """(items,): whether the solver may change the item's size."""
        self.wraps_machines: Bools = self.resizable & np.isin(items, problem.parent)
        """(items,): whether the item is a cell whose size follows the machines in it."""

        self.floor_rectangle = np.array([0.0, 0.0, *problem.floor])
        self.cart_bounds = self.floor_rectangle - OUTWARDS * self.constraints.passage / 2
        """The rectangle that the cart's centre must stay in."""
        has_two_stands = np.ptp(self.constraints.stands, axis=1).any(axis=1)
        self.pickup = ROW_LENGTH * items + PICKUP
        """(items,): the point of each pick-up stand."""
        self.dropoff = ROW_LENGTH * items + np.where(has_two_stands, DROPOFF, PICKUP)
        """(items,): the point of each drop-off stand. Stands that coincide share a point, so that their legs merge."""

        self.home_half_sides = self._half_sides(problem.size)
        """(nodes, 2): half the sides of each footprint at the start, before it turns."""
        self.home_shapes = build_shapes(problem, self.constraints, self.home_half_sides)
        """(nodes, 4 turns, ROW_LENGTH): the shapes at those sizes."""
        self.home_poses = self.poses(Layout(problem.start, np.zeros(self.item_count, np.int64)))
        """(nodes, 5): the poses at the start, with a centre of NaN where an item is unplaced."""
        self.home_points = np.nan_to_num(self.geometry(self.home_poses)).ravel()
        """The flattened geometry at the start, with 0 where an item is unplaced."""
        self.has_home: Bools = np.asarray(~np.isnan(problem.start).any(axis=1))
        """(items,): whether the item was placed at the start."""
        self.displacement_weight = np.zeros(self.item_count)
        """(items,): the cost of each unit of distance between an item and its home. Repair minimises this cost."""
        if displacement_weight is not None:
            self.displacement_weight = np.where(self.has_home, displacement_weight, 0.0)

    def poses(self, layout: Layout) -> Floats:
        """Return the poses of all nodes in a layout, as (nodes, 5)."""
        xy = np.vstack([layout.xy, centres_of(self._zones_and_places)])
        turns = np.zeros(len(xy))
        turns[: self.item_count] = (self.constraints.facing + layout.turns) % 4
        return np.column_stack([xy, turns, self._half_sides(self.problem.sizes(layout))])

    def layout(self, poses: Floats) -> Layout:
        """Return the layout that these poses describe. Its turns count from how each item faced at the start."""
        problem = self.problem
        facing = self.constraints.facing
        poses = poses[: self.item_count]
        xy = poses[:, POSE_XY].copy()
        # A cell has no front, so a half turn leaves it as it was.
        turns = (poses[:, POSE_TURN].astype(np.int64) - facing) % np.where(problem.is_cell, 2, 4)
        if problem.shape_bounds is None:
            return Layout(xy, turns)
        # A resizable cell need not turn at all, as it can swap its sides instead.
        turns_as_swap = np.where(problem.is_cell & self.resizable, turns, 0)
        new_size = turned_sides(2 * poses[:, POSE_HALF_SIDES], facing + turns_as_swap)
        size = np.where(self.resizable[:, None], new_size, problem.size)
        return Layout(xy, turns - turns_as_swap, size=size)

    def shapes_at(self, poses: Floats, nodes: Ints) -> Floats:
        """Return a copy of some nodes' shapes in all turns, at the sizes that these poses give them."""
        shapes = self.home_shapes[nodes]
        growth = poses[nodes, POSE_HALF_SIDES] - self.home_half_sides[nodes]
        resized = np.flatnonzero(growth.any(axis=1))
        stretch = STRETCH[self.has_front[nodes[resized]].astype(np.int64)]
        shapes[resized] += np.einsum("ns,nstc->ntc", growth[resized], stretch)  # node, side, turn, column
        return np.asarray(shapes)

    def geometry(self, poses: Floats) -> Floats:
        """Return each node's rectangles and points in floor coordinates, as (nodes, ROW_LENGTH)."""
        nodes = np.arange(len(poses))
        shapes = self.shapes_at(poses, nodes) if self.problem.shape_bounds else self.home_shapes
        turns = poses[:, POSE_TURN].astype(np.int64)
        return np.asarray(shapes[nodes, turns] + np.tile(poses[:, POSE_XY], ROW_LENGTH // 2))

    def rule_nodes(self, parties: Ints) -> Ints:
        """Return the nodes of a rule's parties. A rule numbers the places right after the items, without the zones."""
        return np.where(parties < self.item_count, parties, parties + len(self.problem.zones))

    @cached_property
    def grid_step(self) -> float:
        """A round length that is small beside a machine: 1, 2 or 5 times a power of ten. Moves are multiples of it."""
        sizes = self.problem.size[self.machines] if len(self.machines) else self.problem.size
        longest = float(np.median(sizes.mean(axis=1))) / _GRID_STEPS_PER_MACHINE
        power = 10.0 ** math.floor(math.log10(longest))
        return max(digit * power for digit in (1, 2, 5) if digit * power <= longest * (1 + 1e-9))

    @cached_property
    def legs(self) -> Legs:
        """The links as legs. They join stands if the objective is the cart's travel, and otherwise bodies' centres."""
        problem = self.problem
        if self.constraints.travels:
            source, target = problem.ends.T
            points = np.column_stack([self.pickup[source], self.dropoff[target]])
        else:
            points = ROW_LENGTH * problem.ends + BODY_CENTRE
        return merge_legs(points, problem.weight)

    @cached_property
    def access_stands(self) -> Ints:
        """The points of the stands from which a run must keep a path to the hub, so that every machine has access.

        Stands that legs within one room connect reach each other already, so one stand of each such group is enough.
        A locked machine's stand is preferred, as it never moves.
        """
        if not self.constraints.passage:
            return np.empty(0, np.int64)
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(np.union1d(self.pickup[self.machines], self.dropoff[self.machines]).tolist())
        if self.constraints.travels:
            first_room, second_room = self.cell_of[self.legs.points // ROW_LENGTH].T
            graph.add_edges_from(self.legs.points[first_room == second_room].tolist())

        def locked_first(stand: int) -> tuple[bool, int]:
            return not self.problem.locked[stand // ROW_LENGTH], stand

        return np.array([min(group, key=locked_first) for group in nx.connected_components(graph)])

    def position_limits(self, geometry: Floats, poses: Floats, nodes: Ints, fixed: Bools) -> Floats:
        """Return the rectangle that each of these items' centres must stay in, as (nodes, 4 turns, 4).

        The limits keep footprints and stands on the floor, and each cell around its machines that are `fixed`.
        A turn that an item may not take has an empty rectangle.
        """
        problem = self.problem
        footprints = rectangle(geometry, FOOTPRINT)
        anchors = np.flatnonzero(fixed & (problem.parent != FLOOR))
        anchored_cells = problem.parent[anchors]
        cell_sides = sizes_of(footprints[anchored_cells])
        walls = np.tile(self.floor_rectangle, (self.item_count, 1))
        np.maximum.at(walls[:, LOW], anchored_cells, footprints[anchors, HIGH] - cell_sides)
        np.minimum.at(walls[:, HIGH], anchored_cells, footprints[anchors, LOW] + cell_sides)

        shapes = self.shapes_at(poses, nodes)
        limits = walls[nodes, None] - rectangle(shapes, FOOTPRINT)
        if self.constraints.passage:
            has_stands = self.has_front[nodes]
            for column in (PICKUP, DROPOFF):
                stand_limits = self.cart_bounds - np.tile(point(shapes, column), 2)
                limits[has_stands] = intersection(limits, stand_limits)[has_stands]

        further_turns = (np.arange(4) - poses[nodes, POSE_TURN, None]) % 4
        may_turn = (problem.rotatable | self.wraps_machines)[nodes] & ~np.isin(nodes, anchored_cells)
        is_unchanged = (further_turns == 0) | (problem.is_cell[nodes, None] & (further_turns == 2))
        limits[~(may_turn[:, None] | is_unchanged)] = EMPTY
        return np.asarray(limits)

    def can_keep_edges_open(self, poses: Floats) -> Bools:
        """Mark the machines whose cell has room to keep all its bodies half a passage from its edges.

        The cart can then drive along those edges, whatever stands outside the cell.
        """
        in_cell = self.problem.parent != FLOOR
        cells = self.problem.parent[in_cell]
        needed = sizes_of(self._bounding_boxes[in_cell])
        available = 2 * poses[: self.item_count, POSE_HALF_SIDES]
        fill = np.bincount(cells, needed.prod(axis=1), self.item_count) / available.prod(axis=1)
        longest_needed = np.zeros(self.item_count)
        np.maximum.at(longest_needed, cells, needed.max(axis=1))
        is_roomy = (fill < _PACKABLE_FILL) & (longest_needed <= available.min(axis=1))
        return np.asarray(in_cell & is_roomy[self.problem.parent])

    @cached_property
    def can_space_machines(self) -> bool:
        """Whether the floor has room for half a passage around each loose machine, which gives them all access."""
        problem = self.problem
        taken = np.vstack([self._bounding_boxes[problem.parent == FLOOR], problem.zones])
        return bool(areas(taken).sum() < _PACKABLE_FILL * np.prod(problem.floor))

    @property
    def _bounding_boxes(self) -> Floats:
        return rectangle(self.home_shapes[: self.item_count, UNTURNED], BOUNDING_BOX)

    def _half_sides(self, size: Floats) -> Floats:
        """Return the half sides of all nodes before they turn, given the items' sizes as they faced at the start."""
        return np.vstack([turned_sides(size, self.constraints.facing), sizes_of(self._zones_and_places)]) / 2


def merge_legs(points: Ints, weight: Floats) -> Legs:
    """Merge the legs that join the same two points in either direction, and add up their weights."""
    lesser, greater = np.sort(points, axis=1).T
    base = int(points.max(initial=0)) + 1
    keys, merged_row = np.unique(lesser * base + greater, return_inverse=True)
    merged_points = np.column_stack(np.divmod(keys, base))
    return Legs(merged_points, np.bincount(merged_row, weight, len(keys)).astype(float))
