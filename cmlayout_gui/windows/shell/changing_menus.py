"""The menus that are filled anew each time they open."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QWidget

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.project.files import Files
from cmlayout_gui.windows.widgets.actions import Actions, Rule
from cmlayout_gui.windows.widgets.preferences import Preferences

_FOR_ITEMS = (
    "copy paste duplicate delete | turn mirror-x mirror-y align | make-cell fit-cell loosen | lock unplace to-library "
    "| selection"
)
_FOR_THE_FLOOR = "paste select-all | cell machine aisle keep-out column | tape fit"


class ContextMenu(QObject):
    """It offers only what applies to the selection."""

    def __init__(self, canvas: Canvas, actions: Actions, align: QMenu) -> None:
        super().__init__(canvas)
        self._canvas, self._actions, self._align = canvas, actions, align
        canvas.context_menu.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        menu, selection = self._canvas.context_menu, self._canvas.document.selection
        # QMenu.clear would make PySide forget the actions, though the other menus still hold them.
        for action in menu.actions():
            menu.removeAction(action)
            if action.isSeparator():
                action.deleteLater()
        for name in (_FOR_ITEMS if selection else _FOR_THE_FLOOR).split():
            if name == "|":
                menu.addSeparator()
            elif name == "align" and len(selection) > 1:
                menu.addMenu(self._align)
            elif name != "align" and self._actions[name].isEnabled():
                menu.addAction(self._actions[name])


class RecentMenu(QMenu):
    def __init__(self, parent: QWidget, preferences: Preferences, files: Files, when: Rule) -> None:
        super().__init__("Open &Recent", parent)
        self._preferences, self._files, self._when = preferences, files, when
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.clear()
        for number, path in enumerate(self._preferences.recent_files, 1):
            action = self.addAction(f"&{number}  {one_line(str(path)).replace('&', '&&')}")
            action.triggered.connect(partial(self._open, path))
            action.setEnabled(self._when())
        if self.isEmpty():
            self.addAction("None yet").setEnabled(False)

    def _open(self, path: Path, _checked: bool = False) -> None:
        self._files.open(path)
