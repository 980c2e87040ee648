"""What one thread does with a layout: anneal a part of it within an allowance, and make the result valid."""

import numpy as np

from solvers.engines.rectangles.compaction import polish
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.run import HARDENING, HOT, Run, Schedule
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.problem import FLOOR, Bools, Floats, Layout
from solvers.search.worker import Budget, Worker
from solvers.start.level import Level
from solvers.start.packing import pack
from solvers.start.repair import repair

# at full effort; beyond so many items, only a third of the others matter to one
_MOVES_A_PAIR = 1000
_NEAR = 60
# over this range of fill, it gets ever likelier that a soft run cannot be made valid
_ROOMY = 0.7
_FILLING = 0.28
_HARDENING_SHARE = 0.125  # of the run, which has settled the arrangement already
_MANY_CELLS = 40  # to look through more after a stop would keep whoever stopped waiting
_SETTLING_NODES = 10  # few, as packing will do: the cell is annealed again later


class Tasks:
    def __init__(self, worker: Worker, objective: Objective, turnable: Bools) -> None:
        self.worker = worker
        self.search = worker.search
        self.rng = worker.rng
        self.objective = objective
        self.turnable = turnable

    def anneal(self, layout: Layout, free: Bools, heat: float, effort: float, budget: Budget) -> Layout | None:
        """Rearrange the free items validly, or fail. More effort than 1 seldom gains anything."""
        if self.search.over():
            return None
        subproblem = Subproblem(self.objective, layout, free, self.turnable)
        count = int(free.sum())
        moves = min(effort * _MOVES_A_PAIR * count * min(count, _NEAR + count / 3), budget.moves)
        hard = self.rng.random() < (subproblem.fill - _ROOMY) / _FILLING
        sizes = self.search.problem.size[free]
        alike = np.mean(np.all(sizes == np.median(sizes, axis=0), axis=1)) > 0.5
        schedule = Schedule.hard(heat, bool(alike)) if hard else Schedule.soft(heat)
        state = self._run(subproblem, subproblem.state, schedule, share := Budget(moves, budget.seconds))
        found = self._polished(subproblem, state)
        if found is None and not self.search.over():
            found = self._polished(subproblem, self._run(subproblem, state, HARDENING, share.times(_HARDENING_SHARE)))
        return None if found is None else subproblem.layout_with(found)

    def furnish(self, layout: Layout, effort: float, budget: Budget) -> Layout | None:
        """Arrange the machines anew in cells that have moved or turned, or fail if one of them no longer can."""
        problem = self.search.problem
        clock = self.search.clock
        deadline = clock.seconds + budget.seconds
        movable = ~problem.locked & (problem.parent != FLOOR)
        left = total = int(movable.sum())
        for cell in problem.cells:
            if self.search.control.stopped and len(problem.cells) > _MANY_CELLS:
                return None
            free = movable & (problem.parent == cell)
            count = int(free.sum())
            seconds = deadline - clock.seconds
            if count == 0:
                continue
            share = Budget(budget.moves * count / total, seconds * count / left)
            left -= count
            found = self.anneal(layout, free, HOT, effort, share) if seconds > 0 else None
            level = Level(problem, layout, cell)
            if not level.start.misplaced(level.room).any():
                layout = found if found and self.objective.value(found) < self.objective.value(layout) else layout
            elif found := found or self._settled(level):
                layout = found
            else:
                return None
        return layout

    def _settled(self, level: Level) -> Layout | None:
        over = self.search.over
        found = repair(level, over, over, _SETTLING_NODES) or pack(level.room, level.start, self.rng, over, over)
        return level.layout_with(found) if found else None

    def _polished(self, subproblem: Subproblem, state: Floats) -> Floats | None:
        return None if self.search.control.stopped else polish(subproblem, state, self.search.over)

    def _run(self, subproblem: Subproblem, state: Floats, schedule: Schedule, budget: Budget) -> Floats:
        run = Run(subproblem, state, schedule, max(1, int(budget.moves)), self.rng)
        self.worker.anneal(run, budget)
        return run.state
