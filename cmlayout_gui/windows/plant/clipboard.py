"""Copy and paste, also from one window to another."""

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits.copying import extract
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.storage.project.json_text import parse_json
from cmlayout_gui.storage.project.project_file import plant_from, project_text

_MIME_TYPE = "application/x-cmlayout-plant"


def copy(document: Document) -> None:
    data = QMimeData()
    data.setData(
        _MIME_TYPE, project_text(extract(document.plant, document.selection)).encode(errors="backslashreplace")
    )
    QApplication.clipboard().setMimeData(data)


def copied_piece() -> Plant | None:
    data = QApplication.clipboard().mimeData()
    try:
        return plant_from(parse_json(bytes(data.data(_MIME_TYPE).data()))).plant if data else None
    except ValueError:
        return None
