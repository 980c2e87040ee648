"""Block layouts as starts for departments that have rules, or cells among them.

On a full floor no department can move on its own, so annealing one at a time gets nowhere. The block method knows
neither rules nor cells. So each cell stands in as a block and is furnished afterwards, and each rule as a link.
"""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.annealing.choosing import between
from solvers.annealing.hand import Allowance, Hand
from solvers.annealing.team import Job, Team
from solvers.blocks.choice import MOST, is_full
from solvers.blocks.estate import Estate
from solvers.blocks.race import Contest
from solvers.blocks.sizing import sized
from solvers.needs import Leeway
from solvers.problem import FLOOR, RECTILINEAR, Layout, Problem, adjacency
from solvers.search import Search
from solvers.workable.plans import Planner
from solvers.workable.runs.passes import in_turn
from solvers.workable.sizing import half_sides, limits_of, plain_limits
from solvers.workable.standings import Line, Standings
from solvers.workable.verdict import Verdict
from solvers.workable.works import Works

_SHARE, _FULL_SHARE = 0.4, 0.8  # of the budget; on a full floor what follows can only refine the cells
_JOB = 0.05  # the most of the budget for one, as many break a rule
_STEERING = 0.05, 3.0  # of a block's usual pull: from what only breaks ties to what outweighs its traffic
_FILL = 0.7  # of its least area, up to which a cell needs no more than that for its machines
_EFFORT, _FURNISH = 0.3, 0.25  # of a full run


def tile(team: Team, standings: Standings) -> None:
    team.stage, works = "Arranging the departments", standings.best.works
    team.run(_jobs(team, standings), _FULL_SHARE if is_full(works.problem) else _SHARE)


def squeezed(search: Search, works: Works) -> Verdict | None:
    """A full floor mended by moving its departments' borders, if that is enough. Cells move whole."""
    problem = works.problem
    departments, inside = works.resizable & ~problem.is_cell, problem.parent != FLOOR
    if not (departments[~inside].any() and is_full(problem)) or np.isnan(problem.start).any():
        return None
    if (~inside).sum() > MOST or not Verdict(works, works.first).clashing.any():
        return None
    outline = _outline(works)
    assert outline.leeway is not None
    estate = Estate(replace(outline, leeway=replace(outline.leeway, resizable=departments & ~inside)))
    blocks, homes = np.arange(len(estate.items)), problem.centres(works.layout(works.first))[estate.items]
    tethers = np.column_stack([blocks, len(blocks) + blocks])
    estate.site = estate.site._replace(
        anchors=homes / estate.unit, ends=tethers, weight=np.ones(len(blocks)), distance=RECTILINEAR
    )
    if (plan := sized(estate, problem.rectangles[estate.items] / estate.unit, search.over)) is None:
        return None
    xy = problem.start + (plan.layout.xy - problem.start)[problem.top]
    size = np.where(inside[:, None], problem.size, problem.sizes(plan.layout))
    found = Verdict(works, works.poses(Layout(xy, plan.layout.turns, size=size)))
    return found if found.valid else None


def _jobs(team: Team, standings: Standings) -> Iterator[Job[Line]]:
    works = standings.best.works
    estate = Estate(_outline(works))
    while True:
        contest = Contest(team, _steered(estate, works.problem, team.search.rng))
        yield standings.adding(partial(_tiled, works, contest, team.allowance(_JOB)))


def _outline(works: Works) -> Problem:
    """The same rows, but a cell has the links of its machines, which are locked and take no room."""
    problem, limits = works.problem, limits_of(works)
    inside = problem.parent != FLOOR
    filling = np.bincount(problem.top, problem.size.prod(axis=1) * inside, works.items)
    cramped = works.wrapping & (_FILL * limits[:, 0] < filling)
    limits[cramped] = plain_limits(works, cramped)
    locked = problem.locked | problem.holds_locked | inside
    sides = 2 * half_sides(works, keep=True)  # within the limits, for a resizable cell that is no block
    sides = np.where(works.needs.facing[:, None] % 2 == 1, sides[:, ::-1], sides)
    return replace(
        problem,
        size=np.where(inside[:, None], 0.0, np.where(works.resizable[:, None], sides, problem.size)),
        start=np.where(inside[:, None], 0.0, problem.start),
        locked=locked,
        rotatable=problem.rotatable & ~problem.is_cell,
        ends=problem.top[problem.ends],
        leeway=Leeway(works.resizable & ~locked & (limits[:, 0] > 0), *limits.T),
    )


def _steered(estate: Estate, problem: Problem, rng: np.random.Generator) -> Estate:
    """With a link of a random strength for each party to a rule. A wall is away from the middle of the floor."""
    assert problem.needs is not None
    site, places = estate.site, problem.needs.places
    points = np.vstack([(places[:, :2] + places[:, 2:]) / 2, np.array(problem.floor) / 2]) / estate.unit
    row = np.append(estate.row[problem.top], len(estate.row) + np.arange(len(points)))
    ends, weight = [site.ends], [site.weight]
    for rule in problem.needs.rules:
        others = np.array([-1]) if rule.kind == "wall" else rule.others
        if len(others):
            ends.append(np.sort(np.column_stack([row[rule.items], row[rng.choice(others, len(rule.items))]]), axis=1))
            sign = -1 if rule.kind in ("apart", "wall") else 1
            weight.append(np.full(len(rule.items), sign * between(rng, *_STEERING)))
    pairs, pull = np.vstack(ends), np.concatenate(weight)
    moves = (pairs[:, 0] < len(estate.items)) & (pairs[:, 0] != pairs[:, 1])
    pairs, pull, steered = pairs[moves], pull[moves], copy.copy(estate)
    first, other, pulls = adjacency(pairs, pull, len(row))
    anchors = np.vstack([site.anchors, points])
    steered.site = site._replace(anchors=anchors, ends=pairs, weight=pull, first=first, other=other, pull=pulls)
    return steered


def _tiled(works: Works, contest: Contest, allowance: Allowance, hand: Hand) -> Verdict | None:
    unseen = Hand(hand.search, hand.rng, lambda *_: None)  # its layouts have no place for the cells' machines
    plan = contest.fresh(_EFFORT, allowance, unseen)
    hand.moves += unseen.moves
    if plan is None:
        return None
    problem, inside = works.problem, works.problem.parent != FLOOR
    size = np.where(inside[:, None], problem.size, problem.sizes(plan.layout))
    xy = np.where(problem.locked[:, None], problem.start, plan.layout.xy[problem.top])
    poses = works.poses(Layout(xy, plan.layout.turns, size=size))
    if (inside & ~problem.locked).any():
        # The cells must keep their tiles, where resizable ones would wrap their machines.
        fixed = Works(replace(problem, size=size, start=xy, locked=problem.locked | ~inside, leeway=None))
        poses = in_turn(Verdict(fixed, poses), Planner(fixed, hand.rng).furnishing(_FURNISH), allowance, hand).poses
    return Verdict(works, poses)
