"""The line in which a cell is typed. Where the cell names something, it offers the names, for a route step by step."""

import re

from PySide6.QtCore import QEvent, QModelIndex, QObject, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QCompleter, QLineEdit, QWidget

from cmlayout_gui.model.text.names import KnownNames
from cmlayout_gui.model.text.routes import route_text, step_around
from cmlayout_gui.model.text.wording import one_line

_Key = Qt.Key
ENTER = (_Key.Key_Return, _Key.Key_Enter)
TAB = (_Key.Key_Tab, _Key.Key_Backtab)
_MOST_OFFERED = 200


class CellEditor(QLineEdit):
    """Edits one cell of a table, and offers the known names that complete what is typed."""

    left = Signal(QKeyEvent)
    """The user has pressed this key, which enters the text and leaves the cell."""
    block_pasted = Signal()
    """The user has pasted several cells, which the table must take instead of this editor."""

    def __init__(self, parent: QWidget, names: KnownNames | None, is_route: bool) -> None:
        super().__init__(parent, maxLength=2**30)
        self._names = names
        self._is_route = is_route
        self._offered = list[str]()
        self._lines = QStringListModel(self)
        self._completer = QCompleter(self._lines, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self)
        self.popup.setStyleSheet("QListView::item { padding: 2px 4px; }")
        self.popup.installEventFilter(self)
        self.popup.clicked.connect(self._take)
        self.textEdited.connect(self._offer)

    @property
    def popup(self) -> QAbstractItemView:
        popup = self._completer.popup()
        assert popup is not None
        return popup

    def takes(self, event: QKeyEvent) -> bool:
        """Handle a key that has a special meaning in a table's cell, and return whether it was such a key."""
        if event.matches(QKeySequence.StandardKey.Paste) and re.search(r"\t|\n.", QApplication.clipboard().text()):
            self.block_pasted.emit()
        elif event.key() in (*ENTER, *TAB) or (event.key() in (_Key.Key_Up, _Key.Key_Down) and self.popup.isHidden()):
            chosen = self.popup.currentIndex() if self.popup.isVisible() else QModelIndex()
            self.popup.hide()
            if chosen.isValid():
                self._take(chosen)
            if not (chosen.isValid() and self._is_route and event.key() == _Key.Key_Tab):
                self.left.emit(event)
        else:
            return False
        return True

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self.takes(event)

    def _span(self) -> tuple[int, int]:
        """Return the start and the end of the name that is being typed. In a route, that is the step at the cursor."""
        before = self.text().encode("utf-16-le")[: 2 * self.cursorPosition()].decode("utf-16-le")
        return step_around(self.text(), len(before)) if self._is_route else (0, len(self.text()))

    def _offer(self) -> None:
        """Show the names that complete the typed one in a popup, or hide the popup if there are none."""
        start, end = self._span()
        typed = self.text()[start:end].strip()
        names = self._names
        self._offered = names.completions(typed)[:_MOST_OFFERED] if names is not None and typed else []
        if names is None or not self._offered:
            self.popup.hide()
            return
        self._lines.setStringList(
            [one_line(" – ".join(filter(None, (name, names.remarks[name])))) for name in self._offered]
        )
        under = self.cursorRect()
        under.translate(-self.fontMetrics().horizontalAdvance(typed), 2)
        under.setWidth(self.popup.sizeHintForColumn(0) + 2 * self.popup.verticalScrollBar().sizeHint().width())
        self._completer.complete(under)
        # Enter takes the highlighted name, so none is highlighted unless it is the only match.
        sure = len(names.candidates(typed) or self._offered) == 1
        self.popup.setCurrentIndex(self.popup.model().index(0, 0) if sure else QModelIndex())

    def _take(self, index: QModelIndex) -> None:
        """Replace the typed name with the chosen one. At the end of a route, add the arrow for the next step."""
        name = self._offered[index.row()]
        start, end = self._span()
        before = self.text()[:start]
        after = self.text()[end:]
        if self._is_route:
            name = f"{' ' if before else ''}{route_text([name])}{' ' if after else ' > '}"
        self.setText(before + name + after)
        self.setCursorPosition(len((before + name).encode("utf-16-le")) // 2)
        self.setModified(True)
        self.popup.hide()
