"""The moves of basin hopping. Each perturbs the variables of a few soft blocks, which `energy.py` explains.

To add a move:

1. Give it the next number after SHIFT_GROUP below. Add its share as the last field of `MoveShares` in `hopping.py`.
2. Write a function that changes `variables` in place, and call it from a new branch of `perturb`.

A move works on a copy, so it needs no undoing. It may leave overlaps and shapes beyond their bounds, which the
relaxation then removes. Lengths are in typical sides of a block. `test_runs.py` runs each field of `MoveShares` alone.
"""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, random_below, uniform
from solvers.engines.blocks.kernels.arrays import AREA, BlockArrays
from solvers.engines.blocks.kernels.energy import STRETCH
from solvers.engines.blocks.kernels.sampling import random_kind, random_partner
from solvers.geometry.rectangles import X, Y
from solvers.problem import Floats

# The kinds of move, in the order of the fields of `hopping.MoveShares`.
EXCHANGE = 0
JOIN_PARTNER = 1
RESHAPE = 2
MIRROR_GROUP = 3
SHIFT_GROUP = 4

_EXCHANGE_WITH_ANY = 0.5
"""The chance that an exchange is with any block, and not with one that is linked to it."""
_MIN_GROUP_REACH = 0.5
"""The least half extent of the rectangle whose blocks form a group: about one block."""
_MAX_GROUP_REACH = 2.5
"""The greatest: about five blocks across."""

# A symmetry of the square is a sum of these flags. There are seven besides the identity.
_FLIP_X = 1
_FLIP_Y = 2
_TRANSPOSE = 4
_SYMMETRIES = 7


class _Group(NamedTuple):
    """The blocks whose centres lie in a rectangle, and the two ways in which they may move together."""

    x: float
    """The rectangle's centre, with `y`."""
    y: float
    reach_x: float
    """Half of its extent, with `reach_y`."""
    reach_y: float
    shift_x: float
    """Where `_shift_group` takes the blocks, with `shift_y`."""
    shift_y: float
    symmetry: int
    """What `_mirror_group` does to them."""


@inner_kernel
def perturb(arrays: BlockArrays, variables: Floats, cumulative_shares: Floats, rng_state: Bits) -> None:
    """Make one random move, around a random block and a partner of it. The partner may be an anchor."""
    blocks = len(arrays.shapes)
    kind = random_kind(rng_state, cumulative_shares)
    block = random_below(rng_state, blocks)
    coin = random_below(rng_state, 2)
    partner = random_partner(arrays, block, rng_state)
    if kind == EXCHANGE:
        if coin == 1 and partner < blocks:  # the place of a partner's partner is probably next to the partner
            partner = random_partner(arrays, partner, rng_state)
        _exchange(arrays.shapes, variables, block, partner, rng_state)
    elif kind == JOIN_PARTNER:
        _join_partner(arrays.shapes, arrays.anchors, variables, block, partner, rng_state)
    elif kind == RESHAPE:
        _reshape(arrays.shapes, variables, block, coin, rng_state)
    elif kind == MIRROR_GROUP:
        _mirror_group(variables, _pick_group(arrays.anchors, variables, block, partner, rng_state))
    elif kind == SHIFT_GROUP:
        _shift_group(variables, _pick_group(arrays.anchors, variables, block, partner, rng_state))


@inner_kernel
def _exchange(shapes: Floats, variables: Floats, block: int, other: int, rng_state: Bits) -> None:
    """Two blocks exchange their places and their aspect ratios. If the other is no other block, any block is taken."""
    if other >= len(shapes) or other == block or uniform(rng_state) < _EXCHANGE_WITH_ANY:
        other = random_below(rng_state, len(shapes))
    for axis in range(2):
        variables[axis, block], variables[axis, other] = variables[axis, other], variables[axis, block]
    side_ratio = math.sqrt(shapes[block, AREA] / shapes[other, AREA])
    stretch = variables[STRETCH, block]
    variables[STRETCH, block] = variables[STRETCH, other] * side_ratio
    variables[STRETCH, other] = stretch / side_ratio


@inner_kernel
def _join_partner(
    shapes: Floats, anchors: Floats, variables: Floats, block: int, partner: int, rng_state: Bits
) -> None:
    """The block jumps to a place near its partner, and takes a random shape."""
    x, y = _place_near(anchors, variables, partner, rng_state)
    variables[X, block] = x
    variables[Y, block] = y
    variables[STRETCH, block] = (2 * uniform(rng_state) - 1) * math.sqrt(shapes[block, AREA])


@inner_kernel
def _reshape(shapes: Floats, variables: Floats, block: int, axis: int, rng_state: Bits) -> None:
    """The block takes a random shape, more likely across its present one, and shifts a little along the axis."""
    random_stretch = (2 * uniform(rng_state) - 1) * math.sqrt(shapes[block, AREA])
    variables[STRETCH, block] = random_stretch - variables[STRETCH, block] / 2
    variables[axis, block] += 2 * uniform(rng_state) - 1


@inner_kernel
def _mirror_group(variables: Floats, group: _Group) -> None:
    """The group is mirrored or turned about the centre of its rectangle."""
    for block in range(variables.shape[1]):
        dx = variables[X, block] - group.x
        dy = variables[Y, block] - group.y
        if abs(dx) < group.reach_x and abs(dy) < group.reach_y:
            if group.symmetry & _FLIP_X:
                dx = -dx
            if group.symmetry & _FLIP_Y:
                dy = -dy
            if group.symmetry & _TRANSPOSE:
                dx, dy = dy, dx
                variables[STRETCH, block] = -variables[STRETCH, block]
            variables[X, block] = group.x + dx
            variables[Y, block] = group.y + dy


@inner_kernel
def _shift_group(variables: Floats, group: _Group) -> None:
    """The group shifts as a whole."""
    for block in range(variables.shape[1]):
        if abs(variables[X, block] - group.x) < group.reach_x and abs(variables[Y, block] - group.y) < group.reach_y:
            variables[X, block] += group.shift_x
            variables[Y, block] += group.shift_y


@inner_kernel
def _pick_group(anchors: Floats, variables: Floats, block: int, partner: int, rng_state: Bits) -> _Group:
    """A random rectangle halfway between the block and a place near its partner. The shift is from one to the other."""
    x = variables[X, block]
    y = variables[Y, block]
    to_x, to_y = _place_near(anchors, variables, partner, rng_state)
    reach_x = _MIN_GROUP_REACH + (_MAX_GROUP_REACH - _MIN_GROUP_REACH) * uniform(rng_state)
    reach_y = _MIN_GROUP_REACH + (_MAX_GROUP_REACH - _MIN_GROUP_REACH) * uniform(rng_state)
    symmetry = 1 + random_below(rng_state, _SYMMETRIES)
    return _Group((x + to_x) / 2, (y + to_y) / 2, reach_x, reach_y, to_x - x, to_y - y, symmetry)


@inner_kernel
def _place_near(anchors: Floats, variables: Floats, point: int, rng_state: Bits) -> tuple[float, float]:
    """A random place within one typical side of a block or an anchor, along each axis."""
    blocks = variables.shape[1]
    if point < blocks:
        x = variables[X, point]
        y = variables[Y, point]
    else:
        x = anchors[point - blocks, X]
        y = anchors[point - blocks, Y]
    return x + 2 * uniform(rng_state) - 1, y + 2 * uniform(rng_state) - 1
