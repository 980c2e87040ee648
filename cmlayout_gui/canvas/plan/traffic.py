"""Paint the flows along the cart's ways."""

import math
import zlib

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from cmlayout_gui.analysis.flow_detail import MOST_ROUTES
from cmlayout_gui.analysis.flow_ways import Bands, FlowWays, Way
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.scene import Gauge, Scene
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.geometry import Rect
from solvers.problem import Floats

_MOST_BLOCKED = 40
_MOST_AVOIDED = 800
_HEAT = ("#fde8a8", "#f9a94f", "#e2532d", "#8c1046")
_LEVELS = 16  # of a band's width
_WIDEST = 0.7  # of the cart's width, so that a band keeps clear of the machines


def heat(share: float) -> QColor:
    """From near the paper's lightness to far from it, so that it reads without colour too."""
    share = 1 - share if colours.dark else share
    low = min(int(share * (len(_HEAT) - 1)), len(_HEAT) - 2)
    return theme.mix(QColor(_HEAT[low + 1]), QColor(_HEAT[low]), share * (len(_HEAT) - 1) - low)


def band_colour(share: float) -> QColor:
    return theme.mix(colours.band, colours.paper, 0.45 + 0.55 * math.sqrt(share))


def paint_ways(painter: QPainter, scene: Scene, viewport: Viewport, clip: QRectF) -> None:
    """All the plant's. They fade while some stand out."""
    if (ways := scene.ways) is None:
        return
    strength = 0.22 if scene.fades else 1.0
    if not scene.far:
        _spurs(painter, ways, viewport, theme.faded(band_colour(0.05), strength))
    if scene.spaghetti:
        _spaghetti(painter, scene, ways, viewport, strength)
        return
    # Opaque, because stretches overlap at their ends, where a translucent band would be blotched.
    shades = [theme.mix(band_colour(level / _LEVELS), colours.paper, strength) for level in range(_LEVELS + 1)]
    gauge = scene.gauge or Gauge(ways.lanes.busiest, _widest(ways, viewport))
    _bands(painter, ways.main_lanes[0] if scene.far else ways.lanes, viewport, clip, gauge, shades)


def paint_chosen_ways(painter: QPainter, ways: FlowWays, viewport: Viewport, clip: QRectF) -> None:
    """With arrowheads, where there is room for them."""
    widest = max(2.0, 0.6 * _widest(ways, viewport))
    _spurs(painter, ways, viewport, colours.accent)
    _bands(
        painter, ways.lanes, viewport, clip, Gauge(ways.lanes.busiest, widest, 1.8), [colours.accent] * (_LEVELS + 1)
    )
    size = min(widest / 2 + 3, max(2.5, viewport.scale * ways.travel.passage / 2))
    painter.setPen(theme.pen(colours.paper, 0.8))
    painter.setBrush(colours.accent)
    heads: list[QPointF] = []
    for line in (QLineF(*ends) for ends in _pixels(ways.headings, viewport).tolist()):
        at = line.pointAt(0.6)  # beyond the middle, so that it does not meet that of the way back
        if line.length() > 3 * size and all((at - head).manhattanLength() > 3 * size for head in heads):
            heads.append(at)
            symbols.pointer(painter, at, (line.p2() - line.p1()) / line.length(), size, 1.7)
    paint_blocked(painter, ways.blocked, viewport, colours.accent)


def paint_blocked(painter: QPainter, blocked: list[Way], viewport: Viewport, colour: QColor) -> None:
    """Flows without a way, as straight arrows."""
    for way in blocked[:_MOST_BLOCKED]:
        line = QLineF(viewport.pixel(centre(way.source)), viewport.pixel(centre(way.target)))
        if line.length() > 12:
            start, end = (0.4 * viewport.scale * min(m.extent) / line.length() for m in (way.source, way.target))
            symbols.dashed_arrow(painter, QLineF(line.pointAt(start), line.pointAt(1 - end)), colour)


def _spurs(painter: QPainter, ways: FlowWays, viewport: Viewport, colour: QColor) -> None:
    painter.setPen(theme.pen(colour, min(2.0, _widest(ways, viewport) / 3)))
    painter.drawLines([QLineF(*line) for line in _pixels(ways.spurs, viewport).tolist()])


def band_boxes(ways: FlowWays, viewport: Viewport) -> list[QRectF]:
    """For labels to keep off. Among very many bands they could not."""
    stretches = ways.lanes.stretches if len(ways.lanes.stretches) <= _MOST_AVOIDED else ways.lanes.stretches[:0]
    return [viewport.box(Rect(*stretch)).adjusted(-2, -2, 2, 2) for stretch in stretches.tolist()]


def _pixels(lines: Floats, viewport: Viewport) -> Floats:
    pixels: Floats = lines * np.tile([viewport.scale, -viewport.scale], 2) + np.tile([viewport.x, viewport.y], 2)
    return pixels


def _widest(ways: FlowWays, viewport: Viewport) -> float:
    return max(1.5, _WIDEST * viewport.scale * ways.travel.passage)


def _bands(
    painter: QPainter, bands: Bands, viewport: Viewport, clip: QRectF, gauge: Gauge, shades: list[QColor]
) -> None:
    """The busiest go on top."""
    if not bands.busiest:
        return
    room = clip.adjusted(-gauge.widest, -gauge.widest, gauge.widest, gauge.widest)
    pixels = _pixels(bands.stretches, viewport).clip(
        np.tile([room.left(), room.top()], 2), np.tile([room.right(), room.bottom()], 2)
    )
    levels = np.rint(_LEVELS * bands.trips / gauge.trips).astype(int)
    for level in np.unique(levels).tolist():
        width = gauge.width(gauge.trips * level / _LEVELS)
        painter.setPen(QPen(shades[level], width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.SquareCap))
        painter.drawLines([QLineF(*line) for line in pixels[levels == level].tolist()])


def _spaghetti(painter: QPainter, scene: Scene, ways: FlowWays, viewport: Viewport, strength: float) -> None:
    lane = _widest(ways, viewport)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for way in reversed(ways.ways[:MOST_ROUTES]):
        share = math.sqrt(way.trips / ways.ways[0].trips)
        source = scene.plant.machines.get(way.source.id)  # the ways may be older than the last edit
        hue = (scene.shades_of(source) if source else scene.shades[""]).line
        colour = theme.faded(hue, strength * (0.3 + 0.5 * share))
        width = 0.7 + min(3, lane / 4) * share
        painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin))
        # Each keeps to a lane of its own, or all would be one line.
        side = lane * (zlib.crc32(f"{way.source.id}>{way.target.id}".encode(errors="replace")) / 2**32 - 0.5)
        painter.drawPolyline([viewport.pixel(point) + QPointF(side, side) for point in way.points.tolist()])
