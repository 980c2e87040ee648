"""Dates and times of day, as logs write them."""

import re
from collections.abc import Sequence
from datetime import date

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MOMENT = re.compile(
    r"(?:(?:[a-z]{3},? )?(?P<a>\d{1,4}|[a-z]{3,9})(?P<mark>[-/. ])(?P<b>\d\d?|[a-z]{3,9}),?(?P=mark)(?P<c>\d{1,4}))?"
    r"(?:(?:^|[t ,:_]+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?)?"
)
_DAY = 86_400


def seconds(text: str, day_first: bool) -> float | None:
    """Since the year 1, or since midnight for a time without a date. None if it is neither."""
    if not text or not (match := _MOMENT.fullmatch(text.lower())):
        return None
    total = 0.0
    if match["a"]:
        a = match["a"]
        b = match["b"]
        c = match["c"]
        if len(a) == 4 and a.isdigit():
            year = a
            month = b
            day = c
        elif len(c) not in (2, 4) or (
            len(c) == 2 and match["mark"] in " -" and (a + b).isdigit() and not match["hour"]
        ):
            return None  # as the route 1-2-10
        else:
            year, month, day = (c, b, a) if b.isalpha() or (day_first and a.isdigit()) else (c, a, b)
        try:
            number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
            total = _DAY * date(int(year) + (2000 if len(year) == 2 else 0), number, int(day)).toordinal()
        except ValueError:
            return None
    if match["hour"]:
        hour = int(match["hour"])
        hour = hour % 12 + (12 if match["half"] == "pm" else 0) if match["half"] else hour
        total += 3600 * hour + 60 * int(match["minute"]) + float((match["second"] or "0").replace(",", "."))
    if zone := match["zone"]:
        total -= 3600 * int(zone) + 60 * int(zone[0] + (match["zone_minutes"] or "0"))
    return total


def is_moment(text: str) -> bool:
    return seconds(text, True) is not None or seconds(text, False) is not None


def moments(texts: Sequence[str]) -> tuple[list[float | None], str]:
    """Of the two ways to read 03/04/2025, the one that fits all the texts, or else spans less time.

    If both fit and differ, it also says which was taken.
    """
    distinct = list(dict.fromkeys(texts))
    first = {text: seconds(text, True) for text in distinct}
    if all(text[:4].isdigit() for text in distinct):
        return [first[text] for text in texts], ""
    second = {text: seconds(text, False) for text in distinct}

    def misfit(way: dict[str, float | None]) -> tuple[int, float]:
        read = [value for value in way.values() if value is not None]
        return -len(read), max(read, default=0) - min(read, default=0)

    best = min(first, second, key=misfit)
    doubtful = first != second and misfit(first)[0] == misfit(second)[0]
    order = "the day before the month" if best is first else "the month before the day"
    return [best[text] for text in texts], order if doubtful else ""
