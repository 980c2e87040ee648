from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import solve
from cmlayout_gui.model.edits import sizing
from tests.plants import box, halves, plant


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
