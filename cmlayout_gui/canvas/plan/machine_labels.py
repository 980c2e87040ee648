"""Label machines: on the body where the name fits, and else beside it, with a line that leads to it."""

import statistics
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan import sides
from cmlayout_gui.canvas.plan.labels import Caption, Label, TextLine, cut_caption, machine_caption, number_caption
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.plant import Machine, Ref
from cmlayout_gui.model.text.short_names import ShortNames
from cmlayout_gui.model.text.wording import measure

_GAP = 3  # between a machine and the label beside it
FEW = 40  # machines, whose labels make no thicket however small they are


class _Ground(IntEnum):
    """What a pixel holds. A label may cover a line, and a leader may cross a body."""

    FREE, LINE, BODY, TEXT = range(4)


def name_on(scene: Scene, machine: Machine, box: QRectF, largest: int) -> Label | None:
    """The whole name, within the body."""
    plant = scene.plant
    smallest = scene.labelling.smallest
    subtitle = machine.name
    if machine.resizable:
        subtitle = f"{machine.name} {measure(machine.length * machine.width, f'{plant.units}²')}"
    for room in [sides.clear_of_marks(machine, box), box] if plant.has_sides(machine) else [box]:
        if caption := machine_caption(machine.id, subtitle, int(room.width()), int(room.height()), largest, smallest):
            return Label(caption, caption.box(room.center()), colours.ink, _backing(scene, machine))
    return None


def cut_name_on(scene: Scene, machine: Machine, box: QRectF, names: ShortNames) -> Label | None:
    caption = cut_caption(machine.id, names, int(box.width()) - 2, int(box.height()) - 2, scene.labelling.smallest)
    return Label(caption, caption.box(box.center()), colours.ink, _backing(scene, machine)) if caption else None


def number_on(scene: Scene, machine: Machine, box: QRectF) -> Label | None:
    if number := scene.labelling.numbers.get(machine.id):
        box = sides.clear_of_marks(machine, box) if scene.plant.has_sides(machine) else box
        for size in range(scene.labelling.smallest + 2, scene.labelling.smallest - 1, -1):
            caption = number_caption(number, size)
            if caption.width <= box.width() - 1 and caption.height <= box.height() - 1:
                return Label(caption, caption.box(box.center()), colours.ink, colours.paper)
    return None


def _backing(scene: Scene, machine: Machine) -> QColor:
    if machine.placeholders:
        return colours.paper
    if machine.resizable:
        return scene.shades_of(machine).department
    backing = scene.shades_of(machine).machine
    return theme.faded(backing, 0.55) if machine.outline_path else backing


def have_room_beside(scene: Scene, boxes: Mapping[Ref, QRectF]) -> bool:
    """Among many machines that are lower than a line of text, nobody could tell which one a label means."""
    if not (boxes and scene.labelling.reach):
        return False
    lows = (min(box.width(), box.height()) for box in boxes.values())
    return len(boxes) <= FEW or statistics.median(lows) >= scene.labelling.smallest


class Surroundings:
    """A map of what is drawn, on which labels find free places near their machines."""

    def __init__(
        self, scene: Scene, area: QRectF, lines: Iterable[QRectF], bodies: Iterable[QRectF], texts: Iterable[QRectF]
    ) -> None:
        self._labelling = scene.labelling
        self._left = area.left()
        self._top = area.top()
        self._map = np.zeros((int(area.height()), int(area.width())), np.uint8)
        for ground, boxes in ((_Ground.LINE, lines), (_Ground.BODY, bodies), (_Ground.TEXT, texts)):
            for box in boxes:
                self._part(box.x(), box.y(), box.width(), box.height()).fill(ground)

    def label(self, name: str, body: QRectF, within: QRectF) -> Label | None:
        """In the nearest free place, and off the lines if it can be."""
        smallest = self._labelling.smallest
        number = self._labelling.numbers.get(name)
        if number:
            captions = [number_caption(number, smallest)]
        else:
            captions = [Caption.of(TextLine(name, size, False)) for size in (smallest + 2, smallest + 1)]
        for ring in range(self._labelling.reach):
            for caption in captions:
                if found := self._place(body, within, caption, _GAP + ring * caption.height):
                    backing = colours.paper if number else theme.faded(colours.paper, 0.85)
                    return Label(caption, found[0], colours.ink, backing, found[1])
        return None

    def _place(self, body: QRectF, within: QRectF, caption: Caption, gap: float) -> tuple[QRectF, QLineF] | None:
        width = caption.width
        height = caption.height
        best = None
        left = within.left()
        top = within.top()
        right = within.right() - width
        bottom = within.bottom() - height
        for x, y in _spots(body, width, height, gap):
            if not (left <= x <= right and top <= y <= bottom):
                continue
            ground = self._part(x - 1, y, width + 2, height).tobytes()
            if _Ground.BODY in ground or _Ground.TEXT in ground or (best and _Ground.LINE in ground):
                continue
            leader = _leader(box := QRectF(x, y, width, height), body)
            if not any(_Ground.TEXT in step.tobytes() for step in self._steps(leader, gap)):
                best = box, leader
                if _Ground.LINE not in ground:
                    break
        if best:
            for step in self._steps(best[1], gap):
                step.fill(_Ground.BODY)
            self._part(best[0].x(), best[0].y(), width, height).fill(_Ground.TEXT)
        return best

    def _steps(self, leader: QLineF, gap: float) -> Iterator[np.ndarray]:
        """The pixels under a leader that is long enough to cross something."""
        for step in range(1, steps := int(leader.length() / 2) if gap > _GAP else 0):
            at = leader.pointAt(step / steps)
            yield self._part(at.x(), at.y(), 1, 1)

    def _part(self, x: float, y: float, width: float, height: float) -> np.ndarray:
        """Every pixel that a box touches."""
        x = x - self._left
        y = y - self._top
        if x < 0 or y < 0:
            x, y, width, height = max(0, x), max(0, y), max(-1, width + min(0, x)), max(-1, height + min(0, y))
        return self._map[int(y) : int(y + height + 1), int(x) : int(x + width + 1)]


def _spots(body: QRectF, width: float, height: float, gap: float) -> list[tuple[float, float]]:
    """Top left corners: in the middle of each side, then flush with the ends, and last across the corners."""
    left = body.left()
    top = body.top()
    right = body.right()
    bottom = body.bottom()
    x = (left + right - width) / 2
    y = (top + bottom - height) / 2
    above = top - gap - height
    below = bottom + gap
    before = left - gap - width
    after = right + gap
    return [
        *((x, below), (x, above), (after, y), (before, y)),
        *((left, below), (right - width, below), (left, above), (right - width, above)),
        *((after, below), (before, below), (after, above), (before, above)),
    ]


def _leader(label: QRectF, body: QRectF) -> QLineF:
    """From the label's edge to a point well within the body."""
    inset = min(6.0, body.width() / 2, body.height() / 2)
    end = _nearest(body.adjusted(inset, inset, -inset, -inset), label.center())
    return QLineF(_nearest(label, end), end)


def _nearest(box: QRectF, to: QPointF) -> QPointF:
    return QPointF(min(max(to.x(), box.left()), box.right()), min(max(to.y(), box.top()), box.bottom()))
