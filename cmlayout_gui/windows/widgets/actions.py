"""The window's actions, with when each applies and is ticked, and the sections that they are placed in."""

import html
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal, TypeVar

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

Condition = Callable[[], bool]
Look = Literal["worded", "roomy", "primary"]
"""Of a toolbar button. A roomy one has words only while the toolbar has room for them."""
Value = TypeVar("Value")
_ON_A_MAC = {"Ctrl+F5": "Alt+F5"}  # there Ctrl means ⌘, and ⌘F5 starts VoiceOver


class Actions(QObject):
    """`actions["save"]` is an action. `before` is told the name of each that is about to run."""

    def __init__(self, parent: QObject, before: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._before = before
        self.sections: dict[str, tuple[QWidget, QAction]] = {}  # a menu or toolbar, and what ends the section there
        self._actions: dict[str, QAction] = {}
        self._conditions: list[tuple[Callable[[bool], None], Condition]] = []

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def add(
        self,
        section: str,
        name: str,
        text: str,
        do: Callable[[], object],
        *keys: str | QKeySequence.StandardKey,
        when: Condition | None = None,
        ticked: Condition | None = None,
        tip: str = "",
    ) -> QAction:
        action = self._actions[name] = QAction(text, self)
        self.place(section, action)
        action.setObjectName(name)
        action.setProperty("title", action.iconText())
        sequences = [sequence for key in keys for sequence in _sequences(key)]
        # A platform's own binding may repeat one of ours, and Qt would call the two ambiguous.
        action.setShortcuts(list({sequence.toString(): sequence for sequence in sequences}.values()))
        action.setStatusTip(tip)
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(html.escape(f"{action.iconText()} ({key})" if key else action.iconText()))
        action.setCheckable(ticked is not None)
        action.triggered.connect(partial(self._run, name, do))
        self._conditions += [
            (apply, holds) for apply, holds in ((action.setEnabled, when), (action.setChecked, ticked)) if holds
        ]
        return action

    def add_choice(
        self,
        section: str,
        options: Mapping[str, tuple[Value, str, str]],
        get: Callable[[], Value],
        choose: Callable[[Value], object],
        when: Condition | None = None,
    ) -> list[QAction]:
        """Actions of which one is ticked. Each option has a name, and then its value, text and tip."""

        def is_chosen(value: Value) -> bool:
            return get() == value

        group = QActionGroup(self)
        for name, (value, text, tip) in options.items():
            ticked = partial(is_chosen, value)
            group.addAction(self.add(section, name, text, partial(choose, value), when=when, ticked=ticked, tip=tip))
        return group.actions()

    def add_menu(self, section: str, title: str, *sections: str, when: Condition | None = None) -> QMenu:
        """A submenu, with sections of its own."""
        menu = self.divide(QMenu(title, self.sections[section][0]), *sections)
        self.place(section, menu.menuAction())
        if when:
            self._conditions.append((menu.menuAction().setEnabled, when))
        return menu

    def divide(self, menu: QMenu, *sections: str) -> QMenu:
        """A separator ends each section. Qt does not show the last, nor that of an empty section."""
        self.sections |= {section: (menu, menu.addSeparator()) for section in sections}
        return menu

    def place(self, section: str, *actions: QAction | str, button: Look | None = None) -> None:
        """Show actions in one more section. On the toolbar they are icons, unless `button` asks for more."""
        widget, end = self.sections[section]
        for action in (self[each] if isinstance(each, str) else each for each in actions):
            widget.insertAction(end, action)
            if button:
                action.setProperty("button", button)

    def refresh(self) -> None:
        for apply, holds in self._conditions:
            apply(holds())

    def _run(self, name: str, do: Callable[[], object], _checked: bool = False) -> None:
        self._before(name)
        do()
        self.refresh()


def _sequences(key: str | QKeySequence.StandardKey) -> list[QKeySequence]:
    if isinstance(key, str):
        return [QKeySequence(_ON_A_MAC.get(key, key) if sys.platform == "darwin" else key)]
    return QKeySequence.keyBindings(key)
