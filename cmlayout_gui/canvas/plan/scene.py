"""Everything that one picture of the plan shows."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from PySide6.QtCore import QRectF

from cmlayout_gui.analysis.flow_detail import MOST_ROUTES, ROUTED, FlowDetail, share_text, usual_detail
from cmlayout_gui.analysis.flow_graph import Arrow, FlowGraph, FlowSight
from cmlayout_gui.analysis.flow_ways import FlowWays, flow_ways
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.hues import hues_of, own_hues
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.markup.painting import markup_rects
from cmlayout_gui.canvas.plan.labels import LabelOptions
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.checks.check import Violation
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Cell, Machine, Plant, Ref
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.solving.relocation import Relocation
from solvers import Unsuitable

_LEAST_MACHINE = 22
"""When a typical machine is fewer pixels across than this, arrows between machines would bury them."""
_SAMPLE = 40
"""The size of a typical machine is estimated from about this many machines."""
_FEW_STRETCHES = 200
"""Up to this many stretches of traffic bands are all drawn at any zoom, as so few do not clutter the plan."""


class WidthScale(NamedTuple):
    """A linear scale from a number of trips to the width of a band or an arrow, in pixels."""

    trips: float
    """This many trips get the greatest width."""
    widest: float
    least: float = 1.2
    """The width for no trips."""

    def width(self, trips: float) -> float:
        return self.least + (self.widest - self.least) * trips / self.trips


@dataclass(frozen=True)
class Scene:
    """What `PlanPainter` draws. A scene does not refer to the document, so exports can build their own.

    Which flows are worth drawing depends on the zoom. A new scene therefore has no arrows: `sight` chooses them,
    and `showing` returns a scene that has them.
    """

    plant: Plant
    footprints: Footprints
    violations: Sequence[Violation] = ()
    arrows: Sequence[Arrow] = ()
    highlighted: Sequence[Arrow] = ()
    """These arrows stand out, and the others fade."""
    labelled: bool = True
    """Whether labels, notes, dimensions and the underlay are drawn."""
    labelling: LabelOptions = field(default_factory=LabelOptions)
    ways: FlowWays | None = None
    spaghetti: bool = False
    """Whether each way is drawn as a line of its own. Otherwise ways merge into bands, as wide as their traffic."""
    ghosts: Sequence[Relocation] = ()
    """The old place of each of these machines is outlined, with an arrow to its new one."""
    chosen_ways: FlowWays | None = None
    """These ways stand out, and the others fade."""
    reach: Travel | None = None
    """While a machine has no access, the floor that the cart can reach is shaded from this."""
    selection: Sequence[Ref] = ()
    """The violations of these items are the first to be explained."""
    remarks: Sequence[str] = ()
    """Sentences about the flows that are drawn, for a caption."""
    ghost_cells: Sequence[Cell] = ()
    """The cells that were resized, as they were before."""
    numbers: Mapping[str, int | None] = field(default_factory=dict)
    """The number of each relocated machine, by its id. A machine with None is marked, but not numbered."""
    width_scale: WidthScale | None = None
    """Pictures that are to be compared share a scale. Without one, the busiest flow gets the greatest width."""
    muted: bool = False
    """Whether cells and machines are pale and plain, so that traffic or relocations stand out."""
    hues: Mapping[Ref, str] | None = None
    """The colours of another layout of this plant, if this one is to keep them."""
    flows: tuple[FlowGraph, FlowDetail] | None = None
    """The graph from which `sight` chooses the arrows, and the level of detail at which it does."""
    far: bool = False
    """Whether the view is zoomed out so far that only the busiest bands are drawn."""

    @classmethod
    def of(cls, assessment: Assessment, flows: FlowDetail | None, progress: Progress = unwatched) -> "Scene":
        """Build the scene for an export. If `flows` is None, they are drawn in the style that suits the plant."""
        plant = assessment.plant
        flows = flows or usual_detail(assessment.plant)
        found = flow_ways(plant, progress) if flows in ROUTED else None
        graph = FlowGraph(plant, assessment.traffic)
        travel = assessment.travel
        return cls(
            plant,
            assessment.footprints,
            assessment.violations,
            ways=None if isinstance(found, Unsuitable) else found,
            spaghetti=flows == "routes",
            reach=travel if travel and travel.obstructions else None,
            remarks=remarks_on(found, flows),
            flows=(graph, flows),
        )

    def sight(self, viewport: Viewport, area: QRectF | None = None) -> FlowSight:
        """Choose the flows that suit this zoom. With an `area`, only items whose centres lie in it count."""
        ways = self.ways
        if ways and not self.spaghetti and len(ways.lanes.trips) > _FEW_STRETCHES and self._is_zoomed_out(viewport):
            _, drawn_share = ways.main_lanes
            share = share_text(drawn_share, 1.0)
            return FlowSight((), f"Drawn: the busiest ways, with {share} of the distance travelled.", far=True)
        if self.flows is None:
            return FlowSight()
        graph, detail = self.flows
        if detail not in ("cells", "machines"):
            return FlowSight()
        view = viewport.rect(area) if area else self.extent
        visible = (
            ref
            for ref, (left, bottom, right, top) in self.footprints.rects.items()
            if view.left < (left + right) / 2 < view.right and view.bottom < (bottom + top) / 2 < view.top
        )
        return graph.sight(detail, visible, self._is_zoomed_out(viewport))

    def _is_zoomed_out(self, viewport: Viewport) -> bool:
        machines = self.plant.machines.values()
        some = islice(machines, 0, None, len(machines) // _SAMPLE + 1)
        side = statistics.median([math.sqrt(m.length * m.width) for m in some] or [0.0])
        return side * viewport.scale < _LEAST_MACHINE

    def showing(self, sight: FlowSight) -> "Scene":
        """Return this scene with the flows that `sight` chose."""
        remarks = [sight.remark, *self.remarks] if sight.remark else self.remarks
        return replace(self, arrows=sight.arrows, far=sight.far, remarks=remarks)

    def framed(self, viewport: Viewport) -> "Scene":
        """Return this scene with the flows that suit a picture of the whole plan at this scale."""
        return self.showing(self.sight(viewport))

    @property
    def fades(self) -> bool:
        """Whether some flows are highlighted, so that the others must fade."""
        return bool(self.highlighted or (self.chosen_ways and self.chosen_ways.ways))

    @cached_property
    def shades(self) -> Mapping[str, theme.Shades]:
        """The shades of each cell, by its id.

        The empty id is for machines outside the cells. They are cached, so they belong to the theme that held when they
        were first used.
        """
        return {"": self._shades(None)} | {key: self._shades(self._hue(c.ref)) for key, c in self.plant.cells.items()}

    def shades_of(self, machine: Machine) -> theme.Shades:
        if machine.plan_colour or (machine.resizable and not machine.cell):
            return self._shades(machine.plan_colour or self._hue(machine.ref))
        return self.shades[machine.cell]

    def _shades(self, hue: str | None) -> theme.Shades:
        return theme.muted_shades() if self.muted else theme.shades(hue)

    def _hue(self, ref: Ref) -> str:
        return (self.hues or {}).get(ref) or self._own_hues[ref]

    @cached_property
    def _own_hues(self) -> Mapping[Ref, str]:
        return hues_of(self.plant) if self.hues is None else own_hues(self.plant)

    @cached_property
    def outside(self) -> list[Rect]:
        """The parts of the floor's rectangle that lie outside the hall."""
        return [obstacle.body for obstacle in self.plant.obstacles.values() if obstacle.kind == "outside"]

    @property
    def extent(self) -> Rect:
        """The rectangle round the floor, the items and the markup, which may lie off the floor."""
        markup = markup_rects(self.plant) if self.labelled else ()
        return Rect.around([self.plant.floor.rect, *self.footprints.rects.values(), *markup])


def coloured_alike(scenes: Sequence[Scene]) -> list[Scene]:
    """Give the cells in several layouts of one plant the colours that they have in the last layout."""
    hues = hues_of(scenes[-1].plant)
    return [replace(scene, hues=hues) for scene in scenes]


def remarks_on(ways: FlowWays | Unsuitable | None, detail: FlowDetail) -> list[str]:
    """Return the sentences that tell what is missing from a picture of these ways, and why."""
    if not isinstance(ways, FlowWays):
        return [str(ways)] if ways else []
    if detail != "routes" or len(ways.ways) <= MOST_ROUTES:
        return ways.remarks()
    share = share_text(sum(way.trips for way in ways.ways[:MOST_ROUTES]), ways.traffic.totals[0])
    return [f"Drawn: {MOST_ROUTES} flows, with {share} of all trips.", *ways.remarks()]
