"""The toolbar: named sections, in which the features place the actions that are needed most."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from cmlayout_gui.windows.widgets.actions import Actions
from cmlayout_gui.windows.widgets.style import icon

_TEXT_PADDING = 8
"""The pixels that text adds to a button besides its own width. Less than a style adds would make the text flicker."""


class Toolbar(QToolBar):
    """The window's toolbar. It declares its sections to `Actions`, and the features fill them."""

    def __init__(self, actions: Actions) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(20, 20))
        self.setObjectName("Tools")
        self.toggleViewAction().setVisible(False)
        for section in ("toolbar/file", "toolbar/history", "toolbar/tools", "toolbar/items"):
            actions.sections[section] = self, self.addSeparator()
        gap = QWidget(sizePolicy=QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed))
        actions.sections["toolbar/view"] = self, self.addWidget(gap)
        end = self.addSeparator()
        actions.sections["toolbar/run"] = self, end
        end.setVisible(False)

    def dress(self) -> None:
        """Give each button its style, and the icon that has its action's name.

        Call this once all actions are placed.
        """
        for action in self.actions():
            look = action.property("button")
            button = self.widgetForAction(action)
            action.setIconVisibleInMenu(look != "primary" and not action.isCheckable())
            if look and isinstance(button, QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
                button.setObjectName(look)
        self.recolour()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        """Hide the text of the "roomy" buttons if it would push Stop off the end of the toolbar."""
        buttons = self.findChildren(QToolButton, "roomy")
        style = Qt.ToolButtonStyle
        bare = [button for button in buttons if button.toolButtonStyle() == style.ToolButtonIconOnly]
        words = sum(self.fontMetrics().horizontalAdvance(f"  {button.text()}  ") + _TEXT_PADDING for button in bare)
        fits = self.sizeHint().width() + words <= self.width()
        for button in buttons:
            button.setToolButtonStyle(style.ToolButtonTextBesideIcon if fits else style.ToolButtonIconOnly)

    def recolour(self) -> None:
        for action in self.actions():
            if action.objectName():
                action.setIcon(icon(action.objectName()))
