"""Partition machines, and parts with them, into cells.

An annealing run keeps the number of cells fixed, so the search is a series of short runs. It remembers the best
partition for each number of cells. Each run starts from one of the best of those, with some cells dissolved or added,
or from a random partition. `kernels.py` defines the graph and the score.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.cells.kernels import Graph, Partition, anneal_partition
from solvers.compiling.compiler import cores
from solvers.problem import Floats, Ints, adjacency

_SCORE_DIGITS = 12
"""Scores that agree to this many decimals differ only by rounding."""
_PERFECT_SCORE = 1 - 10.0**-_SCORE_DIGITS


@dataclass(frozen=True)
class RunTuning:
    """The length and the temperature of one annealing run."""

    trials_per_node: int = 600
    """Runs are short, so that many numbers of cells get a try."""
    most_work: int = 30_000_000
    """The most edges that a run looks at. A kernel cannot be interrupted, so this bounds the delay of a stop."""
    work_per_trial: int = 4
    """What a trial takes apart from its node's edges, counted in edges."""
    lowest_temperature: float = 0.2
    """The lowest first temperature, in typical edge weights. Such a cool run refines its start."""
    temperature_range: float = 6
    """The highest first temperature is this many times the lowest. Such a hot run leaves its start behind."""


@dataclass(frozen=True)
class RestartTuning:
    """How the start of the next run is chosen."""

    best_chance: float = 0.5
    """The chance of starting from the best partition. Failing that the second best has this chance, and so on."""
    least_spread: float = 0.8
    """The number of cells changes by a normal draw with at least this deviation, which makes ±1 common."""
    cells_per_spread: float = 15
    """The deviation grows by 1 for this many cells, since among many cells one more makes little difference."""
    small_step: float = 0.3
    """Half of the draws are scaled down by this factor, so that the present number of cells gets more runs."""
    random_start_chance: float = 0.3
    """The chance of a random partition. It applies only if runs have full length, and so can make something of one."""
    least_size_factor: float = 0.2
    """The smallest cells are dissolved, after each size is scaled by a random factor from this to 1. So any may be."""


_RUN = RunTuning()
_RESTART = RestartTuning()


class _Outcome(NamedTuple):
    """The best partition of a run."""

    score: float
    cell: Ints


def find_partition(
    ends: Ints,
    weight: Floats,
    machines: int,
    start: Ints,
    cell_counts: range,
    max_machines: int,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> Ints:
    """Return each node's cell, counted from 0. Each core runs a search of its own, and the best result wins.

    `ends` and `weight` are the edges. The first `machines` nodes are machines, and any others are parts. The number of
    cells is one of `cell_counts`, and none has more than `max_machines`. `start` gives each node a cell, and need not
    keep to those limits. The search ends when `should_stop` says so, or the score is perfect.
    """
    graph = Graph(*adjacency(ends, weight, len(start)), machines)

    def search(own_rng: np.random.Generator) -> _Outcome:
        return _search(graph, start, cell_counts, max_machines, own_rng, should_stop)

    with ThreadPoolExecutor(cores(), "cmlayout-cells") as threads:
        outcomes = threads.map(search, rng.spawn(cores()))
        return max(outcomes, key=lambda outcome: outcome.score).cell


def _search(
    graph: Graph,
    start: Ints,
    cell_counts: range,
    max_machines: int,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> _Outcome:
    nodes = len(start)
    typical_weight = float(np.sqrt(np.mean(graph.weight**2)))
    mean_degree = len(graph.other) // nodes
    full_length = _RUN.trials_per_node * nodes
    trials = min(full_length, _RUN.most_work // (_RUN.work_per_trial + mean_degree))

    best_by_count: dict[int, _Outcome] = {}
    count = len(np.unique(start))
    while True:
        count = min(max(count, cell_counts[0]), cell_counts[-1])
        partition = _fit_to_limits(start, graph.machines, count, max_machines, rng)
        outcome = _anneal(graph, partition, typical_weight, trials, rng)
        if count not in best_by_count or outcome.score >= best_by_count[count].score:
            best_by_count[count] = outcome

        ranked = sorted(best_by_count.values(), key=lambda outcome: -round(outcome.score, _SCORE_DIGITS))
        if ranked[0].score >= _PERFECT_SCORE or should_stop():
            return ranked[0]

        rank = min(len(ranked), rng.geometric(_RESTART.best_chance))
        start = ranked[rank - 1].cell
        count = _draw_cell_count(int(start.max()) + 1, rng)
        if trials == full_length and rng.random() < _RESTART.random_start_chance:
            start = rng.integers(max(1, count), size=nodes)


def _anneal(
    graph: Graph, partition: Partition, typical_weight: float, trials: int, rng: np.random.Generator
) -> _Outcome:
    """Make one run, from a temperature that is drawn evenly on a logarithmic scale."""
    rng_state = rng.integers(2**64, size=1, dtype=np.uint64)
    temperature = typical_weight * _RUN.lowest_temperature * _RUN.temperature_range ** rng.random()
    best = partition.cell.copy()
    score = anneal_partition(graph, partition, best, temperature, trials, rng_state)
    return _Outcome(score, best)


def _draw_cell_count(count: int, rng: np.random.Generator) -> int:
    """Return a random number of cells near this one."""
    spread = _RESTART.least_spread + count / _RESTART.cells_per_spread
    step = rng.normal() * spread
    scale: float = rng.choice([_RESTART.small_step, 1.0])
    return count + round(step * scale)


def _fit_to_limits(start: Ints, machines: int, count: int, max_machines: int, rng: np.random.Generator) -> Partition:
    """Return a partition like `start` that has exactly `count` cells, of which none is empty or too large."""
    # The cells are renumbered from roughly the largest to the smallest. Those from `count` on are then dissolved.
    _, cell, sizes = np.unique(start, return_inverse=True, return_counts=True)
    largest_first = np.argsort(-sizes * rng.uniform(_RESTART.least_size_factor, 1, len(sizes)))
    new_number = np.argsort(largest_first)
    cell = new_number[cell]

    machine_cells, part_cells = np.split(cell, [machines])  # these are views, so changing them changes `cell`
    machine_counts = _redistribute(machine_cells, count, max_machines, rng)
    part_counts = _redistribute(part_cells, count, math.inf, rng)
    return Partition(cell, np.array([machine_counts, part_counts]), max_machines)


def _redistribute(cell: Ints, count: int, max_size: float, rng: np.random.Generator) -> Ints:
    """Move nodes of one kind until all are in the first `count` cells, and none of those is empty or too large.

    It changes `cell` in place, and returns the sizes of those cells.
    """
    sizes = np.bincount(cell, minlength=count)
    # The nodes of dissolved cells go first. They fill the empty cells, so that no other node moves without need.
    in_dissolved_cells = np.flatnonzero(cell >= count)
    for node in (*in_dissolved_cells, *rng.permutation(len(cell))):
        own = cell[node]
        smallest = int(sizes[:count].argmin())
        must_leave = own >= count or sizes[own] > max_size
        can_fill_empty_cell = sizes[own] > 1 and sizes[smallest] == 0
        if must_leave or can_fill_empty_cell:
            cell[node] = smallest
            sizes[own] -= 1
            sizes[smallest] += 1
    return sizes[:count]
