"""Lay each flow's arrow so that its body and its head show, however little room its ends leave."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.analysis.flow_graph import Arrow
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.labels import Label, Occupied
from cmlayout_gui.canvas.plan.scene import Gauge, Scene
from cmlayout_gui.model.plant import Ref

OPACITY = 0.55
_LEAST_BODY = 6.0
_INTO_A_CELL = 14.0
_SIDESTEPS = (0.0, 0.18, -0.18, 0.3, -0.3, 0.39, -0.39)  # as shares of the narrower end
_BOWS = (1.0, -1.0, 1.8, -1.8)  # to which side, and how far
_AIR = 1.5  # round a label


class Course(NamedTuple):
    """Where an arrow runs, in pixels."""

    arrow: Arrow
    width: float
    line: QLineF
    bow: float = 0.0  # how far its middle lies to the right of the line
    crowded: bool = False  # a label's patch would hide some of it, so it goes on top

    def spots(self) -> list[QRectF]:
        """What must show: each head, and then the body behind the first."""
        head, line = symbols.head_length(self.width), self.line
        (x, y), (to_x, to_y), length = (line.x1(), line.y1()), (line.x2(), line.y2()), line.length()
        # The curve's tangents at both ends meet here.
        mid_x = (x + to_x) / 2 - 2 * self.bow * (to_y - y) / length
        mid_y = (y + to_y) / 2 + 2 * self.bow * (to_x - x) / length
        reach, half = math.hypot(mid_x - x, mid_y - y), head / 4
        marks = [(to_x, to_y, head / 2), *[(x, y, head / 2)] * self.arrow.two_way, (to_x, to_y, head + _LEAST_BODY / 2)]
        return [
            QRectF(a + (mid_x - a) * back / reach - half, b + (mid_y - b) * back / reach - half, 2 * half, 2 * half)
            for a, b, back in marks
        ]


def lay_arrows(
    arrows: Sequence[Arrow], gauge: Gauge, scene: Scene, viewport: Viewport, labels: Mapping[Ref, Label], area: QRectF
) -> list[Course]:
    """Straight from name to name where there is room. Otherwise it steps aside, or bows round the names."""
    rects, courses = scene.footprints.rects, []
    if not (arrows := [arrow for arrow in arrows if arrow.source in rects and arrow.target in rects]):
        return []
    patches = Occupied(area, (label.box for label in labels.values()))
    letters: Occupied | None = None

    def end_at(ref: Ref) -> _End:
        if ref.kind == "cells":
            return _End(viewport.box(rects[ref]), None)
        body = viewport.box(scene.plant.machines[ref.id].body)
        if ref in labels and (labels[ref].box.center() - body.center()).manhattanLength() < 8:
            return _End(body, labels[ref].box.adjusted(-_AIR, -_AIR, _AIR, _AIR))
        return _End(body, body.adjusted(*(s * side for s in (0.2, -0.2) for side in (body.width(), body.height()))))

    for arrow in arrows:
        tried = []
        for course in _Options(arrow, gauge.width(arrow.trips), end_at(arrow.source), end_at(arrow.target)):
            spots, hidden = course.spots(), 0
            if crowded := any(map(patches.meets, spots)):
                letters = letters or Occupied(area, chain.from_iterable(map(_lines_of, labels.values())))
                hidden = sum(map(letters.meets, spots))
            tried.append((hidden, course._replace(crowded=crowded)))
            if not hidden:
                break
        courses.append(min(tried, key=lambda each: each[0])[1])
    return courses


def paint_arrows(painter: QPainter, courses: Sequence[Course], colour: QColor) -> None:
    """The heaviest go on top. Those between cells cross machines, from which a rim sets them off."""
    rim = theme.faded(colours.paper, min(1.0, 1.5 * colour.alphaF()))
    for arrow, width, line, bow, _ in reversed(courses):
        symbols.arrow(painter, line, width, colour, arrow.two_way, bow, rim if arrow.bundled else None)


def _lines_of(label: Label) -> Iterator[QRectF]:
    """A short line leaves the corners of its label free."""
    lines, box = label.caption.lines, label.box
    if len(lines) == 1 or label.caption.turned:
        yield box
        return
    top, leading = box.top(), box.height() / sum(line.size for line in lines)
    for line in lines:
        width, height = text_width(*line), leading * line.size
        yield QRectF(box.center().x() - width / 2, top + 1, width, height - 2)
        top += height


class _End(NamedTuple):
    body: QRectF
    middle: QRectF | None  # what an arrow stops short of in a machine: mostly its name


class _Options:
    """The courses that an arrow could take, the plainest first. Each has room for its heads and its body."""

    def __init__(self, arrow: Arrow, width: float, source: _End, target: _End) -> None:
        self._arrow, self._width, self._ends = arrow, width, (source, target)
        self._needed = (1 + arrow.two_way) * symbols.head_length(width) + max(_LEAST_BODY, 1.5 * width)
        self._line = QLineF(*((end.middle or end.body).center() for end in self._ends))
        if self._line.length() < 1:
            self._line.setP2(self._line.p1() + QPointF(1, 0))
        self._right = QPointF(-self._line.dy(), self._line.dx()) / self._line.length()

    def __iter__(self) -> Iterator[Course]:
        source, target = self._ends
        if source.middle and target.middle and (line := self._cut(self._line, source.middle, target.middle)):
            yield Course(self._arrow, self._width, line)
        # A thick arrow across the edge of a small machine would bury it.
        if all(min(end.body.width(), end.body.height()) > 3.5 * self._width for end in self._ends):
            yield from self._across_the_edges()
        elif self._arrow.bundled:
            yield from islice(self._across_the_edges(), 1)
        yield from self._bowed()

    def _cut(self, line: QLineF, first: QRectF, last: QRectF, depths: Sequence[float] = ()) -> QLineF | None:
        """What is between two boxes. With depths it reaches that far into each, or as far as it needs."""
        if (length := line.length()) < self._needed:
            return None
        along = (line.p2() - line.p1()) / length
        cuts = [_way_out(line.p1(), along, first), _way_out(line.p2(), -along, last)]
        if depths:
            more = max(0.0, 1.2 * self._needed + sum(cuts) - sum(depths) - length) / sum(depths)
            cuts = [max(0.0, cut - depth * (1 + more)) for cut, depth in zip(cuts, depths, strict=True)]
        enough = length - sum(cuts) >= self._needed
        return QLineF(line.p1() + along * cuts[0], line.p2() - along * cuts[1]) if enough else None

    def _across_the_edges(self) -> Iterator[Course]:
        """From just within one body to just within the other. A bundle keeps to the middle of a machine."""
        bundled = self._arrow.bundled
        boxes = [end.middle if bundled and end.middle else end.body for end in self._ends]
        sliding = [end.body for end in self._ends if not (bundled and end.middle)]
        across = 2 * min(_way_out(body.center(), self._right, body) for body in sliding)
        depth = _INTO_A_CELL if bundled else 0.7 * symbols.head_length(self._width)
        depths, longest = [depth * (box in sliding) for box in boxes], math.inf
        for step in _SIDESTEPS:
            starts = (box.center() + self._right * (step * across * (box in sliding)) for box in boxes)
            line = self._cut(QLineF(*starts), boxes[0], boxes[1], depths)
            if line and line.length() <= longest:
                longest = min(longest, 1.3 * line.length() + self._needed)
                yield Course(self._arrow, self._width, line)

    def _bowed(self) -> Iterator[Course]:
        # The upper side comes first, as a machine's front and its marks are more often below.
        upwards = -1 if self._right.y() > 0 else 1
        for bow in _BOWS:
            side = self._right * math.copysign(1, bow * upwards)
            start, end = (
                middle.center() + side * _way_out(middle.center(), side, middle) if middle else body.center()
                for body, middle in self._ends
            )
            line = QLineF(start, end) if QLineF(start, end).length() >= 1 else self._line
            length, head = line.length(), symbols.head_length(self._width)
            least = math.sqrt(max(0.0, (1.2 * self._needed) ** 2 - length**2)) / 2
            yield Course(self._arrow, self._width, line, bow * upwards * max(least, 0.5 * head, min(length / 5, head)))


def _way_out(start: QPointF, way: QPointF, box: QRectF) -> float:
    """How far it is from a point within a box to its edge. `way` is one pixel long."""
    dx, dy = way.x(), way.y()
    across = ((box.right() if dx > 0 else box.left()) - start.x()) / dx if dx else math.inf
    down = ((box.bottom() if dy > 0 else box.top()) - start.y()) / dy if dy else math.inf
    return max(0.0, min(across, down))
