"""Turn the choice of a move into a proposal: a list of nodes, each with a new position, turn and perhaps size.

A move only proposes. It changes nothing but the `Proposal`, and need not check anything: `evaluation.try_move` brings
each node within its limits and its cell, measures overlaps, rules and paths, and accepts or rejects the whole.

A node is a cell, a machine, a zone or a fixed point. `arrays.py` declares what a move may read, and `run_state.py`
declares `Placement` (where the nodes are) and `Proposal`. A position is the centre of a footprint, as
`placement.position[node, axis]`. A node's links are called legs: `legs.ends_of[node]` is its range in `legs.ends`, and
an end's `leg` is its row in `legs.weight`. A random step should be a multiple of `instance.grid_step`, which keeps
positions round, but a step to an exact place need not be.

To add a move:

1. Write it as an `@inner_kernel`, in `steps.py` if it goes along one axis and otherwise in `jumps.py`. `steps.align` is
   a short example. The node to move is already listed, with its present position and turn, so change
   `proposal.position[node]` or `proposal.turn[node]`. To move another node too, which must be free and not yet listed,
   call `list_node` and then change that node's entries. Draw random numbers from `proposal.rng_state`. Return the
   number of listed nodes; or return 0, before listing any other node, if there is nothing to try. A step ends with
   `_take_step`, which lets a lane or a side follow it.
2. Add a member to `Move`, and a branch that calls the function to `propose`. If the move takes a cell to new
   neighbours, add it to `is_jump` in `_draw_mirror` too.
3. Add a row to `MOVES` in `annealing/move_mix.py` for each kind of followers that it should be tried with. If only
   some plants can use the move, leave it out for the others in `_useful_moves` there.

The machines of a listed cell follow it without further ado. `tests/solvers/engines/routed/test_run.py` compares the
running cost and violations with a full check, and fails if a move is never accepted.
"""

from enum import IntEnum

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, random_below
from solvers.engines.routed.kernels.arrays import Instance
from solvers.engines.routed.kernels.followers import carry_machines, drag_side, push_aside
from solvers.engines.routed.kernels.jumps import go_beside, insert, reshape, rotate, swap, swap_in_lanes
from solvers.engines.routed.kernels.proposal import list_node
from solvers.engines.routed.kernels.run_state import Placement, Proposal
from solvers.engines.routed.kernels.steps import align, meet_rule, shift, snap


class Move(IntEnum):
    """The kinds of move. Each is described at the function that `propose` calls for it."""

    SHIFT = 0
    SNAP = 1
    ALIGN = 2
    ROTATE = 3
    GO_BESIDE = 4
    SWAP = 5
    """Two nodes trade places, and nothing else moves."""
    INSERT = 6
    SWAP_IN_LANES = 7
    """Two nodes trade places, and their rows open or close up to fit them."""
    RESHAPE = 8
    MIRROR = 9
    """A cell stays, and its machines are mirrored inside it."""
    SHIFT_OUTLINE = 10
    """A cell shifts, and its machines stay where they are as far as the cell still holds them."""
    MEET_RULE = 11


class Followers(IntEnum):
    """Which other nodes of the room go along with a move. LANE and SIDE can only follow a move in `steps.py`."""

    NOBODY = 0
    PUSHED = 1
    """The nodes that it runs into are pushed aside."""
    LANE = 2
    """The nodes in its lane, on one side of it, take the same step."""
    SIDE = 3
    """The nodes on one side of it take the same step, whatever their lane."""


@inner_kernel
def propose(
    instance: Instance, placement: Placement, proposal: Proposal, move: int, followers: int, node: int, reach: float
) -> int:
    """Propose a move of a free node. Returns the number of listed nodes, which is 0 if there is nothing to try.

    `reach` is about the longest step that is worth trying at the present temperature.
    """
    axis = random_below(proposal.rng_state, 2)
    count = list_node(placement, proposal, 0, node)

    if move == Move.SHIFT:
        count = shift(proposal, instance.grid_step, node, axis, reach, followers == Followers.NOBODY)
    elif move == Move.SNAP:
        count = snap(instance, placement, proposal, node, axis, reach)
    elif move == Move.ALIGN:
        count = align(instance.legs, placement, proposal, node, axis)
    elif move == Move.MEET_RULE:
        count = meet_rule(instance, placement, proposal, node, axis)
    elif move == Move.ROTATE:
        count = rotate(instance.shapes, placement, proposal, node)
    elif move == Move.GO_BESIDE:
        count = go_beside(instance, placement, proposal, node, axis)
    elif move == Move.SWAP:
        count = swap(instance, placement, proposal, node)
    elif move == Move.INSERT:
        count = insert(instance, placement, proposal, node, axis)
    elif move == Move.SWAP_IN_LANES:
        count = swap_in_lanes(instance, placement, proposal, node, axis)
    elif move == Move.RESHAPE:
        count = reshape(instance, placement, proposal, node)
    elif move == Move.SHIFT_OUTLINE:
        count = shift(proposal, instance.grid_step, node, axis, reach, False)
    elif move != Move.MIRROR:  # For MIRROR the cell stays as it is listed, and its machines are mirrored below.
        count = 0

    if count == 0:
        proposal.is_listed[node] = 0.0
        return 0

    if followers == Followers.PUSHED:
        count = push_aside(instance, placement, proposal, count, axis)
    elif followers != Followers.NOBODY:
        count = drag_side(instance.rooms, placement, proposal, count, node, axis, followers == Followers.LANE)

    for index in range(count):
        cell = proposal.nodes[index]
        machines = instance.rooms.machines[cell]
        if machines.start < machines.stop:
            mirror = _draw_mirror(proposal.rng_state, move, cell == node)
            count = carry_machines(instance, placement, proposal, count, cell, mirror, move == Move.SHIFT_OUTLINE)
    return count


@inner_kernel
def _draw_mirror(rng_state: Bits, move: int, is_drawn_node: bool) -> int:
    """How the machines of a listed cell are mirrored, as the bits MIRROR_X and MIRROR_Y.

    A cell that jumps gets new neighbours, so any of its four mirror images is as likely to suit. One that steps, or
    that only makes way, keeps its image.
    """
    if move == Move.MIRROR:
        return 1 + random_below(rng_state, 3)
    is_jump = move in (Move.ROTATE.value, Move.GO_BESIDE.value, Move.INSERT.value, Move.SWAP_IN_LANES.value)
    if move == Move.SWAP or (is_jump and is_drawn_node):
        return random_below(rng_state, 4)
    return 0
