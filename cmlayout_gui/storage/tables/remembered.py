"""The user's corrections to the tables of a sheet, kept for the next export of the same shape."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel, TypeAdapter, ValidationError

from cmlayout_gui.model.text.wording import folded
from cmlayout_gui.storage.files import FileError, read_file, write_atomically
from cmlayout_gui.storage.tables.reading.sheet import Worksheet, as_text
from cmlayout_gui.storage.tables.recognising.overrides import CellRange, block_of, signature, table_in
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.storage.user_files import user_folder

_MOST = 200  # sheets; the oldest are forgotten


class _Choice(BaseModel):
    rows: tuple[int, int]
    columns: tuple[int, int]
    picked: bool  # or else it is the table that was found there
    titles: str | None  # None without headings
    role: str
    fields: dict[int, str]


class Corrections(BaseModel):
    shape: str
    name: str
    height: int
    choices: list[_Choice]

    def applied(self, found: Sequence[Table]) -> list[Table] | None:
        """The tables of a sheet, corrected. None if the corrections do not fit."""
        sheet = found[0].sheet
        tables = list(found)
        lowest = max((choice.rows[1] for choice in self.choices), default=0)
        for choice in self.choices:
            top, bottom = choice.rows
            role = ROLES.get(choice.role)
            # The lowest table takes up what the sheet has grown by, and what stood under it stays out.
            bottom += len(sheet.rows) - self.height if bottom == lowest else 0
            block = CellRange(range(top, bottom), range(*choice.columns))
            if not (role and set(choice.fields.values()) <= set(role.fields) and 0 <= top < len(sheet.rows)):
                return None
            if choice.picked:
                if not (block.rows and 0 <= choice.columns[0] < choice.columns[1] <= max(map(len, sheet.rows))):
                    return None
                table = table_in(sheet, block, choice.role, choice.titles is not None)
                tables = with_picked(tables, table)
            elif same := [t for t in tables if (block_of(t).rows.start, block_of(t).columns) == (top, block.columns)]:
                tables[tables.index(same[0])] = table = same[0].copy()
                table.assign(choice.role)
            else:
                return None
            if _titles(table) != choice.titles or not set(choice.fields) <= set(range(len(table.titles))):
                return None
            table.fields = dict(choice.fields)
            table.rivals = {}
            table.assumed = {}
            table.doubts = []
            table.settled = True
        return tables


_STORED = TypeAdapter(list[Corrections])


def with_picked(tables: Sequence[Table], picked: Table) -> list[Table]:
    """It takes the place of those that it overlaps."""

    def overlaps(table: Table) -> bool:
        spans = zip(block_of(table), block_of(picked), strict=True)
        return table.sheet is picked.sheet and all(a.start < b.stop and b.start < a.stop for a, b in spans)

    at = next((number for number, table in enumerate(tables) if overlaps(table)), len(tables))
    return [*tables[:at], picked, *(table for table in tables[at:] if not overlaps(table))]


def shape_of(found: Sequence[Table]) -> str:
    """Of a sheet, from its tables as they were found."""
    return _digest(" ".join(map(signature, found)))


def recall(shape: str, sheet: Worksheet, only_one: bool) -> Corrections | None:
    """Charts of trips and of distances have one shape, so the name decides where there is any doubt."""
    alike = [each for each in _stored() if each.shape == shape]
    if named := [each for each in alike if each.name == _name(sheet)]:
        return named[-1]
    sure = only_one and len(alike) == 1 and all(choice.fields for choice in alike[0].choices)
    return alike[0] if sure else None


def remember(shape: str, tables: Sequence[Table]) -> None:
    """What the user has settled among a sheet's tables. Raises FileError."""
    sheet = tables[0].sheet
    choices = []
    for table in (table for table in tables if table.settled):
        rows, columns = ((span.start, span.stop) for span in block_of(table))
        own = {"picked": table.span is not None, "titles": _titles(table), "role": table.role, "fields": table.fields}
        choices.append(_Choice.model_validate({"rows": rows, "columns": columns, **own}))
    others = [each for each in _stored() if (each.shape, each.name) != (shape, _name(sheet))]
    _store([*others, Corrections(shape=shape, name=_name(sheet), height=len(sheet.rows), choices=choices)])


def forget(corrections: Sequence[Corrections]) -> None:
    """Raises FileError."""
    _store([each for each in _stored() if each not in corrections])


def _name(sheet: Worksheet) -> str:
    """Without the date or the number that the next export changes."""
    return re.sub(r"\d", "", folded(sheet.name or Path(sheet.file).stem))


def _titles(table: Table) -> str | None:
    titles = (re.sub(r"\d+", "0", folded(as_text(title))) for title in table.titles)
    return _digest("\t".join(titles)) if table.header >= 0 else None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _stored() -> list[Corrections]:
    """A file that is missing or damaged holds none: the dialog then asks again."""
    try:
        return _STORED.validate_json(read_file(user_folder() / "imports.json"))
    except (FileError, ValidationError):
        return []


def _store(corrections: list[Corrections]) -> None:
    try:
        user_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"Cannot make the folder {user_folder()}: {error.strerror}.") from error
    write_atomically(user_folder() / "imports.json", _STORED.dump_json(corrections[-_MOST:], indent=1))
