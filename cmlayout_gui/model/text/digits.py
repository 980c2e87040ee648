"""Digits with either decimal mark, and with or without thousands separators."""

import re
import unicodedata
from typing import NamedTuple

_WITH_POINT = re.compile(
    r"[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
)
_SWAP_MARKS = str.maketrans(",.", ".,")
_SET_APART = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅟¹²³⁰⁴-⁹])")


class Readings(NamedTuple):
    """A text's value if its decimal mark is a point, and if it is a comma."""

    point: float | None
    comma: float | None

    @classmethod
    def of(cls, text: str) -> "Readings":
        point, comma = (
            float(re.sub("[, ']", "", each)) if _WITH_POINT.fullmatch(each) else None
            for each in (text, text.translate(_SWAP_MARKS))
        )
        return cls(point, comma)

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    def under(self, mark: str) -> float | None:
        first, second = self if mark == "." else self[::-1]
        return second if first is None else first


def in_plain_signs(text: str) -> str:
    """A fraction or a raised digit, as in 1½ or 200¹, does not run into the digits before it."""
    return unicodedata.normalize("NFKC", _SET_APART.sub(" ", text)).replace("\u2212", "-").replace("\u2019", "'")
