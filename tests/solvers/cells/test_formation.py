"""Cell formation on graphs that are small enough to try every partition."""

import itertools

import numpy as np
import pytest

from solvers.cells.formation import find_partition


def share_inside(cell, edges, machines):
    return sum(weight for (a, b), weight in edges.items() if cell[a] == cell[b]) / sum(edges.values())


def efficacy(cell, edges, machines):
    pairs = itertools.product(range(machines), range(machines, len(cell)))
    in_one_cell = {(machine, part) for machine, part in pairs if cell[machine] == cell[part]}
    return len(in_one_cell & edges.keys()) / len(in_one_cell | edges.keys())


def keeps_the_limits(cell, machines, counts, max_machines):
    of_machines = list(cell[:machines])
    cells = set(of_machines)
    each_has_a_part = len(cell) == machines or set(cell[machines:]) == cells
    return len(cells) in counts and each_has_a_part and max(map(of_machines.count, cells)) <= max_machines


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("machines", "parts", "score"), [(7, 0, share_inside), (4, 4, efficacy)])
def test_it_finds_the_best_of_all_partitions_within_the_limits(seed, machines, parts, score):
    rng = np.random.default_rng(seed)
    nodes = machines + parts
    if parts:
        pairs = itertools.product(range(machines), range(machines, nodes))
        edges = {pair: 1.0 for pair in pairs if rng.random() < 0.5}
    else:
        edges = {pair: rng.uniform(1, 9) for pair in itertools.combinations(range(nodes), 2) if rng.random() < 0.5}
    counts = range(2, 4)
    max_machines = 4
    partitions = itertools.product(range(counts[-1]), repeat=nodes)
    allowed = (cell for cell in partitions if keeps_the_limits(cell, machines, counts, max_machines))
    best = max(score(cell, edges, machines) for cell in allowed)

    runs = itertools.count()
    ends = np.array(list(edges))
    weight = np.array(list(edges.values()))
    all_in_one_cell = np.zeros(nodes, np.int64)
    found = find_partition(ends, weight, machines, all_in_one_cell, counts, max_machines, rng, lambda: next(runs) > 200)
    assert keeps_the_limits(found.tolist(), machines, counts, max_machines)
    assert score(found, edges, machines) == pytest.approx(best)
