"""CSV, TSV and pasted text as a sheet."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.storage.tables.reading.sheet import MOST_CELLS, Value, Worksheet, cleaned

_DELIMITERS = "\t;|,"  # the least likely to be in a value first
_SAMPLE_ROWS = 200


def sheet_from_text(name: str, text: str, term: Callable[[str], str], progress: Progress = unwatched) -> Worksheet:
    """`term` says what a heading means, which helps to find the delimiter. Raises ValueError with place and cause."""
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08]", text[:4000]):
        raise ValueError("it is neither text nor a workbook")
    if text.lstrip().startswith(("<", "{")):
        raise ValueError("it is a web page, XML or JSON, and not a table. Open it in Excel, and save it as XLSX or CSV")
    declared = re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _fit(text[:100_000], each, term))
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > MOST_CELLS:
        raise ValueError(f"it has more than {MOST_CELLS:,} cells, which is the limit")
    stream = io.StringIO(text[declared.end() :] if declared else text, newline=None)
    rows: list[list[Value]] = []
    seen: dict[str, str] = {}  # a long table repeats few values, which then share their memory
    try:
        for row in csv.reader(stream, delimiter=delimiter, skipinitialspace=True):
            width = len(row) if rows and len(row) == len(rows[-1]) else None
            rows.append([seen.get(cell) or seen.setdefault(cell, _value(cell, delimiter, width)) for cell in row])
            if len(rows) % 20_000 == 0:
                progress(f"Reading {name}", stream.tell() / len(text))
    except csv.Error:
        raise ValueError(f"row {len(rows) + 1} has a quotation mark that is never closed") from None
    return Worksheet(name, "", rows, delimiter)


def _value(cell: str, delimiter: str, width: int | None) -> str:
    """In a row of the table's `width`, the lines of a cell are swallowed rows only if they have that width too."""
    if "\n" in cell:
        counts = [line.count(delimiter) for line in cell.rstrip("\n").split("\n")[1:-1]]
        if counts and all(count >= 2 and width in (None, count + 1) for count in counts):
            raise csv.Error
    if cell.endswith("\n") and delimiter in cell:
        raise csv.Error
    # Exports write ="0710" to make Excel keep the zero.
    return cleaned(cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell)


def _fit(sample: str, delimiter: str, term: Callable[[str], str]) -> tuple[int, int]:
    """The most headings that it brings out in a row, and the number of rows that it splits."""
    reader = csv.reader(io.StringIO(sample, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows = [row for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1]
    headings = max((len({term(cleaned(cell)) for cell in row} - {"", "step"}) for row in rows[:40]), default=0)
    return headings if headings > 1 else 0, len(rows)
