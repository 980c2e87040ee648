"""The table of parts and their routes."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from cmlayout_gui.document.document import Document
from cmlayout_gui.model import editing
from cmlayout_gui.model.plant import Part
from cmlayout_gui.model.routes import parse_route, route_text
from cmlayout_gui.model.wording import count, number, parse_number
from cmlayout_gui.windows.placeholder import Placeholder
from cmlayout_gui.windows.style import plain_label
from cmlayout_gui.windows.tables import LEFT, RIGHT, Index, Role, RowsModel, table_view

_COLUMNS = {
    "id": ("Part", "The part's name"),
    "demand": ("Demand", "Pieces in the period that the cost is for"),
    "batch": ("Batch", "Pieces moved in one trip. Empty means one."),
    "intra_cost": ("Rate in cell", "The cost of one trip over one unit of distance, within a cell"),
    "inter_cost": ("Rate between", "The cost of one trip over one unit of distance, between cells"),
    "route": ("Route", "Machine ids or types in order, such as Saw > Lathe > Wash"),
}
_FIELDS = list(_COLUMNS)


class _Parts(RowsModel[Part]):
    refused = Signal(int, int, str, str)  # row, column, what was typed, and why

    def __init__(self, parent: QObject, document: Document) -> None:
        super().__init__(parent, [heading for heading, _ in _COLUMNS.values()])
        self._document = document

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        field = _FIELDS[index.column()]
        if role in (Role.DisplayRole, Role.EditRole):
            value = getattr(self.rows[index.row()], field)
            if field in ("id", "route"):
                return route_text(value) if field == "route" else value
            return "" if value is None else number(value)
        return (
            self.headerData(index.column(), Qt.Orientation.Horizontal, role) if role == Role.TextAlignmentRole else None
        )

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation == Qt.Orientation.Horizontal and role == Role.ToolTipRole:
            return _COLUMNS[_FIELDS[section]][1]
        if orientation == Qt.Orientation.Horizontal and role == Role.TextAlignmentRole:
            return LEFT if _FIELDS[section] in ("id", "route") else RIGHT
        return super().headerData(section, orientation, role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) if self._document.busy else super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        part, field, text = self.rows[index.row()], _FIELDS[index.column()], str(value)
        if text == self.data(index):
            return True
        try:
            plant = editing.set_part_field(self._document.plant, part.id, field, self._parsed(field, text))
        except ValueError as error:
            self.refused.emit(index.row(), index.column(), text, f"{part.id}: {error}")
            return False
        self._document.edit(f"Change {part.id}", plant)
        return True

    def _parsed(self, field: str, text: str) -> object:
        if field == "route":
            return parse_route(text, self._document.plant.stations())
        if field == "id":
            return text.strip()
        return None if field == "batch" and not text.strip() else parse_number(text)


class PartsPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._model = _Parts(self, document)
        self.view = table_view(self._model, "Parts", headed=True)
        self.view.horizontalHeader().setStretchLastSection(True)
        for column, field in enumerate(_FIELDS[:-1]):
            sample = "M" * 9 if field == "id" else max(_COLUMNS[field][0], "000000", key=len)
            self.view.setColumnWidth(column, self.fontMetrics().horizontalAdvance(sample) + 22)
        self.view.installEventFilter(self)
        self._placeholder = Placeholder(self.view, "")
        self.add_button, self.remove_button = QPushButton("Add part"), QPushButton("Remove")
        self.remove_button.setEnabled(False)
        self.fault = plain_label(style="fault", wrap=True)
        self.fault.setContentsMargins(6, 2, 6, 2)
        self.fault.hide()

        table, buttons, layout = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        table.addWidget(self.view)
        table.addWidget(self.fault)
        buttons.setContentsMargins(0, 6, 6, 6)
        buttons.addWidget(self.add_button)
        buttons.addWidget(self.remove_button)
        buttons.addStretch()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(table, 1)
        layout.addLayout(buttons)

        self.add_button.clicked.connect(self._add)
        self.remove_button.clicked.connect(self._remove)
        self._model.refused.connect(self._edit_again, Qt.ConnectionType.QueuedConnection)
        self.view.selectionModel().selectionChanged.connect(self._tell_selection)
        document.edited.connect(self._refresh)
        document.selection_changed.connect(self._follow_selection)
        document.busy_changed.connect(self._follow_selection)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Here Delete removes parts, and letters start an edit. Neither must reach the window's shortcuts."""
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

    def _refresh(self) -> None:
        plant = self._document.plant
        self.fault.hide()
        given = f"The traffic comes from {count(len(plant.flows), 'flow')} in the file. " * bool(plant.flows)
        self._placeholder.setText(f"{given or 'No parts yet. '}Add a part, then type its route, such as M1 > M2 > M3.")
        if (parts := list(plant.parts.values())) != self._model.rows:
            self._model.set_rows(parts)

    def _add(self) -> None:
        self._document.edit("Add part", editing.add_part(self._document.plant))
        index = self._model.index(len(self._model.rows) - 1, _FIELDS.index("route"))
        self.view.setCurrentIndex(index)
        self.view.edit(index)

    def _remove(self) -> None:
        document = self._document
        parts = document.selected_parts
        document.edit(f"Remove {count(len(parts), 'part')}", editing.delete_parts(document.plant, parts))

    def _edit_again(self, row: int, column: int, typed: str, reason: str) -> None:
        """What was typed comes back for correction, unless the user has gone elsewhere."""
        self.fault.setText(reason)
        self.fault.show()
        index = self._model.index(row, column)
        if self.view.hasFocus() and index == self.view.currentIndex():
            self.view.edit(index)
            if isinstance(editor := self.view.indexWidget(index), QLineEdit):
                editor.setText(typed)

    def _tell_selection(self) -> None:
        if parts := [self._model.rows[index.row()].id for index in self.view.selectionModel().selectedRows()]:
            self._document.select((), parts)
        elif self._document.selected_parts:
            self._document.select(())

    def _follow_selection(self) -> None:
        document = self._document
        self.add_button.setEnabled(not document.busy)
        self.remove_button.setEnabled(bool(document.selected_parts) and not document.busy)
        if not document.selected_parts:
            self.view.clearSelection()
