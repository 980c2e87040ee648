"""Gather from the document what the screen shows of it just now."""

from collections.abc import Mapping

from PySide6.QtCore import QRectF

from cmlayout_gui.analysis.comparison import Comparison, resized_cells
from cmlayout_gui.analysis.flow_detail import ROUTED
from cmlayout_gui.analysis.flow_graph import Arrow, FlowGraph, FlowSight
from cmlayout_gui.analysis.flow_ways import FlowWays, traffic_of
from cmlayout_gui.analysis.relocation_order import order_of
from cmlayout_gui.canvas.look.hues import hues_of
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.labels import Labelling
from cmlayout_gui.canvas.plan.scene import Scene, remarks_on
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.solving.relocation import Relocation, relocations
from solvers import Unsuitable

_MOST_WATCHED_WITH_ARROWS = 500
# beyond which finding the order would hold up the window
_MOST_NUMBERED = 30
_MOST_MACHINES_NUMBERED = 500


class Staging:
    """The last ways stay on show until the next have come from their thread, so that an edit does not blink."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._found: FlowWays | Unsuitable | None = None
        self._ways: FlowWays | None = None
        self._remarks: tuple[object, list[str]] = (None, [])
        self._sight: tuple[object, object, FlowSight] = (None, None, FlowSight())
        self._arrows: tuple[object, list[Arrow]] = (None, [])
        self._chosen: tuple[object, FlowWays | None] = (None, None)
        self._hues: tuple[object, Mapping[Ref, str]] = (None, {})
        self._numbered: tuple[object, object, dict[str, int]] = (None, None, {})

    def scene(self, viewport: Viewport, area: QRectF, skimming: bool = False) -> Scene:
        """While a solver runs or the user is `skimming` over the plan, no label seeks a place beside its machine."""
        document = self._document
        view = self._document.view
        assessment = self._document.assessment
        hurried = document.busy and len(document.shown.machines) > _MOST_WATCHED_WITH_ARROWS
        baseline = document.baseline if view.shows_ghosts and not document.busy else None
        earlier = document.plant if view.proposing else baseline.plant if baseline else None
        self._follow_ways()
        chosen = self._chosen_ways()
        ghosts = relocations(earlier, document.shown) if earlier else []
        scene = Scene(
            document.shown,
            assessment.footprints,
            # What a solver is trying out is not the user's to mend.
            violations=() if document.busy else assessment.violations,
            flows=None if view.flow_detail in ("none", *ROUTED) or hurried else (document.flow_graph, view.flow_detail),
            highlighted=[] if chosen else self._highlighted(),
            labelling=Labelling(reach=0 if document.busy or skimming else 1),
            ways=self._ways,
            spaghetti=view.flow_detail == "routes",
            ghosts=ghosts,
            numbers=self._numbers(earlier, ghosts),
            ghost_cells=resized_cells(earlier, document.shown) if earlier else (),
            chosen_ways=chosen,
            reach=document.reach,
            selection=document.selection,
            remarks=self._remarks[1],
            hues=self._hues_at_rest(),
        )
        # The same arrows stay for the whole of a drag.
        layout = document.shown if document.busy or view.proposing else document.plant
        key = scene.flows, scene.ways, scene.spaghetti, viewport, area
        if layout is not self._sight[0] or key != self._sight[1]:
            sight = scene.sight(viewport, area)
            self._sight = (
                layout,
                key,
                sight._replace(remark=f"{sight.remark} Zoom in for more.") if sight.far else sight,
            )
        return scene.showing(self._sight[2])

    def _hues_at_rest(self) -> Mapping[Ref, str]:
        """So that no colour changes during a drag or a run."""
        if self._hues[0] is not (plant := self._document.plant):
            self._hues = plant, hues_of(plant)
        return self._hues[1]

    def _numbers(self, earlier: Plant | None, ghosts: list[Relocation]) -> dict[str, int]:
        """Those of the report. There are none during a drag."""
        document = self._document
        plant = self._document.shown
        if (given := document.view.numbered) and given[0] is plant:
            return given[1]
        if earlier is None:
            return {}
        at_rest = plant is document.plant or document.view.proposing
        if not (at_rest and 0 < len(ghosts) <= _MOST_NUMBERED and len(plant.machines) <= _MOST_MACHINES_NUMBERED):
            return {}
        if self._numbered[0] is not earlier or self._numbered[1] is not plant:
            self._numbered = earlier, plant, order_of(Comparison(Assessment(earlier), document.assessment)).marks
        return self._numbered[2]

    def _follow_ways(self) -> None:
        document = self._document
        wanted = document.view.flow_detail in ROUTED and not document.busy
        found = document.flow_ways if wanted else None
        outdated = self._ways and self._ways.plant.floor != document.plant.floor
        if found is not self._found and (found or outdated or not wanted):
            self._found = found
            self._ways = found if isinstance(found, FlowWays) else None
        if (key := (self._found, document.view.flow_detail)) != self._remarks[0]:
            self._remarks = key, remarks_on(*key)

    @property
    def _highlights(self) -> bool:
        document = self._document
        return bool(document.selected_parts or (document.traced and document.view.flow_detail != "none"))

    def _chosen_ways(self) -> FlowWays | None:
        """At rest they keep to the lines of all the ways. During a drag they are those that were found last."""
        document = self._document
        ways = self._ways
        if ways is None or not self._highlights:
            return None
        if ways.plant is not document.shown and not document.selected_parts:
            if document.travel is None:
                return None
            if document.traced_ways and document.travel.plant is not ways.plant:
                return document.traced_ways
        if (key := (ways, document.selection, document.selected_parts)) != self._chosen[0]:
            self._chosen = key, ways.only(traffic_of(ways.travel, document.traced, document.selected_parts))
        return self._chosen[1]

    def _highlighted(self) -> list[Arrow]:
        document = self._document
        plant = self._document.shown
        if not self._highlights:
            return []
        if (key := (document.flow_graph, document.selection, document.selected_parts)) != self._arrows[0]:
            if document.selected_parts:
                traffic = Traffic.of(plant, only=[plant.parts[part] for part in document.selected_parts])
                self._arrows = key, FlowGraph(plant, traffic).arrows()
            else:
                self._arrows = (
                    key,
                    document.flow_graph.arrows_at([r for r in document.selection if r.kind == "machines"]),
                )
        return self._arrows[1]
