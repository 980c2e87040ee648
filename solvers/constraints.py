"""What a valid layout needs beyond footprints that fit: a cart that reaches every machine, rules, and shapes.

A rectangle is four numbers: left, bottom, right, top.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

RuleKind = Literal["apart", "near", "inside", "wall"]
"""What a rule asks of the body of each of its items.

- apart: it is at least the rule's distance from all of the others.
- near: it is at most that distance from one of the others.
- inside: it lies wholly within one of the others.
- wall: it is at most that distance from the floor's edge, or from one of the others.
"""

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]
_Bools = NDArray[np.bool_]

_PAIRS_PER_CHUNK = 1_000_000
"""`shortfall` compares this many pairs at a time, which bounds its memory for a rule between two large types."""


class Rule(NamedTuple):
    """A planner's rule about where items may stand.

    The rule refers to an item by its row. It refers to a place by the number of items plus its row in
    `Constraints.places`.
    """

    name: str
    """The rule's name, for messages."""
    kind: RuleKind
    items: _Ints
    """The things that must each keep the rule."""
    others: _Ints
    """The things that they are measured against. For `wall`, these are the obstacles that mark the hall's outside."""
    distance: float
    """The least gap for `apart`, and the greatest for `near` and `wall`. `inside` ignores it."""


@dataclass(frozen=True, eq=False)
class Constraints:
    """The sides of the items, the cart and the rules.

    Clearances and stands describe an item at rotation 0. In a layout, it has made `facing + layout.turns` quarter
    turns from there.
    """

    facing: _Ints
    """(items,): the item's rotation at the start, in quarter turns anticlockwise."""
    clearance: _Floats
    """(items, 4): the free space that the item needs at its left, front, right and back."""
    stands: _Floats
    """(items, 2, 2): the offset (dx, dy) from the body's centre to the cart's, at pick-up and then at drop-off."""
    passage: float
    """The width that the cart needs, or 0 if there is no cart."""
    travels: bool
    """Whether a link's length is that of the cart's path, from its first end's pick-up to its second end's drop-off.
    Otherwise it is measured from centre to centre, and the cart need only reach every machine."""
    is_aisle: _Bools
    """(zones,): whether the zone is an aisle, which the cart may drive on, rather than an obstacle."""
    places: _Floats
    """(places, 4): the rectangles of the areas, obstacles and aisles that rules name."""
    place_names: tuple[str, ...]
    """The name of each place, for messages."""
    rules: tuple[Rule, ...]


@dataclass(frozen=True, eq=False)
class ShapeBounds:
    """Which items a method may resize, and the limits on their bodies."""

    resizable: _Bools
    """(items,): whether the item may be resized. A locked item never may."""
    area: _Floats
    """(items,): the least area, or 0."""
    max_aspect: _Floats
    """(items,): the greatest ratio of the longer side to the shorter, or infinity."""
    min_side: _Floats
    """(items,): the least length of either side, or 0."""


def gaps(own: _Floats, others: _Floats) -> _Floats:
    """Return the length of the shortest straight line from each rectangle of `own` to each of `others`."""
    own_low, own_high = _corners(own[:, None])
    other_low, other_high = _corners(others)
    by_axis = np.maximum(own_low - other_high, other_low - own_high).clip(min=0)
    return np.asarray(np.hypot(by_axis[..., 0], by_axis[..., 1]))


def shortfall(
    kind: RuleKind, own: _Floats, others: _Floats, itself: _Ints, distance: float, floor: tuple[float, float]
) -> tuple[_Floats, _Ints]:
    """Return by how much each body of `own` misses a rule, and the row of the nearest of the `others`.

    A body keeps the rule if its shortfall is at most the tolerance. The row is −1 if there is no other, or if the
    floor's edge is what a `wall` rule is measured against.

    No body is measured against itself: `itself` is each one's row among the others, or −1 if it is not among them.
    """
    least = np.empty(len(own))
    nearest = np.empty(len(own), np.int64)
    step = max(1, _PAIRS_PER_CHUNK // max(1, len(others)))
    for first in range(0, len(own), step):
        rows = slice(first, first + step)
        least[rows], nearest[rows] = _find_nearest(kind, own[rows], others, itself[rows], floor)
    if kind == "apart":
        return distance - least, nearest
    if kind == "inside":
        return least, nearest
    return least - distance, nearest


def _find_nearest(
    kind: RuleKind, own: _Floats, others: _Floats, itself: _Ints, floor: tuple[float, float]
) -> tuple[_Floats, _Ints]:
    """Return each body's least distance to the others, as this kind of rule measures it, and that other's row or −1."""
    to_others = _protrusions(own, others) if kind == "inside" else gaps(own, others)
    among_others = np.flatnonzero(itself >= 0)
    to_others[among_others, itself[among_others]] = np.inf
    if kind == "wall":
        low, high = _corners(own)
        to_edge = np.minimum(low, floor - high).min(axis=1)
    else:
        to_edge = np.full(len(own), np.inf)
    distances = np.column_stack([to_others, to_edge])
    least = distances.min(axis=1)
    return least, np.where(least < to_edge, distances.argmin(axis=1), -1)


def _protrusions(own: _Floats, others: _Floats) -> _Floats:
    """Return how far each rectangle of `own` sticks out of each of `others`. It is negative for one well inside."""
    own_low, own_high = _corners(own[:, None])
    other_low, other_high = _corners(others)
    return np.asarray(np.maximum(other_low - own_low, own_high - other_high).max(axis=2))


def _corners(rectangles: _Floats) -> tuple[_Floats, _Floats]:
    """Return the lower left corners and the upper right corners."""
    return rectangles[..., :2], rectangles[..., 2:]
