"""What every method must do.

The application checks each layout, and quietly keeps a valid start in place of one that fails. That would hide a broken
method, so the tests of validity call `solvers.solve` and judge what it returns.
"""

import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solvers
from cmlayout_gui import CannotFit, NoLayout, NotFound, check, load, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import METHODS, Control, Layout, Settings
from solvers.chapter import classic
from solvers.settings import default_seconds
from tests.plants import PLANTS, as_json, box, flow, place, plant, plants
from tests.solvers.recalculation import full_cost
from tests.solvers.validity import find_violations

every_method = pytest.mark.parametrize("method", METHODS)
every_heuristic = pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])


def solve_and_judge(start, **settings):
    """Assert that all the layouts which the method returns are valid, and return its best as a plant."""
    optimisation = Optimisation(start, Settings(**settings))
    problem = optimisation.problem
    (solution,) = solvers.solve(problem, optimisation.settings)
    for layout in (solution.layout, *solution.alternatives):
        assert find_violations(problem, layout) == []
    assert solution.cost == pytest.approx(full_cost(problem, solution.layout.xy))
    return optimisation.laid_out(solution.layout)


def judge_any_start(start, method, from_layout):
    """Assert that the method returns a sound layout, or refuses with good reason. Return whether there is a layout."""
    before = check(start)
    try:
        result = solve_and_judge(start, method=method, from_layout=from_layout, seed=0, iterations=500, seconds=0.5)
    except NoLayout as failure:
        refusal = failure
    else:
        refusal = None
    if refusal is not None:
        assert not (before.valid and isinstance(refusal, CannotFit)), "a plant with a valid layout cannot fit"
        assert not (before.valid and from_layout), "a valid start was lost"
        return False

    after = check(result)
    assert after.valid
    for old in (*start.cells.values(), *start.machines.values()):
        new = result.item(old.ref)
        assert new.but(x=old.x, y=old.y, rotation=old.rotation) == old
        assert (old.rotatable and not old.locked) or new.rotation == old.rotation
        assert not (old.locked and old.placed) or place(new) == place(old)
    if from_layout and before.valid:
        # The margin is for rounding alone.
        assert after.cost.total(start.objective) <= before.cost.total(start.objective) * (1 + 1e-9), "the cost rose"
    return True


@every_heuristic
@pytest.mark.parametrize("name", ["plant-60", "plant-200"])
def test_the_scorer_accepts_layouts_of_large_plants(scorer, name, method):
    path = PLANTS / f"{name}.json"
    result = solve_and_judge(load(path), method=method, seed=3, iterations=20_000)
    score = scorer.score(as_json(result), scorer.load(path))
    assert score["violations"] == []
    assert score["cost"]["direct"] == pytest.approx(check(result).cost.direct)


@every_method
def test_any_result_is_valid_and_respects_locks_and_seeds(method):
    solved = []

    @given(start=plants(), from_layout=st.booleans())
    def judge(start, from_layout):
        start = start.but(distance="rectilinear") if method == "exact" else start
        solved.append(judge_any_start(start, method, from_layout))

    judge()
    # About nine in ten of these plants have a layout. A method must not pass by giving up.
    assert sum(solved) > len(solved) / 2


VALID_START = plant(
    machines=[
        box("A", 2, 2, 2, 2, cell="C"),
        box("B", 2, 1, 5, 2, cell="C"),
        box("Free", 2, 2, 10, 2),
        box("Dock", 2, 2, 18, 2, locked=True),
    ],
    cells=[box("C", 8, 6, 4, 3)],
    aisles=[box("Aisle", 20, 1, 10, 9)],
    obstacles=[box("Post", 1, 1, 2, 5, kind="column")],
    flows=[flow("A", "B")],
)


@pytest.mark.parametrize(
    ("item", "xy", "turns", "message"),
    [
        ("B", (3.99999, 2), 0, "A overlaps B"),
        ("Free", (8.5, 2), 0, "C overlaps Free"),
        ("Free", (10, 0.5), 0, "Free leaves its room"),
        ("B", (5, 5.75), 0, "B leaves its room"),
        ("Free", (10, 8), 0, "Free stands on Aisle"),
        ("B", (2, 5), 0, "B stands on Post"),
        ("Free", (np.nan, np.nan), 0, "Free is unplaced"),
        ("Dock", (18, 3), 0, "Dock is locked, and has moved"),
        ("B", (5, 2), 1, "B may not turn"),
        ("B", (5, 2), 2, "B may not turn"),
        ("B", (7, 2), 0, "the cost rose"),
    ],
)
def test_a_broken_method_is_caught_though_the_application_would_hide_it(monkeypatch, item, xy, turns, message):
    def broken(search):
        row = search.problem.names.index(item)
        layout = Layout(search.problem.start.copy(), np.zeros_like(search.problem.locked))
        layout.put(np.array([row]), Layout(np.array([xy]), np.array([turns])))
        search.keep(layout)

    assert judge_any_start(VALID_START, "classic", from_layout=True)
    monkeypatch.setattr(classic, "classic", broken)
    assert solve(VALID_START, method="classic", from_layout=True).plant == VALID_START
    with pytest.raises(AssertionError, match=message):
        judge_any_start(VALID_START, "classic", from_layout=True)


@pytest.mark.parametrize(("refusal", "message"), [(NotFound, "start was lost"), (CannotFit, "cannot fit")])
def test_a_false_refusal_is_caught_though_the_application_would_hide_it(monkeypatch, refusal, message):
    def broken(search):
        raise refusal("No reason.")

    monkeypatch.setattr(classic, "classic", broken)
    assert solve(VALID_START, method="classic", from_layout=True).plant == VALID_START
    with pytest.raises(AssertionError, match=message):
        judge_any_start(VALID_START, "classic", from_layout=True)


@every_method
def test_a_seed_and_iterations_give_the_same_layout(carbide, method):
    first, again, other = (solve(carbide, method=method, seed=seed, iterations=5000).plant for seed in (1, 1, 2))
    assert first == again != other


@every_heuristic
def test_what_is_not_proven_impossible_is_only_not_found(method):
    with pytest.raises(NotFound, match=r"Found no valid layout of the floor in .* may exist"):
        solve(plant((5, 5), [box(f"M{n}", 2, 2) for n in range(5)]), method=method, seconds=0.2)


@every_method
@pytest.mark.parametrize(
    "lists",
    [
        pytest.param({"machines": []}, id="empty"),
        pytest.param({"floor": (4, 3), "machines": [box(f"M{n}", 1, 1) for n in range(12)]}, id="full grid"),
        pytest.param(
            {"floor": (5, 5), "machines": [box("E", 1, 1), *(box(n, 3, 2, rotatable=True) for n in "ABCD")]},
            id="pinwheel",
        ),
        pytest.param(
            {"cells": [box("C", 4, 15, rotatable=True)], "machines": [box("A", 12, 2, cell="C")]},
            id="the cell must turn",
        ),
        pytest.param(
            {
                "cells": [box("C", 4, 4)],
                "machines": [box("A", 2, 2, 18, 8, cell="C", locked=True), box("B", 2, 4, cell="C")],
            },
            id="the cell must hold a locked machine",
        ),
        pytest.param(
            {
                "cells": [box("C", 6, 6)],
                "machines": [box("A", 6, 6, cell="C")],
                "obstacles": [box(f"Post {x}", 0.5, 0.5, x, 5, kind="column") for x in (2, 5, 8, 11, 13)],
            },
            id="the cell must avoid columns",
        ),
    ],
)
def test_awkward_plants(lists, method):
    assert check(solve_and_judge(plant(**lists), method=method, seed=0, iterations=1000)).valid


@every_method
def test_a_paused_search_waits_and_a_stopped_one_keeps_a_valid_seed(carbide, method):
    control, results = Control(), []
    control.paused = True
    optimisation = Optimisation(carbide, Settings(method=method, from_layout=True), control)
    thread = threading.Thread(target=lambda: results.append(optimisation.run()))
    thread.start()
    thread.join(0.3)
    waited = thread.is_alive()
    control.stop()
    thread.join()
    assert waited or method == "radial"
    assert results[0].plant == carbide


@pytest.mark.parametrize("settings", [*({"method": method} for method in METHODS), {"max_moves": 4}])
def test_a_machine_keeps_its_facing_unless_it_is_turned(settings):
    """A corridor that is just wide enough, so that none can turn but the last, which must."""
    machines = [
        box("A", 3, 1, 2, 0.5, rotation=180, rotatable=True),
        box("B", 1, 3, 9, 0.5, rotation=270, rotatable=True),
        box("C", 3, 1, 14, 0.5, rotation=180),
        box("D", 3, 1, 18, 0.5, rotation=270, rotatable=True),
        box("Dock", 1, 1, 24.5, 0.5, rotation=180, locked=True),
    ]
    start = plant((25, 1), machines, flows=[flow(name, "Dock") for name in "ABCD"])
    result = solve_and_judge(start, from_layout=True, seed=0, iterations=20_000, **settings)
    assert [machine.rotation for machine in result.machines.values()] == [180, 270, 180, 180, 180]


@pytest.mark.parametrize(
    ("rotation", "after"),
    [(0, [0, 90, 180, 270]), (90, [90, 0, 270, 180]), (180, [180, 270, 0, 90]), (270, [270, 180, 90, 0])],
)
def test_a_layouts_turns_reach_the_plant_and_a_sideways_machine_turns_back(rotation, after):
    optimisation = Optimisation(plant(machines=[box("A", 3, 1, 5, 5, rotation=rotation)]), Settings())
    layouts = [Layout(optimisation.problem.start, np.array([turns])) for turns in range(4)]
    assert [optimisation.laid_out(layout).machines["A"].rotation for layout in layouts] == after
    assert [optimisation.problem.moved(layout)[0] for layout in layouts] == [False, True, True, True]


@pytest.mark.parametrize(("items", "effort", "seconds"), [(0, 1, 1), (25, 1, 5), (100, 2, 20), (4000, 1, 60)])
def test_four_times_the_items_get_twice_the_time_up_to_a_minute(items, effort, seconds):
    problem = Optimisation(plant(machines=[box(f"M{n}", 1, 1) for n in range(items)]), Settings()).problem
    assert default_seconds(problem, Settings(effort=effort)) == seconds
