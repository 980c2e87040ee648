"""Make one room of a hand-made layout valid, while keeping it recognisable."""

import math
from collections.abc import Callable

import numpy as np

from solvers.geometry import rectangles
from solvers.geometry.rectangles import X
from solvers.problem import FLOOR, Floats
from solvers.start.kernels.links import OUTSIDE
from solvers.start.least_movement import least_movement, movement
from solvers.start.level import Arrangement, Level
from solvers.start.packing import fill

NODES = 1000
"""The linear programs for one room. They are enough to prove the least movement for a handful of overlaps."""

_NEW_ITEM_WEIGHT = 1e-3
"""What the movement of an item that had no place counts for. It is small, as the user cannot miss that item's place."""


def repair(
    level: Level, stopped: Callable[[], bool], late: Callable[[], bool], nodes: int = NODES
) -> Arrangement | None:
    """Remove the violations with the least movement, then add the unplaced items near those they are linked to.

    Returns None if that fails. `stopped` and `late` are as for `pack`.
    """
    weights = _movement_weights(level)
    repaired = _remove_violations(level, level.start, weights, stopped, late, nodes)
    if repaired is None or not repaired.absent.any():
        return repaired

    targets = _ideal_centres(level, repaired)
    unplaced = np.flatnonzero(repaired.absent)
    largest_first = unplaced[np.argsort(-repaired.areas[unplaced], kind="stable")]
    completed = repaired.copy()
    if fill(level.room, completed, largest_first, targets, stopped) is None:
        return completed
    # No gap is large enough. So put the new items on their targets, and have the others make room.
    weights[unplaced] = _NEW_ITEM_WEIGHT
    return _remove_violations(level, Arrangement(targets, repaired.half), weights, stopped, late, nodes)


def _movement_weights(level: Level) -> Floats:
    """What each item's movement counts for: one for itself, and one for each machine that it carries along."""
    parent = level.problem.parent
    machines_held = np.bincount(parent[parent != FLOOR], minlength=len(parent))
    return (1 + machines_held[level.items]).astype(np.float64)


def _remove_violations(
    level: Level, start: Arrangement, weights: Floats, stopped: Callable[[], bool], late: Callable[[], bool], nodes: int
) -> Arrangement | None:
    misplaced = start.misplaced(level.room)
    if not misplaced.any():
        return start

    # Sending each misplaced item to its nearest free spot is quick, and gives branch and bound an incumbent.
    # The heaviest items choose first, and of those the largest.
    items = np.flatnonzero(misplaced)
    items = items[np.lexsort((-start.areas[items], -weights[items]))]
    greedy = start.without(misplaced)
    if fill(level.room, greedy, items, start.xy, stopped) is not None:
        return least_movement(level.room, start, weights, math.inf, nodes, late)

    # A turn counts as movement too, by about the item's size.
    turning = 2 * movement(start.half, greedy.half, weights)
    to_beat = movement(start.xy, greedy.xy, weights) + turning
    return least_movement(level.room, start, weights, to_beat, nodes, late) or greedy


def _ideal_centres(level: Level, arrangement: Arrangement) -> Floats:
    """The arrangement's centres, with a target for each unplaced item.

    The target is the weighted mean of the placed ends of the item's links, or else the middle of the room.
    """
    links = level.links
    targets = arrangement.xy.copy()
    for item in np.flatnonzero(arrangement.absent):
        own = slice(links.first[item], links.first[item + 1])
        others = links.other[own]
        other_centres = np.where((others == OUTSIDE)[:, None], 0.0, arrangement.xy[others])
        far_ends = other_centres - links.offset[own]
        weights = np.where(np.isnan(far_ends[:, X]), 0.0, links.weight[own])
        if weights.sum() > 0:
            targets[item] = weights @ np.nan_to_num(far_ends) / weights.sum()
        else:
            targets[item] = rectangles.centres_of(level.room.bounds)
    return targets
