"""The numbers in a table's cells, and what a column shows of its decimal mark."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Literal

from cmlayout_gui.model.text.digits import Readings, in_plain_signs
from cmlayout_gui.storage.tables.reading.sheet import Value

NOTHING = {"", "-", "--", "–", "—"}
YES = {"yes", "y", "true", "1", "x", "ja", "wahr", "oui", "si"}
NO = {"no", "n", "false", "0", "nein", "falsch", "non"}
NumberKind = Literal["any", "count", "millimetres"]
_LEAST_MILLIMETRES = 100
_DRESSING = re.compile(
    r"^[$€£¥'x×]\s*|\s*(?:[$€£¥x×°]|pcs?|pieces|ea|st(?:k|ück)?|units?|trips)?\.?(?:\s*(?:/|per )\s*(?:a|yr?|year))?$",
    re.IGNORECASE,
)


@lru_cache(maxsize=65_536)
def readings(value: Value) -> Readings:
    if not isinstance(value, str):
        return Readings(value, value)
    if len(value) > 40:
        return Readings(None, None)
    return Readings.of(_DRESSING.sub("", in_plain_signs(value)))


def is_number(value: Value) -> bool:
    return readings(value) != (None, None)


def plainly(text: str) -> str:
    """A whole number as its digits, though it be written 1.00 or 1E+00."""
    value = readings(text).point if re.search(r"\.0+$|\d[eE]", text) else None
    return str(int(value)) if value is not None and value.is_integer() else text


def decimal_mark(values: Iterable[Value]) -> str:
    """The mark that these values show to be the decimal one, or nothing if they show none or both."""
    shown = {"." if each.comma is None else "," for each in map(readings, values) if each.count(None) == 1}
    return shown.pop() if len(shown) == 1 else ""


def grouping_mark(values: Iterable[Value]) -> str:
    """The separator in counts such as 450 and 15.000. No format writes decimals for one and not for the other."""
    texts = [value for value in values if isinstance(value, str)]
    bare = [text for text in texts if text.isdigit()]
    marks = {text[-4] for text in texts if re.fullmatch(r"\d{1,3}[.,]\d\d0", text)}
    return marks.pop() if len(marks) == 1 and bare and max(map(len, bare)) <= 3 else ""


def likely_mark(values: Collection[Value], kind: NumberKind, hearsay: str) -> str:
    """For a column that does not show its decimal mark, and where it matters. `hearsay` is that of other columns."""
    doubtful = [value for value in values if readings(value).ambiguous]
    if kind == "millimetres":
        # Nothing on a floor is as small as 2.5 mm, or as large as 800 m.
        grouping = "," if "," in str(doubtful[0]) else "."
        small = max(readings(value).under(grouping) or 0 for value in doubtful) < _LEAST_MILLIMETRES
        return ".,".replace(grouping, "") if small else grouping
    if kind == "count" and (grouping := grouping_mark(values)):
        return ".,".replace(grouping, "")
    # A count with three decimals is too odd to take on hearsay.
    return "" if kind == "count" and any(hearsay in str(value) for value in doubtful) else hearsay
