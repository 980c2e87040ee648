"""The skeleton of the menus: named sections, which the features fill. Every action has its place in the menu bar."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QMenuBar

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.windows.widgets.actions import Actions

_MENUS = {
    "&File": ("file/open", "file/recover", "file/save", "file/import", "file/export", "file/quit"),
    "&Edit": ("edit/history", "edit/clipboard", "edit/select", "edit/items"),
    "&Add": ("add/items", "add/markup", "add/drawing"),
    "A&rrange": ("arrange/pose", "arrange/cells"),
    "R&ules": ("rules/cart", "rules/selection", "rules/all"),
    "&View": ("view/zoom", "view/aids", "view/layers", "view/window"),
    "&Optimise": ("optimise/start", "optimise/run", "optimise/effort", "optimise/freedom", "optimise/settings"),
    "A&nalyse": ("analyse/cells", "analyse/pages", "analyse/scenarios"),
    "&Help": ("help/all",),
}
# These are the sections of the context menu, with a selection and without one.
_FOR_ITEMS = ("items/clipboard", "items/pose", "items/cells", "items/rules", "items/other", "items/optimise")
_FOR_THE_FLOOR = ("floor/edit", "floor/add", "floor/view")


class Menus(QObject):
    """Builds the menu bar and the canvas's context menu, and divides them into their sections."""

    def __init__(self, bar: QMenuBar, canvas: Canvas, actions: Actions) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        for title, sections in _MENUS.items():
            actions.divide(bar.addMenu(title), *sections).aboutToShow.connect(actions.refresh)
        self._for_items = actions.divide(QMenu(canvas), *_FOR_ITEMS)
        self._for_the_floor = actions.divide(QMenu(canvas), *_FOR_THE_FLOOR)
        canvas.context_menu.aboutToShow.connect(self._offer_what_applies)

    def _offer_what_applies(self) -> None:
        """Fill the context menu with the enabled actions for the selection, or for the floor if nothing is selected."""
        menu = self._canvas.context_menu
        # QMenu.clear would make PySide forget the actions, though the other menus still hold them.
        for action in menu.actions():
            menu.removeAction(action)
        source = self._for_items if self._canvas.document.whole_selection else self._for_the_floor
        menu.addActions([action for action in source.actions() if action.isEnabled()])
