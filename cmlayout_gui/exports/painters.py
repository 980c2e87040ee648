"""Painters that keep an eye on the text of an export."""

import re
import unicodedata
from xml.sax.saxutils import escape

from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetricsF, QPaintDevice, QPainter

from cmlayout_gui.canvas.look.text import font
from cmlayout_gui.model.markup.measuring import reads_leftwards
from cmlayout_gui.model.text.wording import listing

_MOST_NAMED = 20


class ExportPainter(QPainter):
    """A painter that records the characters it draws, to warn of those that no font has."""

    def __init__(self, device: QPaintDevice) -> None:
        super().__init__(device)
        self._letters: dict[str, None] = {}

    def drawText(self, at: QPointF, text: str) -> None:  # type: ignore[override]
        self._letters |= dict.fromkeys(text)
        self._write(at, text)

    def warnings(self) -> list[str]:
        """Return a warning if any character that was drawn is in no font."""
        fonts = QFontMetricsF(font(12))
        lacking = [each for each in self._letters if _shows(each) and not fonts.inFontUcs4(ord(each))]
        if not lacking:
            return []
        # The message is in the same fonts, so it gives a name that they can show.
        first = f"U+{ord(lacking[0]):04X} {unicodedata.name(lacking[0], '')}".strip()
        return [
            f"No font on this computer has {listing(lacking, _MOST_NAMED)} ({first}{', …' if lacking[1:] else ''}), "
            "so empty boxes show in their place. Install a font that has them, such as one of Noto's."
        ]

    def _write(self, at: QPointF, text: str) -> None:
        super().drawText(at, text)


class SvgPainter(ExportPainter):
    """A painter that writes each line of non-Latin text as one SVG element.

    Qt writes an element for each script in a line, and no direction, so other programs get the order wrong. Such a line
    is therefore drawn as a token, which `with_lines` replaces in the finished SVG.
    """

    def with_lines(self, svg: bytes) -> bytes:
        def line(match: re.Match[bytes]) -> bytes:
            text = bytes.fromhex(match[2].decode()).decode()
            direction = ' direction="rtl" unicode-bidi="embed"' if reads_leftwards(text) else ""
            return match[1] + f'text-anchor="middle"{direction}>{escape(text)}</text>'.encode()

        return re.sub(rb"(<text [^<>]*)>token([0-9a-f]+)</text>", line, svg)

    def _write(self, at: QPointF, text: str) -> None:
        if text.startswith("token") or any(letter.isalpha() and letter > "\u024f" for letter in text):
            # The middle is the one anchor that does not depend on whether a program heeds the direction.
            at = at + QPointF(QFontMetricsF(self.font()).horizontalAdvance(text) / 2, 0)
            text = f"token{text.encode().hex()}"
        super()._write(at, text)


def _shows(letter: str) -> bool:
    return unicodedata.category(letter) not in ("Cf", "Zs") and "VARIATION SELECTOR" not in unicodedata.name(letter, "")
