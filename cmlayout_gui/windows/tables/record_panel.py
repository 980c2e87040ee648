"""An editable table of parts, machines, cells or flows."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton, QWidget

from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.project.files import FileActions
from cmlayout_gui.windows.tables.record_kinds import CellTable, FlowTable, MachineTable, PartTable, RecordTable
from cmlayout_gui.windows.tables.record_model import RecordsModel
from cmlayout_gui.windows.tables.route_tool import RouteTool
from cmlayout_gui.windows.tables.sheet_view import SheetView
from cmlayout_gui.windows.tables.table_clipboard import TableClipboard
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel
from cmlayout_gui.windows.widgets.style import plain_label


class RecordPanel(QWidget):
    """A table of records with its Add and Remove buttons, and a line that says why an edit was refused."""

    def __init__(self, records: RecordTable) -> None:
        super().__init__()
        self._records = records
        self._telling = False
        self._model = RecordsModel(self, records)
        self.view = SheetView(self._model)
        self.clipboard = TableClipboard(self.view, self._model)
        self.view.horizontalHeader().setStretchLastSection(records.fields[-1].kind == "text")
        for section, field in enumerate(records.fields):
            samples = field.caption("mm") or field.label, "MMMMMMM" if field.kind == "text" else "000000"
            self.view.setColumnWidth(section, max(map(self.fontMetrics().horizontalAdvance, samples)) + 14)
        if records.fields[-1].key == "route":
            self.view.setColumnWidth(len(records.fields) - 1, 20 * self.fontMetrics().horizontalAdvance("M"))
        EmptyViewLabel(self.view, records.when_empty)
        self.add_button = QPushButton("Add")
        self.remove_button = QPushButton("Remove")
        self.add_button.setAccessibleName(f"Add a {records.noun}")
        self.fault = plain_label(style="fault", wrap=True)
        self.offers = list[QPushButton]()
        self.fault.setContentsMargins(6, 2, 6, 2)
        self._fault_row = row((self.fault, 1), margins=FLUSH)
        self._buttons = column(self.add_button, self.remove_button, None, margins=(0, 6, 6, 6))
        row((column((self.view, 1), self._fault_row), 1), self._buttons, on=self, margins=FLUSH)
        self.add_button.clicked.connect(self._add)
        self.remove_button.clicked.connect(self._remove)
        self._model.refused.connect(self._complain)
        self.clipboard.refused.connect(self._complain)
        self.view.copy_asked.connect(self.clipboard.copy)
        self.view.cut_asked.connect(self._cut)
        self.view.paste_asked.connect(self.clipboard.paste)
        self.view.delete_asked.connect(self._delete)
        self.view.selectionModel().selectionChanged.connect(self._tell_selection)
        records.document.edited.connect(self._refresh)
        records.document.selection_changed.connect(self._follow_selection)
        records.document.busy_changed.connect(self._enable)

    def _refresh(self) -> None:
        self._complain("")
        rows = self._records.rows(self._records.document.plant)
        if rows != self._model.rows:
            with self._quietly():
                if len(rows) < len(self._model.rows):
                    self.view.clearSelection()
                self._model.set_rows(rows)
        for section, field in enumerate(self._records.fields):
            self.view.setColumnHidden(section, not self._records.needs(field.key))
        self.view.horizontalHeader().viewport().update()
        self.view.viewport().update()
        self._enable()

    def go_to(self, row: int, key: str) -> None:
        self.view.go_to(self._model.index(row, self._model.column_of(key)))
        self.view.setFocus()

    def _add(self) -> None:
        try:
            self._records.add()
        except ValueError as error:
            self._complain(f"Not added: {error}")
            return
        self.go_to(len(self._model.rows) - 1, self._records.first_to_edit)
        self.view.edit(self.view.currentIndex())

    def _remove(self) -> None:
        if rows := self.view.selected_rows():
            self._records.remove(rows)

    def _delete(self) -> None:
        """Empty the selected cells, or remove their rows if the first column is selected, as that cannot be empty."""
        cells = self.view.selected_cells()
        if cells and not self._records.document.busy:
            if all(0 in columns for columns in cells.values()):
                self._remove()
            else:
                self._model.empty(cells)

    def _cut(self) -> None:
        """Copy and empty the selected cells, or only copy them if they include the first column.

        Rows are never cut, as a paste would not bring back their places on the plan and in the routes.
        """
        self.clipboard.copy()
        if any(0 in columns for columns in self.view.selected_cells().values()):
            self._complain("Copied, but not cut. To remove these rows, press Del.")
        else:
            self._delete()

    def _complain(self, reason: str, offers: Mapping[str, Callable[[], object]] | None = None) -> None:
        """Show why something was refused, with a button for each offer. An empty reason clears the message."""
        self.fault.setText(one_line(reason))
        self.fault.setVisible(bool(reason))
        for button in self.offers:
            if button.hasFocus():
                self.view.setFocus()
            button.hide()
            button.deleteLater()
        self.offers = []
        for label, do in (offers or {}).items():
            button = QPushButton(label, autoDefault=True)
            self.offers.append(button)
            button.clicked.connect(lambda _=False, do=do: do())
            self._fault_row.addWidget(button)
            button.show()
        if len(self.offers) > 1:  # Several offers are the answers to a question, so they get the focus.
            self.offers[0].setFocus()
        if reason:  # Scroll to the current cell once the message has taken its room from the table.
            QTimer.singleShot(0, self, self._show_current)

    def _show_current(self) -> None:
        self.view.scrollTo(self.view.currentIndex())

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Keep a change of selection from being passed on. The table and the plan follow each other, and would loop."""
        was = self._telling
        self._telling = True
        try:
            yield
        finally:
            self._telling = was

    def _tell_selection(self) -> None:
        if not self._telling:
            with self._quietly():
                self._records.select([self._model.rows[row] for row in self.view.selected_rows()])
        self._enable()

    def _follow_selection(self) -> None:
        if not (self._telling or self._records.entering):
            with self._quietly():
                self.view.clearSelection()

    def _enable(self) -> None:
        idle = not self._records.document.busy
        self.add_button.setEnabled(idle)
        self.remove_button.setEnabled(idle and bool(self.view.selected_rows()))


class PartsPanel(RecordPanel):
    """The table of parts, with a button for clicking a part's route on the plan."""

    def __init__(self, context: Context) -> None:
        super().__init__(PartTable(context.document))
        self._context = context
        self.route_button = QPushButton("Click Route")
        self.route_button.setToolTip("Click machines in turn on the plan, for the selected part or else a new one")
        self.route_button.clicked.connect(self._click_route)
        self._buttons.insertWidget(2, self.route_button)

    def show_part(self, name: str) -> None:
        """Go to a part's row: to its demand if that is a placeholder, as in a new part, and otherwise to its route."""
        parts = self._context.document.plant.parts
        self._context.panels.reveal(self)
        self.go_to(list(parts).index(name), "demand" if parts[name].made_up else "route")

    def _click_route(self) -> None:
        rows = self.view.selected_rows()
        if len(rows) > 1:
            self._complain("Select one part to click its route, or none to add a part.")
        else:
            self.pick_route(self._model.rows[rows[0]].id if rows else "")

    def pick_route(self, part: str) -> None:
        """Start the tool for clicking this part's route, or a new part's if `part` is empty."""
        if not any(machine.placed for machine in self._context.document.plant.machines.values()):
            self._context.say("No machine is on the floor yet. Add some with M, or place them with F5.")
        elif self._context.idle():
            self._context.document.select((), [part] if part else [])
            self._context.pick_tool(RouteTool(self._context, part, self.show_part))


def register(context: Context) -> None:
    parts = PartsPanel(context)
    document = context.document
    kinds = {"Machines": MachineTable, "Cells": CellTable, "Flows": FlowTable}
    others = {title: RecordPanel(kind(document)) for title, kind in kinds.items()}
    for title, panel in {"Parts": parts, **others}.items():
        context.panels.add("below", title, panel)
        panel.view.escaped.connect(context.focus_plan)
        panel.clipboard.import_asked.connect(partial(context.find(FileActions).import_tables, pasted=True))
    add = partial(context.actions.add, when=context.idle, tip=RouteTool.hint)
    add("add/items", "part", "Part, by Clicking Its Ro&ute", partial(parts.pick_route, ""), "P")
