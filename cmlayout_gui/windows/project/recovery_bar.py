"""The offer to recover unsaved work."""

from functools import partial

from PySide6.QtWidgets import QFrame, QHBoxLayout, QMessageBox, QPushButton

from cmlayout_gui.document.recovery import Leftover, Recovery
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.project.files import FileActions
from cmlayout_gui.windows.widgets.messages import ask
from cmlayout_gui.windows.widgets.style import plain_label

_Button = QMessageBox.StandardButton


class RecoveryBar(QFrame):
    """A bar above the plan that offers to recover unsaved work. It is not modal, so the user can ignore it."""

    def __init__(self, recovery: Recovery, files: FileActions) -> None:
        super().__init__()
        self.setObjectName("offer")
        self.recovery = recovery
        self._files = files
        self.leftover: Leftover | None = None
        self.label = plain_label(wrap=True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 6, 4)
        layout.addWidget(self.label, 1)
        for text, slot in (("Recover", self.recover), ("Discard", self._discard), ("Later", self.hide)):
            button = QPushButton(text)
            button.setObjectName(text)
            button.clicked.connect(slot)
            layout.addWidget(button)
        self.hide()

    def look(self) -> None:
        """Look for unsaved work from an earlier session, and show the bar if there is some."""
        self.leftover = leftover = self.recovery.leftover()
        self.setVisible(leftover is not None)
        if leftover:
            name = leftover.origin.name if leftover.origin else "a new project"
            self.label.setText(one_line(f"There is unsaved work on {name}, from {leftover.time:%Y-%m-%d at %H:%M}."))

    def recover(self) -> None:
        if self.leftover and self.isEnabled() and self._files.may_let_go():
            self.recovery.recover(self.leftover)
            self.look()

    def _discard(self) -> None:
        buttons = _Button.Discard | _Button.Cancel
        if self.leftover and ask(self, "Discard this unsaved work for good?", "", buttons) == _Button.Discard:
            self.recovery.discard(self.leftover)
            self.look()


def register(context: Context) -> None:
    bar = RecoveryBar(Recovery(context.document, context.run), context.find(FileActions))
    context.panels.add("above", "Recovery", bar)
    add = partial(context.actions.add, "file/recover", when=lambda: context.idle() and bar.leftover is not None)
    add("recover", "Recover &Unsaved Work", bar.recover)
    context.document.busy_changed.connect(lambda: bar.setEnabled(not context.document.busy))
    context.started.connect(bar.look)
    context.closing.connect(bar.recovery.shut_down)
    bar.recovery.failed.connect(context.warn)
