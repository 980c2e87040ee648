import pytest

from cmlayout_gui import check
from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.plant import Ref
from tests.plants import box, place, plant

PRIMARY, M1 = Ref("cells", "Primary"), Ref("machines", "M1")


def test_a_turned_cell_turns_its_machines_about_its_centre():
    subject = plant(cells=[box("C", 8, 4, 10, 5)], machines=[box("A", 2, 1, 13, 6, cell="C")])
    turned = placing.turn(subject, [Ref("cells", "C"), Ref("machines", "A")])
    assert (place(turned.cells["C"]), place(turned.machines["A"])) == ((10, 5, 90), (9, 8, 90))


def test_a_moved_cell_leaves_its_locked_machine_behind(carbide):
    moved = placing.move(placing.set_locked(carbide, [M1], True), [PRIMARY], -2, 0)
    assert (moved.machines["M1"].x, moved.machines["M4"].x) == (48.835, 37.5)


def test_a_selection_turns_as_one():
    row = plant((30, 20), [box("A", 2, 4, 10, 10), box("B", 2, 4, 12, 10)])
    turned = placing.turn(row, [item.ref for item in row.items()])
    assert list(map(place, turned.machines.values())) == [(11, 9, 90), (11, 11, 90)]


def test_a_turned_plant_costs_the_same_and_four_turns_bring_it_back(carbide):
    refs = [item.ref for item in carbide.items()]
    turned = start = placing.set_locked(carbide, refs, False)
    for _ in range(4):
        turned = placing.turn(turned, refs)
        assert check(turned).cost.direct == pytest.approx(check(start).cost.direct)
    assert turned == start
