"""The sparse graph against a walk over every point of a grid. All sizes are even, so no gap hides between points."""

from collections import Counter
from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest

from solvers.compiling import compiler
from solvers.problem import FLOOR
from solvers.routing.bands import bands
from solvers.routing.hall import DROPOFF, PICKUP, Hall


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
    stands = []
    homes = []
    for _ in range(rng.integers(2, 7)):
        point = 2 * rng.integers(1, floor // 2)
        homes.append(next((row for row, cell in enumerate(cells) if within(point, cell)), FLOOR))
        stands.append([point, point + 2 * rng.integers(-1, 2, 2)])
    blocks = [rect(1, 1) for _ in range(rng.integers(4))] + [rect(1, 7) for _ in range(rng.integers(2))]
    rects = (np.array(each, float).reshape(-1, 4) for each in (blocks, cells, [rect(1, 8)][: rng.integers(2)]))
    return Hall(tuple(floor.astype(float)), 4.0, *rects, np.array(stands, float), np.array(homes))


def router_for(hall):
    compiler.load(["routing"], lambda: False)
    from solvers.routing.router import Router

    return Router(hall)


class FullGrid:
    """Access and path lengths by breadth-first search over every whole-numbered point of the floor."""

    def __init__(self, hall):
        self.hall = hall
        barred = hall.barred.tolist()
        cells = hall.cells.tolist()
        grid = nx.grid_2d_graph(*(range(2, int(side) - 1) for side in hall.floor))
        free = [point for point in grid if not any(within(point, block) for block in barred)]
        room_of = {point: next((row for row, cell in enumerate(cells) if within(point, cell)), FLOOR) for point in free}
        # For each room, the grid of the open floor together with that room.
        self.grids = {
            room: grid.subgraph(point for point in free if room_of[point] in (FLOOR, room)).copy()
            for room in {FLOOR, *hall.cell_of}
        }
        # For each stand of each machine, the distance to every point that it reaches.
        self.distances = [
            [self._distances_from(tuple(stand), room) for stand in stands.tolist()]
            for stands, room in zip(hall.stands, hall.cell_of, strict=True)
        ]

    def _distances_from(self, stand, room):
        return nx.shortest_path_length(self.grids[room], stand) if stand in self.grids[room] else {}

    def access(self):
        aisles = self.hall.aisles + np.array([-0.5, -0.5, 0.5, 0.5])
        components = [
            min(component)
            for component in nx.connected_components(self.grids[FLOOR])
            if not len(aisles) or any(within(point, aisle) for point, aisle in product(component, aisles))
        ]
        reached = [{c for c in components if c in pickup and c in dropoff} for pickup, dropoff in self.distances]
        votes = Counter(component for each in reached for component in each)
        network = max(votes, key=lambda c: (votes[c], [c in each for each in reached]), default=None)
        return [network in each for each in reached]

    def length(self, source, target):
        outward = self.distances[source][PICKUP]
        inward = self.distances[target][DROPOFF]
        return min(outward[point] + inward[point] for point in outward.keys() & inward)

    def assert_shortest_and_free(self, legs, paths):
        for leg, (source, target) in enumerate(legs):
            points = paths.of(leg)
            assert (points[[0, -1]] == [self.hall.stands[source, PICKUP], self.hall.stands[target, DROPOFF]]).all()
            assert np.abs(np.diff(points, axis=0)).sum() == paths.lengths[leg] == self.length(source, target)
        for segment, leg in zip(*paths.segments(), strict=True):
            (left, bottom), (right, top) = np.sort(segment.reshape(2, 2), axis=0).astype(int)
            first, second = (self.grids[room] for room in self.hall.cell_of[legs[leg]])
            assert left == right or bottom == top
            assert all(p in first or p in second for p in product(range(left, right + 1), range(bottom, top + 1)))


def all_legs(router):
    return np.array(list(product(np.flatnonzero(router.access), repeat=2)), np.int64).reshape(-1, 2)


@pytest.mark.parametrize("seed", range(60))
def test_access_lengths_paths_and_bands_are_those_of_a_full_grid(seed):
    hall = random_hall(seed)
    grid = FullGrid(hall)
    router = router_for(hall)
    assert router.access.tolist() == grid.access()

    legs = all_legs(router)
    expected = [grid.length(source, target) for source, target in legs]
    assert router.lengths(legs).tolist() == expected
    paths = router.paths(legs)
    grid.assert_shortest_and_free(legs, paths)
    grid.assert_shortest_and_free(legs, router.bundled_paths(legs, np.arange(len(legs), dtype=float)))
    stretches, loads = bands(paths, np.ones(len(legs)))
    assert loads @ (stretches[:, 2:] - stretches[:, :2]).sum(axis=1) == sum(expected)


@pytest.mark.parametrize("seed", range(10))
def test_legs_that_share_a_search_with_their_return_keep_their_own_lengths(seed):
    hall = random_hall(seed)
    stands = hall.stands.copy()
    stands[1:, DROPOFF] = stands[1:, PICKUP]
    hall = replace(hall, stands=stands)
    grid = FullGrid(hall)
    router = router_for(hall)
    legs = all_legs(router)
    assert router.lengths(legs).tolist() == [grid.length(source, target) for source, target in legs]


def test_many_legs_are_measured_in_batches_that_report_progress():
    spots = np.array(list(product(range(2, 11), repeat=2)), float)
    nothing = np.empty((0, 4))
    hall = Hall((12.0, 12.0), 1.0, nothing, nothing, nothing, np.stack([spots, spots], 1), np.full(len(spots), FLOOR))
    router = router_for(hall)
    legs = all_legs(router)
    shares = []
    lengths = router.lengths(legs, shares.append)
    assert lengths.tolist() == np.abs(spots[legs[:, 0]] - spots[legs[:, 1]]).sum(axis=1).tolist()
    assert shares[0] == 0 < shares[-1] < 1
