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

_GAP = 3
"""The gap between a machine and the label beside it, in pixels."""
FEW_MACHINES = 40
"""Up to this many machines may all have labels beside them, however small they are drawn."""


class _Pixel(IntEnum):
    """What a pixel holds. A label may cover a line, and a leader may cross a body."""

    FREE = 0
    LINE = 1
    BODY = 2
    TEXT = 3


def name_on(scene: Scene, machine: Machine, box: QRectF, largest: int) -> Label | None:
    """Return a label with the machine's whole name within its body, if that fits."""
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
    """Return a label with the machine's shortened name within its body, if that fits."""
    caption = cut_caption(machine.id, names, int(box.width()) - 2, int(box.height()) - 2, scene.labelling.smallest)
    return Label(caption, caption.box(box.center()), colours.ink, _backing(scene, machine)) if caption else None


def number_on(scene: Scene, machine: Machine, box: QRectF) -> Label | None:
    """Return a label with the machine's number from the key, if it has one and that fits within its body."""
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
    """Return whether labels should be placed beside these machines.

    Among many machines that are smaller than a line of text, nobody could tell which one a label means.
    """
    if not (boxes and scene.labelling.reach):
        return False
    short_sides = (min(box.width(), box.height()) for box in boxes.values())
    return len(boxes) <= FEW_MACHINES or statistics.median(short_sides) >= scene.labelling.smallest


class OutsideLabelPlacer:
    """Places labels beside their machines, one after the other, using a map of what each pixel holds."""

    def __init__(
        self, scene: Scene, area: QRectF, lines: Iterable[QRectF], bodies: Iterable[QRectF], texts: Iterable[QRectF]
    ) -> None:
        self._labelling = scene.labelling
        self._left = area.left()
        self._top = area.top()
        self._map = np.zeros((int(area.height()), int(area.width())), np.uint8)
        for pixels, boxes in ((_Pixel.LINE, lines), (_Pixel.BODY, bodies), (_Pixel.TEXT, texts)):
            for box in boxes:
                self._pixels_in(box.x(), box.y(), box.width(), box.height()).fill(pixels)

    def label(self, name: str, body: QRectF, within: QRectF) -> Label | None:
        """Place a machine's label in the nearest free place `within` a box, off the lines if it can be."""
        smallest = self._labelling.smallest
        number = self._labelling.numbers.get(name)
        if number:
            captions = [number_caption(number, smallest)]
        else:
            captions = [Caption.of(TextLine(name, size, False)) for size in (smallest + 2, smallest + 1)]
        for ring in range(self._labelling.reach):
            for caption in captions:
                if found := self._place(body, within, caption, _GAP + ring * caption.height):
                    box, leader = found
                    backing = colours.paper if number else theme.faded(colours.paper, 0.85)
                    return Label(caption, box, colours.ink, backing, leader)
        return None

    def _place(self, body: QRectF, within: QRectF, caption: Caption, gap: float) -> tuple[QRectF, QLineF] | None:
        """Find a box and a leader for a caption at this gap from the body, and mark both on the map."""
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
            # Searching a few bytes is much quicker than a numpy comparison.
            pixels = self._pixels_in(x - 1, y, width + 2, height).tobytes()
            if _Pixel.BODY in pixels or _Pixel.TEXT in pixels or (best and _Pixel.LINE in pixels):
                continue
            box = QRectF(x, y, width, height)
            leader = _leader(box, body)
            if not any(_Pixel.TEXT in step.tobytes() for step in self._pixels_under(leader, gap)):
                best = box, leader
                if _Pixel.LINE not in pixels:
                    break
        if best:
            box, leader = best
            for step in self._pixels_under(leader, gap):
                step.fill(_Pixel.BODY)
            self._pixels_in(box.x(), box.y(), width, height).fill(_Pixel.TEXT)
        return best

    def _pixels_under(self, leader: QLineF, gap: float) -> Iterator[np.ndarray]:
        """Yield views of the map along a leader. One at the least gap is too short to cross anything, and has none."""
        if gap <= _GAP:
            return
        steps = int(leader.length() / 2)
        for step in range(1, steps):
            at = leader.pointAt(step / steps)
            yield self._pixels_in(at.x(), at.y(), 1, 1)

    def _pixels_in(self, x: float, y: float, width: float, height: float) -> np.ndarray:
        """Return a view of the part of the map that a box touches."""
        x = x - self._left
        y = y - self._top
        if x < 0 or y < 0:
            width = max(-1, width + min(0, x))
            height = max(-1, height + min(0, y))
            x = max(0, x)
            y = max(0, y)
        return self._map[int(y) : int(y + height + 1), int(x) : int(x + width + 1)]


def _spots(body: QRectF, width: float, height: float, gap: float) -> list[tuple[float, float]]:
    """Return the top left corners at which a label could stand round a body, the best first.

    The middle of each side comes first, then places flush with the body's ends, and last the diagonals.
    """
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
    """Return the line from a label's edge to a point well within the body."""
    inset = min(6.0, body.width() / 2, body.height() / 2)
    end = _nearest(body.adjusted(inset, inset, -inset, -inset), label.center())
    return QLineF(_nearest(label, end), end)


def _nearest(box: QRectF, to: QPointF) -> QPointF:
    return QPointF(min(max(to.x(), box.left()), box.right()), min(max(to.y(), box.top()), box.bottom()))
