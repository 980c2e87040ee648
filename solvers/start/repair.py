"""Make one room of a hand-made layout valid, while keeping it recognisable."""

import math
from collections.abc import Callable

import numpy as np

from solvers.problem import Floats
from solvers.start.kernels.links import OUTSIDE
from solvers.start.least_movement import least_movement, movement
from solvers.start.level import Arrangement, Level
from solvers.start.packing import fill

NODES = 1000
"""Linear programs for one room. Enough to prove the least movement for a handful of overlaps."""
_NEWCOMER_PRICE = 1e-3  # of moving an item that had no place: where it ends up matters little


def repair(
    level: Level, stopped: Callable[[], bool], late: Callable[[], bool], nodes: int = NODES
) -> Arrangement | None:
    """Mend what is placed with the least movement, then add what is not near its partners. None if that fails."""
    # Moving a cell moves its machines, so each of them adds to its price.
    problem = level.problem
    prices = (1 + np.bincount(problem.parent + 1, minlength=len(problem.size) + 1)[level.items + 1]).astype(float)
    mended = _mend(level, level.start, prices, stopped, late, nodes)
    if mended is None or not mended.absent.any():
        return mended

    targets = _targets(level, mended)
    absent = np.flatnonzero(mended.absent)
    completed = mended.copy()
    if fill(level.room, completed, absent[np.argsort(-mended.areas[absent], kind="stable")], targets, stopped) is None:
        return completed
    # No gap is big enough, so the others make way.
    prices[absent] = _NEWCOMER_PRICE
    return _mend(level, Arrangement(targets, mended.half), prices, stopped, late, nodes)


def _mend(
    level: Level, start: Arrangement, prices: Floats, stopped: Callable[[], bool], late: Callable[[], bool], nodes: int
) -> Arrangement | None:
    misplaced = start.misplaced(level.room)
    if not misplaced.any():
        return start
    # Sending each offender to its nearest free spot is quick, and gives the search a value to beat.
    offenders = np.flatnonzero(misplaced)
    offenders = offenders[np.lexsort((-start.areas[offenders], -prices[offenders]))]
    greedy = start.without(misplaced)
    solved = fill(level.room, greedy, offenders, start.xy, stopped) is None
    to_beat = movement(start.xy, greedy.xy, prices) if solved else math.inf
    if solved and np.any(greedy.half != start.half):
        # Turning an item moves it too, by about its size.
        to_beat += 2 * movement(start.half, greedy.half, prices)
    return least_movement(level.room, start, prices, to_beat, nodes, late) or (greedy if solved else None)


def _targets(level: Level, arrangement: Arrangement) -> Floats:
    """Each absent item's ideal place: the weighted centre of its placed partners, or else of the room."""
    links = level.links
    xy = arrangement.xy
    bounds = level.room.bounds
    targets = xy.copy()
    for i in np.flatnonzero(arrangement.absent):
        own = slice(links.first[i], links.first[i + 1])
        partners = np.where((links.other[own] == OUTSIDE)[:, None], 0.0, xy[links.other[own]]) - links.offset[own]
        weight = np.where(np.isnan(partners[:, 0]), 0.0, links.weight[own])
        total = weight.sum()
        targets[i] = weight @ np.nan_to_num(partners) / total if total > 0 else (bounds[:2] + bounds[2:]) / 2
    return targets
