"""`anneal` for a plant with sides, a cart or rules."""

import numpy as np

from solvers.engines.choice import gives_starts
from solvers.engines.routed.block_starts import tile
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.diagnostics import not_found
from solvers.engines.routed.finishing import after_grace, straighten
from solvers.engines.routed.race import Race
from solvers.engines.routed.repair import mended
from solvers.engines.routed.standings import LARGE, Standings
from solvers.engines.routed.start import start
from solvers.engines.routed.state import State
from solvers.problem import Floats, Problem
from solvers.search.alternatives import differing
from solvers.search.scheduler import Scheduler
from solvers.search.search import Search

# of an item's links; even the least keeps it from wandering for no gain
_TETHER = 0.3
_LEAST_TETHER = 1e-3
_MENDING = 0.5  # the most of the budget for a first cure that moves little
_IDLE = 0.05  # of the mean pull, so that an item without links is held too
# the most kept back for tidying and checks, and its time
_FINISH = 0.15
_FINISH_SECONDS = 0.03
_FINISH_AN_ITEM = 0.002


def workable(search: Search) -> None:
    problem = search.problem
    settings = search.settings
    from_layout = settings.from_layout and not np.isnan(problem.start[~problem.locked]).all()
    freedom = settings.freedom if from_layout else 1.0
    data = ProblemData(problem, _tether(problem, freedom) if freedom < 1 else None)
    first = State(data, start(search, data))
    if from_layout and (freedom < 1 or not len(problem.weight)):
        first = State(data, mended(search, first.poses, _MENDING if freedom else 1.0).poses)
    standings = Standings(search, first)
    if not problem.locked.all() and (len(problem.weight) or not first.valid):
        finish = (_FINISH_SECONDS + _FINISH_AN_ITEM * data.item_count) * (1 + settings.alternatives / 2)
        scheduler = Scheduler(search, min(_FINISH * search.seconds, finish))
        race = Race(scheduler, standings)
        if gives_starts(problem, settings):
            tile(scheduler, standings)
        if freedom == 1:
            race.run()
        elif freedom > 0:
            race.refine()
        else:
            race.close_gaps()
    if not standings.settled:
        raise not_found(search, standings.best)

    should_stop = after_grace(search.over)

    def planned(state: State) -> State:
        return straighten(state, problem.moved(state.layout), search.rng, should_stop)

    best = planned(standings.best)
    others = [] if data.item_count > LARGE else standings.acceptable
    chosen = differing(problem, best, others, settings.alternatives, lambda state: state.link_costs)
    chosen = sorted((other for other in map(planned, chosen) if other.cost >= best.cost), key=lambda other: other.cost)
    search.keep(best.layout, cost=best.cost, alternatives=tuple(other.layout for other in chosen))


def _tether(problem: Problem, freedom: float) -> Floats:
    """Machines are held to their places on the floor, and a cell only by its machines."""
    pull = np.bincount(problem.ends.ravel(), np.repeat(problem.weight, 2), len(problem.size)).astype(float)
    share = _TETHER * (1 - freedom) ** 2 if freedom else _LEAST_TETHER
    return np.asarray(share * (pull + _IDLE * (pull.mean() or 1.0)))
