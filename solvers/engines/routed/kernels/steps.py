"""The moves that take a node a step along one axis. `moves.py` says what a move is given and what it returns."""

import math

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import random_below, uniform
from solvers.engines.routed.kernels.arrays import (
    APART,
    BARRIER,
    BODY,
    DROPOFF,
    EPSILON,
    FOOTPRINT,
    HIGH_EDGE,
    INSIDE,
    LOW_EDGE,
    NONE,
    PICKUP,
    POSITION,
    WALL,
    Instance,
    Legs,
)
from solvers.engines.routed.kernels.proposal import draw_neighbour, opposite, random_edge, random_entry
from solvers.engines.routed.kernels.run_state import Placement, Proposal
from solvers.engines.routed.kernels.violations import body_gap
from solvers.geometry.rectangles import LEFT, RIGHT
from solvers.problem import Floats

_DIAGONAL_RATE = 0.3
"""How often a shift that may be diagonal is. Most are not, because a node in a row has play along one axis only."""

# A snap draws one of eight outcomes. In three the footprints touch, in two the barriers do, and in one a stand touches
# a barrier. In the last two, the footprints or the barriers are flush. These are the first outcomes of some kinds.
_BARRIERS_TOUCH = 3
_STAND_TOUCHES_BARRIER = 5
_FOOTPRINTS_FLUSH = 6
_SNAP_OUTCOMES = 8


@inner_kernel
def _take_step(proposal: Proposal, node: int, axis: int, step: float) -> int:
    """Propose this step. Returns the count that a move returns, which is 0 if the step is too small to matter."""
    proposal.position[node, axis] += step
    proposal.step[0] = step
    return 0 if abs(step) < EPSILON else 1


@inner_kernel
def shift(proposal: Proposal, grid_step: float, node: int, axis: int, reach: float, may_be_diagonal: bool) -> int:
    """Go a random number of grid steps, up to about the reach. Short steps are the likelier ones."""
    rng_state = proposal.rng_state
    draw = 2 * uniform(rng_state) - 1
    distance = grid_step * (int(reach * draw * draw / grid_step) + 1)
    if may_be_diagonal and uniform(rng_state) < _DIAGONAL_RATE:
        sideways = reach * (uniform(rng_state) - 0.5)
        proposal.position[node, 1 - axis] += grid_step * round(sideways / grid_step)
    return _take_step(proposal, node, axis, distance if draw > 0 else -distance)


@inner_kernel
def snap(instance: Instance, placement: Placement, proposal: Proposal, node: int, axis: int, reach: float) -> int:
    """Go until an edge or a stand is exactly level with one of a neighbour's. Random steps would never hit that."""
    geometry = placement.geometry
    rng_state = proposal.rng_state
    margin = reach * uniform(rng_state) + instance.grid_step
    other = draw_neighbour(instance.shapes, placement, proposal, node, margin)
    if other == NONE:
        return 0
    other_is_higher = geometry[other, POSITION + axis] > geometry[node, POSITION + axis]
    own_edge = axis + (HIGH_EDGE if other_is_higher else LOW_EDGE)
    facing_edge = opposite(own_edge)
    stand = axis + (PICKUP if uniform(rng_state) < 0.5 else DROPOFF)
    has_barrier = geometry[other, BARRIER + LEFT] <= geometry[other, BARRIER + RIGHT]

    outcome = random_below(rng_state, _SNAP_OUTCOMES)
    if outcome < _BARRIERS_TOUCH or not has_barrier:
        own_column = FOOTPRINT + own_edge
        other_column = FOOTPRINT + facing_edge
    elif outcome < _STAND_TOUCHES_BARRIER:  # which leaves just room for the cart between them
        own_column = BARRIER + own_edge
        other_column = BARRIER + facing_edge
    elif outcome == _STAND_TOUCHES_BARRIER:
        is_own_stand = uniform(rng_state) < 0.5
        own_column = stand if is_own_stand else BARRIER + own_edge
        other_column = BARRIER + facing_edge if is_own_stand else stand
    else:
        rectangle = FOOTPRINT if outcome == _FOOTPRINTS_FLUSH else BARRIER
        own_column = rectangle + random_edge(rng_state, axis)
        other_column = own_column
    return _take_step(proposal, node, axis, geometry[other, other_column] - geometry[node, own_column])


@inner_kernel
def align(legs: Legs, placement: Placement, proposal: Proposal, node: int, axis: int) -> int:
    """Go until one of the node's legs is straight, with both its points level along the axis."""
    ends = legs.ends_of[node]
    if ends.start == ends.stop:
        return 0
    end = legs.ends[random_entry(proposal.rng_state, ends)]
    step = placement.points[end.other_point + axis] - placement.points[end.own_point + axis]
    return _take_step(proposal, node, axis, step)


@inner_kernel
def meet_rule(instance: Instance, placement: Placement, proposal: Proposal, node: int, axis: int) -> int:
    """Go by exactly what one of the node's clauses lacks along the axis, measured to one of that clause's other nodes.

    A rule may leave no play at all, as for a press on a pit of just its size, and no random step would hit that. A cell
    also goes by what one of its machines lacks, since the machine may have no play within the cell.
    """
    geometry = placement.geometry
    rules = instance.rules
    rng_state = proposal.rng_state
    machines = instance.rooms.machines[node]
    subject = node
    if machines.start < machines.stop and uniform(rng_state) < 0.5:
        subject = instance.rooms.free_nodes[random_entry(rng_state, machines)]
    mentions = rules.mentions_of[subject]
    if mentions.start == mentions.stop:
        return 0
    clause = rules.clauses[rules.mentions[random_entry(rng_state, mentions)]]
    has_others = clause.others.start < clause.others.stop

    # Each of these is the step that the clause's own node would have to take.
    if clause.kind == WALL and (not has_others or uniform(rng_state) < 0.5):
        step = _step_to_wall(geometry, clause.node, axis, clause.distance, instance.floor[axis])
    else:
        other = rules.others[random_entry(rng_state, clause.others)] if subject == clause.node else subject
        if clause.kind == INSIDE:
            step = _step_inside(geometry, clause.node, other, axis)
        else:
            step = _step_to_distance(geometry, clause.node, other, axis, clause.distance, clause.kind == APART)
    return _take_step(proposal, node, axis, step if subject == clause.node else -step)


@inner_kernel
def _step_to_wall(geometry: Floats, node: int, axis: int, distance: float, floor_size: float) -> float:
    """The shortest step that brings a body within this distance of one of the floor's two edges along the axis."""
    low_gap = geometry[node, BODY + LOW_EDGE + axis]
    high_gap = floor_size - geometry[node, BODY + HIGH_EDGE + axis]
    excess = max(0.0, min(low_gap, high_gap) - distance)
    return float(-excess if low_gap < high_gap else excess)


@inner_kernel
def _step_inside(geometry: Floats, node: int, other: int, axis: int) -> float:
    """The shortest step that brings a body between the other's two edges along the axis."""
    least = geometry[other, BODY + LOW_EDGE + axis] - geometry[node, BODY + LOW_EDGE + axis]
    most = geometry[other, BODY + HIGH_EDGE + axis] - geometry[node, BODY + HIGH_EDGE + axis]
    return float(min(max(0.0, least), most))


@inner_kernel
def _step_to_distance(geometry: Floats, node: int, other: int, axis: int, distance: float, keep_apart: bool) -> float:
    """The shortest step along the axis after which two bodies are at least this far apart, or else at most so far.

    If the gap across the axis is too wide for them to get near enough, the step closes the gap along it.
    """
    across = body_gap(geometry, node, other, 1 - axis)
    if keep_apart and across >= distance - EPSILON:
        return 0.0
    wanted_gap = math.sqrt(max(0.0, distance * distance - across * across))
    gap_if_lower = geometry[other, BODY + LOW_EDGE + axis] - geometry[node, BODY + HIGH_EDGE + axis]
    gap_if_higher = geometry[node, BODY + LOW_EDGE + axis] - geometry[other, BODY + HIGH_EDGE + axis]
    outwards = wanted_gap - max(gap_if_lower, gap_if_higher)
    outwards = max(0.0, outwards) if keep_apart else min(0.0, outwards)
    return float(outwards if gap_if_higher > gap_if_lower else -outwards)
