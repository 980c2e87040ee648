"""What a press on the canvas starts, in place of selecting."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from cmlayout_gui.canvas.editing import gestures
from cmlayout_gui.canvas.editing.snapping import Pointer
from cmlayout_gui.canvas.editing.templates import Template
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.geometry import Point


class Tool(ABC):
    hint = "Drag a rectangle on the floor, or click for the usual size"
    stays = False  # in hand after one use

    @abstractmethod
    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture: ...


@dataclass(frozen=True)
class Stamp(Tool):
    template: Template
    hint: str = Tool.hint

    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture:
        return gestures.Add(document, self.template(document.plant), pointer)


@dataclass(frozen=True)
class TwoPoints(Tool):
    hint: str
    use: Callable[[Point, Point], None] | None = None
    boxed: bool = False
    stays: bool = False

    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture:
        return gestures.Span(document, pointer, self.boxed, on_grid=self.stays)
