"""Route each flow's arrow so that its shaft and its head show, however little room there is between its ends.

Points and vectors are complex numbers here, in pixels, as Qt's points are too slow for the many shapes that a frame
tries. Multiplying by 1j turns a vector to the right on the screen.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter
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
from cmlayout_gui.canvas.plan.scene import Scene, WidthScale
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Ref

OPACITY = 0.55
_LEAST_SHAFT = 6.0
"""An arrow needs this many pixels of shaft besides its heads."""
_INTO_A_CELL = 14.0
"""An arrow between cells reaches this many pixels into each."""
_SIDESTEPS = (0.0, 0.18, -0.18, 0.3, -0.3, 0.39, -0.39)
"""A straight arrow is tried at these sideways offsets in turn, as shares of the width of its narrower end."""
_BOWS = (1.0, -1.0, 1.8, -1.8)
"""A curved arrow is tried with these bows in turn. The sign gives the side, and the size is a multiple of the usual."""
_LABEL_MARGIN = 1.5 + 1.5j
"""An arrow stops this many pixels short of a machine's label, across and down."""
_MAP_STEP = 2
"""One square of the label map is this many pixels wide."""
_FURTHEST = 40
"""A curved arrow strays at most this many pixels from the items at its ends, so the label map need reach no further."""


class ArrowShape(NamedTuple):
    """Where an arrow is drawn, and how wide."""

    arrow: Arrow
    width: float
    start: complex
    end: complex
    bow: float = 0.0
    """How far the arrow's middle lies to the right of the straight line."""
    labels_under_head: Collection[Ref] = ()
    """The backing of these labels would hide the arrow's head, so it is painted before the arrow."""

    def key_points(self) -> list[complex]:
        """Return the points that must stay visible: the tip and barbs of each head, and the shaft behind the last."""
        head = symbols.head_length(self.width)
        line = self.end - self.start
        bend = self.start + line / 2 + 2j * self.bow * line / abs(line)  # The tangents at both ends meet here.
        key_points = []
        for tip in (self.start, self.end) if self.arrow.two_way else (self.end,):
            back = head * (bend - tip) / abs(bend - tip)
            key_points += [tip + back * 0.25, tip + back * (0.9 + 0.35j), tip + back * (0.9 - 0.35j)]
        return [*key_points, self.end + back * (1 + _LEAST_SHAFT / 2 / head)]


def route_arrows(
    arrows: Sequence[Arrow],
    width_scale: WidthScale,
    scene: Scene,
    viewport: Viewport,
    labels: Mapping[Ref, Label],
    avoided: Mapping[Ref, Label],
    area: QRectF,
) -> list[ArrowShape]:
    """Choose a shape for each arrow whose ends are both placed.

    An arrow runs straight from one label to the other where there is room. Otherwise it shifts sideways or curves,
    to keep its head off the text of the `avoided` labels.
    """
    rects = scene.footprints.rects
    arrows = [arrow for arrow in arrows if arrow.source in rects and arrow.target in rects]
    if not arrows:
        return []
    refs = {ref for arrow in arrows for ref in (arrow.source, arrow.target)}
    bodies = {ref: scene.plant.item(ref).body for ref in refs}
    ends = {ref: _Endpoint.of(viewport.box(body), ref, labels.get(ref)) for ref, body in bodies.items()}
    reach = viewport.box(Rect.around(bodies.values()).grown(_FURTHEST / viewport.scale))
    label_map = _LabelMap(area.intersected(reach), avoided)
    shapes = []
    for arrow in arrows:
        candidates = _Candidates(arrow, width_scale.width(arrow.trips), ends[arrow.source], ends[arrow.target])
        shape = _clearest(candidates, label_map)
        shapes.append(shape._replace(labels_under_head=label_map.labels_at(shape.key_points())))
    return shapes


def _clearest(candidates: Iterable[ArrowShape], label_map: "_LabelMap") -> ArrowShape:
    """Return the first candidate that has the fewest key points on text."""
    tried: list[tuple[int, ArrowShape]] = []
    for shape in candidates:
        if shape.bow and any(hits <= 1 for hits, _ in tried):
            break  # A straight arrow that grazes a letter reads better than a curved one.
        hits = label_map.count_on_text(shape.key_points())
        tried.append((hits, shape))
        if not hits:
            break
    _, clearest = min(tried, key=itemgetter(0))
    return clearest


def paint_arrows(painter: QPainter, shapes: Sequence[ArrowShape], colour: QColor) -> None:
    """Paint the first arrow, which is the busiest, on top.

    Arrows between cells cross machines, so they get a pale rim that sets them off.
    """
    rim = theme.faded(colours.paper, min(1.0, 1.5 * colour.alphaF()))
    for arrow, width, start, end, bow, _ in reversed(shapes):
        line = QLineF(start.real, start.imag, end.real, end.imag)
        symbols.arrow(painter, line, width, colour, arrow.two_way, bow, rim if arrow.bundled else None)


class _LabelMap:
    """A coarse raster of the labels, to look up which one lies at a point.

    The labels are numbered from 1. A square holds its label's number, negated where there is text, or else 0.
    """

    def __init__(self, area: QRectF, labels: Mapping[Ref, Label]) -> None:
        self._corner = complex(area.left(), area.top())
        self._grid = np.zeros((int(area.height()) // _MAP_STEP + 1, int(area.width()) // _MAP_STEP + 1), np.int32)
        self._refs = [ref for ref, label in labels.items() if label.box.intersects(area)]
        for number, ref in enumerate(self._refs, 1):
            box = labels[ref].box
            caption = labels[ref].caption
            left = box.left()
            top = box.top()
            width = box.width()
            height = box.height()
            all_text = len(caption.lines) == 1 or caption.turned
            self._fill(complex(left, top), complex(width, height), -number if all_text else number)
            if all_text:
                continue
            for line in caption.lines:  # A short line leaves the corners of the label free of text.
                size = complex(text_width(*line), height * line.size / sum(each.size for each in caption.lines))
                self._fill(complex(left + (width - size.real) / 2, top), size, -number)
                top += size.imag

    def count_on_text(self, key_points: Iterable[complex]) -> int:
        return sum(self._number_at(point) < 0 for point in key_points)

    def labels_at(self, key_points: Iterable[complex]) -> list[Ref]:
        return [self._refs[abs(number) - 1] for number in map(self._number_at, key_points) if number]

    def _fill(self, corner: complex, size: complex, number: int) -> None:
        first = (corner - self._corner) / _MAP_STEP
        last = first + size / _MAP_STEP
        top = max(0, int(first.imag))
        left = max(0, int(first.real))
        if last.real > 0 and last.imag > 0:
            self._grid[top : int(last.imag) + 1, left : int(last.real) + 1] = number

    def _number_at(self, point: complex) -> int:
        at = (point - self._corner) / _MAP_STEP
        rows, columns = self._grid.shape
        return self._grid.item(int(at.imag), int(at.real)) if 0 <= at.real < columns and 0 <= at.imag < rows else 0


class _Box(NamedTuple):
    centre: complex
    half: complex
    """Half the width, and half the height."""

    @classmethod
    def of(cls, box: QRectF) -> "_Box":
        half = complex(box.width(), box.height()) / 2
        return cls(complex(box.left(), box.top()) + half, half)

    def distance_to_edge(self, direction: complex, offset: complex = 0) -> float:
        """Return the distance to the edge along a unit vector, from the point that is `offset` from the centre."""
        across = (
            (math.copysign(self.half.real, direction.real) - offset.real) / direction.real
            if direction.real
            else math.inf
        )
        down = (
            (math.copysign(self.half.imag, direction.imag) - offset.imag) / direction.imag
            if direction.imag
            else math.inf
        )
        return max(0.0, min(across, down))


class _Endpoint(NamedTuple):
    """The item at one end of an arrow."""

    body: _Box
    core: _Box | None
    """The part of a machine that arrows stop short of: its label, or else its middle. A cell has none."""

    @classmethod
    def of(cls, box: QRectF, ref: Ref, label: Label | None) -> "_Endpoint":
        body = _Box.of(box)
        if ref.kind == "cells":
            return cls(body, None)
        if label and box.contains(label.box.center()):
            name = _Box.of(label.box)
            return cls(body, _Box(name.centre, name.half + _LABEL_MARGIN))
        return cls(body, _Box(body.centre, 0.6 * body.half))


class _Candidates:
    """The shapes that an arrow could take, the simplest first. Each has room for its heads and its shaft."""

    def __init__(self, arrow: Arrow, width: float, source: _Endpoint, target: _Endpoint) -> None:
        self._arrow = arrow
        self._width = width
        self._ends = (source, target)
        self._head = symbols.head_length(width)
        heads = 2 if arrow.two_way else 1
        self._least_length = heads * self._head + max(_LEAST_SHAFT, 1.5 * width)
        line = target.body.centre - source.body.centre or 1
        self._right = 1j * line / abs(line)  # This unit vector points to the right of the arrow.

    def __iter__(self) -> Iterator[ArrowShape]:
        source, target = self._ends
        if source.core and target.core:
            yield from self._straight(source.core, target.core)
        # A thick arrow across the edge of a small machine would bury it.
        if all(min(end.body.half.real, end.body.half.imag) > 1.75 * self._width for end in self._ends):
            yield from self._across_the_edges()
        elif self._arrow.bundled:
            yield from islice(self._across_the_edges(), 1)
        yield from self._bowed()

    def _straight(
        self, first: _Box, last: _Box, aside: complex = 0, depths: tuple[float, float] = (0.0, 0.0)
    ) -> Iterator[ArrowShape]:
        """Yield the straight arrow between two boxes, if there is room for one.

        The arrow reaches into each box by its depth, or further if it would be too short. In a box that it enters, it
        aims `aside` of the centre. It stops at the edge of a box whose depth is 0.
        """
        shifts = [aside if depth else 0 for depth in depths]
        start = first.centre + shifts[0]
        end = last.centre + shifts[1]
        length = abs(end - start)
        if length < self._least_length:
            return
        along = (end - start) / length
        tail = first.distance_to_edge(along, shifts[0])
        tip = last.distance_to_edge(-along, shifts[1])
        if entered := sum(depths):
            factor = max(1.0, (1.2 * self._least_length + tail + tip - length) / entered)
            tail = max(0.0, tail - factor * depths[0])
            tip = max(0.0, tip - factor * depths[1])
        if length - tail - tip >= self._least_length:
            yield ArrowShape(self._arrow, self._width, start + along * tail, end - along * tip)

    def _across_the_edges(self) -> Iterator[ArrowShape]:
        """Yield arrows from just within one body to just within the other, at each sideways offset.

        A bundled arrow that ends at a machine stops at its core instead.
        """
        depth = _INTO_A_CELL if self._arrow.bundled else 0.7 * self._head
        sides = [(end.core, 0.0) if self._arrow.bundled and end.core else (end.body, depth) for end in self._ends]
        (first, into_first), (last, into_last) = sides
        across = 2 * min(box.distance_to_edge(self._right) for box, into in sides if into)
        longest = math.inf
        for step in _SIDESTEPS:
            for shape in self._straight(first, last, self._right * step * across, (into_first, into_last)):
                length = abs(shape.end - shape.start)
                if length <= longest:
                    longest = min(longest, 1.3 * length + self._least_length)
                    yield shape

    def _bowed(self) -> Iterator[ArrowShape]:
        """Yield curved arrows, which bow out far enough to be of the least length even between close ends."""
        # The upper side comes first, as a machine's front and its marks are more often below.
        upwards = -1 if self._right.imag > 0 else 1
        head = self._head
        for bow in _BOWS:
            side = self._right * math.copysign(1, bow * upwards)
            start, end = (
                box.centre + side * box.distance_to_edge(side) if box else body.centre for body, box in self._ends
            )
            end = end if abs(end - start) >= 1 else start - 1j * self._right
            length = abs(end - start)
            least = math.sqrt(max(0.0, (1.2 * self._least_length) ** 2 - length**2)) / 2
            usual_bow = max(least, head / 2, min(length / 5, head))
            yield ArrowShape(self._arrow, self._width, start, end, bow * upwards * usual_bow)
