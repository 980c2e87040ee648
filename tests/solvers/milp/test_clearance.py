import itertools

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import CannotFit, FileError, check, export, solve
from solvers.linear.highs import new_program
from tests.plants import box, flow, plant, workable

ROOM = (6, 6)
SIDES = ("left", "front", "right", "back")


def spots(size, sides, turns):
    """Rows of a footprint and its body's centre. With even lengths, some optimum has whole coordinates."""
    left, front, right, back = sides
    corners = np.array([[-size[0] / 2 - left, -size[1] / 2 - front], [size[0] / 2 + right, size[1] / 2 + back]])
    for turn in turns:
        low, high = np.sort(corners @ np.linalg.matrix_power([[0, 1], [-1, 0]], turn), axis=0)
        for at in itertools.product(range(ROOM[0] + 1), range(ROOM[1] + 1)):
            if (at + low >= 0).all() and (at + high <= ROOM).all():
                yield [*(at + low), *(at + high), *at]


def pair_costs(first, second, amount):
    first = first[:, None]
    overlap = (np.minimum(first[..., 2:4], second[:, 2:4]) > np.maximum(first[..., :2], second[:, :2])).all(axis=2)
    return np.where(overlap, np.inf, amount * np.abs(first[..., 4:] - second[:, 4:]).sum(axis=2))


SHAPES = st.tuples(
    st.sampled_from([(2, 2), (2, 2), (4, 2)]),
    st.sampled_from([(0, 0, 0, 0), (0, 1, 0, 0), (1, 1, 0, 0), (0, 2, 0, 0), (1, 0, 0, 2)]),
    st.integers(0, 3),
    st.booleans(),
)


@settings(max_examples=20)
@given(st.lists(SHAPES, min_size=3, max_size=3), st.tuples(*[st.integers(1, 5)] * 3), st.booleans())
def test_exact_finds_the_optimum_over_all_four_rotations_by_brute_force(items, amounts, in_cell):
    a, b, c = (np.array([*spots(*item[:2], range(4) if item[3] else [item[2]])]).reshape(-1, 6) for item in items)
    costs = pair_costs(a, b, amounts[0])[:, :, None] + pair_costs(a, c, amounts[1])[:, None]
    least = (costs + pair_costs(b, c, amounts[2])).min(initial=np.inf)
    machines = [
        box(name, *size, rotation=90 * turn, rotatable=free, cell="K" if in_cell else None)
        | {f"clearance_{side}": gap for side, gap in zip(SIDES, sides, strict=True)}
        for name, (size, sides, turn, free) in zip("ABC", items, strict=True)
    ]
    flows = [flow(*pair, amount) for pair, amount in zip(itertools.combinations("ABC", 2), amounts, strict=True)]
    subject = plant((9, 7) if in_cell else ROOM, machines, version=2, flows=flows, cells=[box("K", *ROOM)][:in_cell])
    if least == np.inf:
        with pytest.raises(CannotFit):
            solve(subject, method="exact", seed=0, seconds=3)
        return
    result = solve(subject, method="exact", seed=0, seconds=3)
    assert (result.status, check(result.plant).valid) == ("optimal", True)
    assert result.total == pytest.approx(least)


BACK_TO_BACK = [box(name, 4, 2, clearance=2, clearance_back=0.25, rotatable=True) for name in "AB"]


def test_the_model_file_turns_machines_back_to_back(tmp_path):
    export(plant(machines=BACK_TO_BACK, version=2, flows=[flow("A", "B")]), tmp_path / "model.lp")
    program = new_program()
    program.readModel(str(tmp_path / "model.lp"))
    program.run()
    assert program.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert program.getObjectiveValue() == pytest.approx(2.5, abs=1e-4)


def test_there_is_no_model_file_without_the_cart(tmp_path):
    with pytest.raises(FileError, match="neither the cart nor the rules"):
        export(workable(machines=BACK_TO_BACK), tmp_path / "model.lp")
