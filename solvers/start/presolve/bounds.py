"""What holds of each body in every valid layout: its sizes, the space round it, and a box that it cannot leave."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from solvers import pose
from solvers.figures import length_text, size_text
from solvers.geometry import rectangles
from solvers.geometry.rectangles import HIGH, LOW, X, Y
from solvers.problem import FLOOR, TOLERANCE, Bools, Floats, Ints, Problem
from solvers.start.presolve.extents import Extents

SLACK = 5 * TOLERANCE
"""What a proof about the cart or the rules allows. It exceeds all the tolerances that one bound rests on."""


class Bounds:
    """Bounds for each party to a rule. The rows are the problem's items, and then the places that rules name.

    The boxes shrink as the rules are propagated. Each remembers which rules and locks it rests on, for the message.
    An array with an axis of two orientations has the body as it stands at the start, and then turned if it may turn.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.constraints is not None
        self.problem = problem
        self.constraints = problem.constraints
        self.item_count = len(problem.size)
        self.names = problem.names + self.constraints.place_names
        extents = Extents.least(problem)

        self.cell: Ints = self._with_places(problem.parent, FLOOR)
        self.fixed: Bools = self._with_places(problem.locked, True)
        self.is_machine: Bools = self._with_places(~problem.is_cell, False)
        self.turnable: Bools = self._with_places(problem.rotatable & ~problem.locked, False)
        self.resizable: Bools = self._with_places(extents.resizable, False)

        clearance = self._with_places(_turned_sides(self.constraints.clearance, self.constraints.facing), 0.0)
        given_size = np.vstack([problem.size, rectangles.sizes_of(self.constraints.places)])
        body_size = given_size - clearance[:, LOW] - clearance[:, HIGH]
        least_size = body_size - self._with_places(problem.size - extents.size, 0.0)
        least_turned = np.where(self.turnable[:, None], least_size[:, ::-1], least_size)
        self.least_sizes: Floats = np.stack([least_size, least_turned], axis=1)
        """(rows, 2 orientations, 2): the least extents of the body."""
        self.largest_sizes: Floats = np.where(self.resizable[:, None, None], problem.floor, self.least_sizes)
        """(rows, 2 orientations, 2): the largest extents of the body."""
        self.least_clearance = self._least_in_any_turn(clearance)
        """(rows, 4): the least clearance to the left, below, to the right and above."""

        stands = self.constraints.stands
        turned_stands = pose.turn(stands[..., X], stands[..., Y], self.constraints.facing[:, None])
        self.stands: Floats = np.stack(turned_stands, axis=2)
        """(items, 2, 2): the cart's centre at pick-up and at drop-off, from the body's centre at the start."""
        for_both = np.maximum(clearance, self._room_for_cart(body_size))
        self.surround: Floats = np.where(self.is_machine[:, None], for_both, clearance)
        """(rows, 4): the floor that the body needs on each side at the start, for its clearance and for the cart."""

        self.box = self._first_boxes(body_size)
        """(rows, 4): a rectangle that holds the body in every valid layout."""
        self.rules_used: dict[int, dict[str, None]] = defaultdict(dict)
        """For each row, the names of the rules that its box rests on, as an ordered set."""
        self.locks_used: dict[int, dict[str, None]] = defaultdict(dict)
        """For each row, the names of the locked items that its box rests on, as an ordered set."""
        for item in np.flatnonzero(problem.locked).tolist():
            self.locks_used[item][self.names[item]] = None
        for cell in problem.cells:
            self._narrow_machines(cell)

        self._is_solid, self._is_column = self._kinds_of_rows()

    def narrow(self, row: int, box: Floats, rests_on: Iterable[int], rule: str | None = None) -> bool:
        """Keep a body within a box that follows from a rule and from other rows' boxes. Returns whether it shrank."""
        narrowed = rectangles.intersection(self.box[row], box)
        if self.fixed[row] or np.abs(narrowed - self.box[row]).max() <= 2 * SLACK:
            return False
        self.box[row] = narrowed
        if rule is not None:
            self.rules_used[row][rule] = None
        for other in rests_on:
            self.rules_used[row] |= self.rules_used[other]
            self.locks_used[row] |= self.locks_used[other]
        if row < self.item_count and self.problem.is_cell[row]:
            self._narrow_machines(row)
        return True

    def may_not_overlap(self, row: int, others: Ints) -> Bools:
        """Which of the others have footprints that this one's may not overlap."""
        both_solid = self._is_solid[row] & self._is_solid[others]
        one_holds_the_other = (others == self.cell[row]) | (self.cell[others] == row)
        both_places = np.minimum(row, others) >= self.item_count
        covers_column = self._is_column[others] & ~self.is_machine[row]
        is_covered_column = self._is_column[row] & ~self.is_machine[others]
        return np.asarray(both_solid & ~(one_holds_the_other | both_places | covers_column | is_covered_column))

    def least_gaps(self, row: int, others: Ints) -> Floats:
        """The least distance to each of the others that the clearances leave."""
        facing_sides = np.roll(self.least_clearance[others], 2, axis=1)
        between = (self.least_clearance[row] + facing_sides).min(axis=1)
        return np.where(self.may_not_overlap(row, others), between, 0.0)

    def largest_gaps(self, row: int, others: Ints) -> Floats:
        """The greatest distance to each of the others that the boxes leave."""
        own = self.box[row]
        boxes = self.box[others]
        spans = np.maximum(boxes[:, HIGH] - own[LOW], own[HIGH] - boxes[:, LOW])
        return self._gaps_across(spans, row, others)

    def largest_gaps_in_cell(self, row: int, others: Ints) -> Floats:
        """The greatest distance to each of the others that is in the same cell. It is infinite for the rest."""
        cell = self.cell[row]
        if cell == FLOOR:
            return np.full(len(others), np.inf)
        own = self.least_clearance[row]
        theirs = self.least_clearance[others]
        outer_clearances = np.minimum(own[LOW] + theirs[:, HIGH], own[HIGH] + theirs[:, LOW])
        gaps = [self._gaps_across(cell_size - outer_clearances, row, others) for cell_size in self.largest_sizes[cell]]
        return np.where(self.cell[others] == cell, np.max(gaps, axis=0), np.inf)

    def length_text(self, value: float) -> str:
        return length_text(value, self.problem.unit)

    def size_text(self, sides: Iterable[float]) -> str:
        return size_text(sides, self.problem.unit)

    def _gaps_across(self, spans: Floats, row: int, others: Ints) -> Floats:
        """The longest gap between two bodies at opposite corners of these spans, whichever way round each stands."""
        # The axes are the other, this body's orientation, the other's orientation, and x and y.
        free = spans[:, None, None] - self.least_sizes[row][:, None] - self.least_sizes[others][:, None]
        free = free.clip(min=0)
        return np.asarray(np.hypot(free[..., X], free[..., Y]).max(axis=(1, 2)))

    def _narrow_machines(self, cell: int) -> None:
        for machine in self.problem.members(cell).tolist():
            self.narrow(machine, rectangles.grown(self.box[cell], -self.least_clearance[machine]), [cell])

    def _with_places(self, of_items: np.ndarray, of_a_place: float) -> np.ndarray:
        """An array for the items, with one more row for each place."""
        shape = (len(self.constraints.places), *of_items.shape[1:])
        return np.concatenate([of_items, np.full(shape, of_a_place, of_items.dtype)])

    def _least_in_any_turn(self, sides: Floats) -> Floats:
        return np.where(self.turnable[:, None], sides.min(axis=1, keepdims=True), sides)

    def _room_for_cart(self, body_size: Floats) -> Floats:
        """(rows, 4): how far the cart at its stands reaches beyond each side of the body."""
        passage = self.constraints.passage
        from_centre = np.hstack([-self.stands.min(axis=1), self.stands.max(axis=1)]) + passage / 2
        beyond = self._with_places(from_centre, 0.0) - np.tile(body_size, 2) / 2
        # A resizable body may grow along its front until the cart no longer reaches past its ends.
        beyond[self.resizable[:, None] & (beyond < passage - SLACK)] = 0.0
        return np.asarray(beyond)

    def _first_boxes(self, body_size: Floats) -> Floats:
        """The body itself for what is fixed, and otherwise the floor less the space that the body needs round it."""
        problem = self.problem
        centres = problem.centres(problem.start_layout)
        item_bodies = rectangles.from_centres(centres, body_size[: self.item_count] / 2)
        bodies = np.vstack([item_bodies, self.constraints.places])
        on_floor = rectangles.grown(rectangles.from_size(problem.floor), -self._least_in_any_turn(self.surround))
        return np.where(self.fixed[:, None], bodies, on_floor)

    def _kinds_of_rows(self) -> tuple[Bools, Bools]:
        """Which rows are solid, and which are columns. A place is solid if a zone has the same rectangle."""
        problem = self.problem
        zone_is_column = dict(zip(map(tuple, problem.zones.tolist()), problem.is_column.tolist(), strict=True))
        places = [tuple(place) for place in self.constraints.places.tolist()]
        is_solid = [True] * self.item_count + [place in zone_is_column for place in places]
        is_column = [False] * self.item_count + [zone_is_column.get(place, False) for place in places]
        return np.array(is_solid, np.bool_), np.array(is_column, np.bool_)


def _turned_sides(sides: Floats, turns: Ints) -> Floats:
    """Values for each item's left, front, right and back, as values for its left, bottom, right and top."""
    return np.take_along_axis(sides, (np.arange(4) - turns[:, None]) % 4, axis=1)
