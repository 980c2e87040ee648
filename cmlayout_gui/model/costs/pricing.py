"""What a handling cost is a figure of: money where the user gave every trip a rate, and distance where none has one."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

from cmlayout_gui.model.plant import METRES, Flow, Part, Plant, Unit
from cmlayout_gui.model.text.wording import count, money

_FOR_DISTANCES: dict[Unit, Unit] = {"m": "m", "cm": "m", "mm": "m", "ft": "ft", "in": "ft"}
_UNPRICED = {"intra_rate": None, "inter_rate": None, "intra_vehicle": "", "inter_vehicle": ""}
Load = TypeVar("Load", Part, Flow)


@dataclass(frozen=True)
class Pricing:
    rated: float  # the trips that have a rate of their own, or of their vehicle
    unrated: float
    unbatched: int  # the parts whose pieces each make a trip
    currency: str
    length_unit: str
    per_length: float | None  # what a `length_unit` of an unrated trip adds to the cost, if that is one figure

    @classmethod
    def of(cls, *plants: Plant) -> "Pricing":
        """For figures that are drawn from all these plants. They share a unit, and the last one names the currency."""
        last = plants[-1]
        counts = [_trips(_Same(plant, plant.machines)) for plant in plants]
        power = 2 if last.distance == "squared_euclidean" and last.objective != "travel" else 1
        unit = _FOR_DISTANCES[last.units]
        agreed = last.default_rate > 0 and all(math.isclose(p.default_rate, last.default_rate) for p in plants)
        return cls(
            sum(rated for rated, _ in counts) / len(plants),
            sum(unrated for _, unrated in counts) / len(plants),
            _loads(_Same(last)).unbatched,
            last.currency,
            f"{unit}²" if power == 2 else unit,
            last.default_rate * (METRES[unit] / METRES[last.units]) ** power if agreed else None,
        )

    @property
    def is_money(self) -> bool:
        return self.rated > 0 and not self.unrated

    @property
    def is_distance(self) -> bool:
        return not self.rated and self.per_length is not None

    @property
    def noun(self) -> str:
        return "Distance" if self.is_distance else "Cost"

    @property
    def title(self) -> str:
        """For a figure that stands alone."""
        return "Distance travelled" if self.is_distance else "Handling cost" if self.is_money else "Partly rated cost"

    @property
    def unit(self) -> str:
        """Nothing for a sum of money and distance."""
        return self.length_unit if self.is_distance else self.currency if self.is_money else ""

    def shown(self, cost: float) -> float:
        """In `unit`."""
        return cost / self.per_length if self.is_distance and self.per_length else cost

    def text(self, cost: float) -> str:
        if self.is_distance:
            return f"{money(self.shown(cost), '').removesuffix('.00')} {self.unit}"
        return money(cost, self.unit)

    @property
    def caveat(self) -> str:
        """Why the figures are not money, or nothing."""
        if not self.unrated:
            return ""
        if self.rated:
            share = min(99, max(1, round(100 * self.rated / (self.rated + self.unrated))))
            return f"Only {share}% of the trips have a rate. The others count by their distance, so this is not money."
        what = "the distance travelled, not money" if self.is_distance else "not money"
        return f"No trip has a rate, or a vehicle with one, so this is {what}."

    @property
    def assumptions(self) -> list[str]:
        """What a reader must know to understand a figure."""
        alone = f"Each piece travels alone for {count(self.unbatched, 'part')} without a batch."
        return list(filter(None, (self.caveat, alone if self.unbatched else "")))


def priced_alike(first: Plant, second: Plant) -> bool:
    """Whether their costs are figures of one kind, so that one may be taken from the other."""
    kinds = [(bool(each.rated), bool(each.unrated)) for each in map(Pricing.of, (first, second))]
    if not all(map(any, kinds)):
        return True
    return kinds[0] == kinds[1] and (not kinds[0][1] or math.isclose(first.default_rate, second.default_rate))


def priced_like(plant: Plant, model: Plant) -> Plant:
    """With the model's vehicles, and its rates for each part and flow. Those that the model lacks have none."""

    def like(load: Load, twin: Part | Flow | None) -> Load:
        return load.but(**{key: getattr(twin, key, nothing) for key, nothing in _UNPRICED.items()})

    flows = {(flow.source, flow.target): flow for flow in model.flows}
    return plant.but(
        parts={key: like(part, model.parts.get(key)) for key, part in plant.parts.items()},
        flows=tuple(like(flow, flows.get((flow.source, flow.target))) for flow in plant.flows),
        **{key: getattr(model, key) for key in ("vehicles", "intra_vehicle", "inter_vehicle", "default_rate")},
    )


class _Same:
    """A key that stands for a plant's traffic and some more of its lists. Most edits leave those the same objects."""

    def __init__(self, plant: Plant, *more: object) -> None:
        self.plant = plant
        self._lists = (plant.parts, plant.flows, plant.vehicles, *more)
        self._key = (*map(id, self._lists), plant.intra_vehicle, plant.inter_vehicle)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self._key == other._key


class _Loads(NamedTuple):
    rated: float
    unrated: float
    partly: dict[tuple[str, str, bool], float]  # by leg, and whether it is the rate within a cell that they have
    unbatched: int


@lru_cache(4)
def _loads(same: _Same) -> _Loads:
    plant = same.plant
    sums = {True: 0.0, False: 0.0}
    partly: defaultdict[tuple[str, str, bool], float] = defaultdict(float)
    unbatched = 0
    for load, trips, route in _journeys(plant):
        if not (trips and (legs := [(a, b) for a, b in pairwise(route) if a != b])):
            continue
        unbatched += isinstance(load, Part) and load.batch is None
        within, between = (rate is not None for rate in plant.given_rates(load))
        if within == between:
            sums[within] += trips * len(legs)
        else:
            for source, target in legs:
                partly[source, target, within] += trips
    return _Loads(sums[True], sums[False], partly, unbatched)


def _journeys(plant: Plant) -> Iterator[tuple[Part | Flow, float, Sequence[str]]]:
    yield from ((part, part.trips, part.route) for part in plant.parts.values())
    yield from ((flow, flow.amount, (flow.source, flow.target)) for flow in plant.flows)


@lru_cache(8)
def _trips(same: _Same) -> tuple[float, float]:
    """With a rate and without. Where a load has only one of its two rates, the machines' cells decide."""
    plant = same.plant
    rated, unrated, partly, _ = _loads(_Same(plant))
    stations = plant.stations() if partly else {}
    cells = {step: Counter(plant.machines[key].cell for key in keys) for step, keys in stations.items()}
    for (source, target, rated_within), trips in partly.items():
        pairs = len(stations[source]) * len(stations[target])
        within = sum(number * cells[target][cell] for cell, number in cells[source].items() if cell)
        covered = within if rated_within else pairs - within
        rated = rated + trips * covered / pairs
        unrated = unrated + trips * (pairs - covered) / pairs
    return rated, unrated
