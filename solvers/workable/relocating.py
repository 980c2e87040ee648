"""Few moves for a plant with sides, a cart or rules: choose some machines, anneal them alone, and vary the choice."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from solvers.annealing.choosing import around, between, contender
from solvers.annealing.team import Job, Team
from solvers.errors import NotFound
from solvers.problem import FLOOR, Bools
from solvers.search import Search
from solvers.workable.excuses import not_found
from solvers.workable.mending import mended
from solvers.workable.runs.cast import Sight
from solvers.workable.runs.melt import Cycle
from solvers.workable.runs.passes import Pass, in_turn
from solvers.workable.standings import Line, Standings
from solvers.workable.start import start
from solvers.workable.tidying import tidied
from solvers.workable.verdict import Verdict
from solvers.workable.workable import workable
from solvers.workable.works import Works

_MENDING, _FINISH = 0.3, 0.05  # of the budget
_LINES, _FRESH_UNTIL = 8, 0.4  # a line is a choice of machines; new ones are begun up to this share of the time
_ADDED, _AT_ONCE = 4, 10  # the most machines that one job brings in, and that it anneals
_HEAT, _EFFORT = (0.3, 2.0), 0.15  # hot, as the few must find gaps all over a floor that stands still
_NEIGHBOUR_CHANCE = 0.4  # that a machine is brought in for standing where one of the others wants to be


def few_workable_moves(search: Search) -> None:
    problem, most = search.problem, search.settings.max_moves or 0
    if (~problem.locked & ~problem.is_cell).sum() <= most and most:
        return workable(search)
    works = Works(problem)
    first = Verdict(works, mended(search, start(search, works), _MENDING).poses)

    def rank(verdict: Verdict) -> tuple[float, ...]:
        return verdict.rank[0], max(0, int(problem.moved(verdict.layout).sum()) - most), verdict.cost

    standings = Standings(search, first, rank)
    if most:
        team = Team(search, reserve=_FINISH * search.seconds if search.seconds < np.inf else 0.0)
        team.stage = "Choosing what to move"
        team.run(_jobs(team, standings, most), 1.0)
    best, moved = standings.best, problem.moved(standings.best.layout)
    if not best.valid:
        raise not_found(search, best)
    if not standings.settled:
        reason = f"No way was found to mend it by moving {most:,}, but {moved.sum():,} would do."
        raise NotFound(f"The layout is not valid. {reason}")
    best = tidied(best, moved, search.rng)
    return search.keep(best.layout, cost=best.cost)


def _jobs(team: Team, standings: Standings, most: int) -> Iterator[Job[Line]]:
    problem, rng, first = team.search.problem, team.search.rng, standings.best
    home, unplaced = first.works.first, np.isnan(problem.start[:, 0])
    while True:
        fresh = team.used < _FRESH_UNTIL * rng.random()
        line = contender(rng, standings.lines, _LINES, team.used)
        base = first if fresh else line.verdict
        moved = problem.moved(base.layout)
        added = _promising(rng, base, ~moved, int(rng.integers(fresh, min(most, _ADDED) + 1)))
        spare = rng.permutation(np.flatnonzero(moved & ~unplaced))[: max(0, int(moved.sum() + added.sum()) - most)]
        poses = base.poses.copy()
        poses[spare], moved[spare] = home[spare], False
        begun = Verdict(first.works, poses)
        centre = int(rng.choice(np.flatnonzero(added))) if added.any() else None
        free = (
            added
            | (moved & begun.clashing)
            | (around(rng, poses[:, :2], moved, _AT_ONCE, centre) if moved.any() else False)
        )
        # A cell's outline may shift around the machines that stay.
        homes = problem.parent[np.append(np.flatnonzero(free), spare)]
        free[homes[homes != FLOOR]] |= ~problem.locked[homes[homes != FLOOR]]
        passes = [Pass(free, Sight.ALL, True, Cycle(between(rng, *_HEAT)), _EFFORT)] if free.any() else []
        work = partial(in_turn, begun, passes, team.allowance(min(1 - team.used, 0.05)))
        yield standings.adding(work) if fresh else standings.improving(line, work)


def _promising(rng: np.random.Generator, base: Verdict, among: Bools, count: int) -> Bools:
    """So many machines, drawn by the cost of their links, or as the neighbours of those that they are linked to."""
    problem, chosen = base.works.problem, np.zeros_like(among)
    among, costs = among & ~problem.locked & ~problem.is_cell, base.link_costs
    odds = np.bincount(problem.ends.ravel(), np.repeat(costs, 2), len(among)) + 0.05 * (costs.sum() or 1.0) / len(among)
    for _ in range(min(count, int(among.sum()))):
        left, links = among & ~chosen, chosen[problem.ends].any(axis=1) * costs
        if links.any() and rng.random() < _NEIGHBOUR_CHANCE:
            ends = problem.ends[rng.choice(len(links), p=links / links.sum())]
            chosen |= around(rng, base.layout.xy, left, 1, int(ends[~chosen[ends]].max(initial=ends.min())))
        else:
            chosen[rng.choice(len(among), p=odds * left / (odds @ left))] = True
    return chosen
