"""The plan that can be edited: it turns mouse and key events into gestures and commands."""

from functools import partial

from PySide6.QtCore import QEvent, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
)
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from cmlayout_gui.canvas import handles, overlays
from cmlayout_gui.canvas.editing import dragging, gestures, points
from cmlayout_gui.canvas.editing.gestures import Gesture, Overlay
from cmlayout_gui.canvas.editing.snapping import Pointer, Snapper
from cmlayout_gui.canvas.editing.tools import AddItemTool, Tool, TwoPointTool
from cmlayout_gui.canvas.markup import marking_up
from cmlayout_gui.canvas.plan_view import PlanView
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.markup.ties import location
from cmlayout_gui.model.plant import Item
from cmlayout_gui.model.records.markup import MarkupRef

_Key = Qt.Key
_Modifier = Qt.KeyboardModifier
_Cursor = Qt.CursorShape
_ARROWS = {_Key.Key_Left: (-1, 0), _Key.Key_Right: (1, 0), _Key.Key_Up: (0, 1), _Key.Key_Down: (0, -1)}
_EXTENDING = _Modifier.ShiftModifier | _Modifier.ControlModifier
_ALT_GR = _Modifier.ControlModifier | _Modifier.AltModifier


class Canvas(PlanView):
    """The plan with editing added. A press starts a gesture, either by the active tool or on what it hits."""

    tool_changed = Signal()
    hovered = Signal(object)  # The argument is the point on the floor, or None when the mouse has left.
    item_opened = Signal(str)  # The selection is to be edited in place. The argument is what has been typed so far.
    item_drawn = Signal()

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(document, parent)
        self.tool: Tool | None = None
        self.context_menu = QMenu(self)
        self._gesture: Gesture | None = None
        self._press: QPointF | None = None  # This is the place of a press that has not become a drag yet.
        self._on_handle = False  # This tells whether that press hit a handle.
        self._second_click = False
        self._pan_from: QPointF | None = None
        self._space_held = False
        self._hover: Pointer | None = None
        # While a tool stays active, the marks of its last gesture remain on show.
        self._finished_gesture: Gesture | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAcceptDrops(True)
        document.interrupting.connect(self.cancel_gesture)
        document.edited.connect(self._drop_offer)

    @property
    def marks(self) -> Overlay:
        gesture = self._gesture or self._finished_gesture
        return gesture.marks if gesture else Overlay()

    def set_tool(self, tool: Tool | None) -> None:
        self.cancel_gesture()
        self.tool = tool
        self._finished_gesture = None
        self.setCursor(_Cursor.CrossCursor if tool else _Cursor.ArrowCursor)
        self.tool_changed.emit()

    def cancel_gesture(self) -> None:
        gesture = self._gesture
        self._gesture = None
        self._press = None
        if gesture:
            gesture.cancel()
        self.update()

    def escape(self) -> None:
        """Cancel the drag, or else the tool, or else the selection."""
        if self._gesture:
            self.cancel_gesture()
        elif self.tool:
            self.set_tool(None)
        else:
            self.document.select(())

    def paint_gesture(self, painter: QPainter) -> None:
        marks = self.marks
        if isinstance(self.tool, AddItemTool) and self._hover and not self._gesture:
            marks = Overlay(self._new_item_at(self.tool, self._hover).body)
        overlays.paint_marks(painter, marks, self.viewport, self.document.shown.units)
        if self.tool and self._hover and not self._gesture and not self._on_offer(self.viewport.pixel(self._hover.at)):
            hovering = self.tool.hovering(self.document, self._hover)
            overlays.paint_marks(painter, hovering, self.viewport, self.document.shown.units)
        overlays.paint_offer(painter, marks, self.viewport, self.area)
        line = None if self.tool else marking_up.sole_dimension(self.document)
        if line:
            for end in line.ends.values():
                overlays.paint_handle(painter, self.viewport.pixel(location(end, self.document.shown)))
        if self.tool:
            self.tool.paint(painter, self.viewport, self._hover)
        if not self._gesture or isinstance(self._gesture, points.MovePoint):
            points.paint_point_handles(painter, self.resizable_item(), self.document.shown, self.viewport)

    def tip_at(self, pixel: QPointF) -> str:
        return handles.tip_at(self, pixel) or super().tip_at(pixel)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        document = self.document
        pixel = event.position()
        left = event.button() == Qt.MouseButton.LeftButton
        self._second_click = False
        if left and not self._space_held:
            document.withdraw()
        if event.button() == Qt.MouseButton.MiddleButton or (left and self._space_held):
            self._pan_from = pixel
            self.setCursor(_Cursor.ClosedHandCursor)
        elif not left:
            self.cancel_gesture()
        elif self._gesture:
            self._gesture.move(self._pointer(pixel, event.modifiers()))
        elif self._on_offer(pixel):
            self._accept_offer()
        elif self.tool and not document.busy:
            self._gesture = self.tool.begin(document, self._pointer(pixel, event.modifiers()))
        else:
            self._press = pixel
            self._on_handle = handles.any_at(self, pixel)
            if not self._on_handle:
                self._select_at(pixel, bool(event.modifiers() & _EXTENDING), to_drag=True)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The second click may still become a drag, so the editor opens only on its release."""
        self.mousePressEvent(event)
        self._second_click = True

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position()
        if self._pan_from is not None:
            self.set_viewport(self.viewport.panned(pixel - self._pan_from))
            self._pan_from = pixel
            return
        if self._press is not None and (pixel - self._press).manhattanLength() >= QApplication.startDragDistance() / 2:
            self._gesture = self._gesture_from(self._press)
            self._press = None
        self._hover = self._pointer(pixel, event.modifiers())
        self.document.view.pointer = self._hover.at
        self.hovered.emit(self._hover.at)
        if self._gesture:
            self._gesture.move(self._hover)
        else:
            self.setCursor(self._cursor_at(pixel))
        if self._gesture or self.tool:
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pan_from is not None:
            self._pan_from = None
        elif event.button() == Qt.MouseButton.LeftButton:
            click = None if event.modifiers() & _EXTENDING else self._press
            if click is not None and not self._on_handle:
                ref = self.ref_at(click)
                self.document.select([ref] if ref else [])
            if not self._gesture or self._gesture.complete:
                self._finish_gesture()
            if click is not None and self._second_click:
                self.item_opened.emit("")
        self.setCursor(self._cursor_at(event.position()))

    def event(self, event: QEvent) -> bool:
        asks = event.type() == QEvent.Type.ShortcutOverride
        if asks and isinstance(event, QKeyEvent) and self.tool and event.key() in self.tool.key_actions():
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        document = self.document
        tool_actions = self.tool.key_actions() if self.tool else {}
        if key in tool_actions:
            tool_actions[key]()
            self.update()
        elif key in _ARROWS:
            x, y = _ARROWS[_Key(key)]
            step = self.viewport.grid_step * (10 if event.modifiers() & _Modifier.ShiftModifier else 1)
            if self.tool and self.tool.steered:
                self._move_pointer_by_key(x * step, y * step, event.modifiers())
            elif document.whole_selection:
                commands.nudge(document, x * step, y * step, continues=event.isAutoRepeat())
            else:
                self.set_viewport(self.viewport.panned(QPointF(-40 * x, 40 * y)))
        elif key == _Key.Key_Space:
            self._space_held = True
            self.setCursor(_Cursor.OpenHandCursor)
        elif key in (_Key.Key_Return, _Key.Key_Enter) and isinstance(self.tool, AddItemTool):
            pointer = self._hover or self._pointer(self.area.center(), event.modifiers())
            commands.add(document, self._new_item_at(self.tool, pointer))
            self.set_tool(None)
            self.item_drawn.emit()
        elif key in (_Key.Key_Return, _Key.Key_Enter) and self.tool and self.tool.steered:
            self._click_by_key(self.tool, event.modifiers())
        elif self._begins_a_name(event):
            self.item_opened.emit(event.text())
        else:
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == _Key.Key_Space and not event.isAutoRepeat():
            self._space_held = False
            self.unsetCursor()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._space_held = False
        # Pressing Alt to suspend the grid must not end the drag, though a menu bar may take the focus for it.
        if event.reason() != Qt.FocusReason.MenuBarFocusReason:
            self.cancel_gesture()

    def leaveEvent(self, event: QEvent) -> None:
        self._hover = None
        if not self.context_menu.isVisible():  # The menu's Paste needs the place of the click.
            self.document.view.pointer = None
        self.hovered.emit(None)
        self.update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            self._select_at(QPointF(event.pos()), extend=False)
        self.context_menu.popup(event.globalPos())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        self._gesture = None if self.document.busy else dragging.gesture_for(event.mimeData(), self.document)
        event.setAccepted(self._gesture is not None)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if self._gesture:
            self._gesture.move(self._pointer(event.position(), event.modifiers()))

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.cancel_gesture()

    def dropEvent(self, event: QDropEvent) -> None:
        if self._gesture:
            self._gesture.move(self._pointer(event.position(), event.modifiers()))
            self._finish_gesture()
            self.setFocus()
            event.acceptProposedAction()

    def _move_pointer_by_key(self, dx: float, dy: float, modifiers: Qt.KeyboardModifier) -> Pointer:
        """Move the tool's pointer. Without the mouse it starts on the selection, or else in the middle."""
        placed = [item.body.centre for item in self.document.selected if item.placed]
        if self._hover:
            x, y = self._hover.at
        elif placed:
            x, y = placed[0]
        else:
            x, y = self.viewport.point(self.area.center())
        at = x + dx, y + dy
        self._drop_offer()
        if not self.area.contains(self.viewport.pixel(at)):
            self.centre_on(at)
        self._hover = self._pointer(self.viewport.pixel(at), modifiers)
        self.hovered.emit(self._hover.at)
        if self._gesture:
            self._gesture.move(self._hover)
        self.update()
        return self._hover

    def _click_by_key(self, tool: Tool, modifiers: Qt.KeyboardModifier) -> None:
        if self.marks.offer:
            self._accept_offer()
        elif not self.document.busy:
            pointer = self._move_pointer_by_key(0, 0, modifiers)
            self._gesture = self._gesture or tool.begin(self.document, pointer)
            if self._gesture.complete:
                self._finish_gesture()

    def _on_offer(self, pixel: QPointF) -> bool:
        return overlays.offer_box(self.marks, self.viewport, self.area).contains(pixel)

    def _accept_offer(self) -> None:
        last = self._finished_gesture
        if last and not self.document.busy:
            self.set_tool(None)
            last.accept_offer()

    def _drop_offer(self) -> None:
        if self.marks.offer:
            self._finished_gesture = None

    def _begins_a_name(self, event: QKeyEvent) -> bool:
        """Return whether a key should start renaming the selection.

        A small letter that is a shortcut never gets here. AltGr arrives as Ctrl and Alt together.
        """
        held = event.modifiers() & _ALT_GR
        return event.text().isalnum() and (not held or held == _ALT_GR) and not (self.tool or self._gesture)

    def _pointer(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> Pointer:
        snaps = self.document.view.snaps and not modifiers & _Modifier.AltModifier
        return Pointer(self.viewport.point(pixel), self.viewport.grid_step, 1 / self.viewport.scale, snaps)

    def _new_item_at(self, tool: AddItemTool, pointer: Pointer) -> Item:
        plant = self.document.plant
        return gestures.stamped(tool.template(plant), plant, pointer, Snapper(self.document))

    def _select_at(self, pixel: QPointF, extend: bool, to_drag: bool = False) -> None:
        hit = self.ref_at(pixel, to_drag)
        selection = self.document.whole_selection
        if hit is None:
            self.document.select(selection if extend else ())
        elif extend:
            others = [ref for ref in selection if ref != hit]
            self.document.select(others if hit in selection else [*others, hit])
        elif hit not in selection:
            self.document.select([hit])

    def _gesture_from(self, pixel: QPointF) -> Gesture | None:
        document = self.document
        start = self.viewport.point(pixel)
        if gesture := handles.gesture_from(self, pixel, self._on_handle):
            return gesture
        hit = self.ref_at(pixel, to_drag=True)
        if isinstance(hit, MarkupRef):
            movable = hit in document.selected_markup and not document.busy
            return marking_up.MoveMarkup(document, start) if movable else None
        if (item := self.item_at(pixel, to_drag=True)) is None:
            if document.plant.underlay and not document.plant.underlay.locked and not document.busy:
                return gestures.MoveUnderlay(document, start)
            return gestures.RubberBand(document, start, document.whole_selection)
        movable = item.ref in document.selection and not document.busy
        return gestures.MoveItems(document, item, start) if movable else None

    def _finish_gesture(self) -> None:
        gesture = self._gesture
        self._gesture = None
        self._press = None
        if gesture:
            gesture.finish()
            tool = self.tool
            if tool and tool.stays:
                self._finished_gesture = gesture
                self.update()
                return
            self.set_tool(None)
            if isinstance(tool, AddItemTool):
                self.item_drawn.emit()
            if isinstance(gesture, gestures.PickTwoPoints) and isinstance(tool, TwoPointTool):
                # Later, so that a dialog does not open while the mouse is still being handled.
                QTimer.singleShot(0, self, partial(tool.use, gesture.start, gesture.end))

    def _cursor_at(self, pixel: QPointF) -> Qt.CursorShape:
        if self._space_held:
            return _Cursor.OpenHandCursor
        if self.tool:
            return _Cursor.PointingHandCursor if self._on_offer(pixel) else _Cursor.CrossCursor
        return handles.cursor_at(self, pixel)
