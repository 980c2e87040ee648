"""The marks that the plan and its legend share. All are plain vectors, so they stay sharp in an SVG."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.geometry import round_step
from cmlayout_gui.model.text.wording import number

_BOW_STEPS = 8
"""A curved arrow is drawn as this many straight pieces."""


def hatch(painter: QPainter, box: QRectF, colour: QColor, spacing: float, width: float, rising: bool = True) -> None:
    """Fill a box with diagonal lines. All boxes share one lattice, so that those side by side read as one region."""
    flip = 1 if rising else -1
    top, bottom = sorted((flip * box.top(), flip * box.bottom()))
    lines = []
    for k in range(math.ceil((box.left() + top) / spacing), math.floor((box.right() + bottom) / spacing) + 1):
        total = k * spacing
        left = max(box.left(), total - bottom)
        right = min(box.right(), total - top)
        lines.append(QLineF(left, flip * (total - left), right, flip * (total - right)))
    painter.setPen(theme.pen(colour, width))
    painter.drawLines(lines)


def filled(painter: QPainter, box: QRectF, fill: QColor, line: QColor, width: float = 1.0) -> None:
    painter.setPen(theme.pen(line, width))
    painter.setBrush(fill)
    painter.drawRect(box)


def department(painter: QPainter, box: QRectF, shades: theme.Shades) -> None:
    """Draw a department, which is paler than a machine. Its dashes say that its outline may change."""
    filled(painter, box, shades.department, shades.line, 1.4)
    if min(box.width(), box.height()) > 12:
        painter.setPen(theme.pen(theme.faded(shades.line, 0.55), 1, Qt.PenStyle.DashLine))
        painter.drawRect(box.adjusted(3.5, 3.5, -3.5, -3.5))


def placeholder(painter: QPainter, box: QRectF, shades: theme.Shades) -> None:
    """Draw a machine whose size is made up: hollow, dashed, and with a question mark."""
    filled(painter, box, colours.paper, colours.paper, 1.4)
    painter.setPen(theme.pen(shades.line, 1.4, Qt.PenStyle.DashLine))
    painter.drawRect(box)
    if min(box.width(), box.height()) > 12:
        draw_text(painter, box.topLeft() + QPointF(3, 11), "?", 11, shades.text, True)


def fault(painter: QPainter, box: QRectF) -> None:
    filled(painter, box, theme.faded(colours.fault, 0.2), colours.fault, 1.5)
    hatch(painter, box, theme.faded(colours.fault, 0.75), 7, 1.2)


def padlock(painter: QPainter, corner: QPointF) -> None:
    """Draw a padlock, eight pixels wide and ten high, whose top right is at `corner`."""
    left = corner.x() - 8
    top = corner.y()
    painter.setPen(theme.pen(colours.ink, 1.3))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(QRectF(left + 1.7, top + 0.6, 4.6, 7), 2.3, 2.3)
    painter.fillRect(QRectF(left, top + 4, 8, 6), colours.ink)


def head_length(width: float) -> float:
    return 5.5 + 1.2 * width


def arrow(
    painter: QPainter,
    line: QLineF,
    width: float,
    colour: QColor,
    two_way: bool,
    bow: float = 0.0,
    rim: QColor | None = None,
) -> None:
    """Draw an arrow whose middle lies `bow` pixels to the right of the line.

    It is one polygon, so that a translucent arrow has one shade throughout.
    """
    length = line.length()
    reach = math.hypot(length, 2 * bow)
    if reach < 5 or not length:
        return
    head = min(head_length(width), reach / (2.4 if two_way else 1.3))
    shaft = min(width / 2, 0.4 * head) + (0.5 if rim else 0.0)  # The rim covers half a pixel of the shaft.
    barb = shaft + 0.42 * head
    share = _share_of_curve(head, length, bow)
    first = share if two_way else 0.0
    last = 1 - share
    steps = _BOW_STEPS if bow else 1
    # Points are complex numbers, along and across the line. The spine is a parabola, and each of its points is
    # paired with the unit vector to its right.
    spine = []
    for step in range(steps + 1):
        t = first + (last - first) * step / steps
        heading = complex(length, 4 * bow * (1 - 2 * t))
        spine.append((complex(t * length, 4 * bow * t * (1 - t)), 1j * heading / abs(heading)))
    offsets = [(at, right * shaft) for at, right in spine]
    at, right = spine[-1]
    offsets.append((at, right * barb))
    if two_way:
        at, right = spine[0]
        offsets.insert(0, (at, right * barb))
    right_edge = [at + offset for at, offset in offsets]
    left_edge = [at - offset for at, offset in reversed(offsets)]
    outline = [*right_edge, length, *left_edge]
    if two_way:
        outline.append(0j)
    start = complex(line.x1(), line.y1())
    along = complex(line.dx(), line.dy()) / length
    painter.setPen(theme.pen(rim, 1.0) if rim else Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    pixels = (start + along * point for point in outline)
    painter.drawPolygon([QPointF(pixel.real, pixel.imag) for pixel in pixels])


def _share_of_curve(distance: float, length: float, bow: float) -> float:
    """Estimate the share of a curved arrow that lies within this distance of its start."""
    share = distance / math.hypot(length, 4 * bow)
    return min(0.45, distance / math.hypot(length, 4 * bow * (1 - share))) if bow else share


def share_within(line: QLineF, box: QRectF) -> float:
    """The share of a line that lies in a box of this size around one of its ends."""
    pairs = ((box.width(), line.dx()), (box.height(), line.dy()))
    return min((size / 2 / abs(run) for size, run in pairs if run), default=1.0)


def outlined(painter: QPainter, body: QRectF, lines: list[list[QPointF]], shades: theme.Shades) -> None:
    """Draw a machine's own outline on a paler rectangle, which is the room that it takes."""
    filled(painter, body, theme.mix(shades.machine, colours.paper, 0.4), theme.faded(shades.line, 0.45))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(shades.machine)
    for line in lines:
        if line[0] == line[-1]:
            painter.drawPolygon(line)
    painter.setPen(theme.pen(shades.line, 0.9))
    for line in lines:
        painter.drawPolyline(line)


def pointer(painter: QPainter, base: QPointF, way: QPointF, size: float, reach: float) -> None:
    """Draw a triangle whose base is twice `size` long and centred on `base`.

    `way` is the unit vector towards its tip, and `reach` is its height as a multiple of `size`.
    """
    side = QPointF(way.y(), -way.x()) * size
    painter.drawPolygon([base + side, base + way * (size * reach), base - side])


def dashed_arrow(painter: QPainter, line: QLineF, colour: QColor) -> None:
    length = line.length()
    if length > 8:
        base = line.pointAt(1 - 6 / length)
        painter.setPen(theme.pen(colour, 1.2, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(line.p1(), base))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        pointer(painter, base, (line.p2() - line.p1()) / length, 3, 2)


def dimension(painter: QPainter, line: QLineF, colour: QColor, width: float) -> None:
    """A line with a tick across each end."""
    if line.length() >= 1:
        side = QPointF(line.dy(), -line.dx()) * (4 / line.length())
        painter.setPen(theme.pen(colour, width))
        painter.drawLines([line, *(QLineF(at - side, at + side) for at in (line.p1(), line.p2()))])


def cart(painter: QPainter, box: QRectF) -> None:
    """Draw the cart crossed out, in a place that it cannot get to."""
    filled(painter, box, theme.faded(theme.mix(colours.fault, colours.paper, 0.2), 0.8), colours.fault, 1.5)
    painter.drawLines([QLineF(box.topLeft(), box.bottomRight()), QLineF(box.bottomLeft(), box.topRight())])


def area(painter: QPainter, box: QRectF) -> None:
    painter.setPen(theme.pen(theme.faded(colours.area, 0.85), 1.3, Qt.PenStyle.DashDotLine))
    painter.setBrush(theme.faded(colours.area, 0.05))
    painter.drawRect(box)


def scale_bar(painter: QPainter, end: QPointF, scale: float, unit: str, at_least: float) -> None:
    """A bar of a round length whose lower right corner is at `end`."""
    length = round_step(at_least / scale)
    bar = QRectF(end.x() - length * scale, end.y() - 5, length * scale, 5)
    filled(painter, bar, colours.paper, colours.ink)
    painter.fillRect(QRectF(bar.left(), bar.top(), bar.width() / 2, bar.height()), colours.ink)
    draw_text(painter, QPointF(bar.left(), bar.top() - 4), "0", 11)
    draw_text(painter, QPointF(bar.right(), bar.top() - 4), f"{number(length)} {unit}", 11, align=1)
