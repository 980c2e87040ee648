"""What the kernels write: the `RunState` of an annealing run, and the scratch space of the `Trial` of one move.

Between two trials, everything in the run's state agrees with its placement. `annealing/allocation.py` makes the arrays.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiling.random_numbers import Bits
from solvers.engines.routed.kernels.arrays import Records
from solvers.problem import Floats, Ints

MOST_PATH_POINTS = 48
"""The room for the points of one path. A path with more counts as no path."""
MOST_CORNERS = 160
"""The room for the corners of one path search. A search that needs more is nearly always walled in."""


class Placement(NamedTuple):
    """Where the nodes are."""

    geometry: Floats
    """(nodes, ROW_LENGTH): each node's rectangles and points on the floor."""
    points: Floats
    """A flat view of `geometry`, in which legs look up their points."""
    turn: Ints
    """(nodes,): quarter turns from no rotation at all."""
    barriers: Floats
    """(4 edges, boxed nodes padded to whole words): a copy of the barriers in the form that `masks` takes. They are
    shrunk by EPSILON, so that the cart can run along them."""
    bounding_boxes: Floats
    """A copy of the bounding boxes, in the same form."""


class Violations(NamedTuple):
    """The overlaps and the broken rules. A stand that a barrier covers counts as an overlap too.

    Each violation is recorded one grid step larger than it is, so that even the slightest has a real penalty.
    """

    overlap_depth: Floats
    """(boxed nodes, boxed nodes): how deep two nodes overlap, or 0. It is symmetric."""
    overlap_count: Ints
    """(nodes,): how many others the node overlaps."""
    shortfall: Floats
    """(clauses,): the distance by which the clause is missed, or 0."""


class Penalties(NamedTuple):
    """What violations cost. The sweep adapts the weights."""

    node_weight: Floats
    """(nodes,): an overlap costs its depth times the sum of the weights of its two nodes."""
    clause_weight: Floats
    """(clauses,): a broken clause costs its shortfall times this weight."""
    no_path: float
    """What a routed leg without a path costs, on top of the longest detour."""


class Paths(NamedTuple):
    """The cart's path for each routed leg.

    A leg owns the slots `2 * leg` and `2 * leg + 1`. One holds its path, and a trial writes a new path into the other.
    """

    slot: Ints
    """(routed legs,): the slot that holds the leg's path."""
    points: Floats
    """(slots, MOST_PATH_POINTS, 2): the path's ends and bends."""
    point_count: Ints
    """(slots,): the number of points, or 0 if there is no path."""
    blockers: Ints
    """(slots, words of boxed nodes): the set of nodes whose barriers keep the path from being shorter, as bits."""
    blocked_legs: Ints
    """(nodes, words of routed legs): the same relation for the current paths, seen from the node."""
    extents: Floats
    """(4 edges, routed legs padded to whole words): the rectangle around each path, in the form that `masks` takes."""


TOTALS = np.dtype([("cost", np.float64), ("violations", np.int64), ("best_cost", np.float64)])
"""The sum of the legs' costs; the number of overlaps, broken clauses and legs without a path; and the cost of the
best poses, which is HUGE until there are any."""


class Costs(NamedTuple):
    """What the layout costs, without the penalties of overlaps and rules."""

    leg_cost: Floats
    """(legs,): the leg's whole cost, with its detour."""
    detour_cost: Floats
    """(legs,): the part of that cost beyond the rectilinear distance. It is 0 unless the leg is routed."""
    totals: Records
    """(1,) of TOTALS."""


class RunState(NamedTuple):
    """The current layout of an annealing run, what it costs, and the best layout so far."""

    placement: Placement
    violations: Violations
    penalties: Penalties
    paths: Paths
    costs: Costs
    best_poses: Floats
    """(nodes, 5): the poses of the cheapest layout without a violation."""


class Proposal(NamedTuple):
    """What a move asks for. The number of nodes that it lists is passed beside it, as `count`."""

    nodes: Ints
    """(nodes,): the list of nodes to move. A cell comes before its machines."""
    is_listed: Floats
    """(nodes,): 1.0 for a listed node, and else 0.0. It is a float because vectorised sums multiply by it."""
    position: Floats
    """(nodes, 2), by node: the new position."""
    turn: Ints
    """(nodes,), by node: the new turn."""
    half_sides: Floats
    """(nodes, 2), by node: the footprint's new half length (X) and half width (Y), or zeros to keep its size."""
    step: Floats
    """(1,): how far a step move has taken its node, so that others can be dragged as far."""
    candidates: Ints
    """(nodes,): scratch space for a list that a move draws from."""
    rng_state: Bits
    """The state of the run's random number generator."""


class Undo(NamedTuple):
    """What the listed nodes were like before the trial."""

    geometry: Floats
    """(nodes, MOVING_COLUMNS), by node."""
    half_sides: Floats
    """(nodes, 2), by node."""


OVERLAP = np.dtype([("node", np.int64), ("other", np.int64), ("depth", np.float64)])

UNTOUCHED = -1.0
"""Marks a clause in `NewViolations.shortfall` that the trial has not come to."""
REFUNDED = -2.0
"""Marks a clause whose old penalty the trial has counted, and whose new shortfall it has yet to measure."""


class NewViolations(NamedTuple):
    """The violations of the listed nodes in their new places."""

    overlaps: Records
    """(boxed nodes²,) of OVERLAP: room for a list."""
    shortfall: Floats
    """(clauses,): the new shortfall, or UNTOUCHED, or REFUNDED. The marks keep a clause from counting twice."""


NEW_PATH = np.dtype([("leg", np.int64), ("detour_cost", np.float64)])


class NewPaths(NamedTuple):
    """The routed legs that a move affects."""

    own_legs: Ints
    """(words of routed legs,): the set of legs that end at a listed node."""
    blocked_legs: Ints
    """(words of routed legs,): the set of other legs that a listed node made longer in its old place."""
    found: Records
    """(routed legs,) of NEW_PATH: room for a list of the legs whose spare slots hold a new path."""


CORNER = np.dtype(
    [
        ("x", np.float64),
        ("y", np.float64),
        ("from_start", np.float64),  # the length of the shortest path to it that is known, or HUGE
        ("to_goal", np.float64),  # the rectilinear distance, which is the heuristic of A*
        ("estimate", np.float64),  # the sum of those two, or HUGE once the corner is settled
        ("parent", np.int64),  # the corner before it on that path
        ("is_settled", np.bool_),
    ],
    align=True,
)
"""A vertex of the path search: the start, the goal, or a corner of a barrier."""

SIDES = np.dtype([("left", np.int64), ("below", np.int64), ("right", np.int64), ("above", np.int64)])
"""Four sets of barriers, as bits: those that reach to the left of a point, below it, to its right, and above it."""


class PathSearch(NamedTuple):
    """The scratch space of `routing.find_path`."""

    corners: Records
    """(MOST_CORNERS,) of CORNER."""
    settled: Ints
    """(MOST_CORNERS,): room for a list of the settled corners."""
    sides: Records
    """(MOST_CORNERS, words of boxed nodes) of SIDES."""
    solid: Ints
    """(words of boxed nodes,): the set of barriers that this path must go round."""
    known: Ints
    """(words of boxed nodes,): the set of barriers that the search has run into."""


class Trial(NamedTuple):
    """The scratch space in which one move is proposed and evaluated."""

    proposal: Proposal
    undo: Undo
    new_violations: NewViolations
    new_paths: NewPaths
    search: PathSearch
