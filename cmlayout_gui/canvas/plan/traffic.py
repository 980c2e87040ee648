"""Paint the flows along the cart's ways, either as bands whose width shows the traffic or as one line for each way."""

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
from cmlayout_gui.canvas.plan.scene import Scene, WidthScale
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.geometry import Rect
from solvers.problem import Floats

_MOST_BLOCKED = 40
"""Of the flows that have no way, only this many are drawn."""
_MOST_AVOIDED = 800
"""Labels keep off the bands only if these have at most this many stretches. Among more, they would find no room."""
_HEAT = ("#fde8a8", "#f9a94f", "#e2532d", "#8c1046")
"""The colours of the heat scale, from the least traffic to the most."""
_LEVELS = 16
"""Bands are rounded to this many steps of width and shade, and each step is drawn in one call."""
_WIDEST = 0.7
"""The widest band takes this share of the cart's width, so that it keeps clear of the machines."""


def heat(share: float) -> QColor:
    """Return the colour for a share of the most traffic.

    More traffic is further from the paper's lightness, so that the scale reads without colour too.
    """
    share = 1 - share if colours.dark else share
    low = min(int(share * (len(_HEAT) - 1)), len(_HEAT) - 2)
    return theme.mix(QColor(_HEAT[low + 1]), QColor(_HEAT[low]), share * (len(_HEAT) - 1) - low)


def band_colour(share: float) -> QColor:
    return theme.mix(colours.band, colours.paper, 0.45 + 0.55 * math.sqrt(share))


def paint_ways(painter: QPainter, scene: Scene, viewport: Viewport, clip: QRectF) -> None:
    """Paint all the ways of the plant. They are faded while some flows are highlighted."""
    if (ways := scene.ways) is None:
        return
    strength = 0.22 if scene.fades else 1.0
    if not scene.far:
        _paint_spurs(painter, ways, viewport, theme.faded(band_colour(0.05), strength))
    if scene.spaghetti:
        _paint_spaghetti(painter, scene, ways, viewport, strength)
        return
    # Opaque, because stretches overlap at their ends, where a translucent band would be blotched.
    shades = [theme.mix(band_colour(level / _LEVELS), colours.paper, strength) for level in range(_LEVELS + 1)]
    width_scale = scene.width_scale or WidthScale(ways.lanes.busiest, _widest_band(ways, viewport))
    _paint_bands(painter, ways.main_lanes[0] if scene.far else ways.lanes, viewport, clip, width_scale, shades)


def paint_chosen_ways(painter: QPainter, ways: FlowWays, viewport: Viewport, clip: QRectF) -> None:
    """Paint the highlighted ways, with arrowheads where there is room for them."""
    widest = max(2.0, 0.6 * _widest_band(ways, viewport))
    _paint_spurs(painter, ways, viewport, colours.accent)
    _paint_bands(
        painter,
        ways.lanes,
        viewport,
        clip,
        WidthScale(ways.lanes.busiest, widest, 1.8),
        [colours.accent] * (_LEVELS + 1),
    )
    size = min(widest / 2 + 3, max(2.5, viewport.scale * ways.travel.passage / 2))
    painter.setPen(theme.pen(colours.paper, 0.8))
    painter.setBrush(colours.accent)
    heads: list[QPointF] = []
    for line in (QLineF(*ends) for ends in _in_pixels(ways.headings, viewport).tolist()):
        at = line.pointAt(0.6)  # A head lies beyond the middle, so that it does not meet the head of the way back.
        if line.length() > 3 * size and all((at - head).manhattanLength() > 3 * size for head in heads):
            heads.append(at)
            symbols.pointer(painter, at, (line.p2() - line.p1()) / line.length(), size, 1.7)
    paint_blocked(painter, ways.blocked, viewport, colours.accent)


def paint_blocked(painter: QPainter, blocked: list[Way], viewport: Viewport, colour: QColor) -> None:
    """Paint the flows that have no way as straight, dashed arrows."""
    for way in blocked[:_MOST_BLOCKED]:
        line = QLineF(viewport.pixel(centre(way.source)), viewport.pixel(centre(way.target)))
        if line.length() > 12:
            start, end = (0.4 * viewport.scale * min(m.extent) / line.length() for m in (way.source, way.target))
            symbols.dashed_arrow(painter, QLineF(line.pointAt(start), line.pointAt(1 - end)), colour)


def _paint_spurs(painter: QPainter, ways: FlowWays, viewport: Viewport, colour: QColor) -> None:
    """Paint the short lines that join each machine to the stand where the cart stops for it."""
    painter.setPen(theme.pen(colour, min(2.0, _widest_band(ways, viewport) / 3)))
    painter.drawLines([QLineF(*line) for line in _in_pixels(ways.spurs, viewport).tolist()])


def band_boxes(ways: FlowWays, viewport: Viewport) -> list[QRectF]:
    """Return the boxes of the bands, for labels to keep off."""
    stretches = ways.lanes.stretches
    if len(stretches) > _MOST_AVOIDED:
        return []
    return [viewport.box(Rect(*stretch)).adjusted(-2, -2, 2, 2) for stretch in stretches.tolist()]


def _in_pixels(lines: Floats, viewport: Viewport) -> Floats:
    """Convert lines from floor coordinates to pixels. Each row is the x and y of one end, and then of the other."""
    scale = np.tile([viewport.scale, -viewport.scale], 2)
    origin = np.tile([viewport.x, viewport.y], 2)
    pixels: Floats = lines * scale + origin
    return pixels


def _widest_band(ways: FlowWays, viewport: Viewport) -> float:
    return max(1.5, _WIDEST * viewport.scale * ways.travel.passage)


def _paint_bands(
    painter: QPainter, bands: Bands, viewport: Viewport, clip: QRectF, width_scale: WidthScale, shades: list[QColor]
) -> None:
    """Paint the bands in one of the `shades` each, with the busiest on top."""
    if not bands.busiest:
        return
    room = clip.adjusted(-width_scale.widest, -width_scale.widest, width_scale.widest, width_scale.widest)
    lowest = np.tile([room.left(), room.top()], 2)
    highest = np.tile([room.right(), room.bottom()], 2)
    pixels = _in_pixels(bands.stretches, viewport).clip(lowest, highest)
    levels = np.rint(_LEVELS * bands.trips / width_scale.trips).astype(int)
    for level in np.unique(levels).tolist():
        width = width_scale.width(width_scale.trips * level / _LEVELS)
        painter.setPen(QPen(shades[level], width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.SquareCap))
        painter.drawLines([QLineF(*line) for line in pixels[levels == level].tolist()])


def _paint_spaghetti(painter: QPainter, scene: Scene, ways: FlowWays, viewport: Viewport, strength: float) -> None:
    lane = _widest_band(ways, viewport)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for way in reversed(ways.ways[:MOST_ROUTES]):
        share = math.sqrt(way.trips / ways.ways[0].trips)
        source = scene.plant.machines.get(way.source.id)  # the ways may be older than the last edit
        hue = (scene.shades_of(source) if source else scene.shades[""]).line
        colour = theme.faded(hue, strength * (0.3 + 0.5 * share))
        width = 0.7 + min(3, lane / 4) * share
        painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin))
        # Each way is shifted by a hash of its ends, or all the ways in an aisle would be one line.
        hashed = zlib.crc32(f"{way.source.id}>{way.target.id}".encode(errors="replace"))
        side = lane * (hashed / 2**32 - 0.5)
        painter.drawPolyline([viewport.pixel(point) + QPointF(side, side) for point in way.points.tolist()])
