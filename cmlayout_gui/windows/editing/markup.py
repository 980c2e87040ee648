"""The note tool and the tape, and editing the words of notes and dimensions where they stand."""

from functools import partial

from cmlayout_gui.canvas.markup.marking_up import MeasureTool, NoteTool
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.markup.measuring import measurement
from cmlayout_gui.model.records.markup import DimensionLine, Note
from cmlayout_gui.windows.context import Context


def edit_words(context: Context, typed: str) -> None:
    """Open an editor on the text of the selected note or dimension, and insert what the user has `typed` already."""
    document = context.document
    markup = document.plant.markup(document.selected_markup[0])
    change = partial(commands.change_markup, document, markup.ref, "text")
    if isinstance(markup, Note):
        context.edit_note(markup, change).insertPlainText(typed)
    elif isinstance(markup, DimensionLine):
        field = context.edit_on_plan(Rect.between(*measurement(markup, document.plant).line), markup.text, change).field
        field.setAccessibleName(f"Label of {markup.id}")
        field.setPlaceholderText("Label")
        if typed:
            field.insert(typed)


def _add_note(document: Document, note: Note, text: str) -> None:
    if text.strip():
        commands.add_markup(document, note.but(text=text))


def register(context: Context) -> None:
    def write(note: Note) -> None:
        context.edit_note(note, partial(_add_note, context.document, note))

    tape = context.add_tool("add/markup", "tape", "Tape Measure or D&imension", MeasureTool(), "T")
    note = context.add_tool("add/markup", "note", "&Note", NoteTool(write), "N")
    for section in ("toolbar/tools", "floor/view"):
        context.actions.place(section, tape, note)
