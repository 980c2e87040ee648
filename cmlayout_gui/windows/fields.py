"""The editors of a form: each shows one value, and reports what the user makes of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSizePolicy

from cmlayout_gui.model.wording import number, one_line


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    kind: Literal["text", "length", "choice", "switch"]
    tip: str = ""
    choices: Mapping[object, str] | None = None


class LineEditor(QLineEdit):
    entered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.editingFinished.connect(self._finish)

    def show_value(self, value: object) -> None:
        text = "" if value is None else number(value) if isinstance(value, int | float) else str(value)
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def _finish(self) -> None:
        # Only typing counts: the text shown may be rounded, and must not replace the value by being passed through.
        if self.isModified():
            self.setModified(False)
            self.entered.emit(self.text())


class ChoiceEditor(QComboBox):
    entered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._choices: dict[object, str] = {}
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.activated.connect(self._choose)

    def set_choices(self, choices: Mapping[object, str]) -> None:
        if list(choices) != list(self._choices):
            self._choices = dict(choices)
            self.clear()
            self.addItems([one_line(text) for text in choices.values()])

    def show_value(self, value: object) -> None:
        self.setCurrentIndex(list(self._choices).index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the form must not edit what passes under the mouse."""
        event.ignore()

    def _choose(self, position: int) -> None:
        self.entered.emit(list(self._choices)[position])


class SwitchEditor(QCheckBox):
    entered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.clicked.connect(self._click)

    def show_value(self, value: object) -> None:
        self.setChecked(bool(value))

    def _click(self) -> None:
        self.entered.emit(self.isChecked())


Editor = LineEditor | ChoiceEditor | SwitchEditor


def editor_for(field: Field) -> Editor:
    editor: Editor
    if field.kind == "switch":
        editor = SwitchEditor()
        editor.setText(field.label)
    elif field.kind == "choice":
        editor = ChoiceEditor()
        editor.set_choices(field.choices or {})
    else:
        editor = LineEditor()
    editor.setObjectName(field.key)
    editor.setAccessibleName(field.label)
    editor.setToolTip(field.tip)
    return editor
