"""The tables of one import, while the user adds to them and corrects them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.wording import count
from cmlayout_gui.storage.tables import remembered
from cmlayout_gui.storage.tables.reading.sheet import Worksheet, as_text, letter
from cmlayout_gui.storage.tables.recognising.overrides import CellRange, block_of, table_in
from cmlayout_gui.storage.tables.recognising.roles import role_of
from cmlayout_gui.storage.tables.recognising.table import Table

_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}) ?[:-] ?([A-Z]{1,3})(\d{1,7})?")


class Batch:
    def __init__(self) -> None:
        self.tables: list[Table] = []
        self._shapes: dict[Worksheet, str] = {}
        self._recalled: dict[Worksheet, tuple[remembered.Corrections, list[Table]]] = {}  # with what had been found

    @property
    def recalled(self) -> list[Worksheet]:
        """The sheets that are read as the user corrected them in an earlier import."""
        return [sheet for sheet in _by_sheet(self.tables) if sheet in self._recalled]

    def add(self, tables: list[Table]) -> None:
        """A file that is added again takes its own place, as it does once a fault in it has been mended."""
        again = {table.sheet.path for table in tables} - {None}
        sheets = _by_sheet(tables)
        self.tables = [table for table in self.tables if table.sheet.path not in again]
        self._shapes = {table.sheet: self._shapes[table.sheet] for table in self.tables}
        self._shapes |= {sheet: remembered.shape_of(found) for sheet, found in sheets.items()}
        alike = Counter(self._shapes.values())
        for sheet, found in sheets.items():
            corrections = remembered.recall(shape := self._shapes[sheet], sheet, only_one=alike[shape] == 1)
            if corrected := corrections and corrections.applied(found):
                assert corrections is not None
                self._recalled[sheet] = corrections, found
            self.tables += corrected or found

    def pick(self, table: Table, block: CellRange, headed: bool, another: bool = False) -> Table:
        """Give the table another range, or make another table of that range."""
        picked = table_in(table.sheet, block, "" if another else table.role, headed)
        if not picked.role:
            picked.assign(role_of([heading.term for heading in picked.headings]))
        elif not picked.fields:
            picked.fields = {column: name for column, name in table.fields.items() if column in block.columns}
        tables = self.tables if another else [picked if each is table else each for each in self.tables]
        self.tables = remembered.with_picked(tables, picked)
        return picked

    def remember(self) -> None:
        """Raises FileError."""
        for sheet, tables in _by_sheet(self.tables).items():
            if any(table.settled for table in tables):
                remembered.remember(self._shapes[sheet], tables)

    def forget(self) -> None:
        """Read the recalled sheets as if for the first time, now and from now on. Raises FileError."""
        sheets = _by_sheet(self.tables)
        remembered.forget([self._recalled[sheet][0] for sheet in self.recalled])
        sheets |= {sheet: self._recalled.pop(sheet)[1] for sheet in self.recalled}
        self.tables = [table for tables in sheets.values() for table in tables]

    def left_out(self) -> Iterator[str]:
        """What lies outside the ranges that the user picked."""
        for sheet, tables in _by_sheet(self.tables).items():
            if any(table.span for table in tables) and (cells := list(_outside(sheet, tables))):
                row, column = cells[0]
                first = f"{quote(as_text(sheet.at(row, column)))} in {letter(column)}{row + 1}"
                yield f"{sheet.title}: {count(len(cells), 'cell')} outside the range, from {first} on"


def range_text(block: CellRange) -> str:
    rows, columns = block
    return f"{letter(columns.start)}{rows.start + 1}:{letter(max(columns.stop - 1, 0))}{rows.stop}"


def parse_range(text: str, sheet: Worksheet) -> CellRange:
    """Such as B3:F20, or B3:F for all rows from there on. It is cut to the sheet. Raises ValueError."""
    if not (match := _RANGE.fullmatch(text.strip().upper().replace("$", ""))):
        raise ValueError(f"{quote(text)} is no range. Type one such as B3:F20, or B3:F for all rows from there on")
    left, right = sorted(sum((ord(c) - 64) * 26**n for n, c in enumerate(match[k][::-1])) for k in (1, 3))
    top, bottom = sorted((max(1, int(match[2])), int(match[4] or max(len(sheet.rows), int(match[2])))))
    rows = range(max(top, 1) - 1, min(bottom, len(sheet.rows)))
    columns = range(left - 1, right)
    columns = range(columns.start, min(columns.stop, max(map(len, sheet.rows))))
    if not (rows and columns):
        raise ValueError(f"{text.strip()} lies outside the sheet")
    return CellRange(rows, columns)


def _by_sheet(tables: Iterable[Table]) -> dict[Worksheet, list[Table]]:
    sheets = defaultdict(list)
    for table in tables:
        sheets[table.sheet].append(table)
    return dict(sheets)


def _outside(sheet: Worksheet, tables: list[Table]) -> Iterator[tuple[int, int]]:
    blocks = list(map(block_of, tables))
    for row, cells in enumerate(sheet.rows):
        spans = [block.columns for block in blocks if row in block.rows]
        if not any(span.start == 0 and span.stop >= len(cells) for span in spans):
            yield from ((row, c) for c, value in enumerate(cells) if value != "" and not any(c in s for s in spans))
