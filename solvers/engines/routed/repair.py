"""Remove a layout's faults with as little movement as possible, whatever that does to its cost."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.engines.routed.annealing.passes import Pass, side_by_side
from solvers.engines.routed.annealing.run import Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.block_starts import squeezed
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.diagnostics import not_found
from solvers.engines.routed.standings import Line, Standings
from solvers.engines.routed.start import start
from solvers.engines.routed.state import State
from solvers.problem import Floats
from solvers.search.sampling import around, between
from solvers.search.scheduler import Job, Scheduler
from solvers.search.search import Search

_SPARING_JOBS = 8  # after the last gain, which look for a cure that moves less
# the items around a fault that may move grow by this with each failure, up to so many
_WIDENING = 1.3
_WIDEST = 30
_HEAT = (0.1, 1.0)
_EFFORT = 0.15


def mend(search: Search) -> None:
    data = ProblemData(search.problem)
    found = squeezed(search, data) or mended(search, start(search, data), share=1.0)
    if not found.valid:
        raise not_found(search, found)
    search.keep(found.layout, cost=State(data, found.poses).cost)


def mended(search: Search, poses: Floats, share: float, reluctance: Floats | float = 1.0) -> State:
    """The best that this share of the budget finds, which may still be faulty. Its cost is not the problem's.

    Of two machines, the one with less `reluctance` gives way.
    """
    problem = search.problem
    assert problem.constraints is not None
    idle = replace(
        problem,
        ends=problem.ends[:0],
        weight=problem.weight[:0],
        constraints=replace(problem.constraints, travels=False),
    )
    data = ProblemData(idle, displacement_weight=np.where(problem.is_cell, 0.1, reluctance))
    standings = Standings(None, State(data, poses))
    if not (standings.settled or problem.locked.all()):
        scheduler = Scheduler(search, reserve=0.0)
        scheduler.stage = "Mending"
        scheduler.run(_jobs(scheduler, standings), share)
    return standings.best


def _jobs(scheduler: Scheduler, standings: Standings) -> Iterator[Job[Line]]:
    line = standings.lines[0]
    problem = scheduler.search.problem
    rng = scheduler.search.rng
    last = line.rank
    failures = 0
    while True:
        gained = line.rank[0] < last[0] or line.rank[1] < 0.99 * last[1]
        last = line.rank
        failures = 0 if gained else failures + 1
        base = line.state
        xy = line.state.layout.xy
        centres = np.flatnonzero(problem.moved(base.layout) if standings.settled else base.violating)
        if not len(centres) or (standings.settled and failures > _SPARING_JOBS):
            return
        centre = int(rng.choice(centres))
        size = round(min(_WIDEST, 4 * _WIDENING ** min(failures, 20)))
        free = around(rng, xy, ~problem.locked, size, centre)
        free[[n for _, *nodes, _ in base.broken_rules if centre in nodes for n in nodes if 0 <= n < len(free)]] = True
        if failures > _SPARING_JOBS // 2:
            # A cell can move only with all its machines, or around them.
            free |= np.isin(problem.top, problem.top[centre]) | np.isin(problem.parent, np.flatnonzero(free))
        passes = [Pass(free & ~problem.locked, Scope.ALL, True, Schedule(between(rng, *_HEAT)), _EFFORT)]
        yield standings.improving(line, partial(side_by_side, base, passes, scheduler.budget(0.1)))
