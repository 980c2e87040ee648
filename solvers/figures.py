"""Lengths and areas as a refusal gives them."""

import math
from collections.abc import Callable

_DIGITS = 4


def figure(value: float, rounded: Callable[[float], float] = round) -> str:
    """To four digits, or to a whole number if that has more."""
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{rounded(round(value * 10**decimals, 6)) / 10**decimals:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
