"""Saying what carries the parts in the open plant."""

from PySide6.QtCore import QObject

from cmlayout_gui.model.edits import shapes, sizing
from cmlayout_gui.model.edits.carts import Cart
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import count, listing, measure
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.cart_question import CART_FIELDS, CartQuestion
from cmlayout_gui.windows.widgets.editors import FormField
from cmlayout_gui.windows.widgets.forms import FormDialog

_INTRO = (
    "It must be able to reach every machine, and the cost becomes the way that it travels. "
    "Machines get the front clearance unless they are locked or have their own."
)
_RESIZE = FormField("resize", "Resize cells that become too small", "switch", "Locked cells keep their size")


class CartChooser(QObject):
    """Asks what carries the parts, applies the answer, and then reports whether the cart reaches every machine."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._context = context
        self._document = context.document
        # This is the changed plant, until the user has been told whether the cart gets through it.
        self._awaited: Plant | None = None
        self._resized: list[str] = []
        self._document.changed.connect(self._report)
        self._document.assessed.connect(self._report)

    def choose(self) -> None:
        plant = self._document.plant
        parent = self._context.dialog_parent

        def build(resize: bool = False, **_cart: str) -> Plant:
            changed = question.applied(plant)
            tighter = (changed.passage or 0) > (plant.passage or 0) or changed.machines != plant.machines
            if resize and tighter and (cramped := sizing.cramped_cells(changed)):
                sized, fits = sizing.size_cells(changed, cramped)
                if not fits:
                    raise ValueError(
                        f"no sizes were found for {listing(cramped)} that leave room for this and fit the floor. "
                        "Choose something narrower, or leave the cells as they are"
                    )
                return shapes.with_resizable(sized, cramped)
            return changed

        fields = CART_FIELDS | ({_RESIZE: True} if plant.cells else {})
        dialog = FormDialog(parent, "What Carries the Parts?", _INTRO, fields, plant.units, build)
        question: CartQuestion = CartQuestion(dialog, dialog.editors, plant.units)
        if plant.passage:
            question.show_cart(Cart(plant.passage, plant.usual_front or 0.0))
        if changed := dialog.ask():
            self._document.edit("Change what carries the parts", changed)
            self._awaited = self._document.plant
            self._resized = [key for key, cell in changed.cells.items() if cell != plant.cells[key]]
            self._report()

    def _report(self) -> None:
        """Say whether the layout suits the new cart, once it has been checked, unless the plant has changed since."""
        plant = self._document.shown
        assessment = self._document.assessment
        if plant is self._awaited and assessment.pending:
            return
        awaited = self._awaited
        self._awaited = None
        if plant is not awaited or not plant.passage:
            return
        passage = f"a passage of {measure(plant.passage, plant.units)}"
        resized = f" Resized: {listing(self._resized)}." if self._resized else ""
        if not assessment.cost:
            self._context.say(f"Press F5 to lay the plant out with {passage}.{resized}")
        elif violations := len(assessment.violations):
            found = f"With {passage} the layout has {count(violations, 'violation')}."
            self._context.warn(f"{found} Press F5 to lay it out for that.{resized}")
        else:
            self._context.say(f"Every machine can be reached through {passage}.{resized}")


def register(context: Context) -> None:
    chooser = CartChooser(context)
    tip = "A person, a pallet truck or a fork-lift, which must reach every machine"
    context.actions.add("rules/cart", "cart", "What &Carries the Parts…", chooser.choose, when=context.idle, tip=tip)
    context.actions.place("floor/view", "cart")
