"""Block layouts as starts for the routed engine, where departments have rules or stand among cells.

On a full floor no department can move on its own, so annealing them one at a time gets nowhere. The blocks engine can
move them all at once, but it knows neither cells nor rules. So it is given a stand-in problem: each cell is a plain
block that is furnished afterwards, and each rule is a link that attracts or repels.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.constraints import ShapeBounds
from solvers.engines.blocks.data import ProblemData as BlocksData
from solvers.engines.blocks.repair import fit_near_home
from solvers.engines.blocks.tasks import Tasks
from solvers.engines.choice import BLOCK_LIMITS, is_full
from solvers.engines.routed.annealing.passes import run_in_sequence
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.neighbourhoods import Neighbourhoods
from solvers.engines.routed.sizing import collapsed_cell_limits, initial_half_sides, shape_limits
from solvers.engines.routed.state import State
from solvers.geometry.rectangles import turned_sides
from solvers.problem import FLOOR, Layout, Problem
from solvers.search.elite_pool import ElitePool
from solvers.search.multi_start import Policy, Stage
from solvers.search.sampling import log_uniform
from solvers.search.worker import Budget, Worker


@dataclass(frozen=True)
class BlockStarts:
    share: float = 0.4
    """The share of the search's budget for this stage."""
    full_floor_share: float = 0.8
    """The same on a full floor, where the later stages can only refine the insides of cells."""
    task_share: float = 0.05
    """The most of the budget for one start. It is small, because many of them break a rule."""
    effort: float = 0.3
    """The share of a full run's moves for the blocks."""
    furnishing_effort: float = 0.25
    rule_weights: tuple[float, float] = (0.05, 3.0)
    """The range of a rule's weight, in a block's usual links: from a tie-break to more than all its traffic."""
    roomy_fill: float = 0.7
    """A resizable cell needs no more than its least area if its machines fill at most this share of that."""


_STARTS = BlockStarts()


def block_stage(data: ProblemData, pool: ElitePool[State], rng: np.random.Generator) -> Stage[State]:
    """Return the stage that fills the pool with block layouts, each made with other weights for the rules."""
    blocks = BlocksData(_cells_as_blocks(data))
    return Stage(
        "Arranging the departments",
        pool,
        _STARTS.full_floor_share if is_full(data.problem) else _STARTS.share,
        Policy(restart_share=_STARTS.task_share),
        restart=lambda: partial(_make_start, data, _with_rules_as_links(blocks, data.problem, rng)),
    )


def repair_full_floor(data: ProblemData, over: Callable[[], bool]) -> State | None:
    """Remove the overlaps on a full floor by shifting the departments' borders, if that is enough. Cells move whole."""
    problem = data.problem
    on_floor = problem.parent == FLOOR
    departments = data.resizable & ~problem.is_cell & on_floor
    if not departments.any() or not is_full(problem) or np.isnan(problem.start).any():
        return None
    if on_floor.sum() > BLOCK_LIMITS.most_blocks or not State(data, data.home_poses).overlapping.any():
        return None
    stand_in = _cells_as_blocks(data)
    assert stand_in.shape_bounds is not None
    stand_in = replace(stand_in, shape_bounds=replace(stand_in.shape_bounds, resizable=departments))
    fitted = fit_near_home(BlocksData(stand_in), over)
    if fitted is None:
        return None
    xy = problem.start + (fitted.xy - problem.start)[problem.top]
    size = np.where(on_floor[:, None], problem.sizes(fitted), problem.size)
    repaired = State(data, data.poses(Layout(xy, fitted.turns, size=size)))
    return repaired if repaired.valid else None


def _cells_as_blocks(data: ProblemData) -> Problem:
    """Return a problem with the same rows, in which a cell has its machines' links, and they take no room."""
    problem = data.problem
    in_cell = problem.parent != FLOOR
    limits = shape_limits(data)
    machine_area = np.bincount(problem.parent[in_cell], problem.size[in_cell].prod(axis=1), data.item_count)
    cramped = data.wraps_machines & (_STARTS.roomy_fill * limits[:, 0] < machine_area)
    limits[cramped] = collapsed_cell_limits(data, cramped)
    area, max_aspect, min_side = limits.T
    locked = problem.locked | problem.holds_locked | in_cell

    # A resizable item that does not become a soft block still needs a size within its limits.
    sides = 2 * initial_half_sides(data, keep=True)
    sides = turned_sides(sides, data.constraints.facing)
    size = np.where(data.resizable[:, None], sides, problem.size)
    return replace(
        problem,
        size=np.where(in_cell[:, None], 0.0, size),
        start=np.where(in_cell[:, None], 0.0, problem.start),
        locked=locked,
        rotatable=problem.rotatable & ~problem.is_cell,
        ends=problem.top[problem.ends],
        shape_bounds=ShapeBounds(data.resizable & ~locked & (area > 0), area, max_aspect, min_side),
    )


def _with_rules_as_links(blocks: BlocksData, problem: Problem, rng: np.random.Generator) -> BlocksData:
    """Add a link of a random weight from each item of a rule to one of its others.

    An item that must be near a wall is repelled from the middle of the floor.
    """
    assert problem.constraints is not None
    places = problem.constraints.places
    place_centres = (places[:, :2] + places[:, 2:]) / 2
    new_anchors = np.vstack([place_centres, np.array(problem.floor) / 2]) / blocks.unit
    # A rule's parties are items and then places. This gives each its point among the blocks and anchors.
    point_of = np.append(blocks.point_of[problem.top], len(blocks.point_of) + np.arange(len(new_anchors)))
    floor_middle = np.array([len(point_of) - 1])

    ends = [blocks.arrays.ends]
    weights = [blocks.arrays.weight]
    for rule in problem.constraints.rules:
        others = floor_middle if rule.kind == "wall" else rule.others
        if not len(others):
            continue
        pairs = np.column_stack([rule.items, rng.choice(others, len(rule.items))])
        ends.append(np.sort(point_of[pairs], axis=1))
        weight = log_uniform(rng, *_STARTS.rule_weights)
        repels = rule.kind in ("apart", "wall")
        weights.append(np.full(len(pairs), -weight if repels else weight))
    all_ends = np.vstack(ends)
    first, second = all_ends.T
    moves_a_block = (first < len(blocks.items)) & (first != second)
    anchors = np.vstack([blocks.arrays.anchors, new_anchors])
    return blocks.with_links(all_ends[moves_a_block], np.concatenate(weights)[moves_a_block], anchors)


def _make_start(data: ProblemData, blocks: BlocksData, worker: Worker, budget: Budget) -> State | None:
    """Lay out the blocks, and then furnish the cells among them."""
    with worker.unseen():
        found = Tasks(blocks).new_tree(_STARTS.effort, math.inf, worker, budget)
    if found is None:
        return None
    problem = data.problem
    in_cell = problem.parent != FLOOR
    size = np.where(in_cell[:, None], problem.size, problem.sizes(found.layout))
    xy = np.where(problem.locked[:, None], problem.start, found.layout.xy[problem.top])
    poses = data.poses(Layout(xy, found.layout.turns, size=size))
    if np.any(in_cell & ~problem.locked):
        # The cells must keep their blocks' sizes, where resizable ones would otherwise shrink around their machines.
        rigid = ProblemData(replace(problem, size=size, start=xy, locked=problem.locked | ~in_cell, shape_bounds=None))
        passes = Neighbourhoods(rigid, worker.rng).furnishing(_STARTS.furnishing_effort)
        poses = run_in_sequence(State(rigid, poses), passes, worker, budget).poses
    return State(data, poses)
