"""The work that a layout gives each vehicle."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple, Protocol

import numpy as np

from cmlayout_gui.model.costs.cost import Cost, distance_of
from cmlayout_gui.model.costs.traffic import TRIPS, Leg, ListedPairs, Traffic, UnlistedLegs
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.limits import MOST_PAIRS, MOST_PAIRS_FOR_A_CART
from cmlayout_gui.model.plant import Plant, Vehicle
from cmlayout_gui.model.text.wording import measure
from solvers.problem import FLOOR, Floats

_INTRA = 0
"""The level of a trip between two machines of one cell."""
_INTER = 1
"""The level of any other trip. Each level may have a vehicle of its own."""


class Assessed(Protocol):
    """What this module needs of an `Assessment`, which it cannot import because that imports this module."""

    plant: Plant
    traffic: Traffic

    @property
    def cost(self) -> Cost | None: ...

    @property
    def travel(self) -> Travel | None: ...


@dataclass(frozen=True)
class Workload:
    """One vehicle's work in the plant's period."""

    trips: float
    """Each leg of a route counts as a trip."""
    distance: float | None
    """The distance travelled loaded. It is None while something is unplaced, or the cart cannot reach a machine."""
    hours: float | None
    """The time spent driving and loading. It is None without the distance or the vehicle's speed."""
    needed: float | None
    """How many such vehicles the work takes. It is None without `hours`, or the hours that one is available."""

    @classmethod
    def of(cls, vehicle: Vehicle, trips: float, distance: float | None) -> "Workload":
        if distance is None or vehicle.speed is None:
            return cls(trips, distance, None, None)
        hours = (distance * (1 + vehicle.empty_share) / vehicle.speed + trips * vehicle.load_minutes) / 60
        return cls(trips, distance, hours, None if vehicle.hours is None else hours / vehicle.hours)

    def texts(self) -> list[str]:
        """Return the figures in the order of `fleet_headings`, with a dash for one that is unknown."""
        return [figure_text(value) for value in (self.trips, self.distance, self.hours, self.needed)]


def fleet_of(assessment: Assessed) -> dict[str, Workload]:
    """Return each vehicle's work, in the plant's order. Distances are the cart's if there is a passage, else direct."""
    plant = assessment.plant
    if not plant.vehicles:
        return {}
    cost = assessment.cost
    has_distances = cost is not None and (plant.passage is None or cost.travel is not None)
    assigned = _assign_trips(plant)
    all_legs = dict.fromkeys(chain.from_iterable(assigned.values()))
    mean_trips = _find_mean_trips(plant, all_legs, has_distances, assessment.travel)
    trips = dict.fromkeys(plant.vehicles, 0.0)
    distances = dict.fromkeys(plant.vehicles, 0.0)
    for (name, level), trips_by_leg in assigned.items():
        rows = [mean_trips.rows[leg] for leg in trips_by_leg]
        leg_trips = np.fromiter(trips_by_leg.values(), float)
        trips[name] += float(leg_trips @ mean_trips.share[rows, level])
        distances[name] += float(leg_trips @ mean_trips.distance[rows, level])
    return {
        name: Workload.of(vehicle, trips[name], distances[name] if has_distances else None)
        for name, vehicle in plant.vehicles.items()
    }


def trips_without_vehicle(assessment: Assessed, fleet: Mapping[str, Workload]) -> float:
    trips = float(assessment.traffic.totals[TRIPS])
    left = trips - sum(workload.trips for workload in fleet.values())
    return left if left > 1e-9 * trips else 0.0


def fleet_headings(plant: Plant) -> list[str]:
    return ["Trips", f"Loaded ({plant.units}{'²' if _has_squared_distances(plant) else ''})", "Hours", "Needed"]


def figure_text(value: float | None) -> str:
    if value is None:
        return "—"
    if value >= 100:
        return f"{value:,.0f}"
    return measure(value, "").rstrip()


def fleet_caveat(plant: Plant) -> str:
    """What must be said wherever a fleet's hours are shown, if anything."""
    if _has_squared_distances(plant):
        return (
            "The distances are squared, so the hours and the numbers needed are not real ones. "
            "Choose another distance, or enter a passage."
        )
    return ""


def _has_squared_distances(plant: Plant) -> bool:
    return plant.passage is None and plant.distance == "squared_euclidean"


def _assign_trips(plant: Plant) -> dict[tuple[str, int], dict[Leg, float]]:
    """For each vehicle and level, return the trips that it would make on each leg if all pairs were of that level."""
    # Loads are first added up by the two vehicles that they name, since most name the same.
    by_vehicles: defaultdict[tuple[str, str], defaultdict[Leg, float]] = defaultdict(lambda: defaultdict(float))
    for part in plant.parts.values():
        trips_by_leg = by_vehicles[part.intra_vehicle, part.inter_vehicle]
        trips = part.trips
        for leg in pairwise(part.route):
            trips_by_leg[leg] += trips
    for flow in plant.flows:
        by_vehicles[flow.intra_vehicle, flow.inter_vehicle][flow.source, flow.target] += flow.amount

    assigned: defaultdict[tuple[str, int], dict[Leg, float]] = defaultdict(dict)
    for (intra_vehicle, inter_vehicle), trips_by_leg in by_vehicles.items():
        names = {_INTRA: intra_vehicle or plant.intra_vehicle, _INTER: inter_vehicle or plant.inter_vehicle}
        for level, name in names.items():
            if name not in plant.vehicles:
                continue
            totals = assigned[name, level]
            for (source, target), trips in trips_by_leg.items():
                if trips and source != target:
                    totals[source, target] = totals.get((source, target), 0.0) + trips
    return assigned


class _MeanTrips(NamedTuple):
    """One trip on each leg, spread evenly over the leg's pairs of copies."""

    rows: dict[Leg, int]
    """The row of each leg in the two arrays."""
    share: Floats
    """(legs, levels): the share of the trip at each level. The rest goes from a machine to itself, and is no trip."""
    distance: Floats
    """(legs, levels): the distance that the trip covers at each level."""


def _find_mean_trips(plant: Plant, legs: Collection[Leg], has_distances: bool, travel: Travel | None) -> _MeanTrips:
    cell_rows = {cell: row for row, cell in enumerate(plant.cells)}
    cell_of = np.array([cell_rows.get(machine.cell, FLOOR) for machine in plant.machines.values()], np.int64)
    if has_distances:
        xy = np.array([(machine.x, machine.y) for machine in plant.machines.values()], float).reshape(-1, 2)
    else:
        xy = np.zeros((len(plant.machines), 2))
    metric = distance_of(plant)

    # The cart's ways are known only pair by pair.
    unlisted = UnlistedLegs.of(plant, legs, MOST_PAIRS if plant.passage else MOST_PAIRS_FOR_A_CART)
    unlisted_legs = set(unlisted.legs)
    listed_legs = [leg for leg in legs if leg not in unlisted_legs]
    pairs = ListedPairs.of(plant, listed_legs)
    source, target = pairs.ends.T
    lengths = travel.lengths_of(pairs.ends) if has_distances and travel else metric.of(xy[source] - xy[target])
    is_intra = (cell_of[source] == cell_of[target]) & (cell_of[source] != FLOOR)
    leg_and_level = 2 * pairs.leg + np.where(is_intra, _INTRA, _INTER)

    bicliques = unlisted.bicliques
    inside, origin, _ = bicliques.split(cell_of)
    pair_counts = np.concatenate([pairs.counts, bicliques.link_counts])

    def mean_by_level(by_pair: Floats, by_biclique: Floats, by_inside_biclique: Floats) -> Floats:
        """Average a figure over each leg's pairs, given its value for listed pairs and its sum for bicliques."""
        listed_sums = np.bincount(leg_and_level, by_pair, 2 * len(listed_legs)).reshape(-1, 2)
        unlisted_intra = np.bincount(origin, by_inside_biclique, bicliques.number)
        unlisted_inter = (by_biclique - unlisted_intra).clip(min=0)
        sums = np.vstack([listed_sums, np.column_stack([unlisted_intra, unlisted_inter])])
        return np.asarray(sums / pair_counts[:, None])

    is_trip = (source != target).astype(float)
    return _MeanTrips(
        rows={leg: row for row, leg in enumerate(listed_legs + unlisted.legs)},
        share=mean_by_level(is_trip, bicliques.link_counts.astype(float), inside.link_counts.astype(float)),
        distance=mean_by_level(lengths, bicliques.lengths(xy, metric), inside.lengths(xy, metric)),
    )
