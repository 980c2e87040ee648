"""Saying what moves the parts in the open plant."""

from PySide6.QtCore import QObject

from cmlayout_gui.model.edits.carts import Cart
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import count, measure
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.cart_question import CART_FIELDS, CartQuestion
from cmlayout_gui.windows.widgets.forms import FormDialog

_INTRO = (
    "It must be able to reach every machine, and the cost becomes the way that it travels. "
    "Machines that are not locked, and have no front clearance yet, get this one."
)


class CartChooser(QObject):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._context, self._document = context, context.document
        self._awaited: Plant | None = None  # the user has yet to hear whether the cart gets through it
        self._document.changed.connect(self._report)
        self._document.assessed.connect(self._report)

    def choose(self) -> None:
        plant, parent = self._document.plant, self._context.dialog_parent
        title = "What Moves the Parts?"
        dialog = FormDialog(parent, title, _INTRO, CART_FIELDS, plant.units, lambda **_: question.applied(plant))
        question: CartQuestion = CartQuestion(dialog, dialog.editors, plant.units)
        if plant.passage:
            question.show_cart(Cart(plant.passage, plant.usual_front or 0.0))
        if changed := dialog.ask():
            self._document.edit("Change what moves the parts", changed)
            self._awaited = self._document.plant
            self._report()

    def _report(self) -> None:
        plant, assessment = self._document.shown, self._document.assessment
        if plant is self._awaited and assessment.pending:
            return
        awaited, self._awaited = self._awaited, None
        if plant is not awaited or not plant.passage:
            return
        passage = f"a passage of {measure(plant.passage, plant.units)}"
        if violations := len(assessment.violations):
            self._context.warn(
                f"With {passage} the layout has {count(violations, 'violation')}. Press F5 to lay it out for that."
            )
        else:
            self._context.say(f"Every machine can be reached through {passage}.")


def register(context: Context) -> None:
    chooser, tip = CartChooser(context), "A person, a pallet truck or a fork-lift, which must reach every machine"
    context.actions.add("rules/cart", "cart", "What &Moves the Parts…", chooser.choose, when=context.idle, tip=tip)
    context.actions.place("floor/view", "cart")
