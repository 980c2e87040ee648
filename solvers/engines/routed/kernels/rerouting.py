"""Find new paths for the legs that a move affects, and for no others.

A move can change a routed leg for three reasons:

- It is an *own* leg: one of its ends has moved.
- It is a *blocked* leg: a moved barrier made it longer in its old place, so a shorter path may have opened.
- It is a *crossed* leg: a moved barrier cuts its path in its new place.
"""

from solvers.compiling.jit import inner_kernel
from solvers.engines.routed.kernels.arrays import EPSILON, HIGH_EDGE, HUGE, LOW_EDGE, Instance, Routing, Shapes
from solvers.engines.routed.kernels.masks import WORD, boxes_meeting, lowest_bit
from solvers.engines.routed.kernels.routing import begin_search, find_path, write_path
from solvers.engines.routed.kernels.run_state import Costs, NewPaths, Paths, Placement, Proposal, RunState, Trial
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats

_OWN, _BLOCKED, _CROSSED = range(3)


@inner_kernel
def mark_affected_legs(
    routing: Routing, paths: Paths, costs: Costs, proposal: Proposal, new: NewPaths, count: int
) -> float:
    """Record the move's own and blocked legs. Returns the most that the blocked ones can gain: all their detours."""
    gain = 0.0
    for word in range(len(new.own_legs)):
        own = 0
        blocked = 0
        for index in range(count):
            node = proposal.nodes[index]
            own |= routing.legs_of[node, word]
            blocked |= paths.blocked_legs[node, word]
        blocked &= ~own
        new.own_legs[word] = own
        new.blocked_legs[word] = blocked
        while blocked:
            bit = lowest_bit(blocked)
            blocked ^= 1 << bit
            gain += costs.detour_cost[WORD * word + bit]
    return gain


@inner_kernel
def reroute(instance: Instance, state: RunState, trial: Trial, count: int, slack: float) -> tuple[float, int]:
    """Find the paths of the affected legs, and take the cost of their detours from the slack.

    The slack that comes in assumes that no own or blocked leg has a detour. Heavy legs come first, so a bad move runs
    out of slack early. Returns the slack that is left, and the length of the list `trial.new_paths.found`.
    """
    routing = instance.routing
    placement = state.placement
    paths = state.paths
    search = trial.search
    new = trial.new_paths
    path_count = 0
    for reason in range(_OWN, _CROSSED + 1):
        for word in range(len(new.own_legs)):
            if reason == _OWN:
                legs = new.own_legs[word]
            elif reason == _BLOCKED:
                legs = new.blocked_legs[word]
            else:
                legs = _legs_near_moved_barriers(instance.shapes, placement, paths, trial.proposal, count, word)
                legs &= ~(new.own_legs[word] | new.blocked_legs[word])
            while legs:
                bit = lowest_bit(legs)
                legs ^= 1 << bit
                leg = WORD * word + bit
                weight = instance.legs.weight[leg]
                old_cost = state.costs.detour_cost[leg]
                is_intact = reason != _OWN and _is_intact(
                    routing, placement.barriers, paths, trial.proposal, count, leg
                )
                if reason == _CROSSED:
                    if is_intact:
                        continue
                    slack += old_cost

                # The search need not look for a path that the slack cannot pay for, or that is no better than the old.
                longest_detour = routing.longest_detour
                if weight:
                    longest_detour = min(longest_detour, slack / weight)
                if is_intact:
                    longest_detour = min(longest_detour, old_cost / weight - 2 * EPSILON)
                distance = begin_search(search, routing, placement, leg)
                length = find_path(search, routing, placement, distance + longest_detour + EPSILON)

                spare = _spare_slot(paths, leg)
                paths.point_count[spare] = write_path(search, paths.points, spare) if length < HUGE else 0
                if paths.point_count[spare]:
                    detour_cost = weight * (length - distance) if length > distance + EPSILON else 0.0
                elif is_intact:
                    _copy_path(paths, paths.slot[leg], spare)
                    detour_cost = old_cost
                else:
                    detour_cost = weight * routing.longest_detour + state.penalties.no_path
                slack -= detour_cost
                if slack < 0:
                    return slack, path_count

                for box_word in range(len(search.known)):
                    paths.blockers[spare, box_word] = search.known[box_word] if detour_cost else 0
                new.found[path_count].leg = leg
                new.found[path_count].detour_cost = detour_cost
                path_count += 1
    return slack, path_count


@inner_kernel
def _spare_slot(paths: Paths, leg: int) -> int:
    """The one of a leg's two slots that does not hold its current path."""
    return int(paths.slot[leg] ^ 1)


@inner_kernel
def _copy_path(paths: Paths, source: int, target: int) -> None:
    paths.point_count[target] = paths.point_count[source]
    for point in range(paths.point_count[source]):
        paths.points[target, point, X] = paths.points[source, point, X]
        paths.points[target, point, Y] = paths.points[source, point, Y]


@inner_kernel
def _legs_near_moved_barriers(
    shapes: Shapes, placement: Placement, paths: Paths, proposal: Proposal, count: int, word: int
) -> int:
    """The set of the word's legs whose paths have an extent that meets the barrier of a listed node."""
    barriers = placement.barriers
    legs = 0
    for index in range(count):
        node = proposal.nodes[index]
        if node < len(shapes.overlap_tests):
            left = barriers[LEFT, node]
            bottom = barriers[BOTTOM, node]
            right = barriers[RIGHT, node]
            top = barriers[TOP, node]
            legs |= boxes_meeting(paths.extents, word, left, bottom, right, top)
    return legs


@inner_kernel
def _is_intact(routing: Routing, barriers: Floats, paths: Paths, proposal: Proposal, count: int, leg: int) -> bool:
    """Whether a leg has a path, and no listed node's barrier cuts it."""
    slot = paths.slot[leg]
    if paths.point_count[slot] == 0:
        return False
    ends = routing.legs[leg]
    for index in range(count):
        node = proposal.nodes[index]
        if node in (ends.start_cell, ends.goal_cell):
            continue
        left = barriers[LEFT, node]
        bottom = barriers[BOTTOM, node]
        right = barriers[RIGHT, node]
        top = barriers[TOP, node]
        is_cut = False
        x = paths.points[slot, 0, X]
        y = paths.points[slot, 0, Y]
        for point in range(1, paths.point_count[slot]):
            next_x = paths.points[slot, point, X]
            next_y = paths.points[slot, point, Y]
            # These use & and not `and`, because the processor could not predict the branches.
            meets_along_x = (max(x, next_x) > left) & (min(x, next_x) < right)
            meets_along_y = (max(y, next_y) > bottom) & (min(y, next_y) < top)
            is_cut |= meets_along_x & meets_along_y
            x = next_x
            y = next_y
        if is_cut:
            return False
    return True


@inner_kernel
def accept_paths(paths: Paths, costs: Costs, new: NewPaths, path_count: int) -> None:
    """Make the paths that `reroute` found the current ones."""
    totals = costs.totals[0]
    for index in range(path_count):
        leg = new.found[index].leg
        old_slot = paths.slot[leg]
        new_slot = _spare_slot(paths, leg)
        paths.slot[leg] = new_slot

        change = new.found[index].detour_cost - costs.detour_cost[leg]
        totals.cost += change
        costs.leg_cost[leg] += change
        costs.detour_cost[leg] = new.found[index].detour_cost
        if paths.point_count[old_slot] == 0:
            totals.violations -= 1
        if paths.point_count[new_slot] == 0:
            totals.violations += 1

        for word in range(paths.blockers.shape[1]):
            changed = paths.blockers[old_slot, word] ^ paths.blockers[new_slot, word]
            while changed:
                bit = lowest_bit(changed)
                changed ^= 1 << bit
                paths.blocked_legs[WORD * word + bit, leg // WORD] ^= 1 << (leg % WORD)

        for axis in (X, Y):
            low = HUGE
            high = -HUGE
            for point in range(paths.point_count[new_slot]):
                low = min(low, paths.points[new_slot, point, axis])
                high = max(high, paths.points[new_slot, point, axis])
            paths.extents[LOW_EDGE + axis, leg] = low
            paths.extents[HIGH_EDGE + axis, leg] = high
