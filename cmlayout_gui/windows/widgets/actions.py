"""The window's actions, each with the rules for when it applies and when it is ticked."""

import html
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

Rule = Callable[[], bool]
Value = TypeVar("Value")


class Actions(QObject):
    """`actions["save"]` is an action. `before` is told the name of each that is about to run."""

    def __init__(self, parent: QObject, before: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._before = before
        self._actions: dict[str, QAction] = {}
        self._rules: list[tuple[Callable[[bool], None], Rule]] = []

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        do: Callable[[], object],
        *keys: str | QKeySequence.StandardKey,
        when: Rule | None = None,
        ticked: Rule | None = None,
        tip: str = "",
    ) -> QAction:
        action = self._actions[name] = menu.addAction(text)
        action.setObjectName(name)
        action.setProperty("title", action.iconText())
        sequences = [
            s for k in keys for s in ([QKeySequence(k)] if isinstance(k, str) else QKeySequence.keyBindings(k))
        ]
        # A platform's own binding may repeat one of ours, and Qt would call the two ambiguous.
        action.setShortcuts(list({sequence.toString(): sequence for sequence in sequences}.values()))
        action.setStatusTip(tip)
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(html.escape(action.iconText() + f" ({key})" * bool(key)))
        action.setCheckable(ticked is not None)
        action.triggered.connect(partial(self._run, name, do))
        self._rules += [
            (apply, rule) for apply, rule in ((action.setEnabled, when), (action.setChecked, ticked)) if rule
        ]
        return action

    def add_choice(
        self,
        menu: QMenu,
        options: Mapping[str, tuple[Value, str, str]],
        get: Callable[[], Value],
        choose: Callable[[Value], object],
        when: Rule | None = None,
    ) -> None:
        """Actions of which one is ticked. Each option has a name, and then its value, text and tip."""

        def is_chosen(value: Value) -> bool:
            return get() == value

        group = QActionGroup(self)
        for name, (value, text, tip) in options.items():
            ticked = partial(is_chosen, value)
            group.addAction(self.add(menu, name, text, partial(choose, value), when=when, ticked=ticked, tip=tip))

    def refresh(self) -> None:
        for apply, rule in self._rules:
            apply(rule())

    def _run(self, name: str, do: Callable[[], object], _checked: bool = False) -> None:
        self._before(name)
        do()
        self.refresh()
