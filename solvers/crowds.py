"""Links from each of many items to each of many others, which are too many to list."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.problem import Bools, Distance, Floats, Ints, Layout, Problem

_PAIRS_AT_ONCE = 50_000  # few enough to stay in the processor's cache


class Crowds(NamedTuple):
    """In a crowd, every source is linked with every target. The arrays have a row for each member, crowd by crowd."""

    item: Ints
    crowd: Ints
    is_target: Bools
    number: int  # of crowds

    @property
    def sizes(self) -> Ints:
        """(crowds, 2): the sources and the targets."""
        return np.bincount(2 * self.crowd + self.is_target, minlength=2 * self.number).reshape(-1, 2)

    def split(self, part: Ints) -> tuple["Crowds", Ints, Ints]:
        """The crowds within each part, and each one's crowd and part. Items whose `part` is negative are left out."""
        parts = max(1, int(part.max(initial=0)) + 1)
        kept = np.flatnonzero(part[self.item] >= 0)
        keys, crowd = np.unique(self.crowd[kept] * parts + part[self.item[kept]], return_inverse=True)
        order = np.argsort(crowd, kind="stable")
        rows = kept[order]
        return Crowds(self.item[rows], crowd[order], self.is_target[rows], len(keys)), keys // parts, keys % parts

    def sides(self) -> list[tuple[Ints, Ints]]:
        """Each crowd's sources and targets."""
        spans = pairwise(np.searchsorted(self.crowd, np.arange(self.number + 1)).tolist())
        return [(self.item[a:b][~self.is_target[a:b]], self.item[a:b][self.is_target[a:b]]) for a, b in spans]

    def lengths(self, xy: Floats, distance: Distance) -> Floats:
        """For each crowd, the exact sum of the distances over all of its pairs."""
        if not self.number:
            return np.zeros(0)
        if distance is Distance.EUCLIDEAN:
            return np.array([_straight(xy[sources], xy[targets]) for sources, targets in self.sides()])
        along = self._gaps if distance is Distance.RECTILINEAR else self._squares
        return along(xy[self.item, 0]) + along(xy[self.item, 1])

    def sample(self, links: int) -> tuple[Ints, Ints, Floats]:
        """Pairs, their crowds, and how many pairs each stands for. Each member of a larger side gets so many links.

        They are drawn at random, since any pattern would let a solver shorten them at the cost of the rest.
        """
        rng = np.random.default_rng(0)
        found = [np.zeros((0, 3), np.int64)]
        for crowd, sides in enumerate(self.sides()):
            fewer, more = sorted(map(len, sides))
            turns = rng.permutation(fewer)[:links, None]
            rows = [np.tile(np.arange(more), len(turns)), ((rng.permutation(more) + turns) % max(1, fewer)).ravel()]
            source, target = rows if len(sides[0]) == more else rows[::-1]
            found.append(np.column_stack([sides[0][source], sides[1][target], np.full(len(source), crowd)]))
        pairs = np.vstack(found)
        return pairs[:, :2], pairs[:, 2], np.maximum(1.0, self.sizes.min(axis=1) / links)[pairs[:, 2]]

    def _gaps(self, x: Floats) -> Floats:
        """Each gap between neighbours counts once for every pair that has an end on either side of it."""
        order = np.lexsort((x, self.crowd))
        sizes = self.sizes
        is_target = self.is_target[order]
        earlier = sizes.cumsum(axis=0) - sizes
        sources = np.cumsum(~is_target) - earlier[self.crowd, 0]
        targets = np.cumsum(is_target) - earlier[self.crowd, 1]
        across = sources * (sizes[self.crowd, 1] - targets) + targets * (sizes[self.crowd, 0] - sources)
        return np.bincount(self.crowd[:-1], np.diff(x[order]) * across[:-1], self.number).astype(float)

    def _squares(self, x: Floats) -> Floats:
        side = 2 * self.crowd + self.is_target
        sizes = self.sizes
        means = np.bincount(side, x, sizes.size) / sizes.ravel().clip(min=1)
        spreads = np.bincount(side, (x - means[side]) ** 2, sizes.size).reshape(-1, 2)
        return np.asarray((spreads * sizes[:, ::-1]).sum(axis=1) + sizes.prod(axis=1) * (means[::2] - means[1::2]) ** 2)


def _straight(sources: Floats, targets: Floats) -> float:
    own, others = (points[:, 0] + 1j * points[:, 1] for points in (sources, targets))
    step = max(1, _PAIRS_AT_ONCE // max(1, len(others)))
    return float(sum(np.abs(own[first : first + step, None] - others).sum() for first in range(0, len(own), step)))


class Tariff(NamedTuple):
    """An objective in full: the links that are listed, and crowds with the weight of one pair of each."""

    ends: Ints
    weight: Floats
    crowds: tuple[tuple[Crowds, Floats], ...]


@dataclass(frozen=True, eq=False)
class CrowdedProblem(Problem):
    """Its links hold only a sample of each crowd's, weighted up. Methods work on those, and `cost` is exact."""

    tariff: Tariff = field(kw_only=True)

    def cost(self, layout: Layout) -> float:
        xy = self.centres(layout)
        ends, weight, crowds = self.tariff
        listed = weight @ self.distance.of(xy[ends[:, 0]] - xy[ends[:, 1]])
        return float(listed + sum(each @ crowd.lengths(xy, self.distance) for crowd, each in crowds))
