import pytest

from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.model.edits.filling import CellError, entered
from tests.plants import box, plant

SHOP = plant(
    (50, 50),
    [box("Store", 10, 10, resizable=True, area=100), box("A", 2, 2, type="Mill", cell="C")],
    cells=[box("C", 8, 8, resizable=True)],
    rules=[{"id": "R", "kind": "apart", "item": "Store", "other": "C"}],
    version=2,
)


@pytest.mark.parametrize(
    ("values", "sides"),
    [({"length": 20.0}, (20, 5)), ({"length": 20.0, "width": 10.0, "area": 200.0}, (20, 10)), ({"area": 25.0}, (5, 5))],
)
def test_a_department_takes_both_sides_or_else_keeps_its_area(values, sides):
    store = entered(SHOP, "machines", {0: values}).machines["Store"]
    assert (store.length, store.width) == sides


def test_a_size_fixes_a_cell_unless_its_row_says_otherwise():
    assert not entered(SHOP, "cells", {0: {"length": 9.0}}).cells["C"].resizable
    assert entered(SHOP, "cells", {0: {"resizable": True, "length": 9.0}}).cells["C"].resizable


def test_machines_and_rules_follow_a_cells_id():
    after = entered(SHOP, "cells", {0: {"id": "Milling"}})
    assert (after.machines["A"].cell, after.rules["R"].other) == ("Milling", "Milling")


def test_a_new_machine_takes_over_no_type_and_no_rule():
    with pytest.raises(CellError, match="is the type of other machines") as caught:
        entered(SHOP, "machines", {2: {"id": "B"}, 3: {"id": "Mill"}}, SHOP.machines["A"])
    assert (caught.value.row, caught.value.key) == (3, "id")
    with pytest.raises(EditError, match='in the rule "R"'):
        entered(SHOP, "machines", {2: {"id": "C"}}, SHOP.machines["A"])


def test_a_list_keeps_its_limit():
    with pytest.raises(EditError, match="the limit is 5,000"):
        entered(SHOP, "cells", {row: {} for row in range(5001)}, SHOP.cells["C"])
