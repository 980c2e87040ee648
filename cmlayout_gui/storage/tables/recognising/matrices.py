"""Closeness letters, and the ticks of a machine-part matrix."""

import re

CLOSENESS = {"A": 64.0, "E": 16.0, "I": 4.0, "O": 1.0, "U": 0.0, "X": 0.0}
"""Trips for each of Muther's letters. X keeps two things apart."""

MARKS = {"x", "X", "×", "*", "✓", "✔", "√", "•", "●", "y", "Y", "yes", "Yes", "TRUE", "True"}
_RATING = re.compile(r"([AEIOU]|XX?)(?:[\s/(,:-]*\d[\d\s,;/)]*)?", re.IGNORECASE)


def rating(text: str) -> str | None:
    """The letter of a cell such as A, or E/2 with the number of its reason."""
    return match[1][0].upper() if (match := _RATING.fullmatch(text)) else None
