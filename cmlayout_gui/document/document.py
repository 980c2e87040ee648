"""The open project. Every view reads it, and every edit goes through it."""

import weakref
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from cmlayout_gui.analysis.baseline import Baseline
from cmlayout_gui.analysis.flow_detail import usual_detail
from cmlayout_gui.analysis.flow_graph import FlowGraph
from cmlayout_gui.analysis.flow_ways import FlowWays, flow_ways
from cmlayout_gui.analysis.saving import Saving
from cmlayout_gui.document.background_analysis import BackgroundAnalysis
from cmlayout_gui.document.reference import Reference, ReferenceCache
from cmlayout_gui.document.view import View
from cmlayout_gui.document.way_finder import WayFinder, WayResult
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import Cost
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.edits.editing import empty_plant
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.markup.measuring import rough_rect
from cmlayout_gui.model.markup.ties import with_last_places
from cmlayout_gui.model.plant import Item, Plant, Ref
from cmlayout_gui.model.records.markup import MarkupRef
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.bundled import is_bundled
from cmlayout_gui.storage.files import stamp_of
from cmlayout_gui.storage.project.project_file import write_project
from cmlayout_gui.storage.user_files import working_folder
from solvers import Unsuitable

_SURROUNDINGS = 0.35
"""`reveal` shows this much margin round the items, as a share of their size."""
_MOST_TRACED = 10
"""The flows of the selected machines are highlighted only if at most this many items are selected."""
Selectable = Ref | MarkupRef


class Document(QObject):
    """The open plant, with its selection and its undo history.

    `plant` is the state that undo and save work with. `shown` is what the views draw: either the same plant, or the
    preview of a drag, a solver or a proposal. Plants are immutable, so an edit replaces `plant` with a new one.
    """

    opened = Signal()
    edited = Signal()  # `plant` was replaced.
    changed = Signal(object)  # `shown` was replaced. The argument is the Change.
    assessed = Signal()  # Access and travel have come from their thread, so cost and violations may have changed.
    routed = Signal()  # `flow_ways` have come from their thread.
    selection_changed = Signal()
    file_changed = Signal()  # `path` or `modified` has changed.
    history_changed = Signal()
    busy_changed = Signal()
    interrupting = Signal()  # A gesture in progress must cancel itself.
    remarked = Signal(str)  # The argument is a message for the user about an edit.

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.plant = empty_plant()
        self.assessment = Assessment(self.plant, deferred=True)
        self._way_finder = WayFinder(self)
        self._way_finder.found.connect(self._accept_ways)
        # The cart's travel. While the document is `pending`, it belongs to an earlier layout, or is None.
        self.travel: Travel | None = None
        # The ways of the machines that were `traced` when `travel` was requested.
        self.traced_ways: FlowWays | None = None
        # While a machine has no access, this is the last travel whose reachable region is known.
        self.reach: Travel | None = None
        self._reference_cache = ReferenceCache(self)
        self._reference_cache.costing.ready.connect(self.assessed)
        self.path: Path | None = None
        self.stamp = ""  # This identifies the version of the file that was last read or written.
        self.folder = working_folder()  # File dialogs start here.
        self.selection: tuple[Ref, ...] = ()
        self.selected_markup: tuple[MarkupRef, ...] = ()
        self.selected_parts: tuple[str, ...] = ()
        self.view = View(self)
        self.interrupting.connect(self.withdraw)
        self._flow_ways = BackgroundAnalysis(self, flow_ways)
        self._flow_ways.ready.connect(self.routed)
        self.busy = False  # This is true while a solver runs, and edits are then ignored.
        self.history = QUndoStack(self)
        self.history.cleanChanged.connect(self.file_changed)
        # Views connect to our signal, because the stack still emits its own while the window is being destroyed.
        self.history.indexChanged.connect(self.history_changed)
        self._touched: set[Ref] = set()  # Previews have changed these items since `plant` was last shown.
        self._flow_graph: FlowGraph | None = None
        self._flow_graph_is_stale = False

    @property
    def shown(self) -> Plant:
        return self.assessment.plant

    @property
    def pending(self) -> bool:
        """Whether access and travel are still being computed. Until then, the violations may be incomplete."""
        return self.assessment.pending

    @property
    def cost(self) -> Cost | None:
        """The cost to display. While `pending`, it uses the last known travel, so that the figure does not flicker."""
        cost = self.assessment.cost
        last = self.travel
        if not (cost and last and self.pending) or last.plant.cells.keys() != cost.intra.keys():
            return cost
        return replace(cost, travel=last.total, travel_by_home=last.by_home or {}, cut_off=int((~last.access).sum()))

    @property
    def selected(self) -> list[Item]:
        return [self.shown.item(ref) for ref in self.selection]

    @property
    def whole_selection(self) -> tuple[Selectable, ...]:
        """The items of `selection`, and the notes and dimensions that are selected."""
        return *self.selection, *self.selected_markup

    @property
    def traced(self) -> set[str]:
        """The selected machines, if they are few enough for their flows to stand out."""
        return {ref.id for ref in self.selection if ref.kind == "machines" and len(self.selection) <= _MOST_TRACED}

    @property
    def flow_graph(self) -> FlowGraph:
        """The flows between machines and cells.

        The graph is not rebuilt during a drag, where that would cost a frame each time that a machine enters a cell.
        """
        if self._flow_graph is None or (self._flow_graph_is_stale and self.shown is self.plant):
            self._flow_graph = FlowGraph(self.shown, self.assessment.traffic)
            self._flow_graph_is_stale = False
        return self._flow_graph

    @property
    def flow_ways(self) -> FlowWays | Unsuitable | None:
        """The cart's ways in the plant, or in the proposal on show. They are None until `routed` is emitted."""
        return self._flow_ways.of(self.shown if self.view.proposing else self.plant)

    @property
    def reference(self) -> Reference:
        return self._reference_cache.of(self.plant)

    @property
    def baseline(self) -> Baseline | None:
        """What savings are measured against."""
        return self.reference.baseline

    @property
    def why_no_baseline(self) -> str:
        return self.reference.why_none

    def saving_at(self, total: float | None) -> Saving | None:
        """Return what a layout with this total cost saves. It is None without a baseline, or if a cost is unknown."""
        baseline, before, _ = self.reference
        return baseline and Saving.of(baseline.plant, before, self.plant, total)

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def is_example(self) -> bool:
        return self.path is not None and is_bundled(self.path)

    @property
    def changed_on_disk(self) -> bool:
        return self.path is not None and stamp_of(self.path) not in ("", self.stamp)

    def open(self, plant: Plant, path: Path | None, resumed: bool = False) -> None:
        """Replace the project, and clear the history.

        The plant's layout is recorded as the one that it was opened with, unless this is `resumed` work, which has such
        a record already.
        """
        self.interrupting.emit()
        self.select(())
        self.history.clear()
        self._forget_ways()
        self.path = path
        self.stamp = stamp_of(path) if path else ""
        self._set_plant(plant if resumed else scenarios.opened(plant))
        self._find_ways()
        self.opened.emit()
        self.file_changed.emit()

    def save(self, path: Path) -> None:
        """Raises FileError."""
        write_project(self.plant, path)
        self.path = path
        self.stamp = stamp_of(path)
        self.history.setClean()
        self.file_changed.emit()

    def edit(
        self, text: str, plant: Plant, select: Iterable[Selectable] | None = None, continues: bool = False
    ) -> None:
        """Make one undo step, unless nothing changed. If it `continues` the last, as a held key does, they merge."""
        if self.busy:
            return
        self.interrupting.emit()
        if plant == self.plant:
            self.preview(None)
            return
        selection = self.whole_selection if select is None else tuple(select)
        self.history.push(_EditCommand(self, text, with_last_places(self.plant, plant), selection, continues))

    def undo(self) -> None:
        if not self.busy:
            self.interrupting.emit()
            self.history.undo()

    def redo(self) -> None:
        if not self.busy:
            self.interrupting.emit()
            self.history.redo()

    @property
    def previewed(self) -> set[Ref]:
        """The items that differ between the preview and the plant."""
        plant = self.plant
        shown = self.shown
        return {
            ref
            for ref in self._touched
            if plant.of_kind(ref.kind).get(ref.id) is not shown.of_kind(ref.kind).get(ref.id)
        }

    def preview(self, plant: Plant | None) -> None:
        """Show a plant without making it an edit. None goes back to the real one."""
        plant = plant or self.plant
        if plant is self.shown:
            return
        change = self.assessment.follow(plant)
        self._find_ways()
        self._touched = set() if plant is self.plant else self._touched | change.items
        self._flow_graph_is_stale |= change.traffic or change.structure or change.homes
        selection = self.whole_selection, self.selected_parts
        self.selection = tuple(filter(plant.has, self.selection))
        self.selected_markup = tuple(filter(plant.has, self.selected_markup))
        self.selected_parts = tuple(part for part in self.selected_parts if part in plant.parts)
        self.changed.emit(change)
        if selection != (self.whole_selection, self.selected_parts):
            self.selection_changed.emit()

    def propose(self, plant: Plant) -> None:
        """Preview a layout, with the real one as ghosts, until the user does anything else."""
        self.view.proposing = True
        self.preview(plant)
        self.view.changed.emit()

    def withdraw(self) -> None:
        """End the preview that `propose` began."""
        if self.view.proposing:
            self.view.proposing = False
            self.preview(None)
            self.view.changed.emit()

    def reveal(self, refs: Iterable[Selectable]) -> None:
        """Ask the canvas to bring items into view. Unplaced ones are ignored."""
        rects = self.assessment.footprints.rects
        placed = []
        for ref in refs:
            if isinstance(ref, MarkupRef):
                placed.append(rough_rect(self.shown.markup(ref), self.shown))
            elif ref in rects:
                placed.append(rects[ref])
        if placed:
            self.view.frame_requested.emit(Rect.around(placed), _SURROUNDINGS)

    def select(self, refs: Iterable[Selectable], parts: Iterable[str] = ()) -> None:
        """Replace the selection. Duplicates, and references to things that do not exist, are ignored."""
        known = dict.fromkeys(filter(self.shown.has, refs))
        items = tuple(ref for ref in known if not isinstance(ref, MarkupRef))
        markup = tuple(ref for ref in known if isinstance(ref, MarkupRef))
        parts = tuple(parts)
        if (items, markup, parts) != (self.selection, self.selected_markup, self.selected_parts):
            self.selection = items
            self.selected_markup = markup
            self.selected_parts = parts
            self.selection_changed.emit()

    def set_busy(self, busy: bool) -> None:
        self.interrupting.emit()
        self.busy = busy
        self._find_ways()
        self.busy_changed.emit()

    def shut_down(self) -> None:
        """Stop the worker threads, and wait for them."""
        for worker in (self._way_finder, self._reference_cache.costing, self._flow_ways):
            worker.shut_down()

    def _find_ways(self) -> None:
        """Request access and travel for the plant on show, if they are not known.

        A solver's previews get none, because the solver needs the cores and reports its own cost.
        """
        if self.busy:
            self._forget_ways()
        elif not self.pending:
            self._way_finder.drop()
            self.travel = self.assessment.travel
            self.reach = self.reach if self.travel else None
        else:
            if self.assessment.travel is None:  # The cart has changed, so the old results mean nothing.
                self.travel = self.traced_ways = self.reach = None
            self._way_finder.ask(self.shown, self.assessment.traffic, self.traced)

    def _forget_ways(self) -> None:
        self._way_finder.drop()
        self.travel = self.traced_ways = self.reach = None

    def _accept_ways(self, found: WayResult) -> None:
        """Take over the way finder's result, unless the assessment rejects it as out of date."""
        if self.assessment.accept_travel(found.travel):
            self.travel = found.travel
            self.traced_ways = found.traced
            if found.has_region or not found.travel.obstructions:
                self.reach = found.travel if found.has_region else None
            self.assessed.emit()

    def _set_plant(self, plant: Plant, selection: tuple[Selectable, ...] = ()) -> None:
        self.plant = plant
        self._touched = set()
        self.view.usual_style = usual_detail(plant)
        self.preview(None)
        self.edited.emit()
        self.select(selection, () if selection else self.selected_parts)


class _EditCommand(QUndoCommand):
    """One undo step, which holds the whole plant and selection from before and after the edit.

    Plants share their unchanged records, so this costs little memory, and undo restores the plant exactly.
    """

    def __init__(
        self, document: Document, text: str, plant: Plant, selection: tuple[Selectable, ...], continues: bool
    ) -> None:
        super().__init__(one_line(text))
        self._document = weakref.proxy(document)
        self._before = (document.plant, document.whole_selection)
        self._after = (plant, selection)
        self._continues = continues

    def redo(self) -> None:
        self._document._set_plant(*self._after)

    def undo(self) -> None:
        self._document._set_plant(*self._before)

    def id(self) -> int:
        """Qt offers to merge only commands that have the same id."""
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if isinstance(other, _EditCommand) and other._continues and other.text() == self.text():
            self._after = other._after
            return True
        return False
