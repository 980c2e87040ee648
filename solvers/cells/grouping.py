"""Divide machines, and parts with them, into cells: many short annealing runs, over the number of cells too."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solvers.cells.kernels import Web, regroup
from solvers.problem import Floats, Ints, adjacency
from solvers.solve import cores

_MOVES_A_NODE = 600  # short runs, so that many numbers of cells get a try
# in typical edges: cool runs refine a division, and hot ones leave it
_COOLEST = 0.2
_HEAT_RANGE = 6
# the spread of the next number of cells, which grows with it
_LEAST_STEP = 0.8
_CELLS_A_STEP = 15
_SHORT_STEP = 0.3
_AFRESH = 0.3  # the chance of a random start, where a run is long enough to make something of one
_MOST_WORK = 30_000_000  # edges looked at in one run, so that a stop is heard in time


def group(
    ends: Ints,
    weight: Floats,
    machines: int,
    start: Ints,
    counts: range,
    largest: int,
    rng: np.random.Generator,
    over: Callable[[], bool],
) -> Ints:
    """Each node's cell, from 0 up. `start` has one for each node, but need not keep to `counts` or `largest`."""
    web = Web(*adjacency(ends, weight, len(start)), machines, largest)
    with ThreadPoolExecutor(cores(), "cmlayout-grouping") as threads:
        outcomes = threads.map(lambda own_rng: _search(web, start, counts, own_rng, over), rng.spawn(cores()))
        return max(outcomes, key=lambda outcome: outcome[0])[1]


def _search(
    web: Web, start: Ints, counts: range, rng: np.random.Generator, over: Callable[[], bool]
) -> tuple[float, Ints]:
    heat = float(np.sqrt(np.mean(web.weight**2)))
    moves = min(_MOVES_A_NODE * len(start), _MOST_WORK // (4 + len(web.other) // len(start)))
    by_count: dict[int, tuple[float, Ints]] = {}
    source = start
    count = len(np.unique(start))
    while True:
        count = min(max(count, counts.start), counts.stop - 1)
        cell = _fitted(source, count, web, rng)
        sizes = np.array([np.bincount(side, minlength=count) for side in np.split(cell, [web.machines])])
        best = cell.copy()
        bits = rng.integers(2**64, size=1, dtype=np.uint64)
        score = regroup(web, cell, sizes, best, heat * _COOLEST * _HEAT_RANGE ** rng.random(), moves, bits)
        if score >= by_count.get(count, (-1.0,))[0]:
            by_count[count] = score, best
        leaders = sorted(by_count.values(), key=lambda outcome: -round(outcome[0], 12))
        if leaders[0][0] >= 1 - 1e-12 or over():
            return leaders[0]
        source = leaders[min(len(leaders), rng.geometric(0.5)) - 1][1]
        count = int(source.max()) + 1
        count += round(rng.normal() * (_LEAST_STEP + count / _CELLS_A_STEP) * rng.choice([_SHORT_STEP, 1.0]))
        if moves == _MOVES_A_NODE * len(start) and rng.random() < _AFRESH:
            source = rng.integers(max(1, count), size=len(start))


def _fitted(source: Ints, count: int, web: Web, rng: np.random.Generator) -> Ints:
    """The division with so many cells, none empty and none too large. Small cells are likeliest to be dissolved."""
    _, cell, sizes = np.unique(source, return_inverse=True, return_counts=True)
    cell = np.argsort(np.argsort(-sizes * rng.uniform(0.2, 1, len(sizes))))[cell]
    for side, most in zip(np.split(cell, [web.machines]), (web.largest, math.inf), strict=True):
        sizes = np.bincount(side, minlength=max(count, int(cell.max()) + 1))
        strays = np.flatnonzero(side >= count)
        # The strays go first, or they might be too few to fill the cells that others have left empty.
        for node in (*strays, *rng.permutation(len(side))):
            own = side[node]
            emptiest = int(sizes[:count].argmin())
            if own >= count or sizes[own] > most or (sizes[own] > 1 and sizes[emptiest] == 0):
                side[node], sizes[own], sizes[emptiest] = emptiest, sizes[own] - 1, sizes[emptiest] + 1
    return cell
