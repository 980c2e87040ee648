"""Refuse an error, or a formula that was never calculated, wherever a table's value is needed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from cmlayout_gui.model.text.wording import listing
from cmlayout_gui.storage.tables.log import Log
from cmlayout_gui.storage.tables.reading.broken import BROKEN, UNCALCULATED, cause_and_cure
from cmlayout_gui.storage.tables.reading.sheet import as_text, letter
from cmlayout_gui.storage.tables.recognising.numbers import is_number
from cmlayout_gui.storage.tables.recognising.records import is_total, record_rows
from cmlayout_gui.storage.tables.recognising.table import Table


def broken_cells(tables: Iterable[Table]) -> Iterator[str]:
    """A fault for a table's errors, and one for its formulas."""
    for table in (table for table in tables if table.role not in ("", "skip")):
        found = defaultdict(list)
        sheet = table.sheet
        for row, column in _needed(table):
            found[sheet.at(row, column) == UNCALCULATED].append((row, column))
        for first, *others in found.values():
            also = f". Likewise {listing([f'{letter(c)}{r + 1}' for r, c in others])}" if others else ""
            yield f"{sheet.place(*first)}: {cause_and_cure(sheet.at(*first), bool(others))}{also}"


def _needed(table: Table) -> list[tuple[int, int]]:
    cells = table.sheet.rows
    rows = [row for row in range(table.start, table.end) if not BROKEN.isdisjoint(cells[row])]
    places = [(row, column) for row in rows for column, value in enumerate(cells[row]) if value in BROKEN]
    places = [(row, column) for row, column in places if not table.span or column in table.span]
    if not table.fields:
        return [place for place in places if _is_in_grid(table, *place)]
    steps = [column for column, name in table.fields.items() if name in ("route", "step")]
    # Steps may run on beyond the last heading.
    last_step = max(steps) if steps and not any(table.titles[max(steps) + 1 :]) else None
    places = [(r, c) for r, c in places if c in table.fields or (last_step is not None and c > last_step)]
    records = set(record_rows(table, lambda text: True, Log())) if places else set()
    return [(row, column) for row, column in places if row in records]


def _is_in_grid(table: Table, row: int, column: int) -> bool:
    """Totals are not, nor what stands beside the grid under no name, or in a column of remarks."""
    sheet = table.sheet
    title = table.titles[column] if column < len(table.titles) else ""
    first = next(c for c, value in enumerate(sheet.rows[row]) if value != "")
    if is_total(title) or is_total(sheet.at(row, first)):
        return False
    if column == first:
        return sum(value != "" for value in sheet.rows[row]) > 1
    words = [text for text in table.sample(column) if text not in BROKEN and len(text) > 2 and not is_number(text)]
    return table.header < 0 or (bool(title) and title != as_text(sheet.at(row, first)) and len(words) < 2)
