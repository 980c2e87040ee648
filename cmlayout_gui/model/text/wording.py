"""Numbers and names as people read and type them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from cmlayout_gui.model.text.digits import Readings, in_plain_signs

_ODD_SHARE = 5


def number(value: float) -> str:
    """A value with no needless digits, in a form that `parse_number` reads back."""
    return f"{value:.10g}" if abs(value) < 1e10 else f"{value:.15g}"


def measure(value: float, unit: str) -> str:
    """A length in a sentence: to two decimals, or to its first digits if it is smaller."""
    text = f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value:.2g}"
    return f"{text} {unit}"


def size(length: float, width: float, unit: str) -> str:
    return f"{measure(length, '')}× {measure(width, unit)}"


def money(value: float, currency: str) -> str:
    amount = f"{abs(value):,.0f}" if abs(value) >= 100 or value == 0 else f"{abs(value):,.2f}"
    if 0 < abs(value) < 0.1:
        amount = f"{abs(value):.3g}"
    sign = "−" if value < 0 else ""
    return f"{sign}{currency}{amount}" if len(currency) == 1 else f"{sign}{amount} {currency}".rstrip()


def percent(share: float) -> str:
    """To one decimal, or to three where one would show nothing."""
    return f"{share:.{3 if 1e-9 < abs(share) < 5e-4 else 1}%}".replace("-", "−")


def percent_change(before: float, after: float) -> str:
    """Such as '−12.5%', or nothing where there is no base to compare with."""
    return f"{'+' if after >= before else ''}{percent((after - before) / before)}" if before else ""


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(names: Sequence[str], most: int = 3) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def one_line(text: str) -> str:
    """Users' text without the control characters that would break a label, a terminal or XML."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", text)


def sentence(text: str) -> str:
    """On one line, with a capital and a full stop."""
    return one_line(f"{text[:1].upper()}{text[1:]}.")


def folded(text: str) -> str:
    """What is left of a name without case, spaces, punctuation and full-width forms."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def alike(names: Iterable[str]) -> list[list[str]]:
    """The groups of names that differ only in what `folded` drops."""
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        groups.setdefault(folded(name), []).append(name)
    return [group for key, group in groups.items() if key and len(group) > 1]


def parse_number(text: str) -> float:
    """Read a typed number, with a decimal point or comma. Raises ValueError, also where it could mean two things."""
    typed = in_plain_signs(text).strip()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", typed):
        raise ValueError(
            f'"{typed}" could mean {typed.replace(",", "")} or {typed.replace(",", ".")}: type one of them'
        )
    try:
        value: float | None = float(typed.replace(",", "."))
    except ValueError:
        value = Readings.of(typed).under(".")
    if value is None or not math.isfinite(value):
        raise ValueError(f'"{text.strip()}" is not a number')
    return value


def parse_share(text: str) -> float:
    """Read 0.5 or 50%. Raises ValueError, also for a figure that looks like a percentage without its sign."""
    typed = text.strip()
    if typed.endswith("%"):
        return parse_number(typed[:-1]) / 100
    share = parse_number(typed)
    if doubt := doubt_about_share(share):
        raise ValueError(doubt)
    return share


def doubt_about_share(share: float) -> str:
    written = number(share)
    return (
        f"{written} could mean {written}% or {number(100 * share)}%: write one of them" if share >= _ODD_SHARE else ""
    )
