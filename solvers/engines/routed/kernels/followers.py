"""The nodes that follow a move: neighbours that are pushed or dragged along, and the machines of a cell that moves.

Each function adds nodes to the proposal's list, and returns the new count.
"""

from solvers import pose
from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import random_below, uniform
from solvers.engines.routed.kernels.arrays import (
    EPSILON,
    FOOTPRINT,
    FOOTPRINTS_MEET,
    HIGH_EDGE,
    HUGE,
    LOW_EDGE,
    POSITION,
    Instance,
    Rooms,
)
from solvers.engines.routed.kernels.masks import WORD, boxes_meeting, lowest_bit
from solvers.engines.routed.kernels.proposal import allowed_turn, draw_peer, in_same_lane, list_node, opposite
from solvers.engines.routed.kernels.run_state import Placement, Proposal
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y

MIRROR_X = 1
"""The bit that mirrors a cell's machines from left to right."""
MIRROR_Y = 2
"""The bit that mirrors them from bottom to top."""

_MOST_PUSHED = 24
"""The length of the list at which pushing stops. A longer chain is hardly ever accepted."""


@inner_kernel
def drag_side(
    rooms: Rooms, placement: Placement, proposal: Proposal, count: int, node: int, axis: int, lane_only: bool
) -> int:
    """Let the peers on one side of a node take the same step: all of them or, as often, those up to some other peer."""
    geometry = placement.geometry
    rng_state = proposal.rng_state
    position = geometry[node, POSITION + axis]
    direction = -1 if random_below(rng_state, 2) else 1
    last = draw_peer(rooms, geometry, rng_state, node)
    farthest = abs(geometry[last, POSITION + axis] - position) if uniform(rng_state) < 0.5 else HUGE
    peers = rooms.peers[node]
    for entry in range(peers.start, peers.stop):
        peer = rooms.free_nodes[entry]
        ahead = direction * (geometry[peer, POSITION + axis] - position)
        if peer == node or not 0 <= ahead <= farthest:
            continue
        if not lane_only or in_same_lane(geometry, node, peer, axis):
            count = list_node(placement, proposal, count, peer)
            proposal.position[peer, axis] += proposal.step[0]
    return count


@inner_kernel
def push_aside(instance: Instance, placement: Placement, proposal: Proposal, count: int, axis: int) -> int:
    """Push the free nodes that the listed ones run into along the axis until they touch. Those push others in turn."""
    geometry = placement.geometry
    shapes = instance.shapes
    position = proposal.position
    index = 0
    while index < count < _MOST_PUSHED:
        node = proposal.nodes[index]
        index += 1
        half_x = shapes.offsets[node, proposal.turn[node], FOOTPRINT + RIGHT]
        half_y = shapes.offsets[node, proposal.turn[node], FOOTPRINT + TOP]
        own_half = half_x if axis == X else half_y
        left = position[node, X] - half_x + EPSILON
        bottom = position[node, Y] - half_y + EPSILON
        right = position[node, X] + half_x - EPSILON
        top = position[node, Y] + half_y - EPSILON
        for word in range(placement.bounding_boxes.shape[1] // WORD):
            nearby = boxes_meeting(placement.bounding_boxes, word, left, bottom, right, top)
            while nearby:
                bit = lowest_bit(nearby)
                nearby ^= 1 << bit
                other = WORD * word + bit
                is_hit = (
                    geometry[other, FOOTPRINT + LEFT] < right
                    and geometry[other, FOOTPRINT + BOTTOM] < top
                    and geometry[other, FOOTPRINT + RIGHT] > left
                    and geometry[other, FOOTPRINT + TOP] > bottom
                )
                if not is_hit or not shapes.overlap_tests[node, other] & FOOTPRINTS_MEET:
                    continue
                if instance.rooms.is_free[other] and not proposal.is_listed[other]:
                    count = list_node(placement, proposal, count, other)
                    centre = geometry[other, POSITION + axis]
                    spacing = own_half + geometry[other, FOOTPRINT + HIGH_EDGE + axis] - centre
                    is_ahead = centre > position[node, axis]
                    position[other, axis] = position[node, axis] + (spacing if is_ahead else -spacing)
    return count


@inner_kernel
def carry_machines(
    instance: Instance, placement: Placement, proposal: Proposal, count: int, cell: int, mirror: int, stay: bool
) -> int:
    """Let a listed cell's free machines go and turn with it, mirrored as the bits of `mirror` say.

    If they `stay`, they keep their positions. They are listed even so, and the evaluation then keeps them in the cell.
    """
    geometry = placement.geometry
    position = proposal.position
    limits = instance.shapes.limits
    cell_turn = proposal.turn[cell]
    # The machines must follow the cell to where it will really be, which is within its limits.
    for axis in (X, Y):
        low = limits[cell, cell_turn, LOW_EDGE + axis]
        high = limits[cell, cell_turn, HIGH_EDGE + axis]
        position[cell, axis] = min(max(position[cell, axis], low), high)
    quarters = (cell_turn - placement.turn[cell]) % 4

    machines = instance.rooms.machines[cell]
    for entry in range(machines.start, machines.stop):
        machine = instance.rooms.free_nodes[entry]
        count = list_node(placement, proposal, count, machine)
        if stay:
            continue
        dx = geometry[machine, POSITION + X] - geometry[cell, POSITION + X]
        dy = geometry[machine, POSITION + Y] - geometry[cell, POSITION + Y]
        dx, dy = pose.turn(dx, dy, quarters)
        position[machine, X] = position[cell, X] + (-dx if mirror & MIRROR_X else dx)
        position[machine, Y] = position[cell, Y] + (-dy if mirror & MIRROR_Y else dy)
        # A machine itself cannot be mirrored. It turns so that its front faces the mirrored way.
        turn = (placement.turn[machine] + quarters) % 4
        mirror_across_front = MIRROR_X if turn % 2 else MIRROR_Y
        if mirror & mirror_across_front:
            turn = opposite(turn)
        proposal.turn[machine] = allowed_turn(instance.shapes, placement, machine, turn)
    return count
