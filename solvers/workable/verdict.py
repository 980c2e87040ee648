"""The exact cost and faults of a whole layout. The kernel sees only an excerpt, so this has the last word."""

from functools import cached_property

import numpy as np
import shapely

from solvers import pose
from solvers.kernels.workable.scene import BODY, CENTRE, FOOT, PICK, ROW
from solvers.needs import shortfall
from solvers.problem import FLOOR, TOLERANCE, Bools, Floats, Ints, length
from solvers.ways.finding import Trails, Ways
from solvers.ways.hall import Hall
from solvers.workable.shapes import GROW
from solvers.workable.works import Works

_MARGIN = 0.9 * TOLERANCE  # so that the layout still passes once its positions are rounded


class Verdict:
    def __init__(self, works: Works, poses: Floats) -> None:
        self.works, self.poses, self.at = works, poses, works.placed(poses)
        self.layout = works.layout(poses)
        self.floor_faults = 1
        """What the run that made it could not mend, as far as that run saw. Unknown counts as one."""

    def bare(self) -> "Verdict":
        """A copy without the ways, which take much memory."""
        bare = Verdict(self.works, self.poses)
        bare.link_costs = self.link_costs
        return bare

    @cached_property
    def floor_rank(self) -> tuple[int, float]:
        """The same as `rank` for the floor alone, with each machine that may move at the centre of its cell."""
        works, problem = self.works, self.works.problem
        (points, weight), hidden = works.legs, (problem.parent != FLOOR) & ~problem.locked
        points = np.where(hidden[points // ROW], ROW * problem.top[points // ROW] + CENTRE, points)
        flat = self.at.ravel()
        spans = length(
            0 if works.needs.travels else problem.distance,
            *(flat[points[:, 0] + k] - flat[points[:, 1] + k] for k in (0, 1)),
        )
        return int((self.clashing & ~hidden).sum()) + self.floor_faults, float(weight @ spans)

    @cached_property
    def rank(self) -> tuple[int, float]:
        """Less is better: the faults, and then the cost with that of leaving the start."""
        works, away = self.works, np.abs(self.at - self.works.home.reshape(self.at.shape))[: self.works.items]
        pull = works.tether @ (away[:, CENTRE : CENTRE + 2] + away[:, PICK : PICK + 2]).sum(axis=1) / 2
        return int(self.faults.sum()) + len(self.breaches), self.cost + float(pull)

    @property
    def least_cost(self) -> float:
        """As if nothing were in any way."""
        return float(self._straight @ self.works.problem.weight) if self.works.needs.travels else self.cost

    @cached_property
    def cost(self) -> float:
        """A leg without a way counts its rectilinear distance."""
        return float(self.link_costs.sum())

    @cached_property
    def link_costs(self) -> Floats:
        if not self.works.needs.travels:
            return self.works.problem.link_costs(self.layout)
        lengths = self.ways.lengths(self.works.problem.ends - len(self.works.problem.cells))
        return np.where(lengths < np.inf, lengths, self._straight) * self.works.problem.weight

    @cached_property
    def faults(self) -> Bools:
        """The items that clash, have no access, or are party to a broken rule."""
        faults = self.clashing | self.cut_off
        for _, item, other, _ in self.breaches:
            faults[[node for node in (item, other) if 0 <= node < len(faults)]] = True
        return np.asarray(faults)

    @cached_property
    def valid(self) -> bool:
        return not (self.faults.any() or self.breaches)

    @cached_property
    def clashing(self) -> Bools:
        works, problem = self.works, self.works.problem
        feet = self.at[: works.solid, FOOT : FOOT + 4]
        own, inner = feet[: works.items], shapely.box(*(feet - GROW * _MARGIN / 2).T)
        i, j = shapely.STRtree(inner).query(inner[: works.items])
        is_column = np.append(np.zeros(works.items, np.bool_), problem.is_column)
        rivals = np.where(
            j < works.items, works.cell[i] == works.cell[j], ~pose.may_cover(problem.is_cell[i], is_column[j])
        )
        rooms = np.where(problem.parent[:, None] == FLOOR, [0.0, 0.0, *problem.floor], feet[problem.parent])
        found: Bools = np.any(GROW * (own - rooms) > _MARGIN, axis=1)
        found[i[rivals & (i != j)]] = True
        return found

    @cached_property
    def cut_off(self) -> Bools:
        found = np.zeros(self.works.items, np.bool_)
        if self.works.needs.passage:
            found[self.works.machines] = ~self.ways.access
        return found

    @cached_property
    def breaches(self) -> list[tuple[str, int, int, float]]:
        """Each broken rule's name, the node that breaks it, the other that decides it or −1, and what is missing."""
        works, bodies, found = self.works, self.at[:, BODY : BODY + 4], []
        for rule in works.needs.rules:
            items, others = works.parties(rule.items), works.parties(rule.others)
            row = np.full(len(bodies), -1)
            row[others] = np.arange(len(others))
            missing, other = shortfall(
                rule.kind, bodies[items], bodies[others], row[items], rule.distance, works.problem.floor
            )
            other = np.append(others, -1)[other]
            found += [
                (rule.name, int(items[k]), int(other[k]), float(missing[k])) for k in np.flatnonzero(missing > _MARGIN)
            ]
        return found

    @cached_property
    def ways(self) -> Ways:
        works, problem, bodies = self.works, self.works.problem, self.at[:, BODY : BODY + 4]
        blocks = np.vstack([bodies[works.machines], problem.zones[~works.needs.is_aisle]])
        stands, aisles = self.at[works.machines, PICK : PICK + 4].reshape(-1, 2, 2), problem.zones[works.needs.is_aisle]
        homes = problem.parent[works.machines]
        return Ways(Hall(problem.floor, works.needs.passage, blocks, bodies[problem.cells], aisles, stands, homes))

    @cached_property
    def trails(self) -> Trails:
        """Those of `Works.legs`."""
        return self.ways.trails(*self._stands(self.works.legs[0]))

    @cached_property
    def tie_trails(self) -> Trails:
        hub = self.works.hub(self.at)
        place = self.at.ravel()[hub : hub + 2] if isinstance(hub, int) else hub
        return self.ways.trails_to(place, *self._stands(self.works.tied))

    def _stands(self, points: Ints) -> tuple[Ints, Ints]:
        return points // ROW - len(self.works.problem.cells), (points % ROW - PICK) // 2

    @cached_property
    def _straight(self) -> Floats:
        ends, at = self.works.problem.ends, self.at
        return np.asarray(length(0, *(at[ends[:, 0], PICK : PICK + 2] - at[ends[:, 1], PICK + 2 : PICK + 4]).T))
