"""A plan as a picture, to no fixed scale: title, cost, dimensions, legend and scale bar around the plan."""

import math
import statistics
from functools import cached_property

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.labels import SMALLEST
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.exports.sheets.key import KeyTable, MachineKey, PlanFigure
from cmlayout_gui.exports.sheets.legend import Legend, paint_dimensions
from cmlayout_gui.model.costs.cost import Cost, total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.text.wording import count, measure

_WIDTH = 1200
"""The width in which a poster is laid out, before it is enlarged."""
_MARGIN = 40
"""The blank margin to the left and to the right."""
_HEADER = 108
"""The height of the header, which has the title and the cost."""
_BORDER = 30
"""The room round the floor, for its dimensions."""


class Poster:
    """Lays out and paints a plan for a PNG or an SVG.

    A plant of many small machines gets an enlarged poster, on which the labels grow less than the plan, so that they
    fit.
    """

    def __init__(self, scene: Scene, cost: Cost | None) -> None:
        self.scene = scene
        self.cost = cost
        self.plant = scene.plant
        extent = scene.extent
        room = _WIDTH - 2 * (_MARGIN + _BORDER)
        height = min(room * extent.width / extent.length, 1300)
        self._frame = QRectF(_MARGIN + _BORDER, _HEADER + _BORDER, room, height)
        self._viewport = Viewport.fitting(extent, self._frame)
        sides = [min(machine.extent) for machine in self.plant.machines.values()] or [math.inf]
        self._zoom = min(5.0, max(1.0, 28 / (statistics.median(sides) * self._viewport.scale)))

        scene = scene.framed(self._viewport.zoomed(self._zoom, QPointF()))
        self.scene = scene
        self._legend = Legend(scene, cost, _WIDTH - 2 * _MARGIN, columns=4)
        self._legend_top = self._frame.bottom() + _BORDER + 44
        zoom = self._zoom
        area = self._frame.adjusted(-18, -18, 18, 18)
        area = QRectF(area.topLeft() * zoom, area.bottomRight() * zoom)
        self._figure = PlanFigure(scene, self._viewport.zoomed(zoom, QPointF()), area, round(14 * math.sqrt(zoom)))
        self.width = round(_WIDTH * zoom)

    @cached_property
    def key(self) -> MachineKey:
        return MachineKey.of([self._figure], SMALLEST)

    @cached_property
    def size(self) -> QSize:
        _, table_box = self._key_table
        return QSize(self.width, round(table_box.bottom() + (_MARGIN - 8) * self._zoom))

    @cached_property
    def _key_table(self) -> tuple[KeyTable, QRectF]:
        zoom = self._zoom
        top = self._legend_top + self._legend.height - 12
        key = KeyTable(self.key, round(12 * math.sqrt(zoom)), f"Key to the {self.plant.machine_noun}s")
        width = (_WIDTH - 2 * _MARGIN) * zoom
        return key, QRectF(_MARGIN * zoom, top * zoom, width, key.height_at(width))

    @property
    def title(self) -> str:
        return self.plant.name or "Floor plan"

    def paint(self, painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, self.size.width(), self.size.height()), colours.paper)
        zoom = self._zoom
        plan = self._viewport
        self._figure.paint(painter, self.key.labelling)
        key, box = self._key_table
        key.paint(painter, box)
        painter.save()
        painter.scale(zoom, zoom)
        self._paint_header(painter)
        paint_dimensions(painter, self.scene, plan)
        end = QPointF(_WIDTH - _MARGIN - _BORDER, self._legend_top - 16)
        symbols.scale_bar(painter, end, plan.scale, self.plant.units, at_least=100)
        self._legend.paint(painter, _MARGIN, self._legend_top)
        painter.restore()

    def _paint_header(self, painter: QPainter) -> None:
        plant = self.plant
        right = _WIDTH - _MARGIN
        pricing = Pricing.of(self.plant)
        figure = total_of(self.cost, plant.objective)
        total = elided("Not known yet" if figure is None else pricing.text(figure), 400, 26, True)
        what = f"{pricing.title} a {plant.period}"
        basis = f"{what} ({plant.objective.replace('_', '-')}, {plant.distance.replace('_', ' ')} distance)"
        if plant.objective == "travel":
            basis = f"{what} (travel along the cart's ways)"
        draw_text(painter, QPointF(right, 62), total, 26, bold=True, align=1)
        draw_text(painter, QPointF(right, 84), basis, 13, colours.faint_ink, align=1)
        room = right - _MARGIN - text_width(total, 26, True) - 40
        size = next((size for size in (26, 22) if text_width(self.title, size, True) <= room), 18)
        draw_text(painter, QPointF(_MARGIN, 62), elided(self.title, room, size, True), size, bold=True)
        departments = sum(machine.resizable for machine in plant.machines.values())
        numbers = departments, len(plant.machines) - departments, len(plant.cells), len(plant.parts)
        words = zip(numbers, ("department", "machine", "cell", "part"), strict=True)
        facts = [count(number, word) for number, word in words if number] or ["no machines"]
        if plant.passage:
            facts.append(f"for a cart {measure(plant.passage, plant.units)} wide")
        draw_text(painter, QPointF(_MARGIN, 84), f"Floor plan: {', '.join(facts)}", 13, colours.faint_ink)
        painter.setPen(theme.pen(colours.ink, 1.5))
        painter.drawLine(QLineF(_MARGIN, 98, right, 98))
