"""A survey of the sheets of an ODS. Its rows and cells may repeat, so a few bytes can be a billion cells."""

import html
import re
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.tables.reading.broken import BROKEN, UNCALCULATED, error_text
from cmlayout_gui.storage.tables.reading.sheet import MOST_CELLS
from cmlayout_gui.storage.tables.reading.survey import MOST_STRAYS, Place, SheetSurvey, require_room

_TABLE = re.compile(rb'<table:table(?=[\s>])(?:[^>]*?\btable:name="([^"]*)")?')
_TAG = re.compile(rb"<table:(table-column|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_REPEATED = re.compile(rb'-repeated="(\d{1,12})')
_SHOWN = re.compile(rb"\s*(?:<office:annotation.*?</office:annotation>\s*)?<text:p[^>]*>([^<]*)", re.DOTALL)
_RESULT = re.compile(rb'office:(?:\w+-)?value="')
_HIDDEN = re.compile(rb'visibility="(?:collapse|filter)"')


class _Cell(NamedTuple):
    rows: range
    columns: range
    tag: re.Match[bytes]


def survey_ods(xml: bytes, progress: Progress) -> tuple[dict[str, SheetSurvey], dict[str, bytes]]:
    """By sheet; and the content without its strays, if it had any. Raises ValueError for too large a sheet."""
    surveys = dict[str, SheetSurvey]()
    strays = list[_Cell]()
    tables = list(_TABLE.finditer(xml))
    for table, end in zip(tables, [*(each.start() for each in tables[1:]), len(xml)], strict=False):
        name = html.unescape((table[1] or b"").decode(errors="replace"))
        survey = SheetSurvey()
        last = range(0)
        surveys[name] = survey
        for cell in _filled(xml, table.end(), end, survey):
            if len(cell.rows) * len(cell.columns) > MOST_CELLS or len(survey.rows) > MOST_CELLS:
                require_room({name: SheetSurvey({cell.rows.stop - 1}, {cell.columns.stop - 1})})
            if cell.rows is not last:
                survey.rows.update(last := cell.rows)
                if last.start % 5000 == 0:
                    progress("Looking through the sheets", cell.tag.start() / len(xml))
            survey.columns.update(cell.columns)
            if text := _broken(xml, cell.tag):
                survey.broken |= dict.fromkeys(product(cell.rows, cell.columns), text)
                if len(survey.broken) > MOST_CELLS // 10:
                    raise ValueError(f"sheet {name} has more than {MOST_CELLS // 10:,} errors. Mend them first")
        if core := survey.core():
            strays += _strays(_filled(xml, table.end(), end, SheetSurvey()), survey, core)
    return surveys, {"content.xml": _emptied(xml, strays)} if strays else {}


def _filled(xml: bytes, start: int, end: int, survey: SheetSurvey) -> Iterator[_Cell]:
    """On the way, it notes what is hidden."""
    rows = range(0)
    column = 0
    for tag in _TAG.finditer(xml, start, end):
        kind, attributes = tag.groups()
        times = int(repeated[1]) if b"-repeated" in attributes and (repeated := _REPEATED.search(attributes)) else 1
        if kind == b"table-row":
            rows = range(rows.stop, rows.stop + times)
            column = 0
            survey.hidden_rows += [rows] if _HIDDEN.search(attributes) else []
            continue
        columns = range(column, column + times)
        column = column + times
        if kind == b"table-column":
            survey.hidden_columns += [columns] if _HIDDEN.search(attributes) else []
        elif not attributes.endswith(b"/") or b"value-type" in attributes or b"table:formula" in attributes:
            yield _Cell(rows, columns, tag)


def _broken(xml: bytes, tag: re.Match[bytes]) -> str:
    attributes = tag[2]
    if not ((error := b'value-type="error"' in attributes) or b"table:formula" in attributes):
        return ""
    paragraph = None if attributes.endswith(b"/") else _SHOWN.match(xml, tag.end())
    shown = paragraph[1].decode(errors="replace") if paragraph else ""
    if error or shown in BROKEN:
        return error_text(shown)
    return "" if paragraph or _RESULT.search(attributes) else UNCALCULATED


def _strays(cells: Iterator[_Cell], survey: SheetSurvey, core: Place) -> list[_Cell]:
    """None, if there are too many to be strays."""
    beyond = list(islice((c for c in cells if c.rows.start >= core[0] or c.columns.start >= core[1]), MOST_STRAYS + 1))
    if sum(len(cell.rows) * len(cell.columns) for cell in beyond) > MOST_STRAYS:
        return []
    survey.leave_out([place for cell in beyond for place in product(cell.rows, cell.columns)], core)
    return beyond


def _emptied(xml: bytes, cells: list[_Cell]) -> bytes:
    pieces = []
    start = 0
    for _, columns, tag in cells:
        pieces += [xml[start : tag.start()], b'<table:table-cell table:number-columns-repeated="%d"/>' % len(columns)]
        closing = b"</table:%s>" % tag[1]
        start = tag.end() if tag[2].endswith(b"/") else xml.index(closing, tag.end()) + len(closing)
    return b"".join([*pieces, xml[start:]])
