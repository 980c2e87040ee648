"""Lengths and areas as a refusal gives them."""

import math
from collections.abc import Callable, Sequence

_DIGITS = 4
_MOST_NAMES = 4


def figure(value: float, rounded: Callable[[float], float] = round) -> str:
    """To four digits, or to a whole number if that has more."""
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{rounded(round(value * 10**decimals, 6)) / 10**decimals:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def joined(names: Sequence[str], word: str = "and", most: int = _MOST_NAMES) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)
