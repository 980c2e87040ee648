"""Relocations in a plant with sides, a cart or rules: choose some machines, anneal them alone, and vary the choice."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from solvers.annealing.choosing import around, between, contender
from solvers.annealing.hand import Allowance, Hand
from solvers.annealing.team import Job, Team
from solvers.blocks.choice import suits
from solvers.errors import NotFound
from solvers.problem import FLOOR, STILL, Bools, Floats, Layout
from solvers.relocating.few_moves import choose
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
_PROPOSING, _PROPOSALS = 0.08, 3  # of the run: for choosing by footprints, and for mending each of so many choices
_PROPOSAL_HEAT = (0.1, 0.6)  # mild, as their places are good already
_PROBING = 0.25  # of the run: with a horizon, for seeing whether relocating everything might pay
_DOUBTING = 0.4  # the most that is added to that, where it is unsure
_SURE, _FREE_UNTIL = 0.05, 0.95  # the doubt below which that is not asked, and when a free search ends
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
        team.stage = "Choosing which machines to relocate"
        _race(team, standings, poses)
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


def _race(team: Team, standings: Standings, poses: Floats) -> None:
    search, terms, first, until = team.search, team.search.terms, standings.best, 1.0
    works, counted, probed = first.works, search.settings.iterations is not None, 0.0
    # A department that breaks its own limits cannot go home, any more than a machine that has none.
    misshapen = np.abs(poses - works.first)[: works.items, 3:].max(axis=1) > STILL
    homeless = (misshapen | np.isnan(works.problem.start[:, 0])) & ~works.problem.is_cell
    jobs = chain(_proposals(team, standings), _jobs(team, standings, first, homeless))

    def doubt() -> float:
        return terms.doubt(standings.best.layout, standings.best.cost)

    if terms.charged and not terms.limited and doubt() > _SURE:
        team.run(jobs, probed := _PROBING)
        if doubt() < 1:
            team.run(jobs, probed := _PROBING + _DOUBTING * doubt())
    if doubt() < 1 and not search.over():
        _search_freely(search, standings, probed)
        until -= _FREE_UNTIL - probed if counted else 0.0
    team.run(jobs, until)


def _proposals(team: Team, standings: Standings) -> Iterator[Job[Line]]:
    """Choices that are good for plain footprints, which take far less time to weigh, and include whole cells."""
    search, works = team.search, standings.best.works
    if not np.array_equal(standings.best.poses, works.first) or team.used > _PROPOSING:
        return
    plain = replace(search.problem, needs=None, leeway=None)
    part, home = search.part(plain, search.seconds), Layout(plain.start, np.zeros(works.items, np.bool_))
    found = choose(part, replace(search.terms, problem=plain), [home], 0.0, _PROPOSING)
    for layout in found[:_PROPOSALS]:
        if (moved := plain.moved(layout)).any():
            free = moved | (np.isin(np.arange(works.items), plain.parent[moved]) & ~plain.locked)
            passes = [Pass(free, Sight.ALL, True, Cycle(between(search.rng, *_PROPOSAL_HEAT)), _EFFORT)]
            begun = Verdict(works, works.poses(layout))
            yield standings.adding(partial(_rearranged, search.terms, begun, passes, team.allowance(_PROPOSING)))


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


def _jobs(team: Team, standings: Standings, first: Verdict, homeless: Bools) -> Iterator[Job[Line]]:
    problem, terms, rng = team.search.problem, team.search.terms, team.search.rng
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
