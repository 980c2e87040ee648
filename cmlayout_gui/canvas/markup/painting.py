"""How notes and dimensions look. A note is to scale, as in CAD. A dimension's figure keeps its size, as labels do."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF, QTransform

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.markup.measuring import (
    LINE_PITCH,
    measurement,
    reads_leftwards,
    size_of,
    usual_size,
    wording_of,
)
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.records.markup import DimensionLine, Markup, MarkupRef, Note

FIGURE_ON_SCREEN = 12
_EM = 20
"""A note's text is set in this size, in pixels, and then scaled to its own."""
_PADDING = 0.3
"""The padding round a note's text, as a share of its size."""
_BASELINE = 0.97
"""The distance from the top of a note's text to its first baseline, as a share of its size."""
_LEGIBLE = 2.5
"""A note whose text would be smaller than this many pixels is drawn as an empty box."""
_HUGE = 2000
"""A note whose text would be larger than this many pixels is drawn as an empty box too."""
_TICK = 4
"""The slanted tick at each end of a dimension reaches this many pixels along and across its line."""
_OVERSHOOT = 5
"""An extension line runs this many pixels past the dimension's line."""
_GAP = 2
"""An extension line stops this many pixels short of the point that is measured."""
_REACH = 4
"""A click within this many pixels of a dimension's line picks it."""


class DimensionLabel(NamedTuple):
    """The text of a dimension. Its box is in the coordinates of `frame`, which runs along the dimension's line."""

    text: str
    box: QRectF
    frame: QTransform

    @property
    def outline(self) -> QPolygonF:
        return self.frame.map(QPolygonF(self.box))


def rect_of(markup: Markup, plant: Plant) -> Rect:
    """Return the rectangle that a note or a dimension covers on the floor, without a dimension's figure."""
    if isinstance(markup, DimensionLine):
        return measurement(markup, plant).rect
    assert isinstance(markup, Note)
    size = size_of(markup, plant)
    width = max(text_width(line, _EM) for line in markup.lines) / _EM
    bottom = markup.y - size * LINE_PITCH * len(markup.lines)
    return Rect(markup.x, bottom, markup.x + size * width, markup.y).grown(size * _PADDING)


def markup_rects(plant: Plant) -> Iterator[Rect]:
    """Yield the rectangles that the markup takes up on a sheet, with some room for the figures."""
    for markup in shown_markup(plant):
        yield rect_of(markup, plant)
        if isinstance(markup, DimensionLine):
            middle = Rect.between(*measurement(markup, plant).line).centre
            yield Rect(*middle, *middle).grown(usual_size(plant))


def shown_markup(plant: Plant) -> list[Markup]:
    """Return the markup to draw. A dimension is left out if this layout lacks an item that it is attached to."""
    lines = plant.dimensions.values()
    whole = [line for line in lines if all(plant.has(end.item) for end in line.ends.values() if end.item)]
    return [*whole, *plant.notes.values()]


def line_of(dimension: DimensionLine, plant: Plant, viewport: Viewport) -> QLineF:
    return QLineF(*map(viewport.pixel, measurement(dimension, plant).line))


def tag_of(dimension: DimensionLine, plant: Plant, viewport: Viewport, size: int = FIGURE_ON_SCREEN) -> DimensionLabel:
    """Place a dimension's text at the middle of its line, on the side away from what is measured.

    The text reads from below or from the right.
    """
    line = line_of(dimension, plant, viewport)
    text = wording_of(dimension, plant)
    angle = (round(math.degrees(math.atan2(line.dy(), line.dx())), 3) + 90) % 180 - 90
    frame = QTransform().translate(line.center().x(), line.center().y()).rotate(angle)
    width = text_width(text, size) + 4
    height = 1.2 * size
    lift = _TICK + 1 if width > line.length() - 2 * _TICK else 1.5
    below = frame.inverted()[0].map(viewport.pixel(measurement(dimension, plant).start)).y() < -1
    return DimensionLabel(text, QRectF(-width / 2, lift if below else -lift - height, width, height), frame)


def covered_boxes(plant: Plant, viewport: Viewport, figure_size: int) -> Iterator[QRectF]:
    """Yield the boxes in which the text of notes and dimensions hides what is below."""
    for markup in shown_markup(plant):
        if isinstance(markup, DimensionLine):
            yield tag_of(markup, plant, viewport, figure_size).outline.boundingRect()
        else:
            yield viewport.box(rect_of(markup, plant))


def markup_at(pixel: QPointF, plant: Plant, viewport: Viewport) -> MarkupRef | None:
    for markup in reversed(shown_markup(plant)):
        if isinstance(markup, DimensionLine):
            tag = tag_of(markup, plant, viewport)
            half = line_of(markup, plant, viewport).length() / 2
            at = tag.frame.inverted()[0].map(pixel)
            if tag.box.contains(at) or (abs(at.x()) <= half and abs(at.y()) <= _REACH):
                return markup.ref
        elif viewport.box(rect_of(markup, plant)).adjusted(-1, -1, 1, 1).contains(pixel):
            return markup.ref
    return None


def paint_markup(painter: QPainter, plant: Plant, viewport: Viewport, area: QRectF, figure_size: int) -> None:
    for markup in shown_markup(plant):
        box = viewport.box(rect_of(markup, plant))
        if isinstance(markup, Note) and box.intersects(area):
            _paint_note(painter, markup, box, size_of(markup, plant) * viewport.scale, area)
        elif isinstance(markup, DimensionLine) and box.adjusted(-50, -50, 50, 50).intersects(area):
            _paint_dimension(painter, markup, plant, viewport, figure_size)


def paint_selected(painter: QPainter, markup: Markup, plant: Plant, viewport: Viewport, area: QRectF) -> None:
    painter.setPen(theme.pen(colours.accent, 2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if isinstance(markup, DimensionLine):
        painter.drawLine(line_of(markup, plant, viewport))
        painter.setPen(theme.pen(colours.accent, 1.2))
        painter.drawPolygon(tag_of(markup, plant, viewport).outline)
    else:
        box = viewport.box(rect_of(markup, plant))
        if box.intersects(area):
            painter.drawRect(box.intersected(area.adjusted(-5, -5, 5, 5)))


def _paint_note(painter: QPainter, note: Note, box: QRectF, size: float, area: QRectF) -> None:
    painter.setPen(theme.pen(theme.faded(colours.faint_ink, 0.7), 0.8))
    painter.setBrush(theme.faded(colours.paper, 0.92))
    painter.drawRect(box.intersected(area.adjusted(-20, -20, 20, 20)))
    if not _LEGIBLE <= size <= _HUGE:
        return
    painter.save()
    painter.translate(box.topLeft() + QPointF(size, size) * _PADDING)
    painter.scale(size / _EM, size / _EM)
    align = float(reads_leftwards(note.text))
    if align:
        painter.setLayoutDirection(Qt.LayoutDirection.RightToLeft)
    x = align * _EM * (box.width() / size - 2 * _PADDING)
    for row, line in enumerate(note.lines):
        if line.strip():
            draw_text(painter, QPointF(x, _EM * (_BASELINE + row * LINE_PITCH)), line, _EM, align=align)
    painter.restore()


def _paint_dimension(painter: QPainter, dimension: DimensionLine, plant: Plant, viewport: Viewport, size: int) -> None:
    measured = measurement(dimension, plant)
    line = line_of(dimension, plant, viewport)
    tag = tag_of(dimension, plant, viewport, size)
    side = QPointF(measured.side[0], -measured.side[1])
    tick = (tag.frame.map(QPointF(_TICK, -_TICK)) - line.center()) * (size / FIGURE_ON_SCREEN)
    thin = [line]
    ticks = []
    for point, foot in ((measured.start, line.p1()), (measured.end, line.p2())):
        ticks.append(QLineF(foot - tick, foot + tick))
        away = QPointF.dotProduct(foot - viewport.pixel(point), side)
        out = side * math.copysign(1, away)
        thin.append(QLineF(foot - out * max(_OVERSHOOT, abs(away) - _GAP), foot + out * _OVERSHOOT))
    for lines, width in ((thin, 0.9), (ticks, 1.8)):
        painter.setPen(theme.pen(colours.ink, width))
        painter.drawLines(lines)
    painter.save()
    painter.setTransform(tag.frame, combine=True)
    painter.fillRect(tag.box, theme.faded(colours.paper, 0.88))
    draw_text(painter, QPointF(0, tag.box.top() + 0.95 * size), tag.text, size, align=0.5)
    painter.restore()
