import pytest

from cmlayout_gui import check
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.edits.units import convert_units
from tests.plants import box, flow, plant

TRUCK = {"id": "Truck", "speed": 50, "hourly_cost": 60}


def shop(x=23, cell="", **more):
    machines = [box("A", 4, 2, 3, 5, cell=cell), box("B", 4, 2, x, 5, cell=cell)]
    cells = [box(cell, 30, 10, 15, 5)] if cell else []
    fields = {"parts": [{"id": "P", "demand": 10, "route": ["A", "B"]}], "currency": "EUR", "move_cost": 80} | more
    return plant((30, 20), machines, version=2, cells=cells, **fields)


def total(plant):
    return Pricing.of(plant).text(check(plant).cost.direct)


@pytest.mark.parametrize(("unit", "text"), [("m", "200 m"), ("mm", "200 m"), ("ft", "656 ft"), ("in", "656 ft")])
def test_without_a_rate_the_figure_is_the_distance_in_any_unit(unit, text):
    assert total(convert_units(shop(), unit)) == text


def test_a_currency_and_a_cost_of_relocating_do_not_make_money_of_metres():
    assert (
        Comparison.of(shop(), shop(7)).summary()
        == "It saves 160 m a year (80.0%). 1 machine is relocated for 80.00 EUR."
    )
    assert total(shop(default_rate=0.5)) == "200 m"


def test_a_rate_is_needed_only_where_the_trips_are_made():
    between = {"vehicles": [TRUCK], "inter_vehicle": "Truck"}
    assert (total(shop(**between)), total(shop(cell="C", **between))) == ("4.00 EUR", "200 m")
    assert total(shop(vehicles=[{"id": "Truck", "speed": 50}], inter_vehicle="Truck")) == "200 m"


def test_a_rate_of_one_that_was_given_is_money_and_has_a_payback():
    given = {"parts": [], "flows": [flow("A", "B", 10, inter_cost=1)]}
    assert Comparison.of(shop(**given), shop(7, **given)).summary().endswith("for 80.00 EUR. Payback: 6.0 months.")


def test_where_only_some_trips_have_a_rate_their_money_is_told_apart():
    some = {"flows": [flow("A", "B", 30, inter_cost=2)]}
    comparison = Comparison.of(shop(**some), shop(7, **some))
    assert comparison.summary() == (
        "It saves 1,120 a year (80.0%). On the trips with a rate, the saving is 960 EUR. "
        "1 machine is relocated for 80.00 EUR."
    )
    assert comparison.cautions()[0].startswith("Only 75% of the trips have a rate.")
    assert comparison.as_json()["payback_periods"] == pytest.approx(80 / 1120)


def test_money_is_never_taken_from_distance():
    truck = {"vehicles": [TRUCK], "inter_vehicle": "Truck"}
    rated, unrated = Comparison.of(shop(), shop(7, **truck)), Comparison.of(shop(**truck), shop(7))
    assert rated.summary().startswith("It saves 3.20 EUR a year (80.0%)")
    assert unrated.summary().startswith("It saves 160 m a year (80.0%)")
    assert rated.cautions() == ["The two do not price their trips alike, so both are costed as the layout after is."]
    assert rated.as_json()["before"] == check(shop()).as_json()


def test_two_unrated_files_in_different_units_compare_by_distance():
    fine = convert_units(shop(), "mm").but(default_rate=1.0)
    assert Comparison.of(fine, shop(7)).summary().startswith("It saves 160 m a year (80.0%)")


def test_a_new_machine_is_installed():
    added = shop().with_items(shop().machines["A"].but(id="C", y=15.0))
    assert "1 machine is installed for 80.00 EUR" in Comparison.of(shop(), added).summary()
    assert "1 machine is relocated and 1 machine is installed" in Comparison.of(shop(7), added).summary()
