"""What commonly moves the parts, and the edit that makes a plant allow for it."""

from typing import NamedTuple

from cmlayout_gui.model.edits.editing import checked
from cmlayout_gui.model.edits.records import set_setting
from cmlayout_gui.model.plant import Machine, Plant, Unit
from cmlayout_gui.model.text.lengths import converted


class Cart(NamedTuple):
    passage: float
    front: float  # the clearance in front of a machine: room to work, and to set parts down


class Mover(NamedTuple):
    """Each system of units has its own round figures."""

    label: str
    metres: Cart
    feet: Cart

    def cart(self, units: Unit) -> Cart:
        if units in ("ft", "in"):
            return Cart(*(converted(length, "ft", units) for length in self.feet))
        return Cart(*(converted(length, "m", units) for length in self.metres))


MOVERS = {
    "person": Mover("A person", Cart(0.8, 0.8), Cart(2.5, 2.5)),
    "pallet_truck": Mover("A pallet truck", Cart(1.2, 1.0), Cart(4.0, 3.0)),
    "fork_lift": Mover("A fork-lift", Cart(3.0, 1.5), Cart(10.0, 5.0)),
}
USUAL_MOVER = "pallet_truck"


def cart_of_width(passage: float, units: Unit) -> Cart:
    """With the front clearance of the common mover that is nearest in width."""
    carts = (mover.cart(units) for mover in MOVERS.values())
    return Cart(passage, min(carts, key=lambda cart: abs(cart.passage - passage)).front)


def with_front(machine: Machine, front: float | None) -> Machine:
    """A machine keeps a front clearance of its own, and a larger one all round. A locked one could not make room."""
    if not front or machine.clearance_front is not None or machine.clearance >= front:
        return machine
    return machine if machine.locked and machine.placed else machine.but(clearance_front=front)


def with_cart(plant: Plant, cart: Cart) -> Plant:
    """Access is checked, the cost is the cart's travel, and machines have room in front. Raises EditError.

    Machines that have the front clearance of the earlier cart get that of this one.
    """
    checked(Machine(id="any", length=1, width=1), clearance_front=cart.front)
    old = plant.usual_front
    if old and old != cart.front:
        usual = (m for m in plant.machines.values() if m.clearance_front == old and not (m.locked and m.placed))
        plant = plant.with_items(*(machine.but(clearance_front=None) for machine in usual))
    plant = set_setting(plant, "passage", cart.passage).but(objective="travel", usual_front=cart.front or None)
    return plant.with_items(*(with_front(machine, cart.front) for machine in plant.machines.values()))
