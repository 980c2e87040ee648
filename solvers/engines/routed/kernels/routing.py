"""Find the cart's shortest rectilinear path for one leg, by an A* that learns of a barrier only when it runs into it.

The search goes from corner to corner of the barriers that it knows, in *hops* that have one bend. Before it settles a
corner, it tests the hop to that corner against all barriers. If an unknown one is in the way, that barrier becomes
known, its corners join the search, and the corner looks for another parent.

The path that is found is the shortest among the known barriers alone, and it is clear of all the others, so it is the
shortest of all. It follows that only a move of a known barrier can open a shorter path.

For each corner, the search keeps as bits on which of its sides each barrier reaches (`SIDES`). So it tests a hop
against 64 barriers in a few operations.
"""

from solvers.compiling.jit import inner_kernel
from solvers.engines.routed.kernels.arrays import BARRIER, EPSILON, HUGE, NONE, Records, Routing
from solvers.engines.routed.kernels.masks import WORD, greater, less, lowest_bit
from solvers.engines.routed.kernels.run_state import MOST_CORNERS, MOST_PATH_POINTS, PathSearch, Placement
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats

_START = 0
"""The number of the corner at which the path begins."""
_GOAL = 1
"""The number of the corner at which it ends."""
_TIE_BREAK = 1 + 1e-10
"""The factor on the heuristic. Among the many paths of one length, the search follows the one nearest to the goal."""
_LEAST_GAIN = EPSILON / 100
"""A path to a corner replaces another only if it is shorter by more than rounding noise."""


@inner_kernel
def begin_search(search: PathSearch, routing: Routing, placement: Placement, leg: int) -> float:
    """Prepare the search for a leg's path, and return the rectilinear distance between its ends.

    The path may cross the cells of its ends. It may also cross a barrier that covers one of its ends, so that a layout
    with such an overlap still has a cost.
    """
    ends = routing.legs[leg]
    start = search.corners[_START]
    goal = search.corners[_GOAL]
    start.x = placement.points[ends.start + X]
    start.y = placement.points[ends.start + Y]
    goal.x = placement.points[ends.goal + X]
    goal.y = placement.points[ends.goal + Y]
    for word in range(len(search.solid)):
        covering = 0
        for corner in (_START, _GOAL):
            covering |= _record_sides(search, placement.barriers, corner, word)
        search.solid[word] = ~covering
        search.known[word] = 0
    for cell in (ends.start_cell, ends.goal_cell):
        if cell != NONE:
            search.solid[cell // WORD] &= ~(1 << (cell % WORD))

    distance = abs(goal.x - start.x) + abs(goal.y - start.y)
    start.from_start = 0.0
    start.estimate = HUGE
    start.is_settled = True
    search.settled[0] = _START
    goal.from_start = distance
    goal.to_goal = 0.0
    goal.estimate = distance
    goal.parent = _START
    goal.is_settled = False
    return float(distance)


@inner_kernel
def find_path(search: PathSearch, routing: Routing, placement: Placement, longest: float) -> float:
    """Run the search that `begin_search` prepared. Returns the path's length, or HUGE if none is within `longest`."""
    corners = search.corners
    corner_count = 2
    settled_count = 1
    while True:
        current = _most_promising(corners, corner_count)
        if corners[current].estimate > longest:
            return HUGE
        barrier, is_known = _find_obstacle(search, corners[current].parent, current)
        if barrier == NONE:
            if current == _GOAL:
                return float(corners[_GOAL].from_start)
            corners[current].estimate = HUGE
            corners[current].is_settled = True
            search.settled[settled_count] = current
            settled_count += 1
            for other in range(_GOAL, corner_count):
                if not corners[other].is_settled:
                    _relax(search, current, other)
            continue

        first_new = corner_count
        if not is_known:
            if corner_count + 4 > MOST_CORNERS:
                return HUGE
            search.known[barrier // WORD] |= 1 << (barrier % WORD)
            corner_count = _add_corners(search, routing, placement, barrier, corner_count, longest)
        _choose_parent(search, current, settled_count)
        for corner in range(first_new, corner_count):
            _choose_parent(search, corner, settled_count)


@inner_kernel
def _most_promising(corners: Records, corner_count: int) -> int:
    """The corner with the least estimate. The corners are too few for a heap to pay."""
    best = _GOAL
    least = corners[_GOAL].estimate
    for corner in range(_GOAL + 1, corner_count):
        if corners[corner].estimate < least:
            best = corner
            least = corners[corner].estimate
    return best


@inner_kernel
def _record_sides(search: PathSearch, barriers: Floats, corner: int, word: int) -> int:
    """Record on which sides of a corner the barriers of one word reach. Returns the set of those that cover it."""
    x = search.corners[corner].x
    y = search.corners[corner].y
    sides = search.sides[corner, word]
    sides.left = less(barriers, LEFT, word, x)
    sides.below = less(barriers, BOTTOM, word, y)
    sides.right = greater(barriers, RIGHT, word, x)
    sides.above = greater(barriers, TOP, word, y)
    return int(sides.left & sides.below & sides.right & sides.above)


@inner_kernel
def _barriers_hit(search: PathSearch, source: int, target: int, word: int) -> tuple[int, int]:
    """The set of barriers that a hop hits if it goes along x first, and the set that it hits if it goes along y first.

    A barrier is hit if it meets the rectangle between the two corners, and lies across the line of either segment.
    """
    a = search.sides[source, word]
    b = search.sides[target, word]
    between = (a.left | b.left) & (a.below | b.below) & (a.right | b.right) & (a.above | b.above) & search.solid[word]
    across_x_first = (a.below & a.above) | (b.left & b.right)
    across_y_first = (a.left & a.right) | (b.below & b.above)
    return between & across_x_first, between & across_y_first


@inner_kernel
def _find_obstacle(search: PathSearch, source: int, target: int) -> tuple[int, bool]:
    """A barrier that blocks a hop, or NONE if one of its two bends is clear; and whether the hop hits a known barrier.

    A barrier that blocks both bends is preferred, since the path must go round that one in any case.
    """
    hit_x_first = 0
    hit_y_first = 0
    hit_and_known = 0
    barrier = NONE
    blocks_both = False
    for word in range(len(search.solid)):
        x_first, y_first = _barriers_hit(search, source, target, word)
        hit_x_first |= x_first
        hit_y_first |= y_first
        hit_and_known |= (x_first | y_first) & search.known[word]
        if x_first and not blocks_both:
            both = x_first & y_first
            blocks_both = both != 0
            barrier = WORD * word + lowest_bit(both if blocks_both else x_first)
    if hit_x_first == 0 or hit_y_first == 0:
        barrier = NONE
    return barrier, hit_and_known != 0


@inner_kernel
def _relax(search: PathSearch, source: int, target: int) -> None:
    """Make a settled corner the parent of another if that is shorter, unless the hop is known to be blocked."""
    parent = search.corners[source]
    corner = search.corners[target]
    from_start = parent.from_start + abs(parent.x - corner.x) + abs(parent.y - corner.y)
    if from_start < corner.from_start - _LEAST_GAIN:
        barrier, is_known = _find_obstacle(search, source, target)
        if barrier == NONE or not is_known:
            corner.from_start = from_start
            corner.estimate = from_start + _TIE_BREAK * corner.to_goal
            corner.parent = source


@inner_kernel
def _choose_parent(search: PathSearch, corner: int, settled_count: int) -> None:
    """Forget how a corner was reached, and give it the best parent among the settled corners."""
    search.corners[corner].from_start = HUGE
    search.corners[corner].estimate = HUGE
    search.corners[corner].is_settled = False
    for index in range(settled_count):
        _relax(search, search.settled[index], corner)


@inner_kernel
def _add_corners(
    search: PathSearch, routing: Routing, placement: Placement, barrier: int, corner_count: int, longest: float
) -> int:
    """Add a barrier's corners to the search, and return the new number of corners.

    A corner is left out if it is off the floor, too far out of the way, or inside a known barrier.
    """
    start = search.corners[_START]
    goal = search.corners[_GOAL]
    left, bottom, right, top = routing.cart_bounds
    for number in range(4):
        x = placement.geometry[barrier, BARRIER + (RIGHT if number % 2 else LEFT)]
        y = placement.geometry[barrier, BARRIER + (TOP if number // 2 else BOTTOM)]
        to_goal = abs(x - goal.x) + abs(y - goal.y)
        is_on_floor = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
        if not is_on_floor or abs(x - start.x) + abs(y - start.y) + to_goal > longest:
            continue
        corner = search.corners[corner_count]
        corner.x = x
        corner.y = y
        corner.to_goal = to_goal
        covering = 0
        for word in range(len(search.known)):
            covering |= _record_sides(search, placement.barriers, corner_count, word) & search.known[word]
        if not covering:
            corner_count += 1
    return corner_count


@inner_kernel
def write_path(search: PathSearch, points: Floats, slot: int) -> int:
    """Write the path that was found into a slot, from its goal back to its start.

    Returns the number of its points, or 0 if they are too many.
    """
    points[slot, 0, X] = search.corners[_GOAL].x
    points[slot, 0, Y] = search.corners[_GOAL].y
    count = 1
    current = _GOAL
    while current != _START:
        if count + 2 > MOST_PATH_POINTS:
            return 0
        corner = search.corners[current]
        parent = search.corners[corner.parent]
        hit_x_first = 0
        for word in range(len(search.solid)):
            x_first, _ = _barriers_hit(search, corner.parent, current, word)
            hit_x_first |= x_first
        points[slot, count, X] = parent.x if hit_x_first else corner.x
        points[slot, count, Y] = corner.y if hit_x_first else parent.y
        points[slot, count + 1, X] = parent.x
        points[slot, count + 1, Y] = parent.y
        count += 2
        current = corner.parent
    return count
