"""What is written into a chart: the names of points, and the figures of a from-to chart."""

import math
from collections.abc import Iterator, Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan import traffic
from cmlayout_gui.canvas.plan.labels import BoxIndex

_NAME_SIZE = 10
"""The size of a point's name, in pixels."""
_DOT_RADIUS = 4.0
"""The radius round a point that names keep clear of, in pixels."""
_SMALLEST = 8
"""The smallest size of a figure in a from-to chart, in pixels."""
_RINGS = 6
"""A name is tried in this many rings round its point."""
_DIRECTIONS = 12
"""Each ring has this many places."""
_PALE = 0.54
"""On a colour that is lighter than this, dark text reads better than light text."""


def name_places(points: Sequence[QPointF], names: Sequence[str], area: QRectF) -> dict[int, QRectF]:
    """Place the names beside the first points, and return their boxes by the points' indices.

    No name overlaps another name, a named point or a leader line. A name that finds no room is left out.
    """
    dots = [
        QRectF(point.x() - _DOT_RADIUS, point.y() - _DOT_RADIUS, 2 * _DOT_RADIUS, 2 * _DOT_RADIUS) for point in points
    ]
    taken = BoxIndex(area, dots[: len(names)])
    others = BoxIndex(area, dots[len(names) :])
    places = dict[int, QRectF]()
    for number, (point, name) in enumerate(zip(points, names, strict=False)):
        spots = _around(point, text_width(name, _NAME_SIZE) + 4, _NAME_SIZE + 3) if area.contains(point) else ()
        free = [
            spot
            for spot in spots
            if area.contains(spot)
            and not taken.meets(spot)
            and not any(box.intersects(step) for step in _leader_steps(point, spot) for box in places.values())
        ]
        if free:
            places[number] = next((spot for spot in free if not others.meets(spot)), free[0])
            for box in (places[number], *_leader_steps(point, places[number])):
                taken.add(box)
    return places


def paint_names(painter: QPainter, points: Sequence[QPointF], names: Sequence[str], area: QRectF) -> None:
    for number, box in name_places(points, names, area).items():
        painter.setPen(theme.pen(colours.ink, 0.6))
        painter.drawLine(_leader(points[number], box))
        painter.fillRect(box, theme.faded(colours.paper, 0.85))
        draw_text(painter, box.topLeft() + QPointF(2, _NAME_SIZE), names[number], _NAME_SIZE)


def _around(point: QPointF, width: float, height: float) -> Iterator[QRectF]:
    for ring in range(_RINGS):
        for step in range(_DIRECTIONS):
            angle = -math.tau * step / _DIRECTIONS
            away = 2 * _DOT_RADIUS + ring * height
            cos = math.cos(angle)
            sin = math.sin(angle)
            side = max(-1.0, min(1.0, 3 * cos))
            middle = point + QPointF(away * cos + side * width / 2, (away + height / 2) * sin)
            yield QRectF(middle.x() - width / 2, middle.y() - height / 2, width, height)


def _leader(point: QPointF, box: QRectF) -> QLineF:
    return QLineF(
        point, QPointF(min(max(point.x(), box.left()), box.right()), min(max(point.y(), box.top()), box.bottom()))
    )


def _leader_steps(point: QPointF, box: QRectF) -> list[QRectF]:
    line = _leader(point, box)
    steps = math.ceil(line.length() / _DOT_RADIUS)
    return [QRectF(line.pointAt(step / steps), line.pointAt(step / steps) + QPointF(1, 1)) for step in range(steps)]


def trips_text(trips: float) -> str:
    """Format a number of trips. A small one may be a fraction, as copies of a machine share their trips."""
    return f"{trips:,.0f}" if trips >= 10 else f"{trips:.2g}"


def paint_trips(painter: QPainter, cell: QRectF, trips: float, most: float, largest: int) -> None:
    """Write trips in a cell of a from-to chart, in thousands or millions if the whole figure does not fit."""
    unit, letter = (1e6, "M") if trips >= 999_500 else (1e3, "k")
    texts = [trips_text(trips), *([trips_text(trips / unit) + letter] if trips >= unit / 1.001 else [])]
    sizes = range(min(largest, int(cell.height()) - 1), max(_SMALLEST, largest - 4) - 1, -1)
    fitting = ((text, size) for text in texts for size in sizes if text_width(text, size) <= cell.width() - 3)
    if found := next(fitting, None):
        text, size = found
        pale = traffic.heat(math.sqrt(trips / most)).lightnessF() > _PALE
        colour = colours.ink if pale != colours.dark else colours.paper
        draw_text(painter, cell.center() + QPointF(0, 0.36 * size), text, size, colour, align=0.5)
