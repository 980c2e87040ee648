import pytest

from cmlayout_gui.storage.tables.assembling.assembly import Options, assemble
from cmlayout_gui.storage.tables.log import TableError
from cmlayout_gui.storage.tables.sources import pasted_tables


def imported(text, **options):
    return assemble(pasted_tables("Pasted", text), Options(**options)).plant


@pytest.mark.parametrize(("title", "area"), [("Area", 400), ("Area (m²)", 400), ("Area (sq ft)", 37.161216)])
def test_departments_need_only_their_areas(title, area):
    plant = imported(f"Department\t{title}\tMax aspect\nStore\t400\t3\nOffice\t100\t\n", units="m")
    store = plant.machines["Store"]
    assert (store.resizable, store.max_aspect, plant.machines["Office"].max_aspect) == (True, 3, None)
    assert (store.area, store.length * store.width) == pytest.approx((area, area))


def test_a_new_area_keeps_the_proportions():
    plant = imported("Department\tArea\nStore\t400\n")
    plant = plant.with_items(plant.machines["Store"].but(length=40, width=10))
    store = imported("Department\tArea\nStore\t100\n", into=plant).machines["Store"]
    assert (store.area, store.extent) == (100, (20, 5))


def test_a_negative_area_is_named():
    with pytest.raises(TableError, match="Store: area must be above 0, not -4"):
        imported("Department\tArea\nStore\t-4\n")


@pytest.mark.parametrize("resizable", [False, True])
def test_cells_that_are_sized_are_resizable_on_request(resizable):
    plant = imported("Machine\tLength\tWidth\tCell\nSaw\t2\t1\tA\n", resizable=resizable)
    assert plant.cells["A"].resizable == resizable
