"""The toolbar: the actions that are needed most."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from cmlayout_gui.windows.widgets.actions import Actions
from cmlayout_gui.windows.widgets.style import icon

_ORDER = (
    "new open save import export | undo redo | cell machine aisle tape | turn lock delete | fit snap flows "
    "~ optimise pause stop discard"
)
_WORDED = {"import", "export", "cell", "machine", "aisle", "optimise", "stop"}


class Toolbar(QToolBar):
    def __init__(self, actions: Actions, solver_choices: QMenu) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(20, 20))
        self.setObjectName("Tools")
        self.toggleViewAction().setVisible(False)
        for name in _ORDER.split():
            if name == "|":
                self.addSeparator()
            elif name == "~":
                self.addWidget(QWidget(sizePolicy=QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)))
                self.addWidget(_dropdown(solver_choices))
            else:
                self.addAction(action := actions[name])
                action.setIconVisibleInMenu(name != "optimise" and not action.isCheckable())
                if name in _WORDED and isinstance(button := self.widgetForAction(action), QToolButton):
                    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.widgetForAction(actions["optimise"]).setObjectName("primary")
        self.recolour()

    def recolour(self) -> None:
        for action in self.actions():
            if action.objectName():
                action.setIcon(icon(action.objectName()))


def _dropdown(menu: QMenu) -> QToolButton:
    """It reads as what is ticked in it."""
    button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setObjectName("dropdown")
    button.setMenu(menu)
    button.setAccessibleName("How to optimise")
    button.setToolTip("How long to search, and how much of your layout to keep")

    def retitle() -> None:
        ticked = [a.iconText().split(",")[0].lower() for a in menu.actions() if a.isChecked() and a.isEnabled()]
        button.setText(", ".join(ticked).capitalize() or "Settings")

    for action in menu.actions():
        action.changed.connect(retitle)
    return button
