"""What `anneal` minimises: the plant's links, and perhaps a price on leaving the user's arrangement."""

from dataclasses import dataclass

import numpy as np

from solvers.problem import FLOOR, Floats, Ints, Layout, Problem

_IDLE_PULL = 0.05  # of the mean, so that an item without links is tethered too


@dataclass(frozen=True, eq=False)
class Objective:
    """A link spans xy[a] + offset − xy[b]. An end of FLOOR stands for the origin."""

    problem: Problem
    ends: Ints
    offset: Floats
    weight: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Objective":
        return cls(problem, problem.ends, np.zeros((len(problem.ends), 2)), problem.weight)

    def tethered(self, layout: Layout, items: Ints, share: float) -> "Objective":
        """Add a link from each item to where it stands in its room, as strong as this share of its own links."""
        problem = self.problem
        count = len(problem.size)
        parents = problem.parent[self.ends]
        pull = np.bincount(self.ends.ravel(), np.repeat(self.weight, 2), count)
        leaving = (parents != FLOOR) & (parents != parents[:, ::-1])
        pull += np.bincount(parents[leaving], np.repeat(self.weight, 2)[leaving.ravel()], count)
        pull = pull[items] + _IDLE_PULL * pull.mean()
        homes = problem.parent[items]
        xy = with_origin(layout.xy)
        ends = np.vstack([self.ends, np.column_stack([items, homes])])
        offset = xy[homes] - xy[items]
        return Objective(problem, ends, np.vstack([self.offset, offset]), np.concatenate([self.weight, share * pull]))

    def on_floor(self) -> "Objective":
        """The links between the floor's items, with every machine at the centre of its cell."""
        ends = np.append(self.problem.top, FLOOR)[self.ends]
        between = ends[:, 0] != ends[:, 1]
        return Objective(self.problem, ends[between], self.offset[between], self.weight[between])

    def value(self, layout: Layout) -> float:
        xy = with_origin(layout.xy)
        spans = xy.take(self.ends[:, 0], axis=0) + self.offset - xy.take(self.ends[:, 1], axis=0)
        return float((self.weight * self.problem.distance.of(spans)).sum())


def with_origin(xy: Floats) -> Floats:
    """One more row, of zeros, which the index FLOOR reaches."""
    return np.vstack([xy, np.zeros(2)])
