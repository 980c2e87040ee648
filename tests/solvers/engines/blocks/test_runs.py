import numpy as np
import pytest

from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Distance, Settings
from solvers.engines.blocks import slicing
from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.hopping import HoppingRun
from solvers.engines.blocks.kernels.hopping import BEST
from solvers.engines.blocks.kernels.tiling import COST, MISFIT
from solvers.engines.blocks.sizing import optimise_sizes
from solvers.engines.blocks.slicing import SlicingRun, random_tree
from tests.plants import box
from tests.solvers.engines.blocks.halls import department, departments, hall

every_distance = pytest.mark.parametrize("distance", ["rectilinear", "euclidean", "squared_euclidean"])


def estate_of(start):
    return ProblemData(Optimisation(start, Settings()).problem)


def site_cost(site, boxes):
    xy = np.vstack([(boxes[:, :2] + boxes[:, 2:]) / 2, site.anchors])
    return site.weight @ Distance(site.distance).of(xy[site.ends[:, 0]] - xy[site.ends[:, 1]])


@every_distance
@pytest.mark.parametrize("move", range(4))
def test_a_trees_running_cost_and_rectangles_match_a_recalculation(monkeypatch, move, distance):
    monkeypatch.setattr(slicing, "MOVES", np.eye(4)[move])
    data, rng = estate_of(hall(move, 14, 0.8, awkward=True, distance=distance)), np.random.default_rng(0)
    run = SlicingRun(data, random_tree(data, rng), 2.0, rng)
    before = run.boxes
    run.advance(0.1, 5000)
    assert not np.allclose(run.boxes, before)
    assert run.tiling.totals[COST] == pytest.approx(site_cost(data.arrays, run.boxes))
    assert run.tiling.box == pytest.approx(SlicingRun(data, run.tree, 1.0, rng).tiling.box, abs=1e-8)
    leaves = run.tiling.box[: len(run.tiling.need), :MISFIT]
    areas = (leaves[:, 2:] - leaves[:, :2]).prod(axis=1)
    assert areas.sum() == pytest.approx(np.prod(data.arrays.floor))
    assert np.all(areas >= run.tiling.need - 1e-9)


@every_distance
def test_soft_blocks_foretell_the_cost_that_the_linear_program_finds(distance):
    data, rng = estate_of(hall(0, 10, 0.7, distance=distance)), np.random.default_rng(0)
    run = HoppingRun(data, data.problem.rectangles / data.unit, 0.2, rng)
    run.advance(0.5, 40_000)
    assert data.state(run.records[-1]) is None
    plan = optimise_sizes(data, run.records[-1], lambda: False)
    assert run.walk.costs[BEST, -1] == pytest.approx(site_cost(data.arrays, plan.boxes), rel=0.01)


def test_aisles_that_cross_or_leave_the_floor_count_once():
    aisles = [box("Along", 12, 2, 5, 5), box("Across", 2, 10, 5, 5)]
    assert estate_of(departments((10, 10), [department("A", 14)], aisles=aisles)).spare == pytest.approx(0.5)
