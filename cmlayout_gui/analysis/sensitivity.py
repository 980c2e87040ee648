"""How far the saving could be off, if each part's demand and each flow's trips are."""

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

MOST_OF_IT = 0.8  # the share of all gains that the parts on which the saving rests make up
_STEPS = 1000  # the share at which the saving vanishes is found to a tenth of a percent
_BATCHES_TRIED = 2_000_000  # in all, which bounds the memory
_NOISE = 1e-10  # of a cost: a difference below that is rounding


class Stake(NamedTuple):
    """What one part, or one flow, adds to the saving."""

    load: Part | Flow
    saving: float
    low: float
    high: float
    share: float  # of the whole saving; 0 where there is none

    @property
    def name(self) -> str:
        return self.load.id if isinstance(self.load, Part) else f"{self.load.source} → {self.load.target}"


class _Side(NamedTuple):
    """Each load in one of the two layouts. One that the layout lacks has no trips."""

    loads: Floats  # demand ÷ batch, before it is rounded up
    batched: Bools
    trip_cost: Floats

    def cost(self, factor: Floats | float) -> Floats:
        trips = self.loads * factor
        return np.asarray(self.trip_cost * np.where(self.batched, np.ceil(trips.round(9)), trips))

    def take(self, rows: Ints) -> "_Side":
        return _Side(self.loads[rows], self.batched[rows], self.trip_cost[rows])


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The worst and the best case. A part that both layouts have is off by the same share in both."""

    comparison: Comparison
    share: float  # from 0 to 1
    _loads: list[Part | Flow]
    _before: _Side
    _after: _Side

    @classmethod
    def of(cls, comparison: Comparison, share: float) -> "Sensitivity | None":
        """None where the saving is unknown."""
        if not 0 <= share <= 1:
            raise ValueError(f"demand can be off by a share from 0 to 1, not {number(share)}")
        if comparison.outcome is None:
            return None
        sides = (comparison.costed_before, comparison.before), (comparison.after.plant, comparison.after)
        keyed = [_by_key(plant) for plant, _ in sides]
        loads = keyed[0] | keyed[1]
        rows = {key: row for row, key in enumerate(loads)}
        before, after = (_side(*side, own, rows) for side, own in zip(sides, keyed, strict=True))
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
        """The least share whose worst case saves nothing. None without a saving, or if only no demand at all does."""
        if self.saving <= 0:
            return None
        steps = bisect_left(
            range(_STEPS), True, key=lambda n: self._sum(_least(self._before, self._after, n / _STEPS)) <= 0
        )
        if self.can_vanish and self.share < 1:
            return min(steps / _STEPS, self.share)
        return steps / _STEPS if steps < _STEPS else None

    @property
    def paybacks(self) -> tuple[str, str] | None:
        """In the best case and in the worst, where there is a payback."""
        if not self.comparison.payback or self.high <= 0:
            return None
        outlay = self.comparison.outlay
        period = self.comparison.after.plant.period
        return payback_text(outlay, self.high, period), payback_text(outlay, self.low, period)

    @cached_property
    def stakes(self) -> list[Stake]:
        """Of the loads that make a difference: the largest first, be it a gain or a loss."""
        figures = np.column_stack([self._savings, self._lows, self._highs])
        figures[np.abs(figures) <= _NOISE * self._before.cost(1.0)[:, None]] = 0
        rows = np.argsort(-np.abs(self._savings), kind="stable")
        rows = rows[figures[rows].any(axis=1)]
        whole = self.saving if self.saving > 0 else math.inf
        pairs = zip(rows.tolist(), figures[rows].tolist(), strict=True)
        return [Stake(self._loads[row], saving, low, high, saving / whole) for row, (saving, low, high) in pairs]

    @cached_property
    def rests_on(self) -> list[Stake]:
        """The fewest that make up `MOST_OF_IT` of all that is gained."""
        gains = [stake for stake in self.stakes if stake.saving > 0]
        sums = np.cumsum([stake.saving for stake in gains])
        return gains[: int(sums.searchsorted(MOST_OF_IT * sums[-1] * (1 - _NOISE))) + 1] if gains else []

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
            words += f" (payback: {paybacks[1]} at worst, {paybacks[0]} at best)"
        if self.can_vanish and self.vanishes_at:
            words += f"; it can vanish once demand is off by {_percent(self.vanishes_at)}"
        return f"{words}."

    def parts_sentence(self) -> str:
        """On which parts the saving rests, and which get worse. Nothing where no part's cost changes."""
        found = []
        if self.saving > 0 and (few := self.rests_on):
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
        return _least(self._before, self._after, self.share)

    @cached_property
    def _highs(self) -> Floats:
        return -_least(self._after, self._before, self.share)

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


def _side(plant: Plant, assessment: Assessment, own: dict[object, Part | Flow], rows: dict[object, int]) -> _Side:
    travel = assessment.travel if plant.objective == "travel" and assessment.plant.passage else None
    side = _Side(np.zeros(len(rows)), np.zeros(len(rows), bool), np.zeros(len(rows)))
    at = [rows[key] for key in own]
    side.loads[at] = [
        load.demand / (load.batch or 1) if isinstance(load, Part) else load.amount for load in own.values()
    ]
    side.batched[at] = [isinstance(load, Part) and load.batch is not None for load in own.values()]
    side.trip_cost[at] = CostModel(plant, assessment.traffic).trip_costs(plant, list(own.values()), travel)
    return side


def _least(plus: _Side, minus: _Side, share: float) -> Floats:
    """For each load, the least of one cost less the other.

    That is at an end of the range, unless the two fill their batches at different demands. Then it may be where one
    begins a new batch. Rounding adds less than a trip to each, so only those near the trend's lower end count.
    A load with too many of those gets its trend less one trip, which errs by at most a trip of each, on the safe side.
    """
    least = np.minimum(*(plus.cost(factor) - minus.cost(factor) for factor in (1 - share, 1 + share)))
    apart = (plus.loads != minus.loads) | (plus.batched != minus.batched)
    both = (plus.loads * plus.trip_cost > 0) & (minus.loads * minus.trip_cost > 0)
    rows = np.flatnonzero(apart & both & (plus.batched | minus.batched))
    if not len(rows):
        return least
    plus = plus.take(rows)
    minus = minus.take(rows)
    slope = plus.loads * plus.trip_cost - minus.loads * minus.trip_cost
    loads = np.where(minus.batched, minus.loads, plus.loads)
    with np.errstate(divide="ignore", over="ignore"):
        reach = np.minimum(2 * share, (plus.trip_cost + minus.trip_cost) / np.abs(slope))
    start = np.where(slope > 0, 1 - share, 1 + share - reach)
    many = reach * loads > _BATCHES_TRIED / len(rows)
    counts = np.where(many, 0, reach * loads + 2).astype(np.int64)
    of = np.repeat(np.arange(len(rows)), counts)
    batches = np.floor(start * loads)[of] + np.arange(len(of)) - (counts.cumsum() - counts)[of]
    # The difference falls just after the second begins a batch, or else until the first has filled one.
    # "Just after" is beyond the rounding of both, for they may begin a batch together.
    beyond = np.where(minus.batched, (2e-9 * loads / plus.loads).clip(2e-9, 1e-3) + 8 * np.spacing(loads), 0)
    factors = ((batches + beyond[of]) / loads[of]).clip(1 - share, 1 + share)
    np.minimum.at(least, rows[of], plus.take(of).cost(factors) - minus.take(of).cost(factors))
    trend = np.minimum(slope * (1 - share), slope * (1 + share)) - np.where(minus.batched, minus.trip_cost, 0)
    least[rows[many]] = trend[many]
    return least


def _percent(share: float) -> str:
    return f"{number(round(100 * share, 6))}%"


def _names(stakes: list[Stake]) -> str:
    return listing([stake.name for stake in stakes], 5)
