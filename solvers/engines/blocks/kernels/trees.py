"""A slicing tree, and the edits that the moves are made of.

A slicing tree cuts the floor in two, and each part again. Each cut divides its rectangle in proportion to the areas of
its two subtrees, so the leaves always tile the floor.

A tree with n leaves has 2n nodes, numbered in this order:

- the leaves: the blocks, then the obstacles, then the voids, which are empty and hold spare area;
- the n − 1 cuts;
- the header, whose only child is the root. With it, the root has a parent like every other node.

Each edit keeps the area of every cut equal to the sum of its children's, and marks as stale the nodes whose children
`tiling.update_tiles` must lay out again.
"""

from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.problem import Floats, Ints

# The columns of `Tree.nodes`. LOW and HIGH are also the two sides of a cut.
LOW = 0
"""The child to the left of the cut or below it, or NO_NODE for a leaf."""
HIGH = 1
"""The child to the right of the cut or above it, or NO_NODE for a leaf."""
PARENT = 2
"""The node above, or NO_NODE for the header."""
AXIS = 3
"""X if the children lie side by side, and Y if one lies above the other."""
STALE = 4
"""Not 0 if the node's subtree has changed since it was laid out."""
NODE_COLUMNS = 5

NO_NODE = -1

# The mirrors of `reflect`. The first two equal the axis that they reverse.
MIRROR_X = 0
MIRROR_Y = 1
MIRROR_DIAGONAL = 2
MIRROR_ANTIDIAGONAL = 3


class Tree(NamedTuple):
    """A slicing tree."""

    nodes: Ints
    """(nodes, NODE_COLUMNS) Its structure."""
    area: Floats
    """(nodes,) The area of each node's rectangle. A leaf may have more than it needs."""
    stack: Ints
    """(nodes,) Working space for walking a subtree."""


@inner_kernel
def update_ancestors(tree: Tree, node: int) -> None:
    """After a change to a node, sum the areas from there up to the root, and mark those nodes as stale."""
    nodes = tree.nodes
    header = len(nodes) - 1
    while node != header:
        if nodes[node, LOW] >= 0:
            tree.area[node] = tree.area[nodes[node, LOW]] + tree.area[nodes[node, HIGH]]
        nodes[node, STALE] = 1
        node = nodes[node, PARENT]


@inner_kernel
def contains(tree: Tree, subtree: int, node: int) -> bool:
    """Whether the node is `subtree` itself or one of its descendants."""
    while node != subtree and node >= 0:
        node = tree.nodes[node, PARENT]
    return node >= 0


@inner_kernel
def side_of(tree: Tree, node: int) -> int:
    """Which child of its parent the node is: LOW or HIGH. The other child is on the side 1 − this."""
    parent = tree.nodes[node, PARENT]
    return HIGH if tree.nodes[parent, HIGH] == node else LOW


@inner_kernel
def swap(tree: Tree, a: int, b: int) -> None:
    """Exchange two subtrees, of which neither contains the other."""
    nodes = tree.nodes
    parent_a = nodes[a, PARENT]
    parent_b = nodes[b, PARENT]
    side_a = side_of(tree, a)
    side_b = side_of(tree, b)
    nodes[parent_a, side_a] = b
    nodes[parent_b, side_b] = a
    nodes[a, PARENT] = parent_b
    nodes[b, PARENT] = parent_a
    update_ancestors(tree, parent_a)
    update_ancestors(tree, parent_b)


@inner_kernel
def regraft(tree: Tree, node: int, target: int, side: int, axis: int) -> None:
    """Prune a subtree, and graft it on this side of the target, along this axis.

    The cut above the subtree goes with it. The target must be neither that cut nor within the subtree.
    """
    nodes = tree.nodes
    cut = nodes[node, PARENT]

    # The sibling takes the place of the cut.
    sibling = nodes[cut, 1 - side_of(tree, node)]
    old_parent = nodes[cut, PARENT]
    nodes[old_parent, side_of(tree, cut)] = sibling
    nodes[sibling, PARENT] = old_parent

    # The cut takes the place of the target, and gets it as its other child.
    new_parent = nodes[target, PARENT]
    nodes[new_parent, side_of(tree, target)] = cut
    nodes[cut, PARENT] = new_parent
    nodes[cut, side] = node
    nodes[cut, 1 - side] = target
    nodes[cut, AXIS] = axis
    nodes[target, PARENT] = cut

    update_ancestors(tree, old_parent)
    update_ancestors(tree, cut)


@inner_kernel
def reflect(tree: Tree, subtree: int, mirror: int) -> None:
    """Reflect the layout of a subtree in one of the four mirrors. Doing so twice restores it."""
    nodes = tree.nodes
    stack = tree.stack
    stack[0] = subtree
    depth = 1
    while depth > 0:
        depth -= 1
        node = stack[depth]
        low = nodes[node, LOW]
        high = nodes[node, HIGH]
        if low >= 0:
            if mirror == MIRROR_ANTIDIAGONAL or mirror == nodes[node, AXIS]:
                nodes[node, LOW] = high
                nodes[node, HIGH] = low
            if mirror >= MIRROR_DIAGONAL:
                nodes[node, AXIS] = 1 - nodes[node, AXIS]
            nodes[node, STALE] = 1
            stack[depth] = low
            stack[depth + 1] = high
            depth += 2
    update_ancestors(tree, subtree)


@inner_kernel
def transfer_area(tree: Tree, giver: int, taker: int, area: float) -> None:
    """Pass area from one leaf to another. Rounding must not leave either with less than none."""
    tree.area[giver] = max(0.0, tree.area[giver] - area)
    tree.area[taker] = max(0.0, tree.area[taker] + area)
    update_ancestors(tree, giver)
    update_ancestors(tree, taker)
