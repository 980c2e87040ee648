"""The places around the plan where panels go."""

from collections import defaultdict
from typing import Literal, TypeVar

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget
from shiboken6 import isValid

from cmlayout_gui.windows.widgets.layouts import FLUSH, column

Place = Literal["above", "left", "below", "right", "wide"]
"""A bar above the plan, a tab on its left or below it, a dock on its right, or a wide dock that replaces those."""

Panel = TypeVar("Panel", bound=QWidget)
_Area = Qt.DockWidgetArea


class Panels(QObject):
    """Collects the panels that the features add, and arranges them in docks and tabs round the plan."""

    def __init__(self, window: QMainWindow, plan: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._plan = plan
        self._titles: dict[QWidget, str] = {}
        self._at: defaultdict[Place, list[QWidget]] = defaultdict(list)
        self._tabs: dict[QWidget, QTabWidget] = {}
        self._docks: dict[QWidget, QDockWidget] = {}

    def add(self, place: Place, title: str, panel: QWidget) -> None:
        """Register a panel. A dock's title is also its name in the user's saved settings, so it must never change."""
        self._titles[panel] = title
        self._at[place].append(panel)

    def find(self, kind: type[Panel]) -> Panel:
        """Return the panel of this class, which an earlier feature has added."""
        return next(panel for panel in self._titles if isinstance(panel, kind))

    def reveal(self, panel: QWidget) -> None:
        if panel in self._tabs:
            self.turn_to(panel)
        self._docks[self._tabs.get(panel, panel)].show()

    def focus(self, panel: QWidget) -> None:
        self.reveal(panel)
        _focus_first_in(panel)

    def focus_next(self, step: int) -> None:
        """Move the focus forwards (1) or backwards (-1) through the plan and the open docks."""
        places = [self._plan, *(dock for dock in self._docks.values() if dock.isVisible())]
        focus = self._window.focusWidget()
        now = next((number for number, place in enumerate(places) if focus and place.isAncestorOf(focus)), 0)
        for far in range(1, len(places) + 1):
            if _focus_first_in(places[(now + step * far) % len(places)]):
                return

    def turn_to(self, panel: QWidget) -> None:
        """Bring a panel's tab to the front. A dock that the user has closed stays closed."""
        self._tabs[panel].setCurrentWidget(panel)

    def take_over(self, panel: QWidget) -> None:
        """Bring a panel's tab to the front, unless the user may be working in the panel that is there now."""
        if self._tabs[panel].currentWidget().property("gives_way"):
            self.turn_to(panel)

    def show_count(self, panel: QWidget, count: int) -> bool:
        """Show a count on a panel's tab, and return whether the tab's text has changed."""
        tabs = self._tabs[panel]
        title = f"{self._titles[panel]} ({count:,})" if count > 0 else self._titles[panel]
        changed = title != tabs.tabText(tabs.indexOf(panel))
        if changed:
            tabs.setTabText(tabs.indexOf(panel), title)
        return changed

    def arrange(self) -> list[QDockWidget]:
        """Build the docks, and return them. Call this once, after all panels have been added."""
        window = self._window
        middle = QWidget()
        window.setCentralWidget(middle)
        column(*self._at["above"], (self._plan, 1), on=middle, margins=FLUSH, spacing=0)
        window.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        bottom = _Area.BottomDockWidgetArea
        left = self._tabbed("left", "Plant, Library and Drawing", "Panels beside the plan", _Area.LeftDockWidgetArea)
        self._right = [self._dock(self._titles[panel], panel) for panel in self._at["right"]]
        below = self._tabbed("below", "Problems, Progress and Tables", "Panels below the plan", bottom)
        self._wide = [self._dock(self._titles[panel], panel) for panel in self._at["wide"]]
        for dock in self._wide:
            dock.hide()
            dock.toggleViewAction().toggled.connect(self._swap_wide_and_right_docks)
        line = window.fontMetrics().height()
        window.resizeDocks([left], [16 * line], Qt.Orientation.Horizontal)
        self._size_right()
        window.resizeDocks([below], [max(10 * line, window.height() // 5)], Qt.Orientation.Vertical)
        return list(self._docks.values())

    def _tabbed(self, place: Place, title: str, spoken: str, area: Qt.DockWidgetArea) -> QDockWidget:
        tabs = QTabWidget()
        tabs.tabBar().setAccessibleName(spoken)
        # The tabs are docked while they are empty, as Qt styles all that is in a widget anew when its parent changes.
        dock = self._dock(title, tabs, area)
        dock.setTitleBarWidget(QWidget())
        for panel in self._at[place]:
            tabs.addTab(panel, self._titles[panel])
            self._tabs[panel] = tabs
        return dock

    def _dock(self, title: str, panel: QWidget, area: Qt.DockWidgetArea = _Area.RightDockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self._window)
        self._docks[panel] = dock
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        dock.setObjectName(title)
        dock.setWidget(panel)
        self._window.addDockWidget(area, dock)
        return dock

    def _size_right(self) -> None:
        """The first dock gets the height that the others leave."""
        window = self._window
        line = self._window.fontMetrics().height()
        others = [12 * line for _ in self._right[1:]]
        window.resizeDocks(self._right, [window.height() - 90 - sum(others), *others], Qt.Orientation.Vertical)
        window.resizeDocks(self._right[:1], [19 * line], Qt.Orientation.Horizontal)

    def _swap_wide_and_right_docks(self) -> None:
        if not isValid(self._window):  # The window hides its docks as it is destroyed.
            return
        wide = [dock for dock in self._wide if dock.toggleViewAction().isChecked()]
        for dock in self._right:
            dock.setVisible(not wide)
        if wide:
            self._window.resizeDocks(wide[:1], [self._window.width() * 3 // 8], Qt.Orientation.Horizontal)
        else:
            self._size_right()


def _focus_first_in(place: QWidget) -> bool:
    """Focus the first widget in a place that takes the focus, and return whether there is one.

    A tab widget hands the focus to its tabs.
    """
    widget: QWidget | None = place
    while widget:
        usable = widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.isVisible() and widget.isEnabled()
        if usable and place.isAncestorOf(widget):
            widget.setFocus(Qt.FocusReason.TabFocusReason)
            return True
        widget = widget.nextInFocusChain()
        widget = None if widget is place else widget
    return False
