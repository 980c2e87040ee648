"""All that a report tells, worked out before any of it is laid out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.flow_graph import FlowGraph
from cmlayout_gui.analysis.flow_ways import FlowWays
from cmlayout_gui.analysis.insights import Insights
from cmlayout_gui.analysis.relocation_order import Order, Step, order_of
from cmlayout_gui.analysis.sensitivity import Sensitivity
from cmlayout_gui.canvas.plan.scene import Scene, coloured_alike
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import Cost, total_of, why_unknown
from cmlayout_gui.model.costs.fleet import Workload, fleet_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.solving.relocation import cost_of_moving
from cmlayout_gui.storage.files import FileError

_FEW_MACHINES = 30
"""Without a cart, traffic is drawn as arrows for up to this many machines. More arrows would tangle."""
_MOST_BLOCKED = 0.1
"""The ways of a nominal cart are a fair picture only if at most this share of the trips has no way."""


@dataclass(frozen=True)
class LayoutFacts:
    """What the report tells of one layout."""

    title: str
    name: str
    """The name of the layout's file or scenario."""
    assessment: Assessment
    cost: Cost
    insights: Insights
    plan: Scene
    fleet: dict[str, Workload]

    @classmethod
    def of(
        cls, title: str, name: str, assessment: Assessment, costed: Plant, cost: Cost | None, progress: Progress
    ) -> "LayoutFacts":
        known = total_of(cost, costed.objective) is not None
        insights = Insights.of(costed, assessment.traffic, progress) if known else None
        if cost is None or insights is None:
            raise FileError(f"There is nothing to report {why_unknown(cost)}.")
        return cls(
            title, name, assessment, cost, insights, Scene.of(assessment, "none", progress), fleet_of(assessment)
        )

    @property
    def plant(self) -> Plant:
        return self.assessment.plant


@dataclass(frozen=True)
class ReportFacts:
    """What the report tells of a comparison, or of a single layout."""

    sides: tuple[LayoutFacts, ...]
    """The layouts before and after, or the single layout."""
    pricing: Pricing
    comparison: Comparison | None
    order: Order
    sensitivity: Sensitivity | None
    traffic: list[Scene]
    """The picture of each side's traffic."""

    @classmethod
    def of(cls, comparison: Comparison, names: tuple[str, str], progress: Progress) -> "ReportFacts":
        progress("Comparing the layouts", 0.0)
        if comparison.outcome is None:
            raise FileError(f"There is nothing to report {comparison.why_unknown}.")
        before = comparison.before
        after = comparison.after
        costs = comparison.costs
        sides = (
            LayoutFacts.of("Before", names[0], before, comparison.costed_before, costs[0], progress),
            LayoutFacts.of("After", names[1], after, after.plant, costs[1], progress),
        )
        sides = (replace(sides[0], plan=coloured_alike([side.plan for side in sides])[0]), sides[1])
        order = order_of(comparison, progress)
        if order.refusal:
            order = replace(order, steps=_as_listed(comparison))
        sensitivity = Sensitivity.of(comparison, after.plant.uncertainty / 100)
        return cls(sides, comparison.pricing, comparison, order, sensitivity, _traffic(sides, progress))

    @classmethod
    def of_one(cls, assessment: Assessment, name: str, progress: Progress) -> "ReportFacts":
        progress("Assessing the layout", 0.0)
        side = LayoutFacts.of("Layout", name, assessment, assessment.plant, assessment.cost, progress)
        return cls((side,), Pricing.of(assessment.plant), None, Order([]), None, _traffic([side], progress))

    @property
    def last(self) -> LayoutFacts:
        return self.sides[-1]

    @property
    def plant(self) -> Plant:
        return self.last.plant

    @cached_property
    def extent(self) -> Rect:
        """The rectangle round both layouts, so that their plans have one scale."""
        return Rect.around(side.plan.extent for side in self.sides)

    @cached_property
    def vehicles_at_work(self) -> list[str]:
        return list(dict.fromkeys(name for side in self.sides for name, work in side.fleet.items() if work.trips))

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


def _traffic(sides: Sequence[LayoutFacts], progress: Progress) -> list[Scene]:
    """Draw the traffic of all sides alike, as bands or as arrows.

    A plant without a cart gets the bands of a nominal one, if it has too many machines for arrows.
    """
    if all(side.plant.passage or len(side.plant.machines) > _FEW_MACHINES for side in sides):
        scenes = [Scene.of(side.assessment, "traffic", progress) for side in sides]
        if all(scene.ways and (scene.plant.passage or _mostly_open(scene.ways)) for scene in scenes):
            return scenes
    return [_with_arrows(side) for side in sides]


def _with_arrows(side: LayoutFacts) -> Scene:
    graph = FlowGraph(side.plant, side.assessment.traffic)
    return side.plan.showing(graph.sight("cells", side.plan.footprints.rects, far=False))


def _mostly_open(ways: FlowWays) -> bool:
    return bool(sum(way.trips for way in ways.blocked) <= _MOST_BLOCKED * ways.traffic.trips.sum())
