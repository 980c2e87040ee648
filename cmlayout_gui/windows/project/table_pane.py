"""Where the user says what a table is: its role, its range and its columns."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QPushButton, QWidget

from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.tables.batch import Batch, parse_range, range_text
from cmlayout_gui.storage.tables.recognising.overrides import CellRange, block_of
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.windows.project.table_preview import TablePreview
from cmlayout_gui.windows.widgets.editors import FormField, editor_for
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel
from cmlayout_gui.windows.widgets.style import plain_label

_EMPTY = (
    "Add your routes or from-to chart, and your machine list if you have one. "
    "You may drop the files here, or paste a block from a spreadsheet."
)
_ROLE = FormField("role", "This table is", "choice", choices={key: role.label for key, role in ROLES.items()})
_RANGE = FormField("range", "Cells", "text", "Such as B3:F20, or B3:F for all rows from there on")
_HEADED = FormField("headed", "First row is headings", "switch")
_HINT = "If the range is wrong, drag over the table's cells, with their headings."
_UNKNOWN = "Say above what this table is. If it is only a part of the sheet, drag over its cells."


class TablePane(QWidget):
    """Shows one table of an import, with the controls that correct how it is read."""

    corrected = Signal(object)
    """The user has made a correction. The signal carries the table to show now."""

    def __init__(self, batch: Batch) -> None:
        super().__init__()
        self._batch = batch
        self._table: Table | None = None
        self.role, self.range, self.headed = map(editor_for, (_ROLE, _RANGE, _HEADED))
        self.preview = TablePreview()
        self.hint = plain_label(style="hint")
        self.fault = plain_label(style="fault", wrap=True)
        self.use = QPushButton(autoDefault=False)
        self.another = QPushButton("Add as Another Table", autoDefault=False)
        EmptyViewLabel(self.preview, _EMPTY)
        self.range.setFixedWidth(self.fontMetrics().horizontalAdvance("AA100:AA100000"))
        self.hint.setMinimumSize(1, self.another.sizeHint().height())
        labels = plain_label("This table i&s:"), plain_label("Ce&lls:")
        for label, editor in zip(labels, (self.role, self.range), strict=True):
            label.setBuddy(editor)
        top = row(labels[0], (self.role, 1), labels[1], self.range, self.headed)
        foot = row((self.hint, 1), self.use, self.another)
        column(top, self.fault, (self.preview, 1), foot, on=self, margins=FLUSH)
        self.role.entered.connect(self._set_role)
        self.range.entered.connect(self._type_range)
        self.headed.entered.connect(self._set_headed)
        self.preview.reassigned.connect(self._tell)
        self.preview.itemSelectionChanged.connect(self._offer)
        self.use.clicked.connect(partial(self._take_selection, False))
        self.another.clicked.connect(partial(self._take_selection, True))

    def show_table(self, table: Table | None) -> None:
        self._table = table
        for editor in (self.role, self.range, self.headed):
            editor.setEnabled(table is not None)
        self.role.show_value(table.role if table else "")
        self.range.show_value(range_text(block_of(table)) if table else "")
        self.headed.show_value(table is None or table.header >= 0)
        self.preview.show_table(table)
        self.fault.hide()
        self._offer()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keep Enter from pressing the dialog's Import button. In the preview it takes the selection as the range."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.preview.hasFocus():
            self._take_selection(False)

    def _offer(self) -> None:
        """Show the buttons that take the selected cells as a table, or a hint if no block is selected."""
        block = self.preview.chosen()
        table = self._table
        if block or not table:
            self.hint.setText("")
        else:
            self.hint.setText(_HINT if table.role else _UNKNOWN)
        self.use.setText(f"&Use {range_text(block)}" if block else "&Use")
        for button in (self.use, self.another):
            button.setVisible(block is not None)

    def _tell(self) -> None:
        self.corrected.emit(self._table)

    def _set_role(self, role: str) -> None:
        if self._table:
            self._table.assign(role)
            self._tell()

    def _set_headed(self) -> None:
        if self._table:
            self._pick(block_of(self._table))

    def _type_range(self, text: str) -> None:
        try:
            block = parse_range(text, self._table.sheet) if self._table else None
        except ValueError as error:
            self.fault.setText(one_line(f"{error}."))
            self.fault.show()
        else:
            self._pick(block)

    def _take_selection(self, another: bool, _checked: bool = False) -> None:
        self._pick(self.preview.chosen(), another)

    def _pick(self, block: CellRange | None, another: bool = False) -> None:
        """Make the block this table's range, or with `another` add it as a further table of the same sheet."""
        if block and self._table:
            self.corrected.emit(self._batch.pick(self._table, block, another or bool(self.headed.value()), another))
