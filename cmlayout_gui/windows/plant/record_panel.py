"""An editable table of parts, machines, cells or flows."""

import html
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.wording import count, one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.handling.load_form import with_loads_set
from cmlayout_gui.windows.plant.record_kinds import Cells, Flows, Loads, Machines, Parts, Records
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.placeholder import Placeholder
from cmlayout_gui.windows.widgets.style import plain_label
from cmlayout_gui.windows.widgets.tables import LEFT, RIGHT, Index, Role, RowsModel, table_view

_CHECKS = Qt.CheckState
_FOR_THE_EYE = (Role.DisplayRole, Role.ToolTipRole, Role.ForegroundRole)


class _RecordsModel(RowsModel[Any]):
    refused = Signal(int, int, str, str)  # row, column, what was typed, and why

    def __init__(self, parent: QObject, records: Records) -> None:
        super().__init__(parent, [field.label for field in records.fields])
        self._records = records

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        field, record = self._records.fields[index.column()], self.rows[index.row()]
        if field.kind == "switch":
            state = _CHECKS.Checked if getattr(record, field.key) else _CHECKS.Unchecked
            return state if role == Role.CheckStateRole else None
        if role in _FOR_THE_EYE and (implied := self._records.implied(record, field.key)):
            looks = implied[0], f"<p>{html.escape(implied[1])}</p>", colours.faint_ink
            return looks[_FOR_THE_EYE.index(Role(role))]
        if role in (Role.DisplayRole, Role.EditRole):
            return self._records.text(record, field.key)
        return (
            self.headerData(index.column(), Qt.Orientation.Horizontal, role) if role == Role.TextAlignmentRole else None
        )

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        field = self._records.fields[section]
        if role == Role.TextAlignmentRole:
            return LEFT if field.kind in ("text", "switch") else RIGHT
        if role == Role.DisplayRole:
            return field.caption(self._records.document.plant.units) or field.label
        return field.tip if role == Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        switch = self._records.fields[index.column()].kind == "switch"
        edit = Qt.ItemFlag.ItemIsUserCheckable if switch else Qt.ItemFlag.ItemIsEditable
        return super().flags(index) if self._records.document.busy else super().flags(index) | edit

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        field, records = self._records.fields[index.column()], self._records
        if field.kind == "switch":
            value = _CHECKS(value) == _CHECKS.Checked
        elif value == self.data(index, Role.EditRole):
            return True
        try:
            records.change(index.row(), field.key, field.parsed(value, records.document.plant.units))
        except ValueError as error:
            self.refused.emit(
                index.row(), index.column(), str(value), f"{self.data(self.index(index.row(), 0))}: {error}"
            )
            return False
        return True


class RecordPanel(QWidget):
    def __init__(self, records: Records) -> None:
        super().__init__()
        self._records, self._telling = records, False
        self._model = _RecordsModel(self, records)
        self.view = table_view(self._model, f"{records.noun.capitalize()}s", headed=True)
        self.view.horizontalHeader().setStretchLastSection(records.fields[-1].kind == "text")
        for section, field in enumerate(records.fields):
            samples = field.caption("mm") or field.label, "MMMMMMM" if field.kind == "text" else "000000"
            self.view.setColumnWidth(section, max(map(self.fontMetrics().horizontalAdvance, samples)) + 14)
        self.view.installEventFilter(self)
        Placeholder(self.view, records.when_empty)
        self.add_button, self.remove_button = QPushButton("Add"), QPushButton("Remove")
        self.add_button.setAccessibleName(f"Add a {records.noun}")
        self.fault = plain_label(style="fault", wrap=True)
        self.fault.setContentsMargins(6, 2, 6, 2)
        self.set_button = QPushButton()
        self.set_button.setMinimumWidth(self.fontMetrics().horizontalAdvance("Set for Selected…") + 16)
        self.set_button.setToolTip("One batch, rate or vehicle for the selected rows, or else for all")
        buttons = column(self.add_button, self.remove_button, self.set_button, None, margins=(0, 6, 6, 6))
        row((column(self.view, self.fault), 1), buttons, on=self, margins=FLUSH)
        self.set_button.setVisible(isinstance(records, Loads))
        self.set_button.clicked.connect(self._set_for_many)
        self.add_button.clicked.connect(self._add)
        self.remove_button.clicked.connect(self._remove)
        self._model.refused.connect(self._edit_again, Qt.ConnectionType.QueuedConnection)
        self.view.selectionModel().selectionChanged.connect(self._tell_selection)
        records.document.edited.connect(self._refresh)
        records.document.selection_changed.connect(self._follow_selection)
        records.document.busy_changed.connect(self._enable)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Here Delete removes rows, and letters start an edit. Neither must reach the window's shortcuts."""
        if isinstance(event, QKeyEvent) and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            deletes = event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
            if event.type() == QEvent.Type.ShortcutOverride and (
                deletes or (event.text().isprintable() and event.text())
            ):
                event.accept()
            elif event.type() == QEvent.Type.KeyPress and deletes:
                self._remove()
                return True
        return False

    def _selected(self) -> list[int]:
        """From the ranges, as `selectedRows` would ask the model about every cell."""
        spans = self.view.selectionModel().selection()
        return sorted({row for k in range(spans.count()) for row in range(spans.at(k).top(), spans.at(k).bottom() + 1)})

    def _refresh(self) -> None:
        self.fault.hide()
        if (rows := self._records.rows(self._records.document.plant)) != self._model.rows:
            self._model.set_rows(rows)
        for section, field in enumerate(self._records.fields):
            self.view.setColumnHidden(section, not self._records.needs(field.key))
        self.view.horizontalHeader().viewport().update()
        self.view.viewport().update()
        self._enable()

    def _add(self) -> None:
        try:
            self._records.add()
        except ValueError as error:
            self._complain(f"Not added: {error}")
            return
        column = [field.key for field in self._records.fields].index(self._records.first_to_edit)
        self.view.setCurrentIndex(index := self._model.index(len(self._model.rows) - 1, column))
        self.view.edit(index)

    def _remove(self) -> None:
        if rows := self._selected():
            self._records.remove(rows)

    def _set_for_many(self) -> None:
        document, noun, rows = (
            self._records.document,
            self._records.noun,
            self._selected() or range(len(self._model.rows)),
        )
        if plant := with_loads_set(self, document.plant, noun, rows):
            document.edit(f"Change {count(len(rows), noun)}", plant)

    def _complain(self, reason: str) -> None:
        self.fault.setText(one_line(reason))
        self.fault.show()

    def _edit_again(self, row: int, column: int, typed: str, reason: str) -> None:
        """What was typed comes back for correction, unless the user has gone elsewhere."""
        self._complain(reason)
        index = self._model.index(row, column)
        if self.view.hasFocus() and index == self.view.currentIndex():
            self.view.edit(index)
            if isinstance(editor := self.view.indexWidget(index), QLineEdit):
                editor.setText(typed)

    def _tell_selection(self) -> None:
        if not self._telling:
            self._telling = True
            self._records.select([self._model.rows[row] for row in self._selected()])
            self._telling = False
        self._enable()

    def _follow_selection(self) -> None:
        if not self._telling:
            self._telling = True
            self.view.clearSelection()
            self._telling = False

    def _enable(self) -> None:
        idle = not self._records.document.busy
        self.add_button.setEnabled(idle)
        chosen = self.view.selectionModel().hasSelection()
        self.remove_button.setEnabled(idle and chosen)
        self.set_button.setEnabled(idle and bool(self._model.rows))
        self.set_button.setText("Set for Selected…" if chosen else "Set for All…")


def register(context: Context) -> None:
    for title, records in (("Parts", Parts), ("Machines", Machines), ("Cells", Cells), ("Flows", Flows)):
        context.panels.add("below", title, RecordPanel(records(context.document)))
