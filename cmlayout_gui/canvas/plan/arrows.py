"""Lay each flow's arrow so that its body and its head show, however little room its ends leave.

Pixels are complex numbers here, as Qt's points are too slow for the many courses that a frame tries.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.analysis.flow_graph import Arrow
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.labels import Label
from cmlayout_gui.canvas.plan.scene import Gauge, Scene
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Ref

OPACITY = 0.55
_LEAST_BODY = 6.0
_INTO_A_CELL = 14.0
_SIDESTEPS = (0.0, 0.18, -0.18, 0.3, -0.3, 0.39, -0.39)  # as shares of the narrower end
_BOWS = (1.0, -1.0, 1.8, -1.8)  # to which side, and how far
_AIR = 1.5 + 1.5j  # round a label
# pixels: of the labels' picture, and that a bow leaves its ends
_GRAIN = 2
_FURTHEST = 40


class Course(NamedTuple):
    """Where an arrow runs."""

    arrow: Arrow
    width: float
    start: complex
    end: complex
    bow: float = 0.0  # how far its middle lies to the right of the straight line
    crowding: Collection[Ref] = ()  # the labels whose patches would hide its head, and so must go under it

    def spots(self) -> list[complex]:
        """What must show: the tip and the barbs of each head, and the body behind the first."""
        head = symbols.head_length(self.width)
        line = self.end - self.start
        bend = self.start + line / 2 + 2j * self.bow * line / abs(line)  # where the tangents at both ends meet
        spots = []
        for tip in (self.start, self.end) if self.arrow.two_way else (self.end,):
            back = head * (bend - tip) / abs(bend - tip)
            spots += [tip + back * 0.25, tip + back * (0.9 + 0.35j), tip + back * (0.9 - 0.35j)]
        return [*spots, self.end + back * (1 + _LEAST_BODY / 2 / head)]


def lay_arrows(
    arrows: Sequence[Arrow],
    gauge: Gauge,
    scene: Scene,
    viewport: Viewport,
    labels: Mapping[Ref, Label],
    avoided: Mapping[Ref, Label],
    area: QRectF,
) -> list[Course]:
    """Straight from name to name where there is room. Otherwise it steps aside, or bows round those `avoided`."""
    rects = scene.footprints.rects
    courses = []
    if not (arrows := [arrow for arrow in arrows if arrow.source in rects and arrow.target in rects]):
        return []
    refs = {ref for arrow in arrows for ref in (arrow.source, arrow.target)}
    bodies = {ref: scene.plant.item(ref).body for ref in refs}
    ends = {ref: _End.of(viewport.box(body), ref, labels.get(ref)) for ref, body in bodies.items()}
    reach = viewport.box(Rect.around(bodies.values()).grown(_FURTHEST / viewport.scale))
    cover = _Cover(area.intersected(reach), avoided)
    for arrow in arrows:
        tried: list[tuple[int, Course]] = []
        for course in _Options(arrow, gauge.width(arrow.trips), ends[arrow.source], ends[arrow.target]):
            if course.bow and any(hits <= 1 for hits, _ in tried):
                break  # a straight arrow that grazes a letter is plainer than a bow
            tried.append((hits := cover.on_letters(course.spots()), course))
            if not hits:
                break
        course = min(tried, key=lambda each: each[0])[1]
        courses.append(course._replace(crowding=cover.labels_at(course.spots())))
    return courses


def paint_arrows(painter: QPainter, courses: Sequence[Course], colour: QColor) -> None:
    """The heaviest go on top. Those between cells cross machines, from which a rim sets them off."""
    rim = theme.faded(colours.paper, min(1.0, 1.5 * colour.alphaF()))
    for arrow, width, start, end, bow, _ in reversed(courses):
        line = QLineF(start.real, start.imag, end.real, end.imag)
        symbols.arrow(painter, line, width, colour, arrow.two_way, bow, rim if arrow.bundled else None)


class _Cover:
    """A coarse picture of the labels. Each is drawn as its number, which is negative where it has letters."""

    def __init__(self, area: QRectF, labels: Mapping[Ref, Label]) -> None:
        self._corner = complex(area.left(), area.top())
        self._grid = np.zeros((int(area.height()) // _GRAIN + 1, int(area.width()) // _GRAIN + 1), np.int32)
        self._refs = [ref for ref, label in labels.items() if label.box.intersects(area)]
        for number, ref in enumerate(self._refs, 1):
            box = labels[ref].box
            caption = labels[ref].caption
            left = box.left()
            top = box.top()
            width = box.width()
            height = box.height()
            whole = len(caption.lines) == 1 or caption.turned
            self._fill(complex(left, top), complex(width, height), -number if whole else number)
            for line in () if whole else caption.lines:  # a short one leaves the label's corners free
                size = complex(text_width(*line), height * line.size / sum(each.size for each in caption.lines))
                self._fill(complex(left + (width - size.real) / 2, top), size, -number)
                top += size.imag

    def on_letters(self, spots: Iterable[complex]) -> int:
        return sum(self._at(spot) < 0 for spot in spots)

    def labels_at(self, spots: Iterable[complex]) -> list[Ref]:
        return [self._refs[abs(number) - 1] for number in map(self._at, spots) if number]

    def _fill(self, corner: complex, size: complex, number: int) -> None:
        first = (corner - self._corner) / _GRAIN
        last = first + size / _GRAIN
        top = max(0, int(first.imag))
        left = max(0, int(first.real))
        if last.real > 0 and last.imag > 0:
            self._grid[top : int(last.imag) + 1, left : int(last.real) + 1] = number

    def _at(self, spot: complex) -> int:
        at = (spot - self._corner) / _GRAIN
        rows, columns = self._grid.shape
        return self._grid.item(int(at.imag), int(at.real)) if 0 <= at.real < columns and 0 <= at.imag < rows else 0


class _Oblong(NamedTuple):
    centre: complex
    half: complex

    @classmethod
    def of(cls, box: QRectF) -> "_Oblong":
        half = complex(box.width(), box.height()) / 2
        return cls(complex(box.left(), box.top()) + half, half)

    def way_out(self, way: complex, offset: complex = 0) -> float:
        """How far its edge is from a point this far off its centre. `way` is one pixel long."""
        across = (math.copysign(self.half.real, way.real) - offset.real) / way.real if way.real else math.inf
        down = (math.copysign(self.half.imag, way.imag) - offset.imag) / way.imag if way.imag else math.inf
        return max(0.0, min(across, down))


class _End(NamedTuple):
    body: _Oblong
    middle: _Oblong | None  # what an arrow stops short of in a machine: its name, if that is on it

    @classmethod
    def of(cls, box: QRectF, ref: Ref, label: Label | None) -> "_End":
        body = _Oblong.of(box)
        if ref.kind == "cells":
            return cls(body, None)
        if label and box.contains(label.box.center()):
            name = _Oblong.of(label.box)
            return cls(body, _Oblong(name.centre, name.half + _AIR))
        return cls(body, _Oblong(body.centre, 0.6 * body.half))


class _Options:
    """The courses that an arrow could take, the plainest first. Each has room for its heads and its body."""

    def __init__(self, arrow: Arrow, width: float, source: _End, target: _End) -> None:
        self._arrow = arrow
        self._width = width
        self._ends = (source, target)
        self._head = symbols.head_length(width)
        self._needed = (1 + arrow.two_way) * self._head + max(_LEAST_BODY, 1.5 * width)
        line = target.body.centre - source.body.centre or 1
        self._right = 1j * line / abs(line)

    def __iter__(self) -> Iterator[Course]:
        source, target = self._ends
        if source.middle and target.middle:
            yield from self._straight(source.middle, target.middle)
        # A thick arrow across the edge of a small machine would bury it.
        if all(min(end.body.half.real, end.body.half.imag) > 1.75 * self._width for end in self._ends):
            yield from self._across_the_edges()
        elif self._arrow.bundled:
            yield from islice(self._across_the_edges(), 1)
        yield from self._bowed()

    def _straight(
        self, first: _Oblong, last: _Oblong, aside: complex = 0, depths: tuple[float, float] = (0.0, 0.0)
    ) -> Iterator[Course]:
        """Between two boxes, if there is room. One with a depth is entered, and `aside` of its centre."""
        shifts = [aside if depth else 0 for depth in depths]
        start = first.centre + shifts[0]
        end = last.centre + shifts[1]
        if (length := abs(end - start)) < self._needed:
            return
        along = (end - start) / length
        tail = first.way_out(along, shifts[0])
        tip = last.way_out(-along, shifts[1])
        if entered := sum(depths):
            factor = max(1.0, (1.2 * self._needed + tail + tip - length) / entered)
            tail = max(0.0, tail - factor * depths[0])
            tip = max(0.0, tip - factor * depths[1])
        if length - tail - tip >= self._needed:
            yield Course(self._arrow, self._width, start + along * tail, end - along * tip)

    def _across_the_edges(self) -> Iterator[Course]:
        """From just within one body to just within the other. A bundle keeps to the middle of a machine."""
        depth = _INTO_A_CELL if self._arrow.bundled else 0.7 * self._head
        (first, into_first), (last, into_last) = sides = [
            (end.middle, 0.0) if self._arrow.bundled and end.middle else (end.body, depth) for end in self._ends
        ]
        across = 2 * min(box.way_out(self._right) for box, into in sides if into)
        longest = math.inf
        for step in _SIDESTEPS:
            for course in self._straight(first, last, self._right * step * across, (into_first, into_last)):
                if (length := abs(course.end - course.start)) <= longest:
                    longest = min(longest, 1.3 * length + self._needed)
                    yield course

    def _bowed(self) -> Iterator[Course]:
        # The upper side comes first, as a machine's front and its marks are more often below.
        upwards = -1 if self._right.imag > 0 else 1
        head = self._head
        for bow in _BOWS:
            side = self._right * math.copysign(1, bow * upwards)
            start, end = (box.centre + side * box.way_out(side) if box else body.centre for body, box in self._ends)
            end = end if abs(end - start) >= 1 else start - 1j * self._right
            length = abs(end - start)
            least = math.sqrt(max(0.0, (1.2 * self._needed) ** 2 - length**2)) / 2
            yield Course(
                self._arrow, self._width, start, end, bow * upwards * max(least, head / 2, min(length / 5, head))
            )
