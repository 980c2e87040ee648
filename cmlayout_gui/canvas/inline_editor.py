"""A line of text that is edited where it stands."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QLabel, QLineEdit, QVBoxLayout, QWidget

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.wording import one_line, sentence

_LEAST_WIDTH = 14
"""The editor is at least this many characters wide."""
_FAULT_WIDTH = 36
"""While it shows why a text was refused, the editor is at least this many characters wide."""
_TEMPORARY_FOCUS_LOSS = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)
"""Losing the focus for these reasons does not end the edit."""


class InlineEditor(QFrame):
    """A line edit that floats over a widget. Enter or a click elsewhere accepts the text, and Esc cancels.

    While it is open, it takes every key but the shortcut of Save. `middle` returns its place in its parent. `enter` is
    called with a text that was changed, and may refuse it with a ValueError.
    """

    dropped = Signal(str)  # The text was refused as the focus left, and is lost. The argument says why.

    def __init__(self, over: QWidget, middle: Callable[[], QPointF], text: str, enter: Callable[[str], object]) -> None:
        super().__init__(over)
        self._over = over
        self._middle = middle
        self._enter = enter
        self._open = True
        self._entering = False
        self.field = QLineEdit(text, frame=False, alignment=Qt.AlignmentFlag.AlignCenter)
        self._first = self.field.text()
        self.fault = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True, margin=3)
        self.fault.setObjectName("fault")
        layout = QVBoxLayout(self)
        layout.setSpacing(0)
        layout.setContentsMargins(1, 1, 1, 1)
        layout.addWidget(self.field)
        layout.addWidget(self.fault)
        self.setObjectName("inline")
        self.setStyleSheet(
            f"#inline {{ background: {colours.paper.name()}; border: 2px solid {colours.accent.name()} }}"
        )
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.field.setAccessibleName("Text")
        self.field.installEventFilter(self)
        self.field.textChanged.connect(self._retyped)
        self._retyped()
        self.show()
        self.field.setFocus()
        self.field.selectAll()

    def place(self) -> None:
        """Move the editor to its place, within its parent. Call this again when what it edits has moved."""
        metrics = self.field.fontMetrics()
        room = self._over.rect()
        middle = self._middle().toPoint()
        least = (_LEAST_WIDTH if self.fault.isHidden() else _FAULT_WIDTH) * metrics.averageCharWidth()
        width = min(room.width(), max(least, metrics.horizontalAdvance(self.field.text()) + 30))
        line = self.field.sizeHint().height() + 6
        height = line + (0 if self.fault.isHidden() else self.fault.heightForWidth(width - 6))
        left = max(0, min(middle.x() - width // 2, room.width() - width))
        self.setGeometry(left, max(0, min(middle.y() - line // 2, room.height() - height)), width, height)

    def cancel(self) -> None:
        if self._open and not self._entering:
            self._open = False
            if self.window().focusWidget() is self.field:
                self._over.setFocus()
            self.hide()
            self.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(not event.matches(QKeySequence.StandardKey.Save))
            return True
        left = isinstance(event, QFocusEvent) and event.lostFocus() and event.reason() not in _TEMPORARY_FOCUS_LOSS
        if left and self._open and not self._entering:
            refusal = self._try_to_enter()
            self.cancel()
            if refusal:
                self.dropped.emit(f"Not changed: {refusal}.")
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The keys that the field has no use for end here, or the arrows would move the selection."""
        if event.key() == Qt.Key.Key_Escape:
            self.cancel()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._accept()

    def focusNextPrevChild(self, forward: bool) -> bool:
        self._accept()
        return True

    def _accept(self) -> None:
        if refusal := self._try_to_enter():
            self.fault.setText(f"{sentence(refusal)} Type another, or press Esc.")
            self.fault.show()
            self.place()
        else:
            self.cancel()

    def _try_to_enter(self) -> str:
        """Pass on the text if it has changed. Return why it was refused, or else an empty string."""
        self._entering = True
        try:
            if self.field.text() != self._first:
                self._enter(self.field.text().strip())
        except ValueError as error:
            return one_line(str(error))
        finally:
            self._entering = False
        return ""

    def _retyped(self) -> None:
        self.fault.hide()
        self.place()
