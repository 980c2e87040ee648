"""The colours of the plan and of the window around it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen


class Colours(threading.local):
    """Each thread starts light, so that an export in the background is for paper whatever the window looks like."""

    def __init__(self) -> None:
        self.use(dark=False)

    def use(self, dark: bool) -> None:
        def pick(*light_and_dark: str) -> QColor:
            return QColor(light_and_dark[dark])

        self.dark = dark
        self.paper = pick("#ffffff", "#1b2028")
        self.desk = pick("#e9ecf0", "#12161b")
        self.panel = pick("#f5f6f8", "#252b34")
        self.rule = pick("#cfd4dc", "#414a57")
        self.ink = pick("#1d2733", "#e4e9f0")
        self.faint_ink = pick("#5c6877", "#a0abba")
        self.grid = pick("#f1f3f6", "#20262f")
        self.major_grid = pick("#e1e5eb", "#2b333e")
        self.accent = pick("#1463d6", "#63a6ff")
        self.good = pick("#11743f", "#5ccf8f")
        self.fault = pick("#d11a1a", "#ff7070")
        self.guide = pick("#c2188f", "#ff7ad1")
        self.lane = pick("#fdf7dc", "#37331d")
        self.tape = pick("#e3b200", "#c9a316")
        self.keep_out = pick("#dde1e6", "#333a45")
        self.column = pick("#4a5563", "#9aa5b4")
        self.flow = pick("#33455c", "#c5d3e6")
        self.band = pick("#3d4f8f", "#a9b8f0")
        self.reach = pick("#2a22b35e", "#2e4fe08f")  # translucent
        self.area = pick("#7b4fb5", "#bd9cf0")

    @contextmanager
    def for_paper(self) -> Iterator[None]:
        was_dark = self.dark
        self.use(dark=False)
        try:
            yield
        finally:
            self.use(was_dark)


colours = Colours()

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

    @property
    def department(self) -> QColor:
        return mix(self.machine, self.solid_floor, 0.4)


def shades(cell_number: int | None) -> Shades:
    """The colours of the plant's nth cell, or of loose machines."""
    return _shades(_LOOSE if cell_number is None else _HUES[cell_number % len(_HUES)], colours.dark)


def muted_shades() -> Shades:
    line = mix(colours.faint_ink, colours.paper, 0.3)
    return Shades(line, faded(colours.paper, 0), colours.paper, colours.desk, colours.faint_ink)


@cache
def _shades(name: str, dark: bool) -> Shades:
    hue, paper = mix(QColor(name), colours.ink, 0.75) if dark else QColor(name), colours.paper
    return Shades(
        hue.darker(112), faded(hue, 0.09), mix(hue, paper, 0.09), mix(hue, paper, 0.36), mix(hue, colours.ink, 0.6)
    )


def mix(colour: QColor, base: QColor, share: float) -> QColor:
    pairs = ((colour.redF(), base.redF()), (colour.greenF(), base.greenF()), (colour.blueF(), base.blueF()))
    return QColor.fromRgbF(*(share * own + (1 - share) * other for own, other in pairs))


def faded(colour: QColor, opacity: float) -> QColor:
    colour = QColor(colour)
    colour.setAlphaF(opacity)
    return colour


def pen(colour: QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.MiterJoin)
