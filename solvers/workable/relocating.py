"""Relocations in a plant with sides, a cart or rules: choose some machines, anneal them alone, and vary the choice."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from solvers.annealing.choosing import around, between, contender
from solvers.annealing.hand import Allowance, Hand
from solvers.annealing.team import Job, Team
from solvers.blocks.choice import suits
from solvers.errors import NotFound
from solvers.problem import FLOOR, STILL, Bools, Floats
from solvers.relocating.offenders import beyond_limits, seconds_for
from solvers.search import Search
from solvers.terms import RelocationTerms
from solvers.workable.excuses import not_found
from solvers.workable.mending import mended
from solvers.workable.runs.cast import Sight
from solvers.workable.runs.melt import Cycle
from solvers.workable.runs.passes import Pass, in_turn
from solvers.workable.standings import Line, Standings
from solvers.workable.start import start
from solvers.workable.tidying import recalled, tidied
from solvers.workable.verdict import Verdict
from solvers.workable.workable import workable
from solvers.workable.works import Works

_MENDING, _FINISH = 0.3, 0.05  # of the run
_PROBING, _FREE_UNTIL = 0.15, 0.9  # with a horizon: when it is seen whether a free search might pay, and when that ends
_LINES, _FRESH_UNTIL = 8, 0.4  # a line is a choice of machines; new ones are begun up to this share of the time
_ADDED, _AT_ONCE = 4, 10  # the most machines that one job brings in, and that it anneals
_HEAT, _EFFORT = (0.3, 2.0), 0.15  # hot, as the few must find gaps all over a floor that stands still
_NEIGHBOUR_CHANCE = 0.4  # that a machine is brought in for standing where one of the others wants to be
_GRADUAL_CHANCE = 0.5  # that a layout beyond the limits is only brought nearer to them
_DISMISSING_CHANCE = 0.25  # with a horizon, that a machine is sent home though the limits do not ask for it
_IDLE, _CHEAPEST = 0.05, 0.2  # of a usual machine's stake and price: the least that any counts for in a draw


def few_workable_moves(search: Search) -> None:
    problem, terms, works = search.problem, search.terms, Works(search.problem)
    search.seconds = seconds_for(terms, search.seconds)
    poses = start(search, works)
    first = Verdict(works, mended(search, poses, _MENDING, np.maximum(_CHEAPEST, terms.burdens)).poses)
    standings = Standings(search, first, lambda verdict: _rank(terms, verdict))
    if terms.reach or (first.valid and not standings.settled and terms.movable.any()):
        team = Team(search, reserve=_FINISH * search.seconds if search.seconds < np.inf else 0.0)
        team.stage, until = "Choosing which machines to relocate", 1.0
        # A department that breaks its own limits cannot go home, any more than a machine that has none.
        misshapen = np.abs(poses - works.first)[: works.items, 3:].max(axis=1) > STILL
        jobs = _jobs(team, standings, (misshapen | np.isnan(problem.start[:, 0])) & ~problem.is_cell)
        if not terms.limited:
            team.run(jobs, probed := _PROBING if terms.charged else 0.0)
            if terms.worth_a_free_search(standings.best.layout, standings.best.cost) and not search.over():
                _search_freely(search, standings, probed)
                until -= 0.0 if search.settings.iterations is None else _FREE_UNTIL - probed
        team.run(jobs, until)
    best = standings.best
    if not best.valid:
        raise not_found(search, best)
    if not standings.settled:
        raise beyond_limits(terms, problem.moved(best.layout))
    best = _thriftier(terms, best, problem.moved(best.layout), search.rng)
    neat = tidied(best, problem.moved(best.layout), search.rng)
    # Tidying may cost a little, which must not use up all that was gained.
    best = neat if _rank(terms, neat) <= _rank(terms, first) else best
    search.keep(best.layout, cost=best.cost)


def _rank(terms: RelocationTerms, verdict: Verdict) -> tuple[float, ...]:
    return verdict.rank[0], *terms.rank(verdict.layout, verdict.cost)


def _search_freely(search: Search, standings: Standings, begin: float) -> None:
    """Adds the layout that `anneal` would find if relocating were free, less the relocations that do not pay."""
    free, works = search.stretch(begin, _FREE_UNTIL), standings.best.works
    try:
        if suits(free.problem, free.settings):
            from solvers.blocks.blocks import blocks  # its kernels are compiled only for such plants

            blocks(free)
        else:
            workable(free)
    except NotFound:
        return
    found = Verdict(works, works.poses(free.layout))
    standings.add(standings.line(_thriftier(search.terms, found, search.problem.moved(found.layout), search.rng)))


def _thriftier(terms: RelocationTerms, verdict: Verdict, among: Bools, rng: np.random.Generator) -> Verdict:
    """With those machines at home that gain no more than they are charged."""
    other = recalled(verdict, among, terms.charges, rng)
    return other if _rank(terms, other) <= _rank(terms, verdict) else verdict


def _jobs(team: Team, standings: Standings, homeless: Bools) -> Iterator[Job[Line]]:
    problem, terms, rng, first = team.search.problem, team.search.terms, team.search.rng, standings.best
    while True:
        fresh = team.used < _FRESH_UNTIL * rng.random()
        line = contender(rng, standings.lines, _LINES, team.used)
        base = first if fresh else line.verdict
        moved = problem.moved(base.layout)
        owed = terms.excess(moved) * rng.random() if terms.excess(moved) and rng.random() < _GRADUAL_CHANCE else 0.0
        count = int(rng.integers(fresh, min(max(1, terms.reach), _ADDED) + 1))
        added = _promising(rng, terms, base, count, terms.limits + owed * terms.units - terms.outlay(homeless))
        spare = _dispensable(rng, terms, base, added | homeless, owed)
        poses = base.poses.copy()
        poses[spare], moved[spare] = first.works.first[spare], False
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
        work = partial(_rearranged, terms, begun, passes, team.allowance(min(1 - team.used, 0.05)))
        yield standings.adding(work) if fresh else standings.improving(line, work)


def _rearranged(
    terms: RelocationTerms, begun: Verdict, passes: list[Pass], allowance: Allowance, hand: Hand
) -> Verdict:
    """Annealing shifts every machine that is free, also for a gain that is less than its charge."""
    found = in_turn(begun, passes, allowance, hand)
    if not (terms.charged and passes and found.valid):
        return found
    return _thriftier(terms, found, passes[0].free & terms.problem.moved(found.layout), hand.rng)


def _promising(rng: np.random.Generator, terms: RelocationTerms, base: Verdict, count: int, means: Floats) -> Bools:
    """Up to so many machines, drawn by what their links cost for their price, or as neighbours of their partners."""
    problem, costs, chosen = terms.problem, base.link_costs, np.zeros_like(terms.movable)
    moved = problem.moved(base.layout)
    stakes = np.bincount(problem.ends.ravel(), np.repeat(costs, 2), len(chosen))
    odds = np.maximum(0.0, stakes - terms.charges) + _IDLE * (costs.sum() or 1.0) / len(chosen)
    odds /= np.maximum(_CHEAPEST, terms.burdens) if terms.limited else 1.0
    for _ in range(count):
        fits = np.all(terms.prices + terms.outlay(chosen) <= means, axis=1)
        left, links = terms.movable & fits & ~moved & ~chosen, chosen[problem.ends].any(axis=1) * costs
        if not left.any():
            break
        if links.any() and rng.random() < _NEIGHBOUR_CHANCE:
            ends = problem.ends[rng.choice(len(links), p=links / links.sum())]
            chosen |= around(rng, base.layout.xy, left, 1, int(ends[~chosen[ends]].max(initial=ends.min())))
        else:
            chosen[rng.choice(len(chosen), p=odds * left / (odds @ left))] = True
    return chosen


def _dispensable(
    rng: np.random.Generator, terms: RelocationTerms, base: Verdict, bound: Bools, owed: float
) -> np.ndarray:
    """Relocated machines that must go home to pay for the bound ones. Those that gain least for their price tend to."""
    problem = terms.problem
    away = problem.moved(base.layout) | bound
    able = np.flatnonzero(away & ~bound)
    gains = np.maximum(0.0, _gains(base)[able])
    worth = (gains + _IDLE * (gains.mean() if gains.any() else 1.0)) / np.maximum(_CHEAPEST, terms.burdens[able])
    order, spare = able[np.argsort(worth * rng.exponential(size=len(able)))], list[int]()
    dismissing = terms.charged and rng.random() < _DISMISSING_CHANCE
    for machine in order:
        before, away[machine] = terms.excess(away), False
        if (before > owed and terms.excess(away) < before) or (dismissing and not spare):
            spare.append(machine)
        else:
            away[machine] = True
    return np.array(spare, np.int64)


def _gains(base: Verdict) -> Floats:
    """About what each item saves by not standing at home, from centre to centre."""
    problem, xy = base.works.problem, base.layout.xy
    own, other = np.concatenate([problem.ends, problem.ends[:, ::-1]]).T
    longer = problem.distance.of(problem.start[own] - xy[other]) - problem.distance.of(xy[own] - xy[other])
    return np.bincount(own, np.tile(problem.weight, 2) * longer, len(xy)).astype(float)
