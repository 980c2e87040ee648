"""How sure the saving is: its worst and best case, and a tornado chart of the parts on which it rests."""

from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import QDoubleSpinBox, QStyledItemDelegate, QStyleOptionViewItem

from cmlayout_gui.analysis.baseline import Baseline
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.sensitivity import Sensitivity, Stake
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits.records import set_setting
from cmlayout_gui.model.plant import Part, Ref
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.text.wording import percent
from cmlayout_gui.windows.analysing.baseline_page import BaselinePage
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.figures_table import FiguresRow, FiguresTable
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.style import plain_label
from cmlayout_gui.windows.widgets.tables import Index

_CHART_COLUMN = 3
"""This column of the table holds the tornado chart."""
_CHART_WIDTH = 190
"""The width of that column, in pixels."""


class _Range(NamedTuple):
    """What the page shows: each part's stake in the saving, the range in words, and the assumption behind it."""

    stakes: list[Stake]
    words: str
    assumption: str


def _analyse(comparison: Comparison, progress: Progress) -> _Range | str:
    if (found := Sensitivity.of(comparison, comparison.after.plant.uncertainty / 100)) is None:
        return f"The saving is unknown {comparison.why_unknown}. F6 mends the layout."
    progress("Ranking the parts", 0.5)
    return _Range(found.stakes, f"{found.sentence()}\n\n{found.parts_sentence()}".strip(), found.assumption)


class _TornadoDelegate(QStyledItemDelegate):
    """Paints a row of the tornado chart: a bar from zero to the saving, and a line from its worst case to its best."""

    def show_stakes(self, stakes: list[Stake]) -> None:
        self._stakes = stakes
        self._least = min([0.0, *(s.low for s in stakes)])
        self._most = max([0.0, *(s.high for s in stakes)])

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        stake = self._stakes[index.row()]
        box = option.rect.toRectF().adjusted(10, 0, -6, 0)
        scale = box.width() / (self._most - self._least)
        middle = box.center().y()
        zero, saving, low, high = (
            box.left() + (v - self._least) * scale for v in (0, stake.saving, stake.low, stake.high)
        )
        bar = QRectF(QPointF(zero, box.top() + 4), QPointF(saving, box.bottom() - 4)).normalized()
        painter.save()
        painter.fillRect(bar, theme.faded(colours.accent if stake.saving > 0 else colours.fault, 0.45))
        painter.setPen(colours.faint_ink)
        painter.drawLine(QLineF(zero, box.top(), zero, box.bottom()))
        painter.setPen(colours.ink)
        painter.drawLines(
            [QLineF(low, middle, high, middle), *(QLineF(x, middle - 3, x, middle + 3) for x in (low, high))]
        )
        painter.restore()


class UncertaintySpinBox(QDoubleSpinBox):
    """Shows and edits the plant's uncertainty."""

    def __init__(self, document: Document) -> None:
        super().__init__(prefix="± ", suffix=" %", decimals=1, maximum=100, singleStep=5)
        self._document = document
        self.setKeyboardTracking(False)
        self.setAccessibleName("Each demand may be off by")
        self._follow()
        self.valueChanged.connect(self._change)
        document.edited.connect(self._follow)
        document.busy_changed.connect(self._follow)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keep Enter from pressing a dialog's default button after it has confirmed the number."""
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Enter, Qt.Key.Key_Return):
            event.accept()

    def _follow(self) -> None:
        with QSignalBlocker(self):
            self.setValue(self._document.plant.uncertainty)
        self.setEnabled(not self._document.busy)

    def _change(self, percentage: float) -> None:
        self._document.edit("Change uncertainty", set_setting(self._document.plant, "uncertainty", percentage))


class RangePage(BaselinePage[_Range]):
    """Shows how far the saving may be off when the demands are uncertain, and which parts it rests on."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, _analyse)
        self.share = UncertaintySpinBox(context.document)
        self.words = plain_label(wrap=True)
        self._hint = plain_label(style="hint", wrap=True)
        self.table = FiguresTable("Parts on which the saving rests")
        self._tornado = _TornadoDelegate(self)
        self.table.view.setItemDelegateForColumn(_CHART_COLUMN, self._tornado)
        question = row(plain_label(self.share.accessibleName()), self.share, None)
        column(question, self.words, (self.table, 1), self._hint, on=self.body, margins=FLUSH)
        self.results = [self.words, self.table]
        self.table.picked.connect(self._select)

    def fill(self, baseline: Baseline, comparison: Comparison, found: _Range) -> str:
        plant = comparison.after.plant
        pricing = comparison.pricing
        outcome = comparison.outcome
        stations = plant.stations()
        assert outcome is not None

        def figures(number: int) -> FiguresRow:
            load, saving, _, _, share = stake = found.stakes[number]
            texts = stake.name, percent(share) if outcome.amount > 0 else "", pricing.text(saving), ""
            if isinstance(load, Part):
                return FiguresRow(texts, 0, parts=[load.id])
            ends = dict.fromkeys([*stations[load.source], *stations[load.target]])
            return FiguresRow(texts, 0, [Ref("machines", key) for key in ends])

        self.words.setText(found.words)
        self._hint.setText(found.assumption)
        self._tornado.show_stakes(found.stakes)
        if not plant.flows:
            kind = "Part"
        elif plant.parts:
            kind = "Part or flow"
        else:
            kind = "Flow"
        self.table.show_rows((kind, "Share", f"Saving a {plant.period}", "Worst to best"), len(found.stakes), figures)
        self.table.view.horizontalHeader().resizeSection(_CHART_COLUMN, _CHART_WIDTH)
        return " ".join(
            [f"Against {baseline.title}, this layout {outcome.phrase}.", *pricing.assumptions, *comparison.remarks]
        )

    def _select(self, figures: FiguresRow) -> None:
        self.document.select(figures.refs, figures.parts)
