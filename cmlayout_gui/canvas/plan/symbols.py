"""The marks that the plan and its legend share. All are plain vectors, so they stay sharp in an SVG."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.geometry import round_step
from cmlayout_gui.model.text.wording import number


def hatch(painter: QPainter, box: QRectF, colour: QColor, spacing: float, width: float, rising: bool = True) -> None:
    """Diagonal lines, on one lattice so that boxes side by side read as one region."""
    flip = 1 if rising else -1
    top, bottom = sorted((flip * box.top(), flip * box.bottom()))
    lines = []
    for k in range(math.ceil((box.left() + top) / spacing), math.floor((box.right() + bottom) / spacing) + 1):
        total = k * spacing
        left, right = max(box.left(), total - bottom), min(box.right(), total - top)
        lines.append(QLineF(left, flip * (total - left), right, flip * (total - right)))
    painter.setPen(theme.pen(colour, width))
    painter.drawLines(lines)


def filled(painter: QPainter, box: QRectF, fill: QColor, line: QColor, width: float = 1.0) -> None:
    painter.setPen(theme.pen(line, width))
    painter.setBrush(fill)
    painter.drawRect(box)


def fault(painter: QPainter, box: QRectF) -> None:
    filled(painter, box, theme.faded(colours.fault, 0.2), colours.fault, 1.5)
    hatch(painter, box, theme.faded(colours.fault, 0.75), 7, 1.2)


def padlock(painter: QPainter, corner: QPointF) -> None:
    """Eight pixels wide and ten high, to the lower left of a corner."""
    left, top = corner.x() - 8, corner.y()
    painter.setPen(theme.pen(colours.ink, 1.3))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(QRectF(left + 1.7, top + 0.6, 4.6, 7), 2.3, 2.3)
    painter.fillRect(QRectF(left, top + 4, 8, 6), colours.ink)


def arrow(painter: QPainter, line: QLineF, width: float, colour: QColor, two_way: bool) -> None:
    """One polygon, so that a translucent arrow has one shade."""
    length = line.length()
    if length < 5:
        return
    head = min(5 + 1.3 * width, length / (2.4 if two_way else 1.5))
    shaft = min(width / 2, 0.4 * head)
    barb = shaft + 0.42 * head
    side = [(length - head, shaft), (length - head, barb), (length, 0.0)]
    side = [(0.0, 0.0), (head, barb), (head, shaft), *side] if two_way else [(0.0, shaft), *side]
    x, y, cos, sin = line.x1(), line.y1(), line.dx() / length, line.dy() / length
    outline = [*side, *((along, -across) for along, across in reversed(side))]
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon([QPointF(x + a * cos - b * sin, y + a * sin + b * cos) for a, b in outline])


def scale_bar(painter: QPainter, end: QPointF, scale: float, unit: str, at_least: float) -> None:
    """A bar of a round length whose lower right corner is at `end`."""
    length = round_step(at_least / scale)
    bar = QRectF(end.x() - length * scale, end.y() - 5, length * scale, 5)
    filled(painter, bar, colours.paper, colours.ink)
    painter.fillRect(QRectF(bar.left(), bar.top(), bar.width() / 2, bar.height()), colours.ink)
    draw_text(painter, QPointF(bar.left(), bar.top() - 4), "0", 11)
    draw_text(painter, QPointF(bar.right(), bar.top() - 4), f"{number(length)} {unit}", 11, align=1)
