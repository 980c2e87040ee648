"""The layouts that are kept under names."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from cmlayout_gui.analysis.saving import Saving
from cmlayout_gui.document import commands
from cmlayout_gui.document.background_analysis import BackgroundAnalysis
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.costs.cost import Cost, cost_between_centres, total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.edits import editing, scenarios
from cmlayout_gui.model.plant import Plant, Scenario
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.solving.relocation import relocations
from cmlayout_gui.windows.analysing.compare_dialog import CompareDialog
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.editors import FormField
from cmlayout_gui.windows.widgets.figures_table import FiguresRow, FiguresTable
from cmlayout_gui.windows.widgets.forms import ask_for
from cmlayout_gui.windows.widgets.layouts import FLUSH, row
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel

_NONE = "Keep layouts here under names, to compare them. Ctrl+B marks the one on the canvas as today's: the baseline."
_TODAY = FormField("today", "This is today's layout: measure savings against it", "switch")
_NAME = FormField("name", "Name", "text")


class ScenariosPanel(QWidget):
    """Lists the scenarios with their costs and savings, and has the buttons that keep, restore and compare them."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        # Costing a scenario is slow on a large plant, so this caches, by the scenario's name: what the result depends
        # on, the layout, its cost, and the number of machines relocated from the baseline.
        self._costed: dict[str, tuple[object, Plant, Cost | None, int]] = {}
        self.travels = BackgroundAnalysis(self, _travels)
        self.table = FiguresTable("Scenarios")
        EmptyViewLabel(self.table.view, _NONE)
        self.buttons: dict[str, QPushButton] = {}
        grid = QGridLayout()
        slots: dict[str, tuple[Callable[[], None], str]] = {
            "Keep…": (self.keep, "Keep the layout on the canvas under a name"),
            "Restore": (self._restore, "Put this scenario on the canvas"),
            "Baseline": (self._make_baseline, "Measure savings against this scenario"),
            "Compare…": (self.compare, "See two layouts side by side"),
            "Rename…": (self._rename, ""),
            "Remove": (self._remove, ""),
        }
        for number, (text, (slot, tip)) in enumerate(slots.items()):
            self.buttons[text] = button = QPushButton(text)
            button.setToolTip(tip)
            button.clicked.connect(slot)
            grid.addWidget(button, *divmod(number, 2))
        grid.setRowStretch(3, 1)
        grid.setContentsMargins(0, 6, 6, 6)
        row((self.table, 1), grid, on=self, margins=FLUSH)
        self.table.view.selectionModel().selectionChanged.connect(self._enable)
        self.table.view.doubleClicked.connect(self._restore)
        for signal in (document.edited, document.assessed, self.travels.ready):
            signal.connect(self._refresh)
        document.busy_changed.connect(self._enable)

    def keep(self) -> None:
        """Ask for a name, and keep the layout on the canvas as a scenario. That layout may be an option's preview."""
        plant = self._document.shown
        fields = dict[FormField, object]()
        intro = "Giving the name of an existing scenario brings that one up to date." if plant.scenarios else ""
        unchanged = not scenarios.baseline(plant) and scenarios.is_as_opened(plant)
        fields[_NAME] = scenarios.free_name(scenarios.TODAY, plant.scenarios)
        if not unchanged:
            fields[_NAME] = editing.free_id("Proposal ", plant.scenarios)
        if scenarios.measured_against(plant) is None and scenarios.is_whole(plant):
            fields[_TODAY] = False
        elif plant.opening and not (unchanged or scenarios.baseline(plant)):
            intro = "The layout as it was opened is kept too, as the baseline."
        if kept := ask_for(self, "Keep as Scenario", intro, fields, plant.units, partial(_kept, plant)):
            self._document.edit("Keep a scenario", self._document.plant.but(scenarios=kept.scenarios))

    def compare(self) -> None:
        dialog = CompareDialog(self, self._document)
        dialog.exec()
        dialog.deleteLater()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _chosen(self) -> Scenario | None:
        rows = self.table.view.selectionModel().selectedRows()
        kept = list(self._document.plant.scenarios.values())
        return kept[rows[0].row()] if rows and rows[0].row() < len(kept) else None

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plant = self._document.plant
        baseline = self._document.baseline
        chosen = self.table.view.currentIndex().row()
        travels = self.travels.of(plant) if plant.objective == "travel" and plant.scenarios else {}
        self._costed = {name: known for name, known in self._costed.items() if name in plant.scenarios}
        rows = []
        shared = scenarios.basis(plant) if plant.scenarios else None
        for scenario in plant.scenarios.values():
            key = (scenario, shared, baseline)
            if self._costed.get(scenario.id, (None,))[0] != key:
                old = scenarios.as_it_was(plant, scenario)
                relocated = len(relocations(baseline.plant, old)) if baseline else 0
                self._costed[scenario.id] = key, old, cost_between_centres(old), relocated
            _, old, cost, relocated = self._costed[scenario.id]
            total = travels[scenario.id] if travels else total_of(cost, plant.objective)
            saving = baseline and Saving.of(baseline.plant, self._document.reference.cost, old, total)
            name = f"{scenario.id} (baseline)" if scenario.baseline else scenario.id
            against = (f"{relocated:,}", saving.figure) if saving and not scenario.baseline else ("", "")
            if travels is None:
                figure = "…"
            elif total is None:
                figure = "unknown"
            else:
                figure = Pricing.of(old).text(total)
            rows.append(
                FiguresRow((name, *against, figure), saving.after / saving.before if saving and saving.before else 0)
            )
        headings = "Scenario", "Machines relocated", f"Saving a {plant.period}", Pricing.of(plant).noun
        self.table.show_rows(headings, len(rows), rows.__getitem__)
        self.table.view.selectRow(chosen)
        self._enable()

    def _enable(self) -> None:
        self.setEnabled(not self._document.busy)
        for text, button in self.buttons.items():
            button.setEnabled(text in ("Keep…", "Compare…") or self._chosen() is not None)

    def _restore(self) -> None:
        if scenario := self._chosen():
            commands.restore(self._document, scenario)

    def _make_baseline(self) -> None:
        if scenario := self._chosen():
            self._document.edit("Change the baseline", scenarios.make_baseline(self._document.plant, scenario.id))

    def _rename(self) -> None:
        plant = self._document.plant
        if scenario := self._chosen():
            rename = partial(editing.rename_scenario, plant, scenario.id)
            fields = {FormField("new", "Name", "text"): scenario.id}
            renamed = ask_for(self, "Rename Scenario", "", fields, plant.units, rename)
            self._document.edit(f"Rename {scenario.id}", renamed or plant)

    def _remove(self) -> None:
        plant = self._document.plant
        if scenario := self._chosen():
            kept = {name: each for name, each in plant.scenarios.items() if name != scenario.id}
            self._document.edit(f"Remove {scenario.id}", plant.but(scenarios=kept))


def _travels(plant: Plant, progress: Progress) -> dict[str, float | None]:
    """Measure the cart's travel in each scenario. It is None for a scenario with unplaced items."""
    layouts = ((name, scenarios.as_it_was(plant, each)) for name, each in plant.scenarios.items())
    return {name: None if scenarios.unplaced(old) else Travel(old, progress=progress).total for name, old in layouts}


def _kept(plant: Plant, name: str, today: bool = False) -> Plant:
    """Return the plant with its layout kept under this name, and marked as today's if `today` is true."""
    if not name:
        raise ValueError("a scenario needs a name")
    return scenarios.marked_as_today(plant, plant, name) if today else scenarios.keep(plant, name)


def register(context: Context) -> None:
    panel = ScenariosPanel(context.document)
    context.panels.add("below", "Scenarios", panel)

    context.closing.connect(panel.travels.shut_down)

    def keep() -> None:
        context.panels.reveal(panel)
        panel.keep()

    add = partial(context.actions.add, "analyse/scenarios", when=context.idle)
    add("keep-scenario", "&Keep as Scenario…", keep, "Ctrl+K")
    add("compare", "&Compare Side by Side…", panel.compare)
