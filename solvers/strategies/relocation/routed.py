"""Relocations in a plant with sides, a cart or rules: choose some machines, anneal them alone, and vary the choice."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from solvers.engines.choice import suits
from solvers.engines.routed.annealing.passes import Pass, in_turn
from solvers.engines.routed.annealing.run import Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.diagnostics import not_found
from solvers.engines.routed.engine import workable
from solvers.engines.routed.finishing import after_grace, send_home, straighten
from solvers.engines.routed.repair import mended
from solvers.engines.routed.standings import Line, Standings
from solvers.engines.routed.start import start
from solvers.engines.routed.state import State
from solvers.errors import NotFound
from solvers.problem import FLOOR, STILL, Bools, Floats, Layout
from solvers.relocation_costs import RelocationCosts
from solvers.search.sampling import around, between, contender
from solvers.search.scheduler import Job, Scheduler
from solvers.search.search import Search
from solvers.search.worker import Budget, Worker
from solvers.strategies.relocation.few_moves import choose
from solvers.strategies.relocation.offenders import beyond_limits, seconds_for

# of the run
_MENDING = 0.3
_FINISH = 0.05
# of the run: for choosing by footprints, and for mending each of so many choices
_PROPOSING = 0.08
_PROPOSALS = 3
_PROPOSAL_HEAT = (0.1, 0.6)  # mild, as their places are good already
_PROBING = 0.25  # of the run: with a horizon, for seeing whether relocating everything might pay
_DOUBTING = 0.4  # the most that is added to that, where it is unsure
# the doubt below which that is not asked, and when a free search ends
_SURE = 0.05
_FREE_UNTIL = 0.95
# a line is a choice of machines; new ones are begun up to this share of the time
_LINES = 8
_FRESH_UNTIL = 0.4
# the most machines that one job brings in, and that it anneals
_ADDED = 4
_AT_ONCE = 10
# hot, as the few must find gaps all over a floor that stands still
_HEAT = (0.3, 2.0)
_EFFORT = 0.15
_NEIGHBOUR_CHANCE = 0.4  # that a machine is brought in for standing where one of the others wants to be
_GRADUAL_CHANCE = 0.5  # that a layout beyond the limits is only brought nearer to them
_DISMISSING_CHANCE = 0.25  # with a horizon, that a machine is sent home though the limits do not ask for it
# of a usual machine's stake and price: the least that any counts for in a draw
_IDLE = 0.05
_CHEAPEST = 0.2


def few_workable_moves(search: Search) -> None:
    problem = search.problem
    terms = search.terms
    data = ProblemData(search.problem)
    search.seconds = seconds_for(terms, search.seconds)
    poses = start(search, data)
    first = State(data, mended(search, poses, _MENDING, np.maximum(_CHEAPEST, terms.burdens)).poses)
    standings = Standings(search, first, lambda state: _rank(terms, state))
    if terms.reach or (first.valid and not standings.settled and terms.movable.any()):
        scheduler = Scheduler(search, reserve=_FINISH * search.seconds if search.seconds < np.inf else 0.0)
        scheduler.stage = "Choosing which machines to relocate"
        _race(scheduler, standings, poses)
    best = standings.best
    if not best.valid:
        raise not_found(search, best)
    if not standings.settled:
        raise beyond_limits(terms, problem.moved(best.layout))
    best = _thriftier(terms, best, problem.moved(best.layout), search.rng)
    neat = straighten(best, problem.moved(best.layout), search.rng, after_grace(search.over))
    # Tidying may cost a little, which must not use up all that was gained.
    best = neat if _rank(terms, neat) <= _rank(terms, first) else best
    search.keep(best.layout, cost=best.cost)


def _rank(terms: RelocationCosts, state: State) -> tuple[float, ...]:
    return state.rank[0], *terms.rank(state.layout, state.cost)


def _race(scheduler: Scheduler, standings: Standings, poses: Floats) -> None:
    search = scheduler.search
    terms = scheduler.search.terms
    first = standings.best
    until = 1.0
    data = first.data
    counted = search.settings.iterations is not None
    probed = 0.0
    # A department that breaks its own limits cannot go home, any more than a machine that has none.
    misshapen = np.abs(poses - data.home_poses)[: data.item_count, 3:].max(axis=1) > STILL
    homeless = (misshapen | np.isnan(data.problem.start[:, 0])) & ~data.problem.is_cell
    jobs = chain(_proposals(scheduler, standings), _jobs(scheduler, standings, first, homeless))

    def doubt() -> float:
        return terms.doubt(standings.best.layout, standings.best.cost)

    if terms.charged and not terms.limited and doubt() > _SURE:
        scheduler.run(jobs, probed := _PROBING)
        if doubt() < 1:
            scheduler.run(jobs, probed := _PROBING + _DOUBTING * doubt())
    if doubt() < 1 and not search.over():
        _search_freely(search, standings, probed)
        until -= _FREE_UNTIL - probed if counted else 0.0
    scheduler.run(jobs, until)


def _proposals(scheduler: Scheduler, standings: Standings) -> Iterator[Job[Line]]:
    """Choices that are good for plain footprints, which take far less time to weigh, and include whole cells."""
    search = scheduler.search
    data = standings.best.data
    if not np.array_equal(standings.best.poses, data.home_poses) or scheduler.used > _PROPOSING:
        return
    plain = replace(search.problem, constraints=None, shape_bounds=None)
    part = search.part(plain, search.seconds)
    home = Layout(plain.start, np.zeros(data.item_count, np.bool_))
    found = choose(part, replace(search.terms, problem=plain), [home], 0.0, _PROPOSING)
    for layout in found[:_PROPOSALS]:
        if (moved := plain.moved(layout)).any():
            free = moved | (np.isin(np.arange(data.item_count), plain.parent[moved]) & ~plain.locked)
            passes = [Pass(free, Scope.ALL, True, Schedule(between(search.rng, *_PROPOSAL_HEAT)), _EFFORT)]
            begun = State(data, data.poses(layout))
            yield standings.adding(partial(_rearranged, search.terms, begun, passes, scheduler.budget(_PROPOSING)))


def _search_freely(search: Search, standings: Standings, begin: float) -> None:
    """Adds the layout that `anneal` would find if relocating were free, less the relocations that do not pay."""
    free = search.stretch(begin, _FREE_UNTIL)
    data = standings.best.data
    try:
        if suits(free.problem, free.settings):
            from solvers.engines.blocks.engine import blocks  # its kernels are compiled only for such plants

            blocks(free)
        else:
            workable(free)
    except NotFound:
        return
    found = State(data, data.poses(free.layout))
    standings.add(standings.line(_thriftier(search.terms, found, search.problem.moved(found.layout), search.rng)))


def _thriftier(terms: RelocationCosts, state: State, among: Bools, rng: np.random.Generator) -> State:
    """With those machines at home that gain no more than they are charged."""
    other = send_home(state, among, terms.charges, rng)
    return other if _rank(terms, other) <= _rank(terms, state) else state


def _jobs(scheduler: Scheduler, standings: Standings, first: State, homeless: Bools) -> Iterator[Job[Line]]:
    problem = scheduler.search.problem
    terms = scheduler.search.terms
    rng = scheduler.search.rng
    while True:
        fresh = scheduler.used < _FRESH_UNTIL * rng.random()
        line = contender(rng, standings.lines, _LINES, scheduler.used)
        base = first if fresh else line.state
        moved = problem.moved(base.layout)
        owed = terms.excess(moved) * rng.random() if terms.excess(moved) and rng.random() < _GRADUAL_CHANCE else 0.0
        count = int(rng.integers(fresh, min(max(1, terms.reach), _ADDED) + 1))
        added = _promising(rng, terms, base, count, terms.limits + owed * terms.units - terms.outlay(homeless))
        spare = _dispensable(rng, terms, base, added | homeless, owed)
        poses = base.poses.copy()
        poses[spare] = first.data.home_poses[spare]
        moved[spare] = False
        begun = State(first.data, poses)
        centre = int(rng.choice(np.flatnonzero(added))) if added.any() else None
        free = (
            added
            | (moved & begun.overlapping)
            | (around(rng, poses[:, :2], moved, _AT_ONCE, centre) if moved.any() else False)
        )
        # A cell's outline may shift around the machines that stay.
        homes = problem.parent[np.append(np.flatnonzero(free), spare)]
        free[homes[homes != FLOOR]] |= ~problem.locked[homes[homes != FLOOR]]
        passes = [Pass(free, Scope.ALL, True, Schedule(between(rng, *_HEAT)), _EFFORT)] if free.any() else []
        work = partial(_rearranged, terms, begun, passes, scheduler.budget(min(1 - scheduler.used, 0.05)))
        yield standings.adding(work) if fresh else standings.improving(line, work)


def _rearranged(terms: RelocationCosts, begun: State, passes: list[Pass], budget: Budget, worker: Worker) -> State:
    """Annealing shifts every machine that is free, also for a gain that is less than its charge."""
    found = in_turn(begun, passes, budget, worker)
    if not (terms.charged and passes and found.valid):
        return found
    return _thriftier(terms, found, passes[0].free & terms.problem.moved(found.layout), worker.rng)


def _promising(rng: np.random.Generator, terms: RelocationCosts, base: State, count: int, means: Floats) -> Bools:
    """Up to so many machines, drawn by what their links cost for their price, or as neighbours of their partners."""
    problem = terms.problem
    costs = base.link_costs
    chosen = np.zeros_like(terms.movable)
    moved = problem.moved(base.layout)
    stakes = np.bincount(problem.ends.ravel(), np.repeat(costs, 2), len(chosen))
    odds = np.maximum(0.0, stakes - terms.charges) + _IDLE * (costs.sum() or 1.0) / len(chosen)
    odds /= np.maximum(_CHEAPEST, terms.burdens) if terms.limited else 1.0
    for _ in range(count):
        fits = np.all(terms.prices + terms.outlay(chosen) <= means, axis=1)
        left = terms.movable & fits & ~moved & ~chosen
        links = chosen[problem.ends].any(axis=1) * costs
        if not left.any():
            break
        if links.any() and rng.random() < _NEIGHBOUR_CHANCE:
            ends = problem.ends[rng.choice(len(links), p=links / links.sum())]
            chosen |= around(rng, base.layout.xy, left, 1, int(ends[~chosen[ends]].max(initial=ends.min())))
        else:
            chosen[rng.choice(len(chosen), p=odds * left / (odds @ left))] = True
    return chosen


def _dispensable(
    rng: np.random.Generator, terms: RelocationCosts, base: State, bound: Bools, owed: float
) -> np.ndarray:
    """Relocated machines that must go home to pay for the bound ones. Those that gain least for their price tend to."""
    problem = terms.problem
    away = problem.moved(base.layout) | bound
    able = np.flatnonzero(away & ~bound)
    gains = np.maximum(0.0, _gains(base)[able])
    worth = (gains + _IDLE * (gains.mean() if gains.any() else 1.0)) / np.maximum(_CHEAPEST, terms.burdens[able])
    order = able[np.argsort(worth * rng.exponential(size=len(able)))]
    spare = list[int]()
    dismissing = terms.charged and rng.random() < _DISMISSING_CHANCE
    for machine in order:
        before = terms.excess(away)
        away[machine] = False
        if (before > owed and terms.excess(away) < before) or (dismissing and not spare):
            spare.append(machine)
        else:
            away[machine] = True
    return np.array(spare, np.int64)


def _gains(base: State) -> Floats:
    """About what each item saves by not standing at home, from centre to centre."""
    problem = base.data.problem
    xy = base.layout.xy
    own, other = np.concatenate([problem.ends, problem.ends[:, ::-1]]).T
    longer = problem.distance.of(problem.start[own] - xy[other]) - problem.distance.of(xy[own] - xy[other])
    return np.bincount(own, np.tile(problem.weight, 2) * longer, len(xy)).astype(float)
