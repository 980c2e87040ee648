"""The chapter's model (E1–E20) as a mixed-integer linear program.

The chapter writes its objective and its overlap constraints with absolute values. Here each linked pair has a distance
variable for each axis instead, and each pair that could overlap has four binaries that choose a side. The optimum is
the same. The chapter has one set of equations for machines (E1–E8) and one for cells (E9–E20), and this code serves
both. It adds turns, locks, uneven clearances, and constraints that only make a proof quicker.
"""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import highspy
import numpy as np

from solvers.milp.clearance import body_offsets
from solvers.milp.components import Component
from solvers.milp.pairs import item_bounds, zone_pairs
from solvers.milp.symmetry import Group, Symmetry
from solvers.milp.variables import SIDES, Variable, Variables
from solvers.problem import FLOOR, Floats, Layout

Expression = highspy.highs_linear_expression

_NAME_LENGTH = 20
"""A variable's name has at most this many characters of an item's name, as the file formats limit its length."""


class Units(NamedTuple):
    """The length and the cost in the plant that are each 1 in the model."""

    length: float
    cost: float


PLANT_UNITS = Units(length=1.0, cost=1.0)


class _Rectangle(NamedTuple):
    """An item's footprint or a zone, in the model's units. Each field but the name has an entry for each axis."""

    name: str
    """Its part of the names of variables."""
    centre: Sequence[Variable | Expression]
    """The centre, which is constant for a zone."""
    half: Sequence[Expression]
    """Half the extent, which depends on a binary if the item may turn."""
    least_half: Floats
    """The least that `half` can be."""
    low: Floats
    """The lower left corner of the area that it cannot leave."""
    high: Floats
    """The upper right corner of that area."""


class Model:
    """The model of one component. Making it adds its variables and constraints to the program."""

    def __init__(self, program: highspy.Highs, component: Component, units: Units = PLANT_UNITS) -> None:
        problem = component.problem
        self.variables = Variables(component, units.length)
        self._program = program
        self._component = component
        self._problem = problem
        self._units = units
        self._symmetry = Symmetry(component)
        self._body_offsets = body_offsets(problem) / units.length
        self._rectangles: list[_Rectangle] = []  # the items, and then the zones
        self._body_centres: list[Sequence[Variable | Expression]] = []  # by item

        item_count = len(problem.size)
        low, high = item_bounds(problem)
        for item in range(item_count):
            self._add_item(item, low[item] / units.length, high[item] / units.length)
        for zone in range(len(problem.zones)):
            self._add_zone(zone)
        for room in np.unique(problem.parent).tolist():
            self._add_room(room)
        for item, zone in zone_pairs(problem):
            self._keep_apart(item, item_count + zone)
        for (a, b), weight in zip(np.sort(problem.ends).tolist(), problem.weight.tolist(), strict=True):
            self._add_link(a, b, weight * units.length / units.cost)
        self._break_symmetry()

    def start_from(self, layout: Layout) -> None:
        """Give HiGHS a valid layout as its first incumbent."""
        columns = self._program.getNumCol()
        values = self.variables.to_values(self._symmetry.canonical(layout), columns)
        self._program.setSolution(columns, np.arange(columns, dtype=np.int32), values)

    def solve_with_binaries_of(self, values: Floats) -> Layout | None:
        """Return the best layout with the sides and turns of this solution, or None if there is none.

        HiGHS takes a binary to be whole within a tolerance, which lets rectangles overlap a little. This fixes each at
        exactly 0 or 1, and so turns the program into a linear one for good.
        """
        program = self._program
        columns = np.array([binary.index for binary in self.variables.binaries()], np.int32)
        rounded = values[columns].round()
        continuous = np.zeros(len(columns), np.uint8)
        program.changeColsBounds(len(columns), columns, rounded, rounded)
        program.changeColsIntegrality(len(columns), columns, continuous)
        program.run()
        if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return self.variables.to_layout(np.array(program.getSolution().col_value))

    def _add_item(self, item: int, low: Floats, high: Floats) -> None:
        """Add an item's position and turn. The bounds on its centre keep it on the floor (E2–E5, E10–E13)."""
        component = self._component
        letters = re.sub("[^A-Za-z0-9]", "", self._problem.names[item])
        name = f"{component.items[item] + 1}_{letters[:_NAME_LENGTH]}"
        half = self._problem.size[item] / (2 * self._units.length)
        if not component.may_be_unturned[item]:
            half = half[::-1]

        if component.may_be_unturned[item] and component.may_be_turned[item] and half[0] != half[1]:
            turned = self._program.addBinary(name=f"turn_{name}")
            self.variables.turned[item] = turned
            half_by_turn = [half[axis] + (half[1 - axis] - half[axis]) * turned for axis in range(2)]
            least_half = np.full(2, half.min())
        else:
            half_by_turn = _constants(half)
            least_half = half

        centre = []
        for letter, lowest, highest in zip("xy", low + least_half, high - least_half, strict=True):
            # Where an item has no room to move, rounding may have crossed its bounds.
            variable = self._program.addVariable(min(lowest, highest), max(lowest, highest), name=f"{letter}_{name}")
            centre.append(variable)
        self.variables.centres.append(centre)
        self._rectangles.append(_Rectangle(name, centre, half_by_turn, least_half, low, high))
        self._body_centres.append(self._add_body_centre(item))

    def _add_body_centre(self, item: int) -> Sequence[Variable | Expression]:
        """Return where an item's links end. With uneven clearance, that takes a choice among its rotations."""
        program = self._program
        footprint = self._rectangles[item]
        if not self._body_offsets[item].any():
            return footprint.centre
        offsets = self._body_offsets[item].tolist()  # by quarter turns, and then by axis
        if not self._problem.rotatable[item] or self._problem.locked[item]:
            return [footprint.centre[axis] + offsets[0][axis] for axis in range(2)]

        rotations = {}
        for quarters in range(4):
            allowed = self._component.may_be_turned if quarters % 2 else self._component.may_be_unturned
            if allowed[item]:
                rotations[quarters] = program.addBinary(name=f"by{90 * quarters}_{footprint.name}")
        self.variables.rotations[item] = rotations
        program.addConstr(program.qsum(rotations.values()) == 1)
        if item in self.variables.turned:
            program.addConstr(rotations[1] + rotations[3] == self.variables.turned[item])

        centre = []
        for axis in range(2):
            offset = program.qsum(offsets[quarters][axis] * chosen for quarters, chosen in rotations.items())
            centre.append(footprint.centre[axis] + offset)
        return centre

    def _add_zone(self, zone: int) -> None:
        low, high = np.split(self._problem.zones[zone] / self._units.length, 2)
        half = (high - low) / 2
        centre = _constants((low + high) / 2)
        self._rectangles.append(_Rectangle(f"zone{zone + 1}", centre, _constants(half), half, low, high))

    def _add_room(self, room: int) -> None:
        """Keep a room's items inside it, and apart from each other."""
        items = self._problem.members(room).tolist()
        for item in items:
            self._keep_inside(item, room)
        for a, b in combinations(items, 2):
            if not self._problem.locked[[a, b]].all():
                self._keep_apart(a, b)

    def _keep_inside(self, item: int, room: int) -> None:
        """Add E2–E5 and E10–E13 where the bounds on the centre are not enough: the room moves, or the item turns."""
        require = self._program.addConstr
        own = self._rectangles[item]
        for axis in range(2):
            if room != FLOOR and not self._problem.locked[room]:
                cell = self._rectangles[room]
                require(own.centre[axis] - own.half[axis] >= cell.centre[axis] - cell.half[axis])
                require(own.centre[axis] + own.half[axis] <= cell.centre[axis] + cell.half[axis])
            elif item in self.variables.turned:
                require(own.centre[axis] - own.half[axis] >= own.low[axis])
                require(own.centre[axis] + own.half[axis] <= own.high[axis])

    def _keep_apart(self, a: int, b: int) -> None:
        """Keep item a off another item (E6, E7, E14, E15) or off a zone (E16–E19), by a big-M row for each side."""
        program = self._program
        names = self._names_of(a, b)
        sides = {side: program.addBinary(name=f"{side.name}_{names}") for side in SIDES}
        self.variables.sides[a, b] = sides
        program.addConstr(program.qsum(sides.values()) == 1)
        for side, chosen in sides.items():
            axis = side.axis
            lower, upper = (self._rectangles[row] for row in side.in_order(a, b))
            # This is the most by which the row can fail. The smaller it is, the tighter is the relaxation.
            big_m = min(lower.high[axis] - upper.low[axis], self._shared_cell_extent(a, b, axis))
            end_of_lower = lower.centre[axis] + lower.half[axis]
            start_of_upper = upper.centre[axis] - upper.half[axis]
            program.addConstr(end_of_lower <= start_of_upper + big_m * (1 - chosen))

    def _shared_cell_extent(self, a: int, b: int, axis: int) -> float:
        """Return the greatest extent along this axis of the cell that holds a and b, or infinity if none does."""
        cell = self._problem.parent[a]
        b_is_zone = b >= len(self._problem.size)
        if cell == FLOOR or b_is_zone:
            return np.inf
        size = self._problem.size[cell] / self._units.length
        return float(size.max() if self._component.may_be_turned[cell] else size[axis])

    def _add_link(self, a: int, b: int, weight: float) -> None:
        """Add a term of the objective (E1, E9). Minimising presses each distance down onto the absolute value."""
        program = self._program
        distances = [program.addVariable(obj=weight, name=f"d{letter}_{self._names_of(a, b)}") for letter in "xy"]
        self.variables.distances[a, b] = distances
        for axis, distance in enumerate(distances):
            at_a = self._body_centres[a][axis]
            at_b = self._body_centres[b][axis]
            program.addConstr(distance >= at_a - at_b)
            program.addConstr(distance >= at_b - at_a)
            if (a, b) in self.variables.sides:
                self._bound_distance(a, b, axis)

    def _bound_distance(self, a: int, b: int, axis: int) -> None:
        """Say that two items which are apart along an axis are at least their half extents from each other.

        Whole binaries imply this. But without it, the relaxation stacks everything on one spot and bounds nothing.
        """
        require = self._program.addConstr
        first = self._rectangles[a]
        second = self._rectangles[b]
        distance = self.variables.distances[a, b][axis]
        before, after = (chosen for side, chosen in self.variables.sides[a, b].items() if side.axis == axis)
        apart = before + after
        # With uneven clearances, the bodies may be this much nearer to each other than the footprints' centres are.
        nearer = np.abs(self._body_offsets[[a, b]]).max(axis=(1, 2)).sum()
        require(distance >= (first.least_half[axis] + second.least_half[axis] - nearer) * apart)
        if a in self.variables.turned or b in self.variables.turned:
            big_m = self._problem.size[[a, b]].max(axis=1).sum() / (2 * self._units.length)
            require(distance >= first.half[axis] + second.half[axis] - nearer - big_m * (1 - apart))

    def _break_symmetry(self) -> None:
        """Allow only canonical layouts."""
        symmetry = self._symmetry
        for group in symmetry.groups:
            for a, b in pairwise(group):
                self._keep_in_order([a], [b], axis=0)
        for axis in symmetry.mirror_axes:
            assert symmetry.reference_groups is not None
            self._keep_in_order(*symmetry.reference_groups, axis=axis)

    def _keep_in_order(self, first: Group, second: Group, axis: int) -> None:
        """Require that the first group's mean position along an axis is at most the second's."""
        self._program.addConstr(self._mean_position(first, axis) <= self._mean_position(second, axis))
        if len(first) == len(second) == 1:
            # That rules out one side for the pair, so no branch needs to try it.
            for side, chosen in self.variables.sides.get((first[0], second[0]), {}).items():
                if side.axis == axis and not side.a_is_lower:
                    self._program.changeColBounds(chosen.index, 0, 0)

    def _mean_position(self, group: Group, axis: int) -> Expression:
        total = self._program.qsum(self._rectangles[item].centre[axis] for item in group)
        mean: Expression = total * (1 / len(group))
        return mean

    def _names_of(self, a: int, b: int) -> str:
        return f"{self._rectangles[a].name}_{self._rectangles[b].name}"


def _constants(values: Floats) -> list[Expression]:
    return [Expression(float(value)) for value in values]
