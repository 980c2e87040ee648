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
from cmlayout_gui.canvas.plan.labels import Labelling
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.checks.check import Violation
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Cell, Machine, Plant, Ref
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.solving.relocation import Relocation
from solvers import Unsuitable

_LEAST_MACHINE = 22  # pixels across a usual machine, below which arrows between machines would bury them
_SAMPLE = 40
_FEW_STRETCHES = 200  # of bands, which never make a mesh


class Gauge(NamedTuple):
    """How wide a band or an arrow is, in pixels."""

    trips: float  # of the widest
    widest: float
    least: float = 1.2

    def width(self, trips: float) -> float:
        return self.least + (self.widest - self.least) * trips / self.trips


@dataclass(frozen=True)
class Scene:
    plant: Plant
    footprints: Footprints
    violations: Sequence[Violation] = ()
    arrows: Sequence[Arrow] = ()
    highlighted: Sequence[Arrow] = ()  # these stand out, and the other arrows fade
    labelled: bool = True
    labelling: Labelling = field(default_factory=Labelling)
    ways: FlowWays | None = None
    spaghetti: bool = False  # each way on its own, in place of bands by traffic
    ghosts: Sequence[Relocation] = ()
    chosen_ways: FlowWays | None = None  # these stand out, and the other ways fade
    reach: Travel | None = None  # while a machine has no access
    selection: Sequence[Ref] = ()  # their violations are the first to be explained
    remarks: Sequence[str] = ()  # on the ways
    ghost_cells: Sequence[Cell] = ()  # as they were before they were resized
    numbers: Mapping[str, int | None] = field(default_factory=dict)  # of relocated machines; None only marks one
    gauge: Gauge | None = None  # for pictures that share a scale of traffic
    muted: bool = False  # cells and machines are pale and plain, so that traffic or relocations stand out
    hues: Mapping[Ref, str] | None = None  # of another layout, whose colours this one keeps

    flows: tuple[FlowGraph, FlowDetail] | None = None  # from which `sight` takes the arrows
    far: bool = False  # of the bands, only the busiest show

    @classmethod
    def of(cls, assessment: Assessment, flows: FlowDetail | None, progress: Progress = unwatched) -> "Scene":
        """Without `flows`, they are shown as suits the plant."""
        plant = assessment.plant
        flows = flows or usual_detail(assessment.plant)
        found = flow_ways(plant, progress) if flows in ROUTED else None
        graph = FlowGraph(plant, assessment.traffic)
        return cls(
            plant,
            assessment.footprints,
            assessment.violations,
            ways=None if isinstance(found, Unsuitable) else found,
            spaghetti=flows == "routes",
            reach=travel if (travel := assessment.travel) and travel.obstructions else None,
            remarks=remarks_on(found, flows),
            flows=(graph, flows),
        )

    def sight(self, viewport: Viewport, area: QRectF | None = None) -> FlowSight:
        """The flows that suit this zoom, among the items whose centres are in the area, or among all."""
        if self.ways and not self.spaghetti and len(self.ways.lanes.trips) > _FEW_STRETCHES and self._is_far(viewport):
            share = share_text(self.ways.main_lanes[1], 1.0)
            return FlowSight((), f"Drawn: the busiest ways, with {share} of the distance travelled.", far=True)
        if self.flows is None or self.flows[1] not in ("cells", "machines"):
            return FlowSight()
        left, bottom, right, top = viewport.rect(area) if area else self.extent
        rects = self.footprints.rects.items()
        seen = (ref for ref, (a, b, c, d) in rects if left < (a + c) / 2 < right and bottom < (b + d) / 2 < top)
        return self.flows[0].sight(self.flows[1], seen, self._is_far(viewport))

    def _is_far(self, viewport: Viewport) -> bool:
        machines = self.plant.machines.values()
        some = islice(machines, 0, None, len(machines) // _SAMPLE + 1)
        side = statistics.median([math.sqrt(m.length * m.width) for m in some] or [0.0])
        return side * viewport.scale < _LEAST_MACHINE

    def showing(self, sight: FlowSight) -> "Scene":
        remarks = [sight.remark, *self.remarks] if sight.remark else self.remarks
        return replace(self, arrows=sight.arrows, far=sight.far, remarks=remarks)

    def framed(self, viewport: Viewport) -> "Scene":
        """For a picture of the whole plan at this scale."""
        return self.showing(self.sight(viewport))

    @property
    def fades(self) -> bool:
        """Whether some flows stand out."""
        return bool(self.highlighted or (self.chosen_ways and self.chosen_ways.ways))

    @cached_property
    def shades(self) -> Mapping[str, theme.Shades]:
        """By cell id, in the theme that holds when they are first asked for. Loose machines have the empty id."""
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
        return [obstacle.body for obstacle in self.plant.obstacles.values() if obstacle.kind == "outside"]

    @property
    def extent(self) -> Rect:
        """The floor, and whatever stands or is written off it."""
        markup = markup_rects(self.plant) if self.labelled else ()
        return Rect.around([self.plant.floor.rect, *self.footprints.rects.values(), *markup])


def coloured_alike(scenes: Sequence[Scene]) -> list[Scene]:
    """Layouts of one plant, in all of which a cell has the colour that it has in the last."""
    hues = hues_of(scenes[-1].plant)
    return [replace(scene, hues=hues) for scene in scenes]


def remarks_on(ways: FlowWays | Unsuitable | None, detail: FlowDetail) -> list[str]:
    if not isinstance(ways, FlowWays):
        return [str(ways)] if ways else []
    if detail != "routes" or len(ways.ways) <= MOST_ROUTES:
        return ways.remarks()
    share = share_text(sum(way.trips for way in ways.ways[:MOST_ROUTES]), ways.traffic.totals[0])
    return [f"Drawn: {MOST_ROUTES} flows, with {share} of all trips.", *ways.remarks()]
