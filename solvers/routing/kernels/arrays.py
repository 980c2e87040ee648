"""The arrays that the routing kernels share, and the names of their columns.

The kernels take the cells and the barred blocks as `boxes`, an array of shape (4, boxes). Its rows are LEFT, BOTTOM,
RIGHT and TOP, so that a loop over all boxes reads memory in order. The cells come first, so a cell's number is also
its box's. Boxes are open: a path may run along an edge.
"""

from typing import NamedTuple

from solvers.problem import Floats, Ints

NONE = -1
"""No node, no cell or no state. As a cell it equals FLOOR."""


FAR_SIDE = 2
"""Added to an axis, this gives a rectangle's high edge on that axis. The low edge's index is the axis itself."""

BACKWARDS = 2
"""Directions X and Y go towards higher coordinates. Adding this to either gives the opposite direction."""
DIRECTIONS = 4

FIRST_CELL = 0
SECOND_CELL = 1
"""The two places for the cells that an edge crosses."""


class Graph(NamedTuple):
    """A graph whose edges run along x or y. An edge is as long as the distance between its nodes."""

    xy: Floats
    """(nodes, 2): the nodes, sorted by x and then by y."""
    neighbour: Ints
    """(nodes, DIRECTIONS): the next node in each direction, or NONE."""
    cells_crossed: Ints
    """(nodes, DIRECTIONS, 2): the cells that the edge to that neighbour crosses, in order and padded with NONE."""


class Legs(NamedTuple):
    """Pairs of nodes to connect. Each array has shape (legs,)."""

    source: Ints
    """The node where the path begins."""
    source_cell: Ints
    """The cell of the source's machine, or NONE."""
    target: Ints
    """The node where the path ends."""
    target_cell: Ints
    """The cell of the target's machine, or NONE."""


class Polylines(NamedTuple):
    """A buffer of paths, one for each leg."""

    points: Floats
    """(capacity, 2): the ends and bends of all paths, one path after the other."""
    starts: Ints
    """(legs + 1,): leg k owns `points[starts[k] : starts[k + 1]]`. The first entry is 0."""
