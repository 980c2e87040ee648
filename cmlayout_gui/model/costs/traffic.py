"""The trips between machines that the routes and flows add up to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from cmlayout_gui.model.limits import MOST_PAIRS_FOR_A_CART
from cmlayout_gui.model.plant import Flow, Part, Plant
from solvers.bicliques import Bicliques
from solvers.problem import Floats, Ints

_FEWEST_COPIES = 6  # at both ends of a leg; with fewer, its pairs are hardly more than its machines


class Pairs(NamedTuple):
    """A leg between two steps stands for every pair of a copy at its one end and a copy at its other."""

    counts: Ints  # for each leg, the pairs that share its trips evenly
    leg: Ints  # for each pair
    ends: Ints  # (pairs, 2): the machines' numbers

    @classmethod
    def of(cls, plant: Plant, legs: Collection[tuple[str, str]]) -> "Pairs":
        index = {machine: row for row, machine in enumerate(plant.machines)}
        copies = {step: [index[machine] for machine in machines] for step, machines in plant.stations().items()}
        sizes = np.array([(len(copies[a]), len(copies[b])) for a, b in legs], np.int64).reshape(-1, 2)
        counts = sizes.prod(axis=1)
        firsts = np.cumsum(sizes, axis=0) - sizes
        leg = np.repeat(np.arange(len(counts)), counts)
        which = np.divmod(np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg], sizes[leg, 1])
        rows = [np.array([row for steps in legs for row in copies[steps[k]]], np.int64) for k in (0, 1)]
        return cls(counts, leg, np.column_stack([rows[k][firsts[leg, k] + which[k]] for k in (0, 1)]))


class Copies(NamedTuple):
    """The legs between types with so many copies that their pairs are not listed. Each leg is a biclique."""

    legs: list[tuple[str, str]]
    bicliques: Bicliques  # one for each leg, whose items are the machines' numbers

    @classmethod
    def of(cls, plant: Plant, legs: Collection[tuple[str, str]], most_pairs: int) -> "Copies":
        """There are none while the legs link no more than so many pairs in all."""
        stations = plant.stations()
        sizes = [(len(stations[a]), len(stations[b])) for a, b in legs]
        too_many = sum(a * b for a, b in sizes) > most_pairs
        unlisted = [leg for leg, size in zip(legs, sizes, strict=True) if too_many and min(size) >= _FEWEST_COPIES]
        index = {machine: row for row, machine in enumerate(plant.machines)} if unlisted else {}
        sides = [stations[step] for leg in unlisted for step in leg]
        machines = np.array([index[machine] for side in sides for machine in side], np.int64)
        side = np.repeat(np.arange(len(sides)), np.array([len(side) for side in sides], np.int64))
        return cls(unlisted, Bicliques(machines, side // 2, side % 2 == 1, len(unlisted)))


_NO_COPIES = Copies([], Bicliques(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.bool_), 0))


@dataclass(frozen=True, eq=False)
class Traffic:
    """One row for each ordered pair of machines with trips. Machines are numbered in the plant's order.

    The trips among `copies` come on top of the rows. A plant within the limits for a cart has none of those.
    """

    source: Ints
    target: Ints
    trips: Floats
    intra: Floats  # trips × rate, if the two share a cell
    inter: Floats  # trips × rate, otherwise
    copies: Copies = _NO_COPIES
    shares: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """(bicliques, 3): `trips`, `intra` and `inter` for one pair of each of the bicliques of `copies`."""

    @classmethod
    def of(cls, plant: Plant, only: Iterable[Part] | None = None, most_pairs: int = MOST_PAIRS_FOR_A_CART) -> "Traffic":
        """All of the plant's traffic, or only that of some parts."""
        legs: defaultdict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
        parts, flows = (plant.parts.values(), plant.flows) if only is None else (only, ())
        for source, target, trips, rates in _legs(plant, parts, flows):
            if source != target and trips > 0:
                totals = legs[source, target]
                totals[0] += trips
                totals[1] += trips * rates[0]
                totals[2] += trips * rates[1]

        copies = Copies.of(plant, legs, most_pairs)
        unlisted = np.reshape([legs.pop(leg) for leg in copies.legs], (-1, 3))
        pairs = Pairs.of(plant, legs)
        shares = (np.reshape(list(legs.values()), (-1, 3)) / pairs.counts[:, None])[pairs.leg]
        listed = cls._summed(pairs.ends, shares)
        return replace(listed, copies=copies, shares=unlisted / copies.bicliques.link_counts[:, None])

    @classmethod
    def _summed(cls, ends: Ints, figures: Floats) -> "Traffic":
        machines = int(ends.max(initial=0)) + 1
        unique, rows = np.unique(ends[:, 0] * machines + ends[:, 1], return_inverse=True)
        sources, targets = np.divmod(unique, machines)
        moves = sources != targets
        trips, intra, inter = (np.bincount(rows, column, len(unique)).astype(float)[moves] for column in figures.T)
        return cls(sources[moves], targets[moves], trips, intra, inter)

    @property
    def ends(self) -> Ints:
        return np.column_stack([self.source, self.target])

    @property
    def pairs(self) -> int:
        return len(self.trips) + int(self.copies.bicliques.link_counts.sum())

    @property
    def totals(self) -> Floats:
        """Of the trips, of intra and of inter."""
        return np.asarray(self._figures.sum(axis=0) + self.copies.bicliques.link_counts @ self.shares)

    def excerpt(self, around: Collection[int] = ()) -> "Traffic":
        """Rows alone, each with all of its pair's trips: those listed, a pair for each copy, and these machines'."""
        if not self.copies.legs:
            return self
        bicliques = self.copies.bicliques
        chosen = list(around)
        sides = bicliques.sides()
        pairs = [bicliques.sample(1).ends]
        for biclique in np.unique(bicliques.biclique[np.isin(bicliques.item, chosen)]):
            for own, others in (sides[biclique], sides[biclique][::-1]):
                pairs.append(np.reshape(np.meshgrid(np.intersect1d(own, chosen), others), (2, -1)).T)
        ends = np.vstack([self.ends, *pairs])
        ends = np.unique(np.vstack([ends, ends[:, ::-1]]), axis=0)
        kind = np.full(ends.max() + 1, -1)  # a type goes by its first copy
        for side in chain.from_iterable(sides):
            kind[side] = side[0]
        biclique_of = {(int(sources[0]), int(targets[0])): row for row, (sources, targets) in enumerate(sides)}
        found = np.array([biclique_of.get((a, b), -1) for a, b in kind[ends].tolist()], np.int64)
        figures = np.vstack([self._figures, self.shares[found[found >= 0]]])
        return self._summed(np.vstack([self.ends, ends[found >= 0]]), figures)

    def stand_in(self, links: int) -> "Traffic":
        """Rows alone, for a search: so many for each copy carry all of its trips."""
        ends, biclique, scale = self.copies.bicliques.sample(links)
        figures = np.vstack([self._figures, self.shares[biclique] * scale[:, None]])
        return self._summed(np.vstack([self.ends, ends]), figures)

    def among_copies(self, source_places: Ints, target_places: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        """For each biclique, its places and the matrix of trips between them. A machine at place −1 is left out."""
        for (sources, targets), trips in zip(self.copies.bicliques.sides(), self.shares[:, 0], strict=True):
            places = source_places[sources], target_places[targets]
            (rows, senders), (columns, takers) = (np.unique(each[each >= 0], return_counts=True) for each in places)
            yield rows, columns, np.outer(trips * senders, takers)

    @property
    def _figures(self) -> Floats:
        return np.column_stack([self.trips, self.intra, self.inter])


def _legs(
    plant: Plant, parts: Iterable[Part], flows: Iterable[Flow]
) -> Iterator[tuple[str, str, float, tuple[float, float]]]:
    for part in parts:
        trips = part.trips
        rates = plant.rates(part)
        for source, target in pairwise(part.route):
            yield source, target, trips, rates
    for flow in flows:
        yield flow.source, flow.target, flow.amount, plant.rates(flow)
