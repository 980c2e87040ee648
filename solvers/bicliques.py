"""Complete bipartite sets of links, which are too many to list.

A route that goes from one machine type to another links every copy of the first with every copy of the second. Those
links form a biclique. With a thousand copies of each type it has a million links, so only its members are stored. Its
cost is still exact, and a search works on a sample of its links.
"""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.problem import Bools, Distance, Floats, Ints, Layout, Problem

_LINKS_PER_CHUNK = 50_000
"""Euclidean lengths are summed in chunks of this many links, which stay in the processor's cache."""


class LinkSample(NamedTuple):
    """Some links of each biclique, which stand for all of its links."""

    ends: Ints
    """(links, 2): each link's source and target."""
    biclique: Ints
    """(links,): the biclique that each link was drawn from."""
    scale: Floats
    """(links,): how many of its biclique's links each one stands for."""


class Split(NamedTuple):
    """The smaller bicliques that lie within single cells."""

    bicliques: "Bicliques"
    origin: Ints
    """(bicliques,): the biclique that each one is a part of."""
    cell: Ints
    """(bicliques,): the cell that each one lies in."""


class Bicliques(NamedTuple):
    """Several bicliques. In each, every source is linked with every target.

    The arrays have a row for each member of a biclique, and the rows are sorted by biclique.
    """

    item: Ints
    """(members,): the item. One item may be a member of several bicliques."""
    biclique: Ints
    """(members,): the biclique, counted from 0."""
    is_target: Bools
    """(members,): whether the member is a target rather than a source."""
    number: int
    """How many bicliques there are."""

    @property
    def sizes(self) -> Ints:
        """(bicliques, 2): the number of sources and the number of targets."""
        return np.bincount(self._side, minlength=2 * self.number).reshape(-1, 2)

    @property
    def link_counts(self) -> Ints:
        """(bicliques,): the number of links."""
        return np.asarray(self.sizes.prod(axis=1))

    def sides(self) -> list[tuple[Ints, Ints]]:
        """Return each biclique's sources and targets."""
        first_rows = np.searchsorted(self.biclique, np.arange(self.number + 1))
        sides = []
        for first, end in pairwise(first_rows.tolist()):
            items = self.item[first:end]
            is_target = self.is_target[first:end]
            sides.append((items[~is_target], items[is_target]))
        return sides

    def split(self, cell_of: Ints) -> Split:
        """Keep only the links whose ends share a cell. `cell_of` is negative for an item that is in no cell."""
        cells = max(1, int(cell_of.max(initial=0)) + 1)
        rows = np.flatnonzero(cell_of[self.item] >= 0)
        keys = self.biclique[rows] * cells + cell_of[self.item[rows]]
        distinct_keys, biclique = np.unique(keys, return_inverse=True)
        order = np.argsort(biclique, kind="stable")
        rows = rows[order]
        inside = Bicliques(self.item[rows], biclique[order], self.is_target[rows], len(distinct_keys))
        return Split(inside, origin=distinct_keys // cells, cell=distinct_keys % cells)

    def lengths(self, xy: Floats, distance: Distance) -> Floats:
        """Return the exact total length of each biclique's links, for items whose centres are `xy`."""
        if not self.number:
            return np.zeros(0)
        if distance is Distance.EUCLIDEAN:
            return np.array([_euclidean_total(xy[sources], xy[targets]) for sources, targets in self.sides()])
        x, y = xy[self.item].T
        if distance is Distance.RECTILINEAR:
            return self._absolute_differences(x) + self._absolute_differences(y)
        return self._squared_differences(x) + self._squared_differences(y)

    def sample(self, links_per_member: int) -> LinkSample:
        """Draw this many links for each member of each biclique's larger side, or all if it has no more.

        The links are random, since any pattern would let a solver shorten them at the cost of the rest. The seed is
        fixed, so that a plant always gives the same problem.
        """
        rng = np.random.default_rng(0)
        ends = [np.zeros((0, 2), np.int64)]
        bicliques = [np.zeros(0, np.int64)]
        for biclique, (sources, targets) in enumerate(self.sides()):
            if len(sources) >= len(targets):
                sources, targets = _draw_links(sources, targets, links_per_member, rng)
            else:
                targets, sources = _draw_links(targets, sources, links_per_member, rng)
            ends.append(np.column_stack([sources, targets]))
            bicliques.append(np.full(len(sources), biclique))
        drawn_from = np.concatenate(bicliques)
        scale = np.maximum(1.0, self.sizes.min(axis=1) / links_per_member)
        return LinkSample(np.vstack(ends), drawn_from, scale[drawn_from])

    @property
    def _side(self) -> Ints:
        """(members,): 2b for a source of biclique b, and 2b + 1 for a target."""
        return 2 * self.biclique + self.is_target

    def _absolute_differences(self, x: Floats) -> Floats:
        """Sum |source − target| over each biclique's links, for one coordinate of the members.

        With the members sorted by that coordinate, the gap between two neighbours counts once for every link that has
        an end on either side of it. No link crosses the gap after a biclique's last member.
        """
        order = np.lexsort((x, self.biclique))
        is_target = self.is_target[order]
        sizes = self.sizes
        sources, targets = sizes[self.biclique].T
        in_earlier_bicliques = sizes.cumsum(axis=0) - sizes
        earlier_sources, earlier_targets = in_earlier_bicliques[self.biclique].T
        sources_before = np.cumsum(~is_target) - earlier_sources
        targets_before = np.cumsum(is_target) - earlier_targets
        crossing = sources_before * (targets - targets_before) + targets_before * (sources - sources_before)
        gaps = np.diff(x[order])
        return np.bincount(self.biclique[:-1], gaps * crossing[:-1], self.number).astype(float)

    def _squared_differences(self, x: Floats) -> Floats:
        """Sum (source − target)² over each biclique's links, from the mean and the spread of each side."""
        side = self._side
        sizes = self.sizes
        means = np.bincount(side, x, sizes.size) / sizes.ravel().clip(min=1)
        spreads = np.bincount(side, (x - means[side]) ** 2, sizes.size)
        sources, targets = sizes.T
        source_mean, target_mean = means.reshape(-1, 2).T
        source_spread, target_spread = spreads.reshape(-1, 2).T
        within_sides = source_spread * targets + target_spread * sources
        between_sides = sources * targets * (source_mean - target_mean) ** 2
        return np.asarray(within_sides + between_sides)


def _draw_links(larger: Ints, smaller: Ints, links_per_member: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Link each item of the larger side with distinct items of the smaller. Return the links' ends in that order.

    Each round deals the larger side out evenly over the smaller, shifted by an amount that no other round has.
    """
    shifts = rng.permutation(len(smaller))[:links_per_member]
    partners = (rng.permutation(len(larger)) + shifts[:, None]) % max(1, len(smaller))
    return np.tile(larger, len(shifts)), smaller[partners.ravel()]


def _euclidean_total(source_xy: Floats, target_xy: Floats) -> float:
    """Sum the distances from every source to every target. No shortcut is known, so each is measured."""
    # As complex numbers, a distance is one call of `abs`.
    sources = source_xy[:, 0] + 1j * source_xy[:, 1]
    targets = target_xy[:, 0] + 1j * target_xy[:, 1]
    step = max(1, _LINKS_PER_CHUNK // max(1, len(targets)))
    total = 0.0
    for first in range(0, len(sources), step):
        total += np.abs(sources[first : first + step, None] - targets).sum()
    return float(total)


class ExactObjective(NamedTuple):
    """An objective with all of its links: those that are listed, and those of the bicliques."""

    ends: Ints
    """(links, 2): the listed links."""
    weight: Floats
    """(links,): their weights."""
    bicliques: tuple[tuple[Bicliques, Floats], ...]
    """Sets of bicliques, each with the weight of one link of each of its bicliques."""


@dataclass(frozen=True, eq=False)
class SampledProblem(Problem):
    """A problem whose `ends` hold only a sample of each biclique's links, with weights that make up for the rest.

    The methods search with the sample. `cost` counts every link, so that their layouts are ranked by the true cost.
    """

    exact_objective: ExactObjective = field(kw_only=True)

    def cost(self, layout: Layout) -> float:
        xy = self.centres(layout)
        objective = self.exact_objective
        sources, targets = objective.ends.T
        listed = objective.weight @ self.distance.of(xy[sources] - xy[targets])
        unlisted = sum(weight @ bicliques.lengths(xy, self.distance) for bicliques, weight in objective.bicliques)
        return float(listed + unlisted)
