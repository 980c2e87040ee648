"""The model's variables, and the conversion between their values and a layout."""

from dataclasses import dataclass, field
from typing import NamedTuple

import highspy
import numpy as np

from solvers.milp.components import Component
from solvers.problem import Floats, Layout

Variable = highspy.highs_var


class Side(NamedTuple):
    """One of the four ways in which the rectangles a and b can be clear of each other."""

    name: str
    """Where a is, as seen from b. It begins the name of the binary in a model file."""
    axis: int
    """The axis along which they are apart."""
    a_is_lower: bool
    """Whether a has the lower coordinates along that axis."""

    def in_order(self, a: int, b: int) -> tuple[int, int]:
        """Return the one with the lower coordinates, and then the other."""
        return (a, b) if self.a_is_lower else (b, a)


SIDES = (Side("left", 0, True), Side("right", 0, False), Side("below", 1, True), Side("above", 1, False))


@dataclass(frozen=True, eq=False)
class Variables:
    """The variables of one component. `Model` adds them. A solution, `values`, is indexed by their columns."""

    component: Component
    length_unit: float
    """The length in the plant that is 1 in the model."""
    centres: list[list[Variable]] = field(default_factory=list)
    """By item: x and y of the footprint's centre."""
    turned: dict[int, Variable] = field(default_factory=dict)
    """By oblong item that fits both ways round: a binary that is 1 if it has made a quarter turn."""
    rotations: dict[int, dict[int, Variable]] = field(default_factory=dict)
    """By rotatable item with uneven clearance: a binary for each number of quarter turns. Exactly one is 1."""
    sides: dict[tuple[int, int], dict[Side, Variable]] = field(default_factory=dict)
    """By pair that could overlap: a binary for each side. Exactly one is 1. Zones are numbered after the items."""
    distances: dict[tuple[int, int], list[Variable]] = field(default_factory=dict)
    """By linked pair: the distance between the bodies' centres along x and along y."""

    def binaries(self) -> list[Variable]:
        binaries = list(self.turned.values())
        for sides in self.sides.values():
            binaries.extend(sides.values())
        for rotations in self.rotations.values():
            binaries.extend(rotations.values())
        return binaries

    def to_layout(self, values: Floats) -> Layout:
        """Return the layout that a solution of the program stands for."""
        problem = self.component.problem
        turns = np.where(self.component.may_be_unturned, 0, 1)
        for item, turned in self.turned.items():
            turns[item] = round(values[turned.index])
        for item, rotations in self.rotations.items():
            _, turns[item] = max((values[binary.index], quarters) for quarters, binary in rotations.items())
        xy = self.length_unit * values[self._centre_columns()]
        return Layout(np.where(problem.locked[:, None], problem.start, xy), turns)

    def to_values(self, layout: Layout, columns: int) -> Floats:
        """Return the solution that stands for a valid layout, in a program with this many columns."""
        problem = self.component.problem
        values = np.zeros(columns)
        values[self._centre_columns()] = layout.xy / self.length_unit
        for item, turned in self.turned.items():
            values[turned.index] = layout.turned[item]
        for item, rotations in self.rotations.items():
            values[rotations[int(layout.turns[item])].index] = 1.0

        bodies = problem.centres(layout)
        for (a, b), distances in self.distances.items():
            values[[distance.index for distance in distances]] = np.abs(bodies[a] - bodies[b]) / self.length_unit

        halves = problem.halves(layout)
        zone_low, zone_high = np.hsplit(problem.zones, 2)
        low = np.vstack([layout.xy - halves, zone_low])
        high = np.vstack([layout.xy + halves, zone_high])
        for (a, b), sides in self.sides.items():
            values[sides[_side_with_widest_gap(low, high, a, b)].index] = 1.0
        return values

    def _centre_columns(self) -> list[list[int]]:
        return [[variable.index for variable in centre] for centre in self.centres]


def _side_with_widest_gap(low: Floats, high: Floats, a: int, b: int) -> Side:
    def gap(side: Side) -> float:
        lower, upper = side.in_order(a, b)
        return float(low[upper, side.axis] - high[lower, side.axis])

    return max(SIDES, key=gap)
