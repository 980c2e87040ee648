"""Paint which way machines face, and where their parts arrive and leave."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.model.plant import Machine, PointName
from solvers import pose

_LARGEST_POINT = 5.0
"""The triangle that marks a pick-up or drop-off point is at most this many pixels from its middle to a corner."""
_SMALLEST_POINT = 2.2
"""A machine that would get a smaller triangle than this gets none."""


def outwards(machine: Machine, key: PointName) -> QPointF:
    """Return the unit vector on the screen from a machine's point towards the cart that serves it."""
    x, y = machine.point(key)
    to_x, to_y = pose.stand(machine.length, machine.width, machine.point(key), 1.0)
    dx, dy = pose.turn(to_x - x, to_y - y, machine.turns)
    return QPointF(dx, -dy) / math.hypot(dx, dy)


def clear_of_marks(machine: Machine, box: QRectF) -> QRectF:
    """Return the part of a machine's box that its drop-off mark leaves free for a label."""
    if not (size := _point_size(box)):
        return box
    out = outwards(machine, "dropoff") * size
    x = out.x()
    y = out.y()
    return box.adjusted(max(0.0, -x), max(0.0, -y), -max(0.0, x), -max(0.0, y))


def _point_size(box: QRectF) -> float:
    size = min(_LARGEST_POINT, box.width() / 6, box.height() / 6)
    return size if size >= _SMALLEST_POINT else 0.0


def show_on(box: QRectF) -> bool:
    """Return whether a machine's box is large enough for its front to be marked."""
    return box.width() >= 4 and box.height() >= 4


def paint_sides(painter: QPainter, machine: Machine, box: QRectF, viewport: Viewport, colour: QColor) -> None:
    """Mark a machine's front, and its pick-up and drop-off points. `box` is its body in pixels."""
    paint_front(painter, box, machine.turns, colour)
    if size := _point_size(box):
        for key in ("dropoff", "pickup"):
            paint_point(painter, key, viewport.pixel(machine.point_on_floor(key)), outwards(machine, key), size, colour)


def paint_front(painter: QPainter, box: QRectF, turns: int, colour: QColor) -> None:
    """Mark a machine's front with a heavy line just within its body."""
    width = min(3.0, max(1.4, min(box.width(), box.height()) / 9))
    inset = (width / 2, 0.0) if turns % 2 else (0.0, width / 2)
    box = box.adjusted(*inset, -inset[0], -inset[1])
    corners = box.bottomLeft(), box.bottomRight(), box.topRight(), box.topLeft()
    painter.setPen(theme.pen(colour, width))
    painter.drawLine(QLineF(corners[turns], corners[(turns + 1) % 4]))


def paint_point(painter: QPainter, key: PointName, at: QPointF, out: QPointF, size: float, colour: QColor) -> None:
    """Parts leave by a solid triangle and arrive by a hollow one. On one point, the two make a diamond."""
    painter.setPen(theme.pen(colour, 0.9))
    painter.setBrush(colour if key == "pickup" else colours.paper)
    symbols.pointer(painter, at, out if key == "pickup" else -out, size, 1.15)
