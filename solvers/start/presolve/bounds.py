"""What holds of each body in every valid layout: its sizes, the space round it, and a box that it cannot leave."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from solvers import pose
from solvers.figures import figure
from solvers.problem import FLOOR, TOLERANCE, Bools, Floats, Ints, Layout, Problem
from solvers.start.presolve.extents import Extents

SLACK = 5 * TOLERANCE
"""More than the tolerances of all the checks that one bound rests on."""

GROW = np.array([-1.0, -1.0, 1.0, 1.0])


class Confines:
    """Rows are the items and then the places. `causes` and `locks` name the rules and the locks that a box rests on."""

    def __init__(self, problem: Problem) -> None:
        assert problem.constraints is not None
        self.problem = problem
        self.constraints = problem.constraints
        constraints = problem.constraints
        self.names = problem.names + constraints.place_names
        count = len(problem.size)
        places = len(constraints.places)
        self.cell: Ints = np.append(problem.parent, np.full(places, FLOOR))
        self.fixed: Bools = np.append(problem.locked, np.ones(places, np.bool_))
        self.is_machine: Bools = np.append(~problem.is_cell, np.zeros(places, np.bool_))
        self.turnable: Bools = np.append(problem.rotatable, np.zeros(places, np.bool_)) & ~self.fixed

        padding = np.zeros((places, 4))
        clearance = np.vstack([_turned(constraints.clearance, constraints.facing), padding])
        extent = problem.size - clearance[:count, :2] - clearance[:count, 2:]
        extent = np.vstack([extent, constraints.places[:, 2:] - constraints.places[:, :2]])
        extents = Extents.least(problem)
        self.resizable: Bools = np.append(extents.resizable, np.zeros(places, np.bool_))
        least = extent - np.vstack([problem.size - extents.size, padding[:, :2]])
        self.sizes: Floats = np.stack([least, np.where(self.turnable[:, None], least[:, ::-1], least)], axis=1)
        """(rows, 2, 2): the least body as it stands at the start, and turned if it may."""
        self.largest: Floats = np.where(self.resizable[:, None, None], problem.floor, self.sizes)
        """The same for the largest body."""
        self.sides = self._least(clearance)
        """(rows, 4): the least clearance to the left, below, to the right and above."""

        stands = pose.turn(constraints.stands[..., 0], constraints.stands[..., 1], constraints.facing[:, None])
        self.stands: Floats = np.stack(stands, axis=2)
        """(items, 2, 2): from the body's centre, as it stands at the start."""
        carts = np.hstack([-self.stands.min(axis=1), self.stands.max(axis=1)]) + constraints.passage / 2
        carts = np.vstack([carts, padding]) - np.tile(extent, 2) / 2
        carts[self.resizable[:, None] & (carts < constraints.passage - SLACK)] = 0.0  # a longer front hides the cart
        self.surround: Floats = np.where(self.is_machine[:, None], np.maximum(clearance, carts), clearance)
        """(rows, 4): the floor that it needs on each side at the start, for its clearance and for the cart."""

        centres = problem.centres(Layout(problem.start, np.zeros(count, np.bool_)))
        bodies = np.vstack([np.tile(centres, 2) + GROW * np.tile(extent[:count], 2) / 2, constraints.places])
        on_floor = np.array([0.0, 0.0, *problem.floor]) - GROW * self._least(self.surround)
        self.box: Floats = np.where(self.fixed[:, None], bodies, on_floor)
        self.causes: dict[int, dict[str, None]] = defaultdict(dict)
        self.locks: dict[int, dict[str, None]] = defaultdict(dict)
        self.locks.update({row: {self.names[row]: None} for row in np.flatnonzero(problem.locked).tolist()})
        for cell in problem.cells:
            self._carry(cell)

        zones = dict(zip(map(tuple, problem.zones.tolist()), problem.is_column.tolist(), strict=True))
        kinds = [zones.get(tuple(place)) for place in constraints.places.tolist()]
        self._solid = np.array([True] * count + [kind is not None for kind in kinds], np.bool_)
        self._column = np.array([False] * count + [bool(kind) for kind in kinds], np.bool_)

    def narrow(self, row: int, box: Floats, through: Sequence[int] | Ints, rule: str | None = None) -> bool:
        """Keep a body within a rectangle that rests on the boxes of other rows. Returns whether that is news."""
        inner = GROW * np.minimum(GROW * self.box[row], GROW * box)
        if self.fixed[row] or np.abs(inner - self.box[row]).max() <= 2 * SLACK:
            return False
        self.box[row] = inner
        if rule is not None:
            self.causes[row][rule] = None
        for other in through:
            self.causes[row] |= self.causes[other]
            self.locks[row] |= self.locks[other]
        if row < len(self.problem.size) and self.problem.is_cell[row]:
            self._carry(row)
        return True

    def rivals(self, row: int, others: Ints) -> Bools:
        """Those whose footprints may not overlap this one's."""
        count = len(self.problem.size)
        rivals = self._solid[row] & self._solid[others]
        rivals &= (others != self.cell[row]) & (self.cell[others] != row) & (np.minimum(row, others) < count)
        spans = (self._column[others] & ~self.is_machine[row]) | (self._column[row] & ~self.is_machine[others])
        return np.asarray(rivals & ~spans)

    def margins(self, row: int, others: Ints) -> Floats:
        """The least distance to each that the clearances leave."""
        between = (self.sides[row] + np.roll(self.sides[others], 2, axis=1)).min(axis=1)
        return np.where(self.rivals(row, others), between, 0.0)

    def furthest(self, row: int, others: Ints) -> Floats:
        """The most distance to each that the boxes leave."""
        own = self.box[row]
        box = self.box[others]
        span = np.maximum(box[:, 2:] - own[:2], own[2:] - box[:, :2])
        return self._across(span, row, others)

    def furthest_in_cell(self, row: int, others: Ints) -> Floats:
        """The same, if they were all in this one's cell."""
        if self.cell[row] == FLOOR:
            return np.full(len(others), np.inf)
        own = self.sides[row]
        sides = self.sides[others]
        margins = np.minimum(own[:2] + sides[:, 2:], own[2:] + sides[:, :2])
        upright, turned = (self._across(room - margins, row, others) for room in self.largest[self.cell[row]])
        return np.maximum(upright, turned)

    def length(self, value: float) -> str:
        return f"{figure(value)} {self.problem.unit}"

    def size(self, sides: Sequence[float] | Floats) -> str:
        return f"{figure(sides[0])} × {self.length(sides[1])}"

    def _across(self, span: Floats, row: int, others: Ints) -> Floats:
        """The longest gap between two bodies at the ends of these spans, whichever way round each stands."""
        free = (span[:, None, None] - self.sizes[row][:, None] - self.sizes[others][:, None]).clip(min=0)
        return np.asarray(np.hypot(free[..., 0], free[..., 1]).max(axis=(1, 2)))

    def _least(self, sides: Floats) -> Floats:
        return np.where(self.turnable[:, None], sides.min(axis=1, keepdims=True), sides)

    def _carry(self, cell: int) -> None:
        for machine in self.problem.members(cell).tolist():
            self.narrow(machine, self.box[cell] - GROW * self.sides[machine], [cell])


def _turned(sides: Floats, turns: Ints) -> Floats:
    return np.take_along_axis(sides, (np.arange(4) - turns[:, None]) % 4, axis=1)
