"""A point on a machine, as people read and type it."""

import re

from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.plant import Unit
from cmlayout_gui.model.text.lengths import parse_length
from cmlayout_gui.model.text.wording import number


def point_text(point: Point) -> str:
    return "; ".join(map(number, point))


def parse_point(text: str, unit: Unit) -> Point:
    """Two lengths with a semicolon between them, or a comma that cannot be a decimal one. Raises ValueError."""
    typed = text.strip().strip("[]()")
    sides = typed.split(";") if ";" in typed else re.split(r",(?!\d)", typed)
    if len(sides) != 2:
        raise ValueError(f'"{text.strip()}" is not a point: type x and y from the centre, such as 0.5; -1')
    return parse_length(sides[0].strip(), unit), parse_length(sides[1].strip(), unit)
