"""Call each kernel of cell formation once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.cells.kernels import Graph, Partition, anneal_partition
from solvers.problem import adjacency


def warm_up() -> None:
    """Anneal two linked machines in one cell, for one trial."""
    graph = Graph(*adjacency(np.array([[0, 1]], np.int64), np.ones(1), nodes=2), machines=2)
    partition = Partition(cell=np.zeros(2, np.int64), sizes=np.array([[2], [0]], np.int64), max_machines=2)
    rng_state = np.zeros(1, np.uint64)
    anneal_partition(graph, partition, partition.cell.copy(), 1.0, 1, rng_state)
