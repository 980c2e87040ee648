"""The moves that turn a node, reshape it or take it elsewhere. `moves.py` says what a move is given and returns."""

from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, random_below, uniform
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    EPSILON,
    FOOTPRINT,
    HIGH_EDGE,
    KEEPS_AREA,
    LOW_EDGE,
    PICKUP,
    POSITION,
    Instance,
    Rooms,
    Shapes,
)
from solvers.engines.routed.kernels.proposal import (
    allowed_turn,
    draw_partner,
    draw_peer,
    in_same_lane,
    list_node,
    opposite,
    random_edge,
)
from solvers.engines.routed.kernels.resizing import reshaped_half_sides
from solvers.engines.routed.kernels.run_state import Placement, Proposal
from solvers.geometry.rectangles import X, Y
from solvers.problem import Floats

_ANCHORS = 3
_AT_STAND, _AT_CENTRE, _AT_EDGES = range(_ANCHORS)
"""The anchors, which say what coincides when a node takes another's place: their pick-up stands, their centres, or on
each axis a random choice of low edges, high edges and centres."""

_SAME_TURN_RATE = 0.35
"""How often a node that goes beside another takes its turn, so that they form a row."""
_OPPOSITE_TURN_RATE = 0.25
"""How often it takes the opposite turn, so that they can face each other. Otherwise it takes a random one."""
_PASSAGE_RATE = 0.4
"""How often it leaves room for the cart between them. Otherwise their footprints touch."""
_RANDOM_TURNS_RATE = 0.25
"""How often two nodes that swap take random turns. Otherwise each takes the other's, which suits the place."""
_ALONG_FRONT_RATE = 0.8
"""How often lanes run along the partner's front, as a row of machines does. Otherwise they follow the drawn axis."""
_BOLDEST_RESHAPE = 3.0
"""The largest factor on a length. It lets a slender item stand across in one move."""


@inner_kernel
def rotate(shapes: Shapes, placement: Placement, proposal: Proposal, node: int) -> int:
    """Take one of the other three turns, on the spot."""
    turn = (placement.turn[node] + 1 + random_below(proposal.rng_state, 3)) % 4
    anchor = random_below(proposal.rng_state, _ANCHORS)
    _take_place_of(shapes, placement.geometry, proposal, node, turn, node, anchor)
    return 1


@inner_kernel
def reshape(instance: Instance, placement: Placement, proposal: Proposal, node: int) -> int:
    """Take other proportions of the same area, mostly near the old ones. On each axis an edge or the centre stays."""
    draw = 2 * uniform(proposal.rng_state) - 1
    factor = _BOLDEST_RESHAPE ** (draw * abs(draw))
    if instance.sizes.limits[node].sizing != KEEPS_AREA:
        return 0
    half_length, half_width = reshaped_half_sides(instance.shapes, instance.sizes, instance.grid_step, node, factor)
    if half_length == 0:
        return 0
    proposal.half_sides[node, X] = half_length
    proposal.half_sides[node, Y] = half_width
    turn = placement.turn[node]
    for axis in (X, Y):
        new_half = half_width if (axis + turn) % 2 else half_length
        growth = new_half - instance.shapes.offsets[node, turn, FOOTPRINT + HIGH_EDGE + axis]
        direction = random_below(proposal.rng_state, 3) - 1
        proposal.position[node, axis] += direction * growth
    return 1


@inner_kernel
def go_beside(instance: Instance, placement: Placement, proposal: Proposal, node: int, axis: int) -> int:
    """Go next to a partner, on either side of it along the axis."""
    geometry = placement.geometry
    shapes = instance.shapes
    rng_state = proposal.rng_state
    partner = draw_partner(instance, geometry, rng_state, node)
    if partner == node:
        return 0

    draw = uniform(rng_state)
    if draw < _SAME_TURN_RATE:
        turn = placement.turn[partner]
    elif draw < _SAME_TURN_RATE + _OPPOSITE_TURN_RATE:
        turn = opposite(placement.turn[partner])
    else:
        turn = random_below(rng_state, 4)
    turn = allowed_turn(shapes, placement, node, turn)
    anchor = _AT_EDGES if random_below(rng_state, 2) else _AT_STAND
    _take_place_of(shapes, geometry, proposal, node, turn, partner, anchor)

    # That has lined them up across the axis. Along it, one of the node's edges goes to the partner's facing edge.
    edge = random_edge(rng_state, axis)
    position = geometry[partner, FOOTPRINT + opposite(edge)] - shapes.offsets[node, turn, FOOTPRINT + edge]
    if uniform(rng_state) < _PASSAGE_RATE:
        passable = geometry[partner, BARRIER + opposite(edge)] - shapes.offsets[node, turn, BARRIER + edge]
        position = max(position, passable) if edge < HIGH_EDGE else min(position, passable)
    proposal.position[node, axis] = position
    return 1


@inner_kernel
def swap(instance: Instance, placement: Placement, proposal: Proposal, node: int) -> int:
    """Trade places with a peer. Nothing makes room for the larger of the two."""
    rng_state = proposal.rng_state
    peer = draw_peer(instance.rooms, placement.geometry, rng_state, node)
    if peer == node:
        return 0
    anchor = random_below(rng_state, _ANCHORS)
    has_random_turns = uniform(rng_state) < _RANDOM_TURNS_RATE
    count = list_node(placement, proposal, 1, peer)
    for mover, other in ((node, peer), (peer, node)):
        turn = random_below(rng_state, 4) if has_random_turns else placement.turn[other]
        turn = allowed_turn(instance.shapes, placement, mover, turn)
        _take_place_of(instance.shapes, placement.geometry, proposal, mover, turn, other, anchor)
    return count


class _Lanes(NamedTuple):
    """How the lanes of `insert` and `swap_in_lanes` give way."""

    axis: int
    """The axis along which they run."""
    high_side_stays: bool
    """Whether the nodes on the high side of a cut stay where they are. Otherwise those on its low side do."""
    edge: int
    """The partner's edge at which a node is inserted. Only `insert` uses it."""


class _Cut(NamedTuple):
    """A place at which a lane grows or shrinks."""

    owner: int
    """The node whose lane it is."""
    position: float
    """The coordinate along the lane."""
    growth: float
    """How much longer the lane gets. It is negative where the lane closes up."""


@inner_kernel
def insert(instance: Instance, placement: Placement, proposal: Proposal, node: int, axis: int) -> int:
    """Go next to a partner, whose lane opens to make room. The lane that the node leaves closes up."""
    geometry = placement.geometry
    partner = draw_partner(instance, geometry, proposal.rng_state, node)
    if partner == node or not instance.rooms.is_free[partner]:
        return 0
    anchor = random_below(proposal.rng_state, _ANCHORS)
    turn = allowed_turn(instance.shapes, placement, node, placement.turn[partner])
    _take_place_of(instance.shapes, geometry, proposal, node, turn, partner, anchor)

    lanes = _draw_lanes(proposal.rng_state, placement.turn[partner], axis)
    old_length = _present_length(geometry, node, lanes.axis)
    new_length = _proposed_length(instance.shapes, proposal, node, lanes.axis)
    source = _Cut(node, geometry[node, POSITION + lanes.axis], -old_length)
    target = _Cut(partner, geometry[partner, FOOTPRINT + lanes.edge], new_length)
    proposal.position[node, lanes.axis] = _position_in_cut(geometry, lanes, target, source)
    return _shift_lanes(instance.rooms, placement, proposal, 1, lanes, source, target)


@inner_kernel
def swap_in_lanes(instance: Instance, placement: Placement, proposal: Proposal, node: int, axis: int) -> int:
    """Trade places with a peer, while both lanes open or close up by the difference in length."""
    geometry = placement.geometry
    shapes = instance.shapes
    peer = draw_peer(instance.rooms, geometry, proposal.rng_state, node)
    if peer == node:
        return 0
    anchor = random_below(proposal.rng_state, _ANCHORS)
    count = list_node(placement, proposal, 1, peer)
    for mover, other in ((node, peer), (peer, node)):
        turn = allowed_turn(shapes, placement, mover, placement.turn[other])
        _take_place_of(shapes, geometry, proposal, mover, turn, other, anchor)

    lanes = _draw_lanes(proposal.rng_state, placement.turn[peer], axis)
    along = lanes.axis
    own_growth = _proposed_length(shapes, proposal, peer, along) - _present_length(geometry, node, along)
    peer_growth = _proposed_length(shapes, proposal, node, along) - _present_length(geometry, peer, along)
    own_cut = _Cut(node, geometry[node, POSITION + along], own_growth)
    peer_cut = _Cut(peer, geometry[peer, POSITION + along], peer_growth)
    proposal.position[node, along] = _position_in_cut(geometry, lanes, peer_cut, own_cut)
    proposal.position[peer, along] = _position_in_cut(geometry, lanes, own_cut, peer_cut)
    return _shift_lanes(instance.rooms, placement, proposal, count, lanes, own_cut, peer_cut)


@inner_kernel
def _take_place_of(
    shapes: Shapes, geometry: Floats, proposal: Proposal, node: int, turn: int, other: int, anchor: int
) -> None:
    """Propose that a node takes this turn, and goes where its anchor coincides with that of the other node."""
    for axis in (X, Y):
        draw = random_below(proposal.rng_state, 3)
        if anchor == _AT_STAND:
            column = PICKUP + axis
        elif anchor == _AT_CENTRE or draw == 2:
            column = POSITION + axis
        else:
            column = FOOTPRINT + axis + (HIGH_EDGE if draw else LOW_EDGE)
        proposal.position[node, axis] = geometry[other, column] - shapes.offsets[node, turn, column]
    proposal.turn[node] = turn


@inner_kernel
def _draw_lanes(rng_state: Bits, partner_turn: int, axis: int) -> _Lanes:
    if uniform(rng_state) < _ALONG_FRONT_RATE:
        axis = partner_turn % 2
    high_side_stays = random_below(rng_state, 2) == 1
    return _Lanes(axis, high_side_stays, random_edge(rng_state, axis))


@inner_kernel
def _present_length(geometry: Floats, node: int, axis: int) -> float:
    return float(geometry[node, FOOTPRINT + HIGH_EDGE + axis] - geometry[node, FOOTPRINT + LOW_EDGE + axis])


@inner_kernel
def _proposed_length(shapes: Shapes, proposal: Proposal, node: int, axis: int) -> float:
    return float(2 * shapes.offsets[node, proposal.turn[node], FOOTPRINT + HIGH_EDGE + axis])


@inner_kernel
def _displacement(geometry: Floats, lanes: _Lanes, cut: _Cut, node: int, position: float) -> float:
    """How far a cut displaces something that is at this position along the lanes, and level with this node."""
    if not in_same_lane(geometry, cut.owner, node, lanes.axis):
        return 0.0
    if position > cut.position:
        return 0.0 if lanes.high_side_stays else cut.growth
    return -cut.growth if lanes.high_side_stays else 0.0


@inner_kernel
def _position_in_cut(geometry: Floats, lanes: _Lanes, cut: _Cut, other_cut: _Cut) -> float:
    """The position of the node that fills a cut. If both cuts are in one lane, the other one may displace it."""
    to_centre = -cut.growth / 2 if lanes.high_side_stays else cut.growth / 2
    return cut.position + to_centre + _displacement(geometry, lanes, other_cut, cut.owner, cut.position)


@inner_kernel
def _shift_lanes(
    rooms: Rooms, placement: Placement, proposal: Proposal, count: int, lanes: _Lanes, cut: _Cut, other_cut: _Cut
) -> int:
    """List the free nodes that two cuts displace, and return the new count."""
    geometry = placement.geometry
    peers = rooms.peers[cut.owner]
    for entry in range(peers.start, peers.stop):
        peer = rooms.free_nodes[entry]
        position = geometry[peer, POSITION + lanes.axis]
        step = _displacement(geometry, lanes, cut, peer, position)
        step += _displacement(geometry, lanes, other_cut, peer, position)
        if abs(step) > EPSILON and not proposal.is_listed[peer]:
            count = list_node(placement, proposal, count, peer)
            proposal.position[peer, lanes.axis] += step
    return count
