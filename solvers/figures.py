"""The wording that the solvers' messages share: figures, lengths, sizes and lists of names."""

import math
from collections.abc import Callable, Iterable, Sequence

_DIGITS = 4
"""The significant digits of a figure."""

_MOST_NAMES = 4
"""The entries of a list in a message. A longer list ends with a count."""


def figure(value: float, rounded: Callable[[float], float] = round) -> str:
    """A number to four digits, or as a whole number if that has more. `rounded` may be math.ceil, to round up."""
    decimals = 0
    if value:
        whole_digits = math.floor(math.log10(abs(value))) + 1
        decimals = max(0, _DIGITS - whole_digits)
    scale = 10**decimals
    without_noise = round(value * scale, 6)  # or else 2.0000000001 would be rounded up to 2.001
    text = f"{rounded(without_noise) / scale:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def length_text(value: float, unit: str) -> str:
    return f"{figure(value)} {unit}"


def area_text(value: float, unit: str) -> str:
    return f"{figure(value)} {unit}²"


def size_text(sides: Iterable[float], unit: str) -> str:
    """A length and a width, as in "20 × 10 m"."""
    length, width = sides
    return f"{figure(length)} × {figure(width)} {unit}"


def joined(names: Sequence[str], word: str = "and", most: int = _MOST_NAMES) -> str:
    """A list as in "A, B and C". One with more than `most` names ends as in "A, B, C and 5 more"."""
    if len(names) > most:
        shown = names[: most - 1]
        names = [*shown, f"{len(names) - len(shown):,} more"]
    if len(names) <= 1:
        return "".join(names)
    return f"{', '.join(names[:-1])} {word} {names[-1]}"
