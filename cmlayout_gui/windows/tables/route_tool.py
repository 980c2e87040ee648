"""Making a route by clicking machines in turn."""

from collections.abc import Callable, Mapping
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QGuiApplication, QPainter

from cmlayout_gui.canvas.editing.gestures import Gesture
from cmlayout_gui.canvas.editing.snapping import Pointer
from cmlayout_gui.canvas.editing.tools import Tool
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.overlays import RULER
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Machine
from cmlayout_gui.model.text.routes import route_text
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.tables.record_kinds import PartTable

_REACH = 4
"""A click may miss a machine by this many pixels."""
_HEAD = 6.5
"""An arrowhead is twice this many pixels long and wide."""
_MOST_SPELT = 8
"""The caption spells out at most this many steps, from the end of the route."""


class RouteTool(Tool):
    """The tool that collects clicks on machines, draws them as a route, and gives that route to a part on Enter."""

    hint = "Click machines in turn, with Shift for any of that type. Backspace goes back, Enter finishes, Esc cancels"
    stays = True

    def __init__(self, context: Context, part: str, done: Callable[[str], None]) -> None:
        """`part` is the id of the part, or "" to add a new one. `done` is called with the part's id at the end."""
        self._context = context
        self._document = context.document
        self._part = part
        self._done = done
        # Each click holds a machine's id, and whether the step means any machine of its type.
        self._clicks: list[tuple[str, bool]] = []

    def begin(self, document: Document, pointer: Pointer) -> Gesture:
        if machine := self._machine_at(pointer):
            by_type = bool(QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier)
            if self._clicks and self._clicks[-1][0] == machine.id:
                self._clicks.pop()
            self._clicks.append((machine.id, by_type))
        return _NoGesture(document)

    def key_actions(self) -> Mapping[int, Callable[[], object]]:
        key = Qt.Key
        finish = self._finish
        back = self._go_back
        return {key.Key_Return: finish, key.Key_Enter: finish, key.Key_Backspace: back, key.Key_Delete: back}

    def paint(self, painter: QPainter, viewport: Viewport, pointer: Pointer | None) -> None:
        steps = self._steps()
        boxes = [viewport.box(machine.body) for machine, _ in steps]
        painter.setBrush(Qt.BrushStyle.NoBrush)
        machine = self._machine_at(pointer) if pointer else None
        if machine:
            painter.setPen(theme.pen(colours.guide, 2, Qt.PenStyle.DashLine))
            painter.drawRect(viewport.box(machine.body))
        painter.setPen(theme.pen(colours.guide, 2))
        painter.drawRects(boxes)
        if pointer and boxes:
            painter.setPen(theme.pen(colours.guide, 1.5, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(boxes[-1].center(), viewport.pixel(pointer.at)))
        for start, end in pairwise(boxes):
            _paint_leg(painter, start, end)
        _paint_tag(painter, QPointF(RULER + 4, RULER + 11), self._caption([step for _, step in steps]), 0)
        visits: dict[str, list[int]] = {}
        for position, (machine, _) in enumerate(steps):
            visits.setdefault(machine.id, []).append(position)
        for positions in visits.values():
            _paint_tag(painter, boxes[positions[0]].topLeft(), ", ".join(str(n + 1) for n in positions), 0.5)

    def _caption(self, route: list[str]) -> str:
        text = route_text(route[-_MOST_SPELT:]) or "click its first machine"
        whose = f"New route of {self._part}" if self._part else "Route of a new part"
        return one_line(f"{whose}: {'… > ' if route[_MOST_SPELT:] else ''}{text}")

    def _machine_at(self, pointer: Pointer) -> Machine | None:
        """Return the machine at the pointer. A direct hit is preferred to a near miss, and then the smaller machine."""
        plant = self._document.shown
        spot = Rect(*pointer.at, *pointer.at)
        near = self._document.assessment.footprints.touching([spot.grown(_REACH * pointer.pixel)])
        machines = [plant.machines[ref.id] for _, ref in near if ref.kind == "machines"]
        hits = [machine for machine in machines if machine.body.grown(_REACH * pointer.pixel).holds(pointer.at)]
        return min(hits, key=lambda m: (not m.body.holds(pointer.at), m.length * m.width), default=None)

    def _steps(self) -> list[tuple[Machine, str]]:
        """Return each clicked machine with its name in the route. One that an undo has since removed is left out."""
        machines = self._document.shown.machines
        left = ((machines[key], by_type) for key, by_type in self._clicks if key in machines and machines[key].placed)
        return [(m, m.type if by_type and m.type and m.type not in machines else m.id) for m, by_type in left]

    def _go_back(self) -> None:
        del self._clicks[-1:]

    def _finish(self) -> None:
        route = [step for _, step in self._steps()]
        if len(route) < 2:
            self._context.say("A route needs two machines or more. Click another, or press Esc.")
            return
        parts = list(self._document.plant.parts)
        row = parts.index(self._part) if self._part in parts else len(parts)
        try:
            PartTable(self._document).enter({row: {"route": tuple(route)}})
        except ValueError as error:
            self._context.warn(f"The route was not made: {error}.")
            return
        self._context.pick_tool(None)
        self._done(list(self._document.plant.parts)[row])


class _NoGesture(Gesture):
    """A gesture that does nothing, as the tool has already handled the press."""

    def move(self, pointer: Pointer) -> None:
        """Do nothing, so that a slip of the mouse does not change the route."""

    def finish(self) -> None:
        """Do nothing, as it is Enter that finishes the route."""


def _paint_leg(painter: QPainter, start: QRectF, end: QRectF) -> None:
    """Paint an arrow between two boxes. It runs from edge to edge, clear of their labels, unless they are too close."""
    line = QLineF(start.center(), end.center())
    length = line.length()
    if length < 1:
        return
    way = (line.p2() - line.p1()) / length
    leaves = symbols.share_within(line, start)
    arrives = 1 - symbols.share_within(line, end)
    if (arrives - leaves) * length > 2 * _HEAD:
        line = QLineF(line.pointAt(leaves), line.pointAt(arrives))
    base = line.p2() - way * 2 * _HEAD
    for colour, width in ((colours.paper, 5), (colours.guide, 2.5)):
        painter.setPen(theme.pen(colour, width))
        painter.drawLine(QLineF(line.p1(), base))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colours.guide)
    symbols.pointer(painter, base, way, _HEAD, 2)


def _paint_tag(painter: QPainter, at: QPointF, text: str, align: float) -> None:
    """Paint a text on a rounded tag. `align` is the share of the tag's width that lies to the left of `at`."""
    width = max(18, text_width(text, 12) + 10)
    tag = QRectF(at.x() - align * width, at.y() - 9, width, 18)
    painter.setPen(theme.pen(colours.paper))
    painter.setBrush(colours.guide)
    painter.drawRoundedRect(tag, 9, 9)
    draw_text(painter, tag.center() + QPointF(0, 4), text, 12, colours.paper, align=0.5)
