"""Turn a slicing tree into rectangles, and keep them up to date as the tree changes.

A node's rectangle is its tile. A leaf's tile has enough area, but it may be too narrow for its block, or miss its
obstacle. That is a violation. Only the tiles that a move changes are laid out again.
"""

from typing import NamedTuple

from solvers.compiling.jit import inner_kernel, kernel
from solvers.engines.blocks.kernels.arrays import (
    AREA,
    CLEARANCE_X,
    CLEARANCE_Y,
    MIN_X,
    MIN_Y,
    NON_NEGATIVE,
    TURNABLE,
    BlockArrays,
)
from solvers.engines.blocks.kernels.trees import AXIS, HIGH, LOW, STALE, Tree, update_ancestors
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats, Ints, length

VIOLATION = 4
"""The column of a tile after its four edges: by how much a leaf's tile fails it, as a length, or 0."""
TILE_COLUMNS = 5

ROUNDING = 1e-9
"""A violation, a spare area or a gain that is no larger than this is a rounding error."""
_UNMOVED = 1e-12
"""A tile whose edges move by less than this has only been rounded differently."""
_TINY_AREA = 1e-30
"""Keeps a cut between two voids without area from dividing by 0."""


class Tiling(NamedTuple):
    """The layout of a tree."""

    tiles: Floats
    """(nodes, TILE_COLUMNS) Each node's tile. The header's is the floor."""
    previous_tiles: Floats
    """(nodes, TILE_COLUMNS) The tiles before the last move, for the nodes that it changed."""
    changed: Ints
    """(nodes,) The nodes whose tiles the last move changed, at the front."""
    points: Floats
    """(points, 2) The centres of the blocks' tiles, and then the anchors."""


@kernel
def lay_out(arrays: BlockArrays, tree: Tree, tiling: Tiling) -> None:
    """Work out all areas, tiles and centres afresh."""
    for node in range(len(tree.nodes) - 1):
        update_ancestors(tree, node)
    update_tiles(arrays, tree, tiling)
    for block in range(len(arrays.shapes)):
        move_centre(arrays, tiling, block)


@inner_kernel
def update_tiles(arrays: BlockArrays, tree: Tree, tiling: Tiling) -> int:
    """Lay out the nodes that are stale or whose tiles have moved. List them in `changed`, and return their number.

    This is a breadth-first walk from the header, with `changed` as its queue. It leaves the centres as they are.
    """
    nodes = tree.nodes
    tiles = tiling.tiles
    header = len(nodes) - 1
    count = 0
    visited = 0
    node = header
    while True:
        nodes[node, STALE] = 0
        left = tiles[node, LEFT]
        bottom = tiles[node, BOTTOM]
        right = tiles[node, RIGHT]
        top = tiles[node, TOP]
        low = nodes[node, LOW]
        if low < 0:
            tiles[node, VIOLATION] = _violation(arrays, node, left, bottom, right, top)
        else:
            share = 1.0 if node == header else tree.area[low] / (tree.area[node] + _TINY_AREA)
            if nodes[node, AXIS] == X:
                cut = left + share * (right - left)
                low_tile = (left, bottom, cut, top)
                high_tile = (cut, bottom, right, top)
            else:
                cut = bottom + share * (top - bottom)
                low_tile = (left, bottom, right, cut)
                high_tile = (left, cut, right, top)
            count = _set_tile(nodes, tiling, low, low_tile, count)
            if node != header:
                count = _set_tile(nodes, tiling, nodes[node, HIGH], high_tile, count)
        if visited == count:
            return count
        node = tiling.changed[visited]
        visited += 1


@inner_kernel
def _set_tile(nodes: Ints, tiling: Tiling, node: int, tile: tuple[float, float, float, float], count: int) -> int:
    """Give the node this tile and queue it, unless its subtree would stay as it is. Return the queue's new length."""
    tiles = tiling.tiles
    left, bottom, right, top = tile
    shift = abs(left - tiles[node, LEFT]) + abs(bottom - tiles[node, BOTTOM])
    shift += abs(right - tiles[node, RIGHT]) + abs(top - tiles[node, TOP])
    if shift <= _UNMOVED and not nodes[node, STALE]:
        return count
    for column in range(TILE_COLUMNS):
        tiling.previous_tiles[node, column] = tiles[node, column]
    tiles[node, LEFT] = left
    tiles[node, BOTTOM] = bottom
    tiles[node, RIGHT] = right
    tiles[node, TOP] = top
    tiling.changed[count] = node
    return count + 1


@inner_kernel
def _violation(arrays: BlockArrays, leaf: int, left: float, bottom: float, right: float, top: float) -> float:
    """By how much this tile fails the leaf, as a length.

    For an obstacle, that is how far it sticks out. For a block, it is about how much too long the tile is. Any tile
    will do for a void.
    """
    shapes = arrays.shapes
    obstacles = arrays.obstacles
    obstacle = leaf - len(shapes)
    if obstacle >= len(obstacles):
        return 0.0
    if obstacle >= 0:
        outside = max(0.0, left - obstacles[obstacle, LEFT]) + max(0.0, bottom - obstacles[obstacle, BOTTOM])
        outside += max(0.0, obstacles[obstacle, RIGHT] - right) + max(0.0, obstacles[obstacle, TOP] - top)
        return float(outside) if outside > ROUNDING else 0.0

    space_x = max(0.0, right - left - shapes[leaf, CLEARANCE_X])
    space_y = max(0.0, top - bottom - shapes[leaf, CLEARANCE_Y])
    area = shapes[leaf, AREA]
    min_x = shapes[leaf, MIN_X]
    min_y = shapes[leaf, MIN_Y]
    if shapes[leaf, TURNABLE] and (space_x > space_y) != (min_x > min_y):
        space_x, space_y = space_y, space_x
    # The body can use min(space_x, area / min_y) by min(space_y, area / min_x). This form needs only one division.
    usable_share = min(space_x * min_y, area) * min(space_y * min_x, area) / (area * min_x * min_y)
    missing_share = 1 - usable_share
    return float(missing_share * max(right - left, top - bottom)) if missing_share > ROUNDING else 0.0


@inner_kernel
def move_centre(arrays: BlockArrays, tiling: Tiling, block: int) -> float:
    """Move a block's point to the centre of its tile. Return what that adds to the cost of the links."""
    points = tiling.points
    tiles = tiling.tiles
    x = (tiles[block, LEFT] + tiles[block, RIGHT]) / 2
    y = (tiles[block, BOTTOM] + tiles[block, TOP]) / 2
    old_x = points[block, X]
    old_y = points[block, Y]
    added = 0.0
    for link in range(arrays.first_link[block], arrays.first_link[block + 1]):
        partner = arrays.partner[link] & NON_NEGATIVE
        partner_x = points[partner, X]
        partner_y = points[partner, Y]
        after = length(arrays.distance, x - partner_x, y - partner_y)
        before = length(arrays.distance, old_x - partner_x, old_y - partner_y)
        added += arrays.partner_weight[link] * (after - before)
    points[block, X] = x
    points[block, Y] = y
    return added


@inner_kernel
def restore_tiles(nodes: Ints, tiling: Tiling, count: int, blocks: int) -> None:
    """Take back the last `update_tiles`, which changed so many nodes, once the move on the tree has been undone."""
    tiles = tiling.tiles
    for index in range(count):
        node = tiling.changed[index]
        nodes[node, STALE] = 0
        for column in range(TILE_COLUMNS):
            tiles[node, column] = tiling.previous_tiles[node, column]
        if node < blocks:
            tiling.points[node, X] = (tiles[node, LEFT] + tiles[node, RIGHT]) / 2
            tiling.points[node, Y] = (tiles[node, BOTTOM] + tiles[node, TOP]) / 2
