"""What the first rows of a column look like."""

import re
import statistics
from collections.abc import Container, Iterable, Sequence
from functools import cached_property, lru_cache

from cmlayout_gui.model.text.lengths import split_unit
from cmlayout_gui.model.text.routes import parse_route
from cmlayout_gui.model.text.wording import folded
from cmlayout_gui.storage.tables.reading.sheet import as_text
from cmlayout_gui.storage.tables.recognising.headings import is_aside
from cmlayout_gui.storage.tables.recognising.numbers import NOTHING, readings
from cmlayout_gui.storage.tables.recognising.records import is_total
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.storage.tables.recognising.times import is_moment

MOST = 0.75  # of a column's values make it of a kind. The rest are faults, to be reported as such.
_ROWS = 400
_ARROW = re.compile(r"[>→⇒➔➜⟶»]")
_SEPARATORS = (r"\s*[,;|\n]\s*", r"\s+[-–—/]\s+", r"\s*[-–—]\s*", r"\s*/\s*", r"\s+")


@lru_cache(maxsize=65_536)
def key(name: str) -> str:
    return folded(name).lstrip("0") or name


class Names:
    """Whatever their letter case, punctuation and leading zeros."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        # The digits of 1-2 are not machine 12.
        self._keys = {self._key(name) for name in names if name}

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._key(name) in self._keys

    def __len__(self) -> int:
        return len(self._keys)

    @staticmethod
    def _key(name: str) -> str:
        return name.lstrip("0") if key(name).isdigit() else key(name)


def share(texts: Sequence[str], names: Container[str]) -> float:
    return sum(text in names for text in texts) / max(1, len(texts))


def separator(routes: Sequence[str]) -> str:
    """The pattern between the steps of routes without arrows, for when no machine list tells. Empty if none."""
    if any(map(_ARROW.search, routes)):
        return ""
    for pattern in _SEPARATORS:
        split = [re.split(pattern, route) for route in routes]
        if 2 * sum(len(steps) > 1 for steps in split) > len(routes):
            return pattern
    return ""


def steps_of(route: str, pattern: str) -> list[str]:
    if pattern:
        return list(filter(None, re.split(pattern, route.strip("[]() "))))
    return list(parse_route(route, ()))


class Profile:
    def __init__(self, table: Table, column: int, rows: Sequence[int]) -> None:
        self.column = column
        self.title = table.titles[column]
        self.heading = table.headings[column]
        self.cells = ["" if (value := table.sheet.at(row, column)) in NOTHING else as_text(value) for row in rows]
        self.texts = list(filter(None, self.cells))
        self.distinct = len(set(self.texts))
        self.filled = len(self.texts) / max(1, len(rows))
        self.aside = is_aside(self.title)

    @cached_property
    def numbers(self) -> list[float]:
        """Empty unless it is a column of numbers."""
        found = [readings(split_unit(text)[0]).under(".") for text in self.texts]
        numbers = [number for number in found if number is not None]
        return numbers if len(numbers) >= MOST * len(found) else []

    @property
    def median(self) -> float:
        return statistics.median(self.numbers)

    @property
    def whole(self) -> bool:
        """A count may have a point between its thousands."""
        return bool(self.numbers) and not any(re.search(r"[.,](?!\d{3}\b|0+$)\d", text) for text in self.texts)

    @property
    def unique(self) -> bool:
        return self.filled >= MOST and self.distinct == len(self.texts)

    @property
    def counts_rows(self) -> bool:
        """As 1, 2, 3 and so on."""
        numbers = self.numbers
        return len(numbers) > 2 and numbers == [numbers[0] + n for n in range(len(numbers))]

    @cached_property
    def timed(self) -> bool:
        return bool(self.texts) and sum(map(is_moment, self.texts[:40])) >= MOST * len(self.texts[:40])

    def routed(self, names: Names) -> bool:
        """Whether its values are routes. Without names, the same steps must come up at different positions."""
        texts = self.texts[:60]
        if 2 * sum(bool(_ARROW.search(text)) for text in texts) > len(texts):
            return not names or share([step for text in texts for step in parse_route(text, names)], names) > 0
        if names:
            routes = [parse_route(text, names) for text in texts]
            several = sum(len(route) > 1 and share(route, names) > 0.5 for route in routes)
            return 2 * several >= len(texts) > 0 and not self.numbers
        if self.timed or self.aside or not (pattern := separator(texts)) or self.numbers:
            return False
        places = {(step, n) for text in texts for n, step in enumerate(steps_of(text, pattern))}
        steps = [step for text in texts for step in steps_of(text, pattern)]
        # A code such as PRD-1-STEP-2 mixes words and numbers.
        if len(set(map(str.isdigit, steps))) > 1:
            return False
        return len(set(steps)) < min(len(places), 0.6 * len(steps)) and len(steps) > 2.5 * len(texts)


def profiles(table: Table) -> list[Profile]:
    """Of the columns that hold anything, without the rows of notes and totals."""
    columns = table.span or range(len(table.titles))
    rows = list[int]()
    for row in range(table.start, min(table.end, table.start + _ROWS)):
        filled = [cell for cell in table.sheet.rows[row][columns.start : columns.stop] if cell != ""]
        if len(filled) >= min(2, len(columns)) and filled and not is_total(filled[0]):
            rows.append(row)
    return [profile for column in columns if (profile := Profile(table, column, rows)).texts]


def unused(table: Table, columns: Iterable[Profile]) -> list[Profile]:
    return [each for each in columns if each.column not in table.fields]
