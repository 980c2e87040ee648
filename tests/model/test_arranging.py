import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import check, solve
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.edits import arranging, copying, editing, sizing
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.text.lengths import parse_length
from tests.plants import box, flow, halves, plant

THREE = plant(machines=[box("A", 2, 2, 1, 1), box("B", 4, 2, 6, 4), box("C", 2, 2, 15, 8, clearance=1)])
ALL = [machine.ref for machine in THREE.machines.values()]


@pytest.mark.parametrize(
    ("text", "unit", "length"),
    [
        ("2,5", "m", 2.5),
        ("2500 mm", "m", 2.5),
        ("8'6\"", "ft", 8.5),
        ("8\u2032 6\u2033", "in", 102),
        ("8 ft 6 in", "m", 2.5908),
        ("8'-6 1/2\"", "in", 102.5),
        ('6½"', "in", 6.5),
        ("8.5'", "in", 102),
        ("-1.5m", "cm", -150),
        ("3/4 in", "mm", 19.05),
    ],
)
def test_typed_lengths(text, unit, length):
    assert parse_length(text, unit) == length


@pytest.mark.parametrize("text", ["", "m", "2 furlongs", "1,200", "8'6'", '1/0"'])
def test_what_is_no_length(text):
    with pytest.raises(ValueError, match=r"not a number|could mean"):
        parse_length(text, "m")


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
