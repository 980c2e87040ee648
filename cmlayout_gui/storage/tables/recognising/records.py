"""Tell a table's records from the totals, notes and other tables among them."""

import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.storage.tables.log import Log
from cmlayout_gui.storage.tables.reading.broken import BROKEN
from cmlayout_gui.storage.tables.reading.sheet import Value, as_text
from cmlayout_gui.storage.tables.recognising.numbers import is_number, readings
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table

_TOTAL = (
    r"(?:(?:grand|sub|row|column)[ -]?)?(?:totals?|sums?)|"
    + r"summe|gesamt(?:summe|ergebnis)?|totale|suma|somme|[\u03c3\u2211]"
)
_IS_TOTAL = re.compile(rf"\W*(?:{_TOTAL})\W*", re.IGNORECASE)
_SAYS_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b", re.IGNORECASE)
_PROSE = re.compile(r"^[#*(]|^//|^--|:|[.!]$|\d[-/.]\d+[-/.]\d|\S+ \S+ \S|^(?:notes?|page|end)\b", re.IGNORECASE)
_RULE = re.compile(r"[-=_*:+ ]*")
_SIZES = ("length", "width", "size", "area")
_KEYS = ("part", "case", "from", "machine", "cell", "name")


@lru_cache(maxsize=4096)
def is_total(value: Value) -> bool:
    return isinstance(value, str) and bool(_IS_TOTAL.fullmatch(value))


def record_rows(table: Table, mentions_machine: Callable[[str], bool], log: Log) -> list[int]:
    """A row that is skipped is logged. One that might be a faulty record is kept, to be reported as that."""
    sheet = table.sheet
    rows = list[int]()
    sized = table.role in ("machines", "cells", "floor")
    wanted = _SIZES if sized else ROLES[table.role].required[-1].split()
    essential = [column for column, name in table.fields.items() if name in wanted] or list(table.fields)[:1]
    key = next((column for name in _KEYS if (column := table.column(name)) is not None), min(table.fields))
    needed = [c for c, name in table.fields.items() if name in ROLES[table.role].required] or essential[:1]
    needed += essential[:1]
    last = max(needed)
    pick = itemgetter(key, *needed)
    header = sheet.rows[table.header] if table.header >= 0 else None
    for number, block in enumerate(_blocks(table)):
        if number and sheet.rows[block[0]] != header and _is_foreign(table, block, essential, mentions_machine):
            what = f" to {block[-1] + 1}, another table or notes" if len(block) > 1 else ", a note"
            names_only = len(block) > 1 and all(
                len(texts := _filled(sheet.rows[row])) == 1 and not _PROSE.search(texts[0]) for row in block
            )
            (log.warnings if names_only else log.skipped).append(
                f"{sheet.place(block[0])}{what}: {quote(_filled(sheet.rows[block[0]])[0])}"
            )
            continue
        for row in block:
            cells = sheet.rows[row]
            if cells == header:
                continue
            name = as_text(sheet.at(row, key))
            if (
                row == block[-1]
                and table.role == "machines"
                and _SAYS_TOTAL.search(name)
                and len(rows) > 1
                and _sums_up(table, row, rows)
            ):
                log.skipped.append(f"{sheet.place(row)}, a total: {quote(name)}")
            elif table.role == "vehicles" and (reason := _no_vehicle(table, row, name, rows)):
                log.skipped.append(f"{sheet.place(row)}, {reason}: {quote(name)}")
            elif (name[:1].isalnum() and len(cells) > last and "" not in pick(cells) and not is_total(name)) or (
                table.role == "flows" and is_total(name) and mentions_machine(name)
            ):
                rows.append(row)
            elif reason := _reason_to_skip(table, row, key, essential, row == block[-1]):
                log.skipped.append(f"{sheet.place(row)}, {reason}: {quote(_filled(cells)[0])}")
            else:
                rows.append(row)
    return rows


def _no_vehicle(table: Table, row: int, name: str, above: list[int]) -> str:
    """A vehicle needs only a name, so that any row would pass for one."""
    if is_total(name) and _sums_up(table, row, above):
        return "a total"
    return "a note" if name and len(_filled(table.sheet.rows[row])) == 1 and not name[0].isalnum() else ""


def _sums_up(table: Table, row: int, above: list[int]) -> bool:
    """Whether one of the row's numbers is the sum of those above it."""

    def value(row: int, column: int) -> float:
        return readings(table.sheet.at(row, column)).under(".") or 0.0

    sums = ((value(row, column), sum(value(each, column) for each in above)) for column in table.fields)
    return any(own and math.isclose(own, total) for own, total in sums)


def _filled(cells: list[Value]) -> list[str]:
    return [as_text(cell) for cell in cells if cell != ""]


def _blocks(table: Table) -> Iterator[list[int]]:
    """Runs of rows between empty ones. A remark or a formula in a column that is not used does not fill a row."""
    at = table.sheet.at
    columns = list(table.fields)

    def is_filled(row: int) -> bool:
        return at(row, columns[0]) != "" or any(at(row, column) != "" for column in columns)

    for filled, block in groupby(range(table.start, table.end), is_filled):
        if filled:
            yield list(block)


def _is_foreign(table: Table, block: list[int], essential: list[int], mentions_machine: Callable[[str], bool]) -> bool:
    sheet = table.sheet
    if not any(sheet.at(row, column) != "" for row in block for column in essential):
        return not any(
            sheet.at(row, c) != "" for row in block[:1] for c, name in table.fields.items() if name == "cell" and c
        )
    mapped = (_filled([sheet.at(row, column) for column in table.fields]) for row in block)
    head = next((texts for texts in mapped if len(texts) > 1), [])
    headed = bool(head) and not any(is_number(text) or text[0].isdigit() for text in head)
    whole = len(block) == 1 and all(sheet.at(block[0], column) != "" for column in table.fields)
    return (
        headed
        and not whole
        and not any(
            mentions_machine(text) for row in block[:3] for text in _filled(sheet.rows[row])[table.role == "machines" :]
        )
    )


def _reason_to_skip(table: Table, row: int, key: int, essential: list[int], last: bool) -> str:
    sheet = table.sheet
    texts = _filled(sheet.rows[row])
    name = as_text(sheet.at(row, key))
    complete = all(sheet.at(row, column) != "" for column in essential[:2])
    texts = ["0" if text in BROKEN else text for text in texts]  # it stands for a value, and starts no note
    if all(_RULE.fullmatch(text) for text in texts):
        return "a rule"
    if is_total(name) and not (
        complete and (table.role in ("routes", "operations", "rules", "vehicles") or table.column("locked") is not None)
    ):
        return "a total"
    if not complete and _SAYS_TOTAL.search(texts[0]) and all(map(is_number, texts[1:])):
        return "a total"
    if not name and (is_total(texts[0]) or (last and table.role != "operations" and all(map(is_number, texts)))):
        return "a total"
    if not complete and (texts[0].startswith(("#", "//")) or texts[0].endswith(":")):
        return "a note"
    lone = len(texts) == 1 and not any(sheet.at(row, column) != "" for column in essential)
    return "a note" if lone and (_PROSE.search(texts[0]) or len(sheet.rows[row]) == 1) else ""
