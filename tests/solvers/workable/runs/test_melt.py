"""The kernel adds up only what a move changes, and finds its ways in its own manner. The plant's checks do neither."""

import numpy as np
import pytest

from cmlayout_gui import check
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Layout, Settings
from solvers.workable.runs import cast
from solvers.workable.runs.cast import Sight
from solvers.workable.runs.excerpt import Excerpt
from solvers.workable.runs.melt import HOT, Cycle, Melt
from solvers.workable.verdict import Verdict
from solvers.workable.works import Works
from tests.solvers.workable.shops import shop


def start_of(plant):
    run = Optimisation(plant, Settings())
    works = Works(run.problem)
    return run, Verdict(works, works.poses(Layout(run.problem.start, np.zeros(works.items, int))))


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (0, {}),
        (1, {"cells": True}),
        (2, {"objective": "direct"}),
        (3, {"cells": True, "objective": "two_level"}),
        (4, {"columns": 12, "rows": 6}),  # more boxes than one word holds
    ],
)
def test_the_running_cost_and_faults_are_those_of_a_full_check(seed, options):
    plant = shop(seed, **options)
    run, base = start_of(plant)
    excerpt = Excerpt(base, ~run.problem.locked, Sight.ALL, routed=True)
    melt, costs, faulty = Melt(excerpt, Cycle(HOT), np.random.default_rng(seed)), set(), 0
    for step in range(1, 61):
        melt.advance(step / 60, 150 * len(plant.machines))
        report = check(run.laid_out(base.works.layout(excerpt.poses_with(melt.poses))))
        if melt.faults == 0:
            assert report.valid
            assert melt.cost == pytest.approx(report.cost.total(plant.objective), rel=1e-7)
            costs.add(round(melt.cost))
        faulty += not report.valid
    assert len(costs) >= 3
    assert faulty > 0


def test_a_region_of_a_large_plant_gains_what_the_whole_plant_gains(monkeypatch):
    monkeypatch.setattr(cast, "WHOLE", 0)
    run, base = start_of(shop(5, columns=6, rows=3, cells=True, locks=0, rules=0))
    excerpt = Excerpt(base, run.problem.parent == 2, Sight.ALL, routed=True)
    melt = Melt(excerpt, Cycle(HOT), np.random.default_rng(0))
    before = melt.cost
    for step in range(1, 21):
        melt.advance(step / 20, 1000)
    after = Verdict(base.works, melt.result)
    assert len(excerpt.stage.rivals) < base.works.solid
    assert after.valid
    assert base.cost - after.cost == pytest.approx(before - melt.outcome[1], rel=0.1)
    assert after.cost < base.cost
