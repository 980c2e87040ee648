"""The edges of a chart: a row of names, the same names down a column, and none of the totals and notes around."""

import math
import re
from collections.abc import Callable, Container, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.wording import folded
from cmlayout_gui.storage.tables.log import Log
from cmlayout_gui.storage.tables.reading.sheet import Value, Worksheet, as_text
from cmlayout_gui.storage.tables.recognising.headings import area_heading
from cmlayout_gui.storage.tables.recognising.matrices import rating
from cmlayout_gui.storage.tables.recognising.numbers import NOTHING, is_number, readings
from cmlayout_gui.storage.tables.recognising.overrides import CellRange
from cmlayout_gui.storage.tables.recognising.records import is_total
from cmlayout_gui.storage.tables.recognising.table import Table

NO_TRIPS = NOTHING | {"x", "X", "×", ".", "/", "\\"}
_FIGURE = re.compile(r".*%.*|area|size|average|avg\.?|mean|share|percent(?:age)?|rank|mittelwert|anteil", re.IGNORECASE)
_LABEL_COLUMNS = 12
_MOST_SUMS = 6  # rows or columns that are tried as totals


class EdgeName(NamedTuple):
    name: str
    place: tuple[int, int]


Edge = dict[int, EdgeName]
"""By row, or by column."""


def find_chart(sheet: Worksheet, row: int, least: int = 2) -> Table | None:
    """The chart whose names run along this row, if so many of them also run down."""
    table = Table(sheet, row, row + 1, len(sheet.rows), [as_text(cell) for cell in sheet.rows[row]], "chart")
    return table if _name_column(table, least) is not None else None


def starts_anew(chart: Table, row: int) -> bool:
    """Whether this row heads a second matrix of the same names, and is not the heading of a further page."""
    sheet = chart.sheet
    names = _name_column(chart, 0) or 0
    own = [folded(title) for title in chart.titles[names + 1 :] if title]
    cells = sheet.rows[row][names + 1 :]
    texts = [folded(as_text(cell)) for cell in cells if cell != ""]
    if all(map(str.isdigit, texts)):
        alike = texts == own and folded(as_text(sheet.at(row, names))) not in own
    else:
        alike = 2 * len(set(texts) & set(own)) > len(own) and len(set(texts)) == len(texts)
    if not alike or row + 1 == len(sheet.rows):
        return False
    return sheet.at(row + 1, names) in {sheet.at(above, names) for above in range(chart.start, row)}


def _name_column(table: Table, least: int) -> int | None:
    """With `least` 0, the best there is."""
    best = None
    most = least - 1
    left = table.span.start if table.span else 0
    for column in range(left, min(left + _LABEL_COLUMNS, len(table.titles) - 1)):
        across = [folded(title).lstrip("0") for title in table.titles[column + 1 :] if title and not is_total(title)]
        rows = range(table.start, min(table.end, table.start + 2 * len(across) + 5))
        down = [folded(as_text(v)).lstrip("0") for row in rows if (v := table.sheet.at(row, column)) != ""]
        shared = len(set(across) & set(down))
        numbers = [name for name in across if name.isdigit() or not name]
        if numbers and len(numbers) >= len(across) - 1 and across[: len(numbers)] == numbers:
            enough = len(set(numbers)) == len(numbers) <= shared and (len(numbers) > 2 or numbers == across)
            # A row of a matrix of figures is no row of numbered names.
            enough &= not any(map(is_number, table.titles[left:column])) and table.titles[column] not in filter(
                None, numbers
            )
        else:
            enough = 2 * shared >= min(len(across), len(down))
        if shared > most and down and (enough or not least):
            best = column
            most = shared
    return best


def bare_block(table: Table) -> CellRange | None:
    """The square of figures in a table that has names on one edge at most."""
    sheet = table.sheet
    span = table.span or range(len(table.titles))
    top = table.header if table.header >= 0 else table.start
    if table.end - top > 2 * len(span) + 20:
        return None
    rows = [row for row in range(top, table.end) if len(sheet.rows[row]) > 1]
    filled = [c for c in span if any(sheet.at(row, c) != "" for row in rows)]
    last = max((row for row in rows if any(sheet.rows[row][span.start + 1 : span.stop])), default=top)
    for down, across in ((0, 0), (0, 1), (1, 0), (1, 1)):
        for left in dict.fromkeys((span.start, *filled[:1])):
            side = max(filled, default=0) + 1 - left - across
            block = CellRange(range(top + down, top + down + side), range(left + across, left + across + side))
            # The last machine may send nothing.
            if side < 3 or not last < block.rows.stop <= min(last + 2, table.end):
                continue
            cells = (sheet.at(row, column) for row in block.rows for column in block.columns)
            diagonal = (sheet.at(*place) for place in zip(*block, strict=True))
            if all(cell in NO_TRIPS or readings(cell).point == 0 for cell in diagonal) and (
                sum(cell in NO_TRIPS or _is_entry(cell) for cell in cells) >= 0.9 * side**2
            ):
                return block
    return None


def _is_entry(value: Value) -> bool:
    return is_number(value) or rating(as_text(value)) not in (None, "X")


def edges(table: Table, listed: Sequence[str], known: Container[str], log: Log) -> tuple[Edge, Edge]:
    """The names down the side and along the top. `listed` are those of the machine list, in its order."""
    sheet = table.sheet
    if (table.header < 0 or _name_column(table, 2) is None) and (block := bare_block(table)):
        top = block.rows.start - 1
        left = block.columns.start - 1
        headed = top >= (table.header if table.header >= 0 else table.start)
        down = {r: EdgeName(as_text(sheet.at(r, left)) if left >= 0 else "", (r, max(0, left))) for r in block.rows}
        across = {c: EdgeName(as_text(sheet.at(top, c)) if headed else "", (max(0, top), c)) for c in block.columns}
    else:
        names = _name_column(table, 0) or 0
        down = {
            row: EdgeName(as_text(sheet.at(row, names)), (row, names)) for row in _named_rows(table, names, known, log)
        }
        across = {
            c: EdgeName(table.titles[c], (table.header, c)) for c in _named_columns(table, names, down, known, log)
        }
        _drop_sums(sheet, down, across, known, log)
        if legend := _legend(table, names + 1, down, across, listed, known):
            log.skipped[:] = [line for line in log.skipped if not line.startswith(sheet.place(table.header, names + 1))]
            log.assumed.append(f"{table.place}: the chart's numbers stand for the names in {table.title(names + 1)}")
            down, across = ({n: legend[each.name] for n, each in edge.items()} for edge in (down, across))
    return _named_by_order(table, down, across, listed, known, log)


def _legend(
    table: Table, column: int, down: Edge, across: Edge, listed: Sequence[str], known: Container[str]
) -> dict[str, EdgeName]:
    """What the numbers on the edges stand for, where each row has its name beside its number."""
    legend = {each.name: EdgeName(as_text(table.sheet.at(row, column)), (row, column)) for row, each in down.items()}
    names = {each.name for each in legend.values() if each.name and not is_number(each.name)}
    numbered = all(name.isdigit() and name not in known for name in legend)
    whole = len(names) == len(down) and column not in across and all(each.name in legend for each in across.values())
    return legend if numbered and whole and (not listed or all(name in known for name in names)) else {}


def _named_by_order(
    table: Table, down: Edge, across: Edge, listed: Sequence[str], known: Container[str], log: Log
) -> tuple[Edge, Edge]:
    def is_nameless(edge: Edge) -> bool:
        names = [label.name for label in edge.values()]
        counts = ([str(n + first) for n in range(len(names))] for first in (0, 1))
        ordinal = not any(names) or names in (*counts, list(ascii_uppercase[: len(names)]))
        return ordinal and not any(name in known for name in names if name)

    def named(edge: Edge, names: Sequence[str]) -> Edge:
        return {line: label._replace(name=name) for (line, label), name in zip(edge.items(), names, strict=True)}

    side = len(down)
    nameless = [is_nameless(edge) for edge in (down, across)]
    if side != len(across) or not side or not any(nameless):
        return down, across
    if not all(nameless):
        names = [label.name for label in (across if nameless[0] else down).values()]
        log.assumed.append(f"{table.place}: the chart's rows and columns are in the same order")
    elif len(listed) == side:
        names = list(listed)
        log.assumed.append(f"{table.place}: the chart has no names, so it is in the order of the machine list")
    elif any(label.name for label in down.values()):
        names = [label.name for label in down.values()]
    elif listed:
        log.faults.append(
            f"{table.place}: the chart has {side} rows without names, and the machine list has {len(listed)}. "
            "Put the names along its top and down its side"
        )
        return {}, {}
    else:
        names = [f"M{n + 1}" for n in range(side)]
        log.assumed.append(f"{table.place}: the chart has no names, so they are M1 to M{side}, in its order")
    return named(down, names), named(across, names)


def _named_columns(table: Table, names: int, down: Edge, known: Container[str], log: Log) -> list[int]:
    """Beyond the totals or a gap, only a name of the chart or a machine is still part of it."""
    sheet = table.sheet
    columns = list[int]()
    ended = False
    own = {folded(label.name) for label in down.values()} - {""}
    seen = set[str]()
    for column, title in enumerate(table.titles[names + 1 :], names + 1):
        place = sheet.place(table.header, column)
        cells = [v for row in down if (v := sheet.at(row, column)) != ""]
        entries = sum(map(_is_entry, cells))
        if is_a_sum(title):
            log.skipped.append(f"{place}, totals")
            ended = ended or column > names + 1
        elif not title and not cells:
            ended = ended or bool(columns)
        elif ended and folded(title) in seen:
            log.warnings.append(f"{place}: a second matrix begins here, and is not read")
            break
        elif folded(title) not in own and title not in known and _is_a_figure(title):
            log.skipped.append(f"{place}, a column without trips: {quote(title)}")
        elif folded(title) in own or (title in known and cells) or (not ended and 2 * entries >= len(cells) > 0):
            columns.append(column)
            seen.add(folded(title))
        else:
            what = "notes beside the chart" if ended or entries else "a column without trips"
            log.skipped.append(f"{place}, {what}: {quote(title or as_text(cells[0]))}")
    return columns


def _is_a_figure(name: str) -> bool:
    """Such as each department's area. Scrap, or a Packing area, may be on one edge only and still get trips."""
    area = area_heading(name)
    return bool((area and area.unit) or _FIGURE.fullmatch(name))


def _drop_sums(sheet: Worksheet, down: Edge, across: Edge, known: Container[str], log: Log) -> None:
    """Totals under any name: a line that is no machine, and holds the sums of what leaves, of what comes, or both."""

    def suspects(edge: Edge, other: Edge) -> list[int]:
        names = {folded(label.name) for label in other.values()}
        ends = list(edge)[-1:]
        lines = [n for n, (name, _) in edge.items() if name not in known and (folded(name) not in names or n in ends)]
        return lines[-_MOST_SUMS:]

    def value(row: int, column: int) -> float:
        return readings(sheet.at(row, column)).under(mark) or 0.0

    def adds_up(line: Callable[[int], float], edge: Edge, core: list[int], empty: bool) -> bool:
        own = [(line(n), folded(edge[n].name)) for n in core]
        ways = (leaving, coming, {k: leaving.get(k, 0) + coming.get(k, 0) for k in leaving | coming})
        return sum(bool(figure) for figure, _ in own) > (2 if empty else 1) and any(
            all(math.isclose(figure, way.get(name, 0), rel_tol=1e-3) for figure, name in own) for way in ways
        )

    odd_rows = suspects(down, across)
    odd_columns = suspects(across, down)
    mark = "," if sheet.delimiter == ";" else "."
    # The last line of a chart is mostly a machine, so the sums are tried with it and without.
    twins = {folded(label.name) for label in down.values()} & {folded(label.name) for label in across.values()}
    for counted in (twins, set()) if odd_rows or odd_columns else ():
        rows = [r for r in down if r not in odd_rows or folded(down[r].name) in counted]
        columns = [c for c in across if c not in odd_columns or folded(across[c].name) in counted]
        leaving = {folded(down[r].name): sum(value(r, c) for c in columns) for r in rows}
        coming = {folded(across[c].name): sum(value(r, c) for r in rows) for c in columns}
        sums = [
            (across, c)
            for c in odd_columns
            if c in across and c not in columns and adds_up(lambda r, c=c: value(r, c), down, rows, not counted)  # type: ignore[misc]
        ] + [
            (down, r)
            for r in odd_rows
            if r in down and r not in rows and adds_up(lambda c, r=r: value(r, c), across, columns, not counted)  # type: ignore[misc]
        ]
        for edge, line in sums:
            name, place = edge.pop(line)
            log.skipped.append(f"{sheet.place(*place)}, totals: {quote(name)}")


def is_a_sum(name: str) -> bool:
    return is_total(name) or bool(re.match(r"(sub)?(total|sum)\b", name, re.IGNORECASE))


def _named_rows(table: Table, names: int, machines: Container[str], log: Log) -> list[int]:
    """After totals or a gap, only the chart's own names carry it on, or a row that is as full of figures as they."""
    sheet = table.sheet
    rows = list[int]()
    known = set(map(folded, table.titles[names + 1 :])) - {""}
    gap = ended = False
    last = max((c for c, title in enumerate(table.titles) if title), default=names)
    for row in range(table.start, table.end):
        name = as_text(sheet.at(row, names))
        cells = sheet.rows[row][names + 1 : last + 1]
        if not name and not any(cell != "" for cell in cells):
            gap = bool(rows)
            continue
        numbers = any(map(_is_entry, cells)) and cells != sheet.rows[table.header][names + 1 : last + 1]
        numbers = numbers and (name in machines or not _is_a_figure(name))
        ended = ended or (bool(rows) and is_a_sum(name)) or (gap and not numbers)
        ended = ended or (gap and name not in machines and known <= {folded(as_text(sheet.at(r, names))) for r in rows})
        whole = ended and len(rows) >= len(known)
        if not is_a_sum(name) and ((folded(name) in known and not whole) or (numbers and not ended)):
            rows.append(row)
            gap = ended = False
        else:
            what = "totals" if is_a_sum(name) else "no row of the chart"
            log.skipped.append(f"{sheet.place(row)}, {what}" + (f": {quote(name)}" if name else ""))
    return rows
