"""What a handling cost measures: money if the user gave every trip a rate, and distance if no trip has one."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

from cmlayout_gui.model.plant import METRES, Flow, Part, Plant, Unit
from cmlayout_gui.model.text.wording import count, money

_DISTANCE_UNITS: dict[Unit, Unit] = {"m": "m", "cm": "m", "mm": "m", "ft": "ft", "in": "ft"}
"""The unit in which a distance travelled is shown, for each unit that a plant may have."""
_UNPRICED = {"intra_rate": None, "inter_rate": None, "intra_vehicle": "", "inter_vehicle": ""}
"""The fields that give a part or a flow its rates, with the values that give it none."""
Load = TypeVar("Load", Part, Flow)


@dataclass(frozen=True)
class Pricing:
    """Says whether a plant's costs are money, distance or a mixture, and puts them into words accordingly."""

    rated: float
    """The number of trips that have a rate, be it their own or their vehicle's."""
    unrated: float
    """The number of trips that count at the plant's default rate."""
    unbatched: int
    """The number of parts without a batch, whose pieces each make a trip."""
    currency: str
    length_unit: str
    per_length: float | None
    """What one `length_unit` of an unrated trip adds to the cost. It is None if that is 0, or the plants disagree."""

    @classmethod
    def of(cls, *plants: Plant) -> "Pricing":
        """Return the pricing of figures drawn from all these plants. They share a unit; the last names the currency."""
        last = plants[-1]
        counts = [_count_trips(_TrafficKey(plant, plant.machines)) for plant in plants]
        power = 2 if last.distance == "squared_euclidean" and last.objective != "travel" else 1
        unit = _DISTANCE_UNITS[last.units]
        per_length = None
        if last.default_rate > 0 and all(math.isclose(plant.default_rate, last.default_rate) for plant in plants):
            per_length = last.default_rate * (METRES[unit] / METRES[last.units]) ** power
        return cls(
            rated=sum(rated for rated, _ in counts) / len(plants),
            unrated=sum(unrated for _, unrated in counts) / len(plants),
            unbatched=_count_by_load(_TrafficKey(last)).unbatched,
            currency=last.currency,
            length_unit=f"{unit}²" if power == 2 else unit,
            per_length=per_length,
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
        """The heading of a figure that stands alone."""
        if self.is_distance:
            return "Distance travelled"
        return "Handling cost" if self.is_money else "Partly rated cost"

    @property
    def unit(self) -> str:
        """The unit of a figure. It is empty for a sum of money and distance."""
        if self.is_distance:
            return self.length_unit
        return self.currency if self.is_money else ""

    def shown(self, cost: float) -> float:
        """Convert a cost to `unit`."""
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
    """Return whether two plants' costs measure the same thing, so that one may be subtracted from the other."""
    one = Pricing.of(first)
    other = Pricing.of(second)
    if not (one.rated or one.unrated) or not (other.rated or other.unrated):
        return True  # A plant without trips costs nothing by any measure.
    if bool(one.rated) != bool(other.rated) or bool(one.unrated) != bool(other.unrated):
        return False
    return not one.unrated or math.isclose(first.default_rate, second.default_rate)


def priced_like(plant: Plant, model: Plant) -> Plant:
    """Return the plant with the model's vehicles and rates. A part or flow that the model lacks gets no rate."""

    def like(load: Load, twin: Part | Flow | None) -> Load:
        return load.but(**{key: getattr(twin, key, nothing) for key, nothing in _UNPRICED.items()})

    flows = {(flow.source, flow.target): flow for flow in model.flows}
    return plant.but(
        parts={key: like(part, model.parts.get(key)) for key, part in plant.parts.items()},
        flows=tuple(like(flow, flows.get((flow.source, flow.target))) for flow in plant.flows),
        **{key: getattr(model, key) for key in ("vehicles", "intra_vehicle", "inter_vehicle", "default_rate")},
    )


class _TrafficKey:
    """A cache key for a plant's traffic, and for any `more` of its collections.

    It compares the collections by identity, since most edits leave them the same objects. It also holds on to them,
    so that their ids cannot be reused.
    """

    def __init__(self, plant: Plant, *more: object) -> None:
        self.plant = plant
        self._lists = (plant.parts, plant.flows, plant.vehicles, *more)
        self._key = (*map(id, self._lists), plant.intra_vehicle, plant.inter_vehicle)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _TrafficKey) and self._key == other._key


class _LoadCounts(NamedTuple):
    """The counts that do not depend on which cell each machine is in."""

    rated: float
    """The trips of the loads that have both rates."""
    unrated: float
    """The trips of the loads that have neither."""
    half_rated: dict[tuple[str, str, bool], float]
    """The trips of the loads with one rate, by source, target, and whether it is the rate within a cell."""
    unbatched: int


@lru_cache(4)
def _count_by_load(key: _TrafficKey) -> _LoadCounts:
    plant = key.plant
    rated = 0.0
    unrated = 0.0
    half_rated: defaultdict[tuple[str, str, bool], float] = defaultdict(float)
    unbatched = 0
    for load, trips, route in _loads_with_routes(plant):
        legs = [(source, target) for source, target in pairwise(route) if source != target]
        if not (trips and legs):
            continue
        if isinstance(load, Part) and load.batch is None:
            unbatched += 1
        intra_rate, inter_rate = plant.given_rates(load)
        if intra_rate is None and inter_rate is None:
            unrated += trips * len(legs)
        elif intra_rate is not None and inter_rate is not None:
            rated += trips * len(legs)
        else:
            for source, target in legs:
                half_rated[source, target, intra_rate is not None] += trips
    return _LoadCounts(rated, unrated, half_rated, unbatched)


def _loads_with_routes(plant: Plant) -> Iterator[tuple[Part | Flow, float, Sequence[str]]]:
    yield from ((part, part.trips, part.route) for part in plant.parts.values())
    yield from ((flow, flow.amount, (flow.source, flow.target)) for flow in plant.flows)


@lru_cache(8)
def _count_trips(key: _TrafficKey) -> tuple[float, float]:
    """Return the number of trips with a rate and without. For a load with only one rate, the machines' cells decide."""
    plant = key.plant
    rated, unrated, half_rated, _ = _count_by_load(_TrafficKey(plant))
    stations = plant.stations() if half_rated else {}
    copies_by_cell = {step: Counter(plant.machines[name].cell for name in names) for step, names in stations.items()}
    for (source, target, has_intra_rate), trips in half_rated.items():
        pairs = len(stations[source]) * len(stations[target])
        targets = copies_by_cell[target]
        intra_pairs = sum(sources * targets[cell] for cell, sources in copies_by_cell[source].items() if cell)
        rated_pairs = intra_pairs if has_intra_rate else pairs - intra_pairs
        rated += trips * rated_pairs / pairs
        unrated += trips * (pairs - rated_pairs) / pairs
    return rated, unrated
