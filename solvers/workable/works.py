"""A problem in the kernel's terms: the shape of every node in each of its turns, and the legs between their points.

Nodes are the items, then the zones, then the places that rules name. A pose is x and y of the footprint's centre, and
the quarter turns from no rotation at all. A point is a place in the flattened rows of the nodes.
"""

import math
from functools import cached_property

import networkx as nx
import numpy as np

from solvers import pose
from solvers.kernels.workable.scene import BAR, BODY, CENTRE, DROP, FAR, FOOT, HULL, KEEP, NONE, PICK, ROW
from solvers.problem import FLOOR, Bools, Floats, Ints, Layout, Problem

GROW = np.array([-1.0, -1.0, 1.0, 1.0])
_SEALED_FILL = 0.8  # rectangles of mixed sizes seldom pack tighter
_STEPS_A_MACHINE = 25  # at least so many steps of the grain make up the side of a usual machine


class Works:
    def __init__(self, problem: Problem, tether: Floats | None = None) -> None:
        """`tether` is what it costs to take each item a unit of distance from where it starts."""
        assert problem.needs is not None
        self.problem, self.needs = problem, problem.needs
        self.items, self.solid = len(problem.size), len(problem.size) + len(problem.zones)
        """How many nodes are items, and how many are items or zones."""
        self._rectangles = np.vstack([problem.zones, self.needs.places])
        self.cell: Ints = np.append(problem.parent, np.full(len(self._rectangles), NONE))
        self.machines = np.flatnonzero(~problem.is_cell)
        self.shape = self._shapes()
        self.bounds = np.array([0.0, 0.0, *problem.floor]) - GROW * self.needs.passage / 2
        self.pickup = ROW * np.arange(self.items) + PICK
        self.dropoff = self.pickup + np.any(self.needs.stands[:, 0] != self.needs.stands[:, 1], axis=1) * (DROP - PICK)
        self.tether = np.zeros(self.items) if tether is None else np.where(np.isnan(problem.start[:, 0]), 0.0, tether)
        self.home = np.nan_to_num(
            self.placed(self.poses(Layout(problem.start, np.zeros(self.items, np.int64))))
        ).ravel()

    def poses(self, layout: Layout) -> Floats:
        centres = (self._rectangles[:, :2] + self._rectangles[:, 2:]) / 2
        turns = np.append((self.needs.facing + layout.turns) % 4, np.zeros(len(centres)))
        return np.column_stack([np.vstack([layout.xy, centres]), turns])

    def layout(self, poses: Floats) -> Layout:
        """A cell has no front, so its half turns are those of its machines alone."""
        turns = (poses[: self.items, 2].astype(np.int64) - self.needs.facing) % 4
        return Layout(poses[: self.items, :2].copy(), np.where(self.problem.is_cell, turns % 2, turns))

    def placed(self, poses: Floats) -> Floats:
        """Each node's row, on the floor."""
        return self.shape[np.arange(len(poses)), poses[:, 2].astype(np.int64)] + np.tile(poses[:, :2], ROW // 2)

    def parties(self, rows: Ints) -> Ints:
        """The nodes of a rule's parties."""
        return np.where(rows < self.items, rows, rows + len(self.problem.zones))

    @cached_property
    def grain(self) -> float:
        """A round length, 1, 2 or 5 times a power of ten, that is small beside a machine."""
        sides = self.problem.size[self.machines] if len(self.machines) else self.problem.size
        most = float(np.median(sides.mean(axis=1))) / _STEPS_A_MACHINE
        power = 10.0 ** math.floor(math.log10(most))
        return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))

    @cached_property
    def legs(self) -> tuple[Ints, Floats]:
        """The pairs of points whose distance costs, each once, and their weights."""
        problem = self.problem
        if self.needs.travels:
            points = np.column_stack([self.pickup[problem.ends[:, 0]], self.dropoff[problem.ends[:, 1]]])
        else:
            points = ROW * problem.ends + CENTRE
        return merged(points, problem.weight)

    @cached_property
    def tied(self) -> Ints:
        """The stands that need a way of their own to the network. Legs within a room lead all the others to these."""
        if not self.needs.passage:
            return np.empty(0, np.int64)
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(np.union1d(self.pickup[self.machines], self.dropoff[self.machines]).tolist())
        if self.needs.travels:
            points, _ = self.legs
            graph.add_edges_from(points[self.cell[points[:, 0] // ROW] == self.cell[points[:, 1] // ROW]].tolist())
        locked = self.problem.locked
        return np.array(
            [min(piece, key=lambda p: (not locked[p // ROW], p)) for piece in nx.connected_components(graph)]
        )

    def hub(self, at: Floats) -> int | Floats:
        """Where the ties end: a place on an aisle, else the stand of a loose machine, else a place beside a cell."""
        problem, aisles = self.problem, self.problem.zones[self.needs.is_aisle]
        loose = self.tied[self.cell[self.tied // ROW] == FLOOR]
        if len(loose) and not len(aisles):
            return int(loose[problem.locked[loose // ROW].argmax()])
        if len(aisles):
            frames, shares = (
                aisles,
                [(0.5, 0.5), *(pair for s in (0.1, 0.3, 0.7, 0.9) for pair in ((s, 0.5), (0.5, s)))],
            )
            avoided = np.flatnonzero(np.append(problem.locked, np.ones(len(problem.zones), np.bool_)))
        else:
            frames = at[problem.cells, FOOT : FOOT + 4]
            shares = [(a, b) for a in (0, 0.5, 1) for b in (0, 0.5, 1) if (a, b) != (0.5, 0.5)]
            avoided = np.flatnonzero(np.append(problem.locked | problem.is_cell, np.ones(len(problem.zones), np.bool_)))
        points = (frames[:, None, :2] + (frames[:, None, 2:] - frames[:, None, :2]) * np.array(shares)).reshape(-1, 2)
        points = np.clip(points, self.bounds[:2], self.bounds[2:])
        points = points[np.argsort(np.abs(points - np.array(problem.floor) / 2).sum(axis=1), kind="stable")]
        bars = at[avoided, BAR : BAR + 4] - GROW * self.grain / 100
        free = (point for point in points if not np.all((bars[:, :2] < point) & (point < bars[:, 2:]), axis=1).any())
        return np.asarray(next(free, points[0]))

    def limits(self, at: Floats, poses: Floats, nodes: Ints, still: Bools) -> Floats:
        """Where these items' centres may be in each turn: with footprint and stands on the floor, and a cell around
        those of its machines that stand still."""
        problem, shape = self.problem, self.shape[nodes]
        held = np.flatnonzero(still & (problem.parent != FLOOR))
        walls, cells = np.tile([0.0, 0.0, *problem.floor], (self.items, 1)), problem.parent[held]
        sides = at[cells, FOOT + 2 : FOOT + 4] - at[cells, FOOT : FOOT + 2]
        np.maximum.at(walls[:, :2], cells, at[held, FOOT + 2 : FOOT + 4] - sides)
        np.minimum.at(walls[:, 2:], cells, at[held, FOOT : FOOT + 2] + sides)
        limits = walls[nodes, None] - shape[..., FOOT : FOOT + 4]
        for point in (PICK, DROP) if self.needs.passage else ():
            standing = np.where(
                problem.is_cell[nodes, None, None], limits, self.bounds - np.tile(shape[..., point : point + 2], 2)
            )
            limits = np.concatenate(
                [np.maximum(limits, standing)[..., :2], np.minimum(limits, standing)[..., 2:]], axis=2
            )
        quarters = (np.arange(4) - poses[nodes, 2:]) % 4
        turnable = (problem.rotatable[nodes] & ~np.isin(nodes, cells))[:, None]
        limits[~(turnable | (quarters == 0) | (problem.is_cell[nodes, None] & (quarters == 2)))] = -GROW * FAR
        return np.asarray(limits)

    def _shapes(self) -> Floats:
        problem, needs, margin = self.problem, self.needs, GROW * self.needs.passage / 2
        half = np.where(needs.facing[:, None] % 2 == 1, problem.size[:, ::-1], problem.size) / 2
        half = np.vstack([half, (self._rectangles[:, 2:] - self._rectangles[:, :2]) / 2])
        flat, items = np.zeros((len(half), ROW)), slice(self.items)
        foot = flat[:, FOOT : FOOT + 4] = flat[:, KEEP : KEEP + 4] = flat[:, BODY : BODY + 4] = np.hstack([-half, half])
        flat[items, BODY : BODY + 4] -= GROW * needs.clearance
        body = flat[:, BODY : BODY + 4]
        centre = (body[:, :2] + body[:, 2:]) / 2
        flat[:, CENTRE : DROP + 2] = np.tile(centre, 3)
        flat[self.machines, PICK : DROP + 2] += needs.stands[self.machines].reshape(-1, 4)
        bar = flat[:, BAR : BAR + 4] = body + margin
        flat[problem.cells, BAR : BAR + 4] = bar[problem.cells] = foot[problem.cells]
        # A stand on the edge of its block must still meet the hull of a block that covers it.
        flat[:, HULL : HULL + 4] = np.hstack([np.minimum(foot, bar)[:, :2], np.maximum(foot, bar)[:, 2:]])
        shape = np.empty((len(half), 4, ROW))
        for turn in range(4):
            shape[:, turn, 0::2], shape[:, turn, 1::2] = pose.turn(flat[:, 0::2], flat[:, 1::2], turn)
        for column in (FOOT, BAR, HULL, BODY, KEEP):
            corners = shape[..., column : column + 4].reshape(-1, 4, 2, 2)
            shape[..., column : column + 4] = np.sort(corners, axis=2).reshape(-1, 4, 4)
        shape[self.items + np.flatnonzero(needs.is_aisle), :, BAR : BAR + 4] = -GROW * FAR
        return shape

    @cached_property
    def can_seal(self) -> Bools:
        """The machines whose cells have room to keep every body half a passage from their edges, which stay open."""
        problem, hull = self.problem, self.shape[: self.items, 0, HULL : HULL + 4]
        inside, area = problem.parent != FLOOR, np.prod(hull[:, 2:] - hull[:, :2], axis=1)
        fill = np.bincount(problem.parent[inside], area[inside], self.items) / problem.size.prod(axis=1)
        longest = np.zeros(self.items)
        np.maximum.at(longest, problem.parent[inside], (hull[:, 2:] - hull[:, :2]).max(axis=1)[inside])
        return np.asarray(inside & ((fill < _SEALED_FILL) & (longest <= problem.size.min(axis=1)))[problem.parent])

    @cached_property
    def can_space(self) -> bool:
        """Whether the floor has room for half a passage around each loose machine, which leaves them all a way."""
        problem, hull = self.problem, self.shape[: self.items, 0, HULL : HULL + 4][self.problem.parent == FLOOR]
        taken = np.prod(np.vstack([hull, problem.zones])[:, 2:] - np.vstack([hull, problem.zones])[:, :2], axis=1).sum()
        return bool(taken < _SEALED_FILL * np.prod(problem.floor))


def merged(points: Ints, weight: Floats) -> tuple[Ints, Floats]:
    """Each pair of points once, whichever way round, with the sum of its weights."""
    points, base = np.sort(points, axis=1), int(points.max(initial=0)) + 1
    keys, rows = np.unique(points[:, 0] * base + points[:, 1], return_inverse=True)
    return np.column_stack(np.divmod(keys, base)), np.bincount(rows, weight, len(keys)).astype(float)
