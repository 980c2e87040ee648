"""Which engine suits a problem. This module loads no kernel, so the choice can be made before anything is compiled."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.geometry.footprints import find_misshapen, find_overlapping
from solvers.problem import FLOOR, Problem

EngineName = Literal["rectangles", "routed", "blocks"]
"""Each is the name of a package beside this module, and of a family of kernels."""


@dataclass(frozen=True)
class BlockLimits:
    """When departments are laid out by the blocks engine, and not one by one as the routed engine would."""

    full_share: float = 0.9
    """A floor is full when more than this share of it is taken. Departments can then no longer move one at a time."""
    jammed_share: float = 0.98
    """Beyond this share, a violation can hardly be removed except by shifting the borders of several departments."""
    most_blocks: int = 300
    """Sizing more blocks than this at once takes seconds, which only a full floor justifies."""
    most_blocks_for_starts: int = 60
    """Beyond this many blocks, there is no time for the many short runs that give the routed engine its starts."""


BLOCK_LIMITS = BlockLimits()


def choose_engine(problem: Problem, keeps_layout: bool) -> EngineName:
    """`keeps_layout` says that most of the user's layout is to stay, as when only a few machines are relocated."""
    if problem.constraints is None:
        return "rectangles"
    if not _is_block_layout(problem):
        return "routed"
    if is_full(problem):
        # Where there is any room, the routed engine repairs a layout with fewer relocations than the blocks engine.
        can_repair_sparingly = _taken_share(problem) <= BLOCK_LIMITS.jammed_share
        return "routed" if keeps_layout and can_repair_sparingly and not _starts_valid(problem) else "blocks"
    few_enough = (~problem.locked).sum() <= BLOCK_LIMITS.most_blocks
    return "blocks" if few_enough and not keeps_layout else "routed"


def wants_block_starts(problem: Problem) -> bool:
    """Say whether the routed engine should start from block layouts.

    That is so where departments take most of the room, but rules or cells keep the blocks engine from the whole job.
    """
    constraints = problem.constraints
    bounds = problem.shape_bounds
    if constraints is None or bounds is None or constraints.passage:
        return False
    if np.isnan(problem.start[problem.holds_locked]).any():
        return False  # a cell that holds a locked machine cannot be a block, and has no place to stand still at
    blocks = (problem.parent == FLOOR) & ~problem.locked & ~problem.holds_locked
    departments = blocks & bounds.resizable & (bounds.area > 0)
    rigid_area = problem.size[blocks & ~departments].prod(axis=1).sum()
    return bool(bounds.area[departments].sum() > rigid_area and 1 < blocks.sum() <= BLOCK_LIMITS.most_blocks_for_starts)


def is_full(problem: Problem) -> bool:
    """Say whether the floor has next to no spare area. The problem must have resizable items."""
    return _taken_share(problem) > BLOCK_LIMITS.full_share


def _starts_valid(problem: Problem) -> bool:
    home = problem.start_layout
    return bool(home.placed.all()) and not np.any(find_overlapping(problem, home) | find_misshapen(problem, home))


def _taken_share(problem: Problem) -> float:
    bounds = problem.shape_bounds
    assert bounds is not None
    areas = np.where(bounds.resizable, bounds.area, problem.size.prod(axis=1))
    zone_area = (problem.zones[:, 2:] - problem.zones[:, :2]).prod(axis=1).sum()
    taken = areas[problem.parent == FLOOR].sum() + zone_area
    return float(taken / np.prod(problem.floor))


def _is_block_layout(problem: Problem) -> bool:
    """Say whether most of what may move is departments, in a plant with no cart, rule or cell."""
    constraints = problem.constraints
    bounds = problem.shape_bounds
    if constraints is None or bounds is None:
        return False
    if constraints.passage or constraints.rules or problem.is_cell.any():
        return False
    return bool(2 * bounds.resizable.sum() > (~problem.locked).sum())
