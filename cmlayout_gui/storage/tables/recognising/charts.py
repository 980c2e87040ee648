"""From-to charts: a row of names, the same names down a column, and trips where they cross."""

import re
from typing import NamedTuple

from cmlayout_gui.model.text.wording import folded
from cmlayout_gui.storage.tables.log import Log
from cmlayout_gui.storage.tables.reading.sheet import Worksheet, as_text
from cmlayout_gui.storage.tables.recognising.numbers import NOTHING, is_number
from cmlayout_gui.storage.tables.recognising.records import is_total
from cmlayout_gui.storage.tables.recognising.table import Table

_LABEL_COLUMNS = 12
_NO_TRIPS = NOTHING | {"x", "X", "×", ".", "/", "\\"}


class Crossing(NamedTuple):
    source: tuple[int, int]  # the row and column of the name
    target: tuple[int, int]
    place: tuple[int, int]  # of its trips


def find_chart(sheet: Worksheet, row: int) -> Table | None:
    """The chart whose names run along this row, if there is one."""
    table = Table(sheet, row, row + 1, len(sheet.rows), [as_text(cell) for cell in sheet.rows[row]], "chart")
    return table if _name_column(table, surely=True) is not None else None


def _name_column(table: Table, surely: bool) -> int | None:
    best, most = None, 1 if surely else -1
    for column in range(min(_LABEL_COLUMNS, len(table.titles) - 1)):
        across = [folded(title).lstrip("0") for title in table.titles[column + 1 :] if title and not is_total(title)]
        rows = range(table.start, min(table.end, table.start + 2 * len(across) + 5))
        down = [folded(as_text(v)).lstrip("0") for row in rows if (v := table.sheet.at(row, column)) != ""]
        shared = len(set(across) & set(down))
        numbered = all(map(str.isdigit, across))
        enough = len(set(across)) == len(across) == shared if numbered else 2 * shared >= min(len(across), len(down))
        if shared > most and down and (enough or not surely):
            best, most = column, shared
    return best


def crossings(table: Table, log: Log) -> list[Crossing]:
    sheet, names = table.sheet, _name_column(table, surely=False) or 0
    rows = _named_rows(table, names, log)
    columns, down = [], {folded(as_text(sheet.at(row, names))) for row in rows} - {""}
    for column, title in enumerate(table.titles[names + 1 :], names + 1):
        if _is_a_sum(title):
            log.skipped.append(f"{sheet.place(table.header, column)}, totals")
            continue
        # Beyond the totals, only a name of the chart is still part of it.
        if any(map(_is_a_sum, table.titles[names + 2 : column])) and folded(title) not in down:
            continue
        if any(is_number(sheet.at(row, column)) for row in rows) or folded(title) in down:
            columns.append(column)
        elif title:
            log.skipped.append(f"{sheet.place(table.header, column)}, a column without trips: {table.title(column)}")
    labels = {column: folded(table.titles[column]) for column in columns}
    places = [
        (row, column)
        for row, own in ((row, folded(as_text(sheet.at(row, names)))) for row in rows)
        for column in columns
        if sheet.at(row, column) not in _NO_TRIPS
        and not (own == labels[column] and not is_number(sheet.at(row, column)))
    ]
    corner = as_text(sheet.at(table.header, names))
    if re.match(r"to\s*\\\s*from|to\s*[↓v]\W*from", corner, re.IGNORECASE):
        log.assumed.append(f"{sheet.place(table.header, names)}: trips go from the column's machine to the row's")
        return [Crossing((table.header, column), (row, names), (row, column)) for row, column in places]
    return [Crossing((row, names), (table.header, column), (row, column)) for row, column in places]


def _is_a_sum(name: str) -> bool:
    return is_total(name) or bool(re.match(r"(sub)?(total|sum)\b", name, re.IGNORECASE))


def _named_rows(table: Table, names: int, log: Log) -> list[int]:
    """After totals, or after a gap and a row of words, only the chart's own names carry it on."""
    sheet, rows, known = table.sheet, list[int](), set(map(folded, table.titles)) - {""}
    gap = ended = False
    for row in range(table.start, table.end):
        name, cells = as_text(sheet.at(row, names)), sheet.rows[row]
        if not any(cells):
            gap = bool(rows)
            continue
        numbers = any(map(is_number, cells[names + 1 : len(table.titles)]))
        ended = ended or (bool(rows) and _is_a_sum(name)) or (gap and not numbers)
        if not _is_a_sum(name) and (folded(name) in known or (numbers and not ended)):
            rows.append(row)
            gap = ended = False
        else:
            log.skipped.append(f"{sheet.place(row)}, {'totals' if _is_a_sum(name) else 'no row of the chart'}")
    return rows
