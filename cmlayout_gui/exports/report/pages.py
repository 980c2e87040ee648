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
LINE = 24
_ROW = 28
_CELL = 16
_GUTTER = 22
_HEADING = 38
_ABOVE_HEADING = 28
_AFTER_TEXT = 8
_FEWEST_ROWS = 3  # of a table, at the foot or the head of a page
_SMALLEST_FIGURE = 0.8  # of its full height, where that saves it from the next page


class Exhibit(NamedTuple):
    title: str
    note: str
    drawing: Drawing  # it must fit itself into the box that it gets


class Pages:
    def __init__(self, frame: QRectF, first: int = 1) -> None:
        self.frame = frame
        self._first = first
        self.depth = 1.0  # the share of a page that may be filled. Less of it leaves more for the last page.
        self.drawings: list[list[tuple[Drawing, QRectF]]] = [[]]
        self.numbers: dict[str, int] = {}  # the page of each heading
        self.boxes: dict[str, QRectF] = {}  # of each figure, by its title
        self._y = frame.top()

    @property
    def room(self) -> float:
        return max(0.0, self.frame.top() + self.depth * self.frame.height() - self._y)

    @property
    def fills(self) -> list[float]:
        """The share of each page that is used."""
        return [(page[-1][1].bottom() - self.frame.top()) / self.frame.height() for page in self.drawings if page]

    def put(self, height: float, drawing: Drawing) -> None:
        """In the next so much of the page, or of a new one."""
        self._make_room(height)
        self.drawings[-1].append((drawing, QRectF(self.frame.left(), self._y, self.frame.width(), height)))
        self._y += height

    def skip(self, height: float) -> None:
        self._y += min(height, self.room)

    def heading(self, title: str, note: str = "", keep: float = _ROW * (_FEWEST_ROWS + 1)) -> None:
        """It stays with its note, and with so much of what follows."""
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

    def figures(self, exhibits: Sequence[Exhibit], height: float, below: float = 0.0) -> None:
        """All on one page and of one height, which is at most this. `below` is for what follows them there."""
        # a figure that fits is never worth a page of its own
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
            together = min(left, _FEWEST_ROWS) + 1 if not number else left if left == _FEWEST_ROWS else 1
            if self._make_room(_ROW * together) or not number:
                self.put(_ROW, partial(line, columns, colours.ink, True))
            rule = colours.ink if total and left <= 2 else colours.major_grid
            self.put(_ROW, partial(line, row, rule, total and left == 1))
        self.skip(_AFTER_TEXT)

    def _heading_height(self, note: str) -> float:
        return _HEADING + (LINE * len(wrapped(note, self.frame.width(), TEXT)) + _AFTER_TEXT if note else 0)

    def _make_room(self, height: float) -> bool:
        if turns := height > self.room + 1e-6 and bool(self.drawings[-1]):
            self.drawings.append([])
            self._y = self.frame.top()
        return turns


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
