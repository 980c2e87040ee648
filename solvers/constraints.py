"""What a workable layout needs beyond footprints that fit: sides, a cart that gets everywhere, and rules."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

RuleKind = Literal["apart", "near", "inside", "wall"]

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]
_MOST_PAIRS = 1_000_000  # at a time, which bounds the memory for a rule between two large types


class Rule(NamedTuple):
    """A rule. Its parties are rows of the problem's items and, after those, of `Needs.places`."""

    name: str
    kind: RuleKind
    items: _Ints
    others: _Ints  # for `wall`, the obstacles that are outside the hall
    distance: float


@dataclass(frozen=True, eq=False)
class Constraints:
    """The first three have a row for each item. Sides and stands are as before any rotation."""

    facing: _Ints  # quarter turns at the start
    clearance: _Floats  # (items, 4): left, front, right, back
    stands: _Floats  # (items, 2, 2): the cart's centre at pick-up and at drop-off, from the body's centre
    passage: float  # 0 without a cart
    travels: bool  # each link is the cart's way from its first end's pick-up to its second end's drop-off
    is_aisle: NDArray[np.bool_]  # by zone
    places: _Floats  # (places, 4): the areas, obstacles and aisles that rules name
    place_names: tuple[str, ...]
    rules: tuple[Rule, ...]


@dataclass(frozen=True, eq=False)
class ShapeBounds:
    """Which items a method may resize, and the limits of their bodies. Each array has a row for each item."""

    resizable: NDArray[np.bool_]  # never a locked one
    area: _Floats  # the least, or 0
    max_aspect: _Floats  # or infinity
    min_side: _Floats  # or 0


def gaps(own: _Floats, others: _Floats) -> _Floats:
    """The shortest straight line between each of some rectangles and each of some others."""
    apart = np.maximum(own[:, None, :2] - others[:, 2:], others[:, :2] - own[:, None, 2:]).clip(min=0)
    return np.asarray(np.hypot(apart[..., 0], apart[..., 1]))


def shortfall(
    kind: RuleKind, own: _Floats, others: _Floats, itself: _Ints, distance: float, floor: tuple[float, float]
) -> tuple[_Floats, _Ints]:
    """By how much each body misses a rule, and the row of the other that decides it, or −1 if none does.

    `itself` is each body's own row among the others, or −1. A rule holds up to a shortfall of the tolerance.
    """
    missing = np.empty(len(own))
    decisive = np.empty(len(own), np.int64)
    step = max(1, _MOST_PAIRS // max(1, len(others)))
    for rows in (slice(first, first + step) for first in range(0, len(own), step)):
        if kind == "inside":
            away = np.maximum(others[:, :2] - own[rows, None, :2], own[rows, None, 2:] - others[:, 2:]).max(axis=2)
        else:
            away = gaps(own[rows], others)
        edge = np.minimum(own[rows, :2], floor - own[rows, 2:]).min(axis=1)
        away = np.column_stack([away, edge if kind == "wall" else np.full(len(away), np.inf)])
        among = np.flatnonzero(itself[rows] >= 0)
        away[among, itself[rows][among]] = np.inf
        least = away.min(axis=1)
        missing[rows] = {"apart": distance - least, "inside": least}.get(kind, least - distance)
        decisive[rows] = np.where(least < away[:, -1], away.argmin(axis=1), -1)
    return missing, decisive
