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
ButtonStyle = Literal["worded", "roomy", "primary"]
"""How a toolbar button looks. A "roomy" one shows its text only while the toolbar has room for that."""
Value = TypeVar("Value")
_ON_A_MAC = {"Ctrl+F5": "Alt+F5"}
"""These shortcuts are replaced on a Mac. There Ctrl means ⌘, and ⌘F5 starts VoiceOver."""


class Actions(QObject):
    """The registry of the window's actions, which are looked up by name, as in `actions["save"]`.

    `before` is called with the name of each action that is about to run.
    """

    def __init__(self, parent: QObject, before: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._before = before
        # Each section is part of a menu or a toolbar, and ends at a separator, before which new actions go.
        self.sections: dict[str, tuple[QWidget, QAction]] = {}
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
        """Add an action that calls `do`. It is enabled while `when` holds, and checked while `ticked` holds."""
        action = QAction(text, self)
        self._actions[name] = action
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
        """Add a group of actions of which one is ticked. `options` maps each name to a value, a text and a tip."""

        def is_chosen(value: Value) -> bool:
            return get() == value

        group = QActionGroup(self)
        for name, (value, text, tip) in options.items():
            ticked = partial(is_chosen, value)
            group.addAction(self.add(section, name, text, partial(choose, value), when=when, ticked=ticked, tip=tip))
        return group.actions()

    def add_menu(self, section: str, title: str, *sections: str, when: Condition | None = None) -> QMenu:
        """Add a submenu to a section, and divide it into `sections` of its own."""
        menu = self.divide(QMenu(title, self.sections[section][0]), *sections)
        self.place(section, menu.menuAction())
        if when:
            self._conditions.append((menu.menuAction().setEnabled, when))
        return menu

    def divide(self, menu: QMenu, *sections: str) -> QMenu:
        """Give a menu sections, each ended by a separator. Qt hides the last one, and those of empty sections."""
        self.sections |= {section: (menu, menu.addSeparator()) for section in sections}
        return menu

    def place(self, section: str, *actions: QAction | str, button: ButtonStyle | None = None) -> None:
        """Show actions in one more section. On the toolbar they are icons, unless `button` asks for more."""
        widget, end = self.sections[section]
        for action in (self[each] if isinstance(each, str) else each for each in actions):
            widget.insertAction(end, action)
            if button:
                action.setProperty("button", button)

    def refresh(self) -> None:
        """Enable and check each action as its conditions say."""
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
