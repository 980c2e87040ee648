"""The moves on a slicing tree. A move is first proposed, as a `Move`, and then applied, which gives its undoing.

To add a move:

1. Give it the next number after TRANSFER below. Add its share as the last field of `MoveShares` in `slicing.py`.
2. Write `_propose_<name>`, which changes nothing and returns a `Move`, or `_no_move()` if its draw is of no use.
   Call it from a new branch of `propose_move`. A move without a branch, here or in step 3, is taken for a regraft.
3. Add a branch to `apply_move` that edits the tree and returns the move that undoes the edit exactly. A new edit
   belongs in `trees.py`. It must mark each cut that it changes as STALE, and end with `update_ancestors`.

The tiles, the cost and the violations follow by themselves. `test_runs.py` runs each field of `MoveShares` alone, and
checks them against a recalculation.
"""

from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, random_below, uniform
from solvers.engines.blocks.kernels.arrays import BlockArrays
from solvers.engines.blocks.kernels.sampling import random_kind, random_partner
from solvers.engines.blocks.kernels.tiling import ROUNDING
from solvers.engines.blocks.kernels.trees import (
    AXIS,
    NO_NODE,
    PARENT,
    Tree,
    contains,
    reflect,
    regraft,
    side_of,
    swap,
    transfer_area,
)
from solvers.problem import Floats

# The kinds of move, in the order of the fields of `slicing.MoveShares`.
SWAP = 0
REGRAFT = 1
REFLECT = 2
TRANSFER = 3
NO_MOVE = -1

_VARIANTS = 4
"""Each move is given a random variant below this, to use as it likes."""
_PICK_LEAF = 0.5
"""The chance that a swap or a regraft draws among the leaves only. Moving a large subtree succeeds less often."""
_PICK_VIOLATOR = 0.2
"""The chance that it takes a leaf in violation instead. A large plant would otherwise seldom draw one."""
_CLIMB_FROM_VIOLATOR = 1 / 3
"""The chance of each step from that leaf up to the cut above, as its neighbours may have to move with it."""
_GRAFT_NEARBY = 0.8
"""The chance that a regraft goes next to a partner or stays near its place. Few of the other regrafts succeed."""


class Move(NamedTuple):
    """One edit of a tree."""

    kind: int
    node: int
    """The subtree that is swapped, regrafted or reflected, or the leaf that gives area."""
    target: int
    """The subtree that it is swapped with or put beside, or the leaf that takes the area."""
    variant: int
    """The mirror of a reflection. For a regraft, the side of the target plus twice the axis."""
    area: float
    """The area that is transferred."""


@inner_kernel
def propose_move(
    arrays: BlockArrays, tree: Tree, least_areas: Floats, cumulative_shares: Floats, violator: int, rng_state: Bits
) -> Move:
    """Draw a move. `violator` is a leaf that was lately in violation, or NO_NODE."""
    kind = random_kind(rng_state, cumulative_shares)
    variant = random_below(rng_state, _VARIANTS)
    if kind == REFLECT:
        return _propose_reflection(len(least_areas), variant, rng_state)
    if kind == TRANSFER:
        first_void = len(arrays.shapes) + len(arrays.obstacles)
        return _propose_transfer(tree.area, least_areas, first_void, variant, rng_state)
    node, target = _pick_subtrees(tree, violator, rng_state)
    if kind == SWAP:
        return _propose_swap(tree, node, target, rng_state)
    return _propose_regraft(arrays, tree, node, target, variant, rng_state)


@inner_kernel
def apply_move(tree: Tree, move: Move) -> Move:
    """Edit the tree, and return the move that undoes the edit."""
    if move.kind == SWAP:
        swap(tree, move.node, move.target)
        return move
    if move.kind == REFLECT:
        reflect(tree, move.node, move.variant)
        return move
    if move.kind == TRANSFER:
        transfer_area(tree, move.node, move.target, move.area)
        return Move(TRANSFER, move.node, move.target, move.variant, -move.area)
    cut = tree.nodes[move.node, PARENT]
    side = side_of(tree, move.node)
    undo = Move(REGRAFT, move.node, tree.nodes[cut, 1 - side], side + 2 * tree.nodes[cut, AXIS], 0.0)
    regraft(tree, move.node, move.target, move.variant % 2, move.variant // 2)
    return undo


@inner_kernel
def _no_move() -> Move:
    return Move(NO_MOVE, NO_NODE, NO_NODE, 0, 0.0)


@inner_kernel
def _pick_subtrees(tree: Tree, violator: int, rng_state: Bits) -> tuple[int, int]:
    """A subtree to move, and a random one as its target."""
    header = len(tree.nodes) - 1
    leaves = len(tree.nodes) // 2
    among = leaves if uniform(rng_state) < _PICK_LEAF else header
    node = random_below(rng_state, among)
    target = random_below(rng_state, header)
    if violator != NO_NODE and uniform(rng_state) < _PICK_VIOLATOR:
        node = violator
        while tree.nodes[node, PARENT] != header and uniform(rng_state) < _CLIMB_FROM_VIOLATOR:
            node = tree.nodes[node, PARENT]
    return node, target


@inner_kernel
def _propose_swap(tree: Tree, node: int, target: int, rng_state: Bits) -> Move:
    """Exchange two subtrees. Of two targets, the one of more similar area is taken, which disturbs the rest less."""
    area = tree.area
    rival = random_below(rng_state, len(tree.nodes) - 1)
    if rival != node and abs(area[rival] - area[node]) < abs(area[target] - area[node]):
        target = rival
    if contains(tree, node, target) or contains(tree, target, node):
        return _no_move()
    return Move(SWAP, node, target, 0, 0.0)


@inner_kernel
def _propose_regraft(arrays: BlockArrays, tree: Tree, node: int, target: int, variant: int, rng_state: Bits) -> Move:
    """Put a subtree beside another: mostly one that holds a partner of its blocks, or one near its present place."""
    nodes = tree.nodes
    header = len(nodes) - 1
    cut = nodes[node, PARENT]
    if uniform(rng_state) < _GRAFT_NEARBY:
        leaf = node
        while leaf >= len(nodes) // 2:
            leaf = nodes[leaf, random_below(rng_state, 2)]
        # Three times in four, start from a partner. An anchor is no node, so its number gives an arbitrary target.
        to_partner = leaf < len(arrays.shapes) and random_below(rng_state, _VARIANTS) != variant
        target = random_partner(arrays, leaf, rng_state) if to_partner else cut
        # Climb a random number of levels. The subtree's own cut is no target: go on up from it, or down to the sibling.
        while target < header and (target == cut or uniform(rng_state) < 0.5):
            if target != cut or uniform(rng_state) < 0.5:
                target = nodes[target, PARENT]
            else:
                target = nodes[cut, 1 - side_of(tree, node)]
    if target >= header or target == cut or contains(tree, node, target):
        return _no_move()
    return Move(REGRAFT, node, target, variant, 0.0)


@inner_kernel
def _propose_reflection(leaves: int, mirror: int, rng_state: Bits) -> Move:
    """Reflect everything below a random cut."""
    cut = leaves + random_below(rng_state, leaves - 1)
    return Move(REFLECT, cut, NO_NODE, mirror, 0.0)


@inner_kernel
def _propose_transfer(area: Floats, least_areas: Floats, first_void: int, variant: int, rng_state: Bits) -> Move:
    """Pass spare area from a leaf that has some to a random leaf, or half of the time to a void."""
    leaves = len(least_areas)
    giver = random_below(rng_state, leaves)
    for _ in range(leaves):
        if area[giver] - least_areas[giver] > ROUNDING:
            break
        giver = random_below(rng_state, leaves)
    taker = random_below(rng_state, leaves)
    if variant % 2 == 1:
        taker = leaves - 1 - random_below(rng_state, max(1, leaves - first_void))
    spare = max(0.0, area[giver] - least_areas[giver])
    share = min(1.0, 2 * uniform(rng_state) ** 3)  # mostly a little, but one time in five all of it
    if giver == taker:
        return _no_move()
    return Move(TRANSFER, giver, taker, 0, spare * share)
