import pytest

from cmlayout_gui.model.edits.carts import MOVERS, Cart, cart_of_width, with_cart
from cmlayout_gui.model.edits.editing import EditError, empty_plant
from cmlayout_gui.model.plant import Machine


def test_a_pallet_truck_has_round_figures_in_every_unit():
    carts = [MOVERS["pallet_truck"].cart(unit) for unit in ("m", "cm", "mm", "ft", "in")]
    assert carts == [(1.2, 1), (120, 100), (1200, 1000), (4, 3), (48, 36)]


def test_another_width_borrows_the_front_of_the_nearest_mover():
    assert [cart_of_width(width, "mm") for width in (500, 2600)] == [(500, 800), (2600, 1500)]


def test_only_machines_that_lack_room_and_can_make_it_get_a_front():
    kinds = {"plain": {}, "own": {"clearance_front": 0.0}, "roomy": {"clearance": 2.0}, "fixed": {"locked": True}}
    plant = empty_plant().with_items(*(Machine(id=k, length=2, width=1, x=5, y=5, **v) for k, v in kinds.items()))
    plant = with_cart(plant, Cart(1.2, 1.0))
    assert (plant.passage, plant.objective, plant.usual_front) == (1.2, "travel", 1)
    assert [machine.clearance_front for machine in plant.machines.values()] == [1, 0, None, None]
    wider = with_cart(plant, Cart(3.0, 1.5))
    assert [machine.clearance_front for machine in wider.machines.values()] == [1.5, 0, None, None]


@pytest.mark.parametrize(("cart", "cause"), [(Cart(0.0, 1.0), "passage must be above 0"), (Cart(1.0, -1.0), "front")])
def test_a_cart_that_makes_no_sense_is_refused(cart, cause):
    with pytest.raises(EditError, match=cause):
        with_cart(empty_plant(), cart)
