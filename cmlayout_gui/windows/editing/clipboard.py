"""Copy and paste, also from one window to another."""

from functools import partial

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication

from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits.copying import extract
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.storage.project.json_text import parse_json
from cmlayout_gui.storage.project.project_file import plant_from, project_text
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.project.files import Files

_MIME_TYPE = "application/x-cmlayout-plant"


def _copy(document: Document) -> None:
    data = QMimeData()
    data.setData(
        _MIME_TYPE,
        project_text(extract(document.plant, document.selection, document.selected_markup)).encode(
            errors="backslashreplace"
        ),
    )
    QApplication.clipboard().setMimeData(data)


def _copied_piece() -> Plant | None:
    data = QApplication.clipboard().mimeData()
    try:
        return plant_from(parse_json(bytes(data.data(_MIME_TYPE).data()))).plant if data else None
    except ValueError:
        return None


def register(context: Context) -> None:
    document, files, standard = context.document, context.find(Files), QKeySequence.StandardKey

    def paste() -> None:
        if piece := _copied_piece():
            commands.paste(document, piece, document.view.pointer)
        elif QApplication.clipboard().text().strip():
            files.import_tables(pasted=True)

    add, tip = partial(context.actions.add, "edit/clipboard"), "Copied items, or a block from a spreadsheet"
    add("copy", "&Copy", partial(_copy, document), standard.Copy, when=context.has_any_selected)
    add("paste", "&Paste", paste, standard.Paste, when=context.idle, tip=tip)
    context.actions.place("items/clipboard", "copy", "paste")
    context.actions.place("floor/edit", "paste")
