"""Headings, text, tables and figures that flow down the pages of a report. All is laid out before any is painted."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width, wrapped
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.short_names import ShortNames

Drawing = Callable[[QPainter, QRectF], None]

TEXT = 17
"""The size of body text. All lengths here are in dots."""
LINE = 24
"""The height of a line of body text."""
_ROW = 28
"""The height of a row of a table."""
_CELL = 16
"""The size of the text in a table."""
_GUTTER = 22
"""The least gap between the texts of two columns."""
_HEADING = 38
"""The height of a heading."""
_ABOVE_HEADING = 28
"""The gap above a heading, unless it starts a page."""
_AFTER_TEXT = 8
"""The gap below a paragraph or a table."""
_FEWEST_ROWS = 3
"""A page break leaves at least this many rows of a table on either side."""
_SMALLEST_FIGURE = 0.8
"""A figure may shrink to this share of its height, if that keeps it from going to the next page."""


class ReportFigure(NamedTuple):
    """A figure with its heading."""

    title: str
    note: str
    drawing: Drawing
    """This function must fit the figure into the box that it is given."""


class Pages:
    """Stacks blocks down the pages, and records a drawing function and a box for each, to be painted later."""

    def __init__(self, frame: QRectF, first: int = 1) -> None:
        self.frame = frame
        self._first = first
        self.depth = 1.0  # Only this share of a page is filled. Lowering it moves more to the last page.
        self.drawings: list[list[tuple[Drawing, QRectF]]] = [[]]
        self.numbers: dict[str, int] = {}  # This maps each heading to its page number.
        self.boxes: dict[str, QRectF] = {}  # This maps each figure's title to its box.
        self._y = frame.top()

    @property
    def room(self) -> float:
        return max(0.0, self.frame.top() + self.depth * self.frame.height() - self._y)

    @property
    def fills(self) -> list[float]:
        """The share of each page that is used."""
        return [(page[-1][1].bottom() - self.frame.top()) / self.frame.height() for page in self.drawings if page]

    def put(self, height: float, drawing: Drawing) -> None:
        """Add a block of this height, on a new page if it does not fit on this one."""
        self._make_room(height)
        self.drawings[-1].append((drawing, QRectF(self.frame.left(), self._y, self.frame.width(), height)))
        self._y += height

    def skip(self, height: float) -> None:
        self._y += min(height, self.room)

    def heading(self, title: str, note: str = "", keep: float = _ROW * (_FEWEST_ROWS + 1)) -> None:
        """Add a heading, on the same page as its note and as the height `keep` of what follows."""
        if self.drawings[-1]:
            self.skip(_ABOVE_HEADING)
        self._make_room(self._heading_height(note) + keep)
        self.numbers.setdefault(title, self._first + len(self.drawings) - 1)
        self.put(_HEADING, partial(paint_line, title, 23, colours.ink, True))
        if note:
            self.text(note, colours.faint_ink)

    def text(self, text: str, colour: QColor | None = None) -> None:
        for line in wrapped(text, self.frame.width(), TEXT):
            self.put(LINE, partial(paint_line, line, TEXT, colour or colours.ink, False))
        self.skip(_AFTER_TEXT)

    def figures(self, exhibits: Sequence[ReportFigure], height: float, below: float = 0.0) -> None:
        """Add figures on one page, all of the same height, which is at most `height`.

        The height `below` is kept free on that page for what follows them.
        """
        # Figures may use the whole page, so that one that fits never gets a page of its own.
        depth = self.depth
        self.depth = 1.0
        words = sum(self._heading_height(each.note) + _ABOVE_HEADING for each in exhibits) + below
        height = min(height, (self.frame.height() - words + _ABOVE_HEADING) / len(exhibits))
        self._make_room(words + _SMALLEST_FIGURE * height * len(exhibits))
        if self.drawings[-1]:
            height = min(height, (self.room - words) / len(exhibits))
        for title, note, drawing in exhibits:
            self.heading(title, note, keep=height)
            self.put(height, drawing)
            self.boxes[title] = self.drawings[-1][-1][1]
        self.depth = depth

    def table(
        self, columns: Sequence[str], rows: Sequence[Sequence[str]], texts: Sequence[int] = (0,), total: bool = False
    ) -> None:
        """The columns of `texts` are set left and may be cut short. Figures are set right, and never cut."""
        widths = _widths([columns, *rows], texts, self.frame.width())
        line = partial(_paint_row, widths, {column: ShortNames([row[column] for row in rows]) for column in texts})
        for number, row in enumerate(rows):
            left = len(rows) - number
            if number == 0:
                together = min(left, _FEWEST_ROWS) + 1  # The headings stay with the first rows.
            elif left == _FEWEST_ROWS:
                together = left
            else:
                together = 1
            if self._make_room(_ROW * together) or not number:
                self.put(_ROW, partial(line, columns, colours.ink, True))
            rule = colours.ink if total and left <= 2 else colours.major_grid
            self.put(_ROW, partial(line, row, rule, total and left == 1))
        self.skip(_AFTER_TEXT)

    def _heading_height(self, note: str) -> float:
        return _HEADING + (LINE * len(wrapped(note, self.frame.width(), TEXT)) + _AFTER_TEXT if note else 0)

    def _make_room(self, height: float) -> bool:
        """Start a new page if this height does not fit and the page is not empty. Return whether that was done."""
        needs_page = height > self.room + 1e-6 and bool(self.drawings[-1])
        if needs_page:
            self.drawings.append([])
            self._y = self.frame.top()
        return needs_page


def paint_line(text: str, size: int, colour: QColor, bold: bool, painter: QPainter, box: QRectF) -> None:
    draw_text(painter, box.topLeft() + QPointF(0, size), elided(text, box.width() + 1, size, bold), size, colour, bold)


def _widths(rows: Sequence[Sequence[str]], texts: Sequence[int], whole: float) -> list[float]:
    """Spare room is shared evenly. Where there is too little, the widest texts give way."""
    widths = [max(text_width(cell, _CELL, True) for cell in column) + _GUTTER for column in zip(*rows, strict=True)]
    room = whole - sum(width for column, width in enumerate(widths) if column not in texts)
    for done, column in enumerate(sorted(texts, key=widths.__getitem__)):
        widths[column] = min(widths[column], max(3.0 * _GUTTER, room / (len(texts) - done)))
        room -= widths[column]
    return [width + room / len(widths) for width in widths]


def _paint_row(
    widths: Sequence[float],
    texts: Mapping[int, ShortNames],
    cells: Sequence[str],
    rule: QColor,
    bold: bool,
    painter: QPainter,
    box: QRectF,
) -> None:
    x = box.left()
    y = box.bottom() - 8
    for column, (text, width) in enumerate(zip(cells, widths, strict=True)):
        if column in texts:
            indent = _GUTTER / 2 if column else 0
            short = elided(text, width - _GUTTER + 1, _CELL, bold, texts[column])
            draw_text(painter, QPointF(x + indent, y), short, _CELL, bold=bold)
        else:
            indent = _GUTTER / 2 if column < len(widths) - 1 else 0
            draw_text(painter, QPointF(x + width - indent, y), text, _CELL, bold=bold, align=1)
        x += width
    painter.setPen(theme.pen(rule, 1.2))
    painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))
