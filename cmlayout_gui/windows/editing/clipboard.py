"""Cut, copy and paste, also from one window to another."""

from functools import partial

from PySide6.QtCore import QMimeData, QObject
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication

from cmlayout_gui.document import commands, cutting
from cmlayout_gui.model.edits.copying import extract
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.storage.project.json_text import parse_json
from cmlayout_gui.storage.project.project_file import plant_from, project_text
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.plant.plant_panel import PlantPanel
from cmlayout_gui.windows.project.files import FileActions
from cmlayout_gui.windows.tables.sheet_view import focused_sheet

_MIME_TYPE = "application/x-cmlayout-plant"


def _on_clipboard() -> bytes:
    data = QApplication.clipboard().mimeData()
    return bytes(data.data(_MIME_TYPE).data()) if data else b""


def _put_on_clipboard(piece: Plant) -> bytes:
    data = QMimeData()
    content = project_text(piece).encode(errors="backslashreplace")
    data.setData(_MIME_TYPE, content)
    QApplication.clipboard().setMimeData(data)
    return content


def _copied_piece() -> Plant | None:
    """Return the piece of a plant that is on the clipboard, or None if the clipboard holds no valid one."""
    try:
        return plant_from(parse_json(_on_clipboard())).plant
    except ValueError:
        return None


class Clipboard(QObject):
    """The Cut, Copy and Paste actions. Copy and Paste go to a table if one has the focus, and otherwise to the plan.

    It remembers the last cut, so that pasting puts the same items back, with their names, routes and rules.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._document = context.document
        self._files = context.find(FileActions)
        self._cut: tuple[bytes, cutting.Cut] | None = None
        context.document.opened.connect(self._forget)

    def copy(self) -> None:
        document = self._document
        self._forget()
        if sheet := focused_sheet():
            sheet.copy_asked.emit()
        else:
            _put_on_clipboard(extract(document.plant, document.selection, document.selected_markup))

    def cut(self) -> None:
        if cut := cutting.cut(self._document):
            self._cut = _put_on_clipboard(extract(cut.before, cut.refs, cut.markup)), cut

    def paste(self) -> None:
        """Paste into the focused table, or else put items on the plan, or else import the text as a table."""
        document = self._document
        sheet = focused_sheet()
        if sheet and QApplication.clipboard().text():
            sheet.paste_asked.emit()
        elif self._cut and self._cut[0] == _on_clipboard() and self._cut[1].waits_in(document.plant):
            cutting.put_back(document, self._cut[1], document.view.pointer)
        elif piece := _copied_piece():
            commands.paste(document, piece, document.view.pointer)
        elif QApplication.clipboard().text().strip():
            self._files.import_tables(pasted=True)

    def _forget(self) -> None:
        self._cut = None


def register(context: Context) -> None:
    clipboard = Clipboard(context)
    standard = QKeySequence.StandardKey
    add = partial(context.actions.add, "edit/clipboard")
    tip = "To move it: it keeps its name, routes and rules"
    cut = add("cut", "Cu&t", clipboard.cut, standard.Cut, when=context.has_any_selected, tip=tip)
    context.keep_to_plan(cut, context.panels.find(PlantPanel).tree)
    add(
        "copy", "&Copy", clipboard.copy, standard.Copy, when=lambda: context.has_any_selected() or bool(focused_sheet())
    )
    tip = "Copied items, or a block from a spreadsheet"
    add("paste", "&Paste", clipboard.paste, standard.Paste, when=context.idle, tip=tip)
    context.actions.place("items/clipboard", "cut", "copy", "paste")
    context.actions.place("floor/edit", "paste")
