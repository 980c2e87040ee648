"""The passes of the routed engine: which items each one anneals, from what temperature, and for how long.

A temperature is relative to the items' own links: at `HOT` a room forgets its arrangement. An effort is a share of the
moves of a full annealing run.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.engines.movable import Movable
from solvers.engines.routed.annealing.passes import Pass, run_in_sequence, run_independently
from solvers.engines.routed.annealing.run import HOT
from solvers.engines.routed.annealing.selection import MOST_SEEN_WHOLE, Scope
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.state import State
from solvers.problem import FLOOR, Bools, Floats
from solvers.search.multi_start import Task
from solvers.search.sampling import log_uniform, random_cluster


@dataclass(frozen=True)
class Temperatures:
    mild: float = 0.1
    """The lowest at which a run changes anything."""
    cluster: float = 0.15
    """The lowest for a cluster, which the items around it hold in place."""
    group_paths: float = 0.2
    """The highest for a run with paths on a group of cells that has just been arranged by distances."""
    warm: float = 0.3
    """The highest at which a layout keeps its outline."""
    very_hot: float = 3 * HOT
    """On a large floor whole clusters must melt, and not just the machines in them."""


@dataclass(frozen=True)
class Sizes:
    """How many items are annealed together."""

    small_plant: int = 40
    """The most items for one run with paths. Beyond that, runs on parts of the plant gain more in the same time."""
    whole_by_distance: int = 300
    """The most items and zones for one run without paths, which would be too short on more."""
    cluster: tuple[int, int] = (5, 12)
    """A cluster has few enough items to be solved well in one short run."""
    group: int = 3
    """The most cells that are annealed together with their machines."""
    items_per_cluster: int = 150
    """A task gets one cluster per this many items of the plant, so that its evaluation takes little of its time."""
    tries_per_cluster: int = 4
    """How many clusters are drawn for each that is wanted, since they must keep clear of each other."""


@dataclass(frozen=True)
class Reheating:
    effort: float = 0.5
    """Less than a full run, because a reheat is tried many times and only the best counts."""
    floor_factor: float = 3.0
    """A new floor of cells gets this many times the effort, because its moves are quick and decide the most."""
    group_effort: float = 4.0
    """This is divided by the number of items in a group of cells, so that its time grows only as the group does."""
    whole_chance: float = 0.3
    """The chance that a small plant is reheated as a whole."""
    group_chance: float = 0.25
    """Otherwise, the chance that a group of cells is reheated, and not some clusters of machines."""
    violation_chance: float = 0.8
    """The chance that a reheat is centred on a violation, if there is one."""
    floor_cluster_chance: float = 0.7
    """The chance that a floor of cells is reheated in one cluster, and not as a whole."""


_TEMPERATURES = Temperatures()
SIZES = Sizes()
_REHEATING = Reheating()


class Neighbourhoods:
    """The argument `routed` says whether the cart's paths are worth following, as `Pass.routed` does."""

    def __init__(self, data: ProblemData, rng: np.random.Generator) -> None:
        self._data = data
        self._problem = data.problem
        self._rng = rng
        self._movable = Movable.of(data.problem)
        self.is_small = bool(self._movable.everything.sum() <= SIZES.small_plant)

    def new_layout(self, effort: float, routed: bool) -> list[Pass]:
        """Anneal everything together from hot: by rectilinear distances first, and then by paths."""
        free = self._movable.everything
        if routed and not self.is_small and self._data.can_space_machines:
            # Half a passage around each machine leaves the cart a path to all, without any being searched.
            return [Pass(free, _TEMPERATURES.very_hot, effort, routed=False, scope=Scope.SPACED)]
        passes = [Pass(free, HOT, effort, routed=False)]
        if routed and self._data.solid_count <= MOST_SEEN_WHOLE:
            passes.append(Pass(free, _TEMPERATURES.warm, effort, routed=True))
        return passes

    def new_floor(self, effort: float) -> list[Pass]:
        """Anneal the items of the floor from hot, with each cell as a plain rectangle."""
        free = self._movable.on_floor
        if not free.any():
            return []
        return [Pass(free, HOT, _REHEATING.floor_factor * effort, routed=False, scope=Scope.FLOOR)]

    def furnishing(self, effort: float) -> list[Pass]:
        """Anneal each cell's machines from hot, and then the loose machines, which were placed without paths."""
        data = self._data
        passes = []
        for cell in self._movable.cells:
            machines = self._machines_of(cell)
            cell_effort = effort * min(1.0, SIZES.cluster[1] / machines.sum())
            passes.append(Pass(machines, HOT, cell_effort, routed=True, scope=Scope.ROOM))
        if 0 < self._movable.loose.sum() <= SIZES.small_plant:
            passes.append(Pass(self._movable.loose, _TEMPERATURES.warm, effort, routed=True))
        if data.wraps_machines.any() and not data.constraints.passage and data.solid_count <= SIZES.whole_by_distance:
            # Resizable cells now shrink around their machines, and close ranks.
            passes.append(Pass(self._movable.everything, _TEMPERATURES.cluster, effort, routed=False))
        return passes

    def reheat_floor(self, state: State) -> Task[State]:
        """Anneal a cluster of the floor's items, or all of them gently, with each cell as a plain rectangle."""
        rng = self._rng
        free = self._movable.on_floor
        if free.sum() > SIZES.cluster[1] and rng.random() < _REHEATING.floor_cluster_chance:
            free = random_cluster(rng, state.layout.xy, free, self._draw_cluster_size())
            temperature = log_uniform(rng, _TEMPERATURES.cluster, HOT)
        else:
            temperature = log_uniform(rng, _TEMPERATURES.mild, _TEMPERATURES.warm)
        reheat = Pass(free, temperature, _REHEATING.effort, routed=False, scope=Scope.FLOOR)
        return partial(run_in_sequence, state, [reheat])

    def reheat(self, state: State, effort: float, routed: bool) -> Task[State]:
        """Anneal the whole plant, a group of cells with their machines, or some clusters of machines."""
        rng = self._rng
        fits_one_run = self.is_small or (not routed and self._data.solid_count <= SIZES.whole_by_distance)
        if fits_one_run and rng.random() < _REHEATING.whole_chance:
            return self._reheat_whole(state, effort, routed)

        at_violation = state.violating.any() and rng.random() < _REHEATING.violation_chance
        centres = rng.permutation(np.flatnonzero(state.violating if at_violation else self._movable.everything))
        has_movable_cell = np.any(self._problem.is_cell & self._movable.everything)
        if has_movable_cell and rng.random() < _REHEATING.group_chance:
            return self._reheat_group(state, int(centres[0]), effort, routed)
        return self._reheat_clusters(state, centres.tolist(), effort, routed)

    def _reheat_whole(self, state: State, effort: float, routed: bool) -> Task[State]:
        temperature = log_uniform(self._rng, _TEMPERATURES.mild, _TEMPERATURES.warm if state.valid else HOT)
        whole = Pass(self._movable.everything, temperature, _REHEATING.effort * effort, routed)
        return partial(run_independently, state, [whole])

    def _reheat_group(self, state: State, centre: int, effort: float, routed: bool) -> Task[State]:
        rng = self._rng
        top = self._problem.top
        size = int(rng.integers(1, SIZES.group + 1))
        group = random_cluster(rng, state.layout.xy, self._movable.on_floor, size, top[centre])
        free = group[top] & self._movable.everything
        temperature = log_uniform(rng, _TEMPERATURES.mild, HOT)
        effort *= _REHEATING.group_effort / free.sum()
        passes = [Pass(free, temperature, effort, routed=False)]
        if routed:
            passes.append(Pass(free, min(temperature, _TEMPERATURES.group_paths), effort, routed=True))
        return partial(run_in_sequence, state, passes)

    def _reheat_clusters(self, state: State, centres: list[int], effort: float, routed: bool) -> Task[State]:
        xy = state.layout.xy
        wanted = math.ceil(self._data.item_count / SIZES.items_per_cluster)
        taken = np.zeros_like(self._movable.everything)
        passes: list[Pass] = []
        for centre in centres[: SIZES.tries_per_cluster * wanted]:
            free = self._draw_cluster(xy, centre)
            if np.any(taken & free):
                continue
            temperature = log_uniform(self._rng, _TEMPERATURES.cluster, HOT)
            passes.append(Pass(free, temperature, _REHEATING.effort * effort, routed))
            if len(passes) == wanted:
                break
            taken |= _surroundings(xy, free)
        return partial(run_independently, state, passes)

    def _draw_cluster(self, xy: Floats, centre: int) -> Bools:
        """Choose machines around an item: those of its cell, or else loose ones, or else whatever may move."""
        cell = centre if self._problem.is_cell[centre] else self._problem.parent[centre]
        if cell != FLOOR and self._machines_of(cell).any():
            return random_cluster(self._rng, xy, self._machines_of(cell), 2 * SIZES.cluster[1], centre)
        movable = self._movable
        among = next(items for items in (movable.loose, movable.in_cells, movable.everything) if items.any())
        return random_cluster(self._rng, xy, among, self._draw_cluster_size(), centre)

    def _draw_cluster_size(self) -> int:
        smallest, largest = SIZES.cluster
        return int(self._rng.integers(smallest, largest + 1))

    def _machines_of(self, cell: int) -> Bools:
        return np.asarray(self._movable.in_cells & (self._problem.parent == cell))


def _surroundings(xy: Floats, cluster: Bools) -> Bools:
    """Return the items within the cluster's own extent of it. Another cluster of the same task must avoid them."""
    low = xy[cluster].min(axis=0)
    high = xy[cluster].max(axis=0)
    extent = high - low
    return np.asarray(np.all((low - extent <= xy) & (xy <= high + extent), axis=1))
