"""Dragging the points at which a machine's parts arrive and leave."""

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.editing.gestures import Gesture, Overlay
from cmlayout_gui.canvas.editing.snapping import Pointer
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import sides
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.plant import POINTS, Item, Machine, Plant, PointName
from solvers import pose

POINT_NAMES: dict[PointName, str] = {"pickup": "pick-up point", "dropoff": "drop-off point"}
_RADIUS = 6.5
"""The radius of a handle, in pixels."""
_STANDOFF = 16.0
"""A handle stands this many pixels off the body, because the resize handles are on its edge."""
_SMALLEST_BODY = 16
"""A machine that is drawn shorter than this many pixels gets no handles for its points."""


def point_handles(item: Item | None, plant: Plant, viewport: Viewport) -> dict[PointName, QPointF]:
    if not isinstance(item, Machine) or item.resizable or not plant.has_sides(item):
        return {}
    if viewport.scale * max(item.extent) < _SMALLEST_BODY:
        return {}
    pickup, dropoff = (viewport.pixel(item.stand(key, 2 * _STANDOFF / viewport.scale)) for key in POINTS)
    apart = QLineF(dropoff, pickup).length()
    if apart < 2 * _RADIUS + 2:
        out = sides.outwards(item, "pickup")
        along = (pickup - dropoff) / apart if apart > 0.01 else QPointF(out.y(), -out.x())
        spread = along * (_RADIUS + 1 - apart / 2)
        pickup = pickup + spread
        dropoff = dropoff - spread
    return {"pickup": pickup, "dropoff": dropoff}


def point_at(pixel: QPointF, item: Item | None, plant: Plant, viewport: Viewport) -> PointName | None:
    handles = point_handles(item, plant, viewport).items()
    return next((key for key, at in handles if QLineF(at, pixel).length() <= _RADIUS + 1), None)


def paint_point_handles(painter: QPainter, item: Item | None, plant: Plant, viewport: Viewport) -> None:
    for key, at in point_handles(item, plant, viewport).items():
        assert isinstance(item, Machine)
        painter.setPen(theme.pen(colours.accent, 1.3))
        painter.setBrush(colours.paper)
        painter.drawLine(QLineF(viewport.pixel(item.point_on_floor(key)), at))
        painter.drawEllipse(at, _RADIUS, _RADIUS)
        out = sides.outwards(item, key)
        sides.paint_point(painter, key, at + out * (-1.5 if key == "pickup" else 1.5), out, 3.4, colours.accent)


class MovePoint(Gesture):
    """Drags a pick-up or drop-off point along the edge of the body, to the place nearest to the pointer."""

    def __init__(self, document: Document, machine: Machine, key: PointName) -> None:
        super().__init__(document)
        self.machine = machine
        self.key = key
        self.result = document.plant

    def move(self, pointer: Pointer) -> None:
        machine = self.machine
        plant = self.document.plant
        point = self._on_the_edge(pointer)
        moved = machine.but(**{self.key: None if point == (0.0, -machine.width / 2) else point})
        self.result = plant if point == machine.point(self.key) else plant.with_items(moved)
        self.document.preview(self.result)
        if plant.passage:
            stand = moved.stand(self.key, plant.passage)
            self.marks = Overlay(Rect(*stand, *stand).grown(plant.passage / 2))

    def finish(self) -> None:
        self.document.edit(f"Move the {POINT_NAMES[self.key]} of {self.machine.id}", self.result)

    def _on_the_edge(self, pointer: Pointer) -> Point:
        machine = self.machine
        x, y = machine.on_floor((0.0, 0.0))
        halves = (machine.length / 2, machine.width / 2)
        at = pose.turn(pointer.at[0] - x, pointer.at[1] - y, -machine.turns % 4)
        # `across` is the axis, in the machine's own frame, that is at right angles to the nearest edge.
        across = 1 if abs(at[1]) - halves[1] >= abs(at[0]) - halves[0] else 0
        edge = halves[across] if at[across] > 0 else -halves[across]
        # On a corner the cart might serve the other side, so the point stops just short of it.
        most = halves[1 - across] - min(pointer.step / 10, halves[1 - across])
        along = tidy(min(max(pointer.on_grid(at[1 - across]), -most), most))
        return (along, edge) if across else (edge, along)
