"""Accept or reject a proposed move, by evaluating only what it changes.

The acceptance threshold is drawn before the move is evaluated, and the *slack* is what is left of it. Everything that
the move could gain is credited first: the old penalties of its nodes, and the detours that they had or caused. From
then on the slack only falls, so the evaluation can stop as soon as it is negative. The cheap terms come first, and most
moves fail on them before any path is searched.

A trial writes the new geometry straight into the placement, and undoes that if the move is rejected. The rest of the
run's state changes only when the move is accepted.
"""

from solvers.compiling.jit import hot_kernel, inner_kernel
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    BOUNDING_BOX,
    EPSILON,
    FOOTPRINT,
    HIGH_EDGE,
    HUGE,
    KEPT_IN_CELL,
    LOW_EDGE,
    MOVING_COLUMNS,
    NONE,
    ROW_LENGTH,
    WRAPS_MACHINES,
    Instance,
    Legs,
    Rules,
    Shapes,
    Sizes,
)
from solvers.engines.routed.kernels.masks import WORD, boxes_meeting, lowest_bit
from solvers.engines.routed.kernels.rerouting import accept_paths, mark_affected_legs, reroute
from solvers.engines.routed.kernels.resizing import resize, save_for_undo, set_geometry, wrap_cells
from solvers.engines.routed.kernels.run_state import (
    REFUNDED,
    UNTOUCHED,
    Costs,
    NewViolations,
    Penalties,
    Placement,
    Proposal,
    RunState,
    Trial,
    Undo,
    Violations,
)
from solvers.engines.routed.kernels.violations import clause_shortfall, overlap_depth
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats, length


@hot_kernel
def try_move(instance: Instance, state: RunState, trial: Trial, count: int, threshold: float) -> float:
    """Make the proposed move of `count` nodes, unless it raises cost and penalties by more than the threshold.

    Returns the slack, which is negative if the move was rejected. A threshold of HUGE places even nodes that do not fit
    within their limits, because a run must begin somewhere.
    """
    placement = state.placement
    proposal = trial.proposal
    new_violations = trial.new_violations
    is_forced = threshold >= HUGE

    fits = _place_nodes(instance, placement, proposal, trial.undo, count)
    if instance.sizes.any_resizable and (fits or is_forced):
        count, fits = wrap_cells(instance, placement, proposal, trial.undo, count)

    slack = -1.0
    if fits or is_forced:
        slack = threshold - _direct_cost_change(instance.legs, placement.points, state.costs, proposal, count)
        slack += _old_penalties(instance.rules, state.violations, state.penalties, proposal, new_violations, count)
        slack += mark_affected_legs(instance.routing, state.paths, state.costs, proposal, trial.new_paths, count)
    if slack >= 0:
        slack -= _new_rule_penalties(instance, placement.geometry, state.penalties, proposal, new_violations, count)

    overlap_count = 0
    boxes_moved = slack >= 0
    if boxes_moved:
        _copy_boxes(instance.shapes, placement, proposal, count)
        slack, overlap_count = _find_overlaps(
            instance, placement, state.penalties, proposal, new_violations, count, slack
        )

    path_count = 0
    if slack >= 0:
        slack, path_count = reroute(instance, state, trial, count, slack)

    if slack >= 0:
        _accept_turns_and_legs(instance.legs, placement, state.costs, proposal, count)
        _accept_overlaps(state.violations, state.costs, proposal, new_violations, count, overlap_count)
        _accept_shortfalls(instance.rules, state.violations, state.costs, proposal, new_violations, count)
        accept_paths(state.paths, state.costs, trial.new_paths, path_count)
    else:
        _undo_geometry(instance.shapes, instance.sizes, placement.geometry, proposal, trial.undo, count)
        if boxes_moved:
            _copy_boxes(instance.shapes, placement, proposal, count)
    _clear_marks(instance.rules, proposal, new_violations, count)
    return slack


@inner_kernel
def _place_nodes(instance: Instance, placement: Placement, proposal: Proposal, undo: Undo, count: int) -> bool:
    """Put each listed node as near to its proposed position as its limits and its cell allow.

    Returns False if some node is too large for them.
    """
    shapes = instance.shapes
    geometry = placement.geometry
    position = proposal.position
    fits = True
    for index in range(count):
        node = proposal.nodes[index]
        turn = proposal.turn[node]
        cell = instance.rooms.cell[node]
        save_for_undo(shapes, geometry, undo, node)
        if proposal.half_sides[node, X]:
            resize(shapes, instance.sizes, node, proposal.half_sides[node, X], proposal.half_sides[node, Y])
            proposal.half_sides[node, X] = 0.0
        for axis in (X, Y):
            low = shapes.limits[node, turn, LOW_EDGE + axis]
            high = shapes.limits[node, turn, HIGH_EDGE + axis]
            if cell != NONE and instance.rooms.is_free[node] and instance.sizes.limits[cell].sizing != WRAPS_MACHINES:
                low_offset = shapes.offsets[node, turn, KEPT_IN_CELL + LOW_EDGE + axis]
                high_offset = shapes.offsets[node, turn, KEPT_IN_CELL + HIGH_EDGE + axis]
                low = max(low, geometry[cell, FOOTPRINT + LOW_EDGE + axis] - low_offset)
                high = min(high, geometry[cell, FOOTPRINT + HIGH_EDGE + axis] - high_offset)
            position[node, axis] = min(max(position[node, axis], low), high)
            fits &= low <= high + EPSILON
        proposal.is_listed[node] = 1.0
        set_geometry(shapes, geometry, node, turn, position[node, X], position[node, Y])
    return fits


@inner_kernel
def _direct_cost(legs: Legs, points: Floats, entry: int) -> float:
    """What the leg of an entry in `legs.ends` costs without a detour."""
    end = legs.ends[entry]
    dx = points[end.own_point + X] - points[end.other_point + X]
    dy = points[end.own_point + Y] - points[end.other_point + Y]
    return float(legs.weight[end.leg] * length(legs.metric, dx, dy))


@inner_kernel
def _direct_cost_change(legs: Legs, points: Floats, costs: Costs, proposal: Proposal, count: int) -> float:
    """The change in the cost of the listed nodes' legs, if none of them has to make a detour from now on."""
    change = 0.0
    for index in range(count):
        ends = legs.ends_of[proposal.nodes[index]]
        for entry in range(ends.start, ends.stop):
            end = legs.ends[entry]
            # A leg between two listed nodes is visited twice, so each visit counts half. The hot loop has no branch.
            share = 1 - 0.5 * proposal.is_listed[end.other_point // ROW_LENGTH]
            change += share * (_direct_cost(legs, points, entry) - costs.leg_cost[end.leg])
    return change


@inner_kernel
def _old_penalties(
    rules: Rules, violations: Violations, penalties: Penalties, proposal: Proposal, new: NewViolations, count: int
) -> float:
    """The penalties of the overlaps and the clauses that the listed nodes were part of before the move."""
    weight = penalties.node_weight
    total = 0.0
    for index in range(count):
        node = proposal.nodes[index]
        if violations.overlap_count[node]:
            for other in range(len(violations.overlap_depth)):
                share = 1 - 0.5 * proposal.is_listed[other]  # as in `_direct_cost_change`
                total += share * violations.overlap_depth[node, other] * (weight[node] + weight[other])
        mentions = rules.mentions_of[node]
        for entry in range(mentions.start, mentions.stop):
            clause = rules.mentions[entry]
            if new.shortfall[clause] == UNTOUCHED:
                total += violations.shortfall[clause] * penalties.clause_weight[clause]
                new.shortfall[clause] = REFUNDED
    return total


@inner_kernel
def _new_rule_penalties(
    instance: Instance, geometry: Floats, penalties: Penalties, proposal: Proposal, new: NewViolations, count: int
) -> float:
    """Measure the clauses that name a listed node, and return their penalties."""
    rules = instance.rules
    total = 0.0
    for index in range(count):
        mentions = rules.mentions_of[proposal.nodes[index]]
        for entry in range(mentions.start, mentions.stop):
            clause = rules.mentions[entry]
            if new.shortfall[clause] == REFUNDED:
                shortfall = clause_shortfall(rules, instance.floor, geometry, clause)
                if shortfall:
                    shortfall += instance.grid_step
                new.shortfall[clause] = shortfall
                total += shortfall * penalties.clause_weight[clause]
    return total


@inner_kernel
def _copy_boxes(shapes: Shapes, placement: Placement, proposal: Proposal, count: int) -> None:
    """Bring the copies of the listed nodes' barriers and bounding boxes into line with their geometry."""
    geometry = placement.geometry
    for index in range(count):
        node = proposal.nodes[index]
        if node >= len(shapes.overlap_tests):
            continue
        for edge in range(4):
            inwards = EPSILON if edge < HIGH_EDGE else -EPSILON
            placement.barriers[edge, node] = geometry[node, BARRIER + edge] + inwards
            placement.bounding_boxes[edge, node] = geometry[node, BOUNDING_BOX + edge]


@inner_kernel
def _find_overlaps(
    instance: Instance,
    placement: Placement,
    penalties: Penalties,
    proposal: Proposal,
    new: NewViolations,
    count: int,
    slack: float,
) -> tuple[float, int]:
    """List the overlaps of the listed nodes in their new places, until their penalties have used up the slack.

    Returns the slack that is left, and the length of the list.
    """
    geometry = placement.geometry
    tests = instance.shapes.overlap_tests
    found = 0
    for index in range(count):
        node = proposal.nodes[index]
        if slack < 0 or node >= len(tests):
            continue
        left = geometry[node, BOUNDING_BOX + LEFT]
        bottom = geometry[node, BOUNDING_BOX + BOTTOM]
        right = geometry[node, BOUNDING_BOX + RIGHT]
        top = geometry[node, BOUNDING_BOX + TOP]
        for word in range(placement.bounding_boxes.shape[1] // WORD):
            nearby = boxes_meeting(placement.bounding_boxes, word, left, bottom, right, top)
            while nearby:
                bit = lowest_bit(nearby)
                nearby ^= 1 << bit
                other = WORD * word + bit
                if proposal.is_listed[other] and other <= node:
                    continue  # A pair of listed nodes is measured once, from the lower number.
                depth = overlap_depth(geometry, node, other, tests[node, other])
                if depth:
                    overlap = new.overlaps[found]
                    overlap.node = node
                    overlap.other = other
                    overlap.depth = depth + instance.grid_step
                    found += 1
                    slack -= overlap.depth * (penalties.node_weight[node] + penalties.node_weight[other])
    return slack, found


@inner_kernel
def _accept_turns_and_legs(legs: Legs, placement: Placement, costs: Costs, proposal: Proposal, count: int) -> None:
    """Record the listed nodes' turns and the costs of their legs. `accept_paths` then corrects the detours."""
    change = 0.0
    for index in range(count):
        node = proposal.nodes[index]
        placement.turn[node] = proposal.turn[node]
        ends = legs.ends_of[node]
        for entry in range(ends.start, ends.stop):
            leg = legs.ends[entry].leg
            cost = _direct_cost(legs, placement.points, entry) + costs.detour_cost[leg]
            change += cost - costs.leg_cost[leg]
            costs.leg_cost[leg] = cost
    costs.totals[0].cost += change


@inner_kernel
def _accept_overlaps(
    violations: Violations, costs: Costs, proposal: Proposal, new: NewViolations, count: int, overlap_count: int
) -> None:
    """Replace the old overlaps of the listed nodes with the new ones."""
    depth = violations.overlap_depth
    removed = 0
    for index in range(count):
        node = proposal.nodes[index]
        other = 0
        while violations.overlap_count[node]:
            if depth[node, other]:
                depth[node, other] = 0.0
                depth[other, node] = 0.0
                violations.overlap_count[node] -= 1
                violations.overlap_count[other] -= 1
                removed += 1
            other += 1
    for index in range(overlap_count):
        overlap = new.overlaps[index]
        depth[overlap.node, overlap.other] = overlap.depth
        depth[overlap.other, overlap.node] = overlap.depth
        violations.overlap_count[overlap.node] += 1
        violations.overlap_count[overlap.other] += 1
    costs.totals[0].violations += overlap_count - removed


@inner_kernel
def _accept_shortfalls(
    rules: Rules, violations: Violations, costs: Costs, proposal: Proposal, new: NewViolations, count: int
) -> None:
    """Record the new shortfalls of the clauses that name a listed node."""
    for index in range(count):
        mentions = rules.mentions_of[proposal.nodes[index]]
        for entry in range(mentions.start, mentions.stop):
            clause = rules.mentions[entry]
            if violations.shortfall[clause] > 0:
                costs.totals[0].violations -= 1
            if new.shortfall[clause] > 0:
                costs.totals[0].violations += 1
            violations.shortfall[clause] = new.shortfall[clause]


@inner_kernel
def _undo_geometry(shapes: Shapes, sizes: Sizes, geometry: Floats, proposal: Proposal, undo: Undo, count: int) -> None:
    """Give the listed nodes their old places and sizes again."""
    for index in range(count):
        node = proposal.nodes[index]
        for column in range(MOVING_COLUMNS):
            geometry[node, column] = undo.geometry[node, column]
        if sizes.any_resizable:
            resize(shapes, sizes, node, undo.half_sides[node, X], undo.half_sides[node, Y])


@inner_kernel
def _clear_marks(rules: Rules, proposal: Proposal, new: NewViolations, count: int) -> None:
    """Leave the scratch space as the next trial expects it: no node is listed, and every clause is UNTOUCHED."""
    for index in range(count):
        node = proposal.nodes[index]
        proposal.is_listed[node] = 0.0
        mentions = rules.mentions_of[node]
        for entry in range(mentions.start, mentions.stop):
            new.shortfall[rules.mentions[entry]] = UNTOUCHED
