"""The properties of the selected notes, or dimensions."""

from functools import partial

from PySide6.QtWidgets import QWidget

from cmlayout_gui.canvas.markup.note_editor import KEYS_TIP, LinesEditor
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.fields import Shown, fields_of
from cmlayout_gui.model.markup.measuring import length_text, measurement, usual_size
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.records.markup import DimensionEnd, DimensionLine, Note
from cmlayout_gui.model.text.wording import count, one_line
from cmlayout_gui.windows.plant.property_form import PropertyForm
from cmlayout_gui.windows.widgets.editors import Entry, LineEditor, shown
from cmlayout_gui.windows.widgets.layouts import FLUSH, column
from cmlayout_gui.windows.widgets.style import plain_label


class MarkupForm(QWidget):
    """It shows while nothing else is selected."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.heading, self.fault = plain_label(style="hint", wrap=True), plain_label(style="fault", wrap=True)
        self.text = LinesEditor()
        self.text.setToolTip(KEYS_TIP)
        self.text.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self.forms = {
            "notes": PropertyForm([field for field in fields_of(Note, Shown.FORM) if field.key != "text"]),
            "dimensions": PropertyForm(fields_of(DimensionLine, Shown.FORM)),
        }
        column(self.heading, self.fault, self.text, *self.forms.values(), on=self, margins=FLUSH)
        for form in self.forms.values():
            for key, editor in form.editors.items():
                editor.entered.connect(partial(self._enter, Entry.of(form.fields[key])))
        self.text.ended.connect(self._enter_text)
        self.text.given_up.connect(self.refresh)

    @property
    def applies(self) -> bool:
        return bool(self._document.selected_markup) and not self._document.selection

    def refresh(self) -> None:
        self.setVisible(self.applies)
        if not self.applies:
            return
        plant, refs = self._document.shown, self._document.selected_markup
        markup = plant.markup(refs[0]) if len(refs) == 1 else None
        self.setEnabled(not self._document.busy)
        self.fault.hide()
        self.text.setVisible(isinstance(markup, Note))
        if isinstance(markup, Note) and (self.text.toPlainText() != markup.text or self.text.document().isModified()):
            self.text.setPlainText(markup.text)
        if isinstance(markup, DimensionLine):
            self.heading.setText(_account(markup, plant))
        else:
            self.heading.setText("Note" if markup else f"{count(len(refs), 'item')}. They move together.")
        for kind, form in self.forms.items():
            form.setVisible(bool(markup) and refs[0].kind == kind)
        if markup:
            (form := self.forms[markup.list_name]).label_for(plant)
            for key, editor in form.editors.items():
                editor.show_value(getattr(markup, key))
                if key == "size" and isinstance(editor, LineEditor):
                    editor.setPlaceholderText(shown(usual_size(plant)))

    def _enter_text(self) -> None:
        if self.text.document().isModified():
            self._enter(Entry("text", "Text", "choice"), self.text.text())

    def _enter(self, field: Entry, value: object) -> None:
        document = self._document
        if len(document.selected_markup) != 1:
            return
        try:
            value = field.parsed(value, document.plant.units)
            commands.change_markup(document, document.selected_markup[0], field.key, value)
        except ValueError as error:
            self.fault.setText(one_line(f"Not changed: {error}."))
            self.fault.show()
        else:
            self.refresh()


def _account(line: DimensionLine, plant: Plant) -> str:
    length = length_text(measurement(line, plant).length, plant.units)
    start, end = _holder(line.start, plant), _holder(line.end, plant)
    where = f"on {start}" if line.start.on and start == end else f"from {start} to {end}"
    return one_line(f"Dimension of {length}, {where}." + (" It follows." if line.start.on or line.end.on else ""))


def _holder(end: DimensionEnd, plant: Plant) -> str:
    if ref := end.item:
        placed = plant.has(ref) and plant.item(ref).placed
        return ("the clearance of " if end.footprint else "") + ref.id + ("" if placed else " (not placed)")
    return "the wall" if end.on else "a fixed point"
