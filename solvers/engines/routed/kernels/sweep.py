"""The inner loop of an annealing run: Metropolis moves at falling temperatures.

A layout may have violations, which lets items pass through each other. Each violation costs a penalty, and each node
and clause has its own penalty weight. A weight rises while its owner is in violation and falls otherwise, so that it
settles where the owner is in violation for a target share of the time. Only layouts without a violation are kept.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiling.jit import inner_kernel, kernel
from solvers.compiling.random_numbers import random_below, uniform
from solvers.engines.routed.kernels.arrays import (
    FOOTPRINT,
    POSE_HALF_LENGTH,
    POSE_HALF_WIDTH,
    POSE_TURN,
    POSITION,
    UNTURNED,
    Instance,
    Records,
    Shapes,
)
from solvers.engines.routed.kernels.evaluation import try_move
from solvers.engines.routed.kernels.moves import propose
from solvers.engines.routed.kernels.run_state import Penalties, Placement, RunState, Trial, Violations
from solvers.geometry.rectangles import RIGHT, TOP, X, Y
from solvers.problem import Floats, Ints

_REACH = 8
"""A step goes up to this many times as far as the temperature would carry a node against the pull of its legs."""
_RESCUE_BELOW = 0.1
"""Once the target violation rate is below this, the overlaps that remain are stuck, and get moves of their own."""
_RESCUE_RATE = 0.25
"""The share of the moves that then go to an overlapping node, and look for room as far off as the floor is large."""
_HIGHEST_WEIGHT = 1e5
"""The limit of a penalty weight, as a multiple of its minimum. A higher one would only drown the digits of the cost."""
_LARGEST_YIELD = 3.0
"""The most that one accepted move adds to its kind's yield, so that a lucky one does not decide the mix."""

FREE_NODE = np.dtype([("node", np.int64), ("table", np.int64)])
"""A node that the sweep may draw, and the table from which its moves are drawn."""
TABLE_ENTRY = np.dtype([("move", np.int64), ("followers", np.int64), ("kind", np.int64)])
"""A `Move`, its `Followers`, and the number of that combination in the statistics."""
MOVE_STATISTICS = np.dtype([("work", np.float64), ("change", np.float64)])
"""The trials and the listed nodes that a kind of move has taken, and the change in cost that it has brought about,
up or down, in units of the temperature."""


class MoveTables(NamedTuple):
    """What the sweep draws its moves from."""

    free_nodes: Records
    """(free nodes,) of FREE_NODE."""
    overlapping: Ints
    """(free nodes,): scratch space for a list of the entries in `free_nodes` that overlap."""
    entries: Records
    """(tables, entries) of TABLE_ENTRY. A kind of move has as many entries as it should be likely."""
    statistics: Records
    """(tables, kinds of move) of MOVE_STATISTICS, which the sweep adds to."""


class NodeScales(NamedTuple):
    """How strongly each node is tied to the others. This makes a run independent of units and of demand."""

    energy: Floats
    """(nodes,): the cost that a temperature of 1 stands for."""
    pull: Floats
    """(nodes,): about what it costs to take the node a unit of distance against its legs."""


class PenaltyControl(NamedTuple):
    """How the penalty weights may adapt."""

    min_node_weight: Floats
    """(nodes,): the lowest weight of each node. It is 0 for a fixed one."""
    min_clause_weight: Floats
    """(clauses,): the lowest weight of each clause."""
    interval: int
    """The number of moves between two updates of the weights."""


class Phases(NamedTuple):
    """The stretch of its schedule that a run goes through in one call.

    A call takes many phases, because handing all the arrays over from Python costs as much as a hundred moves.
    """

    temperature: Floats
    """(phases,): the temperature, as a multiple of each node's energy."""
    violation_rate: Floats
    """(phases,): the share of the time for which each node and clause should be in violation."""
    weight_step: float
    """The logarithm of the largest factor by which one update changes a penalty weight."""
    moves: int
    """The number of moves in each phase."""


@kernel
def sweep(
    instance: Instance,
    state: RunState,
    trial: Trial,
    tables: MoveTables,
    scales: NodeScales,
    control: PenaltyControl,
    phases: Phases,
) -> None:
    """Try the moves of each phase, and keep the cheapest layout without a violation in `state.best_poses`."""
    rng_state = trial.proposal.rng_state
    totals = state.costs.totals[0]
    for phase in range(len(phases.temperature)):
        violation_rate = phases.violation_rate[phase]
        until_update = 0
        overlapping_count = 0
        for _ in range(phases.moves):
            until_update -= 1
            if until_update < 0:
                until_update = control.interval
                _adapt_weights(state.violations, state.penalties, control, violation_rate, phases.weight_step)
                overlapping_count = _list_overlapping(state.violations, tables)

            drawn = tables.free_nodes[random_below(rng_state, len(tables.free_nodes))]
            rescue_reach = 0.0
            if overlapping_count and violation_rate < _RESCUE_BELOW and uniform(rng_state) < _RESCUE_RATE:
                drawn = tables.free_nodes[tables.overlapping[random_below(rng_state, overlapping_count)]]
                rescue_reach = (instance.floor[X] + instance.floor[Y]) * uniform(rng_state) ** 3
            node = drawn.node
            entry = tables.entries[drawn.table, random_below(rng_state, tables.entries.shape[1])]
            statistics = tables.statistics[drawn.table, entry.kind]
            temperature = phases.temperature[phase] * scales.energy[node]
            reach = rescue_reach + _REACH * temperature / scales.pull[node]

            count = propose(instance, state.placement, trial.proposal, entry.move, entry.followers, node, reach)
            statistics.work += 1 + count
            if count == 0:
                continue

            # The Metropolis rule's random number is drawn first, so that the evaluation can stop early.
            threshold = -temperature * math.log(1.0 - uniform(rng_state))
            slack = try_move(instance, state, trial, count, threshold)
            if slack >= 0:
                statistics.change += min(abs(threshold - slack) / temperature, _LARGEST_YIELD)
                if totals.violations == 0 and totals.cost < totals.best_cost:
                    totals.best_cost = totals.cost
                    _copy_poses(instance.shapes, state.placement, state.best_poses)


@inner_kernel
def _adapt_weights(
    violations: Violations, penalties: Penalties, control: PenaltyControl, violation_rate: float, weight_step: float
) -> None:
    """Raise the weight of each node and clause that is in violation, and lower the others.

    The two factors cancel out for one that is in violation at exactly the target rate.
    """
    up = math.exp(weight_step * (1 - violation_rate))
    down = math.exp(-weight_step * violation_rate)
    for node in range(len(violations.overlap_depth)):
        weight = penalties.node_weight[node] * (up if violations.overlap_count[node] else down)
        penalties.node_weight[node] = _within_bounds(weight, control.min_node_weight[node])
    for clause in range(len(violations.shortfall)):
        weight = penalties.clause_weight[clause] * (up if violations.shortfall[clause] else down)
        penalties.clause_weight[clause] = _within_bounds(weight, control.min_clause_weight[clause])


@inner_kernel
def _within_bounds(weight: float, minimum: float) -> float:
    return min(max(weight, minimum), _HIGHEST_WEIGHT * minimum)


@inner_kernel
def _list_overlapping(violations: Violations, tables: MoveTables) -> int:
    """Fill the list `tables.overlapping`, and return its length."""
    count = 0
    for entry in range(len(tables.free_nodes)):
        if violations.overlap_count[tables.free_nodes[entry].node]:
            tables.overlapping[count] = entry
            count += 1
    return count


@inner_kernel
def _copy_poses(shapes: Shapes, placement: Placement, poses: Floats) -> None:
    """Write down the poses of the boxed nodes. The others never move."""
    for node in range(len(shapes.overlap_tests)):
        poses[node, X] = placement.geometry[node, POSITION + X]
        poses[node, Y] = placement.geometry[node, POSITION + Y]
        poses[node, POSE_TURN] = placement.turn[node]
        poses[node, POSE_HALF_LENGTH] = shapes.offsets[node, UNTURNED, FOOTPRINT + RIGHT]
        poses[node, POSE_HALF_WIDTH] = shapes.offsets[node, UNTURNED, FOOTPRINT + TOP]
