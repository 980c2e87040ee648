"""The sheet of a table that is about to be imported, with its range and what each column is taken for."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QTableWidget, QTableWidgetItem, QWidget

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.tables.reading.broken import BROKEN
from cmlayout_gui.storage.tables.reading.sheet import as_text, letter
from cmlayout_gui.storage.tables.recognising.overrides import CellRange, block_of
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table

_ABOVE = 40
"""The preview shows up to this many rows above the table's first."""
_ROWS = 100
"""The preview shows up to this many rows from the table's first on."""
_COLUMNS = 60
"""The preview shows up to this many columns."""


class TablePreview(QTableWidget):
    """Shows the sheet round a table. Right above the table is an extra row, with a choice of field for each column."""

    reassigned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._table: Table | None = None
        # This gives the sheet's row for each row of the view, and None for the row of choices.
        self._rows: list[int | None] = []
        self._wanted = 0, 0  # `_scroll` sets the horizontal and the vertical scroll bar to these positions.
        self.setAccessibleName("Preview")
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setMaximumSectionSize(340)

    def chosen(self) -> CellRange | None:
        """Return the selected cells, if there are two or more.

        A selection down to the preview's last row goes on to the end of the sheet.
        """
        spans = self.selectedRanges()
        if not (self._table and spans):
            return None
        positions = range(min(s.topRow() for s in spans), max(s.bottomRow() for s in spans) + 1)
        sheet_rows = (self._rows[position] for position in positions)
        rows = [row for row in sheet_rows if row is not None]
        columns = range(min(s.leftColumn() for s in spans), max(s.rightColumn() for s in spans) + 1)
        if len(rows) * len(columns) < 2:
            return None
        return CellRange(
            range(rows[0], len(self._table.sheet.rows) if rows[-1] == self._rows[-1] else rows[-1] + 1), columns
        )

    def show_table(self, table: Table | None) -> None:
        fresh = table is not self._table
        self._table = table
        across = self.horizontalScrollBar().value()
        focused = self.currentColumn() if self.isAncestorOf(self.window().focusWidget() or self.window()) else -1
        self.setRowCount(0)
        if table is None:
            self.setColumnCount(0)
            return
        sheet = table.sheet
        block = block_of(table)
        top = block.rows.start
        rows = range(max(0, top - _ABOVE), min(len(sheet.rows), top + _ROWS))
        self._rows = [*range(rows.start, top), None, *range(top, rows.stop)]
        choices = self._rows.index(None)
        width = min(_COLUMNS, max([len(table.titles), *(len(sheet.rows[row]) for row in rows)]))
        self.setColumnCount(width)
        self.setRowCount(len(self._rows))
        self.setHorizontalHeaderLabels([letter(column) for column in range(width)])
        self.setVerticalHeaderLabels(["" if row is None else str(row + 1) for row in self._rows])
        self.setRowHidden(choices, not ROLES[table.role].fields)
        self.setRowHeight(choices, self.fontMetrics().height() + 14)
        last: QWidget = self
        for column in range(width):
            for position, row in enumerate(self._rows):
                if row is not None:
                    self.setItem(position, column, self._cell(table, block, row, column))
            inside = [row for row in rows if row in block.rows] if column in block.columns else rows
            texts = ["nnnnn", *(as_text(sheet.at(row, column)) + "nn" for row in inside)]
            if ROLES[table.role].fields and column in block.columns:
                choice = self._choice(table, column)
                self.setCellWidget(choices, column, choice)
                QWidget.setTabOrder(last, choice)
                last = choice
                if column == focused:
                    choice.setFocus()
                texts.append(choice.currentText() + "nnnn")
            self.setColumnWidth(column, round(1.1 * max(map(self.fontMetrics().horizontalAdvance, texts))))
        self._wanted = (0 if fresh else across), max(0, choices - 1)
        QTimer.singleShot(0, self, self._scroll)  # Scroll only once the dialog has given the preview its new size.

    def _scroll(self) -> None:
        self.updateGeometries()
        self.horizontalScrollBar().setValue(self._wanted[0])
        self.verticalScrollBar().setValue(self._wanted[1])

    def _cell(self, table: Table, block: CellRange, row: int, column: int) -> QTableWidgetItem:
        """Make the item for one cell of the sheet. Its style shows whether the cell is used, broken or a heading."""
        value = table.sheet.at(row, column)
        inside = row in block.rows and column in block.columns
        is_grid = table.role not in ("", "skip") and not ROLES[table.role].fields
        used = inside and (is_grid or column in table.fields)
        item = QTableWidgetItem(one_line(as_text(value)))
        if not used:
            item.setForeground(colours.faint_ink)
        elif value in BROKEN:
            item.setForeground(colours.fault)
        else:
            item.setForeground(colours.ink)
        if not inside:
            item.setBackground(colours.desk)
        elif row < table.start:
            font = self.font()
            font.setBold(True)
            item.setFont(font)
        return item

    def _choice(self, table: Table, column: int) -> QComboBox:
        choice = QComboBox()
        choice.setAccessibleName(f"What column {letter(column)} is")
        choice.addItem("Not used", "")
        for key, field in ROLES[table.role].fields.items():
            choice.addItem(field.label, key)
        choice.setCurrentIndex(choice.findData(table.fields.get(column, "")))
        choice.activated.connect(partial(self._reassign, table, column), Qt.ConnectionType.QueuedConnection)
        choice.view().setMinimumWidth(choice.sizeHint().width())
        return choice

    def _reassign(self, table: Table, column: int, position: int) -> None:
        table.set_field(column, ["", *ROLES[table.role].fields][position])
        self.reassigned.emit()
