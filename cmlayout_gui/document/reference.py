"""The baseline that savings are measured against, and a cache of it for the open plant."""

from typing import NamedTuple

from PySide6.QtCore import QObject

from cmlayout_gui.analysis.baseline import Baseline, NoBaseline
from cmlayout_gui.document.background_analysis import BackgroundAnalysis
from cmlayout_gui.model.costs.cost import Cost, CostModel, cost_between_centres
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress


class Reference(NamedTuple):
    """A plant's baseline and its cost, or else the reason why the plant has no baseline."""

    baseline: Baseline | None
    cost: Cost | None
    """The cost includes the cart's travel only once a thread has worked that out."""
    why_none: str = ""


class ReferenceCache:
    """Keeps the reference until an edit changes something that it depends on."""

    def __init__(self, parent: QObject) -> None:
        self.costing = BackgroundAnalysis(parent, _full_cost)
        self._plant: Plant | None = None
        self._key: object = None
        self._reference = Reference(None, None)

    def of(self, plant: Plant) -> Reference:
        if plant is not self._plant:
            self._plant = plant
            scenario = scenarios.measured_against(plant)
            key = (scenario, scenario and scenarios.basis(plant))
            if key != self._key:
                self._key = key
                self._reference = _reference_of(plant)
        baseline = self._reference.baseline
        if baseline and baseline.plant.passage:
            cost_with_travel = self.costing.of(baseline.plant)
            if cost_with_travel:
                return Reference(baseline, cost_with_travel)
        return self._reference


def _reference_of(plant: Plant) -> Reference:
    try:
        baseline = Baseline.of(plant)
    except NoBaseline as reason:
        return Reference(None, None, str(reason))
    return Reference(baseline, cost_between_centres(baseline.plant))


def _full_cost(plant: Plant, progress: Progress) -> Cost | None:
    travel = Travel(plant, progress=progress)
    return CostModel(plant, travel.traffic).cost(plant, travel)
