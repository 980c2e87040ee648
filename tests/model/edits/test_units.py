import pytest

from cmlayout_gui import check
from cmlayout_gui.model.edits.units import convert_units


@pytest.mark.parametrize("distance", ["rectilinear", "squared_euclidean"])
@pytest.mark.parametrize("unit", ["m", "mm", "in"])
def test_another_unit_keeps_cost_and_validity(carbide, distance, unit):
    before = carbide.but(distance=distance)
    after = convert_units(before, unit)
    assert after.floor.length == pytest.approx({"m": 27.432, "mm": 27432, "in": 1080}[unit])
    assert check(after).valid
    assert check(after).cost.direct == pytest.approx(check(before).cost.direct)
