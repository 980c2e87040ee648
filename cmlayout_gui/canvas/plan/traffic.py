"""Paint what an analysis found: routes, the traffic on the aisles, and where machines used to stand."""

import math
import zlib

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.geometry import Rect

MOST_ROUTES = 400
_MOST_ARROWS, _MOST_OVER_TRAFFIC = 150, 12
_HEAT = ("#fde8a8", "#f9a94f", "#e2532d", "#8c1046")


def heat(share: float) -> QColor:
    """From near the paper's lightness to far from it, so that it reads without colour too."""
    share = 1 - share if colours.dark else share
    low = min(int(share * (len(_HEAT) - 1)), len(_HEAT) - 2)
    return theme.mix(QColor(_HEAT[low + 1]), QColor(_HEAT[low]), share * (len(_HEAT) - 1) - low)


def paint_routing(painter: QPainter, scene: Scene, viewport: Viewport) -> None:
    if (routing := scene.routing) is None:
        return
    most = max((load.trips for load in routing.loads), default=1.0)
    for (start, end, width), trips in () if scene.spaghetti else sorted(routing.loads, key=lambda load: load.trips):
        colour = heat(trips / most)
        painter.setPen(theme.pen(colour, max(2.0, viewport.scale * width * (0.3 + 0.6 * trips / most))))
        line = QLineF(viewport.pixel(start), viewport.pixel(end))
        line.setLength(line.length() + 0.6)  # or smoothing leaves a seam between neighbours
        painter.drawLine(line)
    routes = [route for route in routing.routes if scene.spaghetti or not route.by_aisle]
    routes = routes[: MOST_ROUTES if scene.spaghetti or not routing.loads else _MOST_OVER_TRAFFIC]
    lane = viewport.scale * min((min(aisle.extent) for aisle in scene.plant.aisles.values()), default=0.0)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for route in reversed(routes):
        share = math.sqrt(route.trips / routing.routes[0].trips)
        colour = theme.faded(scene.shades[scene.plant.machines[route.source].cell].line, 0.3 + 0.5 * share)
        style = Qt.PenStyle.SolidLine if route.by_aisle or not routing.has_aisles else Qt.PenStyle.DashLine
        painter.setPen(QPen(colour, 0.7 + 3 * share, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin))
        # Each keeps to a lane of its own, or all would be one line.
        side = (
            0.7 * min(lane, 30) * (zlib.crc32(f"{route.source}>{route.target}".encode(errors="replace")) / 2**32 - 0.5)
        )
        painter.drawPolyline([viewport.pixel(point) + QPointF(side, side) * route.by_aisle for point in route.points])


def paint_cut_off(painter: QPainter, scene: Scene, viewport: Viewport) -> None:
    for name in scene.routing.cut_off if scene.routing else ():
        box, text = viewport.box(scene.plant.cells[name].body), "No way to an aisle"
        painter.setPen(theme.pen(colours.fault, 2, Qt.PenStyle.DashLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(box)
        if box.width() > (width := text_width(text, 10) + 8):
            painter.fillRect(tag := QRectF(box.center().x() - width / 2, box.bottom() - 8, width, 15), colours.fault)
            draw_text(painter, tag.center() + QPointF(0, 3.5), text, 10, colours.paper, align=0.5)


def paint_ghosts(painter: QPainter, scene: Scene, viewport: Viewport, area: QRectF) -> None:
    seen, moves = viewport.rect(area), [(old, new) for old, new in scene.ghosts if old]
    bodies: list[Rect] = [old.body for old, _ in moves]
    painter.setPen(
        theme.pen(
            theme.faded(colours.guide, 0.7),
            1,
            Qt.PenStyle.DashLine if len(moves) < _MOST_ARROWS else Qt.PenStyle.SolidLine,
        )
    )
    painter.setBrush(theme.faded(colours.guide, 0.06))
    painter.drawRects(
        [viewport.box(body) for body in bodies if min(body.shared(seen).length, body.shared(seen).width) > 0]
    )
    for old, new in sorted(moves, key=lambda pair: -math.dist(*map(centre, pair)))[:_MOST_ARROWS]:
        line = QLineF(viewport.pixel(centre(old)), viewport.pixel(centre(new)))
        line.setLength(max(0.0, line.length() - min(10.0, viewport.scale * min(new.extent) / 3)))
        symbols.arrow(painter, line, 1.4, theme.faded(colours.guide, 0.8), two_way=False)
