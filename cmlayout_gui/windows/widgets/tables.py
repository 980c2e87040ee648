"""What the panels' tables have in common."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_ROOT = QModelIndex()
Row = TypeVar("Row")


class RowsModel(QAbstractTableModel, Generic[Row]):
    """A table over a sequence that is replaced whole. The view keeps its place where the count stays the same."""

    def __init__(self, parent: QObject, headings: Sequence[str]) -> None:
        super().__init__(parent)
        self.headings = headings
        self.rows: Sequence[Row] = ()

    def set_rows(self, rows: Sequence[Row]) -> None:
        if len(rows) != len(self.rows):
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()
        elif rows:
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.headings) - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        horizontal = orientation == Qt.Orientation.Horizontal
        return self.headings[section] if horizontal and role == Role.DisplayRole else None


def table_view(model: QAbstractTableModel, name: str, headed: bool) -> QTableView:
    view = QTableView()
    set_up_table(view, model, name, headed)
    return view


def set_up_table(view: QTableView, model: QAbstractTableModel, name: str, headed: bool) -> None:
    view.setWordWrap(False)
    view.setShowGrid(headed)
    view.setAccessibleName(name)
    view.setTabKeyNavigation(False)
    view.setModel(model)
    view.setFrameShape(view.Shape.NoFrame)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.verticalHeader().hide()
    view.verticalHeader().setMinimumSectionSize(10)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 8)
    view.horizontalHeader().setVisible(headed)
    view.horizontalHeader().setHighlightSections(False)
    # The header gets its own selection model. With the view's, painting a heading would query every selected row.
    view.horizontalHeader().setSelectionModel(QItemSelectionModel(model, view))
