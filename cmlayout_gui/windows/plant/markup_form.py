"""The properties of the selected note or dimension."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QSizePolicy, QWidget

from cmlayout_gui.canvas.markup.note_editor import KEYS_TIP, LinesEditor
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.fields import Shown, fields_of
from cmlayout_gui.model.markup.measuring import length_text, measurement, usual_size
from cmlayout_gui.model.plant import LISTS, Plant
from cmlayout_gui.model.records.markup import MARKUP_KINDS, DimensionEnd, DimensionLine, Note
from cmlayout_gui.model.text.wording import count, one_line
from cmlayout_gui.windows.widgets.editors import FormField, LineEditor, editor_for, shown
from cmlayout_gui.windows.widgets.style import plain_label

_ENTRIES = {
    (kind, field.key): FormField.of(field)
    for kind in MARKUP_KINDS
    for field in fields_of(LISTS[kind].holds, Shown.FORM)
    if (kind, field.key) != ("notes", "text")
}


class MarkupForm(QWidget):
    """The form for a note or a dimension. It is shown while notes or dimensions, and no other items, are selected."""

    def __init__(self, document: Document) -> None:
        super().__init__(sizePolicy=QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum))
        self._document = document
        self.heading = plain_label(style="hint", wrap=True)
        self.fault = plain_label(style="fault", wrap=True)
        self.text = LinesEditor()
        self.text.setToolTip(KEYS_TIP)
        self.text.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self.editors = {place: editor_for(entry) for place, entry in _ENTRIES.items()}
        self._labels = {place: plain_label() for place in _ENTRIES}
        self._layout = QFormLayout(self, verticalSpacing=3)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for widget in (self.heading, self.fault, self.text):
            self._layout.addRow(widget)
        for place, editor in self.editors.items():
            self._layout.addRow(self._labels[place], editor)
            editor.entered.connect(partial(self._enter, _ENTRIES[place]))
        self.text.ended.connect(self._enter_text)
        self.text.given_up.connect(self.refresh)

    @property
    def applies(self) -> bool:
        return bool(self._document.selected_markup) and not self._document.selection

    def refresh(self) -> None:
        self.setVisible(self.applies)
        if not self.applies:
            return
        plant = self._document.shown
        refs = self._document.selected_markup
        markup = plant.markup(refs[0]) if len(refs) == 1 else None
        self.setEnabled(not self._document.busy)
        self._layout.setRowVisible(self.fault, False)
        self._layout.setRowVisible(self.text, isinstance(markup, Note))
        if isinstance(markup, Note) and (self.text.toPlainText() != markup.text or self.text.document().isModified()):
            self.text.setPlainText(markup.text)
        if isinstance(markup, DimensionLine):
            self.heading.setText(_account(markup, plant))
        else:
            self.heading.setText("Note" if markup else f"{count(len(refs), 'item')}. They move together.")
        for (kind, key), editor in self.editors.items():
            own = markup is not None and markup.list_name == kind
            self._layout.setRowVisible(editor, own)
            self._labels[kind, key].setText(_ENTRIES[kind, key].caption(plant.units))
            if own:
                editor.show_value(getattr(markup, key))
            if key == "size" and isinstance(editor, LineEditor):
                editor.setPlaceholderText(shown(usual_size(plant)))

    def _enter_text(self) -> None:
        if self.text.document().isModified():
            self._enter(None, self.text.text())

    def _enter(self, field: FormField | None, value: object) -> None:
        """Apply an entered value, or show why it is refused.

        Without a field, the value is a note's text. That is taken as typed, so that it keeps its indents.
        """
        document = self._document
        if len(document.selected_markup) != 1:
            return
        try:
            key, value = (field.key, field.parsed(value, document.plant.units)) if field else ("text", value)
            commands.change_markup(document, document.selected_markup[0], key, value)
        except ValueError as error:
            if field:
                self.refresh()
            self.fault.setText(one_line(f"Not changed: {error}."))
            self._layout.setRowVisible(self.fault, True)
        else:
            self.refresh()


def _account(line: DimensionLine, plant: Plant) -> str:
    """Describe a dimension by its length and by what its ends are attached to."""
    length = length_text(measurement(line, plant).length, plant.units)
    start = _holder(line.start, plant)
    end = _holder(line.end, plant)
    where = f"on {start}" if line.start.item and start == end else f"from {start} to {end}"
    return one_line(f"Dimension of {length}, {where}")


def _holder(end: DimensionEnd, plant: Plant) -> str:
    """Name what one end of a dimension is attached to."""
    if ref := end.item:
        placed = plant.has(ref) and plant.item(ref).placed
        return ("the clearance of " if end.footprint else "") + ref.id + ("" if placed else " (not placed)")
    return "a wall" if end.on else "a fixed point"
