import time
from dataclasses import replace

import pytest

from cmlayout_gui import NotFound, load, solve
from solvers import Control
from solvers.start import budget
from tests.plants import PLANTS, box, plant
from tests.solvers.start.snug import KINDS, snug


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


def unplaced(subject):
    return subject.with_items(
        *(i.but(x=None, y=None) for i in (*subject.cells.values(), *subject.machines.values()) if not i.locked)
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_a_plant_that_is_valid_by_construction_gets_a_layout(kind, seed):
    subject = unplaced(snug(seed, **KINDS[kind]))
    result = solve(subject, seed=seed, iterations=1, method=("anneal", "radial", "anneal")[seed])
    assert result.report.valid
    assert all(result.plant.item(machine.ref) == machine for machine in subject.machines.values() if machine.locked)


def test_a_search_that_finds_nothing_leaves_a_valid_layout_as_it_is():
    subject = snug(0, **KINDS["anchored"])
    with pytest.raises(NotFound, match="C2") as caught:
        solve(unplaced(subject), seed=0, seconds=1e-6)
    assert 2 in caught.value.cells
    result = solve(subject, seed=0, seconds=1e-6)
    assert result.plant == subject
    assert "unchanged" in result.notes[0]


@pytest.mark.parametrize("floor", [(200, 200), (56, 42)])
def test_many_machines_are_lined_up_round_what_is_fixed(floor):
    machines = [box(f"M{n}", 1 + n % 3, 1 + n % 2, rotatable=n % 5 > 0) for n in range(500)]
    machines += [box("Press", 3, 3, 10, 10, locked=True), box("Saw", 2, 2, 20, 5, cell="C", locked=True)]
    columns = [box(f"{x} {y}", 0.5, 0.5, x, y, kind="column") for x in (7, 27) for y in (7, 27)]
    lists = {"cells": [box("C", 5, 5)], "aisles": [box("Main", 50, 3, 25, 20)], "obstacles": columns}
    assert solve(plant(floor, machines, **lists), seed=0, iterations=1).report.valid


def solved_at_speed(monkeypatch, speed, subject, **options):
    """The outcome of a search with a count of trials, on a machine whose clock runs so many times as fast."""
    with monkeypatch.context() as patch:
        patch.setattr(Control, "unpaused_time", lambda _: speed * time.monotonic())
        return solve(subject, seed=1, threads=1, **options).plant


def with_resizable_cells(subject):
    return subject.with_items(*(cell.but(resizable=True) for cell in subject.cells.values()))


@pytest.mark.parametrize(
    ("subject", "options"),
    [
        pytest.param(with_resizable_cells(load(PLANTS / "carbide-direct.json")), {}, id="a short attempt that fails"),
        pytest.param(unplaced(snug(0, **KINDS["anchored"])), {}, id="retries that succeed"),
        pytest.param(unplaced(snug(1, **KINDS["columns"])), {"method": "radial"}, id="radial among columns"),
    ],
)
def test_a_count_of_trials_gives_the_same_layout_on_a_slow_machine(monkeypatch, subject, options):
    usual = solved_at_speed(monkeypatch, 1, subject, iterations=20000, **options)
    assert solved_at_speed(monkeypatch, 1000, subject, iterations=20000, **options) == usual


def test_a_count_of_trials_ends_the_retries_without_a_clock(monkeypatch):
    monkeypatch.setattr(budget, "TUNING", replace(budget.TUNING, retry_seconds=0.2))
    too_many = plant((5, 5), [box(f"M{n}", 2, 2) for n in range(5)])
    with pytest.raises(NotFound, match="Found no valid layout of the floor"):
        solved_at_speed(monkeypatch, 0, too_many, iterations=1)
