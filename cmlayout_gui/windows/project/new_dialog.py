"""The three ways to start a project."""

from functools import partial

from PySide6.QtWidgets import QCommandLinkButton, QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from cmlayout_gui.windows.widgets.style import icon

_WAYS = {
    "import": ("&Import my tables", "A machine list, with routes or a from-to chart, from CSV or Excel", "import"),
    "empty": ("An &empty floor", "Draw cells and machines, or drag them in from the library", "new"),
    "example": ("The e&xample", "A carbide tool plant with 22 machines, ready to optimise", "cell"),
}


class NewDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New Project")
        self.setMinimumWidth(480)
        self.choice = ""
        layout = QVBoxLayout(self)
        for way, (title, description, symbol) in _WAYS.items():
            button = QCommandLinkButton(title, description)
            button.setObjectName(way)
            button.setFixedHeight(4 * self.fontMetrics().height())
            button.setIcon(icon(symbol))
            button.clicked.connect(partial(self._choose, way))
            layout.addWidget(button)
        cancel = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        cancel.rejected.connect(self.reject)
        layout.addWidget(cancel)

    def _choose(self, way: str, _checked: bool = False) -> None:
        self.choice = way
        self.accept()
