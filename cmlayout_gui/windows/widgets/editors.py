"""The editors of a form: each shows one value, and reports what the user makes of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSizePolicy

from cmlayout_gui.model.fields import About
from cmlayout_gui.model.plant import Unit
from cmlayout_gui.model.text.lengths import parse_length
from cmlayout_gui.model.text.points import parse_point, point_text
from cmlayout_gui.model.text.wording import number, one_line, parse_number, parse_share

_LENGTH_DECIMALS = 4
"""A length is shown with this many decimals. The further digits of a solver's result would overflow the field."""


@dataclass(frozen=True, eq=False)
class FormField:
    """Describes one value of a form or one column of a table: how it is labelled, edited and parsed."""

    key: str
    label: str
    kind: Literal["text", "number", "share", "count", "length", "area", "point", "choice", "switch"]
    tip: str = ""
    choices: Mapping[Any, str] | None = None
    optional: bool = False
    """Whether the field may be left empty, which stands for None."""

    @classmethod
    def of(cls, field: About, column: bool = False) -> "FormField":
        """Describe a field of the model, for a form or for a `column`. In a column, choices are typed as text."""
        kind: Any = "number" if field.numeric else "text"
        if field.dimension in ("length", "area", "point", "share", "switch"):
            kind = field.dimension
        elif not column and (field.choices or field.refers):
            kind = "choice"
        return cls(field.key, field.title if column else field.label, kind, field.tip, field.choices, field.optional)

    def caption(self, unit: Unit | None) -> str:
        if self.kind in ("length", "point") and unit:
            return f"{self.label} ({unit})"
        if self.kind == "area" and unit:
            return f"{self.label} ({unit}²)"
        return "" if self.kind == "switch" else self.label

    def parsed(self, value: object, unit: Unit) -> object:
        """Convert what was entered to the value that the model takes. Raises ValueError."""
        if not isinstance(value, str) or self.kind == "choice":
            return value
        if self.kind == "text":
            return value.strip()
        if self.optional and not value.strip():
            return None
        if self.kind == "point":
            return parse_point(value, unit)
        if self.kind == "share":
            return parse_share(value)
        if self.kind == "area":
            return parse_number(value.strip().removesuffix(f"{unit}²").removesuffix(f"{unit}2"))
        amount = parse_length(value, unit) if self.kind == "length" else parse_number(value)
        if self.kind == "count" and (amount < 1 or amount % 1):
            raise ValueError(f"{number(amount)} is not a whole number from 1 up")
        return int(amount) if self.kind == "count" else amount


def shown(value: object) -> str:
    if isinstance(value, tuple):
        return point_text(value)
    if value is None:
        return ""
    return number(value) if isinstance(value, int | float) else str(value)


class LineEditor(QLineEdit):
    entered = Signal(object)

    def __init__(self, kind: str = "text") -> None:
        super().__init__()
        self._kind = kind
        self.editingFinished.connect(self._finish)

    def show_value(self, value: object) -> None:
        if isinstance(value, float) and self._kind == "length":
            value = round(value, _LENGTH_DECIMALS) or value
        elif isinstance(value, float) and self._kind == "share":
            value = f"{number(100 * value)}%"
        text = shown(value)
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def value(self) -> object:
        return self.text()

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

    def set_choices(self, choices: Mapping[Any, str]) -> None:
        if list(choices) != list(self._choices):
            self._choices = dict(choices)
            self.clear()
            self.addItems([one_line(text) for text in choices.values()])

    def show_value(self, value: object) -> None:
        self.setCurrentIndex(list(self._choices).index(value) if value in self._choices else -1)

    def value(self) -> object:
        return list(self._choices)[self.currentIndex()]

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

    def value(self) -> object:
        return self.isChecked()

    def _click(self) -> None:
        self.entered.emit(self.isChecked())


Editor = LineEditor | ChoiceEditor | SwitchEditor


def editor_for(field: FormField) -> Editor:
    editor: Editor
    if field.kind == "switch":
        editor = SwitchEditor()
        editor.setText(field.label)
    elif field.kind == "choice":
        editor = ChoiceEditor()
        editor.set_choices(field.choices or {})
    else:
        editor = LineEditor(field.kind)
    return described(editor, field)


def described(editor: Editor, field: FormField) -> Editor:
    editor.setObjectName(field.key)
    editor.setAccessibleName(field.label)
    editor.setToolTip(field.tip)
    return editor
