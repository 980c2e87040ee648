"""The exact evaluation of a whole layout: its cost and its violations.

An annealing run sees only a subproblem and finds its paths by a quicker method, so a `State` has the last word.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.constraints import shortfall
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    BODY,
    BODY_CENTRE,
    DROPOFF,
    FOOTPRINT,
    NONE,
    PICKUP,
    ROW_LENGTH,
)
from solvers.engines.routed.shapes import point, rectangle
from solvers.geometry.footprints import find_overlapping
from solvers.geometry.rectangles import HIGH, LOW, OUTWARDS, sizes_of
from solvers.problem import FLOOR, TOLERANCE, Bools, Distance, Floats, Ints
from solvers.routing import hall
from solvers.routing.paths import Paths
from solvers.routing.router import Router
from solvers.start import home

_MARGIN = 0.9 * TOLERANCE
"""A state is a little stricter than the model's check, so that it still passes once its positions are rounded."""

_HUB_SPOTS_ON_AISLE = np.array([spot for share in (0.1, 0.3, 0.5, 0.7, 0.9) for spot in ((share, 0.5), (0.5, share))])
"""Where a hub may lie on an aisle, as shares of its sides: along both of its centre lines."""
_HUB_SPOTS_ON_CELL = np.array([(0, 0), (0, 0.5), (0, 1), (0.5, 0), (0.5, 1), (1, 0), (1, 0.5), (1, 1)])
"""Where a hub may lie on a cell, as shares of its sides: at the corners and the middles of its edges."""


class BrokenRule(NamedTuple):
    """One node's violation of one rule."""

    name: str
    """The rule's name."""
    node: int
    """The node that breaks it."""
    other: int
    """The node that it is too near to or too far from, or NONE if no node decides the rule."""
    shortfall: float
    """The distance by which the rule is missed. It is infinite if there is nothing to measure against."""


class State:
    """One layout, given as the poses of all nodes, which must not change afterwards.

    Making a state is cheap, as each figure is computed on first use. The dear ones are those that need the cart's
    paths: `cost` and `rank` search for one path for each link.
    """

    def __init__(self, data: ProblemData, poses: Floats) -> None:
        self.data = data
        self.poses = poses
        self.geometry = data.geometry(poses)
        """(nodes, ROW_LENGTH): each node's rectangles and points in floor coordinates."""
        self.layout = data.layout(poses)
        self.floor_violations = 1
        """The violations that the floor's run left, as far as it could see. Until a run says so, one is assumed."""

    # Comparing states

    @cached_property
    def rank(self) -> tuple[int, float]:
        """A key by which better states sort first: the violations, and then the cost including displacement."""
        violations = int(self.violating.sum()) + len(self.broken_rules)
        return violations, self.cost + self._displacement_cost()

    @cached_property
    def floor_rank(self) -> tuple[int, float]:
        """A key like `rank` for the floor alone, before the machines in the cells have been arranged.

        Each machine that may move within its cell counts as standing at the cell's centre. No path is searched for.
        """
        data = self.data
        problem = data.problem
        is_hidden = (problem.parent != FLOOR) & ~problem.locked
        items = data.legs.points // ROW_LENGTH
        cell_centres = ROW_LENGTH * problem.top[items] + BODY_CENTRE
        first, second = np.where(is_hidden[items], cell_centres, data.legs.points).T
        metric = Distance.RECTILINEAR if data.constraints.travels else problem.distance
        distances = metric.of(self._coordinates(first) - self._coordinates(second))
        violations = int((self.overlapping & ~is_hidden).sum()) + self.floor_violations
        return violations, float(data.legs.weight @ distances)

    # Cost

    @cached_property
    def cost(self) -> float:
        """The problem's objective, without any cost of displacement."""
        return float(self.link_costs.sum())

    @cached_property
    def link_costs(self) -> Floats:
        """(links,): the cost of each link. One that the cart has no path for counts its rectilinear distance."""
        problem = self.data.problem
        if not self.data.constraints.travels:
            return problem.link_costs(self.layout)
        lengths = self.router.lengths(self._hall_rows(problem.ends))
        return np.where(lengths < np.inf, lengths, self._unobstructed_lengths) * problem.weight

    @property
    def unobstructed_cost(self) -> float:
        """The cost if the cart had to make no detour. It is a lower bound on `cost`, and needs no paths."""
        if not self.data.constraints.travels:
            return self.cost
        return float(self._unobstructed_lengths @ self.data.problem.weight)

    @cached_property
    def _unobstructed_lengths(self) -> Floats:
        source, target = self.data.problem.ends.T
        offsets = point(self.geometry, PICKUP)[source] - point(self.geometry, DROPOFF)[target]
        return Distance.RECTILINEAR.of(offsets)

    def _displacement_cost(self) -> float:
        """An item's displacement is the mean of its centre's and its pick-up stand's, so that a turn counts too."""
        data = self.data
        shift = np.abs(self.geometry - data.home_points.reshape(self.geometry.shape))[: data.item_count]
        displacement = (point(shift, BODY_CENTRE) + point(shift, PICKUP)).sum(axis=1) / 2
        return float(data.displacement_weight @ displacement)

    # Violations

    @cached_property
    def valid(self) -> bool:
        return not (self.violating.any() or self.broken_rules)

    @cached_property
    def violating(self) -> Bools:
        """(items,): whether the item overlaps something, has no access, or is party to a broken rule."""
        violating: Bools = self.overlapping | self.unreachable
        for broken in self.broken_rules:
            for node in (broken.node, broken.other):
                if 0 <= node < self.data.item_count:
                    violating[node] = True
        return violating

    @cached_property
    def overlapping(self) -> Bools:
        """(items,): whether the footprint leaves its room, or overlaps a zone or another item of the same room."""
        return find_overlapping(self.data.problem, self.layout)

    @cached_property
    def unreachable(self) -> Bools:
        """(items,): whether the item is a machine that the cart has no access to."""
        unreachable = np.zeros(self.data.item_count, np.bool_)
        if self.data.constraints.passage:
            unreachable[self.data.machines] = ~self.router.access
        return unreachable

    @cached_property
    def broken_rules(self) -> list[BrokenRule]:
        """One entry for each rule and each node that breaks it."""
        data = self.data
        bodies = rectangle(self.geometry, BODY)
        broken = []
        for rule in data.constraints.rules:
            nodes = data.rule_nodes(rule.items)
            others = data.rule_nodes(rule.others)
            row_in_others = np.full(len(bodies), NONE)
            row_in_others[others] = np.arange(len(others))
            missing, deciding_row = shortfall(
                rule.kind, bodies[nodes], bodies[others], row_in_others[nodes], rule.distance, data.problem.floor
            )
            deciding_node = np.append(others, NONE)[deciding_row]
            margin = home.rule_margins(data.problem, self.layout, rule, _MARGIN)
            for row in np.flatnonzero(missing > margin):
                broken.append(BrokenRule(rule.name, int(nodes[row]), int(deciding_node[row]), float(missing[row])))
        return broken

    # The cart's paths

    @cached_property
    def router(self) -> Router:
        data = self.data
        problem = data.problem
        bodies = rectangle(self.geometry, BODY)
        machines = self.geometry[data.machines]
        obstacles = problem.zones[~data.constraints.is_aisle]
        return Router(
            hall.Hall(
                floor=problem.floor,
                passage=data.constraints.passage,
                blocks=np.vstack([bodies[data.machines], obstacles]),
                cells=bodies[problem.cells],
                aisles=problem.zones[data.constraints.is_aisle],
                stands=np.stack([point(machines, PICKUP), point(machines, DROPOFF)], axis=1),
                cell_of=problem.parent[data.machines],
            )
        )

    @cached_property
    def leg_paths(self) -> Paths:
        """The path of each of `data.legs`."""
        machines, stands = self._hall_stands(self.data.legs.points)
        return self.router.paths(machines, stands)

    @cached_property
    def access_paths(self) -> Paths:
        """The path from each of `data.access_stands` to the hub."""
        hub_xy = self._coordinates(np.array(self.hub)) if isinstance(self.hub, int) else self.hub
        machines, stands = self._hall_stands(self.data.access_stands)
        return self.router.paths_to(hub_xy, machines, stands)

    @cached_property
    def hub(self) -> int | Floats:
        """The one place that a run keeps all access stands connected to, as a stand-in for the whole network.

        It is a spot on an aisle, given as x and y. Without aisles it is the point of a loose machine's stand, and
        without loose machines a spot on the edge of a cell.
        """
        data = self.data
        problem = data.problem
        aisles = problem.zones[data.constraints.is_aisle]
        if len(aisles):
            return self._central_free_spot(aisles, _HUB_SPOTS_ON_AISLE, avoided=problem.locked)
        loose_stands = data.access_stands[data.cell_of[data.access_stands // ROW_LENGTH] == FLOOR]
        if len(loose_stands):
            is_locked = problem.locked[loose_stands // ROW_LENGTH]
            return int(loose_stands[is_locked.argmax()])
        cells = rectangle(self.geometry[problem.cells], FOOTPRINT)
        return self._central_free_spot(cells, _HUB_SPOTS_ON_CELL, avoided=problem.locked | problem.is_cell)

    def _central_free_spot(self, rectangles: Floats, shares: Floats, avoided: Bools) -> Floats:
        """Of the spots on some rectangles, return the most central that no obstacle or avoided item bars, if any."""
        data = self.data
        spots = (rectangles[:, None, LOW] + sizes_of(rectangles)[:, None] * shares).reshape(-1, 2)
        spots = np.clip(spots, data.cart_bounds[LOW], data.cart_bounds[HIGH])
        off_centre = Distance.RECTILINEAR.of(spots - np.array(data.problem.floor) / 2)
        spots = spots[np.argsort(off_centre, kind="stable")]
        zones = np.arange(data.item_count, data.solid_count)
        barring = np.append(np.flatnonzero(avoided), zones)
        # The barriers are shrunk a little, so that a spot on the edge of one is free in spite of rounding.
        barriers = rectangle(self.geometry[barring], BARRIER) - OUTWARDS * data.grid_step / 100
        for spot in spots:
            is_inside = np.all((barriers[:, LOW] < spot) & (spot < barriers[:, HIGH]), axis=1)
            if not is_inside.any():
                return np.asarray(spot)
        return np.asarray(spots[0])

    def _coordinates(self, points: Ints) -> Floats:
        """Return x and y of each of these points."""
        return np.asarray(self.geometry.ravel()[points[..., None] + np.arange(2)])

    def _hall_rows(self, machines: Ints) -> Ints:
        """Return the router's numbers for these machines. It numbers them without the cells, which come first."""
        return machines - len(self.data.problem.cells)

    def _hall_stands(self, points: Ints) -> tuple[Ints, Ints]:
        """Return the router's machine and stand for each of these points."""
        nodes, columns = np.divmod(points, ROW_LENGTH)
        return self._hall_rows(nodes), np.where(columns == PICKUP, hall.PICKUP, hall.DROPOFF)
