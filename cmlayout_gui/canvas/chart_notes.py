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

_NAME = 10
_DOT = 4.0
_SMALLEST = 8
_RINGS = 6
_DIRECTIONS = 12
_PALE = 0.54  # the lightness down to which ink reads better than paper


def name_places(points: Sequence[QPointF], names: Sequence[str], area: QRectF) -> dict[int, QRectF]:
    """For the first points, as many as there are names. No name meets another, a named point or a leading line."""
    dots = [QRectF(point.x() - _DOT, point.y() - _DOT, 2 * _DOT, 2 * _DOT) for point in points]
    taken = BoxIndex(area, dots[: len(names)])
    others = BoxIndex(area, dots[len(names) :])
    places = dict[int, QRectF]()
    for number, (point, name) in enumerate(zip(points, names, strict=False)):
        spots = _around(point, text_width(name, _NAME) + 4, _NAME + 3) if area.contains(point) else ()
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
        draw_text(painter, box.topLeft() + QPointF(2, _NAME), names[number], _NAME)


def _around(point: QPointF, width: float, height: float) -> Iterator[QRectF]:
    for ring in range(_RINGS):
        for step in range(_DIRECTIONS):
            angle = -math.tau * step / _DIRECTIONS
            away = 2 * _DOT + ring * height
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
    steps = math.ceil(line.length() / _DOT)
    return [QRectF(line.pointAt(step / steps), line.pointAt(step / steps) + QPointF(1, 1)) for step in range(steps)]


def trips_text(trips: float) -> str:
    """Copies share trips, so few of them may be a fraction."""
    return f"{trips:,.0f}" if trips >= 10 else f"{trips:.2g}"


def paint_trips(painter: QPainter, cell: QRectF, trips: float, most: float, largest: int) -> None:
    """On the cell's heat, and shortened to thousands or millions where the whole figure does not fit."""
    unit, letter = (1e6, "M") if trips >= 999_500 else (1e3, "k")
    texts = [trips_text(trips), *([trips_text(trips / unit) + letter] if trips >= unit / 1.001 else [])]
    sizes = range(min(largest, int(cell.height()) - 1), max(_SMALLEST, largest - 4) - 1, -1)
    fitting = ((text, size) for text in texts for size in sizes if text_width(text, size) <= cell.width() - 3)
    if found := next(fitting, None):
        text, size = found
        pale = traffic.heat(math.sqrt(trips / most)).lightnessF() > _PALE
        colour = colours.ink if pale != colours.dark else colours.paper
        draw_text(painter, cell.center() + QPointF(0, 0.36 * size), text, size, colour, align=0.5)
