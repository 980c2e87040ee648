"""The view options of the plan. Any part of the window may change them, and the canvas follows."""

from PySide6.QtCore import QObject, Signal

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.plant import Plant


class View(QObject):
    """Holds what the plan shows, and passes on requests to zoom. None of this is saved or undone.

    A ghost is the outline of a machine in its earlier place.
    """

    changed = Signal()
    fit_requested = Signal()
    zoom_requested = Signal(float)  # The argument is the zoom factor.
    frame_requested = Signal(object, float)  # The arguments are a Rect, and a margin as a share of its longer side.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.shows_flows = True
        self.shows_ghosts = False
        self.snaps = True
        self._ghosts_are_temporary = False
        self.usual_style: FlowDetail = "cells"  # This style suits the open plant, and holds until the user chooses one.
        self.chosen_style: FlowDetail | None = None
        self.proposing = False  # While this is true, the preview is a proposal and the real layout shows as ghosts.
        self.numbered: tuple[Plant, dict[str, int]] | None = None  # See `show_numbers`.
        self.pointer: Point | None = None  # This is the mouse position in floor coordinates.

    @property
    def flow_style(self) -> FlowDetail:
        return self.chosen_style or self.usual_style

    @property
    def flow_detail(self) -> FlowDetail:
        return self.flow_style if self.shows_flows else "none"

    def show_flows(self, style: FlowDetail | None) -> None:
        """Show the flows in a style. None stands for the style that suits the plant."""
        self.chosen_style = style
        self.shows_flows = True
        self.changed.emit()

    def toggle_flows(self) -> None:
        self.shows_flows = not self.shows_flows
        self.changed.emit()

    def toggle_ghosts(self) -> None:
        self.shows_ghosts = not self.shows_ghosts
        self._ghosts_are_temporary = False
        self.changed.emit()

    def show_ghosts_temporarily(self, shown: bool) -> None:
        """Turn the ghosts on or off for a panel. This does nothing if the user has turned them on."""
        if self._ghosts_are_temporary or not self.shows_ghosts:
            self.shows_ghosts = shown
            self._ghosts_are_temporary = shown
            self.changed.emit()

    def show_numbers(self, numbered: tuple[Plant, dict[str, int]] | None) -> None:
        """Number the relocated machines of a layout, by their ids. The numbers show only while that layout does."""
        self.numbered = numbered
        self.changed.emit()

    def toggle_snap(self) -> None:
        self.snaps = not self.snaps
        self.changed.emit()
