"""Anneal a slicing tree. A leaf that cannot hold its block pays a price, which rises for as long as that lasts."""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel, kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.engines.blocks.kernels.arrays import AREA, LEAST_X, LEAST_Y, PAD_X, PAD_Y, TURNS, Plot, below, partner
from solvers.engines.blocks.kernels.trees import (
    AXIS,
    HIGH,
    LOW,
    PARENT,
    STALE,
    Tree,
    graft,
    holds,
    reflect,
    renew,
    side_of,
    swap,
)
from solvers.problem import Floats, Ints, length

MISFIT = 4  # after a node's left, bottom, right and top
COST, BEST = range(2)
SWAP, GRAFT, REFLECT, SHARE = range(4)

_SAME = 1e-12  # a rectangle that moves by less has only been rounded otherwise
_FITS = 1e-9  # of an area: rounding again
_TINY = 1e-30  # keeps a cut between two empty voids from dividing by 0
_REVIEW = 64  # moves between two changes of the prices, which then take little of the time
_PRICES = 0.05, 200.0  # the least, from which it soon recovers, and the most, beyond which it only freezes the search


class Tiling(NamedTuple):
    box: Floats  # (nodes, 5)
    former: Floats  # the same before the move, for the nodes in `touched`
    touched: Ints
    xy: Floats  # of blocks and anchors
    need: Floats  # each leaf's least area
    price: Floats
    totals: Floats
    best_nodes: Ints  # the cheapest tree in which all fitted
    best_area: Floats
    bits: Bits


class Slicing(NamedTuple):
    shares: Floats  # of the moves, summed up
    rise: float  # the factors on a price while its leaf does not fit, and while it does
    fall: float
    linked: float  # the share of grafts that go to a partner
    focus: float  # the share of swaps and grafts that take a leaf which does not fit, or a cut just above it


@inner_kernel
def _misfit(site: Plot, leaf: int, left: float, bottom: float, right: float, top: float) -> float:
    """As a length. For a block whose leaf is too narrow, it is by how much that is too long."""
    shape = site.shape
    taken = site.taken
    piece = leaf - len(site.shape)
    if piece >= len(taken):
        return 0.0
    if piece >= 0:
        out = max(0.0, left - taken[piece, 0]) + max(0.0, bottom - taken[piece, 1])
        out += max(0.0, taken[piece, 2] - right) + max(0.0, taken[piece, 3] - top)
        return float(out) if out > _FITS else 0.0
    x = max(0.0, right - left - shape[leaf, PAD_X])
    y = max(0.0, top - bottom - shape[leaf, PAD_Y])
    area = shape[leaf, AREA]
    least_x = shape[leaf, LEAST_X]
    least_y = shape[leaf, LEAST_Y]
    if shape[leaf, TURNS] and (x > y) != (least_x > least_y):
        x, y = y, x
    missing = 1 - min(x * least_y, area) * min(y * least_x, area) / (area * least_x * least_y)
    return float(missing * max(right - left, top - bottom)) if missing > _FITS else 0.0


@inner_kernel
def _lay(site: Plot, tree: Tree, tiling: Tiling) -> int:
    """Renew the rectangles that have changed. Returns how many nodes were touched."""
    nodes = tree.nodes
    area = tree.area
    box = tiling.box
    former = tiling.former
    touched = tiling.touched
    top = len(nodes) - 1
    count = 1
    done = 0
    touched[0] = top
    while done < count:
        node = touched[done]
        done += 1
        nodes[node, STALE] = 0
        x0 = box[node, 0]
        y0 = box[node, 1]
        x1 = box[node, 2]
        y1 = box[node, 3]
        low = nodes[node, LOW]
        if low < 0:
            box[node, MISFIT] = _misfit(site, node, x0, y0, x1, y1)
            continue
        share = 1.0 if node == top else area[low] / (area[node] + _TINY)
        x = x0 + share * (x1 - x0)
        y = y0 + share * (y1 - y0)
        along = nodes[node, AXIS] == 0
        for side in range(1 if node == top else 2):
            child = nodes[node, side]
            a = x if side and along else x0
            b = y if side and not along else y0
            c = x if not side and along else x1
            d = y if not side and not along else y1
            shift = abs(a - box[child, 0]) + abs(b - box[child, 1]) + abs(c - box[child, 2]) + abs(d - box[child, 3])
            if shift > _SAME or nodes[child, STALE]:
                for column in range(5):
                    former[child, column] = box[child, column]
                box[child, 0] = a
                box[child, 1] = b
                box[child, 2] = c
                box[child, 3] = d
                touched[count] = child
                count += 1
    return count


@inner_kernel
def _centre(box: Floats, node: int) -> tuple[float, float]:
    return (box[node, 0] + box[node, 2]) / 2, (box[node, 1] + box[node, 3]) / 2


@inner_kernel
def _shift(site: Plot, tiling: Tiling, block: int) -> float:
    """Bring a block's centre to its rectangle's. Returns the change of cost."""
    xy = tiling.xy
    box = tiling.box
    change = 0.0
    x, y = _centre(box, block)
    was_x = xy[block, 0]
    was_y = xy[block, 1]
    for link in range(site.first[block], site.first[block + 1]):
        other = site.other[link] & 0xFFFFFFFF  # spares the test for a negative index
        ox = xy[other, 0]
        oy = xy[other, 1]
        change += site.pull[link] * (
            length(site.distance, x - ox, y - oy) - length(site.distance, was_x - ox, was_y - oy)
        )
    xy[block, 0] = x
    xy[block, 1] = y
    return change


@kernel
def lay_out(site: Plot, tree: Tree, tiling: Tiling) -> None:
    """Work out all rectangles and centres afresh."""
    for node in range(len(tree.nodes) - 1):
        renew(tree, node)
    _lay(site, tree, tiling)
    for block in range(len(site.shape)):
        _shift(site, tiling, block)


@inner_kernel
def _propose(site: Plot, tree: Tree, tiling: Tiling, plan: Slicing, ailing: int) -> tuple[int, int, int, int, float]:
    """A kind of move, two nodes, a way and an area. The kind is −1 if the draw makes no sense."""
    nodes = tree.nodes
    area = tree.area
    bits = tiling.bits
    leaves = len(tiling.need)
    draw = uniform(bits)
    kind = 0
    way = below(bits, 4)
    while draw > plan.shares[kind]:
        kind += 1
    if kind == REFLECT:
        return kind, leaves + below(bits, leaves - 1), 0, way, 0.0
    if kind == SHARE:
        a = below(bits, leaves)
        for _ in range(leaves):
            if area[a] - tiling.need[a] <= _FITS:
                a = below(bits, leaves)
        b = below(bits, leaves)
        spare = max(0.0, area[a] - tiling.need[a])
        if way & 1:
            b = leaves - 1 - below(bits, max(1, leaves - len(site.shape) - len(site.taken)))
        return -1 if a == b else kind, a, b, way, spare * min(1.0, 2 * uniform(bits) ** 3)
    a = below(bits, leaves if uniform(bits) < 0.5 else 2 * leaves - 1)
    b = below(bits, 2 * leaves - 1)
    if ailing >= 0 and uniform(bits) < plan.focus:
        a = ailing
        while nodes[a, PARENT] < len(nodes) - 1 and uniform(bits) < 1 / 3:
            a = nodes[a, PARENT]
    if kind == SWAP:
        rival = below(bits, 2 * leaves - 1)  # the closer two areas are, the less their exchange upsets the rest
        if rival != a and abs(area[rival] - area[a]) < abs(area[b] - area[a]):
            b = rival
        return -1 if holds(tree, a, b) or holds(tree, b, a) else kind, a, b, way, 0.0
    if uniform(bits) < plan.linked:
        leaf = a
        while leaf >= leaves:
            leaf = nodes[leaf, below(bits, 2)]
        b = partner(site, leaf, bits) if leaf < len(site.shape) and way != below(bits, 4) else nodes[a, PARENT]
        while b < len(nodes) - 1 and (b == nodes[a, PARENT] or uniform(bits) < 0.5):
            b = nodes[b, PARENT] if b != nodes[a, PARENT] or uniform(bits) < 0.5 else nodes[b, 1 - side_of(tree, a)]
    return -1 if b >= len(nodes) - 1 or b == nodes[a, PARENT] or holds(tree, a, b) else kind, a, b, way, 0.0


@inner_kernel
def _apply(tree: Tree, kind: int, a: int, b: int, way: int, amount: float) -> tuple[int, int, float]:
    """Returns the last three arguments that undo it."""
    if kind == SWAP:
        swap(tree, a, b)
    elif kind == REFLECT:
        reflect(tree, a, way)
    elif kind == SHARE:
        tree.area[a], tree.area[b] = max(0.0, tree.area[a] - amount), max(0.0, tree.area[b] + amount)
        renew(tree, a)
        renew(tree, b)
    else:
        cut = tree.nodes[a, PARENT]
        side = side_of(tree, a)
        sibling = tree.nodes[cut, HIGH - side]
        was = side + 2 * tree.nodes[cut, AXIS]
        graft(tree, a, b, way & 1, way >> 1)
        return sibling, was, 0.0
    return b, way, -amount


@kernel
def anneal_tree(site: Plot, tree: Tree, tiling: Tiling, plan: Slicing, hot: float, cold: float, moves: int) -> None:
    box = tiling.box
    former = tiling.former
    price = tiling.price
    totals = tiling.totals
    blocks = len(site.shape)
    temperature = hot
    cooling = (cold / hot) ** (1 / max(1, moves))
    misfits = 0
    ailing = -1
    for move in range(moves):
        temperature *= cooling
        if move % _REVIEW == 0:
            misfits = 0
            ailing = -1
            for leaf in range(len(price)):
                if box[leaf, MISFIT] > 0:
                    misfits += 1
                    ailing = leaf if below(tiling.bits, misfits) == 0 else ailing
                factor = plan.rise if box[leaf, MISFIT] > 0 else plan.fall
                price[leaf] = min(_PRICES[1], max(_PRICES[0], price[leaf] * factor))
        kind, a, b, way, amount = _propose(site, tree, tiling, plan, ailing)
        if kind < 0:
            continue
        b, way, amount = _apply(tree, kind, a, b, way, amount)
        count = _lay(site, tree, tiling)
        change = 0.0
        fine = 0.0
        more = 0
        for index in range(1, count):
            node = tiling.touched[index]
            if node < len(price):
                fine += price[node] * (box[node, MISFIT] - former[node, MISFIT])
                more += int(box[node, MISFIT] > 0) - int(former[node, MISFIT] > 0)
            if node < blocks:
                change += _shift(site, tiling, node)
        if change + fine <= -temperature * math.log(1 - uniform(tiling.bits)):
            totals[COST] += change
            misfits += more
            if misfits == 0 and totals[COST] < totals[BEST] - _FITS:
                totals[BEST] = totals[COST]
                for node in range(len(tree.nodes)):
                    tiling.best_area[node] = tree.area[node]
                    for column in range(5):
                        tiling.best_nodes[node, column] = tree.nodes[node, column]
            continue
        _apply(tree, kind, a, b, way, amount)
        for index in range(1, count):
            node = tiling.touched[index]
            tree.nodes[node, STALE] = 0
            for column in range(5):
                box[node, column] = former[node, column]
            if node < blocks:
                tiling.xy[node, 0], tiling.xy[node, 1] = _centre(box, node)
