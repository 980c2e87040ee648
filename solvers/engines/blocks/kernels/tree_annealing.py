"""Simulated annealing on a slicing tree, with an adaptive penalty for each leaf.

The loop minimises the cost of the links plus each leaf's violation times its penalty weight. A weight rises for as
long as its leaf is in violation, and falls otherwise. Between moves the tiling and the cost always belong to the tree.
"""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel, kernel
from solvers.compiling.random_numbers import Bits, random_below, uniform
from solvers.engines.blocks.kernels.arrays import BlockArrays
from solvers.engines.blocks.kernels.tiling import ROUNDING, VIOLATION, Tiling, move_centre, restore_tiles, update_tiles
from solvers.engines.blocks.kernels.tree_moves import NO_MOVE, apply_move, propose_move
from solvers.engines.blocks.kernels.trees import NO_NODE, NODE_COLUMNS, Tree
from solvers.problem import Floats, Ints

# The entries of `TreeState.costs`.
CURRENT = 0
BEST = 1

_MOVES_AN_UPDATE = 64
"""The moves between two updates of the penalty weights, which then take little of the time."""
_MIN_PENALTY_WEIGHT = 0.05
"""The least weight, from which it can soon recover."""
_MAX_PENALTY_WEIGHT = 200.0
"""The greatest weight. More would only freeze the search."""


class TreeState(NamedTuple):
    """What a run keeps besides its tree and its tiling."""

    penalty_weights: Floats
    """(blocks + obstacles,) What a unit of violation costs at each leaf that can have one."""
    costs: Floats
    """(2,) The cost of the links in the current tree, and in the best."""
    best_nodes: Ints
    """(nodes, NODE_COLUMNS) The nodes of the best tree, which is the cheapest so far without a violation."""
    best_area: Floats
    """(nodes,) Its areas."""
    rng_state: Bits
    """(1,) The state of the random number generator."""


class TreeParameters(NamedTuple):
    """What stays the same during a run."""

    cumulative_shares: Floats
    """(kinds of move,) The running sum of the moves' shares, which ends at 1."""
    least_areas: Floats
    """(leaves,) The area that each leaf needs, which is 0 for a void."""
    penalty_rise: float
    """The factor on a penalty weight at an update that finds its leaf in violation."""
    penalty_fall: float
    """The factor at any other update."""


@kernel
def anneal_tree(
    arrays: BlockArrays,
    tree: Tree,
    tiling: Tiling,
    state: TreeState,
    parameters: TreeParameters,
    first_temperature: float,
    last_temperature: float,
    moves: int,
) -> None:
    """Try so many moves, while the temperature falls geometrically from the first to the last."""
    costs = state.costs
    rng_state = state.rng_state
    temperature = first_temperature
    cooling = (last_temperature / first_temperature) ** (1 / max(1, moves))
    violations = 0
    violator = NO_NODE
    for number in range(moves):
        temperature *= cooling
        if number % _MOVES_AN_UPDATE == 0:
            violations, violator = _update_penalty_weights(tiling.tiles, state, parameters)
        move = propose_move(arrays, tree, parameters.least_areas, parameters.cumulative_shares, violator, rng_state)
        if move.kind == NO_MOVE:
            continue

        undo = apply_move(tree, move)
        changed_count = update_tiles(arrays, tree, tiling)
        added_cost, added_penalty, added_violations = _evaluate(arrays, tiling, state.penalty_weights, changed_count)
        threshold = -temperature * math.log(1 - uniform(rng_state))
        if added_cost + added_penalty <= threshold:
            costs[CURRENT] += added_cost
            violations += added_violations
            if violations == 0 and costs[CURRENT] < costs[BEST] - ROUNDING:
                _keep_as_best(tree, state)
        else:
            apply_move(tree, undo)
            restore_tiles(tree.nodes, tiling, changed_count, len(arrays.shapes))


@inner_kernel
def _update_penalty_weights(tiles: Floats, state: TreeState, parameters: TreeParameters) -> tuple[int, int]:
    """Adapt each weight. Return the number of leaves in violation, and a random one of them or NO_NODE."""
    weights = state.penalty_weights
    violations = 0
    violator = NO_NODE
    for leaf in range(len(weights)):
        factor = parameters.penalty_fall
        if tiles[leaf, VIOLATION] > 0:
            factor = parameters.penalty_rise
            violations += 1
            if random_below(state.rng_state, violations) == 0:  # reservoir sampling
                violator = leaf
        weights[leaf] = min(_MAX_PENALTY_WEIGHT, max(_MIN_PENALTY_WEIGHT, weights[leaf] * factor))
    return violations, violator


@inner_kernel
def _evaluate(arrays: BlockArrays, tiling: Tiling, weights: Floats, changed_count: int) -> tuple[float, float, int]:
    """Move the centres of the changed blocks. Return what the move adds to the cost, the penalty and the violations."""
    added_cost = 0.0
    added_penalty = 0.0
    added_violations = 0
    for index in range(changed_count):
        node = tiling.changed[index]
        if node < len(weights):
            after = tiling.tiles[node, VIOLATION]
            before = tiling.previous_tiles[node, VIOLATION]
            added_penalty += weights[node] * (after - before)
            added_violations += int(after > 0) - int(before > 0)  # branches here would often be mispredicted
        if node < len(arrays.shapes):
            added_cost += move_centre(arrays, tiling, node)
    return added_cost, added_penalty, added_violations


@inner_kernel
def _keep_as_best(tree: Tree, state: TreeState) -> None:
    state.costs[BEST] = state.costs[CURRENT]
    for node in range(len(tree.nodes)):
        state.best_area[node] = tree.area[node]
        for column in range(NODE_COLUMNS):
            state.best_nodes[node, column] = tree.nodes[node, column]
