"""The colours of the plan and of the window around it."""

from functools import cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

PAPER = QColor("#ffffff")
DESK = QColor("#e9ecf0")
PANEL = QColor("#f5f6f8")
RULE = QColor("#cfd4dc")
INK = QColor("#1d2733")
FAINT_INK = QColor("#5c6877")
GRID = QColor("#f1f3f6")
MAJOR_GRID = QColor("#e1e5eb")
ACCENT = QColor("#1463d6")
GOOD = QColor("#11743f")
FAULT = QColor("#d11a1a")
LANE = QColor("#fdf7dc")
TAPE = QColor("#e3b200")
KEEP_OUT = QColor("#dde1e6")
COLUMN = QColor("#4a5563")
FLOW = QColor("#33455c")

# Hues from the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol, without the reds and yellows that mean
# violations and aisles.
_HUES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#332288", "#999933", "#882255", "#44aa99")
_LOOSE = "#6b7787"


class Shades(NamedTuple):
    """One cell's colours."""

    line: QColor
    floor: QColor  # translucent, so that an aisle under the cell shows
    solid_floor: QColor
    machine: QColor
    text: QColor


@cache
def shades(cell_number: int | None) -> Shades:
    """The colours of the plant's nth cell, or of loose machines."""
    hue = QColor(_LOOSE if cell_number is None else _HUES[cell_number % len(_HUES)])
    return Shades(hue.darker(112), faded(hue, 0.09), mix(hue, PAPER, 0.09), mix(hue, PAPER, 0.36), mix(hue, INK, 0.6))


def mix(colour: QColor, base: QColor, share: float) -> QColor:
    pairs = ((colour.redF(), base.redF()), (colour.greenF(), base.greenF()), (colour.blueF(), base.blueF()))
    return QColor.fromRgbF(*(share * own + (1 - share) * other for own, other in pairs))


def faded(colour: QColor, opacity: float) -> QColor:
    colour = QColor(colour)
    colour.setAlphaF(opacity)
    return colour


def pen(colour: QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.MiterJoin)
