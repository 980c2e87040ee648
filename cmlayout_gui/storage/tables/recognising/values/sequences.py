"""Rows that each name one machine: which column gathers them into parts or cases, and which puts them in order."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from cmlayout_gui.storage.tables.reading.sheet import as_text
from cmlayout_gui.storage.tables.recognising.numbers import readings
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.storage.tables.recognising.times import moments
from cmlayout_gui.storage.tables.recognising.values.profiles import MOST, Profile

_GROUPS = 150
"""Only the first groups of a table are read, since this many are enough to judge a column by."""
_ROWS_A_GROUP = 60
"""Only the first rows of each group are read, since this many are enough to judge the group by."""
Groups = list[list[int]]


class Grouping(NamedTuple):
    merit: float
    by: Profile
    groups: Groups
    order: Profile | None


def groups_of(table: Table, column: int) -> Groups:
    """The rows of its first values, wherever they are in the table. A row without one is of the one above."""
    groups: dict[object, list[int]] = {}
    at = table.sheet.at
    last = None
    for row in range(table.start, table.end):
        last = at(row, column) or last
        if last in groups or len(groups) < _GROUPS:
            groups.setdefault(last, []).append(row)
    return [rows[:_ROWS_A_GROUP] for rows in groups.values()]


def _values(table: Table, column: Profile, groups: Groups) -> list[list[float]]:
    texts = [as_text(table.sheet.at(row, column.column)) for rows in groups for row in rows]
    if column.timed:
        found = iter(moments(texts)[0])
    else:
        found = (readings(re.sub(r"^[^\W\d]{1,4}[ .-]?", "", text)).under(".") for text in texts)
    return [[value for _ in rows if (value := next(found)) is not None] for rows in groups]


def is_constant(table: Table, column: int, groups: Groups) -> bool:
    return all(len({table.sheet.at(row, column) for row in rows} - {""}) <= 1 for rows in groups)


def ordering(table: Table, column: Profile, groups: Groups) -> float:
    """How surely a column numbers the operations of each group: from 0, not at all, to 3."""
    if column.timed or column.aside or column.filled < MOST:
        return 0
    several = [values for values in _values(table, column, groups) if len(values) > 1]
    if not several or sum(len(set(values)) == len(values) for values in several) < MOST * len(several):
        return 0
    used = sorted({value for values in several for value in values})
    if not all(value.is_integer() for value in used):
        return 0
    shares = (
        sum(sorted(values) == used[: len(values)] for values in several) / len(several),
        sum(values == sorted(values) for values in several) / len(several),
        sum(min(values) == used[0] for values in several) / len(several) if len(several) > 1 else 0,
        0.8 if column.numbers and all(value % 10 == 0 for value in used) else 0,
    )
    # A number that only counts the table's rows says no more than their order.
    weight = 0.2 if len(used) == sum(map(len, several)) and len(several) > 1 else 1 if column.numbers else 0.5
    return weight * sum(each for each in shares if each >= MOST)


def clock(table: Table, columns: Sequence[Profile], groups: Groups) -> list[Profile]:
    """The column of times that differ within the groups, or a column of dates and one of times of day."""
    timed = [each for each in columns if each.filled >= MOST and (each.timed or _counts_time(each))]
    dates = [each for each in timed if not re.match(r"\d\d?:", each.texts[0])]
    hours = [each for each in timed if each not in dates]
    stamps = [each for each in dates if each.numbers or any(":" in text for text in each.texts)]
    varied = [each for each in stamps if not is_constant(table, each.column, groups)]
    if varied:
        # The earliest is the start. Among starts, the plan may differ from what was done, so the headings' order holds.
        return [
            min(varied, key=lambda each: (each.heading.term != "time", min(_values(table, each, groups)[0] or [0])))
        ]
    found = (dates[:1] + hours[:1]) if dates or all(each.heading.term == "time" for each in hours) else []
    return found if any(not is_constant(table, each.column, groups) for each in found) else []


def _counts_time(column: Profile) -> bool:
    """Seconds since 1970, or any number under a heading such as Timestamp."""
    return bool(column.numbers) and (column.heading.term == "time" or 1e9 < min(column.numbers) < 3e9)


def groupings(table: Table, columns: Sequence[Profile], machine: Profile) -> list[Grouping]:
    """The columns that could name parts or cases, the likeliest first."""
    found = []
    for column in columns:
        if column is machine or column.timed or _counts_time(column) or (column.numbers and not column.whole):
            continue
        if column.heading.term in ("demand", "quantity", "batch", "sequence", "operation"):
            continue
        groups = groups_of(table, column.column)
        if sum(map(len, groups)) < 1.5 * len(groups):
            continue
        others = [each for each in columns if each not in (column, machine)]
        sureness, order = max(
            ((ordering(table, each, groups), each) for each in others), key=lambda pair: pair[0], default=(0, None)
        )
        times = clock(table, others, groups)
        order = order if sureness else None
        merit = _likeness(table, groups, machine, order or next(iter(times), None))
        if merit:
            named = {"case": 1.0, "part": 0.3, "part_name": 0.2, "item": 0.2, "material": 0.1, "order": 0.3}
            bonus = named.get(column.heading.term, 0) - (0.2 if column.numbers else 0) - (0.5 if column.aside else 0)
            found.append(Grouping(merit + min(sureness, 3) / 3 + bonus, column, groups, order))
    return sorted(found, key=lambda each: -each.merit)


def plausibility(table: Table, grouping: Grouping, machine: Profile) -> float:
    """What tells parts from machines, where each could gather the other."""
    # A log is as often sorted by machine as by case.
    if (order := grouping.order) is None or not order.numbers:
        return 0
    together = all(rows[-1] - rows[0] < len(rows) for rows in grouping.groups)
    used = sorted(set(order.numbers))
    stepped = len({b - a for a, b in pairwise(used)}) == 1 or (used[0] <= 10 and all(n % 5 == 0 for n in used))
    # Demands differ among the parts of a machine as operation numbers do, but each part has only one.
    borrowed = not stepped and is_constant(table, order.column, groups_of(table, machine.column))
    return (0.3 if together else 0) - (1.0 if borrowed else 0)


def _likeness(table: Table, groups: Groups, machine: Profile, order: Profile | None) -> float:
    """To routes: a group seldom comes back to a machine, has several, and mostly takes the ways of the others."""
    if order:
        values = _values(table, order, groups)
        pairs = zip(groups, values, strict=True)
        groups = [[row for _, row in sorted(zip(v, g, strict=True))] if len(v) == len(g) else g for g, v in pairs]
    routes = [[table.sheet.at(row, machine.column) for row in rows] for rows in groups]
    rows = sum(map(len, routes))
    visits = sum(len(set(route)) for route in routes)
    onward: defaultdict[object, Counter[object]] = defaultdict(Counter)
    for source, target in (leg for route in routes for leg in pairwise(route) if leg[0] != leg[1]):
        onward[source][target] += 1
    if visits < 1.3 * len(routes):
        return 0
    usual = sum(max(targets.values()) - 1 for targets in onward.values()) / rows
    starts = (max(Counter(route[0] for route in routes).values()) - 1) / len(routes)
    return visits / rows * math.sqrt(1 - len(routes) / visits) + usual + starts / 4
