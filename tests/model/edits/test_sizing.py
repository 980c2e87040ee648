import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import solve
from cmlayout_gui.model.edits import sizing
from tests.plants import box, halves, plant, workable


@settings(max_examples=40)
@given(
    st.lists(st.tuples(halves(1, 6), halves(1, 4), st.sampled_from("ABC"), st.booleans()), min_size=1, max_size=14),
    st.integers(8, 30),
)
def test_cells_that_are_said_to_fit_can_be_laid_out(kernels, specs, side):
    machines = [box(f"M{n}", a, b, cell=cell, rotatable=turns) for n, (a, b, cell, turns) in enumerate(specs)]
    names = sorted({cell for _, _, cell, _ in specs})
    start = plant((side, 12), machines, cells=[box(name, 1, 1, rotatable=True) for name in names])
    sized, fits = sizing.size_cells(start, names)
    assert fits or sum(a * b for a, b, *_ in specs) > 0.5 * side * 12
    for subject in [sizing.with_floor(start, names)] + [sized] * fits:
        assert solve(subject, iterations=1, seed=0).report.valid


def test_a_cell_allows_for_each_side_and_keeps_out_of_what_is_outside():
    machines = [box("A", 2, 2, cell="C", clearance_left=3, clearance_front=1)]
    hall = {"cells": [box("C", 1, 1)], "version": 2}
    sized, fits = sizing.size_cells(plant((5, 3), machines, **hall), ["C"])
    assert (sized.cells["C"].extent, fits) == ((5, 3), True)
    corner = [box("Yard", 1, 1, 4.5, 2.5, kind="outside")]
    assert not sizing.size_cells(plant((5, 3), machines, obstacles=corner, **hall), ["C"])[1]


@pytest.mark.parametrize(("floor", "least"), [((40, 40), 6 * 4 * 5), ((6, 8), 6 * 2 * 4)])
def test_a_cell_leaves_the_cart_lanes_all_round_or_else_in_front(floor, least):
    start = workable(floor, [box(f"M{n}", 2, 2, cell="C") for n in range(6)], cells=[box("C", 1, 1)], passage=2)
    sized, fits = sizing.size_cells(start, ["C"])
    assert (fits, sized.machines) == (True, start.machines)
    assert sized.cells["C"].length * sized.cells["C"].width >= least
