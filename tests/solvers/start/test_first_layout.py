import pytest

from cmlayout_gui import solve
from tests.plants import box, plant


@pytest.mark.parametrize("seed", range(8))
def test_large_machines_find_the_few_bays_that_hold_them(seed):
    sizes = {"Cutting": ((13, 6.5), (9.3, 5.1)), "Welding": ((11, 4), (9, 3)), "Finish": ((12, 4.5), (8, 3.5))}
    subject = plant(
        (30, 20),
        [
            box(f"{name} {n}", *size, cell=name, rotatable=True)
            for name, (_, big) in sizes.items()
            for n, size in enumerate((big, (1.5, 2)))
        ],
        cells=[box(name, *size, rotatable=True) for name, (size, _) in sizes.items()],
        aisles=[box("Main", 30, 2.5, 15, 9.75)],
        obstacles=[
            box("Office", 8, 6, 26, 17),
            *(box(f"{x} {y}", 0.6, 0.6, x, y, kind="column") for x in (6, 12, 18) for y in (5, 15)),
        ],
    )
    assert solve(subject, seed=seed, iterations=1).report.valid


def test_falling_back_on_packing_is_said():
    full = plant((12, 1), [box(f"M{n}", 1, 1) for n in range(12)])
    assert "ran out of draws in the floor" in solve(full, method="radial", seed=0).notes[0]
