"""Remove the overlaps in a room with the least total movement, by depth-first branch and bound on linear programs.

The relaxation keeps each item within its walls and ignores overlaps. A node takes the deepest overlap that is left, and
has four branches: one of the two stands left of the other, right of it, below it or above it. Hand-made layouts have
few overlaps, so the tree is mostly exhausted, which proves that the result is the least. Nothing is turned.
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from solvers.geometry import rectangles
from solvers.geometry.rectangles import HIGH, LOW, X, Y
from solvers.linear.highs import new_program
from solvers.problem import SAFE_TOLERANCE, Floats
from solvers.start.kernels.room import NONE, Room, deepest_overlap
from solvers.start.level import Arrangement

_NODES_IF_LATE = 20
"""These are solved even when time is up. They are enough to reach a first valid arrangement of a few overlaps."""

_NOISE = 1e-9
"""Differences below this come from floating-point arithmetic."""

# Each item has two variables for each axis, both 0 or more. Its step along the axis is the first less the second.
_FORWARDS = 0
_BACKWARDS = 1


class _Separation(NamedTuple):
    """A constraint that keeps two things apart along one axis: coefficients · variables ≥ lower_bound."""

    lower_bound: float
    variables: list[int]
    coefficients: list[float]


class _Node(NamedTuple):
    depth: int
    """How many separations lead to the node."""
    separation: _Separation | None
    """The last of those. The root has none."""


def movement(before: Floats, after: Floats, weights: Floats) -> float:
    """The weighted sum of the rectilinear distances between two sets of points. Unplaced items count for nothing."""
    return float(np.nansum(weights[:, None] * np.abs(after - before)))


def least_movement(
    room: Room, start: Arrangement, weights: Floats, to_beat: float, nodes: int, late: Callable[[], bool]
) -> Arrangement | None:
    """The valid arrangement with the least weighted movement that so many nodes reach, if that is below `to_beat`."""
    lowest, highest = _centre_limits(room, start)
    if np.any(lowest > highest + _NOISE):
        return None
    relaxation = _Relaxation(np.clip(start.xy, lowest, highest), lowest, highest, weights)

    best = None
    stack = [_Node(depth=0, separation=None)]
    for solved in range(nodes):
        if not stack or (solved >= _NODES_IF_LATE and late()):
            break
        node = stack.pop()
        xy = relaxation.solve(node)
        if xy is None:
            continue
        moved = movement(start.xy, xy, weights)
        if moved >= to_beat * (1 - _NOISE):
            continue
        arrangement = Arrangement(xy, start.half)
        item, other = deepest_overlap(room, xy, start.half)
        if item != NONE:
            branches = _separations(room, relaxation.origin, arrangement, item, other)
            stack += [_Node(node.depth + 1, separation) for separation in branches]
        elif not arrangement.misplaced(room).any():
            best = arrangement
            to_beat = moved
    return best


def _centre_limits(room: Room, start: Arrangement) -> tuple[Floats, Floats]:
    """The least and the greatest x and y that each item's centre may have."""
    lowest = room.walls[:, LOW] + start.half
    highest = room.walls[:, HIGH] - start.half
    # An item that crosses a wall by less than the tolerance need not step back.
    overhang = np.maximum(lowest - start.xy, start.xy - highest)
    tolerated = (overhang <= SAFE_TOLERANCE) | ~start.misplaced(room)[:, None]
    lowest = np.where(tolerated, np.minimum(lowest, start.xy), lowest)
    highest = np.where(tolerated, np.maximum(highest, start.xy), highest)
    immobile = (room.fixed | start.absent)[:, None]
    return np.where(immobile, start.xy, lowest), np.where(immobile, start.xy, highest)


class _Relaxation:
    """The linear program. Its rows are the separations from the root to the node that was solved last."""

    def __init__(self, origin: Floats, lowest: Floats, highest: Floats, weights: Floats) -> None:
        self.origin = origin
        """The centres from which steps are measured: those at the start, moved within the walls."""
        longest_steps = np.stack([highest - origin, origin - lowest], axis=2)
        upper_bounds = np.nan_to_num(longest_steps).clip(min=0).ravel()
        count = len(upper_bounds)
        self._program = new_program(presolve="off")
        self._program.addVars(count, np.zeros(count), upper_bounds)
        self._program.changeColsCost(count, np.arange(count, dtype=np.int32), np.repeat(weights, 4))

    def solve(self, node: _Node) -> Floats | None:
        """The centres at the node's optimum, or None if it is infeasible. Nodes must come in depth-first order."""
        if node.separation is None:
            return self.origin
        program = self._program
        rows_of_other_branches = np.arange(node.depth - 1, program.getNumRow(), dtype=np.int32)
        program.deleteRows(len(rows_of_other_branches), rows_of_other_branches)
        lower_bound, variables, coefficients = node.separation
        indices = np.array(variables, np.int32)
        program.addRow(lower_bound, highspy.kHighsInf, len(indices), indices, np.array(coefficients))
        program.run()
        if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        steps: Floats = np.reshape(program.getSolution().col_value, (-1, 2, 2))
        return self.origin + steps[:, :, _FORWARDS] - steps[:, :, _BACKWARDS]


def _variables(item: int, axis: int) -> list[int]:
    first = 4 * item + 2 * axis
    return [first + _FORWARDS, first + _BACKWARDS]


def _separations(room: Room, origin: Floats, current: Arrangement, item: int, other: int) -> list[_Separation]:
    """The four ways for an item to clear another item or a zone. The shortest step is last, so it is tried first."""
    xy, half = current
    other_is_zone = other >= len(xy)
    if other_is_zone:
        zone = room.zones[other - len(xy)]
        other_origin = rectangles.centres_of(zone)
        other_xy = other_origin
        needed = half[item] + rectangles.sizes_of(zone) / 2
    else:
        other_origin = origin[other]
        other_xy = xy[other]
        needed = half[item] + half[other]

    step_lengths = []
    separations = []
    for axis in (X, Y):
        for sign in (1.0, -1.0):
            variables = _variables(item, axis)
            coefficients = [sign, -sign]
            if not other_is_zone:
                variables += _variables(other, axis)
                coefficients += [-sign, sign]
            lower_bound = needed[axis] - sign * (origin[item, axis] - other_origin[axis])
            separations.append(_Separation(lower_bound, variables, coefficients))
            step_lengths.append(needed[axis] - sign * (xy[item, axis] - other_xy[axis]))
    longest_first = np.argsort(np.negative(step_lengths), kind="stable")
    return [separations[index] for index in longest_first]
