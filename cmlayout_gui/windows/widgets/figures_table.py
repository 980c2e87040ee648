"""A read-only table of figures, with a bar behind the last, whose rows select what they are about."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.widgets.layouts import FLUSH, column
from cmlayout_gui.windows.widgets.tables import LEFT, RIGHT, Index, Role, RowsModel, table_view


class FiguresRow(NamedTuple):
    """One row of the table. A click on it selects its `refs` and its `parts`."""

    texts: Sequence[str]
    bar: float
    """The length of the bar behind the last column, from 0 to 1."""
    refs: Sequence[Ref] = ()
    parts: Sequence[str] = ()


class _FiguresModel(RowsModel[int]):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, [])
        self.figures: Callable[[int], FiguresRow] = lambda _: FiguresRow((), 0)

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role == Role.DisplayRole:
            return one_line(self.figures(index.row()).texts[index.column()])
        if role == Role.UserRole:
            return self.figures(index.row()).bar
        if role == Role.TextAlignmentRole:
            return RIGHT if index.column() else LEFT
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if role == Role.TextAlignmentRole:
            return RIGHT if section else LEFT
        return super().headerData(section, orientation, role)


class _BarDelegate(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if index.column() == index.model().columnCount() - 1:
            bar = option.rect.toRectF().adjusted(2, 3, -2, -3)
            bar.setWidth(bar.width() * min(1.0, index.data(Role.UserRole)))
            painter.fillRect(bar, theme.faded(colours.accent, 0.25))
        super().paint(painter, option, index)


class FiguresTable(QWidget):
    picked = Signal(object)  # The argument is the FiguresRow.

    def __init__(self, name: str) -> None:
        super().__init__()
        self._model = _FiguresModel(self)
        self.view = table_view(self._model, name, headed=True)
        self.view.setShowGrid(False)
        self.view.setSelectionMode(self.view.SelectionMode.SingleSelection)
        self.view.setItemDelegate(_BarDelegate(self))
        self.view.horizontalHeader().setResizeContentsPrecision(40)
        self.view.clicked.connect(self._pick)
        self.view.activated.connect(self._pick)
        column(self.view, on=self, margins=FLUSH)

    def show_rows(self, headings: Sequence[str], count: int, figures: Callable[[int], FiguresRow]) -> None:
        """Show `count` rows. `figures` makes a row from its index, and is called only as the row comes into view."""
        model = self._model
        header = self.view.horizontalHeader()
        model.beginResetModel()
        model.headings = headings
        model.rows = range(count)
        model.figures = figures
        model.endResetModel()
        self.view.resizeColumnsToContents()
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for section in range(1, len(headings)):
            least = 110 if section == len(headings) - 1 else 0
            header.resizeSection(section, max(header.sectionSize(section) + 10, least))

    def _pick(self, index: QModelIndex) -> None:
        self.picked.emit(self._model.figures(index.row()))
