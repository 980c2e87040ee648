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
    """While a tool is active, a press on the canvas starts the tool's gesture instead of selecting."""

    hint = "Drag a rectangle on the floor, or click for the usual size"
    stays = False
    """Whether the tool stays active after one use."""
    steered = False
    """Whether the arrow keys move the tool's pointer, and Enter clicks."""

    @abstractmethod
    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture: ...

    def hovering(self, document: Document, pointer: Pointer) -> gestures.Overlay:
        """Return the marks to show under the pointer before a press."""
        return gestures.Overlay()

    def key_actions(self) -> Mapping[int, Callable[[], object]]:
        """Return the keys that the tool handles while it is active. They override the window's shortcuts."""
        return {}

    def paint(self, painter: QPainter, viewport: Viewport, pointer: Pointer | None) -> None:  # noqa: B027
        """Paint what the tool has collected so far, if it collects anything."""


@dataclass(frozen=True)
class AddItemTool(Tool):
    """Adds an item that is made from a template."""

    template: Template
    hint: str = Tool.hint

    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture:
        return gestures.AddItem(document, self.template(document.plant), pointer)


@dataclass(frozen=True)
class TwoPointTool(Tool):
    """Asks for two points, and passes them to `use`. If it is `boxed`, they show as a rectangle and not as a line."""

    hint: str = field()  # This keeps `Tool.hint` from becoming the default.
    use: Callable[[Point, Point], None]
    boxed: bool = False

    def begin(self, document: Document, pointer: Pointer) -> gestures.Gesture:
        return gestures.PickTwoPoints(document, pointer, self.boxed)
