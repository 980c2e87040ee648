"""What moving only a few machines would save, with a preview of each choice."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QPushButton, QWidget

from cmlayout_gui.analysis.move_curve import Option, move_curve
from cmlayout_gui.analysis.saving import payback_text
from cmlayout_gui.canvas.charts import SavingChart
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import count, money
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.figures_table import Figures, FiguresTable
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.style import plain_label
from solvers import NoLayout, Settings

_BEFORE = "Most of a saving often comes from a few moves. Chart It finds the best layout for each number of them."
_AFTER = "Click a point or a row to see that layout."
_UNPRICED = f"{_AFTER} For the payback, give the cost of a move in the plant's Properties."


class FewMovesPanel(QWidget):
    def __init__(self, document: Document, settings: Callable[[], Settings]) -> None:
        super().__init__()
        self._document, self._settings = document, settings
        self._start: Plant | None = None
        self._options: list[Option] = []
        self._chosen: int | None = None
        self.remark, self.chart, self.table = plain_label(_BEFORE, wrap=True), SavingChart(), FiguresTable("Options")
        self.find_button, self.use_button = QPushButton("Chart It"), QPushButton("Use This Layout")
        buttons = row(self.find_button, None, self.use_button)
        column(self.remark, (self.chart, 1), (self.table, 1), buttons, on=self, margins=FLUSH)
        self.find_button.clicked.connect(self._find)
        self.use_button.clicked.connect(self._use)
        self.chart.picked.connect(self._preview)
        self.table.picked.connect(self._preview_row)
        self._document.edited.connect(self._follow)
        self._document.busy_changed.connect(self.recolour)
        self._document.view.changed.connect(self._follow_proposal)
        self.recolour()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._chosen is not None:
            self._document.withdraw()

    def recolour(self) -> None:
        self.setEnabled(not self._document.busy)
        self.use_button.setEnabled(self._chosen is not None)
        self.chart.view.setVisible(bool(self._options))
        self.chart.show_options(self._options, self._chosen)

    def _follow(self) -> None:
        plant = self._document.plant
        if self._options and self._start and plant.but(scenarios=self._start.scenarios) != self._start:
            self._offer([], _BEFORE)

    def _find(self) -> None:
        self._document.interrupting.emit()
        self._start = self._document.plant
        try:
            options = in_background(self, "Charting the Saving", partial(move_curve, self._start, self._settings()))
        except NoLayout as failure:
            self._offer([], str(failure))
        else:
            self._offer(options or [], _BEFORE if not options else _AFTER if options[-1].outlay else _UNPRICED)

    def _offer(self, options: list[Option], remark: str) -> None:
        plant, self._options = self._document.plant, options

        def row(number: int) -> Figures:
            _, moved, saving, outlay = options[number]
            texts = (
                count(moved, "machine"),
                payback_text(outlay, saving, plant.period) if outlay else "",
                money(saving, plant.currency),
            )
            return Figures(texts, max(0.0, saving / (options[-1].saving or 1.0)))

        self.table.show_rows(("Moved", "Payback", f"Saving a {plant.period}"), len(options), row)
        self.remark.setText(remark)
        self.recolour()

    def _preview_row(self) -> None:
        self._preview(self.table.view.currentIndex().row())

    def _preview(self, row: int) -> None:
        self._chosen = row
        self._document.propose(self._options[row].plant.but(scenarios=self._document.plant.scenarios))
        self.table.view.selectRow(row)
        self.recolour()

    def _follow_proposal(self) -> None:
        if self._chosen is not None and not self._document.view.proposing:
            self._chosen = None
            self.table.view.clearSelection()
            self.recolour()

    def _use(self) -> None:
        if self._chosen is not None:
            option = self._options[self._chosen]
            self._document.edit(f"Move {count(option.moved, 'machine')}", self._document.shown)
