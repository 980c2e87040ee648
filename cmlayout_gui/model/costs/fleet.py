"""The work that a layout gives each vehicle."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple, Protocol

import numpy as np

from cmlayout_gui.model.costs.cost import Cost, distance_of
from cmlayout_gui.model.costs.traffic import Copies, Pairs, Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.limits import MOST_PAIRS, MOST_PAIRS_FOR_A_CART
from cmlayout_gui.model.plant import Plant, Vehicle
from cmlayout_gui.model.text.wording import measure
from solvers.problem import FLOOR, Floats

_Leg = tuple[str, str]
_WITHIN = 0
_BETWEEN = 1


class Assessed(Protocol):
    """An `Assessment`, whose report holds the fleet and which this module therefore cannot import."""

    plant: Plant
    traffic: Traffic

    @property
    def cost(self) -> Cost | None: ...

    @property
    def travel(self) -> Travel | None: ...


@dataclass(frozen=True)
class Workload:
    """One vehicle's work in the plant's period."""

    trips: float  # each leg of a route counts
    distance: float | None  # loaded; None while something is unplaced, or the cart cannot reach a machine
    hours: float | None  # None without the distance or the vehicle's speed
    needed: float | None  # None without those hours or the vehicle's own

    @classmethod
    def of(cls, vehicle: Vehicle, trips: float, distance: float | None) -> "Workload":
        if distance is None or vehicle.speed is None:
            return cls(trips, distance, None, None)
        hours = (distance * (1 + vehicle.empty_share) / vehicle.speed + trips * vehicle.load_minutes) / 60
        return cls(trips, distance, hours, None if vehicle.hours is None else hours / vehicle.hours)

    def texts(self) -> list[str]:
        """In the order of `fleet_headings`, with a dash for what is unknown."""
        return [figure_text(value) for value in (self.trips, self.distance, self.hours, self.needed)]


def fleet_of(assessment: Assessed) -> dict[str, Workload]:
    """By vehicle, in the plant's order. Distances are the cart's where there is a passage, or else direct."""
    plant = assessment.plant
    if not plant.vehicles:
        return {}
    cost = assessment.cost
    measured = cost is not None and (plant.passage is None or cost.travel is not None)
    carried = _carried(plant)
    trip = _one_trip(plant, dict.fromkeys(chain.from_iterable(carried.values())), measured, assessment.travel)
    totals = {name: np.zeros(2) for name in plant.vehicles}
    for (name, level), legs in carried.items():
        rows = [trip.rows[leg] for leg in legs]
        trips = np.fromiter(legs.values(), float)
        totals[name] += trips @ trip.share[rows, level], trips @ trip.distance[rows, level]
    return {
        name: Workload.of(plant.vehicles[name], float(trips), float(distance) if measured else None)
        for name, (trips, distance) in totals.items()
    }


def trips_without_vehicle(assessment: Assessed, fleet: Mapping[str, Workload]) -> float:
    trips = float(assessment.traffic.totals[0])
    left = trips - sum(workload.trips for workload in fleet.values())
    return left if left > 1e-9 * trips else 0.0


def fleet_headings(plant: Plant) -> list[str]:
    return ["Trips", f"Loaded ({plant.units}{'²' if _squared(plant) else ''})", "Hours", "Needed"]


def figure_text(value: float | None) -> str:
    return "—" if value is None else f"{value:,.0f}" if value >= 100 else measure(value, "").rstrip()


def fleet_caveat(plant: Plant) -> str:
    """What must be said wherever a fleet's hours are shown, if anything."""
    if _squared(plant):
        return (
            "The distances are squared, so the hours and the numbers needed are not real ones. "
            "Choose another distance, or enter a passage."
        )
    return ""


def _squared(plant: Plant) -> bool:
    return plant.passage is None and plant.distance == "squared_euclidean"


def _carried(plant: Plant) -> dict[tuple[str, int], dict[_Leg, float]]:
    """For a vehicle and a level: the trips on each leg that it would make if all the leg's pairs were of that level."""
    by_choice: defaultdict[tuple[str, str], defaultdict[_Leg, float]] = defaultdict(lambda: defaultdict(float))
    for part in plant.parts.values():
        legs = by_choice[part.intra_vehicle, part.inter_vehicle]
        trips = part.trips
        for leg in pairwise(part.route):
            legs[leg] += trips
    for flow in plant.flows:
        by_choice[flow.intra_vehicle, flow.inter_vehicle][flow.source, flow.target] += flow.amount
    carried: defaultdict[tuple[str, int], dict[_Leg, float]] = defaultdict(dict)
    for (within, between), legs in by_choice.items():
        for name, level in (within or plant.intra_vehicle, _WITHIN), (between or plant.inter_vehicle, _BETWEEN):
            if name in plant.vehicles:
                own = carried[name, level]
                own |= {leg: own.get(leg, 0.0) + trips for leg, trips in legs.items() if trips and leg[0] != leg[1]}
    return carried


class _Trip(NamedTuple):
    """One trip on each leg, spread evenly over its pairs of copies. The columns are within a cell, and otherwise."""

    rows: dict[_Leg, int]
    share: Floats  # the rest is from a machine to itself, and so no trip
    distance: Floats


def _one_trip(plant: Plant, legs: Collection[_Leg], measured: bool, travel: Travel | None) -> _Trip:
    cells = {cell: row for row, cell in enumerate(plant.cells)}
    homes = np.array([cells.get(machine.cell, FLOOR) for machine in plant.machines.values()], np.int64)
    xy = np.array([(m.x, m.y) if measured else (0, 0) for m in plant.machines.values()], float).reshape(-1, 2)
    metric = distance_of(plant)

    # The cart's ways are known only pair by pair.
    copies = Copies.of(plant, legs, MOST_PAIRS if plant.passage else MOST_PAIRS_FOR_A_CART)
    unlisted = set(copies.legs)
    listed = [leg for leg in legs if leg not in unlisted]
    pairs = Pairs.of(plant, listed)
    source, target = pairs.ends.T
    lengths = travel.lengths_of(pairs.ends) if measured and travel else metric.of(xy[source] - xy[target])
    slot = 2 * pairs.leg + np.where((homes[source] == homes[target]) & (homes[source] != FLOOR), _WITHIN, _BETWEEN)

    whole = copies.bicliques
    inside, origin, _ = whole.split(homes)
    sizes = whole.link_counts

    def means(of_pairs: Floats, of_whole: Floats, of_inside: Floats) -> Floats:
        within = np.bincount(origin, of_inside, whole.number)
        among_copies = np.column_stack([within, (of_whole - within).clip(min=0)])
        sums = np.vstack([np.bincount(slot, of_pairs, 2 * len(listed)).reshape(-1, 2), among_copies])
        return np.asarray(sums / np.concatenate([pairs.counts, sizes])[:, None])

    return _Trip(
        {leg: row for row, leg in enumerate([*listed, *copies.legs])},
        means((source != target).astype(float), sizes.astype(float), inside.link_counts.astype(float)),
        means(lengths, whole.lengths(xy, metric), inside.lengths(xy, metric)),
    )
