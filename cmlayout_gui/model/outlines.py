"""A machine's outline as text: lines such as `M0 0 1000 0 500 1000`, in thousandths of its length and width.

So it follows a change of size or unit by itself, and fits one cell of a workbook.
"""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from cmlayout_gui.model.geometry import Point

MOST_CHARACTERS = 20_000
_PAIR = r"(?:1000|\d{1,3}) (?:1000|\d{1,3})"
_PATH = re.compile(rf"(?:M{_PAIR}(?: {_PAIR})+ ?)*", re.ASCII)


def checked_outline(text: str) -> str:
    if len(text) > MOST_CHARACTERS or not _PATH.fullmatch(text):
        raise ValueError(
            "outline_path must be lines such as M0 0 1000 0 500 1000, of whole numbers from 0 to 1000, "
            f"in at most {MOST_CHARACTERS:,} characters"
        )
    return text


def outline_text(lines: Iterable[Sequence[Point]]) -> str:
    """Encode lines whose points lie between 0 and 1. What does not fit is left out, so put the main lines first."""
    kept = dict[str, None]()
    room = MOST_CHARACTERS
    for line in lines:
        pairs = [f"{round(1000 * x)} {round(1000 * y)}" for x, y in line]
        text = "M" + " ".join(pairs)
        if len(set(pairs)) > 1 and len(text) < room and text not in kept:
            kept[text] = None
            room = room - len(text) - 1
    return " ".join(kept)


@lru_cache(maxsize=500)
def outline_lines(text: str) -> list[list[Point]]:
    """Decode an outline. Its points are shares of the length and the width, measured from the centre."""
    lines = ([int(value) / 1000 - 0.5 for value in line.split()] for line in text.split("M")[1:])
    return [list(zip(line[::2], line[1::2], strict=True)) for line in lines]
