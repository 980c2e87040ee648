"""The traffic before and after, on one scale and with a key to it."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.chart_notes import trips_text
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan import arrows, symbols, traffic
from cmlayout_gui.canvas.plan.scene import Scene, WidthScale
from cmlayout_gui.exports.report.facts import ReportFacts
from cmlayout_gui.exports.report.pages import Pages, ReportFigure
from cmlayout_gui.exports.report.plans import add_together, paint_plan
from cmlayout_gui.model.geometry import round_step

_WIDEST_BAND = 18
"""The width of the busiest band, in dots."""
_WIDEST_ARROW = 11
"""The width of the busiest arrow, in dots."""
_THINNEST = 1.7
"""The width of a band or an arrow with next to no trips, in dots."""
_KEY = 30
"""The height that is kept above a plan for the key to its widths."""


def add_traffic(pages: Pages, facts: ReportFacts) -> None:
    scenes = facts.traffic
    if not (most := max(map(_busiest, scenes))):
        return
    ways = scenes[-1].ways
    width_scale = WidthScale(most, _WIDEST_BAND if ways else _WIDEST_ARROW, _THINNEST)
    if ways:
        cart = "a cart" if ways.travel.nominal else ways.travel.cart  # the remarks tell of a nominal one
        note = f"Along the shortest ways of {cart}, both directions together. All in an aisle is one band."
    else:
        note = f"Straight from {facts.noun} to {facts.noun}, both directions together."
        if any(arrow.bundled for scene in scenes for arrow in scene.arrows):
            note += " Trips between two cells are one arrow."
    notes = [note, "On the same scale of widths as before."]
    exhibits = [
        ReportFigure(
            f"Traffic {side.title.lower()}" if facts.comparison else "Traffic",
            " ".join([note, *scene.remarks]),
            partial(_paint, replace(scene, width_scale=width_scale, violations=(), muted=True), width_scale, facts),
        )
        for side, scene, note in zip(facts.sides, scenes, notes, strict=False)
    ]
    add_together(pages, exhibits, facts.extent, key=_KEY)


def _busiest(scene: Scene) -> float:
    return scene.ways.lanes.busiest if scene.ways else max((arrow.trips for arrow in scene.arrows), default=0.0)


def _paint(scene: Scene, width_scale: WidthScale, facts: ReportFacts, painter: QPainter, box: QRectF) -> None:
    paint_plan(scene, facts.extent, painter, box.adjusted(0, _KEY, 0, 0))
    title = f"Trips a {scene.plant.period}:"
    y = box.top() + 12
    draw_text(painter, QPointF(box.left(), y + 5), title, 15)
    x = box.left() + text_width(title, 15) + 20
    for trips in sorted({round_step(width_scale.trips / 25), round_step(width_scale.trips / 4), width_scale.trips}):
        width = width_scale.width(trips)
        text = trips_text(trips)
        if scene.ways:
            painter.fillRect(QRectF(x, y - width / 2, 60, width), traffic.band_colour(trips / width_scale.trips))
        else:
            symbols.arrow(
                painter, QLineF(x, y, x + 60, y), width, theme.faded(colours.flow, arrows.OPACITY), two_way=False
            )
        draw_text(painter, QPointF(x + 68, y + 5), text, 15)
        x += 100 + text_width(text, 15)
