"""A slicing tree cuts a rectangle in two, and each part again. Cuts go where the areas say, so it always tiles.

The leaves are the blocks, the pieces that are taken, and some voids. The cuts follow them, and the last node holds the
root as its low child.
"""

from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.problem import Floats, Ints

LOW, HIGH, PARENT, AXIS, STALE = range(5)


class Tree(NamedTuple):
    nodes: Ints  # (nodes, 5)
    area: Floats
    stack: Ints  # scratch


@inner_kernel
def renew(tree: Tree, node: int) -> None:
    """After a change to a node: sum the areas up to the root, and mark that way to be laid out again."""
    nodes = tree.nodes
    top = len(tree.nodes) - 1
    while node != top:
        if nodes[node, LOW] >= 0:
            tree.area[node] = tree.area[nodes[node, LOW]] + tree.area[nodes[node, HIGH]]
        nodes[node, STALE] = 1
        node = nodes[node, PARENT]


@inner_kernel
def holds(tree: Tree, ancestor: int, node: int) -> bool:
    while node != ancestor and node >= 0:
        node = tree.nodes[node, PARENT]
    return node >= 0


@inner_kernel
def side_of(tree: Tree, node: int) -> int:
    return int(tree.nodes[tree.nodes[node, PARENT], HIGH] == node)


@inner_kernel
def swap(tree: Tree, a: int, b: int) -> None:
    """Neither may hold the other."""
    nodes = tree.nodes
    over_a = nodes[a, PARENT]
    over_b = nodes[b, PARENT]
    side_a = side_of(tree, a)
    side_b = side_of(tree, b)
    nodes[over_a, side_a] = b
    nodes[over_b, side_b] = a
    nodes[a, PARENT] = over_b
    nodes[b, PARENT] = over_a
    renew(tree, over_a)
    renew(tree, over_b)


@inner_kernel
def graft(tree: Tree, node: int, target: int, side: int, axis: int) -> None:
    """Take a node away with its cut, and put it beside a target that is neither that cut nor within the node."""
    nodes = tree.nodes
    cut = nodes[node, PARENT]
    sibling = nodes[cut, 1 - side_of(tree, node)]
    above = nodes[cut, PARENT]
    nodes[above, side_of(tree, cut)] = sibling
    nodes[sibling, PARENT] = above
    over = nodes[target, PARENT]
    nodes[over, side_of(tree, target)] = cut
    nodes[cut, PARENT] = over
    nodes[cut, side] = node
    nodes[cut, 1 - side] = target
    nodes[cut, AXIS] = axis
    nodes[target, PARENT] = cut
    renew(tree, above)
    renew(tree, cut)


@inner_kernel
def reflect(tree: Tree, top: int, how: int) -> None:
    """Mirror all within a cut: along x for 0, along y for 1, in one diagonal for 2 and in the other for 3."""
    nodes = tree.nodes
    stack = tree.stack
    depth = 1
    stack[0] = top
    while depth:
        depth -= 1
        node = stack[depth]
        low = nodes[node, LOW]
        high = nodes[node, HIGH]
        if low >= 0:
            if how == 3 or how == nodes[node, AXIS]:
                nodes[node, LOW] = high
                nodes[node, HIGH] = low
            nodes[node, AXIS] ^= how >> 1
            nodes[node, STALE] = 1
            stack[depth] = low
            stack[depth + 1] = high
            depth += 2
    renew(tree, top)
