"""Proofs from sizes alone that the items cannot fit in their rooms. None of them runs a kernel.

A function that is named `why_…` returns a sentence for the user if it has a proof, and otherwise None.
"""

import math

import numpy as np
import shapely

from solvers.errors import CannotFit
from solvers.figures import area_text, figure, length_text, size_text
from solvers.geometry import rectangles
from solvers.pose import may_cover
from solvers.problem import FLOOR, TOLERANCE, Bools, Floats, Problem
from solvers.start.presolve.extents import PLAY, Extents

UNTURNED = 0
"""The column of an array of orientations that says whether an item may stand as it does at the start."""
TURNED = 1
"""The column that says whether it may stand a quarter turn from that."""

_MOST_REASONS = 6
"""A message gives the reasons for so many cells. Further cells are only named."""


def check_sizes(problem: Problem) -> None:
    """Raise CannotFit if the items cannot fit at any sizes within their shape bounds."""
    extents = Extents.least(problem)
    orientations_that_fit(problem, extents)
    locked_cells = [cell for cell in problem.cells if problem.locked[cell]]
    refuse_small_cells(problem, {cell: why_too_little_free_area(problem, extents, cell) for cell in locked_cells})
    if reason := why_too_little_free_area(problem, extents, FLOOR):
        raise CannotFit(reason)


def orientations_that_fit(problem: Problem, extents: Extents) -> Bools:
    """(items, 2): the orientations that are left if zones are ignored. Raises CannotFit if the items cannot fit."""
    _check_locked_items(problem)
    allowed = np.ones((len(problem.size), 2), np.bool_)
    allowed[:, TURNED] = problem.rotatable & ~problem.locked
    reasons = {}
    for cell in problem.cells:
        if extents.resizable[cell]:
            continue
        why_not_unturned = _EmptyRoom(problem, extents, allowed, cell, problem.size[cell]).why_too_small()
        why_not_turned = _EmptyRoom(problem, extents, allowed, cell, problem.size[cell, ::-1]).why_too_small()
        allowed[cell, UNTURNED] &= why_not_unturned is None
        allowed[cell, TURNED] &= why_not_turned is None
        if not allowed[cell].any():
            reasons[cell] = why_not_unturned
    refuse_small_cells(problem, reasons)
    if reason := _EmptyRoom(problem, extents, allowed, FLOOR, np.array(problem.floor)).why_too_small():
        raise CannotFit(reason)
    return allowed


def refuse_small_cells(problem: Problem, reasons: dict[int, str | None]) -> None:
    """Raise one CannotFit for all the cells that have a reason, if any has."""
    small = {cell: reason for cell, reason in reasons.items() if reason}
    if not small:
        return
    sentences = list(small.values())[:_MOST_REASONS]
    if len(small) > 1:
        sentences.insert(0, f"{len(small)} cells are too small.")
    only_named = [problem.names[cell] for cell in small][_MOST_REASONS:]
    if only_named:
        sentences.append(f"Also too small: {', '.join(only_named)}.")
    raise CannotFit(" ".join(sentences), cells=small)


def why_too_little_free_area(problem: Problem, extents: Extents, room: int) -> str | None:
    """On the floor or in a locked cell, the items can have no more than the area that the zones leave."""
    items = problem.members(room)
    bounds = rectangles.from_size(problem.floor) if room == FLOOR else problem.rectangles[room]
    zones = problem.zones[~may_cover(problem.is_cell[items].any(), problem.is_column)]
    free = shapely.box(*bounds).difference(shapely.union_all(shapely.box(*zones.T))).area
    needed = extents.area[items].sum()
    if needed <= free * (1 + TOLERANCE) + extents.area_slack[items].sum():
        return None
    return (
        f"The footprints in {problem.room_name(room)} need {area_text(needed, problem.unit)}, "
        f"and its aisles and obstacles leave {area_text(free, problem.unit)}, "
        f"{_missing_area_text(problem, room, rectangles.sizes_of(bounds), needed - free)}"
    )


def _check_locked_items(problem: Problem) -> None:
    """Raise CannotFit if a locked item is in a violation that no other item's move could remove."""
    locked = np.flatnonzero(problem.locked)
    footprints = problem.rectangles[locked]
    rooms = problem.parent[locked]
    floor = rectangles.from_size(problem.floor)
    for item, footprint, room in zip(locked, footprints, rooms, strict=True):
        name = problem.names[item]
        in_cell = room != FLOOR
        # A machine may cross its cell's edge by the tolerance, where the cell crosses the floor's.
        if _sticks_out(footprint, floor, 2 * PLAY if in_cell else TOLERANCE):
            raise CannotFit(f"{name} is locked where it leaves the floor.")
        if in_cell and problem.locked[room] and _sticks_out(footprint, problem.rectangles[room], TOLERANCE):
            raise CannotFit(f"{name} is locked where it leaves {problem.names[room]}, which is locked too.")

        on_zone = rectangles.overlapping(footprint, problem.zones, TOLERANCE)
        on_zone &= ~may_cover(problem.is_cell[item], problem.is_column)
        if on_zone.any():
            raise CannotFit(f"{name} is locked where it overlaps {problem.zone_names[on_zone.argmax()]}.")

        # Likewise, items of different rooms may overlap by the tolerance of each cell's edge too.
        tolerance = np.where(rooms == room, TOLERANCE, 3 * PLAY)
        collides = rectangles.overlapping(footprint, footprints, tolerance[:, None])
        collides &= (locked != item) & (locked != room) & (rooms != item)
        if collides.any():
            raise CannotFit(f"{name} and {problem.names[locked[collides.argmax()]]} are both locked, and overlap.")


def _sticks_out(footprint: Floats, room: Floats, tolerance: float) -> bool:
    return bool(rectangles.overhang(footprint, room).max() > tolerance)


class _EmptyRoom:
    """The items of one room, and a rectangle of a given size without any zones that is to hold them."""

    def __init__(self, problem: Problem, extents: Extents, allowed: Bools, room: int, size: Floats) -> None:
        self.problem = problem
        self.extents = extents
        self.allowed = allowed
        self.room = room
        self.size = size
        self.name = problem.room_name(room)
        self.unit = problem.unit
        self.items = problem.members(room)
        self.item_sizes = np.stack([extents.size[self.items], extents.size[self.items, ::-1]], axis=1)
        """(items, 2, 2): each item's extents in each orientation."""
        self.fits = allowed[self.items] & np.all(self.item_sizes <= size + 2 * PLAY, axis=2)
        """(items, 2): whether it fits alone in that orientation."""

    def why_too_small(self) -> str | None:
        return self._why_not_each() or self._why_not_area() or self._why_not_pairs() or self._why_not_locked()

    def _why_not_each(self) -> str | None:
        """Each item must fit by itself."""
        too_large = self.items[~self.fits.any(axis=1)]
        if not len(too_large):
            return None
        item = too_large[0]
        unit = self.unit
        size = self.extents.size[item]
        if not self.allowed[item, UNTURNED]:
            size = size[::-1]
        verb = "is at least" if self.extents.resizable[item] else "is"
        subject = f"{self.problem.footprint_name(item)} {verb}"

        if self.allowed[item].all():
            missing_unturned = (size - self.size).clip(min=0)
            missing_turned = (size[::-1] - self.size).clip(min=0)
            missing = min(missing_unturned, missing_turned, key=np.sum)
            return (
                f"{subject} {size_text(size, unit)} and {self.name} is {size_text(self.size, unit)}, "
                f"so it fits neither way round: {self.name} is {self._missing_text(missing, 'and')}."
            )
        axis = int(np.argmax(size - self.size))
        missing = np.zeros(2)
        missing[axis] = size[axis] - self.size[axis]
        return (
            f"{subject} {length_text(size[axis], unit)} {('long', 'wide')[axis]} and {self.name} is "
            f"{length_text(self.size[axis], unit)}, which is {self._missing_text(missing, 'and')}."
        )

    def _why_not_area(self) -> str | None:
        """The items together must not have more area than the room."""
        needed = self.extents.area[self.items].sum()
        area = self.size.prod()
        if needed <= area * (1 + TOLERANCE) + self.extents.area_slack[self.items].sum():
            return None
        return (
            f"The footprints in {self.name} need {area_text(needed, self.unit)} and it has "
            f"{area_text(area, self.unit)}, {_missing_area_text(self.problem, self.room, self.size, needed - area)}"
        )

    def _why_not_pairs(self) -> str | None:
        """Any two items must fit side by side along x or along y. Only one that takes over half a side can fail."""
        least = np.where(self.fits[:, :, None], self.item_sizes, np.inf).min(axis=1)
        for large in np.flatnonzero(np.any(2 * least > self.size, axis=1)):
            missing = least[large] + least - self.size
            conflicts = np.all(missing > 3 * PLAY, axis=1)
            conflicts[large] = False
            if conflicts.any():
                other = conflicts.argmax()
                first_name = self.problem.names[self.items[large]]
                second_name = self.problem.names[self.items[other]]
                return (
                    f"{first_name} and {second_name} fit neither side by side nor one behind the other in "
                    f"{self.name}, which is {self._missing_text(missing[other], 'or')}."
                )
        return None

    def _why_not_locked(self) -> str | None:
        """The room must be able to hold all its locked items at once."""
        locked = self.items[self.problem.locked[self.items]]
        if not len(locked):
            return None
        missing = rectangles.sizes_of(rectangles.bounding_box(self.problem.rectangles[locked])) - self.size
        if np.all(missing <= 2 * PLAY):
            return None
        too_small = self._missing_text(missing, "and")
        return f"The locked machines of {self.name} stand further apart than it can reach: it is {too_small}."

    def _missing_text(self, missing: Floats, word: str) -> str:
        """What the room lacks along x and y, as in "1 m too short and 2 m too narrow"."""
        parts = []
        for amount, adjective in zip(missing, ("short", "narrow"), strict=True):
            if amount > TOLERANCE:
                parts.append(f"{length_text(amount, self.unit)} too {adjective}")
        return f" {word} ".join(parts)


def _missing_area_text(problem: Problem, room: int, size: Floats, missing: float) -> str:
    """The end of a sentence on area. For the floor it adds the length that would have enough."""
    unit = problem.unit
    text = f"which is {area_text(missing, unit)} too little."
    if room != FLOOR:
        return text
    length, width = size
    enough = figure(length + missing / width, math.ceil)
    return f"{text} At its width of {length_text(width, unit)} it must be at least {enough} {unit} long."
