"""The tools that make notes and dimensions, and the drags that move them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF

from cmlayout_gui.canvas.editing.gestures import Gesture, Overlay, SnapPoint
from cmlayout_gui.canvas.editing.snapping import Pointer
from cmlayout_gui.canvas.editing.tools import Tool
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.markup.ends import EndFinder
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.model.geometry import Point, tidy
from cmlayout_gui.model.markup import changing, ties
from cmlayout_gui.model.markup.measuring import measurement, usual_size
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.records.markup import DimensionEnd, DimensionLine, EndName, Note
from solvers.problem import TOLERANCE

_ASIDE = 14
"""A dimension along an edge is drawn at least this many pixels outside it."""
_HANDLE_REACH = 6
"""A press within this many pixels of a dimension's end grabs it."""
_SHORTEST = 4
"""A drag of up to this many pixels counts as the first of two clicks."""
_NOTE_SIZE = 13
"""The first note is made small enough to show in about this size at the present zoom, in pixels."""
_SMALLEST_NOTE = 0.3
"""The first note gets at least this share of the usual size, so that it can still be read on a sheet."""


class MeasureTool(Tool):
    hint = "Drag or click two points, or use the arrows and Enter. Keep makes it a dimension. Esc puts the tape away."
    stays = True
    steered = True

    def begin(self, document: Document, pointer: Pointer) -> Gesture:
        return Measure(document, pointer)

    def hovering(self, document: Document, pointer: Pointer) -> Overlay:
        return Overlay(spots=[spot_of(EndFinder(document).end_at(pointer), document.plant)])


class Measure(Gesture):
    """Measures between two points. The plant changes only if the user keeps the result as a dimension."""

    def __init__(self, document: Document, start: Pointer) -> None:
        super().__init__(document)
        self._finder = EndFinder(document)
        self._start = self._finder.end_at(start)
        self.move(start)

    def move(self, pointer: Pointer) -> None:
        start = self._start
        plant = self.document.plant
        end = self._finder.end_at(pointer, (start.x, start.y))
        self._end = end
        self._aside = math.ceil(_ASIDE * pointer.pixel / pointer.step) * pointer.step
        span = (start.x, start.y), (end.x, end.y)
        self.complete = math.dist(*span) > _SHORTEST * pointer.pixel
        self.marks = Overlay(distances=[span], spots=[spot_of(start, plant), spot_of(end, plant)])

    def finish(self) -> None:
        self.marks = self.marks._replace(offer="Keep (Enter)")

    def accept_offer(self) -> None:
        """Add the measurement as a dimension. One that runs along an edge is drawn a little outside it."""
        plant = self.document.plant
        start = self._start
        end = self._end
        line = changing.dimension_between(start, end)
        if start.on and start.at and end.at and (start.on, start.id) == (end.on, end.id):
            item = ties.holder(start, plant)
            side = measurement(line, plant).side
            x, y = (item.body if item else plant.floor.rect).centre
            if any(first == second and first in (0, 1) for first, second in zip(start.at, end.at, strict=True)):
                outwards = (start.x - x) * side[0] + (start.y - y) * side[1]
                line = line.but(offset=tidy(math.copysign(self._aside, outwards)))
        try:
            commands.add_markup(self.document, line)
        except EditError as error:
            self.document.remarked.emit(f"Not kept: {error}.")


@dataclass(frozen=True)
class NoteTool(Tool):
    """Picks the place of a new note. `write` is called with a note that has its place and size, but no text yet."""

    write: Callable[[Note], object]
    hint = "Click where the note begins, or use the arrows and Enter. Then type."
    steered = True

    def begin(self, document: Document, pointer: Pointer) -> Gesture:
        return _PlaceNote(document, pointer, self.write)

    def hovering(self, document: Document, pointer: Pointer) -> Overlay:
        return Overlay(spots=[SnapPoint(_on_grid(pointer))])


class _PlaceNote(Gesture):
    def __init__(self, document: Document, pointer: Pointer, write: Callable[[Note], object]) -> None:
        super().__init__(document)
        self._pointer = pointer
        self._write = write

    def move(self, pointer: Pointer) -> None:
        self._pointer = pointer

    def finish(self) -> None:
        """Start the note in the size of the last one. The first note gets a size that suits the zoom."""
        plant = self.document.plant
        x, y = _on_grid(self._pointer)
        usual = usual_size(plant)
        seen = float(f"{_NOTE_SIZE * self._pointer.pixel:.2g}")
        first = None if seen > 0.8 * usual else max(seen, tidy(_SMALLEST_NOTE * usual))
        size = list(plant.notes.values())[-1].size if plant.notes else first
        self._write(Note.model_construct(id="new", text="", x=x, y=y, size=size))


class MoveMarkup(Gesture):
    """Moves the whole selection, when it is grabbed by one of its notes or dimensions."""

    def __init__(self, document: Document, start: Point) -> None:
        super().__init__(document)
        self._start = start
        self._items = commands.unlocked_selection(document)
        self._result = document.plant

    def move(self, pointer: Pointer) -> None:
        dx, dy = (pointer.on_grid(now - then) for now, then in zip(pointer.at, self._start, strict=True))
        self._result = commands.moved(self.document, self._items, dx, dy)
        self.document.preview(self._result)

    def finish(self) -> None:
        self.document.edit(commands.title("Move", [*self._items, *self.document.selected_markup]), self._result)


class MoveEnd(Gesture):
    def __init__(self, document: Document, line: DimensionLine, key: EndName) -> None:
        super().__init__(document)
        self._line = line
        self._key = key
        self._finder = EndFinder(document)
        self._result = document.plant

    def move(self, pointer: Pointer) -> None:
        plant = self.document.plant
        line = self._line
        other = ties.location(line.end if self._key == "start" else line.start, plant)
        end = self._finder.end_at(pointer, other)
        if math.dist(other, (end.x, end.y)) > TOLERANCE:
            self._result = plant.with_markup(changing.with_end(line, self._key, end, plant))
            self.marks = Overlay(spots=[spot_of(end, plant)])
            self.document.preview(self._result)

    def finish(self) -> None:
        self.document.edit(commands.title("Change", [self._line.ref]), self._result)


def spot_of(end: DimensionEnd, plant: Plant) -> SnapPoint:
    item = ties.holder(end, plant)
    if item:
        held = item.footprint if end.footprint else item.body
    elif end.on == "floor":
        held = plant.floor.rect
    else:
        held = None
    return SnapPoint(ties.location(end, plant), held)


def sole_dimension(document: Document) -> DimensionLine | None:
    """Return the selected dimension if nothing else is selected. Only then do its ends have handles."""
    refs = document.whole_selection
    alone = len(refs) == 1 and refs[0].kind == "dimensions" and not document.busy
    return document.shown.dimensions[refs[0].id] if alone else None


def end_under(pixel: QPointF, document: Document, viewport: Viewport) -> EndName | None:
    line = sole_dimension(document)
    for key, end in line.ends.items() if line else ():
        if QLineF(viewport.pixel(ties.location(end, document.shown)), pixel).length() <= _HANDLE_REACH:
            return key
    return None


def _on_grid(pointer: Pointer) -> Point:
    return tidy(pointer.on_grid(pointer.at[0])), tidy(pointer.on_grid(pointer.at[1]))
