"""Plain text at a size in pixels, measured alike on every device."""

import threading
from functools import cache, lru_cache
from itertools import chain

from PySide6.QtCore import QPointF, Qt, QTextBoundaryFinder
from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetricsF, QGuiApplication, QPainter

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.short_names import ShortNames
from cmlayout_gui.model.text.wording import one_line

_one_line = lru_cache(maxsize=20_000)(one_line)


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


def elided(text: str, width: float, size: int, bold: bool = False, among: ShortNames | None = None) -> str:
    """Cut a text to a width. If it is one `among` several names, it keeps what tells it from them, room permitting."""
    short = shortened(text, among, width, size, bold) if among else ""
    if short:
        return short
    return QFontMetricsF(font(size, bold)).elidedText(one_line(text), Qt.TextElideMode.ElideRight, width)


@lru_cache(maxsize=20_000)
def shortened(name: str, among: ShortNames, width: float, size: int, bold: bool = False) -> str:
    """Return the longest form of a name that fits and tells it from the others, or an empty string if none fits."""
    forms = chain([name], among.of(name))
    return next((form for form in forms if text_width(form, size, bold) <= width), "")


def wrapped(text: str, width: float, size: int, bold: bool = False, whole_words: bool = False) -> list[str]:
    """Break a text into lines. A word that is wider than the line breaks anywhere, unless `whole_words` is set."""
    lines: list[str] = []
    for word in _words(text):
        for piece in [word] if whole_words or text_width(word.rstrip(), size, bold) <= width else word:
            if lines and text_width((lines[-1] + piece).rstrip(), size, bold) <= width:
                lines[-1] += piece
            else:
                lines.append(piece)
    return [line.rstrip() for line in lines]


@lru_cache(maxsize=20_000)
def _words(text: str) -> list[str]:
    """Split a text at the places where a line may break, which scripts without spaces have too."""
    text = one_line(text).strip()
    finder = QTextBoundaryFinder(QTextBoundaryFinder.BoundaryType.Line, text)
    start = 0
    words = []
    units = text.encode("utf-16-le")  # Qt's positions count UTF-16 units.
    while (end := finder.toNextBoundary()) > 0:
        word = units[2 * start : 2 * end].decode("utf-16-le")
        # No line may end in a minus sign, as a loss that is parted from its sign reads as a gain.
        if not (word.endswith("−") and 2 * end < len(units)):
            words.append(word)
            start = end
    return words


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
    painter.drawText(QPointF(at.x() - align * text_width(text, size, bold), at.y()), _one_line(text))
