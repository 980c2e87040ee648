"""The handles of the selection: those that resize an item, a machine's points, and a dimension's ends."""

from PySide6.QtCore import QPointF, Qt

from cmlayout_gui.canvas import overlays
from cmlayout_gui.canvas.editing import points
from cmlayout_gui.canvas.editing.gestures import Gesture, ResizeItem
from cmlayout_gui.canvas.markup import marking_up
from cmlayout_gui.canvas.plan_view import PlanView
from cmlayout_gui.model.plant import Machine, PointName
from cmlayout_gui.model.records.markup import EndName

_Cursor = Qt.CursorShape


def any_at(view: PlanView, pixel: QPointF) -> bool:
    return bool(_sides_at(view, pixel) or _point_at(view, pixel) or _end_at(view, pixel))


def tip_at(view: PlanView, pixel: QPointF) -> str:
    key = _point_at(view, pixel)
    return f"The {points.POINT_NAMES[key]}. Drag it round the machine." if key else ""


def cursor_at(view: PlanView, pixel: QPointF) -> Qt.CursorShape:
    if _point_at(view, pixel) or _end_at(view, pixel):
        return _Cursor.PointingHandCursor
    match _sides_at(view, pixel):
        case None:
            return _Cursor.ArrowCursor
        case (_, 0):
            return _Cursor.SizeHorCursor
        case (0, _):
            return _Cursor.SizeVerCursor
        case (x, y):
            return _Cursor.SizeBDiagCursor if x == y else _Cursor.SizeFDiagCursor


def gesture_from(view: PlanView, pixel: QPointF, shown_at_press: bool) -> Gesture | None:
    """Start the drag of the handle at a pixel, if there is one.

    A machine's point or a dimension's end is dragged only if its handle showed before the press. Otherwise a press
    that selects an item could grab a handle that the user had not seen.
    """
    document = view.document
    item = view.resizable_item()
    point = _point_at(view, pixel) if shown_at_press else None
    if point and isinstance(item, Machine):
        return points.MovePoint(document, item, point)
    sides = _sides_at(view, pixel)
    if sides and item:
        return ResizeItem(document, item, sides)
    end = _end_at(view, pixel) if shown_at_press else None
    line = marking_up.sole_dimension(document)
    if end and line:
        return marking_up.MoveEnd(document, line, end)
    return None


def _sides_at(view: PlanView, pixel: QPointF) -> tuple[int, int] | None:
    if item := view.resizable_item():
        for sides, square in overlays.handles(view.viewport.box(item.body)):
            if square.adjusted(-1, -1, 1, 1).contains(pixel):
                return sides
    return None


def _point_at(view: PlanView, pixel: QPointF) -> PointName | None:
    return points.point_at(pixel, view.resizable_item(), view.document.shown, view.viewport)


def _end_at(view: PlanView, pixel: QPointF) -> EndName | None:
    return marking_up.end_under(pixel, view.document, view.viewport)
