"""Proofs that a problem has no valid layout, each with its reason in words."""

import math

import numpy as np
import shapely

from solvers.errors import CannotFit
from solvers.figures import figure
from solvers.pose import may_cover
from solvers.problem import FLOOR, TOLERANCE, Bools, Floats, Problem
from solvers.start.presolve.extents import Extents

_MOST_REASONS = 6  # in one message; further cells are only named


def check_sizes(problem: Problem) -> None:
    """Raises CannotFit where no sizes within the problem's leeway can fit. It runs no kernel."""
    least = Extents.least(problem)
    _check_sizes(problem, least)
    _check_cells(problem, {cell: _crowding(problem, least, cell) for cell in problem.cells if problem.locked[cell]})
    if reason := _crowding(problem, least, FLOOR):
        raise CannotFit(reason)


def _check_sizes(problem: Problem, extents: Extents) -> Bools:
    """Returns the orientations that sizes alone leave."""
    _check_locked(problem)
    allowed = np.column_stack([np.ones(len(problem.size), np.bool_), problem.rotatable & ~problem.locked])
    misfits = {}
    for cell in (cell for cell in problem.cells if not extents.resizable[cell]):
        reasons = [_misfit(problem, extents, cell, problem.size[cell, ::way], allowed) for way in (1, -1)]
        allowed[cell] &= [reason is None for reason in reasons]
        if not allowed[cell].any():
            misfits[cell] = reasons[0]
    _check_cells(problem, misfits)
    if reason := _misfit(problem, extents, FLOOR, np.array(problem.floor), allowed):
        raise CannotFit(reason)
    return allowed


def _check_cells(problem: Problem, reasons: dict[int, str | None]) -> None:
    found = {cell: reason for cell, reason in reasons.items() if reason}
    if not found:
        return
    sentences = list(found.values())[:_MOST_REASONS]
    if len(found) > 1:
        sentences.insert(0, f"{len(found)} cells are too small.")
    if rest := [problem.names[cell] for cell in found][_MOST_REASONS:]:
        sentences.append(f"Also too small: {', '.join(rest)}.")
    raise CannotFit(" ".join(sentences), cells=found)


def _overlapping(rectangle: Floats, others: Floats) -> Bools:
    shared = np.minimum(rectangle[2:], others[:, 2:]) - np.maximum(rectangle[:2], others[:, :2])
    return (shared[:, 0] > TOLERANCE) & (shared[:, 1] > TOLERANCE)


def _sticks_out(rectangle: Floats, room: Floats) -> bool:
    return bool(np.any(rectangle[:2] < room[:2] - TOLERANCE) or np.any(rectangle[2:] > room[2:] + TOLERANCE))


def _check_locked(problem: Problem) -> None:
    locked = np.flatnonzero(problem.locked)
    rectangles = problem.rectangles[locked]
    parents = problem.parent[locked]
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


def _misfit(problem: Problem, extents: Extents, parent: int, room: Floats, allowed: Bools) -> str | None:
    """Why the parent's items cannot all stand in an empty room of this size, if sizes alone show it."""
    items = problem.members(parent)
    name = problem.room_name(parent)
    unit = problem.unit
    sizes = np.stack([extents.size[items], extents.size[items, ::-1]], axis=1)
    fits = allowed[items] & np.all(sizes <= room + 2 * TOLERANCE, axis=2)
    for item in items[~fits.any(axis=1)]:
        size = extents.size[item] if allowed[item, 0] else extents.size[item, ::-1]
        subject = f"{problem.footprint_name(item)} is{' at least' if extents.resizable[item] else ''}"
        if allowed[item].all():
            lack = min((size - room).clip(min=0), (size[::-1] - room).clip(min=0), key=np.sum)
            return (
                f"{subject} {figure(size[0])} × {figure(size[1])} {unit} and {name} is {figure(room[0])} × "
                f"{figure(room[1])} {unit}, so it fits neither way round: "
                f"{name} is {_too_small(lack, unit, 'and')}."
            )
        axis = int(np.argmax(size - room))
        side = ("long", "wide")[axis]
        lack = _too_small((size - room) * (np.arange(2) == axis), unit, "and")
        own = figure(size[axis])
        there = figure(room[axis])
        return f"{subject} {own} {unit} {side} and {name} is {there} {unit}, which is {lack}."

    needed = extents.area[items].sum()
    area = room.prod()
    if needed > (room + 2 * TOLERANCE).prod() * (1 + TOLERANCE):
        lack = _lacking_area(problem, parent, room, needed - area)
        return f"The footprints in {name} need {figure(needed)} {unit}² and it has {figure(area)} {unit}², {lack}"

    least = np.where(fits[:, :, None], sizes, np.inf).min(axis=1)
    for big in np.flatnonzero(np.any(2 * least > room, axis=1)):
        clash = np.all(least[big] + least > room + 3 * TOLERANCE, axis=1) & (items != items[big])
        if clash.any():
            first = problem.names[items[big]]
            second = problem.names[items[clash.argmax()]]
            lack = _too_small(least[big] + least[clash.argmax()] - room, unit, "or")
            return f"{first} and {second} fit neither side by side nor one behind the other in {name}, which is {lack}."

    held = problem.rectangles[items[problem.locked[items]]]
    if len(held) and np.any((beyond := held[:, 2:].max(axis=0) - held[:, :2].min(axis=0) - room) > 2 * TOLERANCE):
        lack = _too_small(beyond, unit, "and")
        return f"The locked machines of {name} stand further apart than it can reach: it is {lack}."
    return None


def _too_small(lack: Floats, unit: str, word: str) -> str:
    ways = zip(lack, ("short", "narrow"), strict=True)
    return f" {word} ".join(f"{figure(by)} {unit} too {way}" for by, way in ways if by > TOLERANCE)


def _lacking_area(problem: Problem, parent: int, room: Floats, lack: float) -> str:
    unit = problem.unit
    words = f"which is {figure(lack)} {unit}² too little."
    if parent != FLOOR:
        return words
    least = figure(room[0] + lack / room[1], math.ceil)
    return f"{words} At its width of {figure(room[1])} {unit} it must be at least {least} {unit} long."


def _crowding(problem: Problem, extents: Extents, parent: int) -> str | None:
    """In a room that cannot move, the items need no more than the area that aisles and obstacles leave."""
    items = problem.members(parent)
    unit = problem.unit
    bounds = np.array([0.0, 0.0, *problem.floor]) if parent == FLOOR else problem.rectangles[parent]
    barred = problem.zones[~may_cover(problem.is_cell[items].any(), problem.is_column)]
    free = shapely.box(*bounds).difference(shapely.union_all(shapely.box(*barred.T))).area
    needed = extents.area[items].sum()
    if needed <= free * (1 + TOLERANCE) + 8 * TOLERANCE * np.maximum(extents.size, problem.size)[items].sum():
        return None
    return (
        f"The footprints in {problem.room_name(parent)} need {figure(needed)} {unit}², "
        f"and its aisles and obstacles leave {figure(free)} {unit}², "
        f"{_lacking_area(problem, parent, bounds[2:] - bounds[:2], needed - free)}"
    )
