"""A problem in the kernel's terms: the shape of every node in each of its turns, and the legs between their points.

Nodes are the items, then the zones, then the places that rules name. A pose is x and y of the footprint's centre, the
quarter turns from no rotation at all, and the footprint's half sides before those. A point is a place in the
flattened rows of the nodes.
"""

import math
from functools import cached_property

import networkx as nx
import numpy as np

from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    BODY_CENTRE,
    BOUNDING_BOX,
    DROPOFF,
    FOOTPRINT,
    HUGE,
    NONE,
    PICKUP,
    ROW_LENGTH,
)
from solvers.engines.routed.shapes import GROW, STRETCH, shapes_of
from solvers.problem import FLOOR, Bools, Floats, Ints, Layout, Problem

_SEALED_FILL = 0.8  # rectangles of mixed sizes seldom pack tighter
_STEPS_A_MACHINE = 25  # at least so many steps of the grain make up the side of a usual machine


class ProblemData:
    def __init__(self, problem: Problem, displacement_weight: Floats | None = None) -> None:
        """`displacement_weight` is what it costs to take each item a unit of distance from where it starts."""
        assert problem.constraints is not None
        self.problem = problem
        self.constraints = problem.constraints
        self.item_count = len(problem.size)
        self.solid_count = len(problem.size) + len(problem.zones)
        """How many nodes are items, and how many are items or zones."""
        self._rectangles = np.vstack([problem.zones, self.constraints.places])
        self.cell_of: Ints = np.append(problem.parent, np.full(len(self._rectangles), NONE))
        self.machines = np.flatnonzero(~problem.is_cell)
        self.has_front = np.isin(np.arange(len(self.cell_of)), self.machines)
        self.resizable = problem.shape_bounds.resizable if problem.shape_bounds else np.zeros(self.item_count, np.bool_)
        self.wraps_machines: Bools = self.resizable & np.isin(np.arange(self.item_count), problem.parent)
        """The cells whose size follows their machines."""
        self.home_half_sides = self._halves(problem.size)
        self.home_shapes = shapes_of(problem, self.constraints, self.home_half_sides)
        self.cart_bounds = np.array([0.0, 0.0, *problem.floor]) - GROW * self.constraints.passage / 2
        self.pickup = ROW_LENGTH * np.arange(self.item_count) + PICKUP
        self.dropoff = self.pickup + np.any(self.constraints.stands[:, 0] != self.constraints.stands[:, 1], axis=1) * (
            DROPOFF - PICKUP
        )
        self.displacement_weight = (
            np.zeros(self.item_count)
            if displacement_weight is None
            else np.where(np.isnan(problem.start[:, 0]), 0.0, displacement_weight)
        )
        self.home_poses = self.poses(Layout(problem.start, np.zeros(self.item_count, np.int64)))
        """The poses at the start, with NaN where an item is unplaced."""
        self.home_points = np.nan_to_num(self.geometry(self.home_poses)).ravel()

    def poses(self, layout: Layout) -> Floats:
        centres = (self._rectangles[:, :2] + self._rectangles[:, 2:]) / 2
        turns = np.append((self.constraints.facing + layout.turns) % 4, np.zeros(len(centres)))
        return np.column_stack([np.vstack([layout.xy, centres]), turns, self._halves(self.problem.sizes(layout))])

    def layout(self, poses: Floats) -> Layout:
        """A cell has no front, so only its machines make half turns. A resizable one need not turn at all."""
        problem = self.problem
        poses = poses[: self.item_count]
        facing = self.constraints.facing
        turns = (poses[:, 2].astype(np.int64) - facing) % np.where(problem.is_cell, 2, 4)
        if problem.shape_bounds is None:
            return Layout(poses[:, :2].copy(), turns)
        unturned = problem.is_cell & problem.shape_bounds.resizable
        sides = np.where((facing + turns * unturned)[:, None] % 2 == 1, 2 * poses[:, :2:-1], 2 * poses[:, 3:])
        size = np.where(problem.shape_bounds.resizable[:, None], sides, problem.size)
        return Layout(poses[:, :2].copy(), turns * ~unturned, size=size)

    def shapes_at(self, poses: Floats, nodes: Ints) -> Floats:
        """Those of some nodes, at their sizes in these poses."""
        shape = self.home_shapes[nodes]
        growth = poses[nodes, 3:] - self.home_half_sides[nodes]
        rows = np.flatnonzero(growth.any(axis=1))
        shape[rows] += np.einsum("nd,ndtc->ntc", growth[rows], STRETCH[self.has_front[nodes[rows]].astype(np.int64)])
        return np.asarray(shape)

    def geometry(self, poses: Floats) -> Floats:
        """Each node's row, on the floor."""
        nodes = np.arange(len(poses))
        shape = self.shapes_at(poses, nodes) if self.problem.shape_bounds else self.home_shapes
        return np.asarray(shape[nodes, poses[:, 2].astype(np.int64)] + np.tile(poses[:, :2], ROW_LENGTH // 2))

    def _halves(self, size: Floats) -> Floats:
        unturned = np.where(self.constraints.facing[:, None] % 2 == 1, size[:, ::-1], size)
        return np.asarray(np.vstack([unturned, self._rectangles[:, 2:] - self._rectangles[:, :2]]) / 2)

    def rule_nodes(self, rows: Ints) -> Ints:
        """The nodes of a rule's parties."""
        return np.where(rows < self.item_count, rows, rows + len(self.problem.zones))

    @cached_property
    def grid_step(self) -> float:
        """A round length, 1, 2 or 5 times a power of ten, that is small beside a machine."""
        sides = self.problem.size[self.machines] if len(self.machines) else self.problem.size
        most = float(np.median(sides.mean(axis=1))) / _STEPS_A_MACHINE
        power = 10.0 ** math.floor(math.log10(most))
        return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))

    @cached_property
    def legs(self) -> tuple[Ints, Floats]:
        """The pairs of points whose distance costs, each once, and their weights."""
        problem = self.problem
        if self.constraints.travels:
            points = np.column_stack([self.pickup[problem.ends[:, 0]], self.dropoff[problem.ends[:, 1]]])
        else:
            points = ROW_LENGTH * problem.ends + BODY_CENTRE
        return merge_legs(points, problem.weight)

    @cached_property
    def access_stands(self) -> Ints:
        """The stands that need a way of their own to the network. Legs within a room lead all the others to these."""
        if not self.constraints.passage:
            return np.empty(0, np.int64)
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(np.union1d(self.pickup[self.machines], self.dropoff[self.machines]).tolist())
        if self.constraints.travels:
            points, _ = self.legs
            graph.add_edges_from(
                points[self.cell_of[points[:, 0] // ROW_LENGTH] == self.cell_of[points[:, 1] // ROW_LENGTH]].tolist()
            )
        locked = self.problem.locked
        return np.array(
            [min(piece, key=lambda p: (not locked[p // ROW_LENGTH], p)) for piece in nx.connected_components(graph)]
        )

    def hub(self, at: Floats) -> int | Floats:
        """Where the ties end: a place on an aisle, else the stand of a loose machine, else a place beside a cell."""
        problem = self.problem
        aisles = self.problem.zones[self.constraints.is_aisle]
        loose = self.access_stands[self.cell_of[self.access_stands // ROW_LENGTH] == FLOOR]
        if len(loose) and not len(aisles):
            return int(loose[problem.locked[loose // ROW_LENGTH].argmax()])
        if len(aisles):
            frames = aisles
            avoided = problem.locked
            shares = [pair for share in (0.1, 0.3, 0.5, 0.7, 0.9) for pair in ((share, 0.5), (0.5, share))]
        else:
            frames = at[problem.cells, FOOTPRINT : FOOTPRINT + 4]
            avoided = problem.locked | problem.is_cell
            shares = [(a, b) for a in (0, 0.5, 1) for b in (0, 0.5, 1) if (a, b) != (0.5, 0.5)]
        points = (frames[:, None, :2] + (frames[:, None, 2:] - frames[:, None, :2]) * np.array(shares)).reshape(-1, 2)
        points = np.clip(points, self.cart_bounds[:2], self.cart_bounds[2:])
        points = points[np.argsort(np.abs(points - np.array(problem.floor) / 2).sum(axis=1), kind="stable")]
        bars = (
            at[np.append(np.flatnonzero(avoided), np.arange(self.item_count, self.solid_count)), BARRIER : BARRIER + 4]
            - GROW * self.grid_step / 100
        )
        free = (point for point in points if not np.all((bars[:, :2] < point) & (point < bars[:, 2:]), axis=1).any())
        return np.asarray(next(free, points[0]))

    def position_limits(self, at: Floats, poses: Floats, nodes: Ints, still: Bools) -> Floats:
        """Where these items' centres may be in each turn: with footprint and stands on the floor, and a cell around
        those of its machines that stand still."""
        problem = self.problem
        shape = self.shapes_at(poses, nodes)
        held = np.flatnonzero(still & (problem.parent != FLOOR))
        walls = np.tile([0.0, 0.0, *problem.floor], (self.item_count, 1))
        cells = problem.parent[held]
        sides = at[cells, FOOTPRINT + 2 : FOOTPRINT + 4] - at[cells, FOOTPRINT : FOOTPRINT + 2]
        np.maximum.at(walls[:, :2], cells, at[held, FOOTPRINT + 2 : FOOTPRINT + 4] - sides)
        np.minimum.at(walls[:, 2:], cells, at[held, FOOTPRINT : FOOTPRINT + 2] + sides)
        limits = walls[nodes, None] - shape[..., FOOTPRINT : FOOTPRINT + 4]
        for point in (PICKUP, DROPOFF) if self.constraints.passage else ():
            standing = self.cart_bounds - np.tile(shape[..., point : point + 2], 2)
            limits = np.where(self.has_front[nodes, None, None], intersection(limits, standing), limits)
        quarters = (np.arange(4) - poses[nodes, 2:3]) % 4
        turnable = ((problem.rotatable | self.wraps_machines)[nodes] & ~np.isin(nodes, cells))[:, None]
        limits[~(turnable | (quarters == 0) | (problem.is_cell[nodes, None] & (quarters == 2)))] = -GROW * HUGE
        return np.asarray(limits)

    def can_keep_edges_open(self, poses: Floats) -> Bools:
        """The machines whose cells have room to keep every body half a passage from their edges, which stay open."""
        parent = self.problem.parent
        hull = self.home_shapes[: self.item_count, 0, BOUNDING_BOX : BOUNDING_BOX + 4]
        sides = 2 * poses[: self.item_count, 3:]
        inside = parent != FLOOR
        needed = hull[:, 2:] - hull[:, :2]
        fill = np.bincount(parent[inside], needed.prod(axis=1)[inside], self.item_count) / sides.prod(axis=1)
        longest = np.zeros(self.item_count)
        np.maximum.at(longest, parent[inside], needed.max(axis=1)[inside])
        return np.asarray(inside & ((fill < _SEALED_FILL) & (longest <= sides.min(axis=1)))[parent])

    @cached_property
    def can_space_machines(self) -> bool:
        """Whether the floor has room for half a passage around each loose machine, which leaves them all a way."""
        problem = self.problem
        hull = self.home_shapes[: self.item_count, 0, BOUNDING_BOX : BOUNDING_BOX + 4][self.problem.parent == FLOOR]
        taken = np.prod(np.vstack([hull, problem.zones])[:, 2:] - np.vstack([hull, problem.zones])[:, :2], axis=1).sum()
        return bool(taken < _SEALED_FILL * np.prod(problem.floor))


def intersection(some: Floats, others: Floats) -> Floats:
    """Of rectangles, pair by pair."""
    return np.asarray(GROW * np.minimum(GROW * some, GROW * others))


def merge_legs(points: Ints, weight: Floats) -> tuple[Ints, Floats]:
    """Each pair of points once, whichever way round, with the sum of its weights."""
    points, base = np.sort(points, axis=1), int(points.max(initial=0)) + 1
    keys, rows = np.unique(points[:, 0] * base + points[:, 1], return_inverse=True)
    return np.column_stack(np.divmod(keys, base)), np.bincount(rows, weight, len(keys)).astype(float)
