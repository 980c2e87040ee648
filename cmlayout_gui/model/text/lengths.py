"""Lengths as people write them: `2,5`, `2500 mm`, `8'6"`, `8½ ft`."""

import math
import re

from cmlayout_gui.model.plant import METRES, Floor, Unit
from cmlayout_gui.model.text.digits import in_plain_signs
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
_FRACTION = re.compile(r"(?P<sign>-)?(?:(?P<whole>\d{1,9})[\s-]+)?(?P<over>\d\d?)/(?P<under>[2348]|16|32|64)")
_GROUPED = re.compile(r"(?P<sign>[-+]?)(?P<whole>[1-9]\d{0,2})(?P<mark>[.,])(?P<rest>\d{3})")


def _plain(text: str) -> str:
    """With the marks that a word processor makes of ' and " changed back."""
    marks = {0x2032: "'", 0x2018: "'", 0x201C: '"', 0x201D: '"', 0x2044: "/"}
    return in_plain_signs(text).strip().translate(marks).replace("''", '"')


def unit_named(text: str) -> Unit | None:
    text = _plain(text).strip("()[] .")
    return next((unit for unit, names in _SPELLINGS.items() if re.fullmatch(names, text, re.IGNORECASE)), None)


def converted(length: float, unit: Unit, to: Unit) -> float:
    return length if unit == to else float(f"{length * METRES[unit] / METRES[to]:.14g}")


def split_unit(text: str) -> tuple[str | float, Unit | None]:
    """The number and the unit after it, if there is one. Fractions come as a float, and feet and inches as inches."""
    text = _plain(text)
    match = _FEET_AND_INCHES.fullmatch(text)
    if match and _is_imperial(match):
        inches = 12 * int(match["feet"] or 0) + float((match["inches"] or "0").replace(",", "."))
        return (inches + int(match["over"] or 0) / int(match["under"] or 1)) * (-1 if match["sign"] else 1), "in"
    match = _WITH_UNIT.fullmatch(text)
    amount, unit = (match[1], unit_named(match[2])) if match else (text, None)
    return _fraction(amount) or amount, unit


def _is_imperial(match: re.Match[str]) -> bool:
    """11/2" is a slip for 1 1/2", and 1'200 is a Swiss way to write 1200."""
    if match["over"]:
        return bool(match["feet"] or match["mark"]) and int(match["over"]) < int(match["under"])
    return bool(match["feet"] and match["inches"] and (match["mark"] or not re.match(r"\d{3}", match["inches"])))


def _fraction(text: str) -> float | None:
    """Only such as a rule is marked with: 12/8 or 6/16 is more likely a size or a date."""
    if (match := _FRACTION.fullmatch(text)) is None:
        return None
    over = int(match["over"])
    under = int(match["under"])
    if over >= under or math.gcd(over, under) > 1:
        return None
    return (int(match["whole"] or 0) + over / under) * (-1 if match["sign"] else 1)


def _doubt(amount: str, unit: Unit) -> str:
    """In a unit so small, the mark in 4.200 may well group thousands. In 152.125 it hardly does."""
    match = _GROUPED.fullmatch(amount)
    if unit not in ("mm", "cm") or match is None:
        return ""
    sign, whole, mark, rest = match.groups()
    if mark == "." and len(whole) == 3 and not rest.endswith("0"):
        return ""
    small = f"{whole}.{rest}".rstrip("0").rstrip(".") if rest.endswith("0") else f"{whole}.{rest}0"
    return f'"{amount}" could mean {sign}{whole}{rest} or {sign}{small} {unit}: type one of them'


def parse_length(text: str, unit: Unit) -> float:
    """A typed length, in this unit. Raises ValueError."""
    amount, own = split_unit(text)
    if isinstance(amount, str):
        if doubt := _doubt(amount, own or unit):
            raise ValueError(doubt)
        amount = parse_number(amount)
    return converted(amount, own or unit, unit)


def split_size(text: str) -> list[str]:
    """The sides of `90x60` or `3.2 × 1.5 m`. A unit after the last holds for all: of feet and inches, the feet."""
    sides = re.split(r"\s*(?:[xX×*]|\bby\b)\s*", text.strip())
    unit = split_unit(sides[-1])[1]
    imperial = _FEET_AND_INCHES.fullmatch(_plain(sides[-1]))
    if imperial and imperial["feet"]:
        unit = "ft"
    return [f"{side} {unit}" if unit and split_unit(side)[1] is None else side for side in sides]


def parse_floor(text: str, unit: Unit) -> Floor:
    """Raises ValueError."""
    wanted = "must be a length and a width above 0, such as 90x60"
    try:
        sides = [parse_length(side, unit) for side in split_size(text)]
    except ValueError as error:
        raise ValueError(f"{wanted}: {error}") from None
    try:
        length, width = sides
        return Floor(length=length, width=width)
    except ValueError:
        raise ValueError(f'{wanted}, not "{text}"') from None
