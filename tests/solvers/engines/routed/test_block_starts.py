import math

import pytest

from cmlayout_gui import check, solve
from cmlayout_gui.model.edits import shapes
from cmlayout_gui.model.plant import Rule
from tests.solvers.engines.blocks.halls import hall

RULES = [
    Rule(id="Dust", kind="apart", item="D0", other="D1", distance=3),
    Rule(id="Pipe", kind="near", item="D2", other="D5"),
    Rule(id="Gate", kind="wall", item="D3"),
]


def solved(start, **settings):
    return solve(start, seed=1, iterations=400_000, **settings)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.kind)
def test_a_full_floor_with_a_rule_is_rearranged(rule):
    free = hall(0, 8)
    result = solved(free.with_records("rules", [rule]))
    assert check(result.plant).valid
    assert result.report.cost.direct < 1.25 * solved(free).report.cost.direct
    assert len(result.resized) > 4


def test_a_full_floor_with_a_filled_cell_is_rearranged():
    start, first = shapes.into_cell(free := hall(0, 8), "D0")
    start = start.with_items(*(first.but(id=f"Lathe {n}", x=None, y=None) for n in range(4)))
    result = solved(start, from_layout=True)
    assert check(result.plant).valid
    assert result.report.cost.direct < 1.1 * solved(free).report.cost.direct


def test_locked_items_and_given_sizes_are_kept():
    start = hall(1, 9, fill=0.9, awkward=True).with_records("rules", [Rule(id="Gate", kind="wall", item="D5")])
    end = solved(start).plant
    assert check(end).valid
    assert end.machines["D1"] == start.machines["D1"]
    assert not any(shapes.resized(start.machines[key], end.machines[key]) for key in ("D2", "D3"))
    assert end.machines["D2"].rotation == 0


@pytest.mark.parametrize("with_cell", [False, True])
def test_mend_keeps_the_arrangement_of_a_full_floor(with_cell):
    start = shapes.into_cell(hall(0, 8), "D0")[0] if with_cell else hall(0, 8)
    old = start.machines["D2"]
    start = start.with_items(old.but(length=old.length * 1.2, width=old.width / 1.2))
    assert not check(start).valid
    end = solved(start, method="radial", from_layout=True).plant
    assert check(end).valid
    assert all(
        math.dist((m.x, m.y), (end.machines[key].x, end.machines[key].y)) < 0.1 for key, m in start.machines.items()
    )
