"""Alternatives are good layouts that differ from the best by more than a shift, a mirror image or swapped copies."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.problem import Floats, Ints, Layout, Problem
from solvers.search.state import State


@dataclass(frozen=True)
class Criteria:
    dearest: float = 1.2
    """An alternative costs at most this many times the best. Nobody would choose a dearer one."""
    least_difference: float = 0.15
    """The costs of the links of two layouts must differ by this share of the total, summed link by link."""
    band: float = 0.002
    """The archive keeps one layout for each band of costs, and a band is this share of the cost wide."""


_CRITERIA = Criteria()


class _Entry(NamedTuple):
    layout: Layout
    link_costs: Floats
    cost: float


class Archive:
    """The valid layouts that a search has passed through.

    The elite pool alone would offer few alternatives, because its members tend to converge to one layout.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._by_band: dict[int, _Entry] = {}

    def add(self, state: State) -> None:
        cost = float(state.link_costs.sum())
        if cost <= 0:
            return
        self._by_band[round(math.log(cost) / _CRITERIA.band)] = _Entry(state.layout, state.link_costs, cost)
        limit = _CRITERIA.dearest * min(entry.cost for entry in self._by_band.values())
        self._by_band = {band: entry for band, entry in self._by_band.items() if entry.cost <= limit}

    def alternatives(self, best: State, count: int) -> list[Layout]:
        """Return up to `count` layouts, the cheapest first, that differ from the best and from each other."""
        if not self._by_band:
            return []
        kinds = _link_kinds(self._problem)
        total = float(best.link_costs.sum())
        profiles = [_profile(best.link_costs, kinds)]
        chosen: list[Layout] = []
        for entry in sorted(self._by_band.values(), key=lambda entry: entry.cost):
            if len(chosen) == count or entry.cost > _CRITERIA.dearest * total:
                break
            profile = _profile(entry.link_costs, kinds)
            difference = min(np.abs(profile - other).sum() for other in profiles)
            if entry.cost >= total and difference > _CRITERIA.least_difference * total:
                profiles.append(profile)
                chosen.append(entry.layout)
        return chosen


def _link_kinds(problem: Problem) -> Ints:
    """Number the links so that those which cannot be told apart have one number.

    Two items count as copies of each other if they are in the same room and their links weigh the same in total.
    """
    items = len(problem.size)
    weights = np.bincount(problem.ends.ravel(), np.repeat(problem.weight, 2), items)
    traits = np.column_stack([problem.parent, (weights / (weights.max() or 1)).round(9)])
    _, item_kinds = np.unique(traits, axis=0, return_inverse=True)
    lower, higher = np.sort(item_kinds.ravel()[problem.ends], axis=1).T
    return np.asarray(higher * items + lower)


def _profile(link_costs: Floats, kinds: Ints) -> Floats:
    """Sort the links' costs by kind, and by size within a kind. Swapping two copies then leaves the list as it is."""
    return link_costs[np.lexsort((link_costs, kinds))]
