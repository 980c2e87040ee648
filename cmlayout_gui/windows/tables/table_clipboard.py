"""Copying a table's cells for a spreadsheet, and pasting a block from one."""

import itertools
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QLocale, QMimeData, QObject, Signal
from PySide6.QtWidgets import QApplication

from cmlayout_gui.model.edits.filling import CellError, RowValues
from cmlayout_gui.model.text.wording import count
from cmlayout_gui.storage.tables.pasting.block_text import block_as_html, block_as_text, block_from
from cmlayout_gui.storage.tables.pasting.block_values import DecimalError, PastedBlock, read_block
from cmlayout_gui.windows.tables.record_model import RecordsModel
from cmlayout_gui.windows.tables.sheet_view import SheetView
from cmlayout_gui.windows.widgets.editors import FormField

_DECIMAL_MARK = "application/x-cmlayout-decimal-mark"
"""A copied block states its decimal mark under this MIME type, so that a paste need not guess it."""
_MOST_SELECTED = 2000
"""A paste selects its rows only if there are at most this many.

For more, the plan and Properties would take longer to follow the selection than the paste itself takes.
"""


class TableClipboard(QObject):
    """Copies and pastes the cells of one table. A paste is one undo step, or is refused as a whole."""

    refused = Signal(str, object)
    """A paste was refused. The signal carries the reason, and a function for each remedy, by its button's label."""
    import_asked = Signal()

    def __init__(self, view: SheetView, model: RecordsModel) -> None:
        super().__init__(view)
        self._view = view
        self._model = model
        self._records = model.records

    def copy(self) -> None:
        """Copy the selected cells, with the headings if the whole table is selected.

        Numbers get the system's decimal mark, which the user's spreadsheet expects.
        """
        cells = self._view.selected_cells()
        model = self._model
        if not (columns := sorted(set[int]().union(*cells.values()))):
            return
        mark = "," if QLocale.system().decimalPoint() == "," else "."
        fields = [self._records.fields[column] for column in columns]
        rows = [[self._copied(model.rows[row], field, mark) for field in fields] for row in cells]
        if self._view.areas() == [(range(model.rowCount()), self._view.shown_columns())]:
            rows.insert(0, [field.caption(self._records.document.plant.units) or field.label for field in fields])
        numeric = [self._records.declared[column].numeric for column in columns]
        data = QMimeData()
        data.setText(block_as_text(rows, numeric))
        data.setHtml(block_as_html(rows, numeric))
        data.setData(_DECIMAL_MARK, mark.encode())
        QApplication.clipboard().setMimeData(data)

    def paste(self) -> None:
        data = QApplication.clipboard().mimeData()
        if data and data.text() and not self._records.document.busy:
            mark = {b".": ".", b",": ","}.get(bytes(data.data(_DECIMAL_MARK).data()), "")
            self._paste(block_from(data.text()), mark)

    def _copied(self, record: Any, field: FormField, mark: str) -> str:
        if field.kind == "switch":
            return "yes" if getattr(record, field.key) else "no"
        text = self._records.text(record, field.key)
        return text if field.kind == "text" else text.replace(".", mark)

    def _paste(self, block: list[list[str]], mark: str) -> None:
        """Paste a block at the selection's top left, or a single value into every selected cell.

        `mark` is the block's decimal mark, or "" if that is unknown.
        """
        areas = self._view.areas()
        current = self._view.currentIndex()
        top = min((rows[0] for rows, _ in areas), default=max(0, current.row()))
        left = min((column for _, columns in areas for column in columns), default=max(0, current.column()))
        sources: dict[int, int] = {}  # This maps each row of the table to the row of the block that goes there.
        try:
            if len(block) == len(block[0]) == 1 and self._view.selected_rows():
                sources = dict.fromkeys(self._view.selected_rows(), 0)
                self._fill(block, mark)
                return
            pasted = self._read(block, [column for column in self._view.shown_columns() if column >= left], mark)
            by_id = self._rows_by_id(pasted.rows, top)
            sources = by_id or self._rows_from(pasted.rows, top)
            remarks = [*pasted.remarks, "Rows were matched by their ids."] if by_id else pasted.remarks
            self._enter({row: pasted.rows[source] for row, source in sources.items()}, remarks)
        except ValueError as error:
            self._refuse(error, block, sources)
            return
        if 0 < len(sources) <= _MOST_SELECTED and not by_id:
            columns = [self._model.column_of(key) for key in pasted.rows[sources[min(sources)]]]
            self._view.select_block(range(top, max(sources) + 1), range(min(columns), max(columns) + 1))

    def _read(self, block: list[list[str]], columns: list[int], mark: str) -> PastedBlock:
        records = self._records
        under = [records.declared[column] for column in columns]
        return read_block(block, records.document.plant, records.key, records.declared, under, mark)

    def _fill(self, block: list[list[str]], mark: str) -> None:
        """Paste the block's single value into every selected cell."""
        cells = self._view.selected_cells()
        one = {column: self._read(block, [column], mark) for column in sorted(set[int]().union(*cells.values()))}
        rows = {row: {key: value for c in cells[row] for key, value in one[c].rows[0].items()} for row in cells}
        self._enter(rows, list(dict.fromkeys(remark for pasted in one.values() for remark in pasted.remarks)))

    def _rows_from(self, rows: RowValues, top: int) -> dict[int, int]:
        """Map the table's rows, from `top` on, to the block's rows in order. Empty rows beyond the end are skipped."""
        inside = max(0, len(self._model.rows) - top)
        return dict(enumerate((row for n, row in enumerate(rows) if n < inside or any(rows[row].values())), top))

    def _rows_by_id(self, rows: RowValues, top: int) -> dict[int, int]:
        """Map the table's rows to the block's by id, if the block has some of the table's ids in other positions.

        Pasting such a block in order would swap the records' names. For any other block the result is empty.
        """
        if not all("id" in values and len(values) > 1 for values in rows.values()):
            return {}
        known = {record.id: row for row, record in enumerate(self._model.rows)}
        if all(known.get(values["id"], row) == row for row, values in enumerate(rows.values(), top)):
            return {}
        sources = dict[int, int]()
        new = itertools.count(len(known))
        for source, values in rows.items():
            if any(values.values()):
                sources[known.pop(values["id"]) if values["id"] in known else next(new)] = source
        return sources

    def _enter(self, rows: RowValues, remarks: list[str]) -> None:
        """Enter the pasted values as one edit, and tell the user what it did."""
        records = self._records
        old = self._model.rows
        blank = self._records.blank()
        values = {row: _kept_exact(old[row] if row < len(old) else blank, given) for row, given in rows.items()}
        added = sum(row >= len(old) for row in rows)
        renamed = sum(row < len(old) and "id" in given and given["id"] != old[row].id for row, given in rows.items())
        effects = records.enter(values, "Paste")
        details = "".join(f", {n:,} {what}" for n, what in ((added, "new"), (renamed, "renamed")) if n)
        if len(rows) > 1 or details or remarks or effects:
            done = f"Pasted {count(len(rows), records.noun)}{details}."
            records.document.remarked.emit(" ".join([done, *remarks, effects]).strip())

    def _refuse(self, error: ValueError, block: list[list[str]], sources: dict[int, int]) -> None:
        """Say why nothing was pasted, and offer a choice of decimal mark or an import where that may help."""
        where = ""
        offers = dict[str, Callable[[], object]]()
        if isinstance(error, CellError):
            row = f"Row {sources.get(error.row, error.row) + 1:,} of the block, " if len(block) > 1 else ""
            where = f"{row}{self._model.label_of(error.key)}: "
        if isinstance(error, DecimalError):
            offers = {meaning: partial(self._paste, block, mark) for mark, meaning in error.choices.items()}
        elif len(block) > 1:
            offers = {"Import Instead…": self.import_asked.emit}
        self.refused.emit(f"Nothing was pasted. {where}{error}", offers)


def _kept_exact(record: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the pasted values so that a copied record comes back as it was.

    A number that differs only by rounding keeps its exact value, and an empty cell leaves a placeholder in place.
    """
    exact = dict(values)
    made_up = record.made_up
    for key, value in values.items():
        if value is None and key in made_up:
            del exact[key]
        elif isinstance(value, float):
            held = getattr(record, key) or 0.0
            if math.isclose(value, held, rel_tol=1e-9):
                exact[key] = held
    return exact
