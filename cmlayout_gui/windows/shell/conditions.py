"""When the window's actions apply, and when they are ticked."""

from typing import TYPE_CHECKING

from cmlayout_gui.canvas.editing import tools
from cmlayout_gui.model.edits import arranging
from cmlayout_gui.model.plant import Kind, Machine

if TYPE_CHECKING:
    from cmlayout_gui.windows.shell.main_window import MainWindow


class Conditions:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window

    def has(self, kind: Kind) -> bool:
        return self.idle() and any(item.list_name == kind and item.placed for item in self._window.document.selected)

    def has_several(self, least: int) -> bool:
        document = self._window.document
        return self.idle() and len(arranging.leaders(document.shown, document.selection)) >= least

    def can_mirror(self) -> bool:
        return self.has("cells") or self.has_several(2)

    def has_underlay(self) -> bool:
        return self.idle() and self._window.document.plant.underlay is not None

    def idle(self) -> bool:
        return not self._window.run.running

    def running(self) -> bool:
        return self._window.run.running

    def has_selection(self) -> bool:
        return self.idle() and bool(self._window.document.selection)

    def has_member(self) -> bool:
        return self.idle() and any(isinstance(item, Machine) and item.cell for item in self._window.document.selected)

    def is_locked(self) -> bool:
        items = self._window.document.selected
        return bool(items) and all(item.locked for item in items)

    def is_tool(self, tool: tools.Tool) -> bool:
        return self._window.canvas.tool == tool
