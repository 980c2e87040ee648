"""Where notes and dimensions lie on the floor, and what they say."""

import math
import unicodedata
from typing import NamedTuple

from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.markup.ties import holder, location
from cmlayout_gui.model.plant import Plant, Unit
from cmlayout_gui.model.records.markup import DimensionLine, Markup, Note
from cmlayout_gui.model.text.wording import one_line
from solvers.problem import TOLERANCE

LINE_PITCH = 1.25  # of a note's size
DECIMALS: dict[Unit, int] = {"m": 3, "cm": 1, "mm": 1, "ft": 3, "in": 2}  # a millimetre, or less
_NOTES_ACROSS = 60  # letters of the usual size, along the floor's longer side
_LETTER_WIDTH = 0.65  # of its size; a wide one takes all of it


class Measurement(NamedTuple):
    start: Point
    end: Point
    line: tuple[Point, Point]  # as it is drawn, level with the two ends
    side: Point  # the unit vector in which the offset counts

    @property
    def length(self) -> float:
        return math.dist(*self.line)

    @property
    def rect(self) -> Rect:
        return Rect.around([Rect.between(self.start, self.end), Rect.between(*self.line)])


def measurement(dimension: DimensionLine, plant: Plant) -> Measurement:
    """One along x or y whose items have turned together, as with their cell, measures from end to end."""
    start = location(dimension.start, plant)
    end = location(dimension.end, plant)
    dx = end[0] - start[0]
    dy = end[1] - start[1]
    if dimension.direction == "x" and (abs(dx) > TOLERANCE or _faces(dimension, plant, 0)):
        dy = 0.0
        side = (0.0, 1.0)
    elif dimension.direction == "y" and (abs(dy) > TOLERANCE or _faces(dimension, plant, 1)):
        dx = 0.0
        side = (1.0, 0.0)
    else:
        length = math.hypot(dx, dy)
        side = (-dy / length, dx / length) if length > TOLERANCE else (0.0, 1.0)
    x = start[0] + dimension.offset * side[0]
    y = start[1] + dimension.offset * side[1]
    return Measurement(start, end, ((x, y), (x + dx, y + dy)), side)


def length_text(length: float, unit: Unit) -> str:
    return f"{length:,.{DECIMALS[unit]}f}".rstrip("0").rstrip(".") + f" {unit}"


def wording_of(markup: Markup, plant: Plant) -> str:
    """All that it says, on one line."""
    if isinstance(markup, DimensionLine):
        return one_line(f"{markup.text} {length_text(measurement(markup, plant).length, plant.units)}").strip()
    assert isinstance(markup, Note)
    return " ".join(one_line(markup.text).split())


def reads_leftwards(text: str) -> bool:
    """By its first letter, as Unicode has it."""
    kinds = (kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL"))
    return next(kinds, "L") != "L"


def usual_size(plant: Plant) -> float:
    return float(f"{max(plant.floor.length, plant.floor.width) / _NOTES_ACROSS:.2g}")


def size_of(note: Note, plant: Plant) -> float:
    return note.size or usual_size(plant)


def rough_rect(markup: Markup, plant: Plant) -> Rect:
    """Without a font at hand. It is never a mere line."""
    if isinstance(markup, DimensionLine):
        return measurement(markup, plant).rect.grown(usual_size(plant))
    assert isinstance(markup, Note)
    size = size_of(markup, plant)
    widths = (sum(map(_letter_width, line)) for line in markup.lines)
    return Rect(markup.x, markup.y - LINE_PITCH * size * len(markup.lines), markup.x + size * max(widths), markup.y)


def _faces(dimension: DimensionLine, plant: Plant, axis: int) -> bool:
    """Whether no end is on an edge that runs along the axis. A gap that has closed is then 0, and has not turned."""
    for end in dimension.ends.values():
        item = holder(end, plant)
        if end.at and item:
            own = end.at[(axis + item.turns) % 2]
            other = end.at[(axis + item.turns + 1) % 2]
            if other in (0, 1) and own not in (0, 1):
                return False
    return True


def _letter_width(letter: str) -> float:
    return 1.0 if unicodedata.east_asian_width(letter) in "WF" else _LETTER_WIDTH
