"""The trips between machines that the routes and flows add up to.

A leg joins two consecutive steps of a route, or the two ends of a flow. A step names a machine, or a type of which
there may be several copies. A leg's trips are spread evenly over all pairs of a source copy and a target copy.
Those pairs are normally listed one by one. Where they are too many, a leg is kept whole, as a biclique.
"""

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

Leg = tuple[str, str]
"""The names of a source step and a target step."""

TRIPS, INTRA, INTER = range(3)
"""The columns of an array of amounts. They mean what the fields of `Traffic` with the same names do."""

_FEWEST_COPIES = 6
"""A biclique has at least this many copies at each end. With fewer, a leg has hardly more pairs than machines."""


class ListedPairs(NamedTuple):
    """Every pair of a source copy and a target copy, for some legs."""

    counts: Ints
    """(legs,): how many pairs share the leg's trips."""
    leg: Ints
    """(pairs,): the leg that the pair belongs to."""
    ends: Ints
    """(pairs, 2): the numbers of the source machine and the target machine."""

    @classmethod
    def of(cls, plant: Plant, legs: Collection[Leg]) -> "ListedPairs":
        number_of = {machine: number for number, machine in enumerate(plant.machines)}
        copies = {step: [number_of[machine] for machine in machines] for step, machines in plant.stations().items()}
        # These hold the copies of all legs, one leg after another.
        sources = np.array([machine for source, _ in legs for machine in copies[source]], np.int64)
        targets = np.array([machine for _, target in legs for machine in copies[target]], np.int64)
        source_counts = np.array([len(copies[source]) for source, _ in legs], np.int64)
        target_counts = np.array([len(copies[target]) for _, target in legs], np.int64)

        counts = source_counts * target_counts
        leg = np.repeat(np.arange(len(counts)), counts)
        pair_in_leg = np.arange(len(leg)) - _offsets(counts)[leg]
        source_in_leg, target_in_leg = np.divmod(pair_in_leg, target_counts[leg])
        source = sources[_offsets(source_counts)[leg] + source_in_leg]
        target = targets[_offsets(target_counts)[leg] + target_in_leg]
        return cls(counts, leg, np.column_stack([source, target]))


class UnlistedLegs(NamedTuple):
    """The legs between types with so many copies that their pairs are not listed."""

    legs: list[Leg]
    bicliques: Bicliques
    """There is one for each leg. Its items are the machines' numbers."""

    @classmethod
    def of(cls, plant: Plant, legs: Collection[Leg], most_pairs: int) -> "UnlistedLegs":
        """Choose the legs to keep as bicliques. None is chosen unless the legs have more than `most_pairs` in all."""
        stations = plant.stations()
        sizes = [(len(stations[source]), len(stations[target])) for source, target in legs]
        if sum(sources * targets for sources, targets in sizes) <= most_pairs:
            return _NO_UNLISTED_LEGS
        unlisted = [leg for leg, size in zip(legs, sizes, strict=True) if min(size) >= _FEWEST_COPIES]
        number_of = {machine: number for number, machine in enumerate(plant.machines)}
        sides = [stations[step] for leg in unlisted for step in leg]  # The sources and the targets alternate.
        machines = np.array([number_of[machine] for side in sides for machine in side], np.int64)
        side_sizes = np.array([len(side) for side in sides], np.int64)
        side = np.repeat(np.arange(len(sides)), side_sizes)
        return cls(unlisted, Bicliques(machines, biclique=side // 2, is_target=side % 2 == 1, number=len(unlisted)))


_NO_UNLISTED_LEGS = UnlistedLegs([], Bicliques(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.bool_), 0))


@dataclass(frozen=True, eq=False)
class Traffic:
    """A table with one row for each ordered pair of machines with trips. Machines are numbered in the plant's order.

    The trips of the `unlisted` legs come on top of the rows. A plant within the limits for a cart has no such legs.
    """

    source: Ints
    target: Ints
    trips: Floats
    intra: Floats
    """(rows,): the trips times their rate, which applies if the two machines share a cell."""
    inter: Floats
    """(rows,): the trips times their rate, which applies if they do not."""
    unlisted: UnlistedLegs = _NO_UNLISTED_LEGS
    unlisted_amounts: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """(unlisted legs, 3): the TRIPS, INTRA and INTER of any one pair of the leg."""

    @classmethod
    def of(cls, plant: Plant, only: Iterable[Part] | None = None, most_pairs: int = MOST_PAIRS_FOR_A_CART) -> "Traffic":
        """Return all of the plant's traffic, or `only` that of some parts."""
        if only is None:
            amounts_by_leg = _amounts_by_leg(plant, plant.parts.values(), plant.flows)
        else:
            amounts_by_leg = _amounts_by_leg(plant, only, ())

        unlisted = UnlistedLegs.of(plant, amounts_by_leg, most_pairs)
        unlisted_totals = np.reshape([amounts_by_leg.pop(leg) for leg in unlisted.legs], (-1, 3))
        unlisted_amounts = unlisted_totals / unlisted.bicliques.link_counts[:, None]

        pairs = ListedPairs.of(plant, amounts_by_leg)
        listed_totals = np.reshape(list(amounts_by_leg.values()), (-1, 3))
        listed_amounts = listed_totals / pairs.counts[:, None]
        listed = cls._summed(pairs.ends, listed_amounts[pairs.leg])
        return replace(listed, unlisted=unlisted, unlisted_amounts=unlisted_amounts)

    @classmethod
    def _summed(cls, ends: Ints, amounts: Floats) -> "Traffic":
        """Add up the amounts of equal pairs, and leave out those from a machine to itself."""
        pairs, rows = unique_pairs(ends)
        sources, targets = pairs.T
        is_trip = sources != targets

        def total(column: int) -> Floats:
            sums: Floats = np.bincount(rows, amounts[:, column], len(pairs)).astype(float)[is_trip]
            return sums

        return cls(sources[is_trip], targets[is_trip], total(TRIPS), total(INTRA), total(INTER))

    @property
    def ends(self) -> Ints:
        return np.column_stack([self.source, self.target])

    @property
    def pairs(self) -> int:
        """The number of pairs with trips, listed or not."""
        return len(self.trips) + int(self.unlisted.bicliques.link_counts.sum())

    @property
    def totals(self) -> Floats:
        """The TRIPS, INTRA and INTER of all pairs together, listed or not."""
        unlisted_totals = self.unlisted.bicliques.link_counts @ self.unlisted_amounts
        return np.asarray(self._amounts.sum(axis=0) + unlisted_totals)

    def excerpt(self, around: Collection[int] = ()) -> "Traffic":
        """Return some of the pairs, all as rows and each with its true amounts, for showing to the user.

        They are the listed pairs, one unlisted pair for each copy, and all pairs of the machines in `around`.
        """
        if not self.unlisted.legs:
            return self
        bicliques = self.unlisted.bicliques
        chosen = list(around)
        sides = bicliques.sides()
        pairs = [self.ends, bicliques.sample(1).ends]
        for biclique in np.unique(bicliques.biclique[np.isin(bicliques.item, chosen)]):
            sources, targets = sides[biclique]
            pairs.append(_all_pairs(np.intersect1d(sources, chosen), targets))
            pairs.append(_all_pairs(np.intersect1d(targets, chosen), sources))
        one_way = np.vstack(pairs)
        ends = np.unique(np.vstack([one_way, one_way[:, ::-1]]), axis=0)

        leg = self._find_unlisted_legs(ends)
        is_unlisted = leg >= 0
        amounts = np.vstack([self._amounts, self.unlisted_amounts[leg[is_unlisted]]])
        return self._summed(np.vstack([self.ends, ends[is_unlisted]]), amounts)

    def _find_unlisted_legs(self, ends: Ints) -> Ints:
        """Return the unlisted leg that each pair belongs to, or -1. The pairs must name every copy at least once."""
        sides = self.unlisted.bicliques.sides()
        first_copy = np.full(ends.max() + 1, -1)  # A type is identified by its first copy.
        for copies in chain.from_iterable(sides):
            first_copy[copies] = copies[0]
        leg_of = {(int(sources[0]), int(targets[0])): leg for leg, (sources, targets) in enumerate(sides)}
        return np.array([leg_of.get((source, target), -1) for source, target in first_copy[ends].tolist()], np.int64)

    def sampled(self, links_per_copy: int) -> "Traffic":
        """Return only rows, for a search. A sample of each unlisted leg's pairs carries all of that leg's trips."""
        sample = self.unlisted.bicliques.sample(links_per_copy)
        sample_amounts = self.unlisted_amounts[sample.biclique] * sample.scale[:, None]
        return self._summed(np.vstack([self.ends, sample.ends]), np.vstack([self._amounts, sample_amounts]))

    def among_copies(self, source_places: Ints, target_places: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Add up each unlisted leg's trips by place, such as by cell. A machine whose place is -1 is left out.

        The arguments give each machine's place as a source and as a target. For each leg, this yields the places of its
        sources, those of its targets, and the matrix of trips from the former to the latter.
        """
        trips_per_pair = self.unlisted_amounts[:, TRIPS]
        for (sources, targets), trips in zip(self.unlisted.bicliques.sides(), trips_per_pair, strict=True):
            origins = source_places[sources]
            destinations = target_places[targets]
            rows, source_counts = np.unique(origins[origins >= 0], return_counts=True)
            columns, target_counts = np.unique(destinations[destinations >= 0], return_counts=True)
            yield rows, columns, np.outer(trips * source_counts, target_counts)

    @property
    def _amounts(self) -> Floats:
        return np.column_stack([self.trips, self.intra, self.inter])


def unique_pairs(ends: Ints) -> tuple[Ints, Ints]:
    """Return the distinct rows of `ends` in ascending order, and where each row of `ends` is among them.

    Each pair is sorted as one number, which is much faster than `np.unique` along an axis.
    """
    base = int(ends.max(initial=0)) + 1
    sources, targets = ends.T
    keys, rows = np.unique(sources * base + targets, return_inverse=True)
    return np.column_stack(np.divmod(keys, base)), rows


def _amounts_by_leg(plant: Plant, parts: Iterable[Part], flows: Iterable[Flow]) -> dict[Leg, list[float]]:
    """Return the TRIPS, INTRA and INTER that these parts and flows put on each leg."""
    amounts_by_leg: defaultdict[Leg, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])

    def add(route: Iterable[str], trips: float, intra_rate: float, inter_rate: float) -> None:
        for source, target in pairwise(route):
            if source != target and trips > 0:
                amounts = amounts_by_leg[source, target]
                amounts[TRIPS] += trips
                amounts[INTRA] += trips * intra_rate
                amounts[INTER] += trips * inter_rate

    for part in parts:
        add(part.route, part.trips, *plant.rates(part))
    for flow in flows:
        add((flow.source, flow.target), flow.amount, *plant.rates(flow))
    return amounts_by_leg


def _offsets(counts: Ints) -> Ints:
    """Return where each group starts, if groups of these sizes are laid end to end."""
    return np.cumsum(counts) - counts


def _all_pairs(firsts: Ints, seconds: Ints) -> Ints:
    return np.reshape(np.meshgrid(firsts, seconds), (2, -1)).T
