"""What savings are measured against: the baseline, or else the layout as opened, under today's demands."""

from typing import NamedTuple

from PySide6.QtCore import QObject

from cmlayout_gui.document.watch import Watch
from cmlayout_gui.model.costs.cost import Cost, CostModel, cost_between_centres
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import Plant, Scenario, Unit
from cmlayout_gui.model.progress import Progress


class Reference(NamedTuple):
    name: str  # of the baseline
    plant: Plant
    cost: Cost | None  # its travel comes later, from a thread


class Yardstick:
    """Keeps the reference until something changes that it depends on."""

    def __init__(self, parent: QObject) -> None:
        self.costing = Watch(parent, _full_cost)
        self._opening: tuple[Unit, Scenario] | None = None
        self._reference: tuple[object, Reference | None] = (None, None)
        self._reference_of: Plant | None = None

    def forget_opening(self) -> None:
        self._opening = self._reference_of = None

    def note_placed(self, plant: Plant) -> None:
        """The first layout that is all placed counts as the one that was opened."""
        if self._opening is None:
            self._opening, self._reference_of = (plant.units, scenarios.snapshot(plant, Scenario(id="opening"))), None

    def of(self, plant: Plant) -> Reference | None:
        reference = self._layout(plant)
        if reference and reference.plant.passage and (cost := self.costing.of(reference.plant)):
            return reference._replace(cost=cost)
        return reference

    def _layout(self, plant: Plant) -> Reference | None:
        if self._reference_of is plant:
            return self._reference[1]
        self._reference_of, kept = plant, scenarios.baseline(plant)
        if self._opening and self._opening[0] != plant.units:
            old = Plant(floor=plant.floor, units=self._opening[0], scenarios={"": self._opening[1]})
            self._opening = plant.units, convert_units(old, plant.units).scenarios[""]
        scenario = kept or (self._opening[1] if self._opening else None)
        if (key := scenario and (scenario, scenarios.basis(plant, scenario))) != self._reference[0]:
            old = scenarios.as_it_was(plant, scenario) if scenario else plant
            self._reference = (
                key,
                Reference(kept.id if kept else "", old, cost_between_centres(old)) if scenario else None,
            )
        return self._reference[1]


def _full_cost(plant: Plant, progress: Progress) -> Cost | None:
    travel = Travel(plant, progress=progress)
    return CostModel(plant, travel.traffic).cost(plant, travel)
