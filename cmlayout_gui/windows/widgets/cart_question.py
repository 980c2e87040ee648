"""The question of what carries the parts, which several dialogs ask."""

from collections.abc import Mapping

from PySide6.QtCore import QObject

from cmlayout_gui.model.edits.carts import MOVERS, USUAL_MOVER, Cart, cart_of_width, with_cart
from cmlayout_gui.model.plant import LONGEST, Plant, Unit
from cmlayout_gui.model.text.lengths import parse_length
from cmlayout_gui.model.text.wording import measure, number
from cmlayout_gui.windows.widgets.editors import ChoiceEditor, Editor, FormField

NO_CART = "Nothing: access is not checked"
_CHOICES = {**{key: mover.label for key, mover in MOVERS.items()}, "other": "Something of another width", "": NO_CART}
CART_FIELDS: dict[FormField, object] = {
    FormField(
        "mover", "Parts are carried by", "choice", "It must be able to reach every machine", _CHOICES
    ): USUAL_MOVER,
    FormField("passage", "Passage", "text", "The free width that it needs to get through"): "",
    FormField("front", "Front clearance", "text", "Room to work in front of each machine that has none of its own"): "",
}


class CartQuestion(QObject):
    """Keeps the editors of `CART_FIELDS` consistent with each other.

    The lengths in them are shown with their unit, because the user may still change the dialog's unit.
    """

    def __init__(self, parent: QObject, editors: Mapping[str, Editor], unit: Unit) -> None:
        super().__init__(parent)
        self._mover, self._passage, self._front = (editors[field.key] for field in CART_FIELDS)
        self._unit = unit
        self.answered = False  # This becomes true once the user has chosen or typed anything.
        self._mover.entered.connect(self._choose)
        self._passage.entered.connect(self._follow_typing)
        self._front.entered.connect(self._follow_typing)
        self.propose(USUAL_MOVER)

    def propose(self, mover: str) -> None:
        self._mover.show_value(mover)
        self._front_typed = False
        if mover in MOVERS:
            self._show(MOVERS[mover].cart(self._unit))
        for editor in (self._passage, self._front):
            editor.setEnabled(bool(mover))
            if not mover:
                editor.show_value("")

    def call_nothing(self, label: str) -> None:
        """Relabel the last choice, "Nothing", for a dialog in which that leaves the plant's cart as it is."""
        assert isinstance(self._mover, ChoiceEditor)
        self._mover.setItemText(self._mover.count() - 1, label)

    def show_cart(self, cart: Cart) -> None:
        self._mover.show_value(self._mover_of(cart.passage))
        self._show(cart)

    def set_unit(self, unit: Unit) -> None:
        changed = unit != self._unit
        self._unit = unit
        if changed and self._mover.value() in MOVERS and not self._front_typed:
            self.propose(str(self._mover.value()))

    def cart(self) -> Cart | None:
        """Return the cart that the editors describe, or None for no cart. Raises ValueError."""
        if not self._mover.value():
            return None
        if not str(self._passage.value()).strip():
            raise ValueError("Passage: type the width that it needs")
        cart = Cart(self._length(self._passage), self._length(self._front))
        if cart.passage <= 0:
            raise ValueError(f"Passage: it must be above 0, not {number(cart.passage)}")
        if cart.front < 0:
            raise ValueError(f"Front clearance: it must be at least 0, not {number(cart.front)}")
        return cart

    def applied(self, plant: Plant) -> Plant:
        """Return the plant with the chosen cart, or without any. Raises ValueError."""
        if (cart := self.cart()) is None:
            objective = "direct" if plant.objective == "travel" else plant.objective
            return plant.but(passage=None, objective=objective, usual_front=None)
        room = min(plant.floor.length, plant.floor.width)
        if cart.passage > room:
            passage = measure(cart.passage, plant.units)
            floor = measure(room, plant.units)
            raise ValueError(f"Passage: {passage} is more than the floor's {floor}")
        return with_cart(plant, cart)

    def _length(self, editor: Editor) -> float:
        try:
            length = parse_length(str(editor.value()).strip() or "0", self._unit)
        except ValueError as error:
            raise ValueError(f"{editor.accessibleName()}: {error}") from None
        if length > LONGEST:
            raise ValueError(f"{editor.accessibleName()}: it must be at most {number(LONGEST)}")
        return length

    def _show(self, cart: Cart) -> None:
        for editor, length in zip((self._passage, self._front), cart, strict=True):
            editor.show_value(f"{number(length)} {self._unit}")

    def _mover_of(self, passage: float) -> str:
        return next((key for key, mover in MOVERS.items() if mover.cart(self._unit).passage == passage), "other")

    def _choose(self, mover: str) -> None:
        self.answered = True
        self.propose(mover)
        if mover == "other":
            self._passage.setFocus()

    def _follow_typing(self) -> None:
        self.answered = True
        self._front_typed |= self.sender() is self._front
        try:
            cart = self.cart()
        except ValueError:
            return  # The dialog will say what is wrong when it asks for the cart.
        if cart:
            self.show_cart(cart if self._front_typed else cart_of_width(cart.passage, self._unit))
