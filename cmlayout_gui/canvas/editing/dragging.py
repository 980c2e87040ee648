"""What a panel drags onto the canvas, and the gesture that it starts there."""

import json

from PySide6.QtCore import QMimeData

from cmlayout_gui.canvas.editing import gestures
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.plant import Machine, Ref

_ITEM = "application/x-cmlayout-item"
"""The MIME type of a reference to an item of the plant."""
_NEW_MACHINE = "application/x-cmlayout-machine"
"""The MIME type of a machine that is not in the plant yet."""


def mime_data(dragged: Ref | Machine) -> QMimeData:
    """Encode what is dragged: an item of the plant, to be placed, or a machine, to be added."""
    kind, text = (_ITEM, json.dumps(dragged)) if isinstance(dragged, Ref) else (_NEW_MACHINE, dragged.model_dump_json())
    data = QMimeData()
    data.setData(kind, text.encode())
    return data


def gesture_for(data: QMimeData, document: Document) -> gestures.Gesture | None:
    if text := bytes(data.data(_ITEM).data()):
        ref = Ref(*json.loads(text))
        return gestures.PlaceItem(document, ref) if document.plant.has(ref) else None
    text = bytes(data.data(_NEW_MACHINE).data())
    return gestures.AddItem(document, Machine.model_validate_json(text)) if text else None
