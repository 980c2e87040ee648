"""The properties of the selected item, or of the plant when nothing is selected."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import editing, records
from cmlayout_gui.model.fields import About, Shown, fields_of
from cmlayout_gui.model.plant import KINDS, LISTS, SETTINGS, Machine, Ref, noun
from cmlayout_gui.model.text.wording import count, one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.editors import ChoiceEditor, Editor, Entry, editor_for
from cmlayout_gui.windows.widgets.style import plain_label

_IN_A_FORM = Shown.FORM | Shown.FOLDED
_SEVERAL_TIP = "For all the selected machines, and those of selected cells"
_FORMS: dict[str, Sequence[About]] = {
    "plant": [field for field in SETTINGS if field.shown & _IN_A_FORM],
    **{kind: fields_of(LISTS[kind].holds, _IN_A_FORM) for kind in KINDS},
    "several": [replace(field, tip=_SEVERAL_TIP) for field in fields_of(Machine, Shown.SEVERAL)],
}


class _Form(QWidget):
    def __init__(self, fields: Sequence[About]) -> None:
        super().__init__()
        self.rows: list[tuple[About, QLabel, Editor]] = []
        layout = QFormLayout(self, verticalSpacing=4)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        more = None
        for field in sorted(fields, key=lambda field: Shown.FOLDED in field.shown):
            label, editor = plain_label(), editor_for(Entry.of(field))
            if Shown.FOLDED in field.shown and more is None:
                layout.addRow(more := QCheckBox("More"))
            layout.addRow(label, editor)
            if more:
                layout.setRowVisible(editor, False)
                more.toggled.connect(label.setVisible)
                more.toggled.connect(editor.setVisible)
            self.rows.append((field, label, editor))


class PropertiesPanel(QScrollArea):
    def __init__(self, document: Document) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._document = document
        self.setFrameShape(self.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.heading, self.fault = plain_label(style="hint", wrap=True), plain_label(style="fault", wrap=True)
        self._forms = {name: _Form(fields) for name, fields in _FORMS.items()}
        body = QWidget()
        layout = QVBoxLayout(body)
        for widget in (self.heading, self.fault, *self._forms.values()):
            layout.addWidget(widget)
        layout.addStretch()
        self.setWidget(body)
        for form in self._forms.values():
            for field, _, editor in form.rows:
                editor.entered.connect(partial(self._enter, Entry.of(field)))
        for signal in (document.changed, document.selection_changed, document.busy_changed):
            signal.connect(self._refresh)
        self._refresh()

    def editor(self, key: str) -> Editor:
        return next(editor for field, _, editor in self._forms[self._subject()].rows if field.key == key)

    def _machines(self) -> list[Machine]:
        chosen = set(self._document.selection)
        return [m for m in self._document.shown.machines.values() if m.ref in chosen or Ref("cells", m.cell) in chosen]

    def _subject(self) -> str:
        selection = self._document.selection
        return "plant" if not selection else selection[0].kind if len(selection) == 1 else "several"

    def _refresh(self) -> None:
        document, subject = self._document, self._subject()
        plant = document.shown
        self.fault.hide()
        for name, form in self._forms.items():
            form.setVisible(name == subject)
        self._forms[subject].setEnabled(not document.busy)
        items = self._machines() if subject == "several" else [plant.item(ref) for ref in document.selection]
        if subject == "several":
            self.heading.setText(f"{count(len(document.selection), 'item')}. The Arrange menu lines them up.")
        elif items:
            self.heading.setText(noun(items[0]).capitalize() + ("" if items[0].placed else ", not placed yet"))
        else:
            self.heading.setText("The plant")
        for field, label, editor in self._forms[subject].rows:
            label.setText(Entry.of(field).caption(plant.units))
            if field.refers and isinstance(editor, ChoiceEditor):
                editor.set_choices({**(field.choices or {}), **{name: name for name in getattr(plant, field.refers)}})
            values = {plant.setting(field.key)} if subject == "plant" else {getattr(i, field.key) for i in items}
            editor.setEnabled(bool(values))
            editor.show_value(values.pop() if len(values) == 1 else None)

    def _enter(self, field: Entry, value: object) -> None:
        document = self._document
        try:
            value = field.parsed(value, document.plant.units)
            if not document.selection:
                document.edit(f"Change {field.label.lower()}", records.set_setting(document.plant, field.key, value))
            elif len(document.selection) > 1:
                changed = (editing.checked(machine, **{field.key: value}) for machine in self._machines())
                document.edit(f"Change {field.label.lower()}", document.plant.with_items(*changed))
            else:
                commands.change(document, document.selection[0], field.key, value)
        except ValueError as error:
            self._refresh()
            self.fault.setText(one_line(f"Not changed: {error}."))
            self.fault.show()
            self.ensureWidgetVisible(self.fault)
        else:
            self._refresh()


def register(context: Context) -> None:
    context.panels.add("right", "Properties", PropertiesPanel(context.document))
