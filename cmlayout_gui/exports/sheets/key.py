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
from cmlayout_gui.canvas.plan.labels import Label, LabelOptions, number_caption
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.text.wording import listing

SMALLEST_IN_PRINT = 9
"""The smallest size of text that can be read on paper, in dots. It is 1.5 mm."""
_NAME_REACH = 2
"""On a plan without a key, a label may stand this many lines of text away from its machine."""
_NUMBER_REACH = 4
"""On a plan with a key, a label may stand this many lines of text away from its machine."""
_LEAST_GAIN = 1.5
"""A name is replaced by a number only if it is this many times as wide. Otherwise the key is only a detour."""
_MOST_LEFT_OUT = 0.1
"""A key is used only if it leaves at most this share of the machines without a label."""
_ROW = 1.5
"""The height of a row of the key, as a multiple of the size of its text."""
_WIDEST_ENTRY = 22
"""A machine's description is elided where its entry would be wider than this multiple of the size of the text."""


class PlanFigure(NamedTuple):
    """A plan in its place on a sheet."""

    scene: Scene
    viewport: Viewport
    area: QRectF
    largest_text: int

    def paint(self, painter: QPainter, labelling: LabelOptions) -> None:
        self._painter(painter, labelling).paint()

    def labels(self, labelling: LabelOptions) -> dict[str, Label | None]:
        """Return the label that painting would give each machine, by its id, or None where there is no room.

        A machine that bears the number of its relocation needs no label, and is left out.
        """
        scene = self.scene
        nowhere = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(nowhere) as painter:
            labels = self._painter(painter, labelling).paint_base()
        machines = scene.plant.machines.values()
        return {each.id: labels.get(each.ref) for each in machines if each.placed and not scene.numbers.get(each.id)}

    def _painter(self, painter: QPainter, labelling: LabelOptions) -> PlanPainter:
        scene = replace(self.scene, labelling=labelling)
        return PlanPainter(painter, scene, self.viewport, self.area, self.largest_text)


@dataclass(frozen=True)
class MachineKey:
    """Which machines on a sheet are labelled with a number in place of their name. There may be none."""

    labelling: LabelOptions
    """The plans must be painted with these options, which hold the numbers."""
    machines: Sequence[Machine]
    """The machines that have a number, in the order of their numbers."""
    left_out: Sequence[str]
    """The ids of the machines that have neither their whole name nor a number."""
    least_text: float
    """The size of the smallest label."""

    @classmethod
    def of(cls, figures: Sequence[PlanFigure], smallest: int) -> "MachineKey":
        """Try names alone, and if some find no room, number the machines whose names do not fit on them.

        A machine has the same number on all the figures. No number is that of a relocation, or a machine's name.
        """
        machines = {name: machine for figure in figures for name, machine in figure.scene.plant.machines.items()}

        def try_labelling(labelling: LabelOptions) -> tuple[MachineKey, set[str]]:
            """Return the key for these options, and the ids of the machines whose labels do not fit on them."""
            labels = [pair for figure in figures for pair in figure.labels(labelling).items()]
            left_out = {name for name, label in labels if not label or label.caption.form == "cut"}
            beside = {name for name, label in labels if label and label.leader is not None}
            least_text = min((label.caption.lines[0].size for _, label in labels if label), default=math.inf)
            numbered = [machines[name] for name in labelling.numbers]
            return cls(labelling, numbered, sorted(left_out, key=_natural_order), least_text), left_out | beside

        with_names, too_long = try_labelling(LabelOptions(smallest, _NAME_REACH))
        if not with_names.left_out:
            return with_names
        relocation_numbers = (number or 0 for figure in figures for number in figure.scene.numbers.values())
        first = 1 + max(relocation_numbers, default=0)
        widest_name = _LEAST_GAIN * number_caption(first + len(too_long), smallest).width
        to_number = sorted((name for name in too_long if text_width(name, smallest) > widest_name), key=_natural_order)
        free_numbers = (number for number in count(first) if str(number) not in machines)
        numbers = dict(zip(to_number, free_numbers, strict=False))
        with_numbers, _ = try_labelling(LabelOptions(smallest, _NUMBER_REACH, numbers))
        return with_numbers if len(with_numbers.left_out) <= _MOST_LEFT_OUT * len(machines) else with_names


@dataclass(frozen=True)
class KeyTable:
    """Lays out and paints the entries of a key in columns, under a heading."""

    key: MachineKey
    size: int
    """The size of the text."""
    heading: str = ""

    def width_at(self, height: float) -> float:
        rows = self._rows_in(height)
        heading = text_width(self.heading, self.size + 1, True)
        return max(heading, self._column_width * math.ceil(len(self.key.machines) / rows)) if rows > 0 else math.inf

    def height_at(self, width: float) -> float:
        rows = math.ceil(len(self.key.machines) / self._columns_in(width))
        return self._heading_height + _ROW * self.size * rows if rows else 0.0

    def parts(self, room: QSizeF) -> list["KeyTable"]:
        """Split the table into tables that each fit in a room of this size."""
        machines = self.key.machines
        most = self._columns_in(room.width()) * max(1, self._rows_in(room.height()))
        keys = (replace(self.key, machines=machines[start : start + most]) for start in range(0, len(machines), most))
        return [replace(self, key=key) for key in keys]

    def paint(self, painter: QPainter, box: QRectF) -> None:
        size = self.size
        rows = math.ceil(len(self.key.machines) / self._columns_in(box.width()))
        if self.heading and rows:
            draw_text(painter, box.topLeft() + QPointF(0, size + 1), self.heading, size + 1, bold=True)
        for position, machine in enumerate(self.key.machines):
            x = box.left() + self._column_width * (position // rows)
            y = box.top() + self._heading_height + _ROW * size * (position % rows + 0.5)
            number = number_caption(self.key.labelling.numbers[machine.id], size - 1)
            Label(number, number.box(QPointF(x + self._indent - 5 - number.width / 2, y)), colours.ink).draw(painter)
            at = QPointF(x + self._indent, y + 0.36 * size)
            room = min(self._column_width, box.width()) - self._indent
            draw_text(painter, at, elided(machine.id, room, size), size)
            id_width = text_width(machine.id, size) + size / 2
            if name := elided(machine.name, room - id_width - size / 2, size):
                draw_text(painter, at + QPointF(id_width, 0), name, size, colours.faint_ink)

    @property
    def _heading_height(self) -> float:
        return 1.8 * self.size if self.heading else 0.0

    @cached_property
    def _indent(self) -> float:
        return number_caption(max(self.key.labelling.numbers.values(), default=0), self.size - 1).width + 5

    @cached_property
    def _column_width(self) -> float:
        """A column is wide enough for every id, but the description that follows an id may be elided."""
        size = self.size
        machines = self.key.machines
        entries = (min(_WIDEST_ENTRY * size, text_width(f"{each.id} {each.name}", size)) for each in machines)
        widest = max((*entries, *(text_width(each.id, size) for each in machines)), default=0.0)
        return self._indent + widest + 1.5 * size

    def _columns_in(self, width: float) -> int:
        return max(1, int(width / self._column_width + 1e-6))

    def _rows_in(self, height: float) -> int:
        return int((height - self._heading_height) / (_ROW * self.size))


def no_room_for(left_out: Sequence[str], plant: Plant) -> str:
    """Return the clause that tells which machines have no label."""
    if len(left_out) <= 3:
        which = listing(left_out)
    elif len(left_out) == len(plant.machines):
        which = f"the {plant.machine_noun}s"
    else:
        which = f"{len(left_out):,} of the {plant.machine_noun}s"
    return f"there is no room to name or number {which}"


def _natural_order(name: str) -> list[str]:
    """Return a sort key by which M2 comes before M10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name]
