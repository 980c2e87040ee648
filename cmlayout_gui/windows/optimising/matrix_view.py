"""The machine-part matrix in block-diagonal form."""

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QLineF, QModelIndex, QObject, QPointF, QRect, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from cmlayout_gui.analysis.cell_formation import Formation
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.short_names import ShortNames
from cmlayout_gui.windows.widgets.tables import Index, Role

_ROOT = QModelIndex()
_LONGEST_NAME = 110
"""A name in a header is shortened to this many pixels."""
_TEXT_SIZE = 11
"""The size of the names, in pixels."""


class MatrixModel(QAbstractTableModel):
    """Rows are machines and columns are parts, both in the order of their cells."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.machines: list[int] = []
        self.parts: list[int] = []
        self._operations: set[tuple[int, int]] = set()
        self.formation: Formation | None = None
        self.short_names = ShortNames(())

    def show_formation(self, formation: Formation) -> None:
        self.beginResetModel()
        if not self.formation or self.formation.operations is not formation.operations:
            self._operations = set(map(tuple, formation.operations.tolist()))
            self.short_names = ShortNames([*formation.machines, *formation.parts])
        self.formation = formation
        self.machines, self.parts = (
            np.argsort(cells, kind="stable").tolist() for cells in (formation.machine_cell, formation.part_cell)
        )
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.machines)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else max(len(self.parts), bool(self.machines))

    def heading(self, is_part: bool, section: int) -> tuple[str, int | None]:
        """Return the name of a row's machine or a column's part, and the number of its cell."""
        if self.formation is None or (is_part and not self.parts):
            return "", None
        if is_part:
            return self.formation.parts[self.parts[section]], int(self.formation.part_cell[self.parts[section]])
        return self.formation.machines[self.machines[section]], int(self.formation.machine_cell[self.machines[section]])

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        works = bool(self.parts) and (self.machines[index.row()], self.parts[index.column()]) in self._operations
        if role == Role.AccessibleTextRole:
            machine = self.heading(False, index.row())[0]
            part = self.heading(True, index.column())[0]
            return f"{machine} {'works on' if works else 'does not work on'} {part}"
        return works if role == Role.UserRole else None


class _MatrixDelegate(QStyledItemDelegate):
    """Paints an operation as a square if its machine and its part share a cell, and as a cross if they do not."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        matrix = index.model()
        box = option.rect.toRectF()
        assert isinstance(matrix, MatrixModel)
        cell = matrix.heading(False, index.row())[1]
        inside = cell == matrix.heading(True, index.column())[1]
        shades = theme.shades(cell)
        painter.fillRect(box, shades.machine if inside else colours.paper)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        mark = box.adjusted(*(box.width() * share for share in (0.25, 0.25, -0.25, -0.25)))
        if index.data(Role.UserRole) and inside:
            painter.fillRect(mark, shades.text)
        elif index.data(Role.UserRole):
            painter.setPen(theme.pen(colours.fault, 2))
            painter.drawLines([QLineF(mark.topLeft(), mark.bottomRight()), QLineF(mark.topRight(), mark.bottomLeft())])
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(theme.pen(colours.accent, 2))
            painter.drawRect(box.adjusted(1, 1, -1, -1))


class _MatrixHeader(QHeaderView):
    """A header that shows each name on the colour of its cell. The names of the columns run vertically."""

    def __init__(self, orientation: Qt.Orientation, matrix: MatrixModel) -> None:
        super().__init__(orientation)
        self._matrix = matrix
        self._upright = orientation == Qt.Orientation.Horizontal
        self.setMinimumSectionSize(8)
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def sizeHint(self) -> QSize:
        names = (self._matrix.heading(self._upright, section)[0] for section in range(min(300, self.count())))
        room = round(min(_LONGEST_NAME, max((text_width(name, _TEXT_SIZE) for name in names), default=0))) + 14
        return QSize(room, room)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        name, cell = self._matrix.heading(self._upright, section)
        painter.save()
        painter.fillRect(rect, theme.shades(cell).machine if name else colours.panel)
        if self._upright:
            painter.translate(rect.center().x() + 0.5, rect.bottom() - 4)
            painter.rotate(-90)
        else:
            painter.translate(5, rect.center().y() + 0.5)
        draw_text(
            painter, QPointF(0, 4), elided(name, _LONGEST_NAME, _TEXT_SIZE, among=self._matrix.short_names), _TEXT_SIZE
        )
        painter.restore()


class MatrixView(QTableView):
    """Shows which machines work on which parts. Each cell is a coloured block on the diagonal."""

    def __init__(self) -> None:
        super().__init__()
        self.matrix = MatrixModel(self)
        self.setAccessibleName("Machine-part matrix")
        self.setHorizontalHeader(_MatrixHeader(Qt.Orientation.Horizontal, self.matrix))
        self.setVerticalHeader(_MatrixHeader(Qt.Orientation.Vertical, self.matrix))
        self.setModel(self.matrix)
        self.setItemDelegate(_MatrixDelegate(self))
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setStyleSheet(f"QTableView {{ gridline-color: {colours.major_grid.name()}; }}")

    def show_formation(self, formation: Formation) -> None:
        self.matrix.show_formation(formation)
        side = min((self.height() - 100) / len(formation.machines), (self.width() - 110) / max(1, len(formation.parts)))
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setDefaultSectionSize(int(min(30, max(14, side))))
