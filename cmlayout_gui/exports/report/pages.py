"""Headings, text, tables and figures that flow down the pages of a report."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPagedPaintDevice, QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan.labels import wrapped
from cmlayout_gui.exports.sheets.page import DOTS, in_dots

_MARGIN, _ROW, _TEXT = 18 * DOTS, 30, 17


class Pages:
    def __init__(self, painter: QPainter, device: QPagedPaintDevice, footer: str) -> None:
        self.painter, self._device, self._footer = painter, device, footer
        self.frame = in_dots(device.pageLayout()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        self._number = 0
        self._begin_page()

    @property
    def room(self) -> float:
        return self.frame.bottom() - self._y

    def take(self, height: float) -> QRectF:
        """The next so much of the page, or of a new one."""
        self._make_room(height)
        self._y += height
        return QRectF(self.frame.left(), self._y - height, self.frame.width(), height)

    def heading(self, text: str, keep: float = 120, size: int = 23) -> None:
        """It stays with so much of what follows."""
        self._make_room(size + 44 + keep)
        box = self.take(size + (12 if self._y == self.frame.top() else 44))
        draw_text(
            self.painter, box.bottomLeft() - QPointF(0, 12), elided(text, box.width(), size, True), size, bold=True
        )

    def text(self, text: str, colour: QColor | None = None) -> None:
        for line in wrapped(text, self.frame.width(), _TEXT, False):
            start = self.take(25).bottomLeft() - QPointF(0, 6)
            draw_text(self.painter, start, elided(line, self.frame.width(), _TEXT), _TEXT, colour)
        self._y += 8

    def table(
        self, columns: dict[str, float], rows: Sequence[Sequence[str]], texts: int = 1, total: bool = False
    ) -> None:
        """`columns` has each heading's share of the width. The first `texts` are set left, and figures right."""
        for number, row in enumerate(rows):
            if self._make_room(_ROW * (1 if number else 2)) or not number:
                self._row(list(columns), columns, texts, colours.ink, bold=True)
            last = total and number >= len(rows) - 2
            self._row(
                row, columns, texts, colours.ink if last else colours.major_grid, bold=total and number == len(rows) - 1
            )

    def _row(self, cells: Sequence[str], columns: dict[str, float], texts: int, rule: QColor, bold: bool) -> None:
        box, size = self.take(_ROW), _TEXT - 1
        x = box.left()
        for number, (text, share) in enumerate(zip(cells, columns.values(), strict=True)):
            width, right = box.width() * share / sum(columns.values()), number >= texts
            at = QPointF(x + width if right else x, box.bottom() - 9)
            draw_text(self.painter, at, elided(text, width - 10, size, bold), size, bold=bold, align=right)
            x += width
        self.painter.setPen(theme.pen(rule, 1.2))
        self.painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))

    def _make_room(self, height: float) -> bool:
        if turns := height > self.room:
            self._device.newPage()
            self._begin_page()
        return turns

    def _begin_page(self) -> None:
        self._number, self._y = self._number + 1, self.frame.top()
        foot, faint = QPointF(0, 50), colours.faint_ink
        draw_text(
            self.painter, self.frame.bottomLeft() + foot, elided(self._footer, self.frame.width() - 80, 13), 13, faint
        )
        draw_text(self.painter, self.frame.bottomRight() + foot, str(self._number), 13, faint, align=1)
