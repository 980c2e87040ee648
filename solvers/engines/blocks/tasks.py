"""The tasks of the blocks engine, which combine slicing trees, basin hopping and the linear program for sizes."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.engines.blocks import slicing
from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.hopping import MOVES_A_HOP, HoppingRun
from solvers.engines.blocks.kernels.trees import Tree
from solvers.engines.blocks.sizing import optimise_sizes
from solvers.engines.blocks.slicing import SlicingRun, random_tree
from solvers.engines.footprint_state import FootprintState
from solvers.geometry.rectangles import from_centres
from solvers.problem import Floats, Layout, Problem
from solvers.search.sampling import log_uniform
from solvers.search.worker import Budget, Worker


@dataclass(frozen=True)
class Trees:
    moves_per_pair: int = 3000
    """The moves of a full run, for each pair of blocks."""
    reheat_temperatures: tuple[float, float] = (0.2, 0.6)
    """They range from what changes a corner of the layout to what keeps only its outline."""
    least_share: float = 0.15
    """On a roomy floor a tree is only a start for basin hopping, and gets at least this share of a task."""
    largest_share: float = 0.8
    """That share rises with the number of blocks, because a hop settles all of them and a tree's move only a few."""
    many_blocks: int = 150
    """With this many blocks, a tree gets the largest share."""


@dataclass(frozen=True)
class Hops:
    per_pair: int = 6
    """The hops of a full run, for each pair of blocks."""
    temperatures: tuple[float, float] = (0.1, 0.5)
    roomy_spare: float = 0.02
    """A floor is roomy if it has more than this share to spare. On a tighter one, soft blocks jam."""
    tight_chance: float = 0.2
    """The chance that a reheat on a tight floor is by basin hopping all the same."""
    records_tried: int = 4
    """How many of a run's best states are sized, since the very best may fit only while its blocks are soft."""


_TREES = Trees()
_HOPS = Hops()


class State(FootprintState):
    def __init__(self, problem: Problem, layout: Layout, known_valid: bool = False, tree: Tree | None = None) -> None:
        super().__init__(problem, layout, known_valid)
        self.tree = tree
        """The slicing tree from which the layout descends, if any. Reheating that tree is one way to improve it."""


class Tasks:
    """A method that ends in `worker, budget` is a task once its other arguments are given. It returns a valid state."""

    def __init__(self, data: ProblemData) -> None:
        self._data = data
        blocks = len(data.items)
        self._pairs = math.comb(blocks + 1, 2)
        self._is_roomy = data.spare > _HOPS.roomy_spare
        self._tree_share = max(_TREES.least_share, _TREES.largest_share * min(1.0, blocks / _TREES.many_blocks))

    def random_tiling(self, rng: np.random.Generator) -> State:
        """Return the layout of a random slicing tree. It is invalid if some department's tile is too narrow."""
        data = self._data
        run = SlicingRun(data, random_tree(data, rng), slicing.FRESH_TEMPERATURE, rng)
        return State(data.problem, data.layout(data.trimmed(run.boxes)))

    def resize(self, state: State, worker: Worker, budget: Budget) -> State | None:
        """Find the best places and sizes in which the departments keep their sides of each other."""
        return self._size(scaled_boxes(self._data, state.layout), state.tree, worker)

    def new_tree(self, effort: float, promising_cost: float, worker: Worker, budget: Budget) -> State | None:
        """Anneal a random slicing tree from hot, for this share of a full run's moves."""
        tree = random_tree(self._data, worker.rng)
        return self._anneal_tree(tree, slicing.FRESH_TEMPERATURE, effort, promising_cost, worker, budget)

    def reheat(self, state: State, promising_cost: float, worker: Worker, budget: Budget) -> State | None:
        """Improve a state by basin hopping or, on a tight floor, mostly by reheating its tree."""
        if self._is_roomy or state.tree is None or worker.rng.random() < _HOPS.tight_chance:
            return self.hop(state, worker, budget)
        temperature = log_uniform(worker.rng, *_TREES.reheat_temperatures)
        return self._anneal_tree(state.tree, temperature, 1.0, promising_cost, worker, budget)

    def hop(self, state: State, worker: Worker, budget: Budget) -> State | None:
        temperature = log_uniform(worker.rng, *_HOPS.temperatures)
        return self._hop(scaled_boxes(self._data, state.layout), state.tree, temperature, 1.0, worker, budget)

    def _anneal_tree(
        self, tree: Tree, temperature: float, effort: float, promising_cost: float, worker: Worker, budget: Budget
    ) -> State | None:
        """Anneal a tree, and go on from its tiling by basin hopping or by sizing, where that is likely to pay."""
        data = self._data
        share = self._tree_share if self._is_roomy else 1.0
        run = SlicingRun(data, tree, temperature, worker.rng)
        worker.anneal(run, budget.times(share).at_most(share * effort * _TREES.moves_per_pair * self._pairs))
        run.return_to_best()
        fitted = data.state(run.boxes)
        tiling = None if fitted is None else State(data.problem, fitted.layout, known_valid=True, tree=run.tree)

        has_valid_layout = promising_cost < math.inf
        hopping_may_fit_it = not has_valid_layout or data.spare > slicing.LEAST_SPARE_FOR_VOIDS
        refined = None
        if self._is_roomy or (tiling is None and hopping_may_fit_it):
            rest = budget.times(1 - self._tree_share)
            refined = self._hop(run.boxes, run.tree, _HOPS.temperatures[1], effort, worker, rest)
        elif tiling is None or (has_valid_layout and tiling.cost < promising_cost):
            refined = self._size(run.boxes, run.tree, worker)
        found = [state for state in (tiling, refined) if state is not None]
        return min(found, key=lambda state: state.cost, default=None)

    def _hop(
        self, boxes: Floats, tree: Tree | None, temperature: float, effort: float, worker: Worker, budget: Budget
    ) -> State | None:
        run = HoppingRun(self._data, boxes, temperature, worker.rng)
        worker.anneal(run, budget.at_most(effort * _HOPS.per_pair * MOVES_A_HOP * self._pairs))
        for record in reversed(run.records[-_HOPS.records_tried :]):
            state = self._size(record, tree, worker)
            if state is not None:
                return state
        return None

    def _size(self, boxes: Floats, tree: Tree | None, worker: Worker) -> State | None:
        sized = optimise_sizes(self._data, boxes, worker.search.over)
        return None if sized is None else State(self._data.problem, sized.layout, known_valid=True, tree=tree)


def scaled_boxes(data: ProblemData, layout: Layout) -> Floats:
    """Return the blocks' footprints in a layout, in the engine's own unit of length."""
    halves = data.problem.halves(layout)
    return from_centres(layout.xy, halves)[data.items] / data.unit
