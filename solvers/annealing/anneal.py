"""`anneal`: a race between layouts, each improved by annealing parts of it and polishing them with a linear program."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count, cycle

import numpy as np

from solvers.annealing.alternatives import differing
from solvers.annealing.chain import HOT
from solvers.annealing.objective import Objective
from solvers.annealing.pool import Line, Pool
from solvers.annealing.team import Job, Team
from solvers.annealing.tidy import close_gaps, straighten
from solvers.annealing.worker import Allowance, Worker
from solvers.problem import FLOOR, Bools, Layout
from solvers.search import Search
from solvers.start.feasibility import orientations
from solvers.start.first_layout import first_layout

_GLANCE = 0.03  # of the budget, for a first pass that soon gives Stop something good to keep
_JOINT_ITEMS = 70
_LARGE = 500


def anneal(search: Search) -> None:
    problem, settings = search.problem, search.settings
    start = first_layout(search, share=0.0, radial=False)
    if problem.locked.all() or not len(problem.weight):
        return
    objective = Objective.of(problem)
    freedom = settings.freedom if settings.from_layout and not np.isnan(problem.start[~problem.locked]).all() else 1.0
    if freedom < 1:
        # Even the least tether keeps an item from wandering where that gains nothing.
        share = 0.3 * (1 - freedom) ** 2 if freedom else 1e-4
        objective = objective.tethered(start, np.flatnonzero(~problem.locked & ~np.isnan(problem.start[:, 0])), share)
    if freedom == 0:
        search.keep(close_gaps(search, objective, start))
        return
    others = _Race(search, objective).run()
    best = straighten(search, objective, close_gaps(search, objective, search.layout))
    # Whoever stops a run wants its result now, and each alternative of a large plant takes a while to make and check.
    hurried = search.control.stopped and len(problem.size) > _LARGE
    chosen = differing(problem, best, [] if hurried else others, settings.alternatives)
    chosen = sorted((straighten(search, objective, layout) for layout in chosen), key=problem.cost)
    search.keep(best, alternatives=tuple(layout for layout in chosen if problem.cost(layout) >= problem.cost(best)))


class _Race:
    """First floors compete with their cells as plain rectangles. The best are furnished, and those compete in turn."""

    def __init__(self, search: Search, objective: Objective) -> None:
        self.search, self.problem, self.objective, self.rng = search, search.problem, objective, search.rng
        problem, allowed = self.problem, orientations(self.problem)
        reserve = min(0.08 * search.seconds, (0.02 + 0.0006 * len(allowed)) * (1 + search.settings.alternatives / 2))
        self.team = Team(search, allowed[:, 0] & allowed[:, 1] & ~problem.holds_locked, reserve)
        self.on_floor = ~problem.locked & (problem.parent == FLOOR)
        self.in_cells = ~problem.locked & (problem.parent != FLOOR)
        parents = problem.parent[problem.ends]
        # Whether it matters to the rest of the plant where in its cell a machine stands.
        self.coupled = bool(np.any((parents[:, 0] != parents[:, 1]) & (parents != FLOOR).any(axis=1)))
        self.pool = Pool(objective, [search.layout])

    def run(self) -> list[Layout]:
        """Leaves the best layout with the search, and returns the others that it has seen."""
        team, objective = self.team, self.objective
        team.stage = "A first pass"
        if layout := team.alone(objective, self._glance):
            self._add(self.pool, layout)
        if not self.in_cells.any():
            team.stage = "Annealing"
            team.run(objective, self._floor_jobs(self.pool, 1.0), 1.0)
        else:
            if self.on_floor.any():
                team.stage = "Arranging the cells"
                floors = Pool(objective.on_floor(), [line.layout for line in self.pool.lines])
                until = 0.15 + 0.35 * min(1.0, self.on_floor.sum() / 40)
                team.run(floors.objective, self._floor_jobs(floors, until), until)
                team.stage = "Arranging the machines"
                team.run(objective, self._furnishing_jobs(floors), until + 0.06)
            team.stage = "Refining"
            team.run(objective, self._cell_jobs(), 1.0)
        return self.pool.layouts

    def _glance(self, worker: Worker) -> Layout | None:
        layout: Layout | None = self.search.layout
        allowance = self.team.allowance(_GLANCE)
        if layout and self.on_floor.any():
            layout = worker.anneal(layout, self.on_floor, HOT, 0.1, allowance.times(0.5)) or layout
        return layout and worker.furnish(layout, 0.05, allowance.times(0.5))

    def _floor_jobs(self, pool: Pool, until: float) -> Iterator[Job]:
        """Fresh starts, then more and more reheats of fewer and fewer floors, whole or around one spot."""
        team, begin, size = self.team, self.team.used, int(self.on_floor.sum())
        for number in count():
            done = (team.used - begin) / (until - begin)
            line, left = self._pick(pool, done), until - team.used
            if number < team.width or self.rng.random() > 2 * done:
                allowance = team.allowance(min(left, 0.5 * (until - begin)))
                work = partial(_anneal, line.layout, self.on_floor, HOT, 1.0, allowance)
                yield Job(work, partial(self._add, pool))
                continue
            if size > 15 and self.rng.random() < 0.8:
                free = self._around(line.layout, self.on_floor, int(self.rng.integers(5, 16)))
                temperature, effort = self._temperature(0.15, HOT), 0.3
            else:
                free, temperature, effort = self.on_floor, self._temperature(0.08, 0.3), 0.3
            yield self._improving(pool, line, free, temperature, effort, min(left, 0.1 * (until - begin)))

    def _furnishing_jobs(self, floors: Pool) -> Iterator[Job]:
        for line in floors.lines[: 16 if self.coupled or self.problem.is_column.any() else 4]:
            work = partial(_furnish, line.layout, self.team.allowance(0.06))
            yield Job(work, partial(self._add, self.pool))

    def _cell_jobs(self) -> Iterator[Job]:
        """Each cell anew in turn and, where it matters, a few neighbouring cells together with their machines."""
        team, problem, begin = self.team, self.problem, self.team.used
        cells = np.unique(problem.parent[self.in_cells])
        # A large plant has time for one line only.
        breadth = 1 if not self.coupled else min(1.0, 80 / len(problem.size))
        turns = cycle(self.rng.permutation(cells))
        for number in count():
            done, left = (team.used - begin) / (1 - begin), 1 - team.used
            line = self._pick(self.pool, done, breadth) if self.coupled else self.pool.best
            share = min(left, (1 - begin) * team.width / (3 * len(cells) + 10))
            if not self.coupled or number < len(cells) or self.rng.random() < 0.4:
                free = self.in_cells & (problem.parent == next(turns))
                yield self._improving(self.pool, line, free, HOT, 0.5, share)
                continue
            most = max(2, round(_JOINT_ITEMS * len(cells) / self.in_cells.sum()))
            tops = self._around(
                line.layout, problem.parent == FLOOR, int(self.rng.integers(1, most + 1)), self.rng.choice(cells)
            )
            free = tops[problem.top] & ~problem.locked
            yield self._improving(self.pool, line, free, self._temperature(0.08, HOT), 6 / free.sum(), share)

    def _improving(self, pool: Pool, line: Line, free: Bools, temperature: float, effort: float, share: float) -> Job:
        source = line.layout

        def take(layout: Layout) -> None:
            pool.improve(line, source, layout, free)
            self._publish()

        return Job(partial(_anneal, source, free, temperature, effort, self.team.allowance(share)), take)

    def _add(self, pool: Pool, layout: Layout) -> None:
        pool.add(layout)
        self._publish()

    def _publish(self) -> None:
        if self.pool.best.layout is not self.search.layout:
            self.search.keep(self.pool.best.layout)

    def _pick(self, pool: Pool, done: float, breadth: float = 1.0) -> Line:
        """One of the best lines: of 16 at first, and only the very best for the last fifth."""
        contenders = math.ceil((16 * breadth) ** max(0.0, 1 - done / 0.8))
        return pool.lines[self.rng.integers(min(contenders, len(pool.lines)))]

    def _temperature(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())

    def _around(self, layout: Layout, among: Bools, size: int, centre: int | None = None) -> Bools:
        """So many items, roughly the nearest to one of them."""
        items = np.flatnonzero(among)
        away = np.abs(layout.xy[items] - layout.xy[self.rng.choice(items) if centre is None else centre]).sum(axis=1)
        chosen = np.zeros_like(among)
        chosen[items[np.argsort(away * self.rng.uniform(1, 2, len(items)))[:size]]] = True
        return chosen


def _anneal(
    layout: Layout, free: Bools, temperature: float, effort: float, allowance: Allowance, worker: Worker
) -> Layout | None:
    return worker.anneal(layout, free, temperature, effort, allowance)


def _furnish(layout: Layout, allowance: Allowance, worker: Worker) -> Layout | None:
    return worker.furnish(layout, 0.1, allowance)
