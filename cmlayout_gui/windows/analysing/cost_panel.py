"""The cost by cell and between cells."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QModelIndex, QObject
from PySide6.QtGui import QFont, QIcon
from PySide6.QtWidgets import QHeaderView, QWidget

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.hues import hues_of
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.costs.cost import why_unknown
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.plant.colour_editor import swatch
from cmlayout_gui.windows.widgets.layouts import FLUSH, column
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel
from cmlayout_gui.windows.widgets.style import plain_label
from cmlayout_gui.windows.widgets.tables import RIGHT, Index, Role, RowsModel, table_view

_UNPLACED = "The cost shows once everything is placed. F5 does that."
_SUMS = 2
"""The total and the cost between cells take the first two rows, where a long list of cells cannot hide them."""


class _CostTableModel(RowsModel[tuple[str, float]]):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, ["Where", "Cost", "Share"])
        self.text: Callable[[float], str] = str
        self._bold = QFont()
        self._bold.setBold(True)
        self._swatches: dict[tuple[str | None, bool], QIcon] = {}
        self.hues: Mapping[Ref, str] = {}

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        row = index.row()
        column = index.column()
        if role == Role.DisplayRole:
            name, value = self.rows[row]
            total = self.rows[0][1]
            return one_line((name, self.text(value), f"{value / total:.0%}" if total and row else "")[column])
        if role == Role.DecorationRole and column == 0 and row >= _SUMS:
            key = (self.hues.get(Ref("cells", self.rows[row][0])), colours.dark)
            if key not in self._swatches:
                self._swatches[key] = swatch(theme.shades(key[0]), cell=True)
            return self._swatches[key]
        if role == Role.FontRole and row == 0:
            return self._bold
        if role == Role.ForegroundRole and column == 2:
            return colours.faint_ink
        return RIGHT if role == Role.TextAlignmentRole and column else None


class CostPanel(QWidget):
    """Lists the total cost, the cost between cells and the cost within each cell. A click on a cell selects it."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._model = _CostTableModel(self)
        self._shown: object = None
        self.view = table_view(self._model, "Cost", headed=False)
        self.view.setSelectionMode(self.view.SelectionMode.NoSelection)
        self.view.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.view.setColumnWidth(2, self.fontMetrics().horizontalAdvance("100%") + 14)
        self._why_empty = EmptyViewLabel(self.view, _UNPLACED)
        self.caveat = plain_label(style="hint", wrap=True)
        self.caveat.setContentsMargins(6, 0, 6, 4)
        column(self.view, self.caveat, on=self, margins=FLUSH)
        self.view.clicked.connect(self._select)
        self.view.activated.connect(self._select)
        for signal in (document.changed, document.assessed, document.busy_changed):
            signal.connect(self._refresh)
        document.edited.connect(self._follow_hues)

    def _follow_hues(self) -> None:
        self._model.hues = hues_of(self._document.plant)
        self.view.viewport().update()

    def _refresh(self) -> None:
        plant = self._document.shown
        cost = self._document.cost
        pricing = Pricing.of(self._document.plant)
        mixed = "Not money: only some trips have a rate." if pricing.rated and pricing.unrated else ""
        self.caveat.setText(f"{mixed} {caveat(self._document.plant)}".strip())
        self.caveat.setVisible(bool(self.caveat.text()))
        rows = cost.by_level(plant.objective) if cost else []
        if rows and (rows, pricing) == self._shown:
            return  # Most steps of a drag end here, because the cart's travel is measured only later.
        self._shown = (rows, pricing)
        self._model.text = pricing.text
        self._model.set_rows(rows[: -_SUMS - 1 : -1] + rows[:-_SUMS])
        if not rows:
            why = "until the run ends" if self._document.busy else why_unknown(cost)
            self._why_empty.setText(f"The cost is unknown {why}." if cost else _UNPLACED)
        else:
            widest = "0" * len(pricing.text(rows[-1][1]))
            self.view.setColumnWidth(1, round(1.1 * self.fontMetrics().horizontalAdvance(widest)) + 12)

    def _select(self, index: QModelIndex) -> None:
        if index.row() >= _SUMS:
            self._document.select([Ref("cells", self._model.rows[index.row()][0])])


def register(context: Context) -> None:
    context.panels.add("right", "Cost", CostPanel(context.document))
