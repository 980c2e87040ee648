"""The ways to start the solver from the window, and the choices that they share."""

from collections.abc import Collection
from concurrent.futures import Future
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from cmlayout_gui.model.plant import Ref
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices, SolverDialog
from cmlayout_gui.windows.widgets.editors import Entry
from cmlayout_gui.windows.widgets.forms import ask_for
from solvers import DEFAULT_METHOD, Settings, compiler

if TYPE_CHECKING:
    from cmlayout_gui.windows.shell.main_window import MainWindow

_ALTERNATIVES = 3
_COMPILING = "Compiling the solver in the background. This happens once."


class Optimiser(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.choices = SolverChoices()
        self._loading: Future[bool] | None = None
        self._loading_timer = QTimer(self, interval=250)
        self._loading_timer.timeout.connect(self._follow_loading)

    def prepare(self) -> None:
        self._loading = self._window.run.prepare()
        if not compiler.is_compiled(DEFAULT_METHOD):
            self._loading_timer.start()

    def optimise(self, from_layout: bool, only: Collection[Ref] | None = None) -> None:
        settings = replace(self.choices.settings, from_layout=from_layout, alternatives=_ALTERNATIVES)
        self._start(settings, self.choices.pace, only)

    def optimise_selection(self) -> None:
        self.optimise(from_layout=True, only=self._window.document.selection)

    def move_few(self) -> None:
        intro = "Find the best layout in which no more than so many machines change their place or turn."
        if most := ask_for(
            self._window, "Move Few Machines", intro, {Entry("most", "Machines", "count"): 3}, "m", lambda most: most
        ):
            self._window.canvas.shows_ghosts = True
            self._start(replace(self.choices.settings, method="anneal", from_layout=True, freedom=1.0, max_moves=most))

    def repair(self) -> None:
        self._start(Settings(method="radial", from_layout=True))

    def set_effort(self, effort: float) -> None:
        self.choices = self.choices.but(effort=effort, seconds=None)

    def set_freedom(self, freedom: float) -> None:
        self.choices = self.choices.but(freedom=freedom)

    def choose(self) -> None:
        dialog = SolverDialog(self.choices, self._window)
        if dialog.exec():
            self.choices = dialog.choices()
        dialog.deleteLater()

    def _start(self, settings: Settings, pace: float = 0.0, only: Collection[Ref] | None = None) -> None:
        window = self._window
        window.notice.hide()
        window.canvas.set_tool(None)
        window.canvas.setFocus()
        window.run.start(settings, pace, only)
        if pace or settings.method != "radial":
            window.tabs.setCurrentWidget(window.progress)

    def _follow_loading(self) -> None:
        status = self._window.status
        if self._loading is not None and self._loading.done():
            self._loading_timer.stop()
            status.clearMessage()
        elif not status.currentMessage():
            status.showMessage(_COMPILING)
