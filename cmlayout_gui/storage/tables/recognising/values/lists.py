"""Lists with one row a thing: of machines, of departments and of demands."""

import re
from collections.abc import Sequence
from itertools import combinations

from cmlayout_gui.storage.tables.recognising.headings import Heading, area_heading, side_of
from cmlayout_gui.storage.tables.recognising.table import Doubt, Reading, Table
from cmlayout_gui.storage.tables.recognising.values.profiles import MOST, Names, Profile, profiles, share, unused

_SIZE = re.compile(r"\d[\d.,]* ?\w{0,2} ?[x×*] ?\d", re.IGNORECASE)
_MOST_COPIES = 9  # of the usual machine. A larger number beside a name is rather its area.
_SIDES = (0.3, 60.0)  # the usual machine's, in metres or feet


def key_column(columns: Sequence[Profile], mentioned: Names) -> Profile | None:
    """The column that has each thing once, and the names that other tables use."""
    keys = [each for each in columns if each.filled >= MOST and each.distinct >= 0.9 * len(each.texts)]
    keys = [each for each in keys if not each.numbers or (each.whole and (each is columns[0] or each.counts_rows))]
    keys = [each for each in keys if len(each.texts) > 1 and share(each.texts, mentioned) >= 0.5]
    return max(keys, key=lambda each: (not each.numbers, share(each.texts, mentioned)), default=None)


def has_sizes(table: Table, columns: Sequence[Profile], key: Profile) -> bool:
    others = [each for each in columns if each is not key]
    return len(_measures(others)) > 1 or any(_is_size(each) or area_heading(each.title) for each in others)


def as_machines(table: Table, key: Profile, why: str) -> None:
    table.guess_role("machines", why)
    if table.column("machine") != key.column:
        table.guess_field(key.column, "machine")


def as_demands(table: Table, columns: Sequence[Profile], key: Profile) -> None:
    counts = [each for each in columns if each is not key and each.whole and not (each.aside or each.counts_rows)]
    if counts := sorted(counts, key=lambda each: -each.median):
        table.guess_role("demands", "it has a number for each part of the routes")
        table.guess_field(key.column, "part")
        if table.column("demand") is None:
            table.guess_field(counts[0].column, "demand")
            table.doubt("Which column is the demand?", "demand", [each.column for each in counts])


def complete_machines(table: Table, mentioned: Names) -> None:
    """Find the names, sizes and clearances that the headings leave open."""
    columns = profiles(table)
    _find_clearances(table, columns)
    if table.column("machine") is None and (key := next((e for e in columns if e.unique and not e.numbers), None)):
        table.guess_field(key.column, "machine", "it differs in each row")
    own = [each for each in columns if table.fields.get(each.column) in ("machine", "name", "type", "number")]
    if not any(share(each.texts, mentioned) for each in own) and (key := key_column(unused(table, columns), mentioned)):
        named = any(table.fields[each.column] == "machine" and each.heading.term for each in own)
        table.guess_field(key.column, "name" if named else "machine", "the other tables use its names")
    found = set(table.fields.values())
    if not ({"length", "width"} <= found or found & {"size", "area"}):
        _find_sizes(table, columns)


def _find_clearances(table: Table, columns: Sequence[Profile]) -> None:
    sides = {side: each for each in unused(table, columns) if each.numbers and (side := side_of(each.title))}
    # Left and Right alone may be a position.
    if len(sides) > 2 or set(sides) == {"front", "back"}:
        for side, each in sides.items():
            if table.column(f"clearance_{side}") is None:
                table.guess_field(each.column, f"clearance_{side}", "the list has a column for each side")


def _is_size(column: Profile) -> bool:
    return sum(bool(_SIZE.match(text)) for text in column.texts) >= MOST * len(column.texts)


def _measures(columns: Sequence[Profile]) -> list[Profile]:
    found = [each for each in columns if each.numbers and each.filled > 0.5 and each.median > 0 and not each.aside]
    found = [each for each in found if each.heading.term in ("", "length", "width", "depth", "height")]
    return [each for each in found if not (each.counts_rows and each.numbers[0] <= 1) and not area_heading(each.title)]


def _find_sizes(table: Table, columns: Sequence[Profile]) -> None:
    free = unused(table, columns)
    lacking = [side for side in ("length", "width") if table.column(side) is None]
    measures = _measures(free)
    flat = [each for each in measures if each.heading.term != "height"]
    areas = [(each, found) for each in columns if each.numbers and (found := area_heading(each.title))]
    if len(lacking) == 1 and measures:
        other = next(each for each in columns if table.fields.get(each.column) in ("length", "width"))
        measures = [each for each in measures if other.numbers and 0.05 < each.median / (other.median or 1) < 20]
        measures.sort(key=lambda each: (each.heading.term == "height", abs(each.column - other.column)))
        if measures and measures[0].heading.term == "height" and lacking == ["length"]:
            # As a drawing has them: the width along x, and the height along y.
            table.guess_field(other.column, "length")
            lacking = ["width"]
        if measures:
            table.guess_field(measures[0].column, lacking[0])
            table.doubt(
                "Which column is the other side on the plan?", lacking[0], [*(m.column for m in measures), None]
            )
    elif len(lacking) == 1:
        return
    elif size := next(filter(_is_size, free), None):
        table.guess_field(size.column, "size", "it holds sizes such as 3 x 2")
    elif areas and not (len(flat) > 1 and all(each.heading.unit for each in flat)):
        table.headings[areas[0][0].column] = areas[0][1]
        table.guess_field(areas[0][0].column, "area")
    elif len(flat) > 1:
        _choose_sides(table, flat)
    elif flat and not flat[0].heading.unit:
        copies = flat[0].whole and flat[0].median <= _MOST_COPIES and min(flat[0].numbers) == 1
        fields = ("quantity", "area") if copies else ("area", "quantity")
        title = table.title(flat[0].column)
        column = flat[0].column
        table.headings[column] = Heading()
        table.guess_field(column, fields[0])
        readings = (Reading(f"{title} is the {each}", "machines", table.fields | {column: each}) for each in fields)
        table.doubts.append(Doubt(f"What is {title}?", tuple(readings)))


def _choose_sides(table: Table, measures: Sequence[Profile]) -> None:
    def merit(pair: tuple[Profile, Profile]) -> tuple[object, ...]:
        a, b = pair
        return (
            bool(a.heading.unit and b.heading.unit),
            min(a.numbers + b.numbers) > 0 and 0.15 < a.median / b.median < 1 / 0.15,
            all(each.heading.unit or _SIDES[0] <= each.median <= _SIDES[1] for each in pair),
            # Beside four clearances, the sides are the largest.
            a.median + b.median if len(measures) > 5 else b.column - a.column == 1,
        )

    readings = []
    for pair in sorted(combinations(measures[:12], 2), key=merit, reverse=True)[:3]:
        length, width = sorted(pair, key=lambda each: -sum(each.numbers) / len(each.numbers))
        label = f"{table.title(length.column)} is the length and {table.title(width.column)} the width"
        readings.append(Reading(label, "machines", table.fields | {length.column: "length", width.column: "width"}))
    for column, name in readings[0].fields.items():
        if column not in table.fields:
            table.guess_field(column, name, "it holds the larger sizes" if name == "length" else "it holds sizes")
    if len(readings) > 1:
        table.doubts.append(Doubt("Which columns are the sides on the plan?", tuple(readings)))
