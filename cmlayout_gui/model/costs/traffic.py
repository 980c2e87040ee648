"""The trips between machines that the routes and flows add up to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cmlayout_gui.model.plant import Flow, Part, Plant
from solvers.problem import Floats, Ints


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
        counts, firsts = sizes.prod(axis=1), np.cumsum(sizes, axis=0) - sizes
        leg = np.repeat(np.arange(len(counts)), counts)
        which = np.divmod(np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg], sizes[leg, 1])
        rows = [np.array([row for steps in legs for row in copies[steps[k]]], np.int64) for k in (0, 1)]
        return cls(counts, leg, np.column_stack([rows[k][firsts[leg, k] + which[k]] for k in (0, 1)]))


@dataclass(frozen=True, eq=False)
class Traffic:
    """One row for each ordered pair of machines with trips. Machines are numbered in the plant's order."""

    source: Ints
    target: Ints
    trips: Floats
    intra: Floats  # trips × rate, if the two share a cell
    inter: Floats  # trips × rate, otherwise

    @classmethod
    def of(cls, plant: Plant, only: Iterable[Part] | None = None) -> "Traffic":
        """All of the plant's traffic, or only that of some parts."""
        legs: defaultdict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
        parts, flows = (plant.parts.values(), plant.flows) if only is None else (only, ())
        for source, target, trips, rates in _legs(plant, parts, flows):
            if source != target and trips > 0:
                totals = legs[source, target]
                totals[0] += trips
                totals[1] += trips * rates[0]
                totals[2] += trips * rates[1]

        pairs, machines = Pairs.of(plant, legs), max(1, len(plant.machines))
        shares = (np.reshape(list(legs.values()), (-1, 3)) / pairs.counts[:, None])[pairs.leg]
        unique, rows = np.unique(pairs.ends[:, 0] * machines + pairs.ends[:, 1], return_inverse=True)
        sources, targets = np.divmod(unique, machines)
        moves = sources != targets
        all_trips, intra, inter = (np.bincount(rows, column, len(unique)).astype(float)[moves] for column in shares.T)
        return cls(sources[moves], targets[moves], all_trips, intra, inter)


def _legs(
    plant: Plant, parts: Iterable[Part], flows: Iterable[Flow]
) -> Iterator[tuple[str, str, float, tuple[float, float]]]:
    for part in parts:
        trips, rates = part.trips, plant.rates(part)
        for source, target in pairwise(part.route):
            yield source, target, trips, rates
    for flow in flows:
        yield flow.source, flow.target, flow.amount, plant.rates(flow)
