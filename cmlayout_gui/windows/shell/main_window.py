"""The window: the canvas in the middle, and the panels around it."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QLineEdit, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.canvas.editing.tools import Stamp, Tool
from cmlayout_gui.canvas.look.application import application
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.recovery import Recovery
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Machine, Ref
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.analysing.analysis_panel import AnalysisPanel
from cmlayout_gui.windows.analysing.cost_panel import CostPanel
from cmlayout_gui.windows.analysing.few_moves_panel import FewMovesPanel
from cmlayout_gui.windows.analysing.scenarios_panel import ScenariosPanel
from cmlayout_gui.windows.building.building import Building
from cmlayout_gui.windows.building.underlay_panel import UnderlayPanel
from cmlayout_gui.windows.optimising.alternatives_panel import AlternativesPanel
from cmlayout_gui.windows.optimising.optimiser import Optimiser
from cmlayout_gui.windows.optimising.progress_panel import ProgressPanel
from cmlayout_gui.windows.plant import clipboard
from cmlayout_gui.windows.plant.library_panel import LibraryPanel
from cmlayout_gui.windows.plant.plant_panel import PlantPanel
from cmlayout_gui.windows.plant.problems_panel import ProblemsPanel
from cmlayout_gui.windows.plant.properties_panel import PropertiesPanel
from cmlayout_gui.windows.plant.record_kinds import Flows, Machines, Parts
from cmlayout_gui.windows.plant.record_panel import RecordPanel
from cmlayout_gui.windows.project import exports
from cmlayout_gui.windows.project.files import Files
from cmlayout_gui.windows.project.recovery_bar import RecoveryBar
from cmlayout_gui.windows.shell.menus import Menus
from cmlayout_gui.windows.shell.status_bar import StatusBar
from cmlayout_gui.windows.shell.toolbar import Toolbar
from cmlayout_gui.windows.widgets.actions import Actions
from cmlayout_gui.windows.widgets.messages import Notice
from cmlayout_gui.windows.widgets.preferences import Preferences
from cmlayout_gui.windows.widgets.style import Theme, apply_style

_Area = Qt.DockWidgetArea


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = document = Document(self)
        self.run = SolverRun(document)
        self.optimiser = Optimiser(self)
        self.recovery = Recovery(document, self.run)
        self.preferences = Preferences()
        self.files = Files(document, self, self.preferences)
        self.offer = RecoveryBar(self.recovery, self.files)
        self.canvas = Canvas(document)
        self.notice = Notice(self.canvas)
        self.plant_panel, self.library, self.underlay = (
            PlantPanel(document),
            LibraryPanel(document),
            UnderlayPanel(document),
        )
        self.tree, self.properties, self.costs = self.plant_panel.tree, PropertiesPanel(document), CostPanel(document)
        self.problems, self.progress = ProblemsPanel(document), ProgressPanel(self.run)
        self.parts, self.machines, self.flows = (RecordPanel(kind(document)) for kind in (Parts, Machines, Flows))
        self.scenarios = ScenariosPanel(document)
        self.analysis = AnalysisPanel(self.canvas, FewMovesPanel(self.canvas, lambda: self.optimiser.choices.settings))
        self.building = Building(self.canvas)
        self.alternatives = AlternativesPanel(document, self.run)
        self.status = StatusBar(document, self.run, self.canvas)
        self.tabs, self.side_tabs = QTabWidget(), QTabWidget()
        self.tabs.tabBar().setAccessibleName("Panels below the plan")
        self.side_tabs.tabBar().setAccessibleName("Panels beside the plan")
        self.docks: list[QDockWidget] = []
        self._arrange()
        self.commands = Actions(self, self._before_action)
        self.addToolBar(Toolbar(self.commands, Menus(self).solver_choices))
        self.underlay.add_buttons(self.commands)
        self.setAcceptDrops(True)

        document.opened.connect(self._greet)
        document.edited.connect(self.notice.hide)
        document.file_changed.connect(self._retitle)
        document.remarked.connect(self.notice.say)
        self.files.warned.connect(self.notice.warn)
        self.recovery.failed.connect(self.notice.warn)
        document.busy_changed.connect(self._follow_busy)
        self.files.written.connect(self.notice.say)
        self.files.drawing_chosen.connect(self.building.load_underlay)
        self.building.loaded.connect(self._show_underlay_panel)
        self.plant_panel.found.connect(self.canvas.setFocus)
        self.library.picked.connect(self._pick_machine)
        self.library.warned.connect(self.notice.warn)
        self.tree.menu_requested.connect(self.canvas.context_menu.popup)
        self.canvas.tool_changed.connect(self._explain_tool)
        self.problems.counted.connect(self._count_problems)
        self.problems.zoom_requested.connect(self._zoom_to)
        self.tree.zoom_requested.connect(self._zoom_to)
        self.run.finished.connect(self.notice.say)
        self.run.finished.connect(self._count_alternatives)
        document.edited.connect(self._count_alternatives)
        self.run.failed.connect(self.notice.warn)
        document.open(document.plant, None)

    def pick_tool(self, tool: Tool) -> None:
        self.notice.hide()
        self.canvas.set_tool(None if self.canvas.tool == tool else tool)
        self.canvas.setFocus()

    def paste(self) -> None:
        if piece := clipboard.copied_piece():
            commands.paste(self.document, piece, self.canvas.pointed_at)
        elif QApplication.clipboard().text().strip():
            self.files.import_tables(pasted=True)

    def search(self) -> None:
        self.reveal(self.plant_panel)
        self.plant_panel.search.setFocus()
        self.plant_panel.search.selectAll()

    def reveal(self, panel: QWidget) -> None:
        for tabs in (self.tabs, self.side_tabs):
            if tabs.indexOf(panel) >= 0 and (dock := tabs.parentWidget()):
                tabs.setCurrentWidget(panel)
                dock.show()

    def set_theme(self, choice: Theme) -> None:
        self.preferences.theme = choice
        apply_style(application(windows=True), choice)

    def toggle_snap(self) -> None:
        self.canvas.snaps = not self.canvas.snaps

    def export(self, kinds: Mapping[str, str]) -> None:
        exports.export_file(self, self.document, kinds, self.canvas.flow_detail)

    def print_plan(self) -> None:
        exports.print_plan(self, self.document, self.canvas.flow_detail)

    def report(self) -> None:
        reference, plant = self.document.reference, self.document.shown
        if outcome := exports.write_report(self, self.document, reference.plant if reference else plant, plant):
            self.notice.say(outcome)

    def analyse(self, page: str) -> None:
        self._analysis_dock.show()
        self.analysis.show_page(page)

    def keep_scenario(self) -> None:
        self.reveal(self.scenarios)
        self.scenarios.keep()

    def shut_down(self, let_go: bool = False) -> None:
        """Leave no thread behind."""
        self.recovery.shut_down(let_go)
        for worker in (self.run, self.document.routing, self.analysis.insights):
            worker.shut_down()

    def escape(self) -> None:
        """In a field, drop what was typed. Elsewhere the canvas knows what to give up."""
        if isinstance(field := QApplication.focusWidget(), QLineEdit):
            while field.isUndoAvailable():
                field.undo()
            field.setModified(False)
            self.canvas.setFocus()
        else:
            self.canvas.escape()

    def enter_typed_text(self) -> None:
        """A field enters its text when it loses the focus, which a shortcut or a toolbar button does not take."""
        if isinstance(self.focusWidget(), QLineEdit):
            self.canvas.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(not self.document.busy and any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # The program that the files came from waits until this returns.
        QTimer.singleShot(0, self, partial(self.files.take, paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.enter_typed_text()
        # A run that ended behind the question would change what the user is being asked about.
        held = self.run.running and not self.run.control.paused
        if held:
            self.run.toggle_pause()
        if self.files.may_let_go():
            self.preferences.remember(self)
            # The best layout of a run that is cut short was never asked about, so the next start offers it.
            self.shut_down(let_go=self.document.modified or not self.run.running)
            return
        if held:
            self.run.toggle_pause()
        event.ignore()

    def _before_action(self, name: str) -> None:
        if name != "escape":
            self.enter_typed_text()

    def _count_alternatives(self) -> None:
        others = self.alternatives.count() - 1
        self.tabs.setTabText(self.tabs.indexOf(self.alternatives), "Alternatives" + f" ({others})" * (others > 0))

    def _arrange(self) -> None:
        self.setCentralWidget(middle := QWidget())
        column = QVBoxLayout(middle)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.offer)
        column.addWidget(self.canvas, 1)
        self.setStatusBar(self.status)
        self.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        for side, title in ((self.plant_panel, "Plant"), (self.library, "Library"), (self.underlay, "Drawing")):
            self.side_tabs.addTab(side, title)
        below = (self.problems, self.progress, self.alternatives, self.scenarios, self.parts, self.machines, self.flows)
        for panel, title in zip(
            below, ("Problems", "Progress", "Alternatives", "Scenarios", "Parts", "Machines", "Flows"), strict=True
        ):
            self.tabs.addTab(panel, title)
        tree = self._dock("Plant, Library and Drawing", self.side_tabs, _Area.LeftDockWidgetArea)
        properties = self._dock("Properties", self.properties, _Area.RightDockWidgetArea)
        costs = self._dock("Cost", self.costs, _Area.RightDockWidgetArea)
        tabs = self._dock("Problems, Progress and Tables", self.tabs, _Area.BottomDockWidgetArea)
        self._analysis_dock = self._dock("Analysis", self.analysis, _Area.RightDockWidgetArea)
        self._analysis_dock.hide()
        self._analysis_dock.toggleViewAction().toggled.connect(self._make_room_for_analysis)
        for dock in (tree, tabs):
            dock.setTitleBarWidget(QWidget())

        screen, line = self.screen().availableGeometry(), self.fontMetrics().height()
        self.resize(min(1560, screen.width()), min(960, screen.height() - 30))
        self.resizeDocks([tree, properties], [16 * line, 19 * line], Qt.Orientation.Horizontal)
        height = max(10 * line, self.height() // 5)
        self.resizeDocks(
            [properties, costs, tabs], [self.height() - 90 - 12 * line, 12 * line, height], Qt.Orientation.Vertical
        )

    def _dock(self, title: str, panel: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self, features=QDockWidget.DockWidgetFeature.DockWidgetClosable)
        dock.setObjectName(title)
        dock.setWidget(panel)
        self.addDockWidget(area, dock)
        self.docks.append(dock)
        return dock

    def _make_room_for_analysis(self, shown: bool) -> None:
        """It takes the place of the properties and the cost, which come back when it closes."""
        for dock in (self.properties.parentWidget(), self.costs.parentWidget()):
            if dock:
                dock.setVisible(not shown)
        if not shown:
            line = self.fontMetrics().height()
            self.resizeDocks(self.docks[1:3], [self.height() - 90 - 12 * line, 12 * line], Qt.Orientation.Vertical)
        dock = self._analysis_dock if shown else self.docks[1]
        self.resizeDocks(
            [dock], [self.width() * 3 // 8 if shown else 19 * self.fontMetrics().height()], Qt.Orientation.Horizontal
        )

    def _pick_machine(self, machine: Machine) -> None:
        self.pick_tool(Stamp(lambda _: machine))

    def _show_underlay_panel(self) -> None:
        self.reveal(self.underlay)

    def _explain_tool(self) -> None:
        self.status.showMessage(self.canvas.tool.hint if self.canvas.tool else "")

    def _follow_busy(self) -> None:
        self.offer.setEnabled(not self.document.busy)

    def _greet(self) -> None:
        self.canvas.set_tool(None)
        self.canvas.setFocus()
        self.progress.clear()
        self.tabs.setCurrentWidget(self.problems)

    def _retitle(self) -> None:
        # Qt reads one [*] as the place of the modified mark, and two as the text itself.
        name = one_line(self.files.name).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*]{' (example)' * self.document.is_example} – cmlayout")
        self.setWindowModified(self.document.modified)

    def _count_problems(self, problems: int) -> None:
        title = f"Problems ({problems:,})" if problems else "Problems"
        if title != self.tabs.tabText(0):
            self.tabs.setTabText(0, title)
            # The chart of the last run has had its time. The table of parts may be in use.
            if (
                problems
                and self.tabs.currentWidget() is self.progress
                and self.document.shown is not self.document.plant
            ):
                self.tabs.setCurrentWidget(self.problems)

    def _zoom_to(self, refs: Iterable[Ref]) -> None:
        rects = self.document.assessment.footprints.rects
        if placed := [rects[ref] for ref in refs if ref in rects]:
            self.canvas.zoom_to(Rect.around(placed))
