"""What a panel drags onto the canvas, and the gesture that it starts there."""

import json

from PySide6.QtCore import QMimeData

from cmlayout_gui.canvas.editing import gestures
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.plant import Machine, Ref

_ITEM = "application/x-cmlayout-item"
_NEW_MACHINE = "application/x-cmlayout-machine"


def mime_data(dragged: Ref | Machine) -> QMimeData:
    """An item of the plant, to be placed, or a machine, to be added."""
    kind, text = (_ITEM, json.dumps(dragged)) if isinstance(dragged, Ref) else (_NEW_MACHINE, dragged.model_dump_json())
    (data := QMimeData()).setData(kind, text.encode())
    return data


def gesture_for(data: QMimeData, document: Document) -> gestures.Gesture | None:
    if text := bytes(data.data(_ITEM).data()):
        return gestures.Place(document, ref) if document.plant.has(ref := Ref(*json.loads(text))) else None
    text = bytes(data.data(_NEW_MACHINE).data())
    return gestures.Add(document, Machine.model_validate_json(text)) if text else None
