"""A part of a plant as the arrays that the kernel anneals."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solvers import pose
from solvers.engines.routed.annealing.legs import Legs, legs_of
from solvers.engines.routed.annealing.rules import Clause, clauses_of
from solvers.engines.routed.annealing.selection import Scope, Selection
from solvers.engines.routed.data import intersection
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    BOUNDING_BOX,
    EPSILON,
    FEET,
    FOOTPRINT,
    HUGE,
    KEEPS_AREA,
    KEPT_IN_CELL,
    NONE,
    RIGID,
    ROW_LENGTH,
    SERVED,
    SERVING,
    WRAPS_MACHINES,
    Stage,
)
from solvers.engines.routed.kernels.masks import WORD
from solvers.engines.routed.shapes import GROW, STRETCH
from solvers.engines.routed.sizing import collapsed_cell_limits, shape_limits
from solvers.engines.routed.state import State
from solvers.problem import RECTILINEAR, Bools, Floats, Ints

_DETOUR = 1.5  # times half the way round what is seen; a way that is longer still counts as none


class Subproblem:
    """`routed` says whether legs follow the cart's ways. If not, stands are kept free, but they may be walled in."""

    def __init__(self, base: State, free: Bools, scope: Scope, routed: bool) -> None:
        self.base = base
        self.data = base.data
        self._cast = (selection := Selection(base, free, scope))
        self.routed = routed and len(self.data.access_stands) > 0
        place = base.hub if self.routed else None
        hub = (
            None
            if place is None
            else selection.point(place)
            if isinstance(place, int)
            else selection.mark(tuple(place))
        )
        # A hub that is a mere place is the first mark, and is kept free like a stand.
        self._boxed = selection.real + isinstance(place, np.ndarray)
        legs = legs_of(selection, hub)
        clauses = list(clauses_of(selection))

        self._nodes = np.array(selection.nodes)
        marks = list(selection.marks.values())
        self._free = self._flags(selection.free)
        self.machines = np.flatnonzero(self._flags(~self.data.problem.is_cell)[: selection.real])
        self.poses = base.poses[self._nodes]
        self._cell = np.full(len(self._nodes), NONE)
        self._cell[: selection.real] = np.append(selection.row, NONE)[self.data.cell_of[self._nodes[: selection.real]]]
        self.poses[marks] = np.reshape([(*place, 0, 0, 0) for place, _ in selection.marks], (-1, 5))
        self._cell[marks] = [cell for _, cell in selection.marks]
        self.stage = self._stage(legs, clauses)
        self.turned = self._turn_to_fit()

    def poses_with(self, local: Floats) -> Floats:
        """The poses of the whole plant, given those of the excerpt's nodes. Hidden machines go with their cells."""
        poses = self.base.poses.copy()
        hidden = self._cast.hidden
        poses[self._nodes[self._free], :3] = local[self._free, :3]
        poses[self._nodes[self.stage.sizing != RIGID], 3:] = local[self.stage.sizing != RIGID, 3:]
        poses[hidden, :2] += (poses - self.base.poses)[self.data.cell_of[hidden], :2]
        return poses

    @property
    def free_items(self) -> dict[int, int]:
        """The plant's item for each row that may move."""
        return {row: int(self._nodes[row]) for row in np.flatnonzero(self._free).tolist()}

    def _flags(self, of_first_nodes: Bools) -> Bools:
        """By row. It is false of marks, and of the plant's further nodes."""
        every = np.zeros(len(self.base.geometry) + 1, np.bool_)
        every[: len(of_first_nodes)] = of_first_nodes
        return np.asarray(every[self._nodes])

    def _stage(self, legs: Legs, clauses: list[Clause]) -> Stage:
        data = self.data
        problem = self.data.problem
        cell = self._cell
        count = len(self._nodes)
        shape = self._shapes()
        rows = np.arange(count)
        floor = np.array([0.0, 0.0, *problem.floor])
        by_room = np.flatnonzero(self._free)[np.argsort(cell[self._free], kind="stable")]
        kin = [np.searchsorted(cell[by_room], room + beyond) for room in (cell, rows) for beyond in (0, 1)]
        spans = len(by_room) + np.cumsum([0, *(len(clause.others) for clause in clauses)])
        cites = sorted({(node, k) for k, clause in enumerate(clauses) for node in (clause.node, *clause.others)})
        listed = [*by_room, *(other for clause in clauses for other in clause.others), *(k for _, k in cites)]
        table = [(clause.kind, clause.node, *span) for clause, span in zip(clauses, pairwise(spans), strict=True)]

        points = legs.points
        ends = np.column_stack([np.vstack([points, points[:, ::-1]]), np.tile(np.arange(len(points)), 2)])
        ends = ends[np.argsort(ends[:, 0] // ROW_LENGTH, kind="stable")]
        owns = np.zeros((count, -(-legs.routed // WORD)), np.int64)
        ways = ends[ends[:, 2] < legs.routed]
        np.bitwise_or.at(owns, (ways[:, 0] // ROW_LENGTH, ways[:, 2] // WORD), 1 << ways[:, 2] % WORD)
        seen = floor if self._cast.region is None else self._cast.region
        sizing, least = self._sizing()
        return Stage(
            shape=shape,
            limit=self._limits(shape),
            cell=cell,
            free=self._free,
            rivals=self._rivals(),
            kin=np.column_stack(kin).astype(np.uint32),
            listed=np.array(listed, np.uint32),
            first=np.searchsorted(ends[:, 0] // ROW_LENGTH, np.arange(count + 1)).astype(np.uint32),
            ends=np.ascontiguousarray(ends, np.uint32),
            legs=np.ascontiguousarray(np.hstack([points, cell[points // ROW_LENGTH]])),
            weight=legs.weight,
            owns=owns,
            distance=RECTILINEAR if data.constraints.travels else int(problem.distance),
            bounds=data.cart_bounds + GROW * EPSILON,
            detour=float(_DETOUR * (seen[2:] - seen[:2]).sum()),
            clauses=np.array(table, np.int64).reshape(-1, 4),
            reach=np.array([clause.reach for clause in clauses], float),
            cited=(spans[-1] + np.searchsorted([node for node, _ in cites], np.arange(count + 1))).astype(np.uint32),
            floor=(float(floor[2]), float(floor[3])),
            resizes=bool(sizing.any()),
            sizing=sizing,
            least=least,
            held=self._held(),
            has_front=self._flags(data.has_front),
            stretch=STRETCH,
            grain=data.grid_step,
        )

    def _shapes(self) -> Floats:
        data = self.data
        marks = self._nodes == NONE
        scope = self._cast.scope
        shape = data.shapes_at(self.base.poses, self._nodes)
        shape[marks] = 0.0
        shape[marks, :, BARRIER : BARRIER + 4] = -GROW * HUGE
        # Where the run cannot see the ways along a cell's edges, the machines keep clear of them.
        wrapped = np.append(self._cast.wraps, False)[data.problem.parent] & (not self.routed)
        sealed = self._free & self._flags(data.can_keep_edges_open(self.base.poses) if scope is Scope.ROOM else wrapped)
        shape[sealed, :, KEPT_IN_CELL : KEPT_IN_CELL + 4] = shape[sealed, :, BOUNDING_BOX : BOUNDING_BOX + 4]
        if scope is Scope.SPACED:
            rigid = self._free & ~self._flags(data.resizable)
            shape[rigid, :, FOOTPRINT : FOOTPRINT + 4] = shape[rigid, :, BOUNDING_BOX : BOUNDING_BOX + 4]
        return np.asarray(shape)

    def _sizing(self) -> tuple[Ints, Floats]:
        data = self.data
        selection = self._cast
        items = self._flags(np.ones(self.data.item_count, np.bool_))
        limits = shape_limits(data)
        plain = data.wraps_machines & ~data.problem.holds_locked & (selection.scope is Scope.FLOOR)
        if plain.any():
            limits[plain] = collapsed_cell_limits(data, plain)
        keeps_area = self._free & self._flags(plain | (data.resizable & ~data.wraps_machines & (limits[:, 0] > 0)))
        least = np.ones((len(items), 3))
        least[items] = limits[self._nodes[items]]
        return np.select([self._flags(selection.wraps), keeps_area], [WRAPS_MACHINES, KEEPS_AREA], RIGID), least

    def _held(self) -> Floats:
        data = self.data
        selection = self._cast
        held = np.tile(-GROW * HUGE, (len(self._nodes), 1))
        machines = np.flatnonzero(
            ~selection.free[: data.item_count] & np.append(selection.wraps, False)[data.problem.parent]
        )
        cells = selection.row[data.cell_of[machines]]
        feet = self.base.geometry[machines, FOOTPRINT : FOOTPRINT + 4]
        np.minimum.at(held[:, :2], cells, feet[:, :2])
        np.maximum.at(held[:, 2:], cells, feet[:, 2:])
        return held

    def _limits(self, shape: Floats) -> Floats:
        selection = self._cast
        free = self._free
        limit = np.tile(self.poses[:, None, :2], (1, 4, 2))
        still = (
            ~(selection.free | selection.hidden)[: self.data.item_count]
            & ~np.append(selection.wraps, False)[self.data.problem.parent]
        )
        limit[free] = self.data.position_limits(self.base.geometry, self.base.poses, self._nodes[free], still)
        roaming = free & np.append(self._flags(selection.wraps), True)[self._cell]
        limit[roaming] = intersection(limit[roaming], selection.play - shape[roaming, :, FOOTPRINT : FOOTPRINT + 4])
        return limit

    def _turn_to_fit(self) -> bool:
        """A machine may have been packed facing a wall that is too near, or have stayed as it was in a turned cell.

        Returns whether any had to turn.
        """
        shape = self.stage.shape
        limit = self.stage.limit
        turn = self.poses[:, 2].astype(np.int64)
        rows = np.arange(len(turn))
        inside = np.flatnonzero(self._free & ~np.append(self._flags(self._cast.wraps), True)[self._cell])
        fits = np.all(limit[..., :2] <= limit[..., 2:] + EPSILON, axis=2)
        room = 2 * shape[rows, turn, FOOTPRINT + 2 : FOOTPRINT + 4][self._cell[inside], None]
        fits[inside] &= np.all(
            shape[inside, :, KEPT_IN_CELL + 2 : KEPT_IN_CELL + 4] - shape[inside, :, KEPT_IN_CELL : KEPT_IN_CELL + 2]
            <= room + EPSILON,
            2,
        )
        self.poses[:, 2] = np.where(fits[rows, turn] | ~fits.any(axis=1), turn, fits.argmax(axis=1))
        return bool(np.any(self.poses[:, 2] != turn))

    def _rivals(self) -> NDArray[np.uint8]:
        data = self.data
        problem = self.data.problem
        boxed = slice(self._boxed)
        no_items = np.zeros(data.item_count, np.bool_)
        item, is_cell, is_column, aisle, solid = (
            self._flags(flags)[boxed]
            for flags in (
                ~no_items,
                problem.is_cell,
                np.append(no_items, problem.is_column),
                np.append(no_items, data.constraints.is_aisle),
                np.ones(data.solid_count, np.bool_),
            )
        )
        cell = self._cell[boxed]
        free = self._free[boxed]
        rows = np.arange(self._boxed)
        barring = solid & ~item & ~pose.may_cover(is_cell[:, None], is_column)
        feet = item[:, None] & ((item & (cell[:, None] == cell)) | barring)
        has_stand = ((item & ~is_cell) | ~solid) & (data.constraints.passage > 0)
        served = has_stand[:, None] & solid & ~aisle & (cell[:, None] != rows)
        rivals = sum(np.uint8(bit) * how for bit, how in ((FEET, feet | feet.T), (SERVED, served), (SERVING, served.T)))
        return np.ascontiguousarray(rivals * ((free[:, None] | free) & (rows[:, None] != rows)), np.uint8)
