import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui import CannotFit, NoLayout, NotFound, check, load, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import METHODS, Control, Layout, Settings
from solvers.settings import default_seconds
from tests.plants import PLANTS, as_json, box, flow, place, plant, plants

every_method = pytest.mark.parametrize("method", METHODS)
every_heuristic = pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])


@every_heuristic
@pytest.mark.parametrize("name", ["plant-60", "plant-200"])
def test_the_scorer_accepts_layouts_of_large_plants(scorer, name, method):
    path = PLANTS / f"{name}.json"
    result = solve(load(path), method=method, seed=3, iterations=20_000)
    score = scorer.score(as_json(result.plant), scorer.load(path))
    assert score["violations"] == []
    assert score["cost"]["direct"] == pytest.approx(result.report.cost.direct)


@every_method
@given(start=plants(), from_layout=st.booleans())
def test_any_result_is_valid_and_respects_locks_and_seeds(method, start, from_layout):
    start = start.but(distance="rectilinear") if method == "exact" else start
    before, refusal = check(start), None
    try:
        result = solve(start, method=method, from_layout=from_layout, seed=0, iterations=500, seconds=0.5).plant
    except NoLayout as failure:
        refusal = failure
    if refusal:
        assert not (before.valid and (from_layout or isinstance(refusal, CannotFit)))
        assert "failed its check" not in str(refusal)
        return
    assert check(result).valid
    for old in (*start.cells.values(), *start.machines.values()):
        new = result.item(old.ref)
        assert new.but(x=old.x, y=old.y, rotation=old.rotation) == old
        assert (old.rotatable and not old.locked) or new.rotation == old.rotation
        assert not (old.locked and old.placed) or place(new) == place(old)
    if from_layout and before.valid:
        assert check(result).cost.total(start.objective) <= before.cost.total(start.objective)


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
    assert solve(plant(**lists), method=method, seed=0, iterations=1000).report.valid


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
    result = solve(start, from_layout=True, seed=0, iterations=20_000, **settings).plant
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
