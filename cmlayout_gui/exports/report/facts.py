"""All that a report tells, worked out before any of it is laid out."""

from dataclasses import dataclass, replace
from functools import cached_property

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.flow_graph import FlowGraph
from cmlayout_gui.analysis.insights import Insights
from cmlayout_gui.analysis.relocation_order import Order, Step, order_of
from cmlayout_gui.analysis.sensitivity import Sensitivity
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import Cost, total_of, why_unknown
from cmlayout_gui.model.costs.fleet import Workload, fleet_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.solving.relocation import cost_of_moving
from cmlayout_gui.storage.files import FileError


@dataclass(frozen=True)
class Portrait:
    """Of one layout."""

    title: str
    name: str  # of its file or scenario
    assessment: Assessment
    cost: Cost
    insights: Insights
    plan: Scene
    traffic: Scene
    fleet: dict[str, Workload]

    @classmethod
    def of(
        cls, title: str, name: str, assessment: Assessment, costed: Plant, cost: Cost | None, progress: Progress
    ) -> "Portrait":
        known = total_of(cost, costed.objective) is not None
        insights = Insights.of(costed, assessment.traffic, progress) if known else None
        if cost is None or insights is None:
            raise FileError(f"There is nothing to report {why_unknown(cost)}.")
        plan = Scene.of(assessment, "none", progress)
        # Without a passage the figures rest on straight distances, and so the picture does.
        traffic = (
            Scene.of(assessment, "traffic", progress) if assessment.plant.passage else _with_arrows(plan, assessment)
        )
        return cls(title, name, assessment, cost, insights, plan, traffic, fleet_of(assessment))

    @property
    def plant(self) -> Plant:
        return self.assessment.plant


@dataclass(frozen=True)
class Facts:
    sides: tuple[Portrait, ...]  # before and after, or the one layout
    pricing: Pricing
    comparison: Comparison | None
    order: Order
    sensitivity: Sensitivity | None

    @classmethod
    def of(cls, comparison: Comparison, names: tuple[str, str], progress: Progress) -> "Facts":
        progress("Comparing the layouts", 0.0)
        if comparison.outcome is None:
            raise FileError(f"There is nothing to report {comparison.why_unknown}.")
        before, after, costs = comparison.before, comparison.after, comparison.costs
        sides = (
            Portrait.of("Before", names[0], before, comparison.costed_before, costs[0], progress),
            Portrait.of("After", names[1], after, after.plant, costs[1], progress),
        )
        if (before.plant.passage is None) != (after.plant.passage is None):
            old, new = (replace(side, traffic=_with_arrows(side.plan, side.assessment)) for side in sides)
            sides = old, new
        if (order := order_of(comparison, progress)).refusal:
            order = replace(order, steps=_as_listed(comparison))
        return cls(
            sides, comparison.pricing, comparison, order, Sensitivity.of(comparison, after.plant.uncertainty / 100)
        )

    @classmethod
    def of_one(cls, assessment: Assessment, name: str, progress: Progress) -> "Facts":
        progress("Assessing the layout", 0.0)
        side = Portrait.of("Layout", name, assessment, assessment.plant, assessment.cost, progress)
        return cls((side,), Pricing.of(assessment.plant), None, Order([]), None)

    @property
    def last(self) -> Portrait:
        return self.sides[-1]

    @property
    def plant(self) -> Plant:
        return self.last.plant

    @cached_property
    def extent(self) -> Rect:
        """Of both layouts, so that their plans have one scale."""
        return Rect.around(side.plan.extent for side in self.sides)

    @cached_property
    def noun(self) -> str:
        return self.plant.machine_noun


def _as_listed(comparison: Comparison) -> list[Step]:
    """Where no order is found, the relocations still need their numbers and their rows."""
    plant = comparison.after.plant
    return [
        Step(n, "relocate" if old else "install", new.id, n, old, new, cost_of_moving(plant, new), ())
        for n, (old, new) in enumerate(comparison.relocations, 1)
    ]


def _with_arrows(plan: Scene, assessment: Assessment) -> Scene:
    return replace(plan, arrows=FlowGraph(assessment.plant, assessment.traffic).arrows("cells"))
