"""The ways to start the solver from the window, and the choices that they share."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QToolButton, QWidgetAction

from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.solving.remedies import Remedy
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.optimising.compile_status import CompileStatus
from cmlayout_gui.windows.optimising.progress_panel import ProgressPanel
from cmlayout_gui.windows.optimising.relocating_dialog import RelocatingDialog
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices, SolverDialog
from solvers import Settings

_ALTERNATIVES = 3
_EFFORTS = {
    "quick": (0.25, "&Quick", "A quarter of the normal time"),
    "normal": (1.0, "&Normal", "From a few seconds to a minute, by the plant's size"),
    "thorough": (5.0, "T&horough", "Five times the normal time"),
}
_TIDY = "Line machines up and close small gaps. Nothing turns, and nothing moves more than 1 m."
_FREEDOMS = {
    "tidy": (0.0, "Tidy &Up, Keeping My Arrangement", _TIDY),
    "little": (0.4, "Change &Little", "Relocate at most a third of the machines, and only what saves a lot"),
    "some": (0.7, "Change What Pa&ys", "Leave in place what would save next to nothing"),
    "free": (1.0, "Rearrange &Freely", "Find the cheapest layout, however it looks"),
}


class Optimiser(QObject):
    """Starts the solver's runs with the user's choices, and offers remedies when a run finds no layout."""

    def __init__(self, context: Context, progress: ProgressPanel) -> None:
        super().__init__(context)
        self._context = context
        self._progress = progress
        self.choices = SolverChoices()
        self._last: tuple[Settings, float, Collection[Ref] | None] = Settings(), 0.0, None
        self._limits = Settings()  # These are the settings of the last run of Relocate Few Machines.
        # This holds the plant that was open when that run began, and the layout that the run started from.
        self._origin: tuple[Plant, Plant] | None = None

    def optimise(self, from_layout: bool, only: Collection[Ref] | None = None) -> None:
        settings = replace(self.choices.settings, from_layout=from_layout, alternatives=_ALTERNATIVES)
        self._start(settings, self.choices.pace, only)

    def optimise_selection(self) -> None:
        self.optimise(from_layout=True, only=self._context.document.selection)

    def relocate_few(self) -> None:
        """Ask for limits on the relocations, and start a run within them."""
        context = self._context
        last = self._limits
        settings = replace(self.choices.settings, method="anneal")
        settings = replace(settings, max_moves=last.max_moves, budget=last.budget, horizon=last.horizon)
        plant = context.document.plant
        baseline = context.document.baseline
        dialog = RelocatingDialog(context.dialog_parent, plant, baseline, settings)
        dialog.rates_wanted.connect(lambda: context.actions["set-rates"].trigger())
        if request := dialog.ask():
            priced = request.plant.move_cost != plant.move_cost
            context.document.edit("Set the cost of relocating" if priced else "Mark today's layout", request.plant)
            self._relocate(request.settings, request.start)

    def forget_limits(self) -> None:
        self._limits = Settings()

    def _relocate(self, settings: Settings, origin: Plant) -> None:
        self._limits = settings
        self._origin = (self._context.document.plant, origin)
        self._start(settings, origin=origin)

    def _allow(self, machines: int, outlay: float) -> None:
        """Raise the limits to the number of machines and the outlay that mending the layout needs, and run again.

        If the plant has been edited since the last run, the dialog opens with the raised limits instead.
        """
        last = self._limits
        plant = self._context.document.plant
        then, origin = self._origin or (None, None)
        most = None if last.max_moves is None else max(last.max_moves, machines)
        self._limits = replace(last, max_moves=most, budget=None if last.budget is None else max(last.budget, outlay))
        if origin and plant is then:
            self._relocate(self._limits, origin)
        else:
            self.relocate_few()

    def repair(self) -> None:
        self._start(Settings(method="radial", from_layout=True))

    def set_effort(self, effort: float) -> None:
        self.choices = self.choices.but(effort=effort, seconds=None)

    def set_freedom(self, freedom: float) -> None:
        self.choices = self.choices.but(freedom=freedom)

    def choose(self) -> None:
        """Open the Solver Settings dialog, and apply what the user chooses there."""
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
        """Show why a run failed, and offer each remedy that it found."""
        run = self._context.run
        offers = {each.label: partial(self._retry, each) for each in run.remedies}
        if run.enough:
            offers["Allow that, and run again"] = partial(self._allow, *run.enough)
        self._context.warn(failure, offers)

    def _retry(self, remedy: Remedy) -> None:
        """Apply a remedy to the plant and repeat the last run, with annealing if its method cannot resize the cells."""
        settings, pace, only = self._last
        if remedy.cells and not settings.handles_constraints:
            settings = Settings(from_layout=settings.from_layout, alternatives=_ALTERNATIVES)
            pace = 0.0
        self._context.document.edit("Free the cells' sizes" if remedy.cells else "Enlarge the floor", remedy.plant)
        self._start(settings, pace, only and [*only, *(Ref("cells", cell) for cell in remedy.cells)])

    def _start(
        self, settings: Settings, pace: float = 0.0, only: Collection[Ref] | None = None, origin: Plant | None = None
    ) -> None:
        self._last = settings, pace, only
        self._context.pick_tool(None)
        self._context.document.view.show_ghosts_temporarily(settings.relocating)
        self._context.run.start(settings, pace, only, origin)
        if pace or settings.method != "radial":
            self._context.panels.turn_to(self._progress)


def register(context: Context) -> None:
    run = context.run
    actions = context.actions
    context.panels.add("below", "Progress", progress := ProgressPanel(run))
    context.document.opened.connect(progress.clear)
    context.document.opened.connect(lambda: context.document.view.show_ghosts_temporarily(False))
    optimiser = Optimiser(context, progress)
    context.document.opened.connect(optimiser.forget_limits)
    run.failed.connect(optimiser.explain)
    CompileStatus(context, lambda: replace(optimiser.choices.settings, from_layout=True))

    add = partial(actions.add, "optimise/start", when=context.idle)
    tip = "Improve the layout on the canvas, and place whatever is unplaced"
    add("optimise", "&Optimise", partial(optimiser.optimise, from_layout=True), "F5", tip=tip)
    tip = "Lay the plant out anew. Locked items stay."
    add("scratch", "Optimise from Sc&ratch", partial(optimiser.optimise, from_layout=False), "Shift+F5", tip=tip)
    tip = "Relocate only what is selected. A cell includes its machines."
    selected = context.has_selection
    add("selection", "Optimise S&election", optimiser.optimise_selection, "Ctrl+F5", when=selected, tip=tip)
    tip = "For a plant that is running: within a number of machines, a budget or a time to pay"
    add("few-moves", "Relocate Fe&w Machines…", optimiser.relocate_few, tip=tip)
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
    """Add the actions that choose the effort, the freedom and the settings, and return a menu of them."""
    actions = context.actions
    menu = QMenu(context.dialog_parent)
    add = partial(actions.add_choice, when=lambda: context.idle() and optimiser.choices.anneals)
    efforts = add("optimise/effort", _EFFORTS, lambda: optimiser.choices.settings.effort, optimiser.set_effort)
    freedoms = add("optimise/freedom", _FREEDOMS, lambda: optimiser.choices.settings.freedom, optimiser.set_freedom)
    settings = actions.add("optimise/settings", "settings", "Solver Se&ttings…", optimiser.choose, when=context.idle)
    for group in (efforts, freedoms, [settings]):
        menu.addSeparator()
        menu.addActions(group)
    return menu


def _dropdown(menu: QMenu) -> QWidgetAction:
    """Make the toolbar's button for this menu. Its text names the entries that are ticked."""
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
