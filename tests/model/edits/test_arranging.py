import pytest

from cmlayout_gui import check
from cmlayout_gui.model.edits import arranging
from cmlayout_gui.model.plant import Ref
from tests.plants import box, plant

THREE = plant(machines=[box("A", 2, 2, 1, 1), box("B", 4, 2, 6, 4), box("C", 2, 2, 15, 8, clearance=1)])
ALL = [machine.ref for machine in THREE.machines.values()]


def test_align_and_distribute_go_by_footprints():
    assert [m.footprint.top for m in arranging.align(THREE, ALL, 1, 1.0).machines.values()] == [10, 10, 10]
    assert [m.x for m in arranging.distribute(THREE, ALL, 0).machines.values()] == [1, 7.5, 15]
    held = THREE.with_items(THREE.machines["B"].but(locked=True))
    assert [m.y for m in arranging.align(held, ALL, 1, 0.5).machines.values()] == [4, 4, 4]


def test_a_mirrored_cell_keeps_its_place_and_its_own_cost(carbide):
    mirrored = arranging.mirror(carbide, [Ref("cells", "Primary")], 0)
    assert (mirrored.cells, mirrored.machines["M1"].x) == (carbide.cells, pytest.approx(85 - 48.835))
    assert check(mirrored).cost.intra == pytest.approx(check(carbide).cost.intra)


def test_a_cell_of_the_selection_fits_its_machines():
    made, ref = arranging.make_cell(THREE, ALL[1:])
    assert (made.item(ref).body, [m.cell for m in made.machines.values()]) == ((4, 3, 17, 10), ["", "Cell 1", "Cell 1"])


def test_distribute_makes_equal_gaps_on_each_side_of_a_locked_machine():
    row = [box("A", 2, 2, 2, 5), box("B", 2, 2, 13, 6, locked=True), box("D", 2, 2, 20, 7), box("E", 2, 2, 26, 7)]
    before = plant((30, 20), row)
    after = arranging.distribute(before, [item.ref for item in before.items()], 0)
    assert [machine.x for machine in after.machines.values()] == [2, 13, 19.5, 26]
