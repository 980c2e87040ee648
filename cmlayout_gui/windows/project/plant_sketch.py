"""The plant that an import would make, before it has a layout: its machines to scale, and the trips between them."""

import math
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cmlayout_gui.analysis.flow_graph import FlowGraph
from cmlayout_gui.canvas.look.text import draw_text
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import Floor, Plant
from cmlayout_gui.model.text.wording import count, number, one_line, size

_MOST_DRAWN = 40
_ASPECT = 1.9
"""The ring of machines is this many times as wide as it is high."""


class Sketch(NamedTuple):
    """A scene of the plant, with a caption. It holds no Qt object, so any thread may make one."""

    scene: Scene
    words: str

    @classmethod
    def of(cls, plant: Plant) -> "Sketch":
        traffic = Traffic.of(plant)
        machines = list(plant.machines.values())
        graph = FlowGraph(plant, traffic)
        words = count(len(machines), "machine")
        if machines and not machines[0].made_up:
            first = machines[0]
            words += f"; {first.id} is {size(first.length, first.width, plant.units)}"
        if moves := [(a, b, float(data["trips"])) for a, b, data in graph.machines.edges(data=True)]:
            source, target, trips = max(moves, key=lambda move: move[2])
            words += f". Most trips: {number(round(trips, 1))}, {source.id} → {target.id}"
        else:
            words += ". No trips"
        ring = _in_a_ring(plant)
        return cls(Scene(ring, Footprints(ring), arrows=graph.arrows()), one_line(f"{words}."))


def _in_a_ring(plant: Plant) -> Plant:
    """Return a plant with the first machines placed round the edge of a grid, which leaves the middle to the arrows."""
    machines = list(plant.machines.values())[:_MOST_DRAWN]
    length, width = (1.25 * max((getattr(m, side) for m in machines), default=1.0) for side in ("length", "width"))
    half = (
        math.ceil(len(machines) / 2) + 2
    )  # The edge of a grid of a by b has 2 (a + b - 2) places, and `half` is a + b.
    shapes = [(across, half - across) for across in range(2, half - 1)] or [(2, 2)]
    across, down = min(shapes, key=lambda shape: max(shape[0] * length, _ASPECT * shape[1] * width))
    stretched_length = max(length, _ASPECT * down * width / across)
    width = max(width, across * length / down / _ASPECT)
    length = stretched_length
    ring = [(x, down - 1) for x in range(across)] + [(across - 1, y) for y in range(down - 2, 0, -1)]
    ring += [(x, 0) for x in range(across - 1, -1, -1)] + [(0, y) for y in range(1, down - 1)]
    bare = {"cell": "", "rotation": 0, "locked": False, "clearance": 0.0, "pickup": None, "dropoff": None}
    bare |= dict.fromkeys(f"clearance_{side}" for side in ("front", "back", "left", "right"))
    placed = (
        m.but(x=(x + 0.5) * length, y=(y + 0.5) * width, **bare) for m, (x, y) in zip(machines, ring, strict=False)
    )
    return Plant(floor=Floor.model_construct(length=across * length, width=down * width)).with_items(*placed)


class SketchView(QWidget):
    """Paints a `Sketch`, or a short text while there is none."""

    def __init__(self, when_empty: str) -> None:
        super().__init__()
        self.sketch: Sketch | None = None
        self._when_empty = when_empty
        self.setAccessibleName("The plant that results")

    def show_sketch(self, sketch: Sketch | None) -> None:
        self.sketch = sketch
        self.setAccessibleDescription(sketch.words if sketch else self._when_empty)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(area, colours.paper)
            painter.setPen(colours.rule)
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            if self.sketch is None:
                draw_text(painter, area.center() + QPointF(0, 4), self._when_empty, 12, colours.faint_ink, align=0.5)
                return
            scene = self.sketch.scene
            plan = PlanPainter(painter, scene, Viewport.fitting(scene.extent, area.adjusted(4, 4, -4, -4)), area, 11)
            plan.paint_base()
