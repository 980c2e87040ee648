"""A table's range, the table in a range that the user points at, and how to know it in the next export."""

import hashlib
import re
from typing import NamedTuple

from cmlayout_gui.model.text.wording import folded
from cmlayout_gui.storage.tables.reading.sheet import Worksheet, as_text
from cmlayout_gui.storage.tables.recognising.numbers import is_number
from cmlayout_gui.storage.tables.recognising.table import Table


class CellRange(NamedTuple):
    rows: range
    columns: range


def block_of(table: Table) -> CellRange:
    """With its headings."""
    top = table.header if table.header >= 0 else table.start
    return CellRange(range(top, table.end), table.span or range(len(table.titles)))


def table_in(sheet: Worksheet, block: CellRange, role: str, headed: bool = True) -> Table:
    """The table that the user points at, with the likeliest columns. `headed` says that its first row is headings."""
    top = block.rows.start
    columns = block.columns
    titles = [as_text(sheet.at(top, c)) if headed and c in columns else "" for c in range(columns.stop)]
    end = min(block.rows.stop, len(sheet.rows))
    table = Table(sheet, top if headed else -1, top + 1 if headed else top, end, titles, span=columns, settled=True)
    table.guess_role(role)
    return table


def signature(table: Table) -> str:
    """The same for a later export of the same shape. Take it of the table as it was found, before any override."""
    if any(table.titles):
        shape = [re.sub(r"\d+", "0", folded(title)) for title in table.titles]
    else:
        shape = [str(any(map(is_number, table.sample(column)))) for column in range(len(table.titles))]
    return hashlib.sha256("\t".join([str(table.header), *shape]).encode()).hexdigest()[:16]
