"""Editors of several lines of text."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QTextCursor, QWheelEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from cmlayout_gui.canvas.look.text import font
from cmlayout_gui.canvas.look.theme import colours

KEYS_TIP = "Enter ends it. Shift+Enter starts a new line."
_NEW_LINE = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.AltModifier
_OWN_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)
_TEMPORARY_FOCUS_LOSS = (
    Qt.FocusReason.ActiveWindowFocusReason,
    Qt.FocusReason.PopupFocusReason,
    Qt.FocusReason.MenuBarFocusReason,
)
"""Losing the focus for these reasons does not end the edit."""
_LEAST_SIZE = 12
"""The editor's text is at least this many pixels high, however small the note is drawn."""
_MOST_SIZE = 28
"""The editor's text is at most this many pixels high, however large the note is drawn."""


class LinesEditor(QPlainTextEdit):
    """A text editor that behaves like a spreadsheet's cell.

    Enter, Tab or a click elsewhere ends the edit, and Shift+Enter or Alt+Enter adds a line.
    """

    ended = Signal()
    given_up = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, tabChangesFocus=True, placeholderText=KEYS_TIP)
        self.setAccessibleName("Text")

    def text(self) -> str:
        """Return the text without trailing spaces, and without blank lines round it."""
        lines = self.toPlainText().expandtabs(4).splitlines()
        return "\n".join(line.rstrip() for line in lines).strip("\n")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and event.key() in _OWN_KEYS:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _OWN_KEYS:
            super().keyPressEvent(event)
        elif event.key() == Qt.Key.Key_Escape:
            self.given_up.emit()
        elif event.modifiers() & _NEW_LINE:
            self.insertPlainText("\n")
        else:
            self.ended.emit()
        event.accept()  # Otherwise an arrow key at the end of the text would move the selection.

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in _TEMPORARY_FOCUS_LOSS:
            self.ended.emit()


class NoteEditor(LinesEditor):
    """Edits a note in its place on the plan. `where` returns the note's corner, and its text size in pixels.

    `enter` may refuse the text with a ValueError. The editor then stays open, so that nothing typed is lost.
    """

    refused = Signal(str)

    def __init__(
        self, over: QWidget, where: Callable[[], tuple[QPointF, float]], text: str, enter: Callable[[str], object]
    ) -> None:
        super().__init__(over)
        self._over = over
        self._where = where
        self._enter = enter
        self._open = True
        self.setLineWrapMode(self.LineWrapMode.NoWrap)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        look = f"background: {colours.paper.name()}; border: 2px solid {colours.accent.name()}"
        self.setStyleSheet(f"QPlainTextEdit {{ {look} }}")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.setPlainText(text)
        self.moveCursor(QTextCursor.MoveOperation.End)
        self.textChanged.connect(self.place)
        self.ended.connect(self._accept)
        self.given_up.connect(self.cancel)
        self.place()
        self.show()
        self.setFocus()

    def place(self) -> None:
        """Fit the editor to its text, and keep it within its parent."""
        corner, size = self._where()
        room = self._over.rect()
        self.setFont(font(round(min(max(size, _LEAST_SIZE), _MOST_SIZE))))
        metrics = self.fontMetrics()
        margin = self.frameWidth() + int(self.document().documentMargin())
        lines = (self.toPlainText() or KEYS_TIP).split("\n")
        width = min(room.width(), max(map(metrics.horizontalAdvance, lines)) + 2 * margin + 2 * metrics.height())
        # A line in another script may be higher than the font says.
        blocks = map(self.document().findBlockByNumber, range(self.blockCount()))
        height = min(room.height(), int(sum(self.blockBoundingRect(block).height() for block in blocks)) + 2 * margin)
        left = max(0, min(corner.x() - margin, room.width() - width))
        self.setGeometry(int(left), int(max(0, min(corner.y() - margin, room.height() - height))), width, height)
        for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
            bar.setValue(0)
        self.ensureCursorVisible()

    def cancel(self) -> None:
        if self._open:
            self._open = False
            self._close()

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event)
        event.accept()

    def _accept(self) -> None:
        if not self._open:
            return
        self._open = False
        try:
            self._enter(self.text())
        except ValueError as error:
            self._open = True
            self.refused.emit(f"The note is not kept yet: {error}. Change it, or press Esc.")
        else:
            self._close()

    def _close(self) -> None:
        if self.window().focusWidget() is self:
            self._over.setFocus()
        self.hide()
        self.deleteLater()
