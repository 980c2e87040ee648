"""Labels that fit their box and never collide."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.canvas.look.text import draw_text, elided, text_width

SMALLEST = 7
_LEADING = 1.18
_BUCKET = 64


class TextLine(NamedTuple):
    text: str
    size: int
    bold: bool


class Caption(NamedTuple):
    """Centred lines of text."""

    lines: tuple[TextLine, ...]
    width: float
    height: float
    turned: bool = False  # reads from the bottom up, as on a drawing; the width and height are still the screen's

    @classmethod
    def of(cls, *lines: TextLine) -> "Caption":
        return cls(lines, max(text_width(*line) for line in lines), _LEADING * sum(line.size for line in lines))

    def box(self, centre: QPointF) -> QRectF:
        return QRectF(centre.x() - self.width / 2, centre.y() - self.height / 2, self.width, self.height)


class Label(NamedTuple):
    caption: Caption
    box: QRectF
    colour: QColor
    backing: QColor | None = None  # a patch behind the text, which keeps arrows and hatching out of it

    def draw_backing(self, painter: QPainter) -> None:
        if self.backing is not None:
            painter.fillRect(self.box, self.backing)

    def draw(self, painter: QPainter) -> None:
        x, top = self.box.center().x(), self.box.top()
        if self.caption.turned:
            painter.save()
            painter.translate(self.box.left(), self.box.center().y())
            painter.rotate(-90)
            x = top = 0.0
        for text, size, bold in self.caption.lines:
            draw_text(painter, QPointF(x, top + 0.95 * size), text, size, self.colour, bold, align=0.5)
            top += _LEADING * size
        if self.caption.turned:
            painter.restore()


@lru_cache(maxsize=20_000)
def machine_caption(title: str, subtitle: str, width: int, height: int, largest: int) -> Caption | None:
    """As `fitted_caption`, but along a narrow machine where only that shows the whole title."""
    if height > width and not _whole_caption(title, "", width, height, largest):
        along = _whole_caption(title, subtitle, height, width, largest)
        if along:
            return Caption(along.lines, along.height, along.width, turned=True)
    return fitted_caption(title, subtitle, width, height, largest)


def _whole_caption(title: str, subtitle: str, width: int, height: int, largest: int) -> Caption | None:
    for sub in (subtitle, "") if subtitle else ("",):
        for size in range(min(largest, height), SMALLEST + bool(sub), -1):
            lines = [
                TextLine(text, max(SMALLEST + 1, size - 2), False) for text in wrapped(sub, width, size - 2, False)
            ]
            caption = Caption.of(*(TextLine(text, size, True) for text in wrapped(title, width, size, True)), *lines)
            if caption.width <= width and caption.height <= height:
                return caption
    return None


@lru_cache(maxsize=20_000)
def fitted_caption(title: str, subtitle: str, width: int, height: int, largest: int) -> Caption | None:
    """The fullest caption that fits: with the subtitle, then the title alone, then the start of the title."""
    if whole := _whole_caption(title, subtitle, width, height, largest):
        return whole
    short = elided(title, width, SMALLEST)
    # A narrow machine has room for its letters above its number.
    if (
        parted := re.sub(r"(?<=[^\W\d])(?=\d)|(?<=\S-)(?=\w)", " ", title, count=1)
    ) != title != short and height > width:
        caption = Caption.of(*(TextLine(text, SMALLEST + 1, True) for text in parted.split()))
        if caption.width <= width + 2 and caption.height <= height:
            return caption
    return (
        Caption.of(TextLine(short, SMALLEST, False))
        if height >= SMALLEST and (short == title or len(short) > 4)
        else None
    )


def wrapped(text: str, width: float, size: int, bold: bool) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines or ([text] if text else [])


class Occupied:
    """The boxes that are spoken for, in buckets so that a look-up does not grow with their number."""

    def __init__(self, area: QRectF, boxes: Iterable[QRectF] = ()) -> None:
        self._area = area
        self._buckets: defaultdict[tuple[int, int], list[QRectF]] = defaultdict(list)
        for box in boxes:
            self.add(box)

    def add(self, box: QRectF) -> None:
        for key in self._keys(box):
            self._buckets[key].append(box)

    def meets(self, box: QRectF) -> bool:
        return any(box.intersects(other) for key in self._keys(box) for other in self._buckets.get(key, ()))

    def _keys(self, box: QRectF) -> Iterator[tuple[int, int]]:
        box = box.intersected(self._area)
        for column in range(int(box.left() // _BUCKET), int(box.right() // _BUCKET) + 1):
            for row in range(int(box.top() // _BUCKET), int(box.bottom() // _BUCKET) + 1):
                yield column, row


def edge_spots(box: QRectF, caption: Caption, inside: bool) -> Iterator[QRectF]:
    """Places for a caption along the top and bottom of a box, the top left first."""
    gap = 3.0
    lefts = (
        box.left() + gap * inside,
        box.right() - caption.width - gap * inside,
        box.center().x() - caption.width / 2,
    )
    if inside:
        tops = (box.top() + gap - 1, box.bottom() - caption.height - gap + 1)
    else:
        tops = (box.top() - caption.height - 2, box.bottom() + 2)
    for top in tops:
        for left in lefts:
            yield QRectF(left, top, caption.width, caption.height)
