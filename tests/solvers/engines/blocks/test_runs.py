from dataclasses import fields

import numpy as np
import pytest

from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Distance, Settings
from solvers.engines.blocks import hopping, slicing
from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.hopping import HoppingRun
from solvers.engines.blocks.kernels.arrays import EDGES
from solvers.engines.blocks.kernels.tree_annealing import CURRENT
from solvers.engines.blocks.sizing import optimise_sizes
from solvers.engines.blocks.slicing import SlicingRun, random_tree
from tests.plants import box
from tests.solvers.engines.blocks.halls import department, departments, hall

every_distance = pytest.mark.parametrize("distance", ["rectilinear", "euclidean", "squared_euclidean"])
TREE_MOVES = [field.name for field in fields(slicing.MoveShares)]
HOP_MOVES = [field.name for field in fields(hopping.MoveShares)]


def data_of(plant):
    return ProblemData(Optimisation(plant, Settings()).problem)


def scaled_cost(arrays, boxes):
    points = np.vstack([(boxes[:, :2] + boxes[:, 2:]) / 2, arrays.anchors])
    first, second = arrays.ends.T
    return arrays.weight @ Distance(arrays.distance).of(points[first] - points[second])


def never():
    return False


@every_distance
@pytest.mark.parametrize("move", TREE_MOVES)
def test_a_trees_running_cost_and_rectangles_match_a_recalculation(monkeypatch, move, distance):
    monkeypatch.setattr(slicing, "MOVE_SHARES", slicing.MoveShares(*(float(name == move) for name in TREE_MOVES)))
    data = data_of(hall(TREE_MOVES.index(move), 14, 0.8, awkward=True, distance=distance))
    rng = np.random.default_rng(0)
    run = SlicingRun(data, random_tree(data, rng), 2.0, rng)
    before = run.boxes
    run.advance(0.1, 5000)
    assert not np.allclose(run.boxes, before)
    assert run.state.costs[CURRENT] == pytest.approx(scaled_cost(data.arrays, run.boxes))
    assert run.tiling.tiles == pytest.approx(SlicingRun(data, run.tree, 1.0, rng).tiling.tiles, abs=1e-8)
    least_areas = run.parameters.least_areas
    leaves = run.tiling.tiles[: len(least_areas), :EDGES]
    areas = (leaves[:, 2:] - leaves[:, :2]).prod(axis=1)
    assert areas.sum() == pytest.approx(np.prod(data.arrays.floor))
    assert np.all(areas >= least_areas - 1e-9)


@every_distance
def test_soft_blocks_foretell_the_cost_that_the_linear_program_finds(distance):
    data = data_of(hall(0, 10, 0.7, distance=distance))
    run = HoppingRun(data, data.problem.rectangles / data.unit, 0.2, np.random.default_rng(0))
    run.advance(0.5, 40_000)
    assert data.state(run.records[-1]) is None
    state = optimise_sizes(data, run.records[-1], never)
    assert run.state.best.estimates[-1] == pytest.approx(scaled_cost(data.arrays, state.boxes), rel=0.01)


@pytest.mark.parametrize("move", HOP_MOVES)
def test_each_hop_move_alone_finds_a_cheaper_basin(monkeypatch, move):
    monkeypatch.setattr(hopping, "MOVE_SHARES", hopping.MoveShares(*(float(name == move) for name in HOP_MOVES)))
    data = data_of(hall(0, 14, 0.7, awkward=True))
    run = HoppingRun(data, data.problem.rectangles[data.items] / data.unit, 0.2, np.random.default_rng(0))
    run.advance(0.0, 1)  # only relaxes the start
    run.advance(0.5, 40_000)
    assert scaled_cost(data.arrays, run.records[-1]) < 0.99 * scaled_cost(data.arrays, run.records[0])


def test_other_links_steer_the_linear_program_and_leave_the_original_alone():
    data = data_of(departments((10, 10), [department("A", 4, 2, 2)]))
    anchor = np.array([[7.0, 6.0]]) / data.unit
    tied = data.with_links(np.array([[0, 1]]), np.ones(1), anchor, Distance.RECTILINEAR)
    state = optimise_sizes(tied, data.problem.rectangles / data.unit, never)
    assert state.layout.xy[0] == pytest.approx([7, 6])
    assert len(data.arrays.ends) == len(data.arrays.anchors) == 0


def test_aisles_that_cross_or_leave_the_floor_count_once():
    aisles = [box("Along", 12, 2, 5, 5), box("Across", 2, 10, 5, 5)]
    assert data_of(departments((10, 10), [department("A", 14)], aisles=aisles)).spare == pytest.approx(0.5)
