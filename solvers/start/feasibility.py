"""Proofs that a problem has no valid layout, each with its reason in words."""

import numpy as np
import shapely

from solvers.errors import CannotFit
from solvers.kernels.rooms.spots import insert
from solvers.pose import may_cover
from solvers.problem import FLOOR, TOLERANCE, Bools, Floats, Layout, Problem
from solvers.start.level import Level


def orientations(problem: Problem) -> Bools:
    """For each item, whether it may stand as at the start, and whether turned. Raises CannotFit on a proof."""
    _check_locked(problem)
    allowed = np.column_stack([np.ones(len(problem.size), np.bool_), problem.rotatable & ~problem.locked])
    for cell in problem.cells:
        sides = (problem.size[cell], problem.size[cell, ::-1])
        reasons = [_misfit(problem, cell, size, allowed) for size in sides]
        allowed[cell] &= [reason is None for reason in reasons]
        if not allowed[cell].any():
            raise CannotFit(reasons[0])
    if reason := _misfit(problem, FLOOR, np.array(problem.floor), allowed):
        raise CannotFit(reason)
    _check_free_spots(problem, FLOOR, allowed)
    for cell in problem.cells:
        if problem.locked[cell]:
            _check_free_spots(problem, cell, allowed)
    return allowed


def _overlapping(rectangle: Floats, others: Floats) -> Bools:
    shared = np.minimum(rectangle[2:], others[:, 2:]) - np.maximum(rectangle[:2], others[:, :2])
    return (shared[:, 0] > TOLERANCE) & (shared[:, 1] > TOLERANCE)


def _sticks_out(rectangle: Floats, room: Floats) -> bool:
    return bool(np.any(rectangle[:2] < room[:2] - TOLERANCE) or np.any(rectangle[2:] > room[2:] + TOLERANCE))


def _check_locked(problem: Problem) -> None:
    locked = np.flatnonzero(problem.locked)
    rectangles, parents = problem.rectangles[locked], problem.parent[locked]
    for item, rectangle, parent in zip(locked, rectangles, parents, strict=True):
        name = problem.names[item]
        if _sticks_out(rectangle, np.array([0.0, 0.0, *problem.floor])):
            raise CannotFit(f"{name} is locked where it leaves the floor.")
        if parent != FLOOR and problem.locked[parent] and _sticks_out(rectangle, rectangles[locked == parent][0]):
            raise CannotFit(f"{name} is locked where it leaves {problem.names[parent]}, which is locked too.")
        barred = _overlapping(rectangle, problem.zones) & ~may_cover(problem.is_cell[item], problem.is_column)
        if barred.any():
            raise CannotFit(f"{name} is locked where it overlaps {problem.zone_names[barred.argmax()]}.")
        clashes = _overlapping(rectangle, rectangles) & (locked != item) & (locked != parent) & (parents != item)
        if clashes.any():
            raise CannotFit(f"{name} and {problem.names[locked[clashes.argmax()]]} are both locked, and overlap.")


def _misfit(problem: Problem, parent: int, room: Floats, allowed: Bools) -> str | None:
    """Why the parent's items cannot all stand in an empty room of this size, if sizes alone show it."""
    items, name, unit = problem.members(parent), problem.room_name(parent), problem.unit
    sizes = np.stack([problem.size[items], problem.size[items, ::-1]], axis=1)
    fits = allowed[items] & np.all(sizes <= room + 2 * TOLERANCE, axis=2)
    for item in items[~fits.any(axis=1)]:
        size = problem.size[item] if allowed[item, 0] else problem.size[item, ::-1]
        if allowed[item].all():
            return (
                f"{problem.footprint_name(item)} is {size[0]:g} × {size[1]:g} {unit} and {name} is "
                f"{room[0]:g} × {room[1]:g} {unit}, so it fits neither way round."
            )
        axis = int(np.argmax(size - room))
        side = ("long", "wide")[axis]
        return f"{problem.footprint_name(item)} is {size[axis]:g} {unit} {side} and {name} is {room[axis]:g} {unit}."

    needed, area = problem.size[items].prod(axis=1).sum(), room.prod()
    if needed > (room + 2 * TOLERANCE).prod() * (1 + TOLERANCE):
        return f"The footprints in {name} need {needed:g} {unit}² and it has {area:g} {unit}²."

    least = np.where(fits[:, :, None], sizes, np.inf).min(axis=1)
    for big in np.flatnonzero(np.any(2 * least > room, axis=1)):
        clash = np.all(least[big] + least > room + 3 * TOLERANCE, axis=1) & (items != items[big])
        if clash.any():
            first, second = problem.names[items[big]], problem.names[items[clash.argmax()]]
            return f"{first} and {second} fit neither side by side nor one behind the other in {name}."

    held = problem.rectangles[items[problem.locked[items]]]
    if len(held) and np.any(held[:, 2:].max(axis=0) - held[:, :2].min(axis=0) > room + 2 * TOLERANCE):
        return f"The locked machines of {name} stand further apart than it can reach."
    return None


def _check_free_spots(problem: Problem, parent: int, allowed: Bools) -> None:
    """In a room that cannot move, each item needs a spot among what is fixed, and all of them the area."""
    fixed_xy = np.where(problem.locked[:, None], problem.start, np.nan)
    for turned in (False, True):
        level = Level(problem, Layout(fixed_xy, allowed[:, 1] & turned), parent, np.zeros(len(allowed), np.bool_))
        room, (xy, half) = level.room, level.start
        targets = np.tile(room.bounds[:2], (len(xy), 1))
        for i in np.flatnonzero(~room.fixed & allowed[level.items, int(turned)]):
            allowed[level.items[i], int(turned)] = insert(room, xy, half, np.array([i]), targets, 1.0) < 0
            xy[i] = np.nan
    for item in level.items[~allowed[level.items].any(axis=1)]:
        length, width = problem.size[item]
        holding = " that holds its locked machines" if problem.locked[problem.members(item)].any() else ""
        raise CannotFit(
            f"{problem.footprint_name(item)} is {length:g} × {width:g} {problem.unit}, and the aisles, "
            f"obstacles and locked items in {level.name} leave no free space of that size{holding}."
        )

    barred = room.blocks[~may_cover(room.spans_columns.any(), room.is_column)]
    free = shapely.box(*room.bounds).difference(shapely.union_all(shapely.box(*barred.T))).area
    needed = level.start.areas.sum()
    if needed > free + 4 * TOLERANCE * problem.size[level.items].sum():
        raise CannotFit(
            f"The footprints in {level.name} need {needed:g} {problem.unit}², and its aisles and obstacles leave "
            f"{free:g} {problem.unit}²."
        )
