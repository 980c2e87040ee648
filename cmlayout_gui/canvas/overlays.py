"""What only the screen shows: rulers, the selection and its handles, and the marks of a gesture."""

import math
from collections.abc import Iterator

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.editing.gestures import Overlay, SnapPoint
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.plan_painter import multiples
from cmlayout_gui.model.geometry import round_step
from cmlayout_gui.model.markup.measuring import length_text
from cmlayout_gui.model.plant import Unit
from cmlayout_gui.model.text.wording import number

RULER = 20
"""The thickness of a ruler, in pixels."""
_HANDLE = 7
"""The side of a handle's square, in pixels."""


def _square(at: QPointF) -> QRectF:
    return QRectF(at.x() - _HANDLE / 2, at.y() - _HANDLE / 2, _HANDLE, _HANDLE)


def handles(box: QRectF) -> Iterator[tuple[tuple[int, int], QRectF]]:
    """Yield the sides that each handle moves, and its square. A small box has fewer, to leave room to grab it."""
    smallest = min(box.width(), box.height())
    if max(box.width(), box.height()) < 16:
        return
    outset = _HANDLE / 2 if smallest < 24 else 0
    for x in (-1, 0, 1):
        for y in (-1, 0, 1):
            if (x or box.width() >= 32) and (y or box.height() >= 32) and (x or y):
                at = box.center() + QPointF(x * (box.width() / 2 + outset), -y * (box.height() / 2 + outset))
                yield (x, y), _square(at)


def paint_selection(painter: QPainter, boxes: list[QRectF], area: QRectF, resizable: bool) -> None:
    painter.setPen(theme.pen(colours.accent, 2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    clip = area.adjusted(-5, -5, 5, 5)
    painter.drawRects([box.adjusted(-2, -2, 2, 2).intersected(clip) for box in boxes if box.intersects(area)])
    for _, square in handles(boxes[0]) if resizable else ():
        symbols.filled(painter, square, colours.paper, colours.accent, 1.5)


def paint_rulers(painter: QPainter, viewport: Viewport, area: QRectF, unit: str) -> None:
    """Paint the rulers along the top and the left of `area`."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    seen = viewport.rect(area)
    scale = viewport.scale
    _paint_ruler(painter, area.right(), viewport.x, scale, seen.left, seen.right)
    painter.save()
    painter.translate(0, area.bottom())
    painter.rotate(-90)
    _paint_ruler(painter, area.bottom(), area.bottom() - viewport.y, scale, seen.bottom, seen.top)
    painter.restore()
    painter.fillRect(QRectF(0, 0, RULER, RULER), colours.panel)
    draw_text(painter, QPointF(RULER / 2, 13), unit, 9, colours.faint_ink, align=0.5)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _paint_ruler(painter: QPainter, span: float, zero: float, scale: float, low: float, high: float) -> None:
    step = round_step(56 / scale)
    painter.fillRect(QRectF(0, 0, span, RULER), colours.panel)
    painter.setPen(theme.pen(colours.rule))
    painter.drawLine(QLineF(0, RULER - 0.5, span, RULER - 0.5))
    painter.setPen(theme.pen(theme.faded(colours.faint_ink, 0.6)))
    for every, size in ((step / 5, 3), (step, 14)):
        places = (zero + scale * value for value in multiples(every, low, high))
        painter.drawLines([QLineF(x, RULER - size, x, RULER) for x in places])
    for value in multiples(step, low, high):
        draw_text(painter, QPointF(zero + scale * value + 3, 13), number(round(value, 9)), 10, colours.faint_ink)


def paint_handle(painter: QPainter, at: QPointF) -> None:
    symbols.filled(painter, _square(at), colours.paper, colours.accent, 1.5)


def offer_box(marks: Overlay, viewport: Viewport, area: QRectF) -> QRectF:
    """Place the button near the last spot, but clear of it and its figure, so a new measurement can start there."""
    if not marks.offer:
        return QRectF()
    first = viewport.pixel(marks.spots[0].at)
    last = viewport.pixel(marks.spots[-1].at)
    box = QRectF(0, 0, text_width(marks.offer, 12, True) + 16, 22)
    drop = -32 if last.y() < first.y() - 1 else 32
    box.moveCenter(last + QPointF(0, drop + (math.copysign(10, drop) if abs(last.y() - first.y()) > 1 else 0)))
    if not area.top() <= box.top() <= area.bottom() - box.height():
        box.moveCenter(last + QPointF(box.width() / 2 + 14, -drop))
    box.moveLeft(max(area.left(), min(box.left(), area.right() - box.width())))
    return box


def paint_offer(painter: QPainter, marks: Overlay, viewport: Viewport, area: QRectF) -> None:
    if marks.offer:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colours.accent)
        box = offer_box(marks, viewport, area)
        painter.drawRoundedRect(box, 4, 4)
        draw_text(painter, box.center() + QPointF(0, 4.5), marks.offer, 12, colours.paper, True, align=0.5)


def _paint_spot(painter: QPainter, spot: SnapPoint, viewport: Viewport) -> None:
    """Paint a snapped point as a ring, with an outline round what it is attached to, and a free one as a cross."""
    at = viewport.pixel(spot.at)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(theme.pen(colours.guide, 1.6))
    if spot.held_by is None:
        painter.drawLines([QLineF(at - arm, at + arm) for arm in (QPointF(6, 0), QPointF(0, 6))])
        return
    painter.drawEllipse(at, 4.5, 4.5)
    painter.setPen(theme.pen(theme.faded(colours.guide, 0.55), 1.6))
    painter.drawRect(viewport.box(spot.held_by).intersected(painter.viewport().toRectF().adjusted(-5, -5, 5, 5)))


def paint_marks(painter: QPainter, marks: Overlay, viewport: Viewport, unit: Unit) -> None:
    for spot in marks.spots:
        _paint_spot(painter, spot, viewport)
    if marks.band:
        symbols.filled(painter, viewport.box(marks.band), theme.faded(colours.accent, 0.1), colours.accent)
    painter.setPen(theme.pen(colours.guide, 1, Qt.PenStyle.DashLine))
    painter.drawLines([QLineF(viewport.pixel(start), viewport.pixel(end)) for start, end in marks.guides])
    for start, end in marks.distances:
        line = QLineF(viewport.pixel(start), viewport.pixel(end))
        if line.length() < 1:
            continue
        symbols.dimension(painter, line, colours.guide, 1.2)
        text = length_text(math.dist(start, end), unit)
        tag = QRectF(0, 0, text_width(text, 11) + 8, 16)
        # On a line too short for it, the figure goes beyond the far end.
        needed = tag.width() if abs(line.dx()) > abs(line.dy()) else tag.height()
        tag.moveCenter(
            line.center() if line.length() > needed + 6 else line.pointAt(1 + (needed / 2 + 3) / line.length())
        )
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colours.guide)
        painter.drawRoundedRect(tag, 3, 3)
        draw_text(painter, tag.center() + QPointF(0, 4), text, 11, colours.paper, align=0.5)
