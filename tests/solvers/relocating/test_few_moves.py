import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import CannotFit, NoLayout, check, solve
from cmlayout_gui.analysis.move_curve import move_curve
from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.progress import unwatched
from solvers import Settings
from tests.plants import box, flow, place, plant, plants


def few(start, most, iterations=200_000):
    return solve(start, max_moves=most, seed=0, iterations=iterations).plant


def moved(before, after):
    return {key for key, machine in before.machines.items() if place(after.machines[key]) != place(machine)}


def apart(a, b):
    return abs(a[0] - b[0]) >= (a[2] + b[2]) / 2 or abs(a[1] - b[1]) >= (a[3] + b[3]) / 2


@pytest.mark.parametrize("most", [1, 2])
@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force(seed, most):
    """With even sizes and whole centres, some optimum has whole centres too."""
    rng, boxes = np.random.default_rng(seed), []

    def spots(a, b):
        return [
            (x, y, c, d)
            for c, d in {(a, b), (b, a)}
            for x in range(c // 2, 11 - c // 2)
            for y in range(d // 2, 9 - d // 2)
        ]

    for size in [(4, 2), (4, 2), (2, 2), (2, 2), (2, 2), (2, 2)]:
        free = [spot for spot in spots(*size) if all(apart(spot, other) for other in boxes)]
        boxes.append(free[rng.integers(len(free))])
    links = [(i, j, int(rng.integers(1, 9))) for i, j in itertools.combinations(range(6), 2) if rng.random() < 0.5]
    best = np.inf
    for chosen in itertools.combinations(range(6), most):
        rest = [each for n, each in enumerate(boxes) if n not in chosen]
        options = [[spot for spot in spots(*boxes[n][2:]) if all(apart(spot, other) for other in rest)] for n in chosen]
        for picks in itertools.product(*options):
            if all(apart(a, b) for a, b in itertools.combinations(picks, 2)):
                at = dict(enumerate(boxes)) | dict(zip(chosen, picks, strict=True))
                best = min(best, sum(w * (abs(at[i][0] - at[j][0]) + abs(at[i][1] - at[j][1])) for i, j, w in links))
    machines = [box(f"M{n}", a, b, x, y, rotatable=True) for n, (x, y, a, b) in enumerate(boxes)]
    start = plant((10, 8), machines, flows=[flow(f"M{i}", f"M{j}", w) for i, j, w in links])
    result = few(start, most)
    assert (check(result).cost.direct, len(moved(start, result)) <= most) == (pytest.approx(best), True)


def test_a_cell_moves_only_if_all_its_machines_may():
    machines = [box("A", 2, 2, 1, 1, cell="C"), box("B", 2, 2, 3, 1, cell="C"), box("Dock", 2, 2, 19, 1, locked=True)]
    start = plant((20, 2), machines, cells=[box("C", 4, 2, 2, 1)], flows=[flow("A", "Dock")])
    assert [check(few(start, most)).cost.direct for most in (0, 1, 2)] == [18, 14, 2]


def test_an_invalid_start_is_mended_within_the_limit_or_explained(carbide):
    start = placing.move(carbide, [Ref("machines", "M12"), Ref("machines", "M5")], 0, -100)
    assert moved(start, few(start, 2)) == {"M12", "M5"}
    with pytest.raises(CannotFit, match="at least 2 must move, and the limit is 1"):
        few(start, 1)


def test_an_outline_on_the_aisle_is_mended_without_moving_a_machine():
    start = plant(
        machines=[box("A", 2, 2, 5, 6, cell="C")], cells=[box("C", 6, 6, 5, 4)], aisles=[box("Main", 20, 2, 10, 1)]
    )
    assert moved(start, few(start, 0)) == set()


@settings(max_examples=60)
@given(plants(), st.integers(0, 3))
def test_any_result_is_valid_and_within_the_limit(start, most):
    before = check(start)
    try:
        result = solve(start, max_moves=most, seed=0, iterations=30_000, seconds=0.5).plant
    except NoLayout as failure:
        assert not before.valid
        assert "failed its check" not in str(failure)  # noqa: PT017
        return
    assert (check(result).valid, len(moved(start, result)) <= most) == (True, True)
    assert not any(start.machines[key].locked and start.machines[key].placed for key in moved(start, result))
    assert not before.valid or check(result).cost.total(start.objective) <= before.cost.total(start.objective)


def test_the_curve_rises_and_its_figures_are_true(carbide):
    options = move_curve(carbide.but(move_cost=100.0), Settings(seed=0, effort=0.2), unwatched)
    assert [option.saving for option in options] == sorted({option.saving for option in options})
    for layout, count, saving, outlay in options:
        assert (len(moved(carbide, layout)), outlay) == (count, 100 * count)
        assert saving == pytest.approx(check(carbide).cost.direct - check(layout).cost.direct)
    assert (options[0].moved, len(options) > 5) == (1, True)


def test_an_outline_that_has_slipped_is_put_back_and_only_a_stray_moves():
    machines = [box("A", 2, 2, 3, 3, cell="C"), box("B", 2, 2, 3, 5, cell="C"), box("Stray", 2, 2, 17, 8, cell="C")]
    cells = [box("C", 6, 6, 7, 4)]
    slipped, strayed = plant(machines=machines[:2], cells=cells), plant(machines=machines, cells=cells)
    assert (moved(slipped, few(slipped, 0)), moved(strayed, few(strayed, 1))) == (set(), {"Stray"})


def test_sliding_an_outline_is_no_two_level_saving():
    machines = [box("A", 2, 2, 9, 5, cell="C"), box("B", 2, 2, 7, 5, cell="C"), box("Dock", 2, 2, 19, 5, locked=True)]
    start = plant(machines=machines, cells=[box("C", 10, 4, 5, 5)], flows=[flow("A", "Dock")], objective="two_level")
    assert few(start, 1) == start
