"""The exact cost and faults of a whole layout. The kernel sees only an excerpt, so this has the last word."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from solvers import pose
from solvers.constraints import shortfall
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.kernels.arrays import BODY, BODY_CENTRE, FOOTPRINT, PICKUP, ROW_LENGTH
from solvers.engines.routed.shapes import GROW
from solvers.problem import FLOOR, TOLERANCE, Bools, Floats, Ints, length
from solvers.routing.hall import Hall
from solvers.routing.router import Paths, Router
from solvers.start import home

_MARGIN = 0.9 * TOLERANCE  # so that the layout still passes once its positions are rounded


class BrokenRule(NamedTuple):
    name: str
    node: int
    other: int
    shortfall: float


class State:
    def __init__(self, data: ProblemData, poses: Floats) -> None:
        self.data = data
        self.poses = poses
        self.geometry = data.geometry(poses)
        self.layout = data.layout(poses)
        self.floor_violations = 1
        """What the run that made it could not mend, as far as that run saw. Unknown counts as one."""

    def without_paths(self) -> "State":
        """A copy without the ways, which take much memory."""
        bare = State(self.data, self.poses)
        bare.link_costs = self.link_costs
        return bare

    @cached_property
    def floor_rank(self) -> tuple[int, float]:
        """The same as `rank` for the floor alone, with each machine that may move at the centre of its cell."""
        data = self.data
        problem = self.data.problem
        points, weight = data.legs
        hidden = (problem.parent != FLOOR) & ~problem.locked
        points = np.where(
            hidden[points // ROW_LENGTH], ROW_LENGTH * problem.top[points // ROW_LENGTH] + BODY_CENTRE, points
        )
        flat = self.geometry.ravel()
        spans = length(
            0 if data.constraints.travels else problem.distance,
            *(flat[points[:, 0] + k] - flat[points[:, 1] + k] for k in (0, 1)),
        )
        return int((self.overlapping & ~hidden).sum()) + self.floor_violations, float(weight @ spans)

    @cached_property
    def rank(self) -> tuple[int, float]:
        """Less is better: the faults, and then the cost with that of leaving the start."""
        data = self.data
        away = np.abs(self.geometry - self.data.home_points.reshape(self.geometry.shape))[: self.data.item_count]
        pull = (
            data.displacement_weight
            @ (away[:, BODY_CENTRE : BODY_CENTRE + 2] + away[:, PICKUP : PICKUP + 2]).sum(axis=1)
            / 2
        )
        return int(self.violating.sum()) + len(self.broken_rules), self.cost + float(pull)

    @property
    def unobstructed_cost(self) -> float:
        """As if nothing were in any way."""
        return float(self._straight @ self.data.problem.weight) if self.data.constraints.travels else self.cost

    @cached_property
    def cost(self) -> float:
        """A leg without a way counts its rectilinear distance."""
        return float(self.link_costs.sum())

    @cached_property
    def link_costs(self) -> Floats:
        if not self.data.constraints.travels:
            return self.data.problem.link_costs(self.layout)
        lengths = self.router.lengths(self.data.problem.ends - len(self.data.problem.cells))
        return np.where(lengths < np.inf, lengths, self._straight) * self.data.problem.weight

    @cached_property
    def violating(self) -> Bools:
        """The items that clash, have no access, or are party to a broken rule."""
        faults = self.overlapping | self.unreachable
        for _, item, other, _ in self.broken_rules:
            faults[[node for node in (item, other) if 0 <= node < len(faults)]] = True
        return np.asarray(faults)

    @cached_property
    def valid(self) -> bool:
        return not (self.violating.any() or self.broken_rules)

    @cached_property
    def overlapping(self) -> Bools:
        data = self.data
        problem = self.data.problem
        feet = self.geometry[: data.solid_count, FOOTPRINT : FOOTPRINT + 4]
        own = feet[: data.item_count]
        inner = shapely.box(*(feet - GROW * _MARGIN / 2).T)
        i, j = shapely.STRtree(inner).query(inner[: data.item_count])
        is_column = np.append(np.zeros(data.item_count, np.bool_), problem.is_column)
        rivals = np.where(
            j < data.item_count, data.cell_of[i] == data.cell_of[j], ~pose.may_cover(problem.is_cell[i], is_column[j])
        )
        rooms = np.where(problem.parent[:, None] == FLOOR, [0.0, 0.0, *problem.floor], feet[problem.parent])
        found: Bools = np.any(GROW * (own - rooms) > _MARGIN, axis=1)
        found &= ~home.tolerated_overhangs(problem, self.layout)
        rivals &= i != j
        rivals[rivals] = ~home.tolerated_overlaps(problem, self.layout, i[rivals], j[rivals])
        found[i[rivals]] = True
        return found

    @cached_property
    def unreachable(self) -> Bools:
        found = np.zeros(self.data.item_count, np.bool_)
        if self.data.constraints.passage:
            found[self.data.machines] = ~self.router.access
        return found

    @cached_property
    def broken_rules(self) -> list[BrokenRule]:
        """Each broken rule's name, the node that breaks it, the other that decides it or −1, and what is missing."""
        data = self.data
        bodies = self.geometry[:, BODY : BODY + 4]
        found = []
        for rule in data.constraints.rules:
            items = data.rule_nodes(rule.items)
            others = data.rule_nodes(rule.others)
            row = np.full(len(bodies), -1)
            row[others] = np.arange(len(others))
            missing, other = shortfall(
                rule.kind, bodies[items], bodies[others], row[items], rule.distance, data.problem.floor
            )
            other = np.append(others, -1)[other]
            margin = home.rule_margins(data.problem, self.layout, rule, _MARGIN)
            found += [
                BrokenRule(rule.name, int(items[k]), int(other[k]), float(missing[k]))
                for k in np.flatnonzero(missing > margin)
            ]
        return found

    @cached_property
    def router(self) -> Router:
        data = self.data
        problem = self.data.problem
        bodies = self.geometry[:, BODY : BODY + 4]
        blocks = np.vstack([bodies[data.machines], problem.zones[~data.constraints.is_aisle]])
        stands = self.geometry[data.machines, PICKUP : PICKUP + 4].reshape(-1, 2, 2)
        aisles = problem.zones[data.constraints.is_aisle]
        homes = problem.parent[data.machines]
        return Router(
            Hall(problem.floor, data.constraints.passage, blocks, bodies[problem.cells], aisles, stands, homes)
        )

    @cached_property
    def leg_paths(self) -> Paths:
        """Those of `Works.legs`."""
        return self.router.paths(*self._stands(self.data.legs[0]))

    @cached_property
    def hub(self) -> int | Floats:
        return self.data.hub(self.geometry)

    @cached_property
    def access_paths(self) -> Paths:
        hub = self.data.hub(self.geometry)
        place = self.geometry.ravel()[hub : hub + 2] if isinstance(hub, int) else hub
        return self.router.paths_to(place, *self._stands(self.data.access_stands))

    def _stands(self, points: Ints) -> tuple[Ints, Ints]:
        return points // ROW_LENGTH - len(self.data.problem.cells), (points % ROW_LENGTH - PICKUP) // 2

    @cached_property
    def _straight(self) -> Floats:
        ends = self.data.problem.ends
        at = self.geometry
        return np.asarray(length(0, *(at[ends[:, 0], PICKUP : PICKUP + 2] - at[ends[:, 1], PICKUP + 2 : PICKUP + 4]).T))
