"""The layouts that are kept under names."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from cmlayout_gui.analysis.comparison import relocations
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.watch import Watch
from cmlayout_gui.model.costs.cost import Cost, cost_between_centres, total_of
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.edits import editing, scenarios
from cmlayout_gui.model.plant import Plant, Scenario
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.text.wording import money, percent_change
from cmlayout_gui.windows.analysing.compare_dialog import CompareDialog
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.editors import Entry
from cmlayout_gui.windows.widgets.figures_table import Figures, FiguresTable
from cmlayout_gui.windows.widgets.forms import ask_for
from cmlayout_gui.windows.widgets.layouts import FLUSH, row
from cmlayout_gui.windows.widgets.placeholder import Placeholder

_NONE = "Keep today's layout as a scenario. The first is the baseline, against which the status bar shows your saving."
_NAME = Entry("name", "Name", "text")


class ScenariosPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._costed: dict[str, tuple[object, Cost | None, int]] = {}  # each takes a tenth of a second on a large plant
        self.travels = Watch(self, _travels)
        self.table = FiguresTable("Scenarios")
        Placeholder(self.table.view, _NONE)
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
        for signal in (document.edited, self.travels.ready):
            signal.connect(self._refresh)
        document.busy_changed.connect(self._enable)

    def keep(self) -> None:
        """What is on the canvas, which may be the preview of an option."""
        plant, reference = self._document.shown, self._document.reference
        intro = "Giving the name of an existing scenario brings that one up to date." if plant.scenarios else ""
        if reference and not plant.scenarios and relocations(reference.plant, plant):
            plant = plant.but(scenarios=scenarios.keep(reference.plant, "As opened").scenarios)
            intro = "The layout as it was opened is kept too, as the baseline."
        name = editing.free_id("Proposal ", plant.scenarios) if plant.scenarios else "Today"
        if kept := ask_for(self, "Keep as Scenario", intro, {_NAME: name}, plant.units, partial(_kept, plant)):
            self._document.edit("Keep a scenario", self._document.plant.but(scenarios=kept.scenarios))

    def compare(self) -> None:
        dialog = CompareDialog(self, self._document)
        dialog.exec()
        dialog.deleteLater()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _chosen(self) -> Scenario | None:
        rows, kept = self.table.view.selectionModel().selectedRows(), list(self._document.plant.scenarios.values())
        return kept[rows[0].row()] if rows and rows[0].row() < len(kept) else None

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plant, reference, chosen = self._document.plant, self._document.reference, self.table.view.currentIndex().row()
        travels = self.travels.of(plant) if plant.objective == "travel" and plant.scenarios else {}
        base = total_of(reference.cost, plant.objective) if reference and reference.name else None
        if travels and reference:
            base = travels.get(reference.name)
        rows = []
        self._costed = {name: known for name, known in self._costed.items() if name in plant.scenarios}
        smallest = min(plant.scenarios.values(), key=lambda each: len(each.machines), default=None)
        shared = scenarios.basis(plant, smallest) if smallest else None
        for scenario in plant.scenarios.values():
            key = (scenario, shared, reference and reference.plant)
            if self._costed.get(scenario.id, (None,))[0] != key:
                old = scenarios.as_it_was(plant, scenario)
                moves = len(relocations(reference.plant, old)) if reference else 0
                self._costed[scenario.id] = key, cost_between_centres(old), moves
            _, cost, moves = self._costed[scenario.id]
            total, saving, moved = travels[scenario.id] if travels else total_of(cost, plant.objective), "", ""
            if base and total is not None and not scenario.baseline:
                saving, moved = f"{money(base - total, plant.currency)} ({percent_change(base, total)})", f"{moves:,}"
            name = f"{scenario.id} (baseline)" if scenario.baseline else scenario.id
            figure = "unknown" if total is None else money(total, plant.currency)
            texts = name, moved, saving, "…" if travels is None else figure
            rows.append(Figures(texts, total / base if base and total else 0.0))
        self.table.show_rows(("Scenario", "Machines moved", "Saving", "Cost"), len(rows), rows.__getitem__)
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
            fields = {Entry("new", "Name", "text"): scenario.id}
            renamed = ask_for(self, "Rename Scenario", "", fields, plant.units, rename)
            self._document.edit(f"Rename {scenario.id}", renamed or plant)

    def _remove(self) -> None:
        plant = self._document.plant
        if scenario := self._chosen():
            kept = {name: each for name, each in plant.scenarios.items() if name != scenario.id}
            self._document.edit(f"Remove {scenario.id}", plant.but(scenarios=kept))


def _travels(plant: Plant, progress: Progress) -> dict[str, float | None]:
    layouts = ((name, scenarios.as_it_was(plant, each)) for name, each in plant.scenarios.items())
    return {name: Travel(old, progress=progress).total for name, old in layouts}


def _kept(plant: Plant, name: str) -> Plant:
    if not name:
        raise ValueError("a scenario needs a name")
    return scenarios.keep(plant, name)


def register(context: Context) -> None:
    context.panels.add("below", "Scenarios", panel := ScenariosPanel(context.document))

    context.closing.connect(panel.travels.shut_down)

    def keep() -> None:
        context.panels.reveal(panel)
        panel.keep()

    add = partial(context.actions.add, "analyse/scenarios", when=context.idle)
    add("keep-scenario", "&Keep as Scenario…", keep, "Ctrl+K")
    add("compare", "&Compare Side by Side…", panel.compare)
