"""The trips between machines that the routes and flows add up to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cmlayout_gui.model.plant import Flow, Part, Plant
from solvers.problem import Floats, Ints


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
        for source, target, trips, rates in _legs(parts, flows):
            if source != target and trips > 0:
                totals = legs[source, target]
                totals[0] += trips
                totals[1] += trips * rates.intra_cost
                totals[2] += trips * rates.inter_cost

        index = {machine: row for row, machine in enumerate(plant.machines)}
        copies = {step: [index[machine] for machine in machines] for step, machines in plant.stations().items()}
        sizes = np.array([(len(copies[source]), len(copies[target])) for source, target in legs], np.int64).reshape(
            -1, 2
        )
        pairs = sizes.prod(axis=1)
        # Each leg stands for every pair of a copy at its one end and a copy at its other.
        leg = np.repeat(np.arange(len(pairs)), pairs)
        which = np.divmod(np.arange(len(leg)) - (np.cumsum(pairs) - pairs)[leg], sizes[leg, 1])
        firsts = np.cumsum(sizes, axis=0) - sizes
        ends = [
            np.array([row for key in legs for row in copies[key[k]]], np.int64)[firsts[leg, k] + which[k]]
            for k in (0, 1)
        ]
        shares = np.repeat(np.reshape(list(legs.values()), (-1, 3)) / pairs[:, None], pairs, axis=0)
        unique, rows = np.unique(ends[0] * len(index) + ends[1], return_inverse=True)
        sources, targets = np.divmod(unique, max(1, len(index)))
        moves = sources != targets
        all_trips, intra, inter = (np.bincount(rows, column, len(unique)).astype(float)[moves] for column in shares.T)
        return cls(sources[moves], targets[moves], all_trips, intra, inter)


def _legs(parts: Iterable[Part], flows: Iterable[Flow]) -> Iterator[tuple[str, str, float, Part | Flow]]:
    for part in parts:
        for source, target in pairwise(part.route):
            yield source, target, part.trips, part
    for flow in flows:
        yield flow.source, flow.target, flow.amount, flow
