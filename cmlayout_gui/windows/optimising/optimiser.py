"""The ways to start the solver from the window, and the choices that they share."""

from collections.abc import Collection
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QMenu, QToolButton, QWidgetAction

from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.solving.remedies import Remedy
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.optimising.progress_panel import ProgressPanel
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices, SolverDialog
from cmlayout_gui.windows.widgets.editors import Entry
from cmlayout_gui.windows.widgets.forms import ask_for
from solvers import Settings, compiler

_ALTERNATIVES = 3
_COMPILING = "Compiling the solver in the background. This happens once."
_WARM_UP_MILLISECONDS = 200  # the window is painted first
_EFFORTS = {
    "quick": (0.25, "&Quick", "A quarter of the normal time"),
    "normal": (1.0, "&Normal", "From a few seconds to a minute, by the plant's size"),
    "thorough": (5.0, "T&horough", "Five times the normal time"),
}
_TIDY = "Close the gaps. Everything stays on its side of its neighbours."
_FREEDOMS = {
    "tidy": (0.0, "Tidy &Up, Keeping My Arrangement", _TIDY),
    "little": (0.4, "Change &Little", "Move only what saves a lot"),
    "some": (0.7, "Change What Pa&ys", "Leave in place what would save next to nothing"),
    "free": (1.0, "Rearrange &Freely", "Find the cheapest layout, however it looks"),
}


class Optimiser(QObject):
    def __init__(self, context: Context, progress: ProgressPanel) -> None:
        super().__init__(context)
        self._context, self._progress = context, progress
        self.choices = SolverChoices()
        self._last: tuple[Settings, float, Collection[Ref] | None] = Settings(), 0.0, None
        self._loading: Future[bool] | None = None
        self._loading_timer = QTimer(self, interval=250)
        self._loading_timer.timeout.connect(self._follow_loading)

    def prepare(self) -> None:
        self._loading = self._context.run.prepare()
        if not compiler.is_compiled(self._context.run.usual_method):
            self._loading_timer.start()

    def optimise(self, from_layout: bool, only: Collection[Ref] | None = None) -> None:
        settings = replace(self.choices.settings, from_layout=from_layout, alternatives=_ALTERNATIVES)
        self._start(settings, self.choices.pace, only)

    def optimise_selection(self) -> None:
        self.optimise(from_layout=True, only=self._context.document.selection)

    def move_few(self) -> None:
        intro = "Find the best layout in which no more than so many machines change their place or turn."
        parent, fields = self._context.dialog_parent, {Entry("most", "Machines", "count"): 3}
        if most := ask_for(parent, "Move Few Machines", intro, fields, "m", lambda most: most):
            self._start(replace(self.choices.settings, method="anneal", from_layout=True, freedom=1.0, max_moves=most))

    def repair(self) -> None:
        self._start(Settings(method="radial", from_layout=True))

    def set_effort(self, effort: float) -> None:
        self.choices = self.choices.but(effort=effort, seconds=None)

    def set_freedom(self, freedom: float) -> None:
        self.choices = self.choices.but(freedom=freedom)

    def choose(self) -> None:
        document = self._context.document
        dialog = SolverDialog(self.choices, self._context.dialog_parent, document.plant.objective)
        if dialog.exec():
            self.choices = dialog.choices()
            if dialog.objective() == "travel" and document.plant.passage is None:
                self._context.actions["cart"].trigger()
            else:
                document.edit("Change cost", document.plant.but(objective=dialog.objective()))
        dialog.deleteLater()

    def explain(self, failure: str) -> None:
        self._context.warn(failure, {each.label: partial(self._retry, each) for each in self._context.run.remedies})

    def _retry(self, remedy: Remedy) -> None:
        settings, pace, only = self._last
        if remedy.cells and not settings.heeds_needs:
            settings, pace = Settings(from_layout=settings.from_layout, alternatives=_ALTERNATIVES), 0.0
        self._context.document.edit("Free the cells' sizes" if remedy.cells else "Enlarge the floor", remedy.plant)
        self._start(settings, pace, only and [*only, *(Ref("cells", cell) for cell in remedy.cells)])

    def _start(self, settings: Settings, pace: float = 0.0, only: Collection[Ref] | None = None) -> None:
        self._last = settings, pace, only
        self._context.pick_tool(None)
        self._context.document.view.lend_ghosts(settings.max_moves is not None)
        self._context.run.start(settings, pace, only)
        if pace or settings.method != "radial":
            self._context.panels.turn_to(self._progress)

    def _follow_loading(self) -> None:
        status = self._context.status
        if self._loading is not None and self._loading.done():
            self._loading_timer.stop()
            status.clearMessage()
        elif not status.currentMessage():
            status.showMessage(_COMPILING)


def register(context: Context) -> None:
    run, actions = context.run, context.actions
    context.panels.add("below", "Progress", progress := ProgressPanel(run))
    context.document.opened.connect(progress.clear)
    context.document.opened.connect(lambda: context.document.view.lend_ghosts(False))
    optimiser = Optimiser(context, progress)
    run.failed.connect(optimiser.explain)
    context.started.connect(lambda: QTimer.singleShot(_WARM_UP_MILLISECONDS, optimiser, optimiser.prepare))

    add = partial(actions.add, "optimise/start", when=context.idle)
    tip = "Improve the layout on the canvas, and place whatever is unplaced"
    add("optimise", "&Optimise", partial(optimiser.optimise, from_layout=True), "F5", tip=tip)
    tip = "Lay the plant out anew. Locked items stay."
    add("scratch", "Optimise from Sc&ratch", partial(optimiser.optimise, from_layout=False), "Shift+F5", tip=tip)
    tip, selected = "Move only what is selected. A cell includes its machines.", context.has_selection
    add("selection", "Optimise S&election", optimiser.optimise_selection, "Ctrl+F5", when=selected, tip=tip)
    add("few-moves", "Move Fe&w Machines…", optimiser.move_few, tip="For a plant that is running")
    tip = "Remove the violations with as little movement as possible"
    add("repair", "&Mend Violations Only", optimiser.repair, "F6", tip=tip)
    add = partial(actions.add, "optimise/run", when=lambda: run.running)
    add("pause", "&Pause", run.toggle_pause, "F7", ticked=lambda: run.control.paused)
    add("stop", "&Stop", run.stop, "Esc", tip="End the run and keep its best layout")
    add("discard", "&Discard", run.discard, "Shift+Esc", tip="End the run and change nothing")

    actions.place("items/optimise", "selection")
    actions.place("toolbar/run", _dropdown(_choices(context, optimiser)))
    actions.place("toolbar/run", "optimise", button="primary")
    actions.place("toolbar/run", "pause")
    actions.place("toolbar/run", "stop", button="worded")
    actions.place("toolbar/run", "discard")


def _choices(context: Context, optimiser: Optimiser) -> QMenu:
    actions, menu = context.actions, QMenu(context.dialog_parent)
    add = partial(actions.add_choice, when=lambda: context.idle() and optimiser.choices.anneals)
    efforts = add("optimise/effort", _EFFORTS, lambda: optimiser.choices.settings.effort, optimiser.set_effort)
    freedoms = add("optimise/freedom", _FREEDOMS, lambda: optimiser.choices.settings.freedom, optimiser.set_freedom)
    settings = actions.add("optimise/settings", "settings", "Solver Se&ttings…", optimiser.choose, when=context.idle)
    for group in (efforts, freedoms, [settings]):
        menu.addSeparator()
        menu.addActions(group)
    return menu


def _dropdown(menu: QMenu) -> QWidgetAction:
    """It reads as what is ticked in it."""
    button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setObjectName("dropdown")
    button.setMenu(menu)
    button.setAccessibleName("How to optimise")
    button.setToolTip("How long to search, and how much of your layout to keep")

    def retitle() -> None:
        ticked = [a.iconText().split(",")[0].lower() for a in menu.actions() if a.isChecked() and a.isEnabled()]
        button.setText(", ".join(ticked).capitalize() or "Settings")

    for action in menu.actions():
        action.changed.connect(retitle)
    holder = QWidgetAction(menu)
    holder.setDefaultWidget(button)
    return holder
