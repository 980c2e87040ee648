"""`anneal`: a race between layouts, each improved by annealing parts of it and polishing them with a linear program."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, cycle
from operator import methodcaller

import numpy as np

from solvers.engines.rectangles.finishing import close_gaps, straighten
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.pool import Lineage, Pool
from solvers.engines.rectangles.run import HOT
from solvers.engines.rectangles.tasks import Tasks
from solvers.problem import FLOOR, Bools, Layout
from solvers.search.alternatives import differing
from solvers.search.sampling import around, between, contender
from solvers.search.scheduler import Job, Scheduler
from solvers.search.search import Search
from solvers.search.worker import Worker
from solvers.start.first_layout import first_layout
from solvers.start.presolve.orientations import orientations

# Shares of the budget.
_GLANCE = 0.03  # for a first pass that soon gives Stop something good to keep
# for the floor, and up to so much more as it comes to so many items
_FLOOR = 0.15
_FLOOR_MORE = 0.35
_CROWDED = 40
_FURNISHING = 0.06  # only enough to rank the floors, as refining does each cell again
# the most kept back for tidying, and what that takes
_FINISH = 0.08
_FINISH_SECONDS = 0.02
_FINISH_AN_ITEM = 0.0006
# the most of the floor's share for one job, so that there is always a choice
_FRESH_JOB = 0.5
_REHEAT_JOB = 0.1
# the fewest that refining must have time for
_JOBS_A_CELL = 3
_SPARE_JOBS = 10
# Efforts, where 1 is a full run.
# little, as these results are provisional
_GLANCE_FLOOR = 0.1
_GLANCE_CELLS = 0.05
_FURNISH = 0.1
# less than full, as each is tried many times and only the best counts
_REHEAT = 0.3
_CELL = 0.5
_JOINT = 6  # divided among a group's items, so that its time grows only as the group does
# Temperatures, and what is annealed.
# a whole floor must keep its outline; a spot is held by what surrounds it
_MILD = 0.08
_WARM = 0.3
_SPOT_HEAT = 0.15
# the items of a reheated spot: few enough to be solved well in one short run
_SPOT = (5, 15)
_SPOT_CHANCE = 0.8
# of one cell, and not a group of up to so many machines, which is slower
_CELL_CHANCE = 0.4
_JOINT_ITEMS = 70
# that compete; fewer where a floor's cost foretells the furnished plant's
_LINES = 16
_UNCOUPLED_LINES = 4
_BROAD_ITEMS = 80  # a larger plant has time for fewer lines
_LARGE = 500  # items: each alternative then takes a while to make and check, and whoever stops wants the result now


def anneal(search: Search) -> None:
    problem = search.problem
    settings = search.settings
    start = first_layout(search, share=0.0, radial=False)
    if problem.locked.all() or not len(problem.weight):
        return
    objective = Objective.of(problem)
    freedom = settings.freedom if settings.from_layout and not np.isnan(problem.start[~problem.locked]).all() else 1.0
    if freedom == 0:
        search.keep(close_gaps(search, objective, start))
        return
    others = _Race(search, objective).run()
    best = straighten(search, objective, close_gaps(search, objective, search.layout))
    hurried = search.control.stopped and len(problem.size) > _LARGE
    chosen = differing(problem, best, [] if hurried else others, settings.alternatives, problem.link_costs)
    chosen = sorted((straighten(search, objective, layout) for layout in chosen), key=problem.cost)
    search.keep(best, alternatives=tuple(layout for layout in chosen if problem.cost(layout) >= problem.cost(best)))


class _Race:
    """First floors compete with their cells as plain rectangles. The best are furnished, and those compete in turn."""

    def __init__(self, search: Search, objective: Objective) -> None:
        self.search = search
        self.problem = search.problem
        self.objective = objective
        self.rng = search.rng
        problem = self.problem
        allowed = orientations(self.problem)
        finish = (_FINISH_SECONDS + _FINISH_AN_ITEM * len(allowed)) * (1 + search.settings.alternatives / 2)
        reserve = min(_FINISH * search.seconds, finish)
        self.scheduler = Scheduler(search, reserve)
        self.turnable = allowed[:, 0] & allowed[:, 1] & ~problem.holds_locked
        self.on_floor = ~problem.locked & (problem.parent == FLOOR)
        self.in_cells = ~problem.locked & (problem.parent != FLOOR)
        parents = problem.parent[problem.ends]
        # Whether it matters to the rest of the plant where in its cell a machine stands.
        self.coupled = bool(np.any((parents[:, 0] != parents[:, 1]) & (parents != FLOOR).any(axis=1)))
        self.pool = Pool(objective, [search.layout])

    def run(self) -> list[Layout]:
        """Leaves the best layout with the search, and returns the others that it has seen."""
        scheduler = self.scheduler
        objective = self.objective
        scheduler.stage = "A first pass"
        if layout := scheduler.alone(self._glance):
            self._add(self.pool, layout)
        if not self.in_cells.any():
            scheduler.stage = "Annealing"
            scheduler.run(self._floor_jobs(self.pool, 1.0), 1.0)
        else:
            if self.on_floor.any():
                scheduler.stage = "Arranging the cells"
                floors = Pool(objective.on_floor(), [line.layout for line in self.pool.lines])
                until = _FLOOR + _FLOOR_MORE * min(1.0, self.on_floor.sum() / _CROWDED)
                scheduler.run(self._floor_jobs(floors, until), until)
                scheduler.stage = "Arranging the machines"
                scheduler.run(self._furnishing_jobs(floors), until + _FURNISHING)
            scheduler.stage = "Refining"
            scheduler.run(self._cell_jobs(), 1.0)
        return self.pool.layouts

    def _glance(self, worker: Worker) -> Layout | None:
        tasks = Tasks(worker, self.objective, self.turnable)
        layout = self.search.layout
        half = self.scheduler.budget(_GLANCE).times(0.5)
        if self.on_floor.any():
            layout = tasks.anneal(layout, self.on_floor, HOT, _GLANCE_FLOOR, half) or layout
        return tasks.furnish(layout, _GLANCE_CELLS, half)

    def _floor_jobs(self, pool: Pool, until: float) -> Iterator[Job[Layout]]:
        """Fresh starts, then more and more reheats of fewer and fewer floors, whole or around one spot."""
        scheduler = self.scheduler
        begin = self.scheduler.used
        size = int(self.on_floor.sum())
        for number in count():
            done = (scheduler.used - begin) / (until - begin)
            line = self._pick(pool, done)
            left = until - scheduler.used
            if number < scheduler.width or self.rng.random() > 2 * done:
                budget = scheduler.budget(min(left, _FRESH_JOB * (until - begin)))
                work = self._work(pool, "anneal", line.layout, self.on_floor, HOT, 1.0, budget)
                yield Job(work, partial(self._add, pool))
                continue
            if size > _SPOT[1] and self.rng.random() < _SPOT_CHANCE:
                free = around(self.rng, line.layout.xy, self.on_floor, int(self.rng.integers(_SPOT[0], _SPOT[1] + 1)))
                temperature = between(self.rng, _SPOT_HEAT, HOT)
            else:
                free = self.on_floor
                temperature = between(self.rng, _MILD, _WARM)
            yield self._improving(pool, line, free, temperature, _REHEAT, min(left, _REHEAT_JOB * (until - begin)))

    def _furnishing_jobs(self, floors: Pool) -> Iterator[Job[Layout]]:
        for line in floors.lines[: _LINES if self.coupled or self.problem.is_column.any() else _UNCOUPLED_LINES]:
            work = self._work(self.pool, "furnish", line.layout, _FURNISH, self.scheduler.budget(_FURNISHING))
            yield Job(work, partial(self._add, self.pool))

    def _cell_jobs(self) -> Iterator[Job[Layout]]:
        """Each cell anew in turn and, where it matters, a few neighbouring cells together with their machines."""
        scheduler = self.scheduler
        problem = self.problem
        begin = self.scheduler.used
        cells = np.unique(problem.parent[self.in_cells])
        breadth = min(1.0, _BROAD_ITEMS / len(problem.size))
        turns = cycle(self.rng.permutation(cells))
        for number in count():
            done = (scheduler.used - begin) / (1 - begin)
            left = 1 - scheduler.used
            line = self._pick(self.pool, done, breadth) if self.coupled else self.pool.best
            share = min(left, (1 - begin) * scheduler.width / (_JOBS_A_CELL * len(cells) + _SPARE_JOBS))
            if not self.coupled or number < len(cells) or self.rng.random() < _CELL_CHANCE:
                free = self.in_cells & (problem.parent == next(turns))
                yield self._improving(self.pool, line, free, HOT, _CELL, share)
                continue
            most = max(2, round(_JOINT_ITEMS * len(cells) / self.in_cells.sum()))
            size = int(self.rng.integers(1, most + 1))
            tops = around(self.rng, line.layout.xy, problem.parent == FLOOR, size, self.rng.choice(cells))
            free = tops[problem.top] & ~problem.locked
            yield self._improving(self.pool, line, free, between(self.rng, _MILD, HOT), _JOINT / free.sum(), share)

    def _improving(
        self, pool: Pool, line: Lineage, free: Bools, temperature: float, effort: float, share: float
    ) -> Job[Layout]:
        source = line.layout

        def take(layout: Layout) -> float:
            pool.improve(line, source, layout, free)
            return self._publish(layout)

        return Job(self._work(pool, "anneal", source, free, temperature, effort, self.scheduler.budget(share)), take)

    def _work(self, pool: Pool, task: str, *arguments: object) -> Callable[[Worker], Layout | None]:
        call = methodcaller(task, *arguments)
        return lambda worker: call(Tasks(worker, pool.objective, self.turnable))

    def _add(self, pool: Pool, layout: Layout) -> float:
        pool.add(layout)
        return self._publish(layout)

    def _publish(self, newest: Layout) -> float:
        if self.pool.best.layout is not self.search.layout:
            self.search.keep(self.pool.best.layout)
        return self.problem.cost(newest)

    def _pick(self, pool: Pool, done: float, breadth: float = 1.0) -> Lineage:
        return contender(self.rng, pool.lines, _LINES * breadth, done)
