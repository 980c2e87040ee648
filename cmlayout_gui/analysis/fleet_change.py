"""The vehicles' work in the baseline, and in the layout as it stands."""

from typing import NamedTuple

from cmlayout_gui.analysis.baseline import Baseline, NoBaseline
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import why_unknown
from cmlayout_gui.model.costs.fleet import Workload, figure_text, fleet_caveat, fleet_of, trips_without_vehicle
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.plant import Flow, Part, Plant
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.wording import count, listing, number

_HOURS_IN = {"day": 24, "week": 7 * 24, "month": 31 * 24, "quarter": 92 * 24, "year": 366 * 24}


class FleetChange(NamedTuple):
    before: dict[str, Workload]
    """Each vehicle's work in the baseline. It is empty if there is no baseline."""
    after: dict[str, Workload]
    basis: str
    """A caption that names the period and the baseline."""
    doubts: list[str]
    """Sentences on why the figures may be incomplete or wrong."""

    @classmethod
    def of(cls, plant: Plant, progress: Progress = unwatched) -> "FleetChange":
        now = _assessed(plant, progress)
        after = fleet_of(now)
        try:
            baseline = Baseline.of(plant)
        except NoBaseline:
            before = {}
            basis = "There is no baseline to compare with."
        else:
            before = fleet_of(_assessed(baseline.plant, progress))
            basis = (
                f"The same as in {baseline.title}." if before == after else f"Before → now, against {baseline.title}."
            )
        return cls(before, after, f"Per {plant.period}. {basis}", _doubts(now, after))

    def texts(self, vehicle: str) -> list[str]:
        """In the order of `fleet_headings`. A figure that has not changed is given once."""
        old = (self.before or self.after)[vehicle].texts()
        new = self.after[vehicle].texts()
        return [b if a == b else f"{a} → {b}" for a, b in zip(old, new, strict=True)]


def _assessed(plant: Plant, progress: Progress) -> Assessment:
    """Assess a plant, but find the cart's ways here, where `progress` can cancel the search."""
    progress("Adding up the trips", 0.0)
    assessment = Assessment(plant, deferred=True)
    if assessment.pending:
        assessment.accept_travel(Travel(plant, assessment.traffic, progress))
    return assessment


def _doubts(assessment: Assessment, fleet: dict[str, Workload]) -> list[str]:
    plant = assessment.plant
    doubts = [fleet_caveat(assessment.plant)]
    if any(workload.distance is None for workload in fleet.values()):
        doubts.append(f"Distances are unknown {why_unknown(assessment.cost)}.")
    if trips := trips_without_vehicle(assessment, fleet):
        doubts.append(f"Trips without a vehicle: {figure_text(trips)}.")
    most = _HOURS_IN[plant.period]
    if overworked := [name for name, vehicle in plant.vehicles.items() if (vehicle.hours or 0) > most]:
        doubts.append(f"Check the hours of {listing(overworked)}: a {plant.period} has only {number(most)}.")
    own = {"part": sum(map(_has_a_rate, plant.parts.values())), "flow": sum(map(_has_a_rate, plant.flows))}
    if loads := [count(many, noun) for noun, many in own.items() if many]:
        doubts.append(f"For {listing(loads)}, a rate of their own holds instead of the vehicle's.")
    return list(filter(None, doubts))


def _has_a_rate(load: Part | Flow) -> bool:
    return load.intra_rate is not None or load.inter_rate is not None
