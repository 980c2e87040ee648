import statistics
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui import CannotFit, NoLayout, NotFound, check, load, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import METHODS, Control, Schedule, Settings
from tests.plants import CARBIDE_TWO_LEVEL, PLANTS, as_json, box, flow, place, plant, plants

CARBIDE_OPTIMUM = 83535.8375
every_method = pytest.mark.parametrize("method", METHODS)
every_heuristic = pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])


class Recorder(Control):
    def __init__(self):
        self.shown = []
        super().__init__()

    def __setattr__(self, name, value):
        if name == "progress":
            self.shown.append(value)
        super().__setattr__(name, value)


def record(subject, **settings):
    control = Recorder()
    Optimisation(subject, Settings(seed=0, **settings), control).run()
    return control


def test_classic_averages_within_a_quarter_of_the_proven_optimum():
    carbide = load(CARBIDE_TWO_LEVEL)
    costs = [solve(carbide, method="classic", seed=seed).report.cost.two_level for seed in range(10)]
    assert CARBIDE_OPTIMUM <= min(costs) < statistics.mean(costs) <= 1.25 * CARBIDE_OPTIMUM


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


@pytest.mark.parametrize(
    ("lists", "reason"),
    [
        (
            {
                "units": "ft",
                "floor": (90, 60),
                "cells": [box("Primary", 35, 25)],
                "machines": [box("M1", 40, 5, cell="Primary")],
            },
            "M1 is 40 ft long and Primary is 35 ft",
        ),
        ({"machines": [box("A", 21, 2, rotatable=True)]}, "A is 21 × 2 m and the floor is 20 × 10 m"),
        ({"machines": [box("A", 2, 9, clearance=1)]}, "A with its clearance is 11 m wide and the floor is 10 m"),
        ({"machines": [box(f"M{n}", 5, 5) for n in range(9)]}, "need 225 m² and it has 200 m²"),
        ({"machines": [box("A", 11, 6), box("B", 11, 6)]}, "A and B fit neither side by side"),
        ({"cells": [box("C", 5, 5)], "aisles": [box("Main", 20, 2, 10, 5)]}, "leave no free space of that size"),
        ({"machines": [box(f"M{n}", 4, 4) for n in range(11)], "aisles": [box("Main", 20, 2, 10, 5)]}, "leave 160 m²"),
        (
            {"machines": [box("A", 2, 2, 5, 5, locked=True)], "aisles": [box("Main", 20, 2, 10, 5)]},
            "A is locked where it overlaps Main",
        ),
        (
            {"machines": [box("A", 2, 2, 5, 5, locked=True), box("B", 2, 2, 6, 5, locked=True)]},
            "A and B are both locked",
        ),
        (
            {
                "cells": [box("C", 5, 5)],
                "machines": [box(n, 1, 1, x, 5, cell="C", locked=True) for n, x in (("A", 2), ("B", 9))],
            },
            "locked machines of C stand further apart",
        ),
    ],
)
def test_cannot_fit_says_why(lists, reason):
    with pytest.raises(CannotFit, match=reason):
        solve(plant(**lists))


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


@pytest.mark.parametrize("seed", range(8))
def test_large_machines_find_the_few_bays_that_hold_them(seed):
    sizes = {"Cutting": ((13, 6.5), (9.3, 5.1)), "Welding": ((11, 4), (9, 3)), "Finish": ((12, 4.5), (8, 3.5))}
    subject = plant(
        (30, 20),
        [
            box(f"{name} {n}", *size, cell=name, rotatable=True)
            for name, (_, big) in sizes.items()
            for n, size in enumerate((big, (1.5, 2)))
        ],
        cells=[box(name, *size, rotatable=True) for name, (size, _) in sizes.items()],
        aisles=[box("Main", 30, 2.5, 15, 9.75)],
        obstacles=[
            box("Office", 8, 6, 26, 17),
            *(box(f"{x} {y}", 0.6, 0.6, x, y, kind="column") for x in (6, 12, 18) for y in (5, 15)),
        ],
    )
    assert solve(subject, seed=seed, iterations=1).report.valid


def test_falling_back_on_packing_is_said():
    full = plant((12, 1), [box(f"M{n}", 1, 1) for n in range(12)])
    assert "ran out of draws in the floor" in solve(full, method="radial", seed=0).notes[0]


def test_radial_shows_one_item_after_another(carbide):
    counts = [int(p.layout.placed.sum()) for p in record(carbide, method="radial").shown if p.layout is not None]
    assert sorted(set(counts)) == list(range(1, 27))
    assert counts == sorted(counts)


def test_classic_follows_its_schedule_at_both_levels(carbide):
    control = record(
        carbide, method="classic", from_layout=True, schedule=Schedule(temperature=80, cooling=0.5, steps=3)
    )
    temperatures = np.array([sample.temperature for sample in control.samples])
    assert temperatures[np.diff(temperatures, prepend=0) != 0].tolist() == [80, 40, 20] * 5
    best = [sample.best for sample in control.samples]
    assert best == sorted(best, reverse=True)
    assert best[-1] < 0.8 * best[0]


def test_a_cell_is_doubled_only_from_scratch_and_with_nothing_fixed(carbide):
    def doubled(subject, from_layout):
        stages = {progress.stage for progress in record(subject, method="classic", from_layout=from_layout).shown}
        return {stage.split()[1] for stage in stages if "doubled" in stage}

    assert doubled(carbide, True) == set()
    assert doubled(carbide.with_items(carbide.machines["M1"].but(locked=True)), False) == {
        "Grinding",
        "Diamond",
        "Final",
    }


def test_a_cell_whose_doubled_run_never_fits_is_annealed_in_the_real_cell():
    machines = [box(f"M{n}", 1, 1, cell="C") for n in range(9)]
    tight = plant(cells=[box("C", 3, 3)], machines=machines, flows=[flow("M0", "M8")])
    stages = list(dict.fromkeys(progress.stage for progress in record(tight, method="classic").shown))
    assert stages[-2:] == ["Annealing C in a doubled room", "Annealing C"]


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
