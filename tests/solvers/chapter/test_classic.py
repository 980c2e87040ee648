import statistics

import numpy as np

from cmlayout_gui import load, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Control, Schedule, Settings
from tests.plants import CARBIDE_TWO_LEVEL, box, flow, plant

CARBIDE_OPTIMUM = 83535.8375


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
