"""What relocating only a few machines would save, with a preview of each choice."""

from collections.abc import Callable
from functools import partial
from itertools import compress

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QPushButton, QWidget

from cmlayout_gui.analysis.baseline import NoBaseline
from cmlayout_gui.analysis.move_curve import Option, move_curve
from cmlayout_gui.canvas.charts import SavingChart
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.solving.relocation import is_priced, unpriced_remark
from cmlayout_gui.model.text.wording import count, money, one_line
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.figures_table import FiguresRow, FiguresTable
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.style import plain_label
from solvers import NoLayout, Settings

_BEFORE = "Most of a saving often comes from a few relocations. Chart It finds the best layout for each {}."
_AFTER = "Against {}. Click a point or a row to see that layout."
_UNPRICED = "To chart it against money, give the cost of relocating in the plant's Properties."


class FewMovesPanel(QWidget):
    """Charts the saving against the number or the cost of relocations, and previews a chosen option on the canvas.

    `settings` returns the solver's current settings, and `mark` marks the layout on the canvas as today's.
    """

    def __init__(self, document: Document, settings: Callable[[], Settings], mark: Callable[[], None]) -> None:
        super().__init__()
        self._document = document
        self._settings = settings
        self._start: Plant | None = None
        self._options: list[Option] = []
        self._chosen: int | None = None
        self.remark = plain_label(wrap=True)
        self.chart = SavingChart()
        self.table = FiguresTable("Options")
        self.find_button = QPushButton("Chart It")
        self.use_button = QPushButton("Use This Layout")
        self.mark_button = QPushButton("Mark as Today's Layout")
        self.mark_button.clicked.connect(lambda: mark())
        buttons = row(self.find_button, self.mark_button, None, self.use_button)
        column(self.remark, (self.chart, 1), (self.table, 1), buttons, None, on=self, margins=FLUSH)
        self.find_button.clicked.connect(self._find)
        self.use_button.clicked.connect(self._use)
        self.chart.picked.connect(self._preview)
        self.table.picked.connect(self._preview_row)
        self._document.edited.connect(self._follow)
        self._document.busy_changed.connect(self.recolour)
        self._document.view.changed.connect(self._follow_proposal)
        self.recolour()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._chosen is not None:
            self._document.withdraw()

    def recolour(self) -> None:
        self.setEnabled(not self._document.busy)
        self.use_button.setEnabled(self._chosen is not None)
        self.find_button.setVisible(self._document.baseline is not None)
        self.mark_button.setVisible(self._document.baseline is None)
        for result in (self.chart, self.table, self.use_button):
            result.setVisible(bool(self._options))
        self.chart.show_options(self._options, self._chosen)

    def _follow(self) -> None:
        """Drop the options once today's plant has changed. They stay valid whichever of them is on the canvas."""
        document = self._document
        if not self.isVisible():
            return
        if not (self._options and document.baseline and self._start and _is_same_today(document.plant, self._start)):
            steps = "budget" if is_priced(document.plant) else "number of them"
            self._offer([], _BEFORE.format(steps) if document.baseline else document.why_no_baseline)

    def _find(self) -> None:
        """Search for the best layout for each number of relocations, or for each budget, and offer those as options."""
        self._document.interrupting.emit()
        plant = self._document.plant
        baseline = self._document.baseline
        self._start = scenarios.as_today(plant)
        try:
            options = in_background(self, "Charting the Saving", partial(move_curve, plant, self._settings()))
        except (NoLayout, NoBaseline) as failure:
            self._offer([], str(failure))
        else:
            if options and baseline:
                remarks = _AFTER.format(baseline.title), unpriced_remark(plant) if options[0].priced else _UNPRICED
                self._offer(options, " ".join(filter(None, (*remarks, options[0].saving.pricing.caveat))))

    def _offer(self, options: list[Option], remark: str) -> None:
        plant = self._document.plant
        self._options = options
        priced = bool(options and options[0].priced)
        shown = (True, priced, priced and options[0].saving.pricing.is_money, True)

        def row(number: int) -> FiguresRow:
            _, relocated, saving, outlay, _ = options[number]
            spent = money(outlay, plant.currency)
            saved = saving.pricing.text(saving.amount)
            texts = tuple(compress((f"{relocated:,}", spent, saving.payback(outlay), saved), shown))
            return FiguresRow(texts, max(0.0, saving.amount / (options[-1].saving.amount or 1.0)))

        headings = ("Machines", "Spent", "Payback", f"Saving a {plant.period}")
        self.table.show_rows(tuple(compress(headings, shown)), len(options), row)
        self.remark.setText(one_line(remark))
        self.recolour()

    def _preview_row(self) -> None:
        self._preview(self.table.view.currentIndex().row())

    def _preview(self, row: int) -> None:
        self._chosen = row
        self._document.propose(scenarios.brought_up_to(self._document.plant, self._options[row].plant))
        self.table.view.selectRow(row)
        self.recolour()

    def _follow_proposal(self) -> None:
        """Deselect the chosen option once its preview has left the canvas."""
        if self._chosen is not None and not self._document.view.proposing:
            self._chosen = None
            self.table.view.clearSelection()
            self.recolour()

    def _use(self) -> None:
        if self._chosen is not None:
            option = self._options[self._chosen]
            self._document.edit(f"Relocate {count(option.relocated, 'machine')}", self._document.shown)


def _is_same_today(plant: Plant, start: Plant) -> bool:
    """Return whether today's plant is still `start`, apart from what no cost depends on, such as notes and colours."""
    today = scenarios.as_today(plant)
    return scenarios.brought_up_to(today, start) == today
