"""What a drag does. A gesture previews while it lasts, and ends as one edit or as none."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from cmlayout_gui.canvas.editing.snapping import Pointer, Segment, Snapper
from cmlayout_gui.canvas.markup.painting import rect_of
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document, Selectable
from cmlayout_gui.model.edits import editing, placing, shapes
from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.plant import Cell, Item, Plant, Ref, is_department

_ORIGIN = (0.0, 0.0)


class SnapPoint(NamedTuple):
    at: Point
    held_by: Rect | None = None
    """The rectangle that the point has snapped to, and will move with."""


class Overlay(NamedTuple):
    """What a gesture shows over the plan."""

    band: Rect | None = None
    guides: Sequence[Segment] = ()
    distances: Sequence[Segment] = ()
    spots: Sequence[SnapPoint] = ()
    offer: str = ""
    """The text of a button that appears beside the last spot once the gesture is over."""


class Gesture(ABC):
    """One drag. The canvas calls `move` for each mouse position, and then either `finish` or `cancel`."""

    marks = Overlay()
    complete = True
    """Whether releasing the button finishes the gesture. If not, it goes on until a second click."""

    def __init__(self, document: Document) -> None:
        self.document = document

    @abstractmethod
    def move(self, pointer: Pointer) -> None: ...

    @abstractmethod
    def finish(self) -> None: ...

    def cancel(self) -> None:
        self.document.preview(None)

    def accept_offer(self) -> None:
        """React to a click on the button that `marks.offer` names. Only a gesture that has one needs this."""
        raise NotImplementedError


class _EditGesture(Gesture):
    """A gesture that edits items.

    `lead` is the one whose guides and distances are shown. Each move starts again from the plant as it was at the
    press, so that no rounding error builds up.
    """

    def __init__(self, document: Document, verb: str, refs: list[Ref], lead: Ref | None) -> None:
        super().__init__(document)
        self.verb = verb
        self.refs = refs
        self.lead = lead
        self.result = document.plant
        ignored = {item.ref for item in placing.with_contents(document.plant, refs)}
        if refs and all(ref.kind == "cells" for ref in refs):
            ignored |= {machine.ref for machine in document.plant.machines.values() if machine.cell}
        self.snapper = Snapper(document, ignored)

    @abstractmethod
    def edited(self, plant: Plant, pointer: Pointer) -> Plant: ...

    def move(self, pointer: Pointer) -> None:
        self.result = self.edited(self.document.plant, pointer)
        self.document.preview(self.result)
        if not (self.refs and self.lead):
            return
        item = self.result.item(self.lead)
        if item.placed:
            self.marks = Overlay(None, self.snapper.guides(item, pointer), self.measured(item))

    def measured(self, item: Item) -> list[Segment]:
        return self.snapper.distances(item.footprint)

    def finish(self) -> None:
        self.document.edit(commands.title(self.verb, self.refs), self.result, select=self.selection())

    def selection(self) -> Iterable[Selectable]:
        return self.refs


class MoveItems(_EditGesture):
    def __init__(self, document: Document, grabbed: Item, start: Point) -> None:
        super().__init__(document, "Move", commands.unlocked_selection(document), grabbed.ref)
        self.grabbed = grabbed
        self.start = start

    def edited(self, plant: Plant, pointer: Pointer) -> Plant:
        return commands.moved(self.document, self.refs, *self.snapper.offset(pointer, self.grabbed, self.start))

    def selection(self) -> Iterable[Selectable]:
        return self.document.whole_selection


class PlaceItem(_EditGesture):
    """Places an item that is dragged in from the plant's tree."""

    def __init__(self, document: Document, ref: Ref) -> None:
        super().__init__(document, "Place", [ref], ref)

    def edited(self, plant: Plant, pointer: Pointer) -> Plant:
        item = plant.item(self.refs[0])
        if item.locked and item.placed:
            return plant
        return placing.place(plant, item.ref, self.snapper.offset(pointer, item.but(x=0.0, y=0.0), _ORIGIN))


class ResizeItem(_EditGesture):
    """`sides` is -1, 0 or 1 for each axis: the low edge, neither, or the high edge follows the mouse."""

    def __init__(self, document: Document, item: Item, sides: tuple[int, int]) -> None:
        super().__init__(document, "Resize", [item.ref], item.ref)
        self.item = item
        self.sides = sides
        self.snapper = Snapper(document, {item.ref})

    def edited(self, plant: Plant, pointer: Pointer) -> Plant:
        edges = list(self.item.body)
        point = self.snapper.point(pointer)
        for axis, side in enumerate(self.sides):
            least = min(pointer.step, edges[axis + 2] - edges[axis])
            if side < 0:
                edges[axis] = min(point[axis], edges[axis + 2] - least)
            elif side > 0:
                edges[axis + 2] = max(point[axis], edges[axis] + least)
        body = shapes.dragged(self.item, Rect(*edges), self.sides) if is_department(self.item) else Rect(*edges)
        item = _sized_by_hand(self.item, body)
        return plant.with_items(item) if shapes.resized(self.item, item) else plant

    def finish(self) -> None:
        super().finish()
        commands.tell_if_fixed(self.document, self.item)

    def measured(self, item: Item) -> list[Segment]:
        return sides_of(item.body)


class AddItem(_EditGesture):
    """Adds an item, on the rectangle dragged out from `start`, or else in the template's size round the pointer."""

    def __init__(self, document: Document, template: Item, start: Pointer | None = None) -> None:
        super().__init__(document, "Add", [], None)
        self.template = template
        self.start = start
        self.drawn = False
        if start:
            self.move(start)

    def edited(self, plant: Plant, pointer: Pointer) -> Plant:
        body = Rect.between(self.snapper.point(self.start or pointer), self.snapper.point(pointer))
        self.drawn = min(body.length, body.width) >= pointer.step / 2 and not is_department(self.template)
        item = (
            _sized_by_hand(self.template, body)
            if self.drawn
            else stamped(self.template, plant, self.start or pointer, self.snapper)
        )
        plant, self.lead = editing.add(plant, item)
        self.refs = [self.lead]
        return plant

    def measured(self, item: Item) -> list[Segment]:
        return sides_of(item.body) if self.drawn else super().measured(item)


def _sized_by_hand(item: Item, body: Rect) -> Item:
    return placing.shaped(item.but(resizable=False) if isinstance(item, Cell) else item, body)


def stamped(template: Item, plant: Plant, pointer: Pointer, snapper: Snapper) -> Item:
    """Return the template centred on the pointer, snapped, and kept on the floor if it fits there."""
    centred = template.but(x=0.0, y=0.0)
    box = centred.footprint
    floor = plant.floor.rect
    x, y = snapper.offset(pointer, centred, _ORIGIN)
    x = min(max(x, -box.left), floor.right - box.right) if box.length <= floor.length else x
    y = min(max(y, -box.bottom), floor.top - box.top) if box.width <= floor.width else y
    return template.but(x=tidy(x), y=tidy(y))


def sides_of(rect: Rect) -> list[Segment]:
    return [((rect.left, rect.top), (rect.right, rect.top)), ((rect.right, rect.bottom), (rect.right, rect.top))]


class RubberBand(Gesture):
    """Selects what lies wholly within a rectangle."""

    def __init__(self, document: Document, start: Point, kept: Iterable[Selectable]) -> None:
        super().__init__(document)
        self.start = start
        self.kept = tuple(kept)

    def move(self, pointer: Pointer) -> None:
        band = Rect.between(self.start, pointer.at)
        self.marks = Overlay(band)
        plant = self.document.shown
        touched = self.document.assessment.footprints.touching([band])
        items = sorted(ref for _, ref in touched if plant.item(ref).body.overhang(band) <= 0)
        markup = (each.ref for each in plant.all_markup() if rect_of(each, plant).overhang(band) <= 0)
        self.document.select([*self.kept, *items, *markup])

    def finish(self) -> None:
        self.marks = Overlay()

    def cancel(self) -> None:
        self.document.select(self.kept)


class MoveUnderlay(Gesture):
    def __init__(self, document: Document, start: Point) -> None:
        super().__init__(document)
        self.start = start
        self.result = document.plant

    def move(self, pointer: Pointer) -> None:
        plant = self.document.plant
        assert plant.underlay is not None
        x, y = (tidy(now - then) for now, then in zip(pointer.at, self.start, strict=True))
        self.result = plant.but(underlay=plant.underlay.but(x=plant.underlay.x + x, y=plant.underlay.y + y))
        self.document.preview(self.result)

    def finish(self) -> None:
        self.document.edit("Move the underlay", self.result)


class PickTwoPoints(Gesture):
    """Picks two points, by a drag or by two clicks. It changes nothing itself."""

    def __init__(self, document: Document, start: Pointer, boxed: bool) -> None:
        super().__init__(document)
        self.snapper = Snapper(document)
        self.boxed = boxed
        self.start = self.end = self._point(start)
        self.complete = False

    def move(self, pointer: Pointer) -> None:
        self.end = self._point(pointer)
        self.complete = math.dist(self.start, self.end) > 4 * pointer.pixel
        box = Rect.between(self.start, self.end)
        self.marks = Overlay(box, (), sides_of(box)) if self.boxed else Overlay(distances=[(self.start, self.end)])

    def finish(self) -> None:
        """Whoever asked for the points reads them."""

    def _point(self, pointer: Pointer) -> Point:
        """Snap to items, but hardly to the grid, which means nothing for a picture that is not yet to scale."""
        return self.snapper.point(replace(pointer, step=pointer.step / 20))
