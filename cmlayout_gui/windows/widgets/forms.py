"""A dialog that asks for a few values, and stays open until they make sense."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QSpacerItem, QWidget

from cmlayout_gui.model.plant import Unit
from cmlayout_gui.model.text.wording import one_line, sentence
from cmlayout_gui.windows.widgets.editors import FormField, editor_for
from cmlayout_gui.windows.widgets.style import plain_label

T = TypeVar("T")


class FormDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        intro: str,
        fields: Mapping[FormField, object],
        unit: Unit,
        build: Callable[..., Any],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.built: Any = None
        self._fields: Sequence[FormField] = list(fields)
        self._unit = unit
        self._build = build
        self.editors = {field.key: editor_for(field) for field in fields}
        self.fault = plain_label(style="fault", wrap=True)
        self.fault.hide()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.setSizeConstraint(QFormLayout.SizeConstraint.SetMinimumSize)
        form.addItem(QSpacerItem(360, 0))
        if intro:
            form.addRow(plain_label(intro, wrap=True))
        for field, value in fields.items():
            self.editors[field.key].show_value(value)
            caption = one_line(field.caption(None if "units" in self.editors else unit))
            form.addRow(plain_label(caption), self.editors[field.key])
        form.addRow(self.fault)
        form.addRow(buttons)
        first = next(iter(self.editors.values()))
        first.setFocus()
        if isinstance(first, QLineEdit):
            first.selectAll()

    def ask(self) -> Any:
        """Run the dialog, and return what `build` made of the values, or None if the user cancelled."""
        self.exec()
        self.deleteLater()
        return self.built

    def accept(self) -> None:
        unit: Any = self.editors["units"].value() if "units" in self.editors else self._unit
        values = {}
        culprit = ""
        try:
            for field in self._fields:
                culprit = f"{field.label}: "
                values[field.key] = field.parsed(self.editors[field.key].value(), unit)
            culprit = ""
            self.built = self._build(**values)
        except ValueError as error:
            self.fault.setText(sentence(f"{culprit}{error}"))
            self.fault.show()
            # A window's minimum size leaves out the lines that wrapping adds.
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        else:
            super().accept()


def ask_for(
    parent: QWidget, title: str, intro: str, fields: Mapping[FormField, object], unit: Unit, build: Callable[..., T]
) -> T | None:
    """Ask for values in a dialog, and return what `build` makes of them, or None if the user cancels.

    `fields` maps each field to its initial value. `build` gets the values as keywords, and may refuse them with a
    ValueError.
    """
    built: T | None = FormDialog(parent, title, intro, fields, unit, build).ask()
    return built
