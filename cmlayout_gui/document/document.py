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
from cmlayout_gui.document.reference import Reference, Yardstick
from cmlayout_gui.document.view import View
from cmlayout_gui.document.watch import Watch
from cmlayout_gui.document.way_finder import Found, WayFinder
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

_SURROUNDINGS = 0.35  # shown round revealed items, as a share of their size
_MOST_TRACED = 10
Selectable = Ref | MarkupRef


class Document(QObject):
    """`plant` is what undo and save know. `shown` is what the views show: the same, or a drag's or solver's preview."""

    opened = Signal()
    edited = Signal()  # `plant` is another
    changed = Signal(object)  # `shown` is another; carries the Change
    assessed = Signal()  # access and travel have come from their thread, so cost and violations may be others
    routed = Signal()  # `flow_ways` have come from their thread
    selection_changed = Signal()
    file_changed = Signal()  # the path, or whether there is something to save
    history_changed = Signal()
    busy_changed = Signal()
    interrupting = Signal()  # a gesture in progress must cancel itself
    remarked = Signal(str)  # something the user should hear about an edit

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.plant = empty_plant()
        self.assessment = Assessment(self.plant, deferred=True)
        self._way_finder = WayFinder(self)
        self._way_finder.found.connect(self._take)
        self.travel: Travel | None = None  # while `pending`, that of an earlier step, if any
        self.traced_ways: FlowWays | None = None  # of the machines that were `traced` at that step
        self.reach: Travel | None = None  # the last whose region is known, while a machine has no access
        self._yardstick = Yardstick(self)
        self._yardstick.costing.ready.connect(self.assessed)
        self.path: Path | None = None
        self.stamp = ""  # of the file, as it was read or written
        self.folder = working_folder()  # where file dialogs start
        self.selection: tuple[Ref, ...] = ()
        self.selected_markup: tuple[MarkupRef, ...] = ()
        self.selected_parts: tuple[str, ...] = ()
        self.view = View(self)
        self.interrupting.connect(self.withdraw)
        self._flow_ways = Watch(self, flow_ways)
        self._flow_ways.ready.connect(self.routed)
        self.busy = False  # a solver owns the layout
        self.history = QUndoStack(self)
        self.history.cleanChanged.connect(self.file_changed)
        # Passed on, because the stack itself still signals while the window around it is being destroyed.
        self.history.indexChanged.connect(self.history_changed)
        self._touched: set[Ref] = set()
        self._flow_graph: FlowGraph | None = None
        self._flow_graph_is_stale = False

    @property
    def shown(self) -> Plant:
        return self.assessment.plant

    @property
    def pending(self) -> bool:
        """Whether access and travel are yet to follow. Until then, no violations does not mean a valid layout."""
        return self.assessment.pending

    @property
    def cost(self) -> Cost | None:
        """For display. While `pending`, its travel is the last that was found, so that a figure does not flicker."""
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
        """It is not renewed for a drag's previews, where each cell that a machine crosses would cost a frame."""
        if self._flow_graph is None or (self._flow_graph_is_stale and self.shown is self.plant):
            self._flow_graph = FlowGraph(self.shown, self.assessment.traffic)
            self._flow_graph_is_stale = False
        return self._flow_graph

    @property
    def flow_ways(self) -> FlowWays | Unsuitable | None:
        """Of the layout at rest, or of one on offer. None until they are `routed`."""
        return self._flow_ways.of(self.shown if self.view.proposing else self.plant)

    @property
    def reference(self) -> Reference:
        return self._yardstick.of(self.plant)

    @property
    def baseline(self) -> Baseline | None:
        """What savings are measured against."""
        return self.reference.baseline

    @property
    def why_no_baseline(self) -> str:
        return self.reference.why_none

    def saving_at(self, total: float | None) -> Saving | None:
        """Of a layout of this plant. None without a baseline, and while one of the two costs is unknown."""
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
        """Work that is `resumed` keeps the opening that it had."""
        self.interrupting.emit()
        self.select(())
        self.history.clear()
        self._forget_ways()
        self.path = path
        self.stamp = stamp_of(path) if path else ""
        self._become(plant if resumed else scenarios.opened(plant))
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
        self.history.push(_Edit(self, text, with_last_places(self.plant, plant), selection, continues))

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
        """The items that a preview shows otherwise than they are."""
        plant = self.plant
        shown = self.shown
        return {
            ref
            for ref in self._touched
            if plant.of_kind(ref.kind).get(ref.id) is not shown.of_kind(ref.kind).get(ref.id)
        }

    def preview(self, plant: Plant | None) -> None:
        """Show a plant without making it an edit. None goes back to the real one."""
        if (plant := plant or self.plant) is self.shown:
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
        """Preview a layout against the real one, until anything else is done."""
        self.view.proposing = True
        self.preview(plant)
        self.view.changed.emit()

    def withdraw(self) -> None:
        if self.view.proposing:
            self.view.proposing = False
            self.preview(None)
            self.view.changed.emit()

    def reveal(self, refs: Iterable[Selectable]) -> None:
        """Bring those that are placed into view."""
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
        known = dict.fromkeys(filter(self.shown.has, refs))
        markup = tuple(ref for ref in known if isinstance(ref, MarkupRef))
        selection = tuple(ref for ref in known if not isinstance(ref, MarkupRef)), markup, tuple(parts)
        if selection != (self.selection, self.selected_markup, self.selected_parts):
            self.selection, self.selected_markup, self.selected_parts = selection
            self.selection_changed.emit()

    def set_busy(self, busy: bool) -> None:
        self.interrupting.emit()
        self.busy = busy
        self._find_ways()
        self.busy_changed.emit()

    def shut_down(self) -> None:
        """Leave no thread behind."""
        for worker in (self._way_finder, self._yardstick.costing, self._flow_ways):
            worker.shut_down()

    def _find_ways(self) -> None:
        """Not for a solver's previews: it needs the cores, and reports its own cost."""
        if self.busy:
            self._forget_ways()
        elif not self.pending:
            self._way_finder.drop()
            self.travel = self.assessment.travel
            self.reach = self.reach if self.travel else None
        else:
            if self.assessment.travel is None:  # the cart is another
                self.travel = self.traced_ways = self.reach = None
            self._way_finder.ask(self.shown, self.assessment.traffic, self.traced)

    def _forget_ways(self) -> None:
        self._way_finder.drop()
        self.travel = self.traced_ways = self.reach = None

    def _take(self, found: Found) -> None:
        if self.assessment.accept_travel(found.travel):
            self.travel = found.travel
            self.traced_ways = found.traced
            if found.shaded or not found.travel.obstructions:
                self.reach = found.travel if found.shaded else None
            self.assessed.emit()

    def _become(self, plant: Plant, selection: tuple[Selectable, ...] = ()) -> None:
        self.plant = plant
        self._touched = set()
        self.view.usual_style = usual_detail(plant)
        self.preview(None)
        self.edited.emit()
        self.select(selection, () if selection else self.selected_parts)


class _Edit(QUndoCommand):
    """Plants share what they have in common, so keeping both whole costs little and cannot drift."""

    def __init__(
        self, document: Document, text: str, plant: Plant, selection: tuple[Selectable, ...], continues: bool
    ) -> None:
        super().__init__(one_line(text))
        self._document = weakref.proxy(document)
        self._before = (document.plant, document.whole_selection)
        self._after = (plant, selection)
        self._continues = continues

    def redo(self) -> None:
        self._document._become(*self._after)

    def undo(self) -> None:
        self._document._become(*self._before)

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if isinstance(other, _Edit) and other._continues and other.text() == self.text():
            self._after = other._after
            return True
        return False
