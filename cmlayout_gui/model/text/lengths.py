"""Lengths as people write them: `2,5`, `2500 mm`, `8'6"`."""

import re
import unicodedata

from cmlayout_gui.model.plant import METRES, Floor, Unit
from cmlayout_gui.model.text.wording import parse_number

_SPELLINGS: dict[Unit, str] = {
    "m": r"m|mtrs?|met(?:er|re)s?",
    "cm": r"cm|[cz]entimet(?:er|re)s?",
    "mm": r"mm|millimet(?:er|re)s?",
    "ft": r"ft|feet|foot|'",
    "in": r'in|inch(?:es)?|"',
}
_ANY_UNIT = "|".join(_SPELLINGS.values())
_WITH_UNIT = re.compile(rf"(.*\d[.,]?)\s*({_ANY_UNIT})\.?", re.IGNORECASE)
_FEET_AND_INCHES = re.compile(
    rf"""(?P<sign>-)?(?:(?P<feet>\d+)\s*(?:{_SPELLINGS["ft"]})\.?[\s-]*)?"""
    r"""(?P<inches>\d+(?:[.,]\d+)?(?![\d/]))?[\s-]*(?:(?P<over>\d+)/(?P<under>[1-9]\d*))?\s*"""
    rf"""(?P<mark>{_SPELLINGS["in"]})?\.?""",
    re.IGNORECASE,
)


def _plain(text: str) -> str:
    """With the marks that a word processor makes of ' and " changed back."""
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", text)).strip()
    marks = {0x2032: "'", 0x2019: "'", 0x2018: "'", 0x201C: '"', 0x201D: '"', 0x2044: "/", 0x2212: "-"}
    return text.translate(marks).replace("''", '"')


def unit_named(text: str) -> Unit | None:
    text = _plain(text).strip("()[] .")
    return next((unit for unit, names in _SPELLINGS.items() if re.fullmatch(names, text, re.IGNORECASE)), None)


def converted(length: float, unit: Unit, to: Unit) -> float:
    return length if unit == to else float(f"{length * METRES[unit] / METRES[to]:.14g}")


def split_unit(text: str) -> tuple[str | float, Unit | None]:
    """The number and the unit after it, if there is one. Feet and inches, and fractions, come as a float of inches."""
    text = _plain(text)
    match = _FEET_AND_INCHES.fullmatch(text)
    if match and ((match["feet"] and match["inches"]) or (match["over"] and (match["feet"] or match["mark"]))):
        inches = 12 * int(match["feet"] or 0) + float((match["inches"] or "0").replace(",", "."))
        return (inches + int(match["over"] or 0) / int(match["under"] or 1)) * (-1 if match["sign"] else 1), "in"
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], unit_named(match[2])) if match else (text, None)


def parse_length(text: str, unit: Unit) -> float:
    """A typed length, in this unit. Raises ValueError."""
    amount, own = split_unit(text)
    return converted(parse_number(amount) if isinstance(amount, str) else amount, own or unit, unit)


def split_size(text: str) -> list[str]:
    """The sides of `90x60` or `3.2 × 1.5 m`. A unit after the last holds for all."""
    sides = re.split(r"\s*(?:[xX×*]|\bby\b)\s*", text.strip())
    unit = split_unit(sides[-1])[1]
    return [f"{side} {unit}" if unit and split_unit(side)[1] is None else side for side in sides]


def parse_floor(text: str, unit: Unit) -> Floor:
    """Raises ValueError."""
    try:
        length, width = (parse_length(side, unit) for side in split_size(text))
        return Floor(length=length, width=width)
    except ValueError:
        raise ValueError(f'must be a length and a width above 0, such as 90x60, not "{text}"') from None
