"""Fit text into boxes. A caption is text that has been laid out, and a label is a caption with a place and colours."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain, product
from typing import Literal, NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, shortened, text_width, wrapped
from cmlayout_gui.model.text.short_names import ShortNames

SMALLEST = 7
"""The smallest size of text that can be read on the screen, in pixels."""
_LEADING = 1.18
"""The height of a line, as a multiple of the size of its text."""
_BUCKET = 64
"""The side of one square bucket of a `BoxIndex`, in pixels."""


class LabelOptions(NamedTuple):
    """How machines are labelled where their names do not fit on them."""

    smallest: int = SMALLEST
    """The smallest size of text that can still be read."""
    reach: int = 1
    """How many lines of text away from its machine a label may stand. With 0, no label stands beside its machine."""
    numbers: Mapping[str, int] = {}
    """The machines, by id, that are labelled with a number in place of their name. A key explains the numbers."""


class TextLine(NamedTuple):
    text: str
    size: int
    bold: bool


class Caption(NamedTuple):
    """Centred lines of text."""

    lines: tuple[TextLine, ...]
    width: float
    height: float
    turned: bool = False
    """Whether the text reads from the bottom up, as on a drawing. `width` and `height` are still the screen's."""
    form: Literal["name", "cut", "number"] = "name"
    """Whether the text is the whole name, a shortened name, or a number from the key."""

    @staticmethod
    @lru_cache(maxsize=50_000)
    def of(*lines: TextLine) -> "Caption":
        return Caption(lines, max(text_width(*line) for line in lines), _LEADING * sum(line.size for line in lines))

    def rotated(self) -> "Caption":
        return self._replace(width=self.height, height=self.width, turned=True)

    def box(self, centre: QPointF) -> QRectF:
        return QRectF(centre.x() - self.width / 2, centre.y() - self.height / 2, self.width, self.height)


class Label(NamedTuple):
    caption: Caption
    box: QRectF
    colour: QColor
    backing: QColor | None = None
    """The colour of a patch behind the text, which hides arrows and hatching there."""
    leader: QLineF | None = None
    """The line to the item, if the label stands beside it."""

    def draw_backing(self, painter: QPainter) -> None:
        if self.backing is not None:
            painter.fillRect(self.box, self.backing)

    def draw(self, painter: QPainter) -> None:
        if self.leader is not None:
            painter.setPen(theme.pen(self.colour, 0.8))
            painter.setBrush(self.colour)
            painter.drawLine(self.leader)
            painter.drawEllipse(self.leader.p2(), 0.9, 0.9)
        if self.caption.form == "number":
            painter.setPen(theme.pen(self.colour, 0.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(self.box)
        x = self.box.center().x()
        top = self.box.top()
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
def machine_caption(
    title: str, subtitle: str, width: int, height: int, largest: int, smallest: int = SMALLEST
) -> Caption | None:
    """Fit the whole title on a body of this size, or return None.

    The text is level if it can be. Otherwise it is turned to run along a narrow body, or at last set in the smallest
    size with hardly any margin.
    """
    caption = whole_caption(title, subtitle, width - 3, height - 2, largest, smallest)
    if not caption and height > width:
        along = whole_caption(title, subtitle, height - 2, width - 3, largest, smallest)
        caption = along.rotated() if along else None
    if caption:
        return caption
    for caption in _tight_captions(title, smallest):
        if caption.width <= width - 1 and caption.height <= height - 1:
            return caption
    return None


@lru_cache(maxsize=20_000)
def _tight_captions(title: str, size: int) -> tuple[Caption, ...]:
    """Return the most compact forms of a title: on one line, turned, and split before its number or at a hyphen."""
    line = Caption.of(TextLine(title, size, False))
    parted = re.sub(r"(?<=[^\W\d])(?=\d)|(?<=\S-)(?=\w)", " ", title, count=1).split() or [title]
    letters_above_number = Caption.of(*(TextLine(text, size, False) for text in parted))
    return line, line.rotated(), letters_above_number


@lru_cache(maxsize=20_000)
def whole_caption(title: str, subtitle: str, width: int, height: int, largest: int, smallest: int) -> Caption | None:
    """Wrap the title in the largest size that fits, with the subtitle if that fits too. Return None if none does."""
    # Widths grow with the size, near enough to know where to start.
    largest = min(largest, int(height / _LEADING), int(width / _widest_word(title) + 0.3))
    for sub in (subtitle, "") if subtitle else ("",):
        # A subtitle is smaller than its title, so the title must stay one size larger.
        too_small = smallest + 1 if sub else smallest
        for size in range(largest, too_small, -1):
            small = max(smallest + 1, size - 2)
            lines = [TextLine(text, size, True) for text in wrapped(title, width, size, True, whole_words=True)]
            if sub:
                lines += [TextLine(text, small, False) for text in wrapped(sub, width, small, whole_words=True)]
            if not lines:
                continue
            caption = Caption.of(*lines)
            if caption.width <= width and caption.height <= height:
                return caption
    return None


@lru_cache(maxsize=20_000)
def _widest_word(title: str) -> float:
    """Return the width of the title's widest word, as a multiple of the size of the text."""
    return max([1.0, *(text_width(word, 12, True) for word in wrapped(title, 0, 12, True, whole_words=True))]) / 12


def cut_caption(name: str, among: ShortNames, width: int, height: int, size: int) -> Caption | None:
    """Shorten a name to one line along the longer side of a box, so that it can still be told from those `among`."""
    if min(width, height) < _LEADING * size:
        return None
    text = shortened(name, among, max(width, height), size)
    if not text:
        return None
    caption = Caption.of(TextLine(text, size, False))._replace(form="name" if text == name else "cut")
    return caption.rotated() if caption.width > width else caption


def number_caption(number: int, size: int) -> Caption:
    caption = Caption.of(TextLine(str(number), size, False))
    return caption._replace(width=max(caption.width + 3, caption.height), form="number")


class BoxIndex:
    """A spatial hash of boxes, which tells quickly whether another box would intersect any of them."""

    def __init__(self, area: QRectF, boxes: Iterable[QRectF] = ()) -> None:
        self._area = area
        self._buckets: defaultdict[tuple[int, int], list[QRectF]] = defaultdict(list)
        for box in boxes:
            self.add(box)

    def add(self, box: QRectF) -> None:
        for key in self._keys(box):
            self._buckets[key].append(box)

    def meets(self, box: QRectF) -> bool:
        buckets = self._buckets
        return bool(buckets) and any(map(box.intersects, chain(*map(buckets.__getitem__, self._keys(box)))))

    def _keys(self, box: QRectF) -> tuple[tuple[int, int], ...]:
        box = box.intersected(self._area)
        return _grid(box.left() // _BUCKET, box.top() // _BUCKET, box.right() // _BUCKET, box.bottom() // _BUCKET)


@lru_cache(maxsize=5000)
def _grid(left: float, top: float, right: float, bottom: float) -> tuple[tuple[int, int], ...]:
    return tuple(product(range(int(left), int(right) + 1), range(int(top), int(bottom) + 1)))


def edge_spots(box: QRectF, caption: Caption, inside: bool) -> Iterator[QRectF]:
    """Yield places for a caption along the top and the bottom edge of a box, the top left first."""
    gap = 3.0
    inset = gap if inside else 0.0
    lefts = (
        box.left() + inset,
        box.right() - caption.width - inset,
        box.center().x() - caption.width / 2,
    )
    if inside:
        tops = (box.top() + gap - 1, box.bottom() - caption.height - gap + 1)
    else:
        tops = (box.top() - caption.height - 2, box.bottom() + 2)
    for top in tops:
        for left in lefts:
            yield QRectF(left, top, caption.width, caption.height)
