"""Build the scene that the canvas paints from the present state of the document."""

from collections.abc import Mapping
from typing import Generic, NamedTuple, TypeVar

from PySide6.QtCore import QRectF

from cmlayout_gui.analysis.comparison import Comparison, resized_cells
from cmlayout_gui.analysis.flow_detail import ROUTED
from cmlayout_gui.analysis.flow_graph import Arrow, FlowGraph, FlowSight
from cmlayout_gui.analysis.flow_ways import FlowWays, traffic_of
from cmlayout_gui.analysis.relocation_order import order_of
from cmlayout_gui.canvas.look.hues import hues_of
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.labels import LabelOptions
from cmlayout_gui.canvas.plan.scene import Scene, remarks_on
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.solving.relocation import Relocation, relocations
from solvers import Unsuitable

_MOST_WATCHED_WITH_ARROWS = 500
"""While a solver runs, a plant with more machines than this is shown without flow arrows, to keep frames quick."""
_MOST_NUMBERED = 30
"""Up to this many relocations are numbered. Finding the order of more would hold up the window."""
_MOST_MACHINES_NUMBERED = 500
"""Relocations are numbered only in a plant of up to this many machines, for the same reason."""


T = TypeVar("T")


class _Cached(NamedTuple, Generic[T]):
    """A value, and the inputs that it was computed from."""

    key: object
    value: T


class SceneBuilder:
    """Builds a scene for each frame, and caches the parts that are too slow to compute every time.

    The cart's ways come from a thread. The last ones stay on show until the next arrive, so an edit does not blink.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        # The thread's last answer, which is either the ways or the reason why there are none.
        self._ways_result: FlowWays | Unsuitable | None = None
        self._ways: FlowWays | None = None
        self._remarks: _Cached[list[str]] = _Cached(None, [])
        self._selected_arrows: _Cached[list[Arrow]] = _Cached(None, [])
        self._selected_ways: _Cached[FlowWays | None] = _Cached(None, None)
        # The caches below depend on plants. These are compared by identity, as comparing their contents is slow.
        self._hues: _Cached[Mapping[Ref, str]] = _Cached(None, {})
        self._sight_layout: Plant | None = None
        self._sight: _Cached[FlowSight] = _Cached(None, FlowSight())
        self._numbered_from: Plant | None = None
        self._numbers: _Cached[dict[str, int]] = _Cached(None, {})

    def scene(self, viewport: Viewport, area: QRectF, navigating: bool = False) -> Scene:
        """Return the scene for one frame.

        To save time, no label is placed beside its machine while a solver runs or the user is `navigating`, that is,
        zooming or panning.
        """
        document = self._document
        view = document.view
        earlier = self._earlier_layout()
        self._update_ways()
        chosen_ways = self._highlighted_ways()
        ghosts = relocations(earlier, document.shown) if earlier else []
        scene = Scene(
            document.shown,
            document.assessment.footprints,
            # What a solver is trying out is not the user's to mend.
            violations=() if document.busy else document.assessment.violations,
            flows=(document.flow_graph, view.flow_detail) if self._shows_arrows() else None,
            highlighted=[] if chosen_ways else self._highlighted_arrows(),
            labelling=LabelOptions(reach=0 if document.busy or navigating else 1),
            ways=self._ways,
            spaghetti=view.flow_detail == "routes",
            ghosts=ghosts,
            numbers=self._relocation_numbers(earlier, ghosts),
            ghost_cells=resized_cells(earlier, document.shown) if earlier else (),
            chosen_ways=chosen_ways,
            reach=document.reach,
            selection=document.selection,
            remarks=self._remarks.value,
            hues=self._stable_hues(),
        )
        return scene.showing(self._visible_flows(scene, viewport, area))

    def _earlier_layout(self) -> Plant | None:
        """Return the layout whose machines are drawn as ghosts, if there is one."""
        document = self._document
        baseline = document.baseline if document.view.shows_ghosts and not document.busy else None
        if document.view.proposing:
            return document.plant
        return baseline.plant if baseline else None

    def _shows_arrows(self) -> bool:
        document = self._document
        if document.busy and len(document.shown.machines) > _MOST_WATCHED_WITH_ARROWS:
            return False
        return document.view.flow_detail not in ("none", *ROUTED)

    def _visible_flows(self, scene: Scene, viewport: Viewport, area: QRectF) -> FlowSight:
        """Choose the flows to draw at this zoom. The choice is kept for the whole of a drag."""
        document = self._document
        layout = document.shown if document.busy or document.view.proposing else document.plant
        key = (scene.flows, scene.ways, scene.spaghetti, viewport, area)
        if layout is not self._sight_layout or key != self._sight.key:
            sight = scene.sight(viewport, area)
            if sight.far:
                sight = sight._replace(remark=f"{sight.remark} Zoom in for more.")
            self._sight_layout = layout
            self._sight = _Cached(key, sight)
        return self._sight.value

    def _stable_hues(self) -> Mapping[Ref, str]:
        """Take the colours from the plant and not from its preview, so that none changes during a drag or a run."""
        plant = self._document.plant
        if self._hues.key is not plant:
            self._hues = _Cached(plant, hues_of(plant))
        return self._hues.value

    def _relocation_numbers(self, earlier: Plant | None, ghosts: list[Relocation]) -> dict[str, int]:
        """Number the relocated machines as the report does. There are no numbers during a drag."""
        document = self._document
        plant = document.shown
        if document.view.numbered:
            numbered_layout, numbers = document.view.numbered
            if numbered_layout is plant:
                return numbers
        if earlier is None:
            return {}
        at_rest = plant is document.plant or document.view.proposing
        if not (at_rest and 0 < len(ghosts) <= _MOST_NUMBERED and len(plant.machines) <= _MOST_MACHINES_NUMBERED):
            return {}
        if self._numbered_from is not earlier or self._numbers.key is not plant:
            order = order_of(Comparison(Assessment(earlier), document.assessment))
            self._numbered_from = earlier
            self._numbers = _Cached(plant, order.marks)
        return self._numbers.value

    def _update_ways(self) -> None:
        """Take the newest ways. While the next are awaited the old ones stay, unless the floor has changed."""
        document = self._document
        detail = document.view.flow_detail
        wanted = detail in ROUTED and not document.busy
        result = document.flow_ways if wanted else None
        outdated = self._ways and self._ways.plant.floor != document.plant.floor
        if result is not self._ways_result and (result or outdated or not wanted):
            self._ways_result = result
            self._ways = result if isinstance(result, FlowWays) else None
        key = (self._ways_result, detail)
        if key != self._remarks.key:
            self._remarks = _Cached(key, remarks_on(self._ways_result, detail))

    @property
    def _highlights_selection(self) -> bool:
        document = self._document
        return bool(document.selected_parts or (document.traced and document.view.flow_detail != "none"))

    def _highlighted_ways(self) -> FlowWays | None:
        """Return the ways of the selected parts or machines.

        At rest they are cut from the ways of the whole plant, and so run on the same lines. During a drag they are
        the ones that the way finder found last.
        """
        document = self._document
        ways = self._ways
        if ways is None or not self._highlights_selection:
            return None
        if ways.plant is not document.shown and not document.selected_parts:
            if document.travel is None:
                return None
            if document.traced_ways and document.travel.plant is not ways.plant:
                return document.traced_ways
        key = (ways, document.selection, document.selected_parts)
        if key != self._selected_ways.key:
            traffic = traffic_of(ways.travel, document.traced, document.selected_parts)
            self._selected_ways = _Cached(key, ways.only(traffic))
        return self._selected_ways.value

    def _highlighted_arrows(self) -> list[Arrow]:
        """Return the arrows of the selected parts, or else those that start or end at the selected machines."""
        document = self._document
        plant = document.shown
        if not self._highlights_selection:
            return []
        key = (document.flow_graph, document.selection, document.selected_parts)
        if key != self._selected_arrows.key:
            if document.selected_parts:
                traffic = Traffic.of(plant, only=[plant.parts[part] for part in document.selected_parts])
                arrows = FlowGraph(plant, traffic).arrows()
            else:
                arrows = document.flow_graph.arrows_at([ref for ref in document.selection if ref.kind == "machines"])
            self._selected_arrows = _Cached(key, arrows)
        return self._selected_arrows.value
