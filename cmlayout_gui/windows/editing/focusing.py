"""Getting from the plan to the panels, and back, with the keys."""

from functools import partial

from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.plant.properties_panel import PropertiesPanel


def register(context: Context) -> None:
    panels = context.panels
    add = context.actions.add
    edit = partial(panels.focus, panels.find(PropertiesPanel))
    add("edit/items", "properties", "Prop&erties", edit, "Alt+Return", "Alt+Enter", tip="Esc leads back to the plan")
    add("view/window", "next-panel", "&Next Panel", partial(panels.focus_next, 1), "F8")
    add("view/window", "previous-panel", "Pre&vious Panel", partial(panels.focus_next, -1), "Shift+F8")
