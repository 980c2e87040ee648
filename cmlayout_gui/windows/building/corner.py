"""Cutting a corner off the floor, for a hall in the shape of an L."""

from cmlayout_gui.canvas.editing.gestures import Gesture, Overlay, sides_of
from cmlayout_gui.canvas.editing.snapping import Pointer, Snapper
from cmlayout_gui.canvas.editing.tools import Tool
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import editing, placing
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Obstacle, Ref


class CutCornerTool(Tool):
    """The tool that marks a corner of the floor as lying outside the hall."""

    hint = "Click the hall's inner corner, or drag over the part of the floor that is no part of the hall"

    def begin(self, document: Document, pointer: Pointer) -> Gesture:
        return _CutCornerGesture(document, pointer)


def _to_the_corner(box: Rect, floor: Rect) -> Rect:
    """Clip the box to the floor, and extend it to the floor's nearest corner."""
    edges = list(box.shared(floor))
    for axis in (0, 1):
        edge = axis if box.centre[axis] < floor.centre[axis] else axis + 2
        edges[edge] = floor[edge]
    return Rect(*edges)


class _CutCornerGesture(Gesture):
    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__(document)
        self._snapper = Snapper(document)
        self._start = self._snapper.point(pointer)
        self._result = document.plant
        self._added = list[Ref]()
        self.move(pointer)

    def move(self, pointer: Pointer) -> None:
        plant = self.document.plant
        cut = _to_the_corner(Rect.between(self._start, self._snapper.point(pointer)), plant.floor.rect)
        self._result = plant
        self._added = []
        self.marks = Overlay()
        if min(cut.length, cut.width) > 0 and cut != plant.floor.rect:
            outside = Obstacle(id="new", kind="outside", length=1, width=1, x=0, y=0)
            self._result, ref = editing.add(plant, placing.shaped(outside, cut))
            self._added = [ref]
            self.marks = Overlay(distances=sides_of(cut))
        self.document.preview(self._result)

    def finish(self) -> None:
        if self._added:
            self.document.edit("Cut a corner off the hall", self._result, select=self._added)
        else:
            self.document.remarked.emit("Nothing was cut. Click on the floor, where the hall's inner corner is.")
