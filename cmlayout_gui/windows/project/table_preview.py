"""The first rows of a table that is about to be imported, with what each column is taken for."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QTableWidget, QTableWidgetItem

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.tables.reading.sheet import as_text, letter
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table

_ROWS, _COLUMNS = 100, 60


class TablePreview(QTableWidget):
    reassigned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setMaximumSectionSize(340)

    def show_table(self, table: Table | None) -> None:
        self.setRowCount(0)
        if table is None:
            self.setColumnCount(0)
            return
        first, fields = max(0, table.header), ROLES[table.role].fields
        rows = range(first, min(table.end, first + _ROWS))
        self.setColumnCount(width := min(_COLUMNS, len(table.titles)))
        self.setRowCount(len(rows) + 1)
        self.setHorizontalHeaderLabels([letter(column) for column in range(width)])
        self.setVerticalHeaderLabels(["", *(str(row + 1) for row in rows)])
        self.setRowHidden(0, not fields)
        self.setRowHeight(0, self.fontMetrics().height() + 14)
        bold = self.font()
        bold.setBold(True)
        for column in range(width):
            used = column in table.fields or table.role == "chart"
            for position, row in enumerate(rows, 1):
                item = QTableWidgetItem(one_line(as_text(table.sheet.at(row, column))))
                item.setForeground(colours.ink if used else colours.faint_ink)
                item.setFont(bold if row < table.start else self.font())
                self.setItem(position, column, item)
            choice = QComboBox()
            choice.setAccessibleName(f"What column {letter(column)} is")
            choice.addItem("Not used", "")
            for key, field in fields.items():
                choice.addItem(field.label, key)
            choice.setCurrentIndex(choice.findData(table.fields.get(column, "")))
            choice.activated.connect(partial(self._reassign, table, column), Qt.ConnectionType.QueuedConnection)
            self.setCellWidget(0, column, choice)
            texts = [as_text(table.sheet.at(row, column)) + "nn" for row in rows]
            texts += [choice.currentText() + "nnnn"] if fields else []
            self.setColumnWidth(column, round(1.1 * max(map(self.fontMetrics().horizontalAdvance, texts))))
            choice.view().setMinimumWidth(choice.sizeHint().width())

    def _reassign(self, table: Table, column: int, position: int) -> None:
        table.set_field(column, ["", *ROLES[table.role].fields][position])
        self.show_table(table)
        self.reassigned.emit()
