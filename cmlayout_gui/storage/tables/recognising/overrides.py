"""What the user says of a table: its range, role and columns, and how that is found again in the next export."""

import hashlib
import re
from typing import NamedTuple, TypedDict

from cmlayout_gui.model.text.wording import folded
from cmlayout_gui.storage.tables.reading.sheet import Worksheet, as_text
from cmlayout_gui.storage.tables.recognising.numbers import is_number
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table


class CellRange(NamedTuple):
    rows: range
    columns: range


class Override(TypedDict):
    """Plain values, to be stored as JSON."""

    top: int
    bottom: int | None  # None where it runs to the end of the sheet, which may be longer next time
    left: int
    right: int
    headed: bool
    role: str
    fields: dict[str, str]  # by column


def block_of(table: Table) -> CellRange:
    """With its headings."""
    top = table.header if table.header >= 0 else table.start
    return CellRange(range(top, table.end), table.span or range(len(table.titles)))


def table_in(sheet: Worksheet, block: CellRange, role: str, headed: bool = True) -> Table:
    """The table that the user points at, with the likeliest columns. `headed` says that its first row is headings."""
    top, columns = block.rows.start, block.columns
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


def override_of(table: Table) -> Override:
    rows, columns = block_of(table)
    more = any(any(cells[columns.start : columns.stop]) for cells in table.sheet.rows[rows.stop :])
    return Override(
        top=rows.start,
        bottom=rows.stop if more else None,
        left=columns.start,
        right=columns.stop,
        headed=table.header >= 0,
        role=table.role,
        fields={str(column): name for column, name in table.fields.items()},
    )


def overridden(sheet: Worksheet, override: Override) -> Table | None:
    """None if it does not fit the sheet."""
    rows = range(override["top"], override["bottom"] or len(sheet.rows))
    role, fields = ROLES.get(override["role"]), {int(column): name for column, name in override["fields"].items()}
    if rows.start >= len(sheet.rows) or role is None or not set(fields.values()) <= set(role.fields):
        return None
    block = CellRange(rows, range(override["left"], override["right"]))
    table = table_in(sheet, block, override["role"], override["headed"])
    table.fields, table.rivals = fields, {}
    return table
