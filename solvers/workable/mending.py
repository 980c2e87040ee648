"""Remove a layout's faults with as little movement as possible, whatever that does to its cost."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.annealing.choosing import around, between
from solvers.annealing.team import Job, Team
from solvers.problem import Floats
from solvers.search import Search
from solvers.workable.excuses import not_found
from solvers.workable.runs.cast import Sight
from solvers.workable.runs.melt import Cycle
from solvers.workable.runs.passes import Pass, side_by_side
from solvers.workable.standings import Line, Standings
from solvers.workable.start import start
from solvers.workable.tiling import squeezed
from solvers.workable.verdict import Verdict
from solvers.workable.works import Works

_SPARING_JOBS = 8  # after the last gain, which look for a cure that moves less
_WIDENING, _WIDEST = 1.3, 30  # the items around a fault that may move grow by this with each failure, up to so many
_HEAT, _EFFORT = (0.1, 1.0), 0.15


def mend(search: Search) -> None:
    works = Works(search.problem)
    found = squeezed(search, works) or mended(search, start(search, works), share=1.0)
    if not found.valid:
        raise not_found(search, found)
    search.keep(found.layout, cost=Verdict(works, found.poses).cost)


def mended(search: Search, poses: Floats, share: float, reluctance: Floats | float = 1.0) -> Verdict:
    """The best that this share of the budget finds, which may still be faulty. Its cost is not the problem's.

    Of two machines, the one with less `reluctance` gives way.
    """
    problem = search.problem
    assert problem.needs is not None
    idle = replace(
        problem, ends=problem.ends[:0], weight=problem.weight[:0], needs=replace(problem.needs, travels=False)
    )
    works = Works(idle, tether=np.where(problem.is_cell, 0.1, reluctance))
    standings = Standings(None, Verdict(works, poses))
    if not (standings.settled or problem.locked.all()):
        team = Team(search, reserve=0.0)
        team.stage = "Mending"
        team.run(_jobs(team, standings), share)
    return standings.best


def _jobs(team: Team, standings: Standings) -> Iterator[Job[Line]]:
    line, problem, rng = standings.lines[0], team.search.problem, team.search.rng
    last, failures = line.rank, 0
    while True:
        gained = line.rank[0] < last[0] or line.rank[1] < 0.99 * last[1]
        last, failures = line.rank, 0 if gained else failures + 1
        base, xy = line.verdict, line.verdict.layout.xy
        centres = np.flatnonzero(problem.moved(base.layout) if standings.settled else base.faults)
        if not len(centres) or (standings.settled and failures > _SPARING_JOBS):
            return
        centre, size = int(rng.choice(centres)), round(min(_WIDEST, 4 * _WIDENING ** min(failures, 20)))
        free = around(rng, xy, ~problem.locked, size, centre)
        free[[n for _, *nodes, _ in base.breaches if centre in nodes for n in nodes if 0 <= n < len(free)]] = True
        if failures > _SPARING_JOBS // 2:
            # A cell can move only with all its machines, or around them.
            free |= np.isin(problem.top, problem.top[centre]) | np.isin(problem.parent, np.flatnonzero(free))
        passes = [Pass(free & ~problem.locked, Sight.ALL, True, Cycle(between(rng, *_HEAT)), _EFFORT)]
        yield standings.improving(line, partial(side_by_side, base, passes, team.allowance(0.1)))
