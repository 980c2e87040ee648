"""How the plan is being looked at. Anyone may change it, and the canvas follows. None of it is saved or undone."""

from PySide6.QtCore import QObject, Signal

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.plant import Plant


class View(QObject):
    changed = Signal()
    fit_requested = Signal()
    zoom_requested = Signal(float)  # by this factor
    frame_requested = Signal(object, float)  # a Rect, and the margin round it as a share of its longer side

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.shows_flows = True
        self.shows_ghosts = False
        self.snaps = True
        self._ghosts_lent = False
        self.usual_style: FlowDetail = "cells"  # for the open plant
        self.chosen_style: FlowDetail | None = None
        self.proposing = False  # the preview is a layout on offer, and the real one shows as ghosts
        self.numbered: tuple[Plant, dict[str, int]] | None = None  # a layout, and its relocated machines' numbers
        self.pointer: Point | None = None  # on the floor

    @property
    def flow_style(self) -> FlowDetail:
        return self.chosen_style or self.usual_style

    @property
    def flow_detail(self) -> FlowDetail:
        return self.flow_style if self.shows_flows else "none"

    def show_flows(self, style: FlowDetail | None) -> None:
        """None is as suits the plant."""
        self.chosen_style = style
        self.shows_flows = True
        self.changed.emit()

    def toggle_flows(self) -> None:
        self.shows_flows = not self.shows_flows
        self.changed.emit()

    def toggle_ghosts(self) -> None:
        self.shows_ghosts = not self.shows_ghosts
        self._ghosts_lent = False
        self.changed.emit()

    def lend_ghosts(self, lent: bool) -> None:
        """Show them for a while. Those that the user has asked for stay."""
        if self._ghosts_lent or not self.shows_ghosts:
            self.shows_ghosts = self._ghosts_lent = lent
            self.changed.emit()

    def show_numbers(self, numbered: tuple[Plant, dict[str, int]] | None) -> None:
        """They show for as long as that very layout does."""
        self.numbered = numbered
        self.changed.emit()

    def toggle_snap(self) -> None:
        self.snaps = not self.snaps
        self.changed.emit()
