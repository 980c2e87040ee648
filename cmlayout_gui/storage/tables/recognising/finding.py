"""Find the tables in a sheet, by their content."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, zip_longest

from cmlayout_gui.model.plant import OBSTACLE_KINDS, Unit
from cmlayout_gui.model.text.lengths import unit_named
from cmlayout_gui.model.text.wording import folded
from cmlayout_gui.storage.tables.reading.sheet import Value, Worksheet, as_text
from cmlayout_gui.storage.tables.recognising.charts import find_chart, starts_anew
from cmlayout_gui.storage.tables.recognising.headings import Heading, department_headings, heading
from cmlayout_gui.storage.tables.recognising.numbers import is_number
from cmlayout_gui.storage.tables.recognising.roles import role_of
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.storage.tables.recognising.times import is_moment

CALCULATED = "Calculated by cmlayout, and not read back"
"""The start of the first cell of each sheet of results in an exported workbook."""

_TITLE_ROWS = 60
_ROWS_AFTER_A_GAP = 4
_MOST_ROWS_ABREAST = 20_000
_WHOLE = ("machines", "chart", "flows", "routes", "operations")
_SIZED = ("machines", "floor", "cells")
_ZONE_KINDS = {folded(word) for word in ("aisle", "area", *OBSTACLE_KINDS, *OBSTACLE_KINDS.values())}


def find_tables(sheet: Worksheet) -> list[Table]:
    """At least one for a sheet that is not empty, though perhaps without a role."""
    tables = _side_by_side(sheet) or _stacked(sheet)
    for table in tables if sheet.hidden else ():
        table.guess_role("skip")
    return tables


def _side_by_side(sheet: Worksheet) -> list[Table]:
    """Those that empty columns part, if each is a table by itself."""
    rows = [cells for cells in sheet.rows[:_TITLE_ROWS] if len(cells) - cells.count("") > 1]
    used = {column for cells in rows for column, cell in enumerate(cells) if cell != ""}
    runs = [list(run) for filled, run in groupby(range(max(used, default=0) + 1), used.__contains__) if filled]
    spans = [range(run[0], run[-1] + 1) for run in runs if len(run) > 1]
    if len(spans) < 2 or len(sheet.rows) > _MOST_ROWS_ABREAST:
        return []
    found = []
    for span in spans:
        rows = [[*[""] * span.start, *cells[span.start : span.stop]] for cells in sheet.rows]
        found.append([replace(table, sheet=sheet, span=span) for table in _stacked(replace(sheet, rows=rows))])
    if sum(any(table.role in _WHOLE for table in tables) for tables in found) < 2:
        return []
    return [table for tables in found for table in tables if table.role != "floor" or table.end > 2]


def _stacked(sheet: Worksheet) -> list[Table]:
    first = next((row for row, cells in enumerate(sheet.rows) if any(cells)), None)
    if first is None:
        return []
    if as_text(sheet.at(first, 0)).startswith(CALCULATED):
        return [_plain(sheet, first, "skip")]
    tables: list[Table] = []
    since_gap = -_TITLE_ROWS
    for row in range(first, len(sheet.rows)):
        since_gap = since_gap + 1 if any(sheet.rows[row]) else min(since_gap, 0)
        if tables and tables[-1].role == "chart" and _heads_a_matrix(tables[-1], row):
            tables[-1].end = row
            tables.append(Table(sheet, row, row + 1, len(sheet.rows), [*map(as_text, sheet.rows[row])], "chart"))
        if since_gap > _ROWS_AFTER_A_GAP or (tables and row < tables[-1].start) or not any(sheet.rows[row]):
            continue
        if table := _table_at(sheet, row, tables[-1] if tables else None):
            if tables:
                tables[-1].end = row
            tables.append(table)
            since_gap = _ROWS_AFTER_A_GAP
    for table in tables:
        _refine(table)
    if not tables:
        return [floor] if (floor := _upright_floor(sheet)) else _plain_blocks(sheet, first, len(sheet.rows))
    above = sheet.rows[first : tables[0].header]
    if sum(len(cells) - cells.count("") > 1 and any(map(is_number, cells)) for cells in above) > 2:
        return [*_plain_blocks(sheet, first, tables[0].header), *tables]
    return tables


def _heads_a_matrix(chart: Table, row: int) -> bool:
    cells = chart.sheet.rows[row]
    texts = {as_text(cell) for cell in cells} - {""}
    return row > chart.start and 2 * len(texts & set(chart.titles)) > len(texts) > 1 and starts_anew(chart, row)


def _plain_blocks(sheet: Worksheet, first: int, end: int) -> list[Table]:
    """A further one starts after a gap, with a row of words above rows that have numbers."""
    tables = [_plain(sheet, first, "")]
    rows = sheet.rows
    for row in range(tables[0].start + 2, end - 2):
        words = len(rows[row]) - rows[row].count("") > 1 and len(rows[row - 1]) - rows[row - 1].count("") < 2
        words = words and rows[row] != rows[tables[-1].header] and not any(map(_is_value, rows[row]))
        if words and all(any(map(_is_value, cells)) for cells in rows[row + 1 : row + 3]):
            tables[-1].end = row
            tables.append(_plain(sheet, row, "", row + 3))
    tables[-1].end = end
    return tables


def _is_value(cell: Value) -> bool:
    return is_number(cell) or is_moment(as_text(cell))


def _table_at(sheet: Worksheet, row: int, above: Table | None) -> Table | None:
    cells = sheet.rows[row]
    if above and (cells == sheet.rows[above.header] or (above.role != "chart" and sum(map(is_number, cells)) == 1)):
        return None
    titles = [as_text(cell) for cell in cells]
    if ":" in "".join(filter(is_moment, titles)):
        return None
    headings = [heading(title) for title in titles]
    start = row + 1
    if not any(each.term and each.term != "step" for each in headings):
        return None if above and above.role == "chart" else find_chart(sheet, row)
    # Names such as B and D are also headings.
    if not (above and above.role == "chart") and (chart := find_chart(sheet, row, 3)):
        return chart
    if start < len(sheet.rows) and (merged := _with_second_row(titles, headings, sheet.rows[start])):
        titles, headings = merged
        start = start + 1
    table = Table(sheet, row, start, len(sheet.rows), titles, headings=headings)
    terms = [each.term for each in headings]
    for column, term in enumerate(terms):
        if (
            not term
            and (sample := table.sample(column))
            and 2 * sum(">" in t or "→" in t for t in sample) > len(sample)
        ):
            terms[column], headings[column] = ("route", Heading("route")) if "route" not in terms else ("", Heading())
    if terms.count("step") > 1 and not (above and above.role == "chart") and (chart := find_chart(sheet, row)):
        return chart
    role = role_of(terms)
    if not role and (of_departments := department_headings(titles, headings)):
        role = "machines"
        headings = of_departments
    if not role:
        return None if above and above.role == "chart" else find_chart(sheet, row)
    notes = [cells for cells in sheet.rows[max(start, len(sheet.rows) - 8) :] if sum(cell != "" for cell in cells) == 1]
    unit = _unit_in_titles([*sheet.rows[max(0, row - 5) : row], [sheet.name], *notes]) if role in _SIZED else None
    table.headings = [each._replace(unit=each.unit or unit) for each in headings]
    table.guess_role(role)
    return table


def _with_second_row(
    titles: list[str], headings: list[Heading], below: list[Value]
) -> tuple[list[str], list[Heading]] | None:
    """Join a row of units, or of headings under a common one, to the row above."""
    texts = [as_text(cell) for cell in below]
    lower = [heading(text) for text in texts]
    first = next(column for column, title in enumerate(titles) if title)
    if any(map(is_number, below)) and (
        texts[first : first + 1] not in ([""], [titles[first]])
        or not {"route", "operation", "sequence"} & {each.term for each in headings}
    ):
        return None
    if not any(map(unit_named, texts)) and sum(bool(each.term) for each in lower) < max(
        2, sum(map(bool, texts)) / 2 + 0.1
    ):
        return None
    joined = []
    merged = []
    group = Heading()
    for title, upper, text, own in zip_longest(titles, headings, texts, lower):
        group = upper if title else group
        own = own or Heading()
        chosen = (
            own
            if own.term and not (own.term in ("quantity", "name", "id", "number") and upper and upper.term)
            else upper or own
        )
        both = heading(f"{title} {text}") if title and text else Heading()
        joined.append(f"{title or ''} {text or ''}".strip())
        chosen = both if both.term else chosen
        merged.append(chosen._replace(unit=unit_named(text or "") or own.unit or group.unit))
    return joined, merged


def _unit_in_titles(rows: list[list[Value]]) -> Unit | None:
    text = " ".join(as_text(cell) for row in rows for cell in row)
    words = re.findall(r"(?:\bin |\bunits? ?[:=]? ?)(?=([a-z]+)\b(?![ -]?\d))", text, re.IGNORECASE)
    words += re.findall(r"[(\[]([a-z]+)[)\]]", text, re.IGNORECASE)
    return next((unit for word in words if word.lower() != "in" and (unit := unit_named(word))), None)


def _refine(table: Table) -> None:
    """Tell machines from the other things that have a name and a size."""
    if (
        table.role == "floor"
        and "name" in (each.term for each in table.headings)
        and len(table.sample(max(table.fields))) > 1
    ):
        table.guess_role("machines")
    kinds = table.column("type")
    if table.role == "machines" and kinds is not None and table.column("x") is not None:
        sample = set(map(folded, table.sample(kinds)))
        if sample <= _ZONE_KINDS and table.column("cell") is None:
            table.guess_role("building")
    if table.role == "machines" and table.column("machine") is None and _is_one_size(table):
        table.guess_role("floor")


def recognise_floor(tables: Sequence[Table]) -> None:
    """A list of one thing with only a size is the floor if it is called so, or if there is a longer list."""
    lists = [table for table in tables if table.role == "machines"]
    for table in lists if not any(table.role == "floor" for table in tables) else ():
        name = table.column("machine")
        if table.settled or name is None or table.headings[name].term.startswith("machine") or not _is_one_size(table):
            continue
        words = re.findall(r"[^\W\d_]+", f"{table.sheet.name or table.sheet.file} {table.sample(name)[0]}")
        if any(heading(word).term == "floor" for word in words) or any(len(t.sample(min(t.fields))) > 1 for t in lists):
            table.guess_role("floor")
            return


def _is_one_size(table: Table) -> bool:
    """Whether it is one row that says nothing but a size."""
    column = table.column("length") if table.column("size") is None else table.column("size")
    only_size = not {"quantity", "cell", "clearance", "type"} & set(table.fields.values())
    return column is not None and only_size and len(table.sample(column)) == 1


def _upright_floor(sheet: Worksheet) -> Table | None:
    """Headings down a column, each with its value beside it."""
    pairs = [filled for cells in sheet.rows[:_TITLE_ROWS] if len(filled := [cell for cell in cells if cell != ""]) > 1]
    pairs = [pair for pair in pairs if heading(as_text(pair[0])).term]
    titles = [as_text(pair[0]) + "".join(f" ({unit})" for unit in pair[2:3]) for pair in pairs]
    turned = Worksheet(
        sheet.file, sheet.name, [[*titles], [pair[1] for pair in pairs]], sheet.delimiter, assumed=sheet.assumed
    )
    table = Table(turned, 0, 1, 2, titles)
    table.guess_role("floor")
    sides = [as_text(pairs[column][1]) for column, name in table.fields.items() if name in ("length", "width")]
    return table if len(sides) == 2 and any(side[0].isdigit() for side in sides) else None


def _plain(sheet: Worksheet, first: int, role: str, end: int | None = None) -> Table:
    """The first full row is taken for headings, unless it has numbers."""
    rows = sheet.rows[first : end or first + _TITLE_ROWS]
    counts = [sum(cell != "" for cell in cells) for cells in rows]
    full = next(n for n, filled in enumerate(counts) if filled >= math.ceil(0.6 * max(counts)))
    # The rows of a matrix may be all but empty, and a route may have few steps.
    while full and (
        counts[full - 1] > 2 or (counts[full - 1] and is_number(next(filter(None, rows[full - 1][1:]), "")))
    ):
        full -= 1
    row = first + full
    width = max(map(len, rows))
    if any(map(_is_value, sheet.rows[row])):
        return Table(sheet, -1, row, len(sheet.rows), [""] * width, role)
    return Table(sheet, row, row + 1, len(sheet.rows), [as_text(sheet.at(row, c)) for c in range(width)], role)
