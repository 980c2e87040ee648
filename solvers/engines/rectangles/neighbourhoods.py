"""The tasks of the rectangles engine: which items each one anneals, from what temperature, and for how long.

A temperature is relative to the items' own links: at `HOT` a room forgets its arrangement. An effort is a share of the
moves of a full annealing run.
"""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from solvers.engines.footprint_state import FootprintState
from solvers.engines.movable import Movable
from solvers.engines.rectangles.annealer import Annealer
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.run import HOT
from solvers.engines.restriction import Restriction
from solvers.problem import FLOOR, Bools, Layout, Problem
from solvers.search.multi_start import Task
from solvers.search.sampling import log_uniform, random_cluster
from solvers.search.worker import Budget, Worker


@dataclass(frozen=True)
class Efforts:
    quick_floor: float = 0.1
    """For the first pass, whose result is soon replaced."""
    quick_cells: float = 0.05
    furnishing: float = 0.1
    """Small too, because refining anneals each cell again."""
    floor_reheat: float = 0.3
    """Less than a full run, because a reheat is tried many times and only the best counts."""
    cell_reheat: float = 0.5
    group_reheat: float = 6.0
    """This is divided by the number of items in a group of cells, so that its time grows only as the group does."""
    relocating: float = 0.1
    """For a few relocated machines. Trying many choices of machines gains more than placing one choice perfectly."""


@dataclass(frozen=True)
class Reheating:
    floor_temperatures: tuple[float, float] = (0.08, 0.3)
    """The range for a whole floor, which must keep its outline."""
    cluster_temperatures: tuple[float, float] = (0.15, HOT)
    """The range for a cluster of items. It can be hotter, because the items around it hold it in place."""
    group_temperatures: tuple[float, float] = (0.08, HOT)
    """The range for a group of cells with their machines."""
    relocating_temperatures: tuple[float, float] = (0.15, 2 * HOT)
    """The range for a few relocated machines, which may have to find gaps all over a floor that stands still."""
    cluster_sizes: tuple[int, int] = (5, 15)
    """A cluster has few enough items to be solved well in one short run."""
    cluster_chance: float = 0.8
    """The chance that a floor is reheated in one cluster, and not as a whole."""
    cell_chance: float = 0.4
    """The chance that refining takes one cell, and not a group of cells, which is slower."""
    group_machines: int = 70
    """About the most machines in a group of cells."""


_EFFORTS = Efforts()
_REHEATING = Reheating()


def anneal_among_locked(problem: Problem, layout: Layout, free: Bools, worker: Worker, budget: Budget) -> Layout | None:
    """Anneal only the free items. Unlike in the tasks below, a free cell does not carry its other machines along."""
    restriction = Restriction(problem, layout, free)
    restricted = restriction.problem
    annealer = Annealer(Objective.of(restricted), restricted.rotatable & ~restricted.holds_locked)
    temperature = log_uniform(worker.rng, *_REHEATING.relocating_temperatures)
    with worker.unseen():
        found = annealer.anneal(restricted.start_layout, free, temperature, _EFFORTS.relocating, worker, budget)
    return None if found is None else restriction.expand(found)


class Neighbourhoods:
    """Each method draws its random choices at once, and returns a task that any thread can run."""

    def __init__(self, objective: Objective, rng: np.random.Generator) -> None:
        problem = objective.problem
        self._problem = problem
        self._rng = rng
        self._movable = Movable.of(problem)
        self._whole_plant = Annealer.of(objective)
        self._floor = self._whole_plant
        if self._movable.in_cells.any():
            self._floor = self._whole_plant._replace(objective=objective.on_floor())
        self._cell_order = cycle(rng.permutation(self._movable.cells))
        self._cell_tasks = 0

        rooms = problem.parent[problem.ends]
        leaves_a_cell = (rooms[:, 0] != rooms[:, 1]) & (rooms != FLOOR).any(axis=1)
        self.cells_are_coupled = bool(leaves_a_cell.any())
        """Whether it matters to the rest of the plant where in its cell a machine stands."""

    def quick_layout(self, state: FootprintState) -> Task[FootprintState]:
        """Anneal the floor and then each cell, with little effort."""

        def task(worker: Worker, budget: Budget) -> FootprintState | None:
            half = budget.times(0.5)
            on_floor = self._movable.on_floor
            layout = state.layout
            if on_floor.any():
                layout = self._whole_plant.anneal(layout, on_floor, HOT, _EFFORTS.quick_floor, worker, half) or layout
            return self._state(self._whole_plant.furnish(layout, _EFFORTS.quick_cells, worker, half))

        return task

    def new_floor(self, state: FootprintState) -> Task[FootprintState]:
        """Anneal all items of the floor from hot, with each cell as a plain rectangle."""
        return self._task(self._floor, state, self._movable.on_floor, HOT, effort=1.0)

    def reheat_floor(self, state: FootprintState) -> Task[FootprintState]:
        """Anneal a cluster of the floor's items, or all of them gently."""
        rng = self._rng
        free = self._movable.on_floor
        smallest, largest = _REHEATING.cluster_sizes
        temperatures = _REHEATING.floor_temperatures
        if free.sum() > largest and rng.random() < _REHEATING.cluster_chance:
            free = random_cluster(rng, state.layout.xy, free, int(rng.integers(smallest, largest + 1)))
            temperatures = _REHEATING.cluster_temperatures
        return self._task(self._floor, state, free, log_uniform(rng, *temperatures), _EFFORTS.floor_reheat)

    def furnish(self, floor: FootprintState) -> Task[FootprintState]:
        """Arrange the machines of each cell, on a floor that was arranged without them."""

        def task(worker: Worker, budget: Budget) -> FootprintState | None:
            return self._state(self._whole_plant.furnish(floor.layout, _EFFORTS.furnishing, worker, budget))

        return task

    def reheat_cells(self, state: FootprintState) -> Task[FootprintState]:
        """Anneal the machines of the next cell anew or, once each cell has had its turn, perhaps a group of cells."""
        self._cell_tasks += 1
        each_has_had_a_turn = self._cell_tasks > len(self._movable.cells)
        if self.cells_are_coupled and each_has_had_a_turn and self._rng.random() >= _REHEATING.cell_chance:
            return self._reheat_group(state)
        free = self._movable.in_cells & (self._problem.parent == next(self._cell_order))
        return self._task(self._whole_plant, state, free, HOT, _EFFORTS.cell_reheat)

    def _reheat_group(self, state: FootprintState) -> Task[FootprintState]:
        """Anneal a few neighbours on the floor together with their machines."""
        rng = self._rng
        problem = self._problem
        cells = self._movable.cells
        machines_per_cell = self._movable.in_cells.sum() / len(cells)
        most_cells = max(2, round(_REHEATING.group_machines / machines_per_cell))
        size = int(rng.integers(1, most_cells + 1))
        group = random_cluster(rng, state.layout.xy, problem.parent == FLOOR, size, centre=rng.choice(cells))
        free = group[problem.top] & self._movable.everything
        temperature = log_uniform(rng, *_REHEATING.group_temperatures)
        return self._task(self._whole_plant, state, free, temperature, _EFFORTS.group_reheat / max(1, free.sum()))

    def _task(
        self, annealer: Annealer, state: FootprintState, free: Bools, temperature: float, effort: float
    ) -> Task[FootprintState]:
        def task(worker: Worker, budget: Budget) -> FootprintState | None:
            return self._state(annealer.anneal(state.layout, free, temperature, effort, worker, budget))

        return task

    def _state(self, layout: Layout | None) -> FootprintState | None:
        """The rooms that were annealed are valid. On a floor that is yet to be furnished, only the floor counts."""
        return None if layout is None else FootprintState(self._problem, layout, known_valid=True)
