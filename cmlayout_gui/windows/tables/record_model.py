"""Records as the cells of a table. Below the last is an empty row, in which the next is typed or pasted."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QModelIndex, QObject, Qt, Signal

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.edits.filling import CellError
from cmlayout_gui.windows.tables.record_kinds import RecordTable
from cmlayout_gui.windows.widgets.style import plain_tip
from cmlayout_gui.windows.widgets.tables import LEFT, RIGHT, Index, Role, RowsModel

_CHECKS = Qt.CheckState
_FOR_THE_EYE = (Role.DisplayRole, Role.ToolTipRole, Role.ForegroundRole)
_ROOT = QModelIndex()


def _row_count(rows: Sequence[Any]) -> int:
    """Count the records and the empty row. A table without records has no row, as it shows a hint instead."""
    return len(rows) + 1 if rows else 0


class RecordsModel(RowsModel[Any]):
    """Presents a `RecordTable` to Qt. When an edit is refused, `refused` carries the reason."""

    refused = Signal(str)

    def __init__(self, parent: QObject, records: RecordTable) -> None:
        super().__init__(parent, [field.label for field in records.fields])
        self.records = records

    def set_rows(self, rows: Sequence[Any]) -> None:
        """Replace the rows without resetting the model, so that the view keeps its place and its current cell."""
        before = _row_count(self.rows)
        after = _row_count(rows)
        if after > before:
            self.beginInsertRows(_ROOT, before, after - 1)
            self.rows = rows
            self.endInsertRows()
        elif after < before:
            self.beginRemoveRows(_ROOT, after, before - 1)
            self.rows = rows
            self.endRemoveRows()
        super().set_rows(rows)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else _row_count(self.rows)

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        field = self.records.fields[index.column()]
        if role == Role.TextAlignmentRole:
            return self.headerData(index.column(), Qt.Orientation.Horizontal, role)
        if index.row() >= len(self.rows):
            return "" if role == Role.EditRole else None
        record = self.rows[index.row()]
        if field.kind == "switch":
            state = _CHECKS.Checked if getattr(record, field.key) else _CHECKS.Unchecked
            return state if role == Role.CheckStateRole else None
        implied = self.records.implied(record, field.key) if role in _FOR_THE_EYE else None
        if implied:
            text, tip = implied
            return (text, plain_tip(tip), colours.faint_ink)[_FOR_THE_EYE.index(Role(role))]
        if role == Role.ToolTipRole and field.key == "route":
            return plain_tip(self.records.text(record, field.key))
        return self.records.text(record, field.key) if role in (Role.DisplayRole, Role.EditRole) else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation == Qt.Orientation.Vertical:
            if role == Role.DisplayRole:
                return str(section + 1) if section < len(self.rows) else "+"
            if role == Role.ToolTipRole and section >= len(self.rows):
                return f"Type or paste in this row to add a {self.records.noun}"
            return Qt.AlignmentFlag.AlignCenter if role == Role.TextAlignmentRole else None
        field = self.records.fields[section]
        if role == Role.TextAlignmentRole:
            return LEFT if field.kind in ("text", "switch") else RIGHT
        if role == Role.DisplayRole:
            return field.caption(self.records.document.plant.units) or field.label
        return field.tip if role == Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        switch = self.records.fields[index.column()].kind == "switch"
        edit = Qt.ItemFlag.ItemIsUserCheckable if switch else Qt.ItemFlag.ItemIsEditable
        return super().flags(index) if self.records.document.busy else super().flags(index) | edit

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        switch = self.records.fields[index.column()].kind == "switch"
        return self.fill([index.row()], index.column(), _CHECKS(value) == _CHECKS.Checked if switch else value)

    def fill(self, rows: Sequence[int], column: int, typed: object) -> bool:
        """Enter one value in a column of these rows, and return whether it was accepted."""
        field = self.records.fields[column]
        records = self.records
        # Skip the rows whose text is unchanged. The text may be rounded, and must not replace the exact value.
        rows = [row for row in rows if typed != self.data(self.index(row, column), Role.EditRole)]
        try:
            if rows:
                empty = isinstance(typed, str) and not typed.strip()
                records.change(rows, field.key, None if empty else field.parsed(typed, records.document.plant.units))
        except ValueError as error:
            self.refuse(error if isinstance(error, CellError) else CellError(rows[0], field.key, str(error)))
            return False
        return True

    def empty(self, cells: Mapping[int, Sequence[int]]) -> None:
        """Clear cells. `cells` maps each row to its columns."""
        keys = [field.key for field in self.records.fields]
        values = {row: {keys[c]: None for c in cells[row] if keys[c] not in self.rows[row].made_up} for row in cells}
        try:
            if effects := self.records.enter(values, "Clear"):
                self.records.document.remarked.emit(effects)
        except ValueError as error:
            self.refuse(error)

    def refuse(self, error: ValueError) -> None:
        where = f"Row {error.row + 1}, {self.label_of(error.key)}" if isinstance(error, CellError) else "Not changed"
        self.refused.emit(f"{where}: {error}")

    def column_of(self, key: str) -> int:
        return [field.key for field in self.records.fields].index(key)

    def label_of(self, key: str) -> str:
        return self.headings[self.column_of(key)]
