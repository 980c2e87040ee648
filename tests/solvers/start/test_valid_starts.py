"""Whatever the check calls valid is accepted as a start and left where it is, however much of the tolerance it uses."""

from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cmlayout_gui import check, load, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from solvers.start.presolve.orientations import orientations
from solvers.start.presolve.proofs import presolve
from solvers.start.presolve.sizes import UNTURNED, check_sizes
from tests.plants import box, flow, plant, workable

METRES_IN = {"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}


def changed(before, after):
    return [item.id for item in before.items() if item.placed and after.item(item.ref) != item]


def with_new_machine(subject):
    """The plant with a copy of its machine Spare that has no place yet."""
    return subject.with_items(subject.machines["Spare"].but(id="New", x=None, y=None, locked=False))


@st.composite
def full_plants(draw):
    """Two rows of machines, back to back, fill a cell, which fills the space between two walls and an obstacle.

    The lengths are round in metres, and are then converted and rounded to six decimals. On top of that the machines
    may be longer than their places by up to the tolerance. With a cart, the lower row is served from the open floor
    and the upper one is left out.
    """
    unit = draw(st.sampled_from(sorted(METRES_IN)))
    has_cart = draw(st.booleans())
    scale = draw(st.sampled_from([1, 1, 0.1]))
    excess = draw(st.sampled_from([0, 0, 4e-7, 7e-7, 9.5e-7, 1e-6]))
    decimals = draw(st.sampled_from([6, 6, 12]))

    def converted(metres):
        return round(scale * metres / METRES_IN[unit], decimals)

    def converted_box(name, *metres, **more):
        return box(name, *map(converted, metres), **more)

    lengths = [tenths / 10 for tenths in draw(st.lists(st.integers(12, 47), min_size=1, max_size=4))]
    depth = draw(st.integers(12, 35)) / 10
    rows = 1 if has_cart else draw(st.integers(1, 2))
    machines = []
    for row in range(rows):
        for number, length in enumerate(lengths):
            left = sum(lengths[:number])
            clearance = draw(st.sampled_from([0, 0, 0.3]))
            x = left + (length + clearance) / 2
            machine = converted_box(f"M{row}{number}", length - clearance, depth, x, 8 + (row + 0.5) * depth, cell="C")
            machine["length"] += excess
            machine["clearance_left"] = converted(clearance)
            machine["locked"] = draw(st.integers(0, 5)) == 5
            machine["rotatable"] = draw(st.booleans())
            if draw(st.integers(0, 3)) == 3:
                short, long = sorted([machine["length"], machine["width"]])
                shortfall = draw(st.sampled_from([0, 1e-15, 9e-7]))
                machine["resizable"] = True
                machine["area"] = short * long * (1 + shortfall)
                machine["max_aspect"] = max(1, long / short * (1 - shortfall))
                machine["min_side"] = short + shortfall
            machines.append(machine)

    span = sum(lengths)
    height = rows * depth
    cell = converted_box("C", span, height, span / 2, 8 + height / 2)
    cell |= draw(st.sampled_from([{}, {"locked": True}, {"resizable": True}]))
    store = converted_box("Store", 6, height, span + 3, 8 + height / 2, kind="keep_out")
    spare = converted_box("Spare", 1, 1, span + 5, 3)
    subject = workable(
        (converted(span + 6), converted(8 + height)),
        [*machines, spare],
        cells=[cell],
        obstacles=[store],
        flows=[flow("M00", "Spare")],
        units=unit,
        passage=converted(1) if has_cart else None,
    )
    assume(check(subject).valid)
    return subject


@given(full_plants())
def test_no_proof_refuses_a_valid_layout(subject):
    problem = Optimisation(subject, Settings()).problem
    presolve(problem)
    check_sizes(problem)
    assert orientations(problem)[:, UNTURNED].all()


@settings(max_examples=40)
@given(full_plants())
def test_a_new_machine_is_placed_and_nothing_else_changes(subject):
    result = solve(with_new_machine(subject), method="radial", from_layout=True, seed=0, iterations=2000, threads=1)
    assert result.report.valid
    assert changed(subject, result.plant) == []


@settings(max_examples=8)
@given(full_plants())
def test_a_search_from_a_full_cell_succeeds(subject):
    incomplete = with_new_machine(subject)
    assert solve(incomplete, from_layout=True, seed=0, iterations=2000, threads=1).report.valid
    one_move = solve(incomplete, max_moves=1, seed=0, iterations=2000, threads=1)
    assert one_move.report.valid
    assert [name for name in changed(subject, one_move.plant) if name != "C"] == []


@pytest.mark.parametrize("limits", [{}, {"max_moves": 1}])
def test_a_cell_that_was_converted_to_feet_takes_a_new_machine_beside_it(limits):
    subject = load(Path(__file__).with_name("one-new-machine.json"))
    result = solve(subject, from_layout=True, seed=1, iterations=5000, **limits)
    assert result.report.valid
    assert changed(subject, result.plant) == []


def test_a_repair_leaves_overlaps_within_the_tolerance_alone():
    full_row = [box(f"M{n}", 2 + 9e-7, 2, 1 + 2 * n, 1) for n in range(3)]
    subject = plant((6, 6), [*full_row, box("A", 2, 2, 1, 5, locked=True), box("B", 2, 2, 2.5, 5)])
    result = solve(subject, method="radial", from_layout=True, seed=0)
    assert changed(subject, result.plant) == ["B"]
    assert result.plant.machines["B"].x == pytest.approx(3)


@pytest.mark.parametrize("more", [{}, {"version": 2, "passage": 1}])
@pytest.mark.parametrize("x", [3.1, 4.3, 7.7, 11.9, 13.3])
def test_an_overlap_of_just_the_tolerance_is_repaired_only_if_the_check_asks_for_it(x, more):
    """The last bit of the edges decides which it is."""
    subject = plant(machines=[box("A", 2, 2, x, 5), box("B", 2, 2, round(x + 2 - 1e-6, 6), 5)], **more)
    result = solve(subject, method="radial", from_layout=True, seed=0)
    assert result.report.valid
    assert (result.plant == subject) == check(subject).valid


def test_a_rule_that_holds_within_the_tolerance_is_kept():
    machines = [box("A", 2, 2, 3, 5, locked=True), box("B", 2, 2, 8 - 9.5e-7, 5, locked=True), box("New", 1, 1)]
    rules = [{"id": "R", "kind": "apart", "item": "A", "other": "B", "distance": 3}]
    assert solve(workable(machines=machines, rules=rules), from_layout=True, seed=0, iterations=2000).report.valid
