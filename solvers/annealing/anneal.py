"""`anneal`: a race between layouts, each improved by annealing parts of it and polishing them with a linear program."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, cycle
from operator import methodcaller

import numpy as np

from solvers.annealing.alternatives import differing
from solvers.annealing.chain import HOT
from solvers.annealing.choosing import around, between, contender
from solvers.annealing.hand import Hand
from solvers.annealing.objective import Objective
from solvers.annealing.pool import Lineage, Pool
from solvers.annealing.team import Job, Team
from solvers.annealing.tidy import close_gaps, straighten
from solvers.annealing.worker import Worker
from solvers.problem import FLOOR, Bools, Layout
from solvers.search import Search
from solvers.start.feasibility import orientations
from solvers.start.first_layout import first_layout

# Shares of the budget.
_GLANCE = 0.03  # for a first pass that soon gives Stop something good to keep
_FLOOR, _FLOOR_MORE, _CROWDED = 0.15, 0.35, 40  # for the floor, and up to so much more as it comes to so many items
_FURNISHING = 0.06  # only enough to rank the floors, as refining does each cell again
_FINISH, _FINISH_SECONDS, _FINISH_AN_ITEM = 0.08, 0.02, 0.0006  # the most kept back for tidying, and what that takes
_FRESH_JOB, _REHEAT_JOB = 0.5, 0.1  # the most of the floor's share for one job, so that there is always a choice
_JOBS_A_CELL, _SPARE_JOBS = 3, 10  # the fewest that refining must have time for
# Efforts, where 1 is a full run.
_GLANCE_FLOOR, _GLANCE_CELLS, _FURNISH = 0.1, 0.05, 0.1  # little, as these results are provisional
_REHEAT, _CELL = 0.3, 0.5  # less than full, as each is tried many times and only the best counts
_JOINT = 6  # divided among a group's items, so that its time grows only as the group does
# Temperatures, and what is annealed.
_MILD, _WARM, _SPOT_HEAT = 0.08, 0.3, 0.15  # a whole floor must keep its outline; a spot is held by what surrounds it
_SPOT, _SPOT_CHANCE = (5, 15), 0.8  # the items of a reheated spot: few enough to be solved well in one short run
_CELL_CHANCE, _JOINT_ITEMS = 0.4, 70  # of one cell, and not a group of up to so many machines, which is slower
_LINES, _UNCOUPLED_LINES = 16, 4  # that compete; fewer where a floor's cost foretells the furnished plant's
_BROAD_ITEMS = 80  # a larger plant has time for fewer lines
_TETHER, _LEAST_TETHER = 0.3, 1e-4  # of an item's links; even the least keeps it from wandering for no gain
_LARGE = 500  # items: each alternative then takes a while to make and check, and whoever stops wants the result now


def anneal(search: Search) -> None:
    problem, settings = search.problem, search.settings
    start = first_layout(search, share=0.0, radial=False)
    if problem.locked.all() or not len(problem.weight):
        return
    objective = Objective.of(problem)
    freedom = settings.freedom if settings.from_layout and not np.isnan(problem.start[~problem.locked]).all() else 1.0
    if freedom < 1:
        share = _TETHER * (1 - freedom) ** 2 if freedom else _LEAST_TETHER
        objective = objective.tethered(start, np.flatnonzero(~problem.locked & ~np.isnan(problem.start[:, 0])), share)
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
        self.search, self.problem, self.objective, self.rng = search, search.problem, objective, search.rng
        problem, allowed = self.problem, orientations(self.problem)
        finish = (_FINISH_SECONDS + _FINISH_AN_ITEM * len(allowed)) * (1 + search.settings.alternatives / 2)
        reserve = min(_FINISH * search.seconds, finish)
        self.team, self.turnable = Team(search, reserve), allowed[:, 0] & allowed[:, 1] & ~problem.holds_locked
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
        if layout := team.alone(self._glance):
            self._add(self.pool, layout)
        if not self.in_cells.any():
            team.stage = "Annealing"
            team.run(self._floor_jobs(self.pool, 1.0), 1.0)
        else:
            if self.on_floor.any():
                team.stage = "Arranging the cells"
                floors = Pool(objective.on_floor(), [line.layout for line in self.pool.lines])
                until = _FLOOR + _FLOOR_MORE * min(1.0, self.on_floor.sum() / _CROWDED)
                team.run(self._floor_jobs(floors, until), until)
                team.stage = "Arranging the machines"
                team.run(self._furnishing_jobs(floors), until + _FURNISHING)
            team.stage = "Refining"
            team.run(self._cell_jobs(), 1.0)
        return self.pool.layouts

    def _glance(self, hand: Hand) -> Layout | None:
        worker = Worker(hand, self.objective, self.turnable)
        layout, half = self.search.layout, self.team.allowance(_GLANCE).times(0.5)
        if self.on_floor.any():
            layout = worker.anneal(layout, self.on_floor, HOT, _GLANCE_FLOOR, half) or layout
        return worker.furnish(layout, _GLANCE_CELLS, half)

    def _floor_jobs(self, pool: Pool, until: float) -> Iterator[Job[Layout]]:
        """Fresh starts, then more and more reheats of fewer and fewer floors, whole or around one spot."""
        team, begin, size = self.team, self.team.used, int(self.on_floor.sum())
        for number in count():
            done = (team.used - begin) / (until - begin)
            line, left = self._pick(pool, done), until - team.used
            if number < team.width or self.rng.random() > 2 * done:
                allowance = team.allowance(min(left, _FRESH_JOB * (until - begin)))
                work = self._work(pool, "anneal", line.layout, self.on_floor, HOT, 1.0, allowance)
                yield Job(work, partial(self._add, pool))
                continue
            if size > _SPOT[1] and self.rng.random() < _SPOT_CHANCE:
                free = around(self.rng, line.layout.xy, self.on_floor, int(self.rng.integers(_SPOT[0], _SPOT[1] + 1)))
                temperature = between(self.rng, _SPOT_HEAT, HOT)
            else:
                free, temperature = self.on_floor, between(self.rng, _MILD, _WARM)
            yield self._improving(pool, line, free, temperature, _REHEAT, min(left, _REHEAT_JOB * (until - begin)))

    def _furnishing_jobs(self, floors: Pool) -> Iterator[Job[Layout]]:
        for line in floors.lines[: _LINES if self.coupled or self.problem.is_column.any() else _UNCOUPLED_LINES]:
            work = self._work(self.pool, "furnish", line.layout, _FURNISH, self.team.allowance(_FURNISHING))
            yield Job(work, partial(self._add, self.pool))

    def _cell_jobs(self) -> Iterator[Job[Layout]]:
        """Each cell anew in turn and, where it matters, a few neighbouring cells together with their machines."""
        team, problem, begin = self.team, self.problem, self.team.used
        cells = np.unique(problem.parent[self.in_cells])
        breadth, turns = min(1.0, _BROAD_ITEMS / len(problem.size)), cycle(self.rng.permutation(cells))
        for number in count():
            done, left = (team.used - begin) / (1 - begin), 1 - team.used
            line = self._pick(self.pool, done, breadth) if self.coupled else self.pool.best
            share = min(left, (1 - begin) * team.width / (_JOBS_A_CELL * len(cells) + _SPARE_JOBS))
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

        return Job(self._work(pool, "anneal", source, free, temperature, effort, self.team.allowance(share)), take)

    def _work(self, pool: Pool, task: str, *arguments: object) -> Callable[[Hand], Layout | None]:
        call = methodcaller(task, *arguments)
        return lambda hand: call(Worker(hand, pool.objective, self.turnable))

    def _add(self, pool: Pool, layout: Layout) -> float:
        pool.add(layout)
        return self._publish(layout)

    def _publish(self, newest: Layout) -> float:
        if self.pool.best.layout is not self.search.layout:
            self.search.keep(self.pool.best.layout)
        return self.problem.cost(newest)

    def _pick(self, pool: Pool, done: float, breadth: float = 1.0) -> Lineage:
        return contender(self.rng, pool.lines, _LINES * breadth, done)
