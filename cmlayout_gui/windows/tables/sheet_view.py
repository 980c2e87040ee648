"""A table with the keys of a spreadsheet."""

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from cmlayout_gui.model.text.names import names_for
from cmlayout_gui.windows.tables.cell_editor import ENTER, TAB, CellEditor
from cmlayout_gui.windows.tables.record_model import RecordsModel
from cmlayout_gui.windows.widgets.tables import Index, Role, set_up_table

_Key = Qt.Key
_Standard = QKeySequence.StandardKey
_Modifier = Qt.KeyboardModifier
_Select = QItemSelectionModel.SelectionFlag
_DELETE = (_Key.Key_Delete, _Key.Key_Backspace)
_ARROWS = (_Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right)
_CLIPBOARD = (_Standard.Copy, _Standard.Cut, _Standard.Paste, _Standard.SelectAll)


class SheetView(QTableView):
    """A table view that moves, selects and edits as a spreadsheet does.

    It leaves the clipboard, Delete and Esc to its owner, and only emits a signal for each.
    """

    copy_asked = Signal()
    cut_asked = Signal()
    paste_asked = Signal()
    delete_asked = Signal()
    escaped = Signal()

    def __init__(self, model: RecordsModel) -> None:
        super().__init__()
        self._model = model
        self._records = model.records
        self._filled: list[int] = []  # The open editor's text will go to these rows.
        self._tabbed_from: int | None = None  # A run of Tabs began in this column, and Enter returns to it.
        self.route_column = next((n for n, field in enumerate(model.records.fields) if field.key == "route"), None)
        set_up_table(self, model, f"{model.records.noun.capitalize()}s", headed=True)
        self.setSelectionBehavior(self.SelectionBehavior.SelectItems)
        self.setEditTriggers(self.editTriggers() | self.EditTrigger.AnyKeyPressed)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(_CellDelegate(self))
        self.verticalHeader().setSelectionModel(self.horizontalHeader().selectionModel())
        self.verticalHeader().setSectionResizeMode(self.verticalHeader().ResizeMode.Fixed)
        self.verticalHeader().setMinimumWidth(self.fontMetrics().horizontalAdvance("0000"))
        self.verticalHeader().show()

    def shown_columns(self) -> list[int]:
        return [column for column in range(self._model.columnCount()) if not self.isColumnHidden(column)]

    def areas(self) -> list[tuple[range, list[int]]]:
        """Return the rows and the visible columns of each selected block.

        This avoids `selectedIndexes`, which would ask the model about every cell.
        """
        spans = self.selectionModel().selection()
        shown = self.shown_columns()
        return [
            (range(span.top(), span.bottom() + 1), [c for c in shown if span.left() <= c <= span.right()])
            for span in map(spans.at, range(spans.count()))
        ]

    def selected_rows(self) -> list[int]:
        """Return the selected rows in order, without the empty row at the end."""
        return sorted({row for rows, _ in self.areas() for row in rows} - {len(self._model.rows)})

    def selected_cells(self) -> dict[int, list[int]]:
        """Return the selected columns of each selected row, without the empty row at the end."""
        cells: dict[int, list[int]] = {}
        for rows, columns in self.areas():
            for row in rows:
                cells[row] = sorted({*cells[row], *columns}) if row in cells else columns
        return {row: cells[row] for row in sorted(cells) if row < len(self._model.rows)}

    def select_block(self, rows: range, columns: range) -> None:
        first, last = (self._model.index(rows[end], columns[end]) for end in (0, -1))
        self.selectionModel().setCurrentIndex(first, _Select.NoUpdate)
        self.selectionModel().select(QItemSelection(first, last), _Select.ClearAndSelect)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            if event.type() == QEvent.Type.ShortcutOverride and self._wants(event):
                event.accept()
                return True
            # Qt gives Tab to the focus chain before `keyPressEvent`.
            if event.type() == QEvent.Type.KeyPress and event.key() in TAB and self._move(event):
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        current = self.currentIndex()
        if key in ENTER:
            self._move(event)
        elif event.matches(_Standard.Copy):
            self.copy_asked.emit()
        elif event.matches(_Standard.Cut):
            self.cut_asked.emit()
        elif event.matches(_Standard.Paste):
            self.paste_asked.emit()
        elif key in _DELETE:
            self.delete_asked.emit()
        elif key == _Key.Key_Escape:
            self.escaped.emit()
        elif key in _ARROWS and event.modifiers() & _Modifier.ControlModifier and current.isValid():
            self._jump(event)
        elif key == _Key.Key_Space and event.modifiers() == _Modifier.ShiftModifier and self.areas():
            rows = [row for rows, _ in self.areas() for row in (rows[0], rows[-1])]
            whole = QItemSelection(self._model.index(min(rows), 0), self._model.index(max(rows), 0))
            self.selectionModel().select(whole, _Select.ClearAndSelect | _Select.Rows)
        elif key == _Key.Key_Space and (state := current.data(Role.CheckStateRole)) is not None:
            self._model.fill(self._rows_for(current), current.column(), Qt.CheckState(state) != Qt.CheckState.Checked)
        else:
            self._tabbed_from = None if key in (_Key.Key_Left, _Key.Key_Right) else self._tabbed_from
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed_from = None
        super().mousePressEvent(event)

    def make_editor(self, parent: QWidget, index: Index) -> CellEditor:
        field = self._records.fields[index.column()]
        editor = CellEditor(parent, names_for(self._records.document.plant, field.key), field.key == "route")
        editor.setAccessibleName(field.label)
        editor.left.connect(self._leave_editor)
        editor.block_pasted.connect(self._paste_instead)
        self._filled = self._rows_for(index)
        return editor

    def enter(self, editor: CellEditor, index: Index) -> bool:
        """Enter the editor's text, and return whether it was accepted. A changed text goes to all of `_filled`."""
        typed = editor.text()
        rows = self._filled if editor.isModified() else [index.row()]
        return self._model.fill(rows, index.column(), typed)

    def _rows_for(self, index: Index) -> list[int]:
        """Return the rows that an edit of this cell goes to: all selected rows if it is in one and is not an id."""
        rows = self.selected_rows()
        return rows if index.row() in rows and self._records.fields[index.column()].key != "id" else [index.row()]

    def _wants(self, event: QKeyEvent) -> bool:
        """Return whether the table needs this key, which must then not trigger the window's shortcuts for the plan."""
        if any(map(event.matches, _CLIPBOARD)):
            return not event.matches(_Standard.Paste) or bool(QApplication.clipboard().text())
        if event.key() == _Key.Key_Escape:
            return not self._records.document.busy
        typed = bool(event.text()) and event.text().isprintable()
        return (typed or event.key() in (*_DELETE, *ENTER, _Key.Key_F2)) and not (
            event.modifiers() & (_Modifier.ControlModifier | _Modifier.AltModifier)
        )

    def _leave_editor(self, event: QKeyEvent) -> None:
        """Enter the editor's text, and move on as the key directs.

        A refused text stays in the editor to be corrected. When Enter has filled several rows, they stay selected,
        ready for the next column.
        """
        editor = self.indexWidget(self.currentIndex())
        filled = len(self._filled) > 1
        if isinstance(editor, CellEditor) and self.enter(editor, self.currentIndex()):
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
            if not (filled and event.key() in ENTER):
                self._move(event)

    def _paste_instead(self) -> None:
        """Close the editor, and have the clipboard's block pasted into the table."""
        self.closeEditor(self.indexWidget(self.currentIndex()), QAbstractItemDelegate.EndEditHint.NoHint)
        self.paste_asked.emit()

    def _move(self, event: QKeyEvent) -> bool:
        """Move the current cell for Enter, Tab, Up or Down. Return False for a Tab that should leave the table."""
        current = self.currentIndex()
        shown = self.shown_columns()
        if not current.isValid() or (event.key() in TAB and event.modifiers() & _Modifier.ControlModifier):
            return False
        row = current.row()
        column = current.column()
        back = event.key() in (_Key.Key_Up, _Key.Key_Backtab) or event.modifiers() & _Modifier.ShiftModifier
        step = -1 if back else 1
        if event.key() not in TAB:
            if event.key() in ENTER and self._tabbed_from in shown:
                column = self._tabbed_from or 0
            self._tabbed_from = None
            self.go_to(self._model.index(max(0, min(row + step, self._model.rowCount() - 1)), column))
            return True
        rows, across = divmod(sum(each < column for each in shown) + step, len(shown))
        target = self._model.index(row + rows, shown[across])
        if rows or back:
            self._tabbed_from = None
        elif self._tabbed_from is None:
            self._tabbed_from = column
        if target.isValid() and not rows and len(self.selected_rows()) > 1:
            self._keep_rows(target)
        elif target.isValid():
            self.go_to(target)
        return target.isValid()

    def _jump(self, event: QKeyEvent) -> None:
        """Jump to the edge of the records for Ctrl and an arrow key. With Shift, select everything on the way."""
        current = self.currentIndex()
        shown = self.shown_columns()
        edges = (
            current.siblingAtRow(0),
            current.siblingAtRow(max(current.row(), len(self._model.rows) - 1)),
            current.siblingAtColumn(shown[0]),
            current.siblingAtColumn(shown[-1]),
        )
        target = edges[_ARROWS.index(_Key(event.key()))]
        self._tabbed_from = None
        anchor = self._corner_facing(current) if event.modifiers() & _Modifier.ShiftModifier else target
        self.selectionModel().setCurrentIndex(target, _Select.NoUpdate)
        self.selectionModel().select(QItemSelection(anchor, target), _Select.ClearAndSelect)

    def _corner_facing(self, index: QModelIndex) -> QModelIndex:
        """Return the opposite corner of the selected block that this cell is in, or else the cell itself."""
        row = index.row()
        column = index.column()
        for rows, columns in self.areas():
            if row in rows and column in columns:
                return self._model.index(rows[-1 if row == rows[0] else 0], columns[-1 if column == columns[0] else 0])
        return index

    def go_to(self, index: QModelIndex) -> None:
        self.selectionModel().setCurrentIndex(index, _Select.ClearAndSelect)

    def _keep_rows(self, target: QModelIndex) -> None:
        """Make the target the current cell, and select the same rows as before in its column."""
        selection = QItemSelection()
        for rows, _ in self.areas():
            selection.select(target.siblingAtRow(rows[0]), target.siblingAtRow(rows[-1]))
        self.selectionModel().select(selection, _Select.ClearAndSelect)
        self.selectionModel().setCurrentIndex(target, _Select.NoUpdate)


def focused_sheet() -> SheetView | None:
    widget = QApplication.focusWidget()
    return widget if isinstance(widget, SheetView) else None


class _CellDelegate(QStyledItemDelegate):
    """Edits the cells with a `CellEditor`, and lets the view enter its text."""

    def _view(self) -> SheetView:
        view = self.parent()
        assert isinstance(view, SheetView)
        return view

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        return self._view().make_editor(parent, index)

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        """Widen a route's editor over the whole row, apart from the first column, which names the part."""
        super().updateEditorGeometry(editor, option, index)
        view = self._view()
        box = editor.geometry()
        if index.column() == view.route_column:
            box.setLeft(min(box.left(), max(0, view.columnViewportPosition(1))))
            box.setRight(view.viewport().width() - 1)
            editor.setGeometry(box)

    def setModelData(self, editor: QWidget, model: object, index: Index) -> None:
        assert isinstance(editor, CellEditor)
        self._view().enter(editor, index)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(watched, CellEditor) and watched.eventFilter(watched, event):
            return True
        return super().eventFilter(watched, event)
