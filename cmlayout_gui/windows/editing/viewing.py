"""Zoom, the aids to drawing, what the plan shows, and the theme."""

from functools import partial

from PySide6.QtGui import QKeySequence

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.canvas.look.application import application
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.style import Theme, apply_style

_FLOW_DETAILS: dict[str, tuple[FlowDetail, str, str]] = {
    "bundled": ("cells", "Flows &Bundled between Cells", ""),
    "each": ("machines", "Flows from &Machine to Machine", ""),
    "routes": ("routes", "S&paghetti along the Ways", "Each flow on its own, along the cart's shortest way"),
    "traffic": ("traffic", "Tr&affic along the Ways", "Bands whose width follows the cart's trips on each stretch"),
}
_THEMES: dict[str, tuple[Theme, str, str]] = {
    "system": ("system", "As the &System", ""),
    "light": ("light", "&Light", ""),
    "dark": ("dark", "&Dark", ""),
}


def register(context: Context) -> None:
    view = context.document.view
    actions = context.actions
    standard = QKeySequence.StandardKey

    def set_theme(choice: Theme) -> None:
        context.preferences.theme = choice
        apply_style(application(windows=True), choice)

    add = partial(actions.add, "view/zoom")
    add("zoom-in", "Zoom &In", partial(view.zoom_requested.emit, 1.4), standard.ZoomIn, "Ctrl+=")
    add("zoom-out", "Zoom &Out", partial(view.zoom_requested.emit, 1 / 1.4), standard.ZoomOut)
    add("fit", "&Fit to Window", view.fit_requested.emit, "Ctrl+0", "F")
    tip = "To the grid, and to edges and centres. Hold Alt to move freely for a moment"
    actions.add("view/aids", "snap", "&Snap", view.toggle_snap, "G", ticked=lambda: view.snaps, tip=tip)
    actions.add("view/aids", "flows", "Show Flo&ws", view.toggle_flows, "W", ticked=lambda: view.shows_flows)
    actions.add_choice("view/aids", _FLOW_DETAILS, lambda: view.flow_style, view.show_flows, lambda: view.shows_flows)
    add = partial(actions.add, "view/layers")
    tip = "Where the machines stood in the baseline, or when the file was opened"
    add("ghosts", "Baseline as &Ghosts", view.toggle_ghosts, "B", ticked=lambda: view.shows_ghosts, tip=tip)
    actions.add_menu("view/window", "T&heme", "view/theme")
    actions.add_choice("view/theme", _THEMES, lambda: context.preferences.theme, set_theme)
    actions.place("toolbar/view", "fit", "snap", "flows")
    actions.place("floor/view", "fit")
