"""Block layouts as starts for departments that have rules, or cells among them.

On a full floor no department can move on its own, so annealing one at a time gets nowhere. The block method knows
neither rules nor cells. So each cell stands in as a block and is furnished afterwards, and each rule as a link.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.constraints import ShapeBounds
from solvers.engines.blocks.data import ProblemData as BlocksData
from solvers.engines.blocks.race import Contest
from solvers.engines.blocks.sizing import optimise_sizes
from solvers.engines.choice import MOST, is_full
from solvers.engines.routed.annealing.passes import in_turn
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.neighbourhoods import Planner
from solvers.engines.routed.sizing import collapsed_cell_limits, initial_half_sides, shape_limits
from solvers.engines.routed.standings import Line, Standings
from solvers.engines.routed.state import State
from solvers.problem import FLOOR, Distance, Layout, Problem
from solvers.search.sampling import between
from solvers.search.scheduler import Job, Scheduler
from solvers.search.search import Search
from solvers.search.worker import Budget, Worker

# of the budget; on a full floor what follows can only refine the cells
_SHARE = 0.4
_FULL_SHARE = 0.8
_JOB = 0.05  # the most of the budget for one, as many break a rule
_STEERING = 0.05, 3.0  # of a block's usual pull: from what only breaks ties to what outweighs its traffic
_FILL = 0.7  # of its least area, up to which a cell needs no more than that for its machines
# of a full run
_EFFORT = 0.3
_FURNISH = 0.25


def tile(scheduler: Scheduler, standings: Standings) -> None:
    scheduler.stage = "Arranging the departments"
    data = standings.best.data
    scheduler.run(_jobs(scheduler, standings), _FULL_SHARE if is_full(data.problem) else _SHARE)


def squeezed(search: Search, data: ProblemData) -> State | None:
    """A full floor mended by moving its departments' borders, if that is enough. Cells move whole."""
    problem = data.problem
    departments = data.resizable & ~problem.is_cell
    inside = problem.parent != FLOOR
    if not (departments[~inside].any() and is_full(problem)) or np.isnan(problem.start).any():
        return None
    if (~inside).sum() > MOST or not State(data, data.home_poses).overlapping.any():
        return None
    outline = _outline(data)
    assert outline.shape_bounds is not None
    blocks = BlocksData(replace(outline, shape_bounds=replace(outline.shape_bounds, resizable=departments & ~inside)))
    rows = np.arange(len(blocks.items))
    homes = problem.centres(data.layout(data.home_poses))[blocks.items]
    tethers = np.column_stack([rows, len(rows) + rows])
    blocks = blocks.with_links(tethers, np.ones(len(rows)), homes / blocks.unit, Distance.RECTILINEAR)
    if (plan := optimise_sizes(blocks, problem.rectangles[blocks.items] / blocks.unit, search.over)) is None:
        return None
    xy = problem.start + (plan.layout.xy - problem.start)[problem.top]
    size = np.where(inside[:, None], problem.size, problem.sizes(plan.layout))
    found = State(data, data.poses(Layout(xy, plan.layout.turns, size=size)))
    return found if found.valid else None


def _jobs(scheduler: Scheduler, standings: Standings) -> Iterator[Job[Line]]:
    data = standings.best.data
    blocks = BlocksData(_outline(data))
    while True:
        contest = Contest(scheduler, _steered(blocks, data.problem, scheduler.search.rng))
        yield standings.adding(partial(_tiled, data, contest, scheduler.budget(_JOB)))


def _outline(data: ProblemData) -> Problem:
    """The same rows, but a cell has the links of its machines, which are locked and take no room."""
    problem = data.problem
    limits = shape_limits(data)
    inside = problem.parent != FLOOR
    filling = np.bincount(problem.top, problem.size.prod(axis=1) * inside, data.item_count)
    cramped = data.wraps_machines & (_FILL * limits[:, 0] < filling)
    limits[cramped] = collapsed_cell_limits(data, cramped)
    locked = problem.locked | problem.holds_locked | inside
    sides = 2 * initial_half_sides(data, keep=True)  # within the limits, for a resizable cell that is no block
    sides = np.where(data.constraints.facing[:, None] % 2 == 1, sides[:, ::-1], sides)
    return replace(
        problem,
        size=np.where(inside[:, None], 0.0, np.where(data.resizable[:, None], sides, problem.size)),
        start=np.where(inside[:, None], 0.0, problem.start),
        locked=locked,
        rotatable=problem.rotatable & ~problem.is_cell,
        ends=problem.top[problem.ends],
        shape_bounds=ShapeBounds(data.resizable & ~locked & (limits[:, 0] > 0), *limits.T),
    )


def _steered(blocks: BlocksData, problem: Problem, rng: np.random.Generator) -> BlocksData:
    """With a link of a random strength for each party to a rule. A wall is away from the middle of the floor."""
    assert problem.constraints is not None
    site = blocks.arrays
    places = problem.constraints.places
    points = np.vstack([(places[:, :2] + places[:, 2:]) / 2, np.array(problem.floor) / 2]) / blocks.unit
    row = np.append(blocks.point_of[problem.top], len(blocks.point_of) + np.arange(len(points)))
    ends = [site.ends]
    weight = [site.weight]
    for rule in problem.constraints.rules:
        others = np.array([-1]) if rule.kind == "wall" else rule.others
        if len(others):
            ends.append(np.sort(np.column_stack([row[rule.items], row[rng.choice(others, len(rule.items))]]), axis=1))
            sign = -1 if rule.kind in ("apart", "wall") else 1
            weight.append(np.full(len(rule.items), sign * between(rng, *_STEERING)))
    pairs = np.vstack(ends)
    pull = np.concatenate(weight)
    moves = (pairs[:, 0] < len(blocks.items)) & (pairs[:, 0] != pairs[:, 1])
    return blocks.with_links(pairs[moves], pull[moves], np.vstack([site.anchors, points]))


def _tiled(data: ProblemData, contest: Contest, budget: Budget, worker: Worker) -> State | None:
    unseen = Worker(worker.search, worker.rng, lambda *_: None)  # its layouts have no place for the cells' machines
    plan = contest.fresh(_EFFORT, budget, unseen)
    worker.moves += unseen.moves
    if plan is None:
        return None
    problem = data.problem
    inside = data.problem.parent != FLOOR
    size = np.where(inside[:, None], problem.size, problem.sizes(plan.layout))
    xy = np.where(problem.locked[:, None], problem.start, plan.layout.xy[problem.top])
    poses = data.poses(Layout(xy, plan.layout.turns, size=size))
    if (inside & ~problem.locked).any():
        # The cells must keep their tiles, where resizable ones would wrap their machines.
        fixed = ProblemData(replace(problem, size=size, start=xy, locked=problem.locked | ~inside, shape_bounds=None))
        poses = in_turn(State(fixed, poses), Planner(fixed, worker.rng).furnishing(_FURNISH), budget, worker).poses
    return State(data, poses)
