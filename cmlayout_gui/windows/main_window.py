"""The window: the canvas in the middle, and the panels around it."""

from collections.abc import Collection, Iterable
from concurrent.futures import Future
from dataclasses import replace
from importlib import metadata

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QLineEdit, QMainWindow, QMessageBox, QTabWidget, QWidget

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.canvas.templates import Template
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.wording import one_line
from cmlayout_gui.windows.actions import Actions
from cmlayout_gui.windows.alternatives_panel import AlternativesPanel
from cmlayout_gui.windows.cost_panel import CostPanel
from cmlayout_gui.windows.files import Files
from cmlayout_gui.windows.menus import Menus
from cmlayout_gui.windows.messages import Notice
from cmlayout_gui.windows.parts_panel import PartsPanel
from cmlayout_gui.windows.plant_tree import PlantTree
from cmlayout_gui.windows.problems_panel import ProblemsPanel
from cmlayout_gui.windows.progress_panel import ProgressPanel
from cmlayout_gui.windows.properties_panel import PropertiesPanel
from cmlayout_gui.windows.solver_dialog import SolverChoices, SolverDialog
from cmlayout_gui.windows.status_bar import StatusBar
from cmlayout_gui.windows.toolbar import toolbar
from solvers import DEFAULT_METHOD, Settings, compiler

_Area = Qt.DockWidgetArea
_ALTERNATIVES = 3
_COMPILING = "Compiling the solver in the background. This happens once."
_ABOUT = """cmlayout {}

Designs cellular factory layouts. The method rests on Allahyari and Azab, "Facility Layout Problem for Cellular \
Manufacturing Systems" (2017), doi:10.5772/67313.

The carbide example is a reconstruction of that chapter's case study, so its costs differ from the printed ones."""


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = document = Document(self)
        self.run = SolverRun(document)
        self.solver_choices = SolverChoices()
        self.files = Files(document, self)
        self.canvas = Canvas(document)
        self.notice = Notice(self.canvas)
        self.tree, self.properties, self.costs = PlantTree(document), PropertiesPanel(document), CostPanel(document)
        self.problems, self.progress, self.parts = (
            ProblemsPanel(document),
            ProgressPanel(self.run),
            PartsPanel(document),
        )
        self.alternatives = AlternativesPanel(document, self.run)
        self.status = StatusBar(document, self.run, self.canvas)
        self.tabs = QTabWidget()
        self.docks: list[QDockWidget] = []
        self._arrange()
        self.commands = Actions(self, self._before_action)
        self.addToolBar(toolbar(self.commands, Menus(self).solver_choices))
        self._loading: Future[bool] | None = None
        self._loading_timer = QTimer(self, interval=250)

        self._loading_timer.timeout.connect(self._follow_loading)
        document.opened.connect(self._greet)
        document.edited.connect(self.notice.hide)
        document.file_changed.connect(self._retitle)
        document.remarked.connect(self.notice.say)
        self.files.warned.connect(self.notice.warn)
        self.files.written.connect(self.notice.say)
        self.problems.counted.connect(self._count_problems)
        self.problems.zoom_requested.connect(self._zoom_to)
        self.tree.zoom_requested.connect(self._zoom_to)
        self.run.finished.connect(self.notice.say)
        self.run.finished.connect(self._count_alternatives)
        document.edited.connect(self._count_alternatives)
        self.run.failed.connect(self.notice.warn)
        document.open(document.plant, None)

    def prepare_solver(self) -> None:
        self._loading = self.run.prepare()
        if not compiler.is_compiled(DEFAULT_METHOD):
            self._loading_timer.start()

    def optimise(self, from_layout: bool, only: Collection[Ref] | None = None) -> None:
        choices = self.solver_choices
        self._start(replace(choices.settings, from_layout=from_layout, alternatives=_ALTERNATIVES), choices.pace, only)
        self.tabs.setCurrentWidget(self.progress)

    def optimise_selection(self) -> None:
        self.optimise(from_layout=True, only=self.document.selection)

    def set_effort(self, effort: float) -> None:
        self.solver_choices = self.solver_choices.but(effort=effort, seconds=None)

    def set_freedom(self, freedom: float) -> None:
        self.solver_choices = self.solver_choices.but(freedom=freedom)

    def repair(self) -> None:
        self._start(Settings(method="radial", from_layout=True), pace=0.0)

    def choose_solver(self) -> None:
        dialog = SolverDialog(self.solver_choices, self)
        if dialog.exec():
            self.solver_choices = dialog.choices()
        dialog.deleteLater()

    def pick_tool(self, template: Template) -> None:
        self.canvas.set_tool(None if self.canvas.tool is template else template)
        self.canvas.setFocus()

    def toggle_snap(self) -> None:
        self.canvas.snaps = not self.canvas.snaps

    def export(self) -> None:
        self.files.export_plan(self.canvas.flow_detail)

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

    def about(self) -> None:
        QMessageBox.about(self, "About cmlayout", _ABOUT.format(metadata.version("cmlayout")))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.enter_typed_text()
        # A run that ended behind the question would change what the user is being asked about.
        held = self.run.running and not self.run.control.paused
        if held:
            self.run.toggle_pause()
        if self.files.may_let_go():
            self.run.shut_down()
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
        self.setCentralWidget(self.canvas)
        self.setStatusBar(self.status)
        self.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        for panel, title in (
            (self.problems, "Problems"),
            (self.progress, "Progress"),
            (self.alternatives, "Alternatives"),
            (self.parts, "Parts"),
        ):
            self.tabs.addTab(panel, title)
        tree = self._dock("Plant", self.tree, _Area.LeftDockWidgetArea)
        properties = self._dock("Properties", self.properties, _Area.RightDockWidgetArea)
        costs = self._dock("Cost", self.costs, _Area.RightDockWidgetArea)
        tabs = self._dock("Problems, Progress and Parts", self.tabs, _Area.BottomDockWidgetArea)
        tabs.setTitleBarWidget(QWidget())

        screen, line = self.screen().availableGeometry(), self.fontMetrics().height()
        self.resize(min(1560, screen.width()), min(960, screen.height() - 30))
        self.resizeDocks([tree, properties], [16 * line, 19 * line], Qt.Orientation.Horizontal)
        below = max(10 * line, self.height() // 5)
        self.resizeDocks(
            [properties, costs, tabs], [self.height() - 90 - 12 * line, 12 * line, below], Qt.Orientation.Vertical
        )

    def _dock(self, title: str, panel: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self, features=QDockWidget.DockWidgetFeature.DockWidgetClosable)
        dock.setObjectName(title)
        dock.setWidget(panel)
        self.addDockWidget(area, dock)
        self.docks.append(dock)
        return dock

    def _start(self, settings: Settings, pace: float, only: Collection[Ref] | None = None) -> None:
        self.notice.hide()
        self.canvas.set_tool(None)
        self.canvas.setFocus()
        self.run.start(settings, pace, only)

    def _follow_loading(self) -> None:
        if self._loading is not None and self._loading.done():
            self._loading_timer.stop()
            self.status.clearMessage()
        elif not self.status.currentMessage():
            self.status.showMessage(_COMPILING)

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
