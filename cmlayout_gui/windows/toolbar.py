"""The toolbar: the actions that are needed most."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from cmlayout_gui.windows.actions import Actions
from cmlayout_gui.windows.style import icon

_ORDER = (
    "new open save export | undo redo | cell machine aisle | turn lock delete | fit snap flows "
    "~ optimise pause stop discard"
)
_WORDED = {"export", "cell", "machine", "aisle", "optimise", "pause", "stop", "discard"}


def toolbar(actions: Actions, solver_choices: QMenu) -> QToolBar:
    bar = QToolBar("Tools", movable=False, iconSize=QSize(20, 20))
    bar.setObjectName("Tools")
    bar.toggleViewAction().setVisible(False)
    for name in _ORDER.split():
        if name == "|":
            bar.addSeparator()
        elif name == "~":
            bar.addWidget(QWidget(sizePolicy=QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)))
            bar.addWidget(_dropdown(solver_choices))
        else:
            action = actions[name]
            action.setIcon(icon(name))
            action.setIconVisibleInMenu(name != "optimise" and not action.isCheckable())
            bar.addAction(action)
            if name in _WORDED and isinstance(button := bar.widgetForAction(action), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.widgetForAction(actions["optimise"]).setObjectName("primary")
    return bar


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
