from cmlayout_gui import check
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.edits import copying, editing
from cmlayout_gui.model.plant import Ref
from tests.plants import box, flow, plant


def test_a_copy_shares_the_traffic_even_where_the_id_is_the_type():
    start = plant(machines=[box("Saw", 2, 2, 1, 1, type="Saw"), box("B", 2, 2, 9, 9)], flows=[flow("Saw", "B", 10)])
    doubled, refs = copying.insert(start, copying.extract(start, [Ref("machines", "Saw")]), (2, 0))
    assert (list(doubled.machines), refs, Traffic.of(doubled).trips.tolist()) == (
        ["Saw-1", "B", "Saw-2"],
        [("machines", "Saw-2")],
        [5, 5],
    )


def test_a_cell_is_pasted_with_its_machines_in_the_other_plants_unit(carbide):
    target = editing.empty_plant()
    pasted, _ = copying.insert(target, copying.extract(carbide, [Ref("cells", "Final")]), (0, 0))
    assert (pasted.cells["Final"].length, len(pasted.machines_in("Final")), check(pasted).valid) == (9.144, 4, True)
