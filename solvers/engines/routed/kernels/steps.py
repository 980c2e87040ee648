"""The moves that take a node a step along one axis. `moves.py` says what a move is given and what it returns."""

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import uniform
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    DROPOFF,
    EPSILON,
    FOOTPRINT,
    HIGH_EDGE,
    LEFT,
    LOW_EDGE,
    NONE,
    PICKUP,
    POSITION,
    RIGHT,
    Instance,
    Legs,
)
from solvers.engines.routed.kernels.proposal import draw_neighbour, opposite, random_below, random_edge
from solvers.engines.routed.kernels.run_state import Placement, Proposal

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
    end = legs.ends[ends.start + random_below(proposal.rng_state, ends.stop - ends.start)]
    step = placement.points[end.other_point + axis] - placement.points[end.own_point + axis]
    return _take_step(proposal, node, axis, step)
