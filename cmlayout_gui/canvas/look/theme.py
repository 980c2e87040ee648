"""The colours of the plan and of the window around it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen


class Colours(threading.local):
    """The palette of the current theme, which each thread has its own copy of.

    A thread starts with the light theme, so that an export in the background suits paper whatever the window looks
    like.
    """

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

SWATCHES = {
    "#0072b2": "Blue",
    "#e69f00": "Orange",
    "#009e73": "Green",
    "#cc79a7": "Pink",
    "#56b4e9": "Sky blue",
    "#6f4fd8": "Violet",
    "#999933": "Olive",
    "#a3214f": "Wine",
    "#8a5a2b": "Brown",
    "#f0d800": "Yellow",
    "#e02d1b": "Red",
    "#6b7787": "Grey",
}
*_AUTOMATIC, _, _, _LOOSE = SWATCHES
HUES = tuple(_AUTOMATIC)
"""Mostly from the colour-blind-safe palette of Okabe and Ito. Red and yellow mean violations and aisles."""
_TEXT_CONTRAST = 4.5
"""The least contrast ratio of coloured text against its background."""
_LINE_CONTRAST = 2.5
"""The least contrast ratio of a coloured line on a light background. On a dark one it needs as much as text."""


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


def shades(hue: int | str | None) -> Shades:
    """Return the shades of a colour such as "#0072b2", of the nth automatic hue, or for None of loose machines."""
    return _shades(HUES[hue % len(HUES)] if isinstance(hue, int) else hue or _LOOSE, colours.dark)


def muted_shades() -> Shades:
    line = mix(colours.faint_ink, colours.paper, 0.3)
    return Shades(line, faded(colours.paper, 0), colours.paper, colours.desk, colours.faint_ink)


@cache
def _shades(name: str, dark: bool) -> Shades:
    hue = mix(QColor(name), colours.ink, 0.75) if dark else QColor(name)
    paper = colours.paper
    floor = mix(hue, paper, 0.09)
    machine = _standing_out(mix(hue, paper, 0.36), colours.ink, _TEXT_CONTRAST, paper)
    line = _standing_out(hue.darker(112), paper, _TEXT_CONTRAST if dark else _LINE_CONTRAST, colours.ink)
    text = _standing_out(mix(hue, colours.ink, 0.6), floor, _TEXT_CONTRAST, colours.ink)
    return Shades(line, faded(hue, 0.09), floor, machine, text)


def _standing_out(colour: QColor, other: QColor, least: float, towards: QColor) -> QColor:
    """Shift a colour `towards` another, just far enough to have the `least` contrast with the `other`."""
    shifted = (mix(towards, colour, step / 20) for step in range(20))
    return next((each for each in shifted if _contrast(each, other) >= least), towards)


def _contrast(colour: QColor, other: QColor) -> float:
    """Return the contrast ratio of the Web Content Accessibility Guidelines, from 1 to 21."""
    darker, lighter = sorted(map(_luminance, (colour, other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: QColor) -> float:
    channels = (colour.red() / 255, colour.green() / 255, colour.blue() / 255)
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def mix(colour: QColor, base: QColor, share: float) -> QColor:
    pairs = ((colour.redF(), base.redF()), (colour.greenF(), base.greenF()), (colour.blueF(), base.blueF()))
    return QColor.fromRgbF(*(share * own + (1 - share) * other for own, other in pairs))


def faded(colour: QColor, opacity: float) -> QColor:
    colour = QColor(colour)
    colour.setAlphaF(opacity)
    return colour


def pen(colour: QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.MiterJoin)
