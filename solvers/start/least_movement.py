"""Remove overlaps with the least total movement, by branch and bound on linear programs.

The relaxation ignores overlaps. Each branch takes the deepest one and requires the two to stand left, right, below or
above each other. Hand-made layouts have few overlaps, so the tree is mostly exhausted, which proves the result.
"""

from collections.abc import Callable

import highspy
import numpy as np

from solvers.highs import new_program
from solvers.problem import Floats
from solvers.start.kernels.room import Room, worst_clash
from solvers.start.level import Arrangement

_NODES_IF_LATE = 20  # enough to reach a first valid arrangement of a few overlaps
_Side = tuple[float, list[int], list[float]]  # a constraint: its lower bound, columns and coefficients


def movement(before: Floats, after: Floats, prices: Floats) -> float:
    return float(np.nansum(prices[:, None] * np.abs(after - before)))


def least_movement(
    room: Room, start: Arrangement, prices: Floats, to_beat: float, nodes: int, late: Callable[[], bool]
) -> Arrangement | None:
    """The valid arrangement of least priced rectilinear movement below `to_beat`, among those that the nodes reach."""
    low = room.walls[:, :2] + start.half
    high = room.walls[:, 2:] - start.half
    still = (room.fixed | start.absent)[:, None]
    if np.any((low > high + 1e-9) & ~still):
        return None
    origin = np.where(still, start.xy, np.clip(start.xy, low, high))
    # Item i's movement along an axis is column 4i + 2·axis (forwards) less the next column (backwards).
    reach = np.where(still[:, :, None], 0.0, np.stack([high - origin, origin - low], axis=2)).clip(min=0).ravel()
    program = new_program(presolve="off")
    program.addVars(len(reach), np.zeros(len(reach)), reach)
    program.changeColsCost(len(reach), np.arange(len(reach), dtype=np.int32), np.repeat(prices, 4))

    best = None
    pending: list[tuple[int, _Side | None]] = [(0, None)]
    for node in range(nodes):
        if not pending or (node >= _NODES_IF_LATE and late()):
            break
        depth, side = pending.pop()
        xy = origin
        if side is not None:
            stale = np.arange(depth - 1, program.getNumRow(), dtype=np.int32)
            program.deleteRows(len(stale), stale)
            bound, columns, factors = side
            program.addRow(bound, highspy.kHighsInf, len(columns), np.array(columns, np.int32), np.array(factors))
            program.run()
            if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                continue
            steps = np.reshape(program.getSolution().col_value, (-1, 2, 2))
            xy = origin + steps[:, :, 0] - steps[:, :, 1]
        moved = movement(start.xy, xy, prices)
        if moved >= to_beat * (1 - 1e-9):
            continue
        item, other = worst_clash(room, xy, start.half)
        if item >= 0:
            pending += [(depth + 1, side) for side in _sides(room, origin, xy, start.half, item, other)]
        elif not (found := Arrangement(xy, start.half)).misplaced(room).any():
            best = found
            to_beat = moved
    return best


def _sides(room: Room, origin: Floats, xy: Floats, half: Floats, item: int, other: int) -> list[_Side]:
    """The four ways for an item to clear another item or a block, the smallest step last."""
    is_block = other >= len(xy)
    if is_block:
        block = room.zones[other - len(xy)]
        other_origin = other_xy = (block[:2] + block[2:]) / 2
        apart = half[item] + (block[2:] - block[:2]) / 2
    else:
        other_origin = origin[other]
        other_xy = xy[other]
        apart = half[item] + half[other]
    sides = []
    for axis in (0, 1):
        for sign in (1.0, -1.0):
            columns = [4 * item + 2 * axis, 4 * item + 2 * axis + 1]
            factors = [sign, -sign]
            if not is_block:
                columns += [4 * other + 2 * axis, 4 * other + 2 * axis + 1]
                factors += [-sign, sign]
            bound = apart[axis] - sign * (origin[item, axis] - other_origin[axis])
            sides.append((apart[axis] - sign * (xy[item, axis] - other_xy[axis]), (bound, columns, factors)))
    return [side for _, side in sorted(sides, key=lambda entry: -entry[0])]
