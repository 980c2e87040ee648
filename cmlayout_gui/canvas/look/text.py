"""Plain text at a size in pixels, measured alike on every device."""

import threading
from functools import cache, lru_cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetricsF, QGuiApplication, QPainter

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.wording import one_line


def font(size: int, bold: bool = False) -> QFont:
    return _font(size, bold, threading.get_ident())


@cache
def _font(size: int, bold: bool, _thread: int) -> QFont:
    """A font keeps its glyphs for one thread at a time, so each thread has its own."""
    # The real family's name means something in an SVG, where an alias such as "Sans Serif" does not.
    chosen = QFont(QFontInfo(QGuiApplication.font()).family())
    chosen.setPixelSize(size)
    chosen.setBold(bold)
    # Hinting makes a text's width depend on the scale that it is drawn at.
    chosen.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return chosen


@lru_cache(maxsize=50_000)
def text_width(text: str, size: int, bold: bool = False) -> float:
    return QFontMetricsF(font(size, bold)).horizontalAdvance(one_line(text))


def elided(text: str, width: float, size: int, bold: bool = False) -> str:
    return QFontMetricsF(font(size, bold)).elidedText(one_line(text), Qt.TextElideMode.ElideRight, width)


def draw_text(
    painter: QPainter,
    at: QPointF,
    text: str,
    size: int,
    colour: QColor | None = None,
    bold: bool = False,
    align: float = 0.0,
) -> None:
    """`at` is on the baseline: at the text's left end, its middle (align 0.5) or its right end (align 1)."""
    painter.setFont(font(size, bold))
    painter.setPen(colour or colours.ink)
    painter.drawText(QPointF(at.x() - align * text_width(text, size, bold), at.y()), one_line(text))
