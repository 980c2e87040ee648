"""Lay each flow's arrow so that its body and its head show, however little room its ends leave."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.analysis.flow_graph import Arrow
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.labels import Label, Occupied
from cmlayout_gui.canvas.plan.scene import Gauge, Scene
from cmlayout_gui.model.plant import Ref

OPACITY = 0.55
_LEAST_BODY = 7.0
_INTO_A_CELL = 14.0
_SIDESTEPS = (0.0, 0.15, -0.15, 0.3, -0.3, 0.42, -0.42)  # as shares of the narrower cell
_BOWS = (1.0, -1.0, 1.8, -1.8)  # to which side, and how far
_AIR = 1.5  # round a label


class Course(NamedTuple):
    """Where an arrow runs, in pixels."""

    arrow: Arrow
    width: float
    line: QLineF
    bow: float = 0.0  # how far its middle lies to the right of the line
    crowded: bool = False  # a label would hide it, so it goes on top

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
    """Straight where that shows. Otherwise an arrow between cells steps aside, and any other bows round the labels."""
    rects, courses = scene.footprints.rects, []
    if not (arrows := [arrow for arrow in arrows if arrow.source in rects and arrow.target in rects]):
        return []
    names = Occupied(area, (label.box for label in labels.values()))

    def end_of(ref: Ref) -> QRectF:
        if ref.kind == "cells":
            return viewport.box(rects[ref])
        if ref in labels:
            return labels[ref].box.adjusted(-_AIR, -_AIR, _AIR, _AIR)
        body = viewport.box(scene.plant.machines[ref.id].body)
        return body.adjusted(*(share * side for share in (0.2, -0.2) for side in (body.width(), body.height())))

    for arrow in arrows:
        ends = _Ends(arrow, gauge.width(arrow.trips), end_of(arrow.source), end_of(arrow.target))
        tried = []
        for course in chain(ends.straight(), ends.bowed()):
            tried.append((hidden := sum(map(names.meets, course.spots())), course))
            if not hidden:
                break
        hidden, course = min(tried, key=lambda each: each[0])
        courses.append(course._replace(crowded=True) if hidden else course)
    return courses


def paint_arrows(painter: QPainter, courses: Sequence[Course], colour: QColor) -> None:
    """The heaviest go on top. Those between cells cross machines, from which a rim sets them off."""
    rim = theme.faded(colours.paper, min(1.0, 1.5 * colour.alphaF()))
    for arrow, width, line, bow, _ in reversed(courses):
        symbols.arrow(painter, line, width, colour, arrow.two_way, bow, rim if arrow.bundled else None)


class _Ends:
    """An arrow's two boxes: a cell's, which it enters, or a machine's label or middle, which it stops short of."""

    def __init__(self, arrow: Arrow, width: float, source: QRectF, target: QRectF) -> None:
        self._arrow, self._width, self._boxes = arrow, width, (source, target)
        self._cells = arrow.source.kind == "cells", arrow.target.kind == "cells"
        self._needed = (1 + arrow.two_way) * symbols.head_length(width) + max(_LEAST_BODY, 1.5 * width)
        self._line = QLineF(source.center(), target.center())
        if self._line.length() < 1:
            self._line.setP2(source.center() + QPointF(1, 0))
        self._right = QPointF(-self._line.dy(), self._line.dx()) / self._line.length()

    def straight(self) -> Iterator[Course]:
        cells = [box for box, is_cell in zip(self._boxes, self._cells, strict=True) if is_cell]
        across = 2 * min((_way_out(box.center(), self._right, box) for box in cells), default=0.0)
        for step in _SIDESTEPS if cells else (0.0,):
            aside = self._right * (step * across)
            start, end = (box.center() + aside * is_cell for box, is_cell in zip(self._boxes, self._cells, strict=True))
            if (length := QLineF(start, end).length()) < self._needed:
                continue
            along = (end - start) / length
            cuts = [_way_out(start, along, self._boxes[0]), _way_out(end, -along, self._boxes[1])]
            if cells:
                depth = max(_INTO_A_CELL, (1.3 * self._needed + sum(cuts) - length) / len(cells))
                cuts = [max(0.0, cut - depth * is_cell) for cut, is_cell in zip(cuts, self._cells, strict=True)]
            if length - sum(cuts) >= self._needed:
                yield Course(self._arrow, self._width, QLineF(start + along * cuts[0], end - along * cuts[1]))

    def bowed(self) -> Iterator[Course]:
        # The upper side comes first, as a machine's front and its marks are more often below.
        upwards = -1 if self._right.y() > 0 else 1
        for bow in _BOWS:
            side = self._right * math.copysign(1, bow * upwards)
            start, end = (
                box.center() + side * (0.0 if is_cell else _way_out(box.center(), side, box))
                for box, is_cell in zip(self._boxes, self._cells, strict=True)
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
