"""How far the saving could be off, if each part's demand and each flow's trips are off by some share.

A load is a part or a flow.
"""

import math
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.saving import payback_text
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import CostModel
from cmlayout_gui.model.plant import Flow, Part, Plant
from cmlayout_gui.model.text.wording import listing, number
from solvers.problem import Bools, Floats, Ints

MOST_OF_IT = 0.8
"""The saving is said to rest on the fewest loads that make up this share of all gains."""
_STEPS = 1000
"""The share at which the saving vanishes is found to one part in this many."""
_BATCHES_TRIED = 2_000_000
"""At most this many batch boundaries are tried for all loads together, which bounds the memory."""
_NOISE = 1e-10
"""A difference below this share of a cost is a rounding error."""


class Stake(NamedTuple):
    """What one part, or one flow, adds to the saving."""

    load: Part | Flow
    saving: float
    low: float
    high: float
    share: float
    """Its share of the whole saving, or 0 if there is no saving."""

    @property
    def name(self) -> str:
        return self.load.id if isinstance(self.load, Part) else f"{self.load.source} → {self.load.target}"


class _LoadCosts(NamedTuple):
    """What each load costs in one of the two layouts. A load that the layout lacks has no trips."""

    trips: Floats
    """(loads,): the demand divided by the batch, before it is rounded up."""
    batched: Bools
    """(loads,): whether the trips are rounded up to whole batches."""
    trip_cost: Floats
    """(loads,): the cost of one trip along the whole route."""

    def cost(self, factor: Floats | float) -> Floats:
        """Return each load's cost, if its demand is multiplied by the factor."""
        trips = self.trips * factor
        return np.asarray(self.trip_cost * np.where(self.batched, np.ceil(trips.round(9)), trips))

    def take(self, rows: Ints) -> "_LoadCosts":
        return _LoadCosts(self.trips[rows], self.batched[rows], self.trip_cost[rows])


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The worst and the best case. A part that both layouts have is off by the same share in both."""

    comparison: Comparison
    share: float
    """The share by which each demand may be off, from 0 to 1."""
    _loads: list[Part | Flow]
    _before: _LoadCosts
    _after: _LoadCosts

    @classmethod
    def of(cls, comparison: Comparison, share: float) -> "Sensitivity | None":
        """None where the saving is unknown."""
        if not 0 <= share <= 1:
            raise ValueError(f"demand can be off by a share from 0 to 1, not {number(share)}")
        if comparison.outcome is None:
            return None
        loads_before = _by_key(comparison.costed_before)
        loads_after = _by_key(comparison.after.plant)
        loads = loads_before | loads_after
        rows = {key: row for row, key in enumerate(loads)}
        before = _load_costs(comparison.costed_before, comparison.before, loads_before, rows)
        after = _load_costs(comparison.after.plant, comparison.after, loads_after, rows)
        return cls(comparison, share, list(loads.values()), before, after)

    @cached_property
    def saving(self) -> float:
        return self._sum(self._savings)

    @cached_property
    def low(self) -> float:
        return self._sum(self._lows)

    @cached_property
    def high(self) -> float:
        return self._sum(self._highs)

    @property
    def can_vanish(self) -> bool:
        """Whether there is a saving, of which the worst case leaves nothing."""
        return self.low <= 0 < self.saving

    @cached_property
    def vanishes_at(self) -> float | None:
        """The least share whose worst case saves nothing.

        It is None if there is no saving, or if the saving vanishes only when the share reaches 1.
        """
        if self.saving <= 0:
            return None

        def vanishes(step: int) -> bool:
            return self._sum(_least_difference(self._before, self._after, step / _STEPS)) <= 0

        steps = bisect_left(range(_STEPS), True, key=vanishes)
        if self.can_vanish and self.share < 1:
            return min(steps / _STEPS, self.share)
        return steps / _STEPS if steps < _STEPS else None

    @property
    def paybacks(self) -> tuple[str, str] | None:
        """The words for the payback in the best case and in the worst, or None if there is no payback."""
        if not self.comparison.payback or self.high <= 0:
            return None
        outlay = self.comparison.outlay
        period = self.comparison.after.plant.period
        return payback_text(outlay, self.high, period), payback_text(outlay, self.low, period)

    @cached_property
    def stakes(self) -> list[Stake]:
        """The stakes of the loads that make a difference, the largest gain or loss first."""
        figures = np.column_stack([self._savings, self._lows, self._highs])
        figures[np.abs(figures) <= _NOISE * self._before.cost(1.0)[:, None]] = 0
        rows = np.argsort(-np.abs(self._savings), kind="stable")
        rows = rows[figures[rows].any(axis=1)]
        whole = self.saving if self.saving > 0 else math.inf
        pairs = zip(rows.tolist(), figures[rows].tolist(), strict=True)
        return [Stake(self._loads[row], saving, low, high, saving / whole) for row, (saving, low, high) in pairs]

    @cached_property
    def rests_on(self) -> list[Stake]:
        """The fewest stakes that make up `MOST_OF_IT` of all that is gained."""
        gains = [stake for stake in self.stakes if stake.saving > 0]
        if not gains:
            return []
        running_total = np.cumsum([stake.saving for stake in gains])
        last = int(running_total.searchsorted(MOST_OF_IT * running_total[-1] * (1 - _NOISE)))
        return gains[: last + 1]

    @cached_property
    def worse(self) -> list[Stake]:
        return [stake for stake in self.stakes if stake.saving < 0]

    @property
    def assumption(self) -> str:
        return (
            f"These are the worst and the best case: {self._subject} on its own, and both layouts stay as they are. "
            "Errors that cancel out give a saving in between."
        )

    def sentence(self) -> str:
        """The range, with what it assumes."""
        text = self.comparison.pricing.text
        period = self.comparison.after.plant.period
        words = (
            f"If {self._subject} by up to {_percent(self.share)}, each on its own and with the layouts fixed, "
            f"the saving is {text(self.low)} a {period} at worst and {text(self.high)} at best"
        )
        if paybacks := self.paybacks:
            best, worst = paybacks
            words += f" (payback: {worst} at worst, {best} at best)"
        if self.can_vanish and self.vanishes_at:
            words += f"; it can vanish once demand is off by {_percent(self.vanishes_at)}"
        return f"{words}."

    def parts_sentence(self) -> str:
        """On which parts the saving rests, and which get worse. Nothing where no part's cost changes."""
        found = []
        if self.saving > 0 and self.rests_on:
            few = self.rests_on
            share = sum(stake.saving for stake in few) / sum(max(0.0, stake.saving) for stake in self.stakes)
            found.append(f"It rests on {_names(few)}, with {share:.0%} of all that is gained.")
        if worse := self.worse:
            loss = self.comparison.pricing.text(-sum(stake.saving for stake in worse))
            found.append(f"{_names(worse)} {'gets' if len(worse) == 1 else 'get'} worse, by {loss}.")
        return " ".join(found)

    def as_json(self) -> dict[str, object]:
        def entry(stake: Stake) -> dict[str, object]:
            load = stake.load
            name = {"id": load.id} if isinstance(load, Part) else {"from": load.source, "to": load.target}
            return {**name, "saving": stake.saving, "low": stake.low, "high": stake.high}

        return {
            "percent": round(100 * self.share, 9),
            "low": self.low,
            "high": self.high,
            "vanishes_at_percent": self.vanishes_at and round(100 * self.vanishes_at, 9),
            "rests_on": list(map(entry, self.rests_on)),
            "worse": list(map(entry, self.worse)),
        }

    @property
    def _subject(self) -> str:
        plants = self.comparison.before.plant, self.comparison.after.plant
        if not any(plant.flows for plant in plants):
            return "each part's demand is off"
        return "each demand and each flow is off" if any(plant.parts for plant in plants) else "each flow is off"

    @cached_property
    def _savings(self) -> Floats:
        return self._before.cost(1.0) - self._after.cost(1.0)

    @cached_property
    def _lows(self) -> Floats:
        return _least_difference(self._before, self._after, self.share)

    @cached_property
    def _highs(self) -> Floats:
        return -_least_difference(self._after, self._before, self.share)

    @cached_property
    def _noise(self) -> float:
        return _NOISE * float(self._before.cost(1.0).sum())

    def _sum(self, savings: Floats) -> float:
        total = float(savings.sum())
        return total if abs(total) > self._noise else 0.0


def _by_key(plant: Plant) -> dict[object, Part | Flow]:
    """A flow has no id, so it goes by its ends, and by how many with the same ends came before it."""
    loads: dict[object, Part | Flow] = dict(plant.parts.items())
    seen = Counter[tuple[str, str]]()
    for flow in plant.flows:
        seen[flow.source, flow.target] += 1
        loads[flow.source, flow.target, seen[flow.source, flow.target]] = flow
    return loads


def _load_costs(
    plant: Plant, assessment: Assessment, own: dict[object, Part | Flow], rows: dict[object, int]
) -> _LoadCosts:
    travel = assessment.travel if plant.objective == "travel" and assessment.plant.passage else None
    side = _LoadCosts(np.zeros(len(rows)), np.zeros(len(rows), bool), np.zeros(len(rows)))
    at = [rows[key] for key in own]
    side.trips[at] = [
        load.demand / (load.batch or 1) if isinstance(load, Part) else load.amount for load in own.values()
    ]
    side.batched[at] = [isinstance(load, Part) and load.batch is not None for load in own.values()]
    side.trip_cost[at] = CostModel(plant, assessment.traffic).trip_costs(plant, list(own.values()), travel)
    return side


def _least_difference(plus: _LoadCosts, minus: _LoadCosts, share: float) -> Floats:
    """For each load, return the least value of `plus` less `minus` while its demand varies by up to the share.

    The least is at an end of the range, unless the two layouts fill their batches at different demands.
    """
    at_lowest = plus.cost(1 - share) - minus.cost(1 - share)
    at_highest = plus.cost(1 + share) - minus.cost(1 + share)
    least = np.minimum(at_lowest, at_highest)
    batches_differ = (plus.trips != minus.trips) | (plus.batched != minus.batched)
    both_cost = (plus.trips * plus.trip_cost > 0) & (minus.trips * minus.trip_cost > 0)
    rows = np.flatnonzero(batches_differ & both_cost & (plus.batched | minus.batched))
    if len(rows):
        least[rows] = _least_at_batch_boundaries(plus.take(rows), minus.take(rows), share, least[rows])
    return least


def _least_at_batch_boundaries(plus: _LoadCosts, minus: _LoadCosts, share: float, at_ends: Floats) -> Floats:
    """Improve on the least differences `at_ends` of the range, by trying the demands at which a new batch begins.

    Without rounding, the difference would be a straight line: the trend. Rounding adds less than one trip to each
    side, so only a window at the trend's lower end can hold the least. A load with too many boundaries in that window
    gets its trend less one trip, which errs on the safe side by at most one trip of each layout.
    """
    slope = plus.trips * plus.trip_cost - minus.trips * minus.trip_cost
    # The difference drops just after `minus` begins a batch. If only `plus` has batches, it falls until one is full.
    trips = np.where(minus.batched, minus.trips, plus.trips)
    with np.errstate(divide="ignore", over="ignore"):
        window = np.minimum(2 * share, (plus.trip_cost + minus.trip_cost) / np.abs(slope))
    window_start = np.where(slope > 0, 1 - share, 1 + share - window)
    too_many = window * trips > _BATCHES_TRIED / len(trips)
    counts = np.where(too_many, 0, window * trips + 2).astype(np.int64)

    # From here on, arrays have an entry for each boundary that is tried.
    load = np.repeat(np.arange(len(trips)), counts)
    first_boundary = counts.cumsum() - counts
    batches = np.floor(window_start * trips)[load] + np.arange(len(load)) - first_boundary[load]
    # "Just after" must get past the rounding of both sides, since they may begin a batch together.
    past_rounding = (2e-9 * trips / plus.trips).clip(2e-9, 1e-3) + 8 * np.spacing(trips)
    just_after = np.where(minus.batched, past_rounding, 0)
    factors = ((batches + just_after[load]) / trips[load]).clip(1 - share, 1 + share)
    least = at_ends.copy()
    np.minimum.at(least, load, plus.take(load).cost(factors) - minus.take(load).cost(factors))

    lowest_trend = np.minimum(slope * (1 - share), slope * (1 + share))
    safe_bound = lowest_trend - np.where(minus.batched, minus.trip_cost, 0)
    return np.where(too_many, safe_bound, least)


def _percent(share: float) -> str:
    return f"{number(round(100 * share, 6))}%"


def _names(stakes: list[Stake]) -> str:
    return listing([stake.name for stake in stakes], 5)
