"""The parts that moves are made of: listing a node in the proposal, and drawing other nodes to move it towards."""

import numpy as np

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, random_below, uniform
from solvers.engines.routed.kernels.arrays import (
    EPSILON,
    FOOTPRINT,
    FOOTPRINTS_MEET,
    HIGH_EDGE,
    HUGE,
    LOW_EDGE,
    NONE,
    POSITION,
    ROW_LENGTH,
    Instance,
    Rooms,
    Shapes,
)
from solvers.engines.routed.kernels.masks import WORD, boxes_meeting, lowest_bit
from solvers.engines.routed.kernels.run_state import Placement, Proposal
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats

_LINKED_PARTNER_RATE = 0.3
"""How often a move that brings two nodes together takes the far end of a leg, and not a node that is near already."""
_PEERS_PER_DRAW = 5
"""A partner is the nearest of up to one draw for this many nodes in the room, so it is local in a large room too."""
_MOST_DRAWS = 10.0
"""The limit on those draws, which bounds their time and leaves far partners a chance."""
_LANE_OVERLAP = 0.4
"""Two nodes are in one lane if they share more than this part of the narrower one's width. Less is a mere graze."""


@inner_kernel
def random_entry(rng_state: Bits, span: np.void) -> int:
    """A random entry of a SPAN, which must not be empty."""
    return int(span["start"] + random_below(rng_state, span["stop"] - span["start"]))


@inner_kernel
def random_edge(rng_state: Bits, axis: int) -> int:
    """The low or the high edge along an axis."""
    return axis + HIGH_EDGE * random_below(rng_state, 2)


@inner_kernel
def opposite(edge: int) -> int:
    """The edge across from this one. It also gives the turn that faces the other way."""
    return edge ^ 2


@inner_kernel
def list_node(placement: Placement, proposal: Proposal, count: int, node: int) -> int:
    """Add a node to the proposal's list, with the position and the turn that it has now. Returns the new count."""
    proposal.nodes[count] = node
    proposal.is_listed[node] = 1.0
    proposal.position[node, X] = placement.geometry[node, POSITION + X]
    proposal.position[node, Y] = placement.geometry[node, POSITION + Y]
    proposal.turn[node] = placement.turn[node]
    return count + 1


@inner_kernel
def allowed_turn(shapes: Shapes, placement: Placement, node: int, turn: int) -> int:
    """This turn if the node may take it, or else the turn that it has."""
    if shapes.limits[node, turn, LEFT] <= shapes.limits[node, turn, RIGHT] + EPSILON:
        return turn
    return int(placement.turn[node])


@inner_kernel
def in_same_lane(geometry: Floats, node: int, other: int, axis: int) -> bool:
    """Whether two nodes would meet squarely if one went along the axis. A node's *lane* is all such nodes."""
    across = 1 - axis
    low = FOOTPRINT + LOW_EDGE + across
    high = FOOTPRINT + HIGH_EDGE + across
    shared = min(geometry[node, high], geometry[other, high]) - max(geometry[node, low], geometry[other, low])
    narrower = min(geometry[node, high] - geometry[node, low], geometry[other, high] - geometry[other, low])
    return bool(shared > _LANE_OVERLAP * narrower)


@inner_kernel
def draw_neighbour(shapes: Shapes, placement: Placement, proposal: Proposal, node: int, margin: float) -> int:
    """A random node, free or fixed, that this one must not overlap and that is within the margin of it; or NONE."""
    draw = uniform(proposal.rng_state)
    left = placement.geometry[node, FOOTPRINT + LEFT] - margin
    bottom = placement.geometry[node, FOOTPRINT + BOTTOM] - margin
    right = placement.geometry[node, FOOTPRINT + RIGHT] + margin
    top = placement.geometry[node, FOOTPRINT + TOP] + margin
    found = 0
    for word in range(placement.bounding_boxes.shape[1] // WORD):
        nearby = boxes_meeting(placement.bounding_boxes, word, left, bottom, right, top)
        while nearby:
            bit = lowest_bit(nearby)
            nearby ^= 1 << bit
            other = WORD * word + bit
            if shapes.overlap_tests[node, other]:
                proposal.candidates[found] = other
                found += 1
    if found == 0:
        return NONE
    return int(proposal.candidates[int(draw * found)])


@inner_kernel
def draw_peer(rooms: Rooms, geometry: Floats, rng_state: Bits, node: int) -> int:
    """The nearest of a few random free nodes of the same room. It is the node itself if no other was drawn."""
    peers = rooms.peers[node]
    peer_count = peers.stop - peers.start
    draws = 1 + int(uniform(rng_state) * min(_MOST_DRAWS, peer_count / _PEERS_PER_DRAW))
    nearest = node
    least = HUGE
    for _ in range(draws):
        peer = int(rooms.free_nodes[random_entry(rng_state, peers)])
        dx = geometry[peer, POSITION + X] - geometry[node, POSITION + X]
        dy = geometry[peer, POSITION + Y] - geometry[node, POSITION + Y]
        distance = abs(dx) + abs(dy)
        if peer != node and distance < least:
            nearest = peer
            least = distance
    return nearest


@inner_kernel
def draw_partner(instance: Instance, geometry: Floats, rng_state: Bits, node: int) -> int:
    """A node for this one to go to: at times one of its room that it has a leg to, free or fixed, and else a peer."""
    tests = instance.shapes.overlap_tests
    ends = instance.legs.ends_of[node]
    if ends.start < ends.stop and uniform(rng_state) < _LINKED_PARTNER_RATE:
        end = instance.legs.ends[random_entry(rng_state, ends)]
        other = end.other_point // ROW_LENGTH
        if other < len(tests) and tests[node, other] & FOOTPRINTS_MEET:
            return int(other)
    return draw_peer(instance.rooms, geometry, rng_state, node)
