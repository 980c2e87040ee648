"""Ways to tell the user something. All show plain text, so that a name from the user is never read as HTML."""

import functools
import operator
from collections.abc import Callable, Mapping

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMessageBox, QPushButton, QToolButton, QVBoxLayout, QWidget

from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.widgets.style import plain_label

_Button = QMessageBox.StandardButton


def ask(parent: QWidget, text: str, details: str = "", buttons: _Button | dict[_Button, str] = _Button.Ok) -> _Button:
    """Show a message box, and return the button that was clicked.

    With OK alone it is a warning, and otherwise a question. `buttons` may map each button to a text of its own.
    """
    texts = buttons if isinstance(buttons, dict) else {}
    buttons = functools.reduce(operator.or_, buttons) if isinstance(buttons, dict) else buttons
    icon = QMessageBox.Icon.Warning if buttons == _Button.Ok else QMessageBox.Icon.Question
    box = QMessageBox(icon, "cmlayout", f"{text}\n\n{details}".strip(), buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    for button, label in texts.items():
        box.button(button).setText(label)
    box.exec()
    answer = box.standardButton(box.clickedButton())
    box.deleteLater()
    return answer


class Notice(QFrame):
    """A message that floats over the foot of a widget, and blocks nothing."""

    def __init__(self, over: QWidget) -> None:
        super().__init__(over)
        self.setObjectName("notice")
        self.label = plain_label(wrap=True)
        self.label.setContentsMargins(0, 5, 0, 5)
        close = QToolButton()
        close.setText("×")
        close.setAccessibleName("Dismiss")
        close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close.clicked.connect(self.hide)
        self.offers: list[QPushButton] = []
        layout = QVBoxLayout(self)
        self._layout = layout
        top = QHBoxLayout()
        self._offer_row = QHBoxLayout()
        layout.setContentsMargins(12, 2, 4, 2)
        layout.setSpacing(0)
        top.addWidget(self.label, 1)
        top.addWidget(close, 0, Qt.AlignmentFlag.AlignTop)
        self._offer_row.setSpacing(8)
        self._offer_row.addStretch()
        layout.addLayout(top)
        layout.addLayout(self._offer_row)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        over.installEventFilter(self)
        self.hide()

    def say(self, text: str, offers: Mapping[str, Callable[[], object]] | None = None) -> None:
        """Show a message. It goes away by itself, unless it has `offers`, which are as for `warn`."""
        self._offer(offers or {})
        self._show(text, fault=False)
        self._timer.start(4000 + 50 * len(text))
        if offers:
            self._timer.stop()

    def warn(self, text: str, offers: Mapping[str, Callable[[], object]] | None = None) -> None:
        """Show a warning, which stays until it is dismissed. `offers` maps the label of each button to what it does."""
        self._offer(offers or {})
        self._show(text, fault=True)
        self._timer.stop()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _offer(self, offers: Mapping[str, Callable[[], object]]) -> None:
        for button in self.offers:
            self._offer_row.removeWidget(button)
            button.hide()
            button.deleteLater()
        self.offers = [QPushButton(one_line(label).replace("&", "&&"), self) for label in offers]
        for position, (button, do) in enumerate(zip(self.offers, offers.values(), strict=True)):
            button.clicked.connect(self.hide)
            button.clicked.connect(lambda _=False, do=do: do())
            self._offer_row.insertWidget(position, button)
            button.show()
        self._offer_row.setContentsMargins(0, *((6, 0, 8) if offers else (0, 0, 0)))

    def _show(self, text: str, fault: bool) -> None:
        self.label.setText(text)
        self.setProperty("fault", fault)
        self.style().polish(self)
        self._place()
        self.show()

    def _place(self) -> None:
        over = self.parentWidget()
        assert over is not None
        self._layout.activate()  # Otherwise the rows would report the sizes of the last message.
        wanted = max(self.label.fontMetrics().size(0, self.label.text()).width(), self._offer_row.sizeHint().width())
        width = min(over.width() - 60, wanted + 64)
        height = self.heightForWidth(width)
        self.setGeometry((over.width() + 20 - width) // 2, over.height() - height - 2, width, height)
