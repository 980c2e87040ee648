"""Simulated annealing of a partition of a graph into a fixed number of cells.

The graph has one of two forms, and the score to maximise follows from it.

- The nodes are machines, and an edge's weight is the trips between two. The score is the share of the trips that stay
  inside a cell.
- The nodes are machines and parts, and each edge is an operation of weight 1. The score is the grouping efficacy:
  the operations inside cells ÷ (all operations + voids). A void is a machine and a part that share a cell but no
  operation.
"""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel, kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.problem import Floats, Ints

# The kinds of node, which are the rows of `Partition.sizes`.
MACHINE = 0
PART = 1

_NONE = -1
"""Stands for a node where there is none."""

_COOLING = 0.1
"""A run ends at this share of its first temperature. The range is narrow, as the caller varies it from run to run."""
_NEIGHBOURS_CELL_CHANCE = 0.8
"""The chance that a node is sent to a neighbour's cell, where a gain is likely. Otherwise any cell may be drawn."""
_ANY_NODE_CHANCE = 0.1
"""The chance that any node is drawn in place of a neighbour, so that none is out of reach."""
_SWAP_CHANCE = 0.05
"""The chance of a swap where a transfer is possible too. It is small, because a swap takes twice as long to score."""


class Graph(NamedTuple):
    """The nodes are the machines, and then the parts if there are any. Each edge is listed under both of its nodes."""

    first: Ints
    """(nodes + 1,): the edges of node i are those from first[i] up to first[i + 1]."""
    other: Ints
    """(edges,): the node at the other end."""
    weight: Floats
    """(edges,): the trips, or 1 for an operation."""
    machines: int
    """How many of the nodes are machines."""


class Partition(NamedTuple):
    """The state of an annealing run."""

    cell: Ints
    """(nodes,): each node's cell, counted from 0."""
    sizes: Ints
    """(2, cells): the number of machines and the number of parts in each cell."""
    max_machines: int
    """The most machines that a cell may have."""


@kernel
def anneal_partition(
    graph: Graph, partition: Partition, best: Ints, first_temperature: float, trials: int, rng_state: Bits
) -> float:
    """Run Metropolis trials with geometric cooling. Leave the best partition's cells in `best`, and return its score.

    A move transfers one node to another cell, or swaps two nodes of one kind. No cell loses its last machine or its
    last part, and none grows past its limit. The temperature is in units of edge weight.
    """
    cell = partition.cell
    sizes = partition.sizes
    total, inside = _sum_weights(graph, cell)
    pairs = 0  # of a machine and a part that share a cell
    for each in range(sizes.shape[1]):
        pairs += sizes[MACHINE, each] * sizes[PART, each]
    score = _score(graph, total, inside, pairs)
    best_score = score
    best_is_saved = False
    temperature = first_temperature / total  # a unit of weight changes the score by about 1 / total
    cooling = math.exp(math.log(_COOLING) / trials)

    for _ in range(trials):
        temperature *= cooling
        node, target, partner = _draw_move(graph, partition, rng_state)
        source = cell[node]
        if target == source:
            continue

        kind = _kind(graph, node)
        gain = _transfer_gain(graph, cell, node, target)
        new_pairs = pairs
        if partner == _NONE:
            other_kind = 1 - kind
            new_pairs += sizes[other_kind, target] - sizes[other_kind, source]
        else:
            # The partner's gain must see the node in its new cell, in case an edge joins the two.
            cell[node] = target
            gain += _transfer_gain(graph, cell, partner, source)
            cell[node] = source
        new_score = _score(graph, total, inside + gain, new_pairs)
        acceptance_threshold = temperature * math.log(1.0 - uniform(rng_state))
        if new_score - score < acceptance_threshold:
            continue

        # The best partition is copied only when the run is about to leave it for a worse one.
        if new_score < score and not best_is_saved:
            _copy(cell, best)
            best_is_saved = True
        cell[node] = target
        if partner == _NONE:
            sizes[kind, source] -= 1
            sizes[kind, target] += 1
        else:
            cell[partner] = source
        inside += gain
        pairs = new_pairs
        score = new_score
        if score > best_score:
            best_score = score
            best_is_saved = False

    if not best_is_saved:
        _copy(cell, best)
    return best_score


@inner_kernel
def _draw_move(graph: Graph, partition: Partition, rng_state: Bits) -> tuple[int, int, int]:
    """Return a node, its target cell, and the node that it swaps with, or _NONE for a transfer.

    If the draw gives no move, the target is the node's own cell.
    """
    cell = partition.cell
    sizes = partition.sizes
    node = int(uniform(rng_state) * len(cell))
    kind = _kind(graph, node)
    neighbour = _draw_neighbour(graph, node, rng_state)
    if uniform(rng_state) < _NEIGHBOURS_CELL_CHANCE:
        target = cell[neighbour]
    else:
        target = int(uniform(rng_state) * sizes.shape[1])

    is_last_of_its_cell = sizes[kind, cell[node]] == 1
    target_is_full = kind == MACHINE and sizes[MACHINE, target] >= partition.max_machines
    if is_last_of_its_cell or target_is_full or uniform(rng_state) < _SWAP_CHANCE:
        # Machines have edges only to parts if there are any, so it takes two steps to reach a node of the same kind.
        partner = _draw_neighbour(graph, neighbour, rng_state)
        if _kind(graph, partner) != kind:
            return node, cell[node], _NONE
        return node, cell[partner], partner
    return node, target, _NONE


@inner_kernel
def _draw_neighbour(graph: Graph, node: int, rng_state: Bits) -> int:
    """Return a random neighbour or, now and then, any node."""
    degree = graph.first[node + 1] - graph.first[node]
    if degree == 0 or uniform(rng_state) < _ANY_NODE_CHANCE:
        nodes = len(graph.first) - 1
        return int(uniform(rng_state) * nodes)
    edge = graph.first[node] + int(uniform(rng_state) * degree)
    return int(graph.other[edge])


@inner_kernel
def _kind(graph: Graph, node: int) -> int:
    return MACHINE if node < graph.machines else PART


@kernel
def _score(graph: Graph, total: float, inside: float, pairs: int) -> float:
    """Return the score, from the weight of all edges, that of those inside cells, and the machine–part pairs inside."""
    has_parts = len(graph.first) - 1 > graph.machines
    voids = pairs - inside if has_parts else 0.0
    return inside / (total + voids)


@kernel
def _sum_weights(graph: Graph, cell: Ints) -> tuple[float, float]:
    """Return the weight of all edges, and of those inside cells."""
    total = 0.0
    inside = 0.0
    for node in range(len(cell)):
        for edge in range(graph.first[node], graph.first[node + 1]):
            half = graph.weight[edge] / 2  # the other node counts the other half
            total += half
            if cell[node] == cell[graph.other[edge]]:
                inside += half
    return total, inside


@kernel
def _transfer_gain(graph: Graph, cell: Ints, node: int, target: int) -> float:
    """Return by how much the weight inside cells grows if this node goes to the target cell."""
    gain = 0.0
    for edge in range(graph.first[node], graph.first[node + 1]):
        other_cell = cell[graph.other[edge]]
        # This is the hottest loop, and a branch here could not be predicted. So it subtracts truth values.
        gain += graph.weight[edge] * (int(other_cell == target) - int(other_cell == cell[node]))
    return gain


@kernel
def _copy(source: Ints, target: Ints) -> None:
    # A loop compiles in a fraction of the time that a slice assignment takes.
    for node in range(len(source)):
        target[node] = source[node]
