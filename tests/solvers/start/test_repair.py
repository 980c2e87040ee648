"""The rules for starting from a hand-made layout."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import check, solve
from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.plant import Ref
from solvers import METHODS
from tests.plants import box, flow, place, plant


def mended(start):
    return solve(start, method="radial", from_layout=True, seed=0).plant


def movement(before, after):
    pairs = ((item, after.item(item.ref)) for item in before.items() if item.placed)
    return {old.id: round(abs(old.x - new.x) + abs(old.y - new.y), 6) for old, new in pairs if old != new}


def test_a_rounding_overlap_is_mended_by_its_own_depth(carbide):
    start = carbide.with_items(carbide.machines["M1"].but(x=48.83))
    assert list(movement(start, mended(start)).values()) == [0.005]


def test_a_row_makes_way_rather_than_one_machine_leaping():
    start = plant((12, 2), [box("A", 2, 2, 1, 1), box("B", 2, 2, 2.5, 1), box("C", 2, 2, 4.5, 1)])
    assert movement(start, mended(start)) == {"B": 0.5, "C": 0.5}


def test_a_cell_steps_off_the_aisle_with_its_machines(carbide):
    start = placing.move(carbide, [Ref("cells", "Diamond")], 0, -4)
    assert movement(start, mended(start)) == dict.fromkeys(["Diamond", "M5", "M7", "M10a", "M10b", "M11", "M12"], 1)


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 3)), min_size=3, max_size=3))
def test_repair_is_least_by_brute_force(corners):
    sizes = [(3, 2), (2, 2), (2, 1)]
    start = plant(
        (6, 4),
        [
            box(f"M{n}", *s, x + s[0] / 2, y + s[1] / 2)
            for n, (s, (x, y)) in enumerate(zip(sizes, corners, strict=True))
        ],
    )
    spots = [
        [
            (abs(x - x0) + abs(y - y0), set(itertools.product(range(x, x + a), range(y, y + b))))
            for x in range(7 - a)
            for y in range(5 - b)
        ]
        for (a, b), (x0, y0) in zip(sizes, corners, strict=True)
    ]
    least = min(p[0] + q[0] + r[0] for p, q, r in itertools.product(*spots) if len(p[1] | q[1] | r[1]) == 12)
    assert sum(movement(start, mended(start)).values()) == pytest.approx(least)


def test_an_unplaced_machine_goes_beside_its_partner_and_nothing_else_moves():
    start = plant(machines=[box("A", 2, 2, 17, 7), box("B", 2, 2, 3, 3), box("New", 2, 2)], flows=[flow("A", "New")])
    result = mended(start)
    assert movement(start, result) == {}
    assert check(result).cost.direct == 2


def test_others_make_way_for_an_unplaced_machine():
    start = plant((6, 2), [box("A", 2, 2, 1.5, 1), box("B", 2, 2, 4.8, 1), box("New", 2, 2)])
    assert movement(start, mended(start)) == {"A": 0.5, "B": 0.2}


def test_an_unplaced_cell_goes_round_its_placed_machines():
    start = plant(cells=[box("C", 6, 6)], machines=[box("A", 2, 2, 14, 4, cell="C"), box("B", 2, 2, 16, 6, cell="C")])
    assert (place(mended(start).cells["C"]), movement(start, mended(start))) == ((15, 5, 0), {})


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_that_cannot_be_bettered_comes_back_untouched(method):
    start = plant(machines=[box("A", 2, 2, 5.1, 5), box("B", 2, 2, 7.1 - 9e-7, 5)], flows=[flow("A", "B")])
    assert solve(start, method=method, from_layout=True, seed=1, iterations=2000).plant == start
