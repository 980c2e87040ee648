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
