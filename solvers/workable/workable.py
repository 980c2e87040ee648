"""`anneal` for a plant with sides, a cart or rules."""

import numpy as np

from solvers.annealing.alternatives import differing
from solvers.annealing.team import Team
from solvers.blocks.choice import gives_starts
from solvers.problem import Floats, Problem
from solvers.search import Search
from solvers.workable.excuses import not_found
from solvers.workable.mending import mended
from solvers.workable.race import Race
from solvers.workable.standings import LARGE, Standings
from solvers.workable.start import start
from solvers.workable.tidying import tidied
from solvers.workable.tiling import tile
from solvers.workable.verdict import Verdict
from solvers.workable.works import Works

_TETHER, _LEAST_TETHER = 0.3, 1e-3  # of an item's links; even the least keeps it from wandering for no gain
_MENDING = 0.5  # the most of the budget for a first cure that moves little
_IDLE = 0.05  # of the mean pull, so that an item without links is held too
_FINISH, _FINISH_SECONDS, _FINISH_AN_ITEM = 0.15, 0.03, 0.002  # the most kept back for tidying and checks, and its time


def workable(search: Search) -> None:
    problem, settings = search.problem, search.settings
    from_layout = settings.from_layout and not np.isnan(problem.start[~problem.locked]).all()
    freedom = settings.freedom if from_layout else 1.0
    works = Works(problem, _tether(problem, freedom) if freedom < 1 else None)
    first = Verdict(works, start(search, works))
    if from_layout and (freedom < 1 or not len(problem.weight)):
        first = Verdict(works, mended(search, first.poses, _MENDING if freedom else 1.0).poses)
    standings = Standings(search, first)
    if not problem.locked.all() and (len(problem.weight) or not first.valid):
        finish = (_FINISH_SECONDS + _FINISH_AN_ITEM * works.items) * (1 + settings.alternatives / 2)
        team = Team(search, min(_FINISH * search.seconds, finish))
        race = Race(team, standings)
        if gives_starts(problem, settings):
            tile(team, standings)
        if freedom == 1:
            race.run()
        elif freedom > 0:
            race.refine()
        else:
            race.close_gaps()
    if not standings.settled:
        raise not_found(search, standings.best)

    def planned(verdict: Verdict) -> Verdict:
        return tidied(verdict, problem.moved(verdict.layout), search.rng)

    best, others = planned(standings.best), [] if works.items > LARGE else standings.acceptable
    chosen = differing(problem, best, others, settings.alternatives, lambda verdict: verdict.link_costs)
    chosen = sorted((other for other in map(planned, chosen) if other.cost >= best.cost), key=lambda other: other.cost)
    search.keep(best.layout, cost=best.cost, alternatives=tuple(other.layout for other in chosen))


def _tether(problem: Problem, freedom: float) -> Floats:
    """Machines are held to their places on the floor, and a cell only by its machines."""
    pull = np.bincount(problem.ends.ravel(), np.repeat(problem.weight, 2), len(problem.size)).astype(float)
    share = _TETHER * (1 - freedom) ** 2 if freedom else _LEAST_TETHER
    return np.asarray(share * (pull + _IDLE * (pull.mean() or 1.0)))
