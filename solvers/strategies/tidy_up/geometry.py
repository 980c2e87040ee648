"""The footprints, bodies, fronts and stands of one layout, as boxes."""

import numpy as np

from solvers import pose
from solvers.problem import FLOOR, Floats, Layout, Problem
from solvers.strategies.tidy_up.boxes import Boxes, Pairs, find_near

NO_FRONT = -1
"""The `front` of a cell. Otherwise that is an edge of a rectangle: 0 is left, 1 bottom, 2 right and 3 top."""
_FRONT_BEFORE_TURNING = 1


class Geometry:
    """Where everything is in a layout. Arrays and boxes are by item, unless their names say otherwise."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self.problem = problem
        items = np.arange(len(problem.size))
        self.fixed_node = len(items)
        """The node that carries everything that never moves."""
        self.floor = Boxes.fixed(np.array([[0.0, 0.0, *problem.floor]]), self.fixed_node)
        self.zones = Boxes.fixed(problem.zones, self.fixed_node)
        halves = problem.halves(layout)
        self.footprints = Boxes(items, (layout.xy - halves).T, (layout.xy + halves).T)

        self._turns = layout.turns
        self.bodies = self.footprints
        self.front = np.full(len(items), NO_FRONT)
        """The edge that is the machine's front."""
        sides = problem.constraints or problem.sides
        if sides is not None:
            self._turns = (sides.facing + layout.turns) % 4
            side_at_edge = (np.arange(4) - self._turns[:, None]) % 4
            low_clearance, high_clearance = np.split(np.take_along_axis(sides.clearance, side_at_edge, axis=1).T, 2)
            self.bodies = Boxes(items, self.footprints.low + low_clearance, self.footprints.high - high_clearance)
            self.front = np.where(problem.is_cell, NO_FRONT, (_FRONT_BEFORE_TURNING + self._turns) % 4)

    def stands(self) -> tuple[Boxes, Boxes]:
        """The cart's centre at each item's pick-up point, and at its drop-off point. The plant must have a cart."""
        assert self.problem.constraints is not None
        pickup, dropoff = self.problem.constraints.stands.transpose(1, 2, 0)
        return self._points(pickup), self._points(dropoff)

    def in_rooms(self) -> Pairs:
        """Each footprint, paired with its cell or with the floor."""
        rooms = Boxes.joined([self.footprints, self.floor])
        parent = self.problem.parent
        return Pairs(self.footprints, rooms[np.where(parent == FLOOR, self.fixed_node, parent)])

    def siblings(self, distance: float) -> Pairs:
        """Each pair of footprints in the same room that are within this distance, once."""
        item, other = find_near(self.footprints, self.footprints, distance)
        keep = (item < other) & (self.problem.parent[item] == self.problem.parent[other])
        return Pairs(self.footprints[item[keep]], self.footprints[other[keep]])

    def beside_zones(self, distance: float, columns: bool) -> Pairs:
        """Each footprint, paired with the zones within this distance that it must keep off, perhaps without columns."""
        problem = self.problem
        item, zone = find_near(self.footprints, self.zones, distance)
        keep = ~pose.may_cover(problem.is_cell[item], problem.is_column[zone])
        if not columns:
            keep &= ~problem.is_column[zone]
        return Pairs(self.footprints[item[keep]], self.zones[zone[keep]])

    def _points(self, offsets: Floats) -> Boxes:
        """The points at these offsets (2, items) from the bodies' centres, which turn with the items."""
        dx, dy = offsets
        points = self.bodies.centre + np.array(pose.turn(dx, dy, self._turns))
        return Boxes(self.bodies.node, points, points)
