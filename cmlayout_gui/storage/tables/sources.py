"""Open files as tables, and apply what the user says of them."""

import re
from collections.abc import Sequence
from pathlib import Path

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress, unwatched, within
from cmlayout_gui.model.text.faults import quote, suggestion
from cmlayout_gui.model.text.wording import folded
from cmlayout_gui.storage.files import FileError, read_file
from cmlayout_gui.storage.tables.reading.any_file import sheets_in
from cmlayout_gui.storage.tables.reading.sheet import Worksheet, letter
from cmlayout_gui.storage.tables.reading.text_file import sheet_from_text
from cmlayout_gui.storage.tables.recognising.finding import find_tables
from cmlayout_gui.storage.tables.recognising.headings import term_of
from cmlayout_gui.storage.tables.recognising.overrides import block_of
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.storage.tables.recognising.values.inferring import recognise as recognise

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".htm", ".html", ".mht", ".mhtml", ".xml")


def open_tables(
    paths: Sequence[Path], encoding: str | None = None, progress: Progress = unwatched, into: Plant | None = None
) -> tuple[list[Table], list[str]]:
    """The tables, and a fault for each file that cannot be read."""
    tables = []
    faults = []
    paths = list({path.resolve(): path for path in paths}.values())
    for number, path in enumerate(paths):
        name = path.name if sum(other.name == path.name for other in paths) == 1 else str(path)
        try:
            sheets = sheets_in(
                name,
                read_file(path),
                encoding,
                term_of,
                within(progress, number / len(paths), (number + 1) / len(paths)),
            )
        except FileError as error:
            faults.append(str(error))
        except ValueError as error:
            faults.append(f"{name}: {error}")
        else:
            found = [table for sheet in sheets for table in find_tables(sheet)]
            for table in found:
                table.sheet.path = path.resolve()
            faults += [] if found else [f"{name}: it is empty"]
            tables += found
    recognise(tables, into)
    return tables, faults


def pasted_tables(name: str, text: str) -> list[Table]:
    """Raises ValueError."""
    recognise(tables := find_tables(sheet_from_text(name, text, term_of)))
    return tables


def apply_role(tables: list[Table], hint: str) -> None:
    """`hint` is SOURCE=ROLE, where a source such as Study!A10 is the table with that cell. Raises ValueError."""
    source, _, role = hint.rpartition("=")
    if not role or role not in ROLES:
        raise ValueError(f"the role must be one of {', '.join(filter(None, ROLES))}")
    if not (chosen := _from(tables, source)):
        raise ValueError(f"there is no file or sheet {quote(source)}")
    for table in chosen:
        table.assign(role)


def apply_column(tables: list[Table], hint: str) -> None:
    """`hint` is [SOURCE:]HEADING=FIELD, where a column's letter will do for its heading. Raises ValueError."""
    where, _, name = hint.rpartition("=")
    source, _, title = where.rpartition(":")
    chosen = _from(tables, source) if source else []
    chosen, title = (chosen, title) if chosen else (tables, where)
    found = [(t, c) for t in chosen for c, own in enumerate(t.titles) if own and folded(own) == folded(title)]
    found = found or [(t, c) for t in chosen for c in range(len(t.titles)) if letter(c) == title]
    if not found:
        raise ValueError(
            f"no column is headed {quote(title)}{suggestion(title, (h for t in chosen for h in t.titles))}"
        )
    if name != "skip" and not (found := [(t, c) for t, c in found if name in ROLES[t.role].fields]):
        known = ", ".join(dict.fromkeys(key for table in chosen for key in ROLES[table.role].fields))
        raise ValueError(f"the field must be skip or one of {known}" if known else "first give its table a --role")
    for table, column in found:
        table.set_field(column, "" if name == "skip" else name)


def _from(tables: list[Table], source: str) -> list[Table]:
    def names(sheet: Worksheet) -> set[str]:
        return {name.casefold() for name in (sheet.file, sheet.name, f"{sheet.file}:{sheet.name}") if name}

    if cell := re.fullmatch(r"(.+)!([A-Z]+)(\d+)", source):
        blocks = ((table, block_of(table)) for table in _from(tables, cell[1]))
        return [t for t, block in blocks if int(cell[3]) - 1 in block.rows and cell[2] in map(letter, block.columns)]
    return [table for table in tables if {source.casefold(), Path(source).name.casefold()} & names(table.sheet)]
