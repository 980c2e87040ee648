"""The work of a task in the rectangles engine: anneal some items of a layout, and make the result valid."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.engines.rectangles.compaction import polish
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.run import HARDENING, HOT, Run, Schedule
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.problem import FLOOR, Bools, Floats, Layout
from solvers.search.worker import FULL_RUN, Budget, Worker
from solvers.start.level import Level
from solvers.start.packing import pack
from solvers.start.presolve.orientations import orientations
from solvers.start.repair import repair


@dataclass(frozen=True)
class Overlaps:
    """When a run may let items overlap, and what happens if the overlap cannot be removed afterwards."""

    roomy_fill: float = 0.7
    """In a room that is filled up to this share, every run allows overlap."""
    full_fill: float = 0.98
    """From this share on no run does, as the overlap would never be driven out. In between, it is left to chance."""
    hardening_share: float = 0.125
    """The length of a second run that drives overlap out, as a share of the first run's length."""
    repair_nodes: int = 10
    """The most branch-and-bound nodes for repairing a cell. Packing will do too, as it is annealed again later."""


_OVERLAPS = Overlaps()

_MANY_CELLS = 40
"""After a stop, checking more cells than this would keep the user waiting, so furnishing gives up."""


class Annealer(NamedTuple):
    objective: Objective
    turnable: Bools
    """The items that fit their rooms both ways round, and may turn."""

    @classmethod
    def of(cls, objective: Objective) -> "Annealer":
        problem = objective.problem
        return cls(objective, orientations(problem).all(axis=1) & ~problem.holds_locked)

    def anneal(
        self, layout: Layout, free: Bools, temperature: float, effort: float, worker: Worker, budget: Budget
    ) -> Layout | None:
        """Return the layout with the free items rearranged validly, or None if that failed.

        `effort` is the share of a full run's moves to make.
        """
        if worker.search.over():
            return None
        subproblem = Subproblem(self.objective, layout, free, self.turnable)
        budget = budget.at_most(effort * FULL_RUN.moves(int(free.sum())))
        schedule = self._choose_schedule(subproblem, free, temperature, worker.rng)
        annealed = _run(subproblem, subproblem.state, schedule, worker, budget)
        compacted = _compact(subproblem, annealed, worker)
        if compacted is None and not worker.search.over():
            hardened = _run(subproblem, annealed, HARDENING, worker, budget.times(_OVERLAPS.hardening_share))
            compacted = _compact(subproblem, hardened, worker)
        return None if compacted is None else subproblem.layout_with(compacted)

    def furnish(self, layout: Layout, effort: float, worker: Worker, budget: Budget) -> Layout | None:
        """Arrange the machines of every cell anew. Return None if those of some cell do not fit where it now stands."""
        problem = self.objective.problem
        search = worker.search
        deadline = search.clock.seconds + budget.seconds
        movable = ~problem.locked & (problem.parent != FLOOR)
        machines = int(movable.sum())
        machines_left = machines
        cells = np.unique(problem.parent[movable]).tolist()
        for cell in cells:
            if search.control.stopped and len(cells) > _MANY_CELLS:
                return None
            free = movable & (problem.parent == cell)
            count = int(free.sum())
            seconds_left = deadline - search.clock.seconds
            cell_budget = Budget(budget.moves * count / machines, seconds_left * count / machines_left)
            machines_left -= count
            annealed = self.anneal(layout, free, HOT, effort, worker, cell_budget) if seconds_left > 0 else None
            furnished = self._best_valid(Level(problem, layout, cell), annealed, worker)
            if furnished is None:
                return None
            layout = furnished
        return layout

    def _best_valid(self, cell: Level, annealed: Layout | None, worker: Worker) -> Layout | None:
        """Choose between a cell's annealed machines and those that it had. If neither fit, repair or pack them."""
        was_valid = not cell.start.misplaced(cell.room).any()
        if annealed is not None:
            if was_valid and self.objective.value(cell.layout) <= self.objective.value(annealed):
                return cell.layout
            return annealed
        if was_valid:
            return cell.layout
        over = worker.search.over
        arrangement = repair(cell, over, over, _OVERLAPS.repair_nodes)
        if arrangement is None:
            arrangement = pack(cell.room, cell.start, worker.rng, over, over)
        return None if arrangement is None else cell.layout_with(arrangement)

    def _choose_schedule(
        self, subproblem: Subproblem, free: Bools, temperature: float, rng: np.random.Generator
    ) -> Schedule:
        hard_chance = (subproblem.fill - _OVERLAPS.roomy_fill) / (_OVERLAPS.full_fill - _OVERLAPS.roomy_fill)
        if rng.random() >= hard_chance:
            return Schedule.soft(temperature)
        sizes = self.objective.problem.size[free]
        has_usual_size = np.all(sizes == np.median(sizes, axis=0), axis=1)
        return Schedule.hard(temperature, alike=bool(has_usual_size.mean() > 0.5))


def _run(subproblem: Subproblem, state: Floats, schedule: Schedule, worker: Worker, budget: Budget) -> Floats:
    run = Run(subproblem, state, schedule, max(1, int(budget.moves)), worker.rng)
    worker.anneal(run, budget)
    return run.state


def _compact(subproblem: Subproblem, state: Floats, worker: Worker) -> Floats | None:
    if worker.search.control.stopped:
        return None
    return polish(subproblem, state, worker.search.over)
