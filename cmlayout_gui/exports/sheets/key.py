"""Number the machines whose names find no room on a sheet, and list them in a key."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QImage, QPainter

from cmlayout_gui.canvas.look.text import draw_text, elided, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.labels import Label, Labelling, number_caption
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.text.wording import listing

SMALLEST_IN_PRINT = 9  # dots, which is 1.5 mm
# lines, that a label may stand from its machine
_NEAR = 2
_FAR = 4
_LEAST_GAIN = 1.5  # a name's width over its number's, below which a key is only a detour
_MOST_LEFT_OUT = 0.1  # of the machines, for a key to be of use
# in sizes of the text
_ROW = 1.5
_WIDEST_ENTRY = 22


class PlanFigure(NamedTuple):
    """A plan in its place on a sheet."""

    scene: Scene
    viewport: Viewport
    area: QRectF
    largest_text: int

    def paint(self, painter: QPainter, labelling: Labelling) -> None:
        self._painter(painter, labelling).paint()

    def labels(self, labelling: Labelling) -> dict[str, Label | None]:
        """What painting would give each machine. One that bears the number of its relocation needs nothing more."""
        scene = self.scene
        nowhere = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(nowhere) as painter:
            labels = self._painter(painter, labelling).paint_base()
        machines = scene.plant.machines.values()
        return {each.id: labels.get(each.ref) for each in machines if each.placed and not scene.numbers.get(each.id)}

    def _painter(self, painter: QPainter, labelling: Labelling) -> PlanPainter:
        return PlanPainter(painter, replace(self.scene, labelling=labelling), *self[1:])


@dataclass(frozen=True)
class Key:
    labelling: Labelling
    machines: Sequence[Machine]  # that have a number, in its order
    left_out: Sequence[str]  # the machines that have neither their name nor a number
    least_text: float  # the size of the smallest label

    @classmethod
    def of(cls, figures: Sequence[PlanFigure], smallest: int) -> "Key":
        """A machine has one number on all the figures, which is neither a relocation's nor another machine's name."""
        machines = {key: machine for figure in figures for key, machine in figure.scene.plant.machines.items()}

        def tried(labelling: Labelling) -> tuple[Key, set[str]]:
            labels = [pair for figure in figures for pair in figure.labels(labelling).items()]
            left_out = {key for key, label in labels if not label or label.caption.form == "cut"}
            least = min((label.caption.lines[0].size for _, label in labels if label), default=math.inf)
            key = cls(labelling, [machines[key] for key in labelling.numbers], sorted(left_out, key=_in_order), least)
            return key, left_out | {key for key, label in labels if label and label.leader is not None}

        named, too_long = tried(Labelling(smallest, _NEAR))
        if not named.left_out:
            return named
        first = 1 + max((number or 0 for figure in figures for number in figure.scene.numbers.values()), default=0)
        widest = _LEAST_GAIN * number_caption(first + len(too_long), smallest).width
        worth_it = sorted((key for key in too_long if text_width(key, smallest) > widest), key=_in_order)
        numbers = (number for number in count(first) if str(number) not in machines)
        numbered, _ = tried(Labelling(smallest, _FAR, dict(zip(worth_it, numbers, strict=False))))
        return numbered if len(numbered.left_out) <= _MOST_LEFT_OUT * len(machines) else named


@dataclass(frozen=True)
class KeyList:
    """A key in columns, under its heading."""

    key: Key
    size: int  # of the text
    heading: str = ""

    def width_at(self, height: float) -> float:
        rows = self._rows(height)
        heading = text_width(self.heading, self.size + 1, True)
        return max(heading, self._column * math.ceil(len(self.key.machines) / rows)) if rows > 0 else math.inf

    def height_at(self, width: float) -> float:
        rows = math.ceil(len(self.key.machines) / self._columns(width))
        return self._top + _ROW * self.size * rows if rows else 0.0

    def parts(self, room: QSizeF) -> list["KeyList"]:
        """Each fills at most the room."""
        machines = self.key.machines
        most = self._columns(room.width()) * max(1, self._rows(room.height()))
        keys = (replace(self.key, machines=machines[start : start + most]) for start in range(0, len(machines), most))
        return [replace(self, key=key) for key in keys]

    def paint(self, painter: QPainter, box: QRectF) -> None:
        size = self.size
        rows = math.ceil(len(self.key.machines) / self._columns(box.width()))
        if self.heading and rows:
            draw_text(painter, box.topLeft() + QPointF(0, size + 1), self.heading, size + 1, bold=True)
        for position, machine in enumerate(self.key.machines):
            x = box.left() + self._column * (position // rows)
            y = box.top() + self._top + _ROW * size * (position % rows + 0.5)
            number = number_caption(self.key.labelling.numbers[machine.id], size - 1)
            Label(number, number.box(QPointF(x + self._indent - 5 - number.width / 2, y)), colours.ink).draw(painter)
            at = QPointF(x + self._indent, y + 0.36 * size)
            room = min(self._column, box.width()) - self._indent
            draw_text(painter, at, elided(machine.id, room, size), size)
            if name := elided(machine.name, room - (taken := text_width(machine.id, size) + size / 2) - size / 2, size):
                draw_text(painter, at + QPointF(taken, 0), name, size, colours.faint_ink)

    @property
    def _top(self) -> float:
        return 1.8 * self.size if self.heading else 0.0

    @cached_property
    def _indent(self) -> float:
        return number_caption(max(self.key.labelling.numbers.values(), default=0), self.size - 1).width + 5

    @cached_property
    def _column(self) -> float:
        """An id is never cut, but what follows it may be."""
        size = self.size
        machines = self.key.machines
        entries = (min(_WIDEST_ENTRY * size, text_width(f"{each.id} {each.name}", size)) for each in machines)
        widest = max((*entries, *(text_width(each.id, size) for each in machines)), default=0.0)
        return self._indent + widest + 1.5 * size

    def _columns(self, width: float) -> int:
        return max(1, int(width / self._column + 1e-6))

    def _rows(self, height: float) -> int:
        return int((height - self._top) / (_ROW * self.size))


def no_room_for(left_out: Sequence[str], plant: Plant) -> str:
    which = listing(left_out) if len(left_out) <= 3 else f"{len(left_out):,} of the {plant.machine_noun}s"
    which = f"the {plant.machine_noun}s" if len(left_out) == len(plant.machines) > 3 else which
    return f"there is no room to name or number {which}"


def _in_order(name: str) -> list[str]:
    """M2 comes before M10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name]
