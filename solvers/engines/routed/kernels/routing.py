"""One leg's shortest way, by an A* that learns of a box only when the box is in its way.

The search goes from corner to corner of the boxes that it knows, in steps with one bend. Among those boxes alone its
way is the shortest, and that way is clear of all the others, so it is the shortest of all. The known boxes are also all
that must be watched for a shorter way to open. Where each point lies beside each box is kept as bits, so a step is
tested against 64 boxes in a few operations.
"""

from solvers.compiling.jit import inner_kernel, kernel
from solvers.engines.routed.kernels.arrays import BARRIER, EPSILON, HUGE, MOST_BENDS, NONE
from solvers.engines.routed.kernels.masks import WORD, greater, less, lowest_bit
from solvers.problem import Floats, Ints

MOST_CORNERS = 160  # a search that needs more is nearly always walled in
X, Y, FROM_START, TO_GOAL, PROMISE = range(5)  # the rows of `corners`; PROMISE is HUGE once a corner is settled
PARENT, SETTLED, ORDER = range(3)  # the rows of `links`
# rows of `sides`; the last two are sets of boxes
_START = 0
_GOAL = 1
_OPEN = MOST_CORNERS
_KNOWN = MOST_CORNERS + 1
_HASTE = 1 + 1e-10  # among the many ways of one length, the search follows that which is nearest to its end


@kernel
def find_way(
    at: Floats,
    boxes: Floats,
    bounds: Floats,
    corners: Floats,
    links: Ints,
    sides: Ints,
    cells: tuple[int, int],
    most: float,
) -> float:
    """The length from the first of `corners` to the second, or HUGE if it is more than `most`.

    Boxes that cover either end are passed through, so that a layout with such a fault still has a cost.
    """
    words = sides.shape[1]
    goal_x = corners[X, _GOAL]
    goal_y = corners[Y, _GOAL]
    for word in range(words):
        covering = 0
        for end in range(2):
            left = less(boxes, 0, word, corners[X, end])
            right = greater(boxes, 2, word, corners[X, end])
            below = less(boxes, 1, word, corners[Y, end])
            above = greater(boxes, 3, word, corners[Y, end])
            _note(sides, end, word, left, below, right, above)
            covering |= left & right & below & above
        for cell in cells:
            covering |= (cell // WORD == word) << (cell % WORD)
        sides[_OPEN, word, 0] = ~covering
        sides[_KNOWN, word, 0] = 0
    straight = abs(goal_x - corners[X, _START]) + abs(goal_y - corners[Y, _START])
    corners[FROM_START, _START] = 0.0
    corners[PROMISE, _START] = HUGE
    links[ORDER, 0] = _START
    links[SETTLED, _START] = 1
    corners[FROM_START, _GOAL] = straight
    corners[TO_GOAL, _GOAL] = 0.0
    corners[PROMISE, _GOAL] = straight
    links[PARENT, _GOAL] = _START
    links[SETTLED, _GOAL] = 0
    count = 2
    settled = 1
    corner = _GOAL
    while corners[PROMISE, corner] <= most:
        box, refuted = _obstacle(sides, links[PARENT, corner], corner)
        if box == NONE:
            if corner == _GOAL:
                return float(corners[FROM_START, _GOAL])
            corners[PROMISE, corner] = HUGE
            links[SETTLED, corner] = 1
            links[ORDER, settled] = corner
            settled += 1
            for other in range(1, count):
                if not links[SETTLED, other]:
                    _relax(corners, links, sides, corner, other)
        else:
            fresh = count
            if not refuted:
                if count + 4 > MOST_CORNERS:
                    break
                sides[_KNOWN, box // WORD, 0] |= 1 << (box % WORD)
                count = _add_corners(at, boxes, bounds, corners, sides, box, count, most)
            for place in range(fresh - 1, count):
                other = corner if place < fresh else place
                corners[FROM_START, other] = HUGE
                corners[PROMISE, other] = HUGE
                links[SETTLED, other] = 0
                for earlier in range(settled):
                    _relax(corners, links, sides, links[ORDER, earlier], other)
        corner = _GOAL
        least = corners[PROMISE, _GOAL]
        for other in range(2, count):
            if corners[PROMISE, other] < least:
                corner = other
                least = corners[PROMISE, other]
    return HUGE


@inner_kernel
def _note(sides: Ints, corner: int, word: int, left: int, below: int, right: int, above: int) -> None:
    """The boxes that begin left of a point, begin below it, end right of it, and end above it."""
    sides[corner, word, 0] = left
    sides[corner, word, 1] = below
    sides[corner, word, 2] = right
    sides[corner, word, 3] = above


@inner_kernel
def _hits(sides: Ints, p: int, q: int, word: int) -> tuple[int, int]:
    """The boxes in the way from p to q along x and then y, and those along y and then x."""
    p0 = sides[p, word, 0]
    p1 = sides[p, word, 1]
    p2 = sides[p, word, 2]
    p3 = sides[p, word, 3]
    q0 = sides[q, word, 0]
    q1 = sides[q, word, 1]
    q2 = sides[q, word, 2]
    q3 = sides[q, word, 3]
    between = (p0 | q0) & (p1 | q1) & (p2 | q2) & (p3 | q3) & sides[_OPEN, word, 0]
    return between & ((p1 & p3) | (q0 & q2)), between & ((p0 & p2) | (q1 & q3))


@inner_kernel
def _obstacle(sides: Ints, p: int, q: int) -> tuple[int, bool]:
    """A box that is in the way of a step, or NONE if one of its two bends is clear. And whether a known one is."""
    any_flat = 0
    any_steep = 0
    known = 0
    box = NONE
    sure = False
    for word in range(sides.shape[1]):
        flat, steep = _hits(sides, p, q, word)
        any_flat = any_flat | flat
        any_steep = any_steep | steep
        known = known | ((flat | steep) & sides[_KNOWN, word, 0])
        if flat and not sure:
            sure = (flat & steep) != 0
            box = WORD * word + lowest_bit(flat & steep if sure else flat)
    return box if any_flat != 0 and any_steep != 0 else NONE, known != 0


@inner_kernel
def _relax(corners: Floats, links: Ints, sides: Ints, p: int, q: int) -> None:
    """Try the step from a settled corner. It is kept unless a known box refutes it."""
    far = corners[FROM_START, p] + abs(corners[X, p] - corners[X, q]) + abs(corners[Y, p] - corners[Y, q])
    if far < corners[FROM_START, q] - EPSILON / 100:
        box, refuted = _obstacle(sides, p, q)
        if box == NONE or not refuted:
            corners[FROM_START, q], corners[PROMISE, q], links[PARENT, q] = far, far + _HASTE * corners[TO_GOAL, q], p


@inner_kernel
def _add_corners(
    at: Floats, boxes: Floats, bounds: Floats, corners: Floats, sides: Ints, box: int, count: int, most: float
) -> int:
    """List those of a box's corners that could be of use, and return the new length of the list."""
    for number in range(4):
        x = at[box, BARRIER + 2 * (number % 2)]
        y = at[box, BARRIER + 1 + 2 * (number // 2)]
        onward = abs(x - corners[X, _GOAL]) + abs(y - corners[Y, _GOAL])
        on_floor = (bounds[0] <= x) & (x <= bounds[2]) & (bounds[1] <= y) & (y <= bounds[3])
        if not on_floor or abs(x - corners[X, _START]) + abs(y - corners[Y, _START]) + onward > most:
            continue
        covered = 0
        for word in range(sides.shape[1]):
            left = less(boxes, 0, word, x)
            right = greater(boxes, 2, word, x)
            below = less(boxes, 1, word, y)
            above = greater(boxes, 3, word, y)
            _note(sides, count, word, left, below, right, above)
            covered |= left & right & below & above & sides[_KNOWN, word, 0]
        corners[X, count] = x
        corners[Y, count] = y
        corners[TO_GOAL, count] = onward
        count += covered == 0
    return count


@inner_kernel
def trace(corners: Floats, links: Ints, sides: Ints, way: Floats, slot: int) -> int:
    """Write down the way that was found, from its end. Returns its number of points, or 0 if they are too many."""
    corner = _GOAL
    count = 1
    way[slot, 0, 0] = corners[X, corner]
    way[slot, 0, 1] = corners[Y, corner]
    while corner != _START:
        if count + 2 > MOST_BENDS:
            return 0
        parent = links[PARENT, corner]
        blocked = 0
        for word in range(sides.shape[1]):
            blocked |= _hits(sides, parent, corner, word)[0]
        way[slot, count, 0] = corners[X, parent if blocked else corner]
        way[slot, count, 1] = corners[Y, corner if blocked else parent]
        way[slot, count + 1, 0] = corners[X, parent]
        way[slot, count + 1, 1] = corners[Y, parent]
        corner = parent
        count = count + 2
    return count


@inner_kernel
def known(sides: Ints, word: int) -> int:
    """The boxes that the last search had to learn of."""
    return int(sides[_KNOWN, word, 0])
