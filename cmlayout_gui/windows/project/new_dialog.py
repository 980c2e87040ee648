"""The three ways to start a project."""

from functools import partial

from PySide6.QtWidgets import QCommandLinkButton, QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from cmlayout_gui.model.edits.editing import checked, empty_plant
from cmlayout_gui.model.plant import UNIT_NAMES, Plant, Unit
from cmlayout_gui.windows.widgets.cart_question import CART_FIELDS, CartQuestion
from cmlayout_gui.windows.widgets.editors import FormField
from cmlayout_gui.windows.widgets.forms import FormDialog
from cmlayout_gui.windows.widgets.style import icon

_WAYS = {
    "import": ("&Import my tables", "A machine list, with routes or a from-to chart, from CSV or Excel", "import"),
    "empty": ("An &empty floor", "Draw cells and machines, or drag them in from the library", "new"),
    "example": ("The e&xample", "A sheet-metal job shop with its routes and rules, ready to optimise", "cell"),
}
_FLOOR_FIELDS: dict[FormField, object] = {
    FormField("length", "Floor length", "length"): 60,
    FormField("width", "Floor width", "length"): 40,
    FormField("units", "Unit", "choice", choices=UNIT_NAMES): "m",
}


class NewDialog(QDialog):
    """Asks how to start a project. Afterwards `choice` is a key of `_WAYS`, or "" if the user cancelled."""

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


def ask_for_floor(parent: QWidget) -> Plant | None:
    """Ask for the floor's size and what carries the parts, and return an empty plant, or None if the user cancels."""

    def build(length: float, width: float, units: Unit, **_cart: str) -> Plant:
        plant = empty_plant()
        question.set_unit(units)
        return question.applied(plant.but(floor=checked(plant.floor, length=length, width=width), units=units))

    dialog = FormDialog(parent, "New Project", "", _FLOOR_FIELDS | CART_FIELDS, "m", build)
    question = CartQuestion(dialog, dialog.editors, "m")
    dialog.editors["units"].entered.connect(question.set_unit)
    plant: Plant | None = dialog.ask()
    return plant
