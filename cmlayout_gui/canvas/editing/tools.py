"""What a press on the canvas starts, in place of selecting."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.editing import gestures
from cmlayout_gui.canvas.editing.snapping import Pointer
from cmlayout_gui.canvas.editing.templates import Template
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.geometry import Point


class Tool(ABC):
    hint = "Drag a rectangle on the floor, or click for the usual size"
    stays = False  # in hand after one use
    steered = False  # the arrow keys move its pointer, and Enter clicks

    @abstractmethod
    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture: ...

    def hovering(self, document: Document, pointer: Pointer) -> gestures.Marks:
        """What it shows before a press."""
        return gestures.Marks()

    def key_actions(self) -> Mapping[int, Callable[[], object]]:
        """What these do while it is in hand, in place of their shortcuts."""
        return {}

    def paint(self, painter: QPainter, viewport: Viewport, pointer: Pointer | None) -> None:  # noqa: B027
        """What it has gathered so far."""


@dataclass(frozen=True)
class Stamp(Tool):
    template: Template
    hint: str = Tool.hint

    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture:
        return gestures.Add(document, self.template(document.plant), pointer)


@dataclass(frozen=True)
class TwoPoints(Tool):
    hint: str = field()  # without the usual one as its default
    use: Callable[[Point, Point], None]
    boxed: bool = False

    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture:
        return gestures.Span(document, pointer, self.boxed)
