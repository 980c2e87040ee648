"""Annealing of a division into cells, for grouping efficacy or for the traffic that stays inside."""

import math
from typing import NamedTuple

from solvers.compiling.jit import kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.problem import Floats, Ints

_COOLING = 0.1  # over a run; a narrow band, as the caller varies the heat from run to run
# chances: gains lie along edges, but no cell or node may be out of reach
_TO_NEIGHBOUR = 0.8
_ANY_NODE = 0.1
_SWAP = 0.05  # the chance of a swap where a plain move would do, which costs half as much


class Web(NamedTuple):
    """Nodes are the machines, then the parts if there are any. Each edge is listed under both of its nodes.

    The score is inside ÷ (all + empty places inside). Without parts there are no places, and it is the share inside.
    """

    first: Ints
    other: Ints
    weight: Floats
    machines: int
    largest: int


@kernel
def regroup(web: Web, cell: Ints, sizes: Ints, best: Ints, hot: float, moves: int, bits: Bits) -> float:
    """Leave the best division in `best`, and return its score. No cell loses its last machine or part.

    `sizes` is (2, cells): the machines and the parts of each. `hot` is in units of an edge's weight.
    """
    nodes = len(cell)
    total = 0.0
    inside = 0.0
    places = 0.0
    for i in range(nodes):
        for k in range(web.first[i], web.first[i + 1]):
            total += web.weight[k] / 2
            inside += web.weight[k] / 2 * (cell[i] == cell[web.other[k]])
    for each in range(sizes.shape[1]):
        places += sizes[0, each] * sizes[1, each]
    voids = 1.0 if nodes > web.machines else 0.0
    score = record = inside / (total + voids * (places - inside))
    saved = False
    temperature = hot / total
    cooling = math.exp(math.log(_COOLING) / moves)
    for _ in range(moves):
        temperature *= cooling
        i = int(uniform(bits) * nodes)
        side = int(i >= web.machines)
        source = cell[i]
        near = _neighbour(web, i, bits)
        target = cell[near] if uniform(bits) < _TO_NEIGHBOUR else int(uniform(bits) * sizes.shape[1])
        j = -1
        if sizes[side, source] == 1 or (side == 0 and sizes[0, target] >= web.largest) or uniform(bits) < _SWAP:
            j = _neighbour(web, near, bits)
            target = cell[j]
            if int(j >= web.machines) != side:
                continue
        if target == source:
            continue
        gain = _gain(web, cell, i, target)
        growth = 0
        if j < 0:
            growth = sizes[1 - side, target] - sizes[1 - side, source]
        else:
            cell[i] = target
            gain += _gain(web, cell, j, source)
            cell[i] = source
        after = (inside + gain) / (total + voids * (places + growth - inside - gain))
        if after - score < temperature * math.log(1.0 - uniform(bits)):
            continue
        # The best is copied only when the search leaves it.
        if after < score and not saved:
            _copy(cell, best)
            saved = True
        cell[i] = target
        inside = inside + gain
        places = places + growth
        score = after
        if j < 0:
            sizes[side, source] -= 1
            sizes[side, target] += 1
        else:
            cell[j] = source
        if score > record:
            record = score
            saved = False
    if not saved:
        _copy(cell, best)
    return record


@kernel
def _neighbour(web: Web, i: int, bits: Bits) -> int:
    degree = web.first[i + 1] - web.first[i]
    if degree == 0 or uniform(bits) < _ANY_NODE:
        return int(uniform(bits) * (len(web.first) - 1))
    return int(web.other[web.first[i] + int(uniform(bits) * degree)])


@kernel
def _gain(web: Web, cell: Ints, i: int, target: int) -> float:
    gain = 0.0
    for k in range(web.first[i], web.first[i + 1]):
        gain += web.weight[k] * (int(cell[web.other[k]] == target) - int(cell[web.other[k]] == cell[i]))
    return gain


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for i in range(len(source)):
        target[i] = source[i]
