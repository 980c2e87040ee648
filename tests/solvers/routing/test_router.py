"""The sparse graph against a walk over every point of a grid. All sizes are even, so no gap hides between points."""

from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pytest

from solvers.compiling import compiler
from solvers.problem import FLOOR
from solvers.routing.hall import Hall


def within(point, rect):
    return rect[0] < point[0] < rect[2] and rect[1] < point[1] < rect[3]


def random_hall(seed):
    rng = np.random.default_rng(seed)
    floor = 2 * rng.integers(8, 15, 2)

    def rect(least, most):
        corner = 2 * rng.integers(-1, floor // 2 - 1)
        return np.array([*corner, *(corner + 2 * rng.integers(least, most + 1, 2))])

    cells = []
    for cell in (rect(3, 6) for _ in range(rng.integers(6))):
        if not any((np.minimum(cell, other)[2:] > np.maximum(cell, other)[:2]).all() for other in cells):
            cells.append(cell)
    stands, homes = [], []
    for _ in range(rng.integers(2, 7)):
        point = 2 * rng.integers(1, floor // 2)
        homes.append(next((row for row, cell in enumerate(cells) if within(point, cell)), FLOOR))
        stands.append([point, point + 2 * rng.integers(-1, 2, 2)])
    blocks = [rect(1, 1) for _ in range(rng.integers(4))] + [rect(1, 7) for _ in range(rng.integers(2))]
    rects = (np.array(each, float).reshape(-1, 4) for each in (blocks, cells, [rect(1, 8)][: rng.integers(2)]))
    return Hall(tuple(floor.astype(float)), 4.0, *rects, np.array(stands, float), np.array(homes))


def walks(hall):
    """For each cell and for FLOOR, the grid of the open floor and that cell."""
    barred, cells, grid = (
        hall.barred.tolist(),
        hall.cells.tolist(),
        nx.grid_2d_graph(*(range(2, int(s) - 1) for s in hall.floor)),
    )
    free = [point for point in grid if not any(within(point, block) for block in barred)]
    home = {point: next((row for row, cell in enumerate(cells) if within(point, cell)), FLOOR) for point in free}
    return {cell: grid.subgraph(p for p in free if home[p] in (FLOOR, cell)).copy() for cell in {FLOOR, *hall.cell_of}}


@pytest.mark.parametrize("seed", range(60))
def test_access_lengths_trails_and_bands_are_those_of_a_full_grid(seed):
    compiler.load(["routing"], lambda: False)
    from solvers.routing.bands import bands
    from solvers.routing.router import Router

    hall = random_hall(seed)
    grids, ways = walks(hall), Router(hall)
    fields = [
        [nx.shortest_path_length(grids[cell], at) if at in grids[cell] else {} for at in map(tuple, stands.tolist())]
        for stands, cell in zip(hall.stands, hall.cell_of, strict=True)
    ]
    aisles = hall.aisles + np.array([-0.5, -0.5, 0.5, 0.5])
    pieces = [
        min(piece)
        for piece in nx.connected_components(grids[FLOOR])
        if not len(aisles) or any(within(point, aisle) for point, aisle in product(piece, aisles))
    ]
    reach = [{piece for piece in pieces if piece in pickup and piece in dropoff} for pickup, dropoff in fields]
    votes = Counter(piece for each in reach for piece in each)
    network = max(votes, key=lambda piece: (votes[piece], [piece in each for each in reach]), default=None)
    assert ways.access.tolist() == [network in each for each in reach]

    legs = np.array(list(product(np.flatnonzero(ways.access), repeat=2)), np.int64).reshape(-1, 2)
    expected = [min(fields[a][0][p] + fields[b][1][p] for p in fields[a][0].keys() & fields[b][1]) for a, b in legs]
    trails = ways.paths(legs)
    assert trails.lengths.tolist() == ways.lengths(legs).tolist() == expected
    for leg, (source, target) in enumerate(legs):
        points = trails.of(leg)
        assert (points[[0, -1]] == [hall.stands[source, 0], hall.stands[target, 1]]).all()
        assert np.abs(np.diff(points, axis=0)).sum() == expected[leg]
    for stretch, leg in zip(*trails.segments(), strict=True):
        (left, bottom), (right, top) = np.sort(stretch.reshape(2, 2), axis=0).astype(int)
        own = [grids[cell] for cell in hall.cell_of[legs[leg]]]
        assert left == right or bottom == top
        assert all(p in own[0] or p in own[1] for p in product(range(left, right + 1), range(bottom, top + 1)))
    stretches, loads = bands(trails, np.ones(len(legs)))
    assert loads @ (stretches[:, 2:] - stretches[:, :2]).sum(axis=1) == sum(expected)
