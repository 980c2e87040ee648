"""What a drag does. A gesture previews while it lasts, and ends as one edit or as none."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model import editing, placing
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import LONGEST, Item, Plant, Ref


@dataclass(frozen=True)
class Pointer:
    """Where the mouse is on the floor, and the grid that it snaps to there."""

    at: Point
    step: float
    snaps: bool

    def snapped(self, value: float) -> float:
        # Without the grid, a value is still rounded to less than a pixel, so that it reads well.
        step = self.step if self.snaps else self.step / 20
        return min(max(round(value / step) * step, -LONGEST / 2), LONGEST / 2)

    @property
    def on_grid(self) -> Point:
        return self.snapped(self.at[0]), self.snapped(self.at[1])

    def offset(self, rect: Rect, start: Point) -> Point:
        """The way from `start` to here, adjusted so that the nearer edge of the moved rectangle meets the grid."""

        def along(axis: int) -> float:
            raw = self.at[axis] - start[axis]
            options = [self.snapped(edge + raw) - edge for edge in (rect[axis], rect[axis + 2])]
            return min([0.0, *options], key=lambda option: abs(option - raw))

        return along(0), along(1)


class Gesture(ABC):
    band: Rect | None = None  # a selection rectangle to show

    def __init__(self, document: Document) -> None:
        self.document = document

    @abstractmethod
    def move(self, pointer: Pointer) -> None: ...

    @abstractmethod
    def finish(self) -> None: ...

    def cancel(self) -> None:
        self.document.preview(None)


class _Editing(Gesture):
    """Each move starts again from the plant as it was at the press, so nothing drifts."""

    def __init__(self, document: Document, verb: str, refs: list[Ref]) -> None:
        super().__init__(document)
        self.verb, self.refs, self.result = verb, refs, document.plant

    @abstractmethod
    def edited(self, plant: Plant, pointer: Pointer) -> Plant: ...

    def move(self, pointer: Pointer) -> None:
        self.result = self.edited(self.document.plant, pointer)
        self.document.preview(self.result)

    def finish(self) -> None:
        self.document.edit(commands.title(self.verb, self.refs), self.result, select=self.selection())

    def selection(self) -> Iterable[Ref]:
        return self.refs


class Move(_Editing):
    def __init__(self, document: Document, grabbed: Item, start: Point) -> None:
        super().__init__(document, "Move", commands.unlocked_selection(document))
        self.footprint, self.start = grabbed.footprint, start

    def edited(self, plant: Plant, pointer: Pointer) -> Plant:
        return placing.move(plant, self.refs, *pointer.offset(self.footprint, self.start))

    def selection(self) -> Iterable[Ref]:
        return self.document.selection


class Place(_Editing):
    """An item dragged in from the plant's tree."""

    def __init__(self, document: Document, ref: Ref) -> None:
        super().__init__(document, "Place", [ref])

    def edited(self, plant: Plant, pointer: Pointer) -> Plant:
        item = plant.item(self.refs[0])
        if item.locked and item.placed:
            return plant
        return placing.place(plant, item.ref, pointer.offset(item.but(x=0.0, y=0.0).footprint, (0.0, 0.0)))


class Resize(_Editing):
    """`sides` is -1, 0 or 1 for each axis: the low edge, neither, or the high edge follows the mouse."""

    def __init__(self, document: Document, item: Item, sides: tuple[int, int]) -> None:
        super().__init__(document, "Resize", [item.ref])
        self.item, self.sides = item, sides

    def edited(self, plant: Plant, pointer: Pointer) -> Plant:
        edges = list(self.item.body)
        for axis, side in enumerate(self.sides):
            least = min(pointer.step, edges[axis + 2] - edges[axis])
            if side < 0:
                edges[axis] = min(pointer.on_grid[axis], edges[axis + 2] - least)
            elif side > 0:
                edges[axis + 2] = max(pointer.on_grid[axis], edges[axis] + least)
        return plant.with_items(placing.shaped(self.item, Rect(*edges)))


class Draw(_Editing):
    """A new item: the rectangle that is dragged out, or the template's size for a click."""

    def __init__(self, document: Document, template: Item, start: Pointer) -> None:
        super().__init__(document, "Add", [])
        self.template, self.start = template, start
        self.move(start)

    def edited(self, plant: Plant, pointer: Pointer) -> Plant:
        body = Rect.between(self.start.on_grid, pointer.on_grid)
        if min(body.length, body.width) >= pointer.step / 2:
            item = placing.shaped(self.template, body)
        else:
            item = stamped(self.template, plant, self.start)
        plant, ref = editing.add(plant, item)
        self.refs = [ref]
        return plant


def stamped(template: Item, plant: Plant, pointer: Pointer) -> Item:
    """The template around the pointer, on the grid, and kept on the floor where it fits."""
    body, floor = template.but(x=0.0, y=0.0).body, plant.floor.rect
    x, y = pointer.offset(body, (0.0, 0.0))
    x = min(max(x, body.right), floor.right - body.right) if body.length <= floor.length else x
    y = min(max(y, body.top), floor.top - body.top) if body.width <= floor.width else y
    return placing.shaped(template, Rect(body.left + x, body.bottom + y, body.right + x, body.top + y))


class Band(Gesture):
    """Selects what lies wholly within a rectangle."""

    def __init__(self, document: Document, start: Point, kept: Iterable[Ref]) -> None:
        super().__init__(document)
        self.start, self.kept = start, tuple(kept)

    def move(self, pointer: Pointer) -> None:
        self.band = band = Rect.between(self.start, pointer.at)
        plant, touched = self.document.shown, self.document.assessment.footprints.touching([band])
        self.document.select(
            [*self.kept, *sorted(ref for _, ref in touched if plant.item(ref).body.overhang(band) <= 0)]
        )

    def finish(self) -> None:
        self.band = None

    def cancel(self) -> None:
        self.document.select(self.kept)
