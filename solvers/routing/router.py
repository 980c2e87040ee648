"""Access and shortest paths in one layout. The checks, the cost, the drawings and the solvers' evaluations ask here."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from solvers.problem import Bools, Floats, Ints
from solvers.routing.bundling import bundle
from solvers.routing.graph import RoutingGraph
from solvers.routing.hall import DROPOFF, PICKUP, Hall
from solvers.routing.kernels.arrays import DIRECTIONS, NONE, Legs, Polylines
from solvers.routing.kernels.searching import Heap, Labels, find_paths
from solvers.routing.kernels.staircases import remove_staircases
from solvers.routing.network import Network
from solvers.routing.paths import Paths

_LEGS_PER_BATCH = 2000
"""This many legs are measured between two reports of progress, which are also the chances to cancel."""
_POINTS_PER_PATH = 16
"""A generous guess, which sizes the buffer for paths. If it is too small, the search is repeated with a larger one."""


class Router:
    """Finds the cart's paths in one hall. Load the kernels of the family "routing" before making one.

    Its methods take legs as rows of two machines, a source and a target. Unless they say otherwise, a leg runs from
    the source's pick-up stand to the target's drop-off stand.
    """

    def __init__(self, hall: Hall) -> None:
        self.hall = hall
        self._graph = RoutingGraph(hall)
        nodes = self._graph.stand_nodes
        cell_around = np.append(self._graph.cell_around, NONE)[nodes]
        in_other_cell = (cell_around != NONE) & (cell_around != hall.cell_of[:, None])
        self.can_stand: Bools = (nodes != NONE) & ~in_other_cell
        """(machines, 2): whether each stand is on the floor, clear of all blocks, and in no other machine's cell."""
        self._stand_nodes = np.where(self.can_stand, nodes, NONE)

    @property
    def reaches(self) -> Bools:
        """(machines, 2): whether the cart can get from each stand to the network."""
        return self._network.reaches

    @property
    def access(self) -> Bools:
        """(machines,): whether both stands of each machine reach the network."""
        return np.asarray(self.reaches.all(axis=1))

    @property
    def network_points(self) -> Floats:
        """Points on the network, which lie on aisles if there are any. There are none if no machine has access."""
        return np.asarray(self._graph.arrays.xy[self._network.entrances])

    def lengths(self, legs: Ints, progress: Callable[[float], object] | None = None) -> Floats:
        """Return the length of each leg's shortest path, or infinity if it has none.

        `progress` is called now and then with the share that is done. It may raise an exception to cancel.
        """
        distinct, row_in_distinct = self._distinct_legs(legs)
        lengths = np.full(len(distinct), np.inf)
        for first in range(0, len(distinct), _LEGS_PER_BATCH):
            if progress is not None:
                progress(first / len(distinct))
            usable, batch = _usable_legs(self._node_legs(distinct[first : first + _LEGS_PER_BATCH]))
            batch_lengths, _ = self._search(batch, capacity=0)
            lengths[first + np.flatnonzero(usable)] = batch_lengths
        return lengths[row_in_distinct]

    def paths(self, legs: Ints, stands: Ints | None = None) -> Paths:
        """Return a shortest path for each leg. `stands`, of shape (legs, 2), may name PICKUP or DROPOFF at each end."""
        return self._shortest_paths(self._node_legs(legs, stands))

    def bundled_paths(self, legs: Ints, loads: Floats) -> Paths:
        """Return shortest paths that suit a drawing: lighter ones follow heavier ones, and all prefer the aisles."""
        heaviest_first = np.argsort(-loads, kind="stable")
        node_legs = self._node_legs(legs[heaviest_first])
        shortest = self._shortest_paths(node_legs)
        bundled = bundle(self.hall, self._graph.boxes, node_legs, shortest, loads[heaviest_first])
        return bundled.select(np.argsort(heaviest_first))

    def paths_to(self, point: Floats, machines: Ints, stands: Ints) -> Paths:
        """Return a path from one stand of each of these machines to the network's point that is nearest to a point."""
        entrances = self._network.entrances
        goal = NONE
        if len(entrances):
            goal = entrances[np.abs(self.network_points - point).sum(axis=1).argmin()]
        legs = Legs(
            source=self._stand_nodes[machines, stands],
            source_cell=self.hall.cell_of[machines],
            target=np.full(len(machines), goal),
            target_cell=np.full(len(machines), NONE),
        )
        return self._shortest_paths(legs)

    @cached_property
    def _network(self) -> Network:
        return Network(self.hall, self._graph, self._stand_nodes)

    def _distinct_legs(self, legs: Ints) -> tuple[Ints, Ints]:
        """Return the legs that need a search of their own, and for each given leg the row of the one that measures it.

        A path is as long in either direction. Most machines have one stand for both pick-up and drop-off, so a leg
        and its return usually share a search. That halves the work where many machines all trade with each other.
        """
        source, target = legs.T
        has_two_stands = self._stand_nodes[:, PICKUP] != self._stand_nodes[:, DROPOFF]
        source_stand = 2 * source + PICKUP
        target_stand = 2 * target + np.where(has_two_stands[target], DROPOFF, PICKUP)
        pair = np.minimum(source_stand, target_stand) * self._stand_nodes.size + np.maximum(source_stand, target_stand)
        _, first_rows, row_in_distinct = np.unique(pair, return_index=True, return_inverse=True)
        return legs[first_rows], row_in_distinct

    def _node_legs(self, legs: Ints, stands: Ints | None = None) -> Legs:
        """Translate legs between machines into legs between nodes."""
        source, target = legs.T
        source_stand, target_stand = (PICKUP, DROPOFF) if stands is None else stands.T
        return Legs(
            source=self._stand_nodes[source, source_stand],
            source_cell=self.hall.cell_of[source],
            target=self._stand_nodes[target, target_stand],
            target_cell=self.hall.cell_of[target],
        )

    def _shortest_paths(self, legs: Legs) -> Paths:
        usable, legs = _usable_legs(legs)
        lengths, found = self._search(legs, capacity=_POINTS_PER_PATH * (len(legs.source) + 4))
        remove_staircases(found, legs, self._graph.boxes)
        return Paths(lengths, found.points[: found.starts[-1]], found.starts).scatter(usable)

    def _search(self, legs: Legs, capacity: int) -> tuple[Floats, Polylines]:
        """Run A* for each leg. `capacity` is a guess at the points of all paths, or 0 if only the lengths matter."""
        state_count = 2 * self._graph.node_count
        heap_capacity = DIRECTIONS * state_count + 1  # an entry for each edge from each state, and one for the start
        heap = Heap(priority=np.empty(heap_capacity), state=np.empty(heap_capacity, np.int64))
        lengths = np.empty(len(legs.source))
        while True:
            labels = Labels(np.empty(state_count), np.empty(state_count, np.int64), np.full(state_count, NONE))
            found = Polylines(np.empty((capacity, 2)), np.zeros(len(lengths) + 1, np.int64))
            if find_paths(self._graph.arrays, legs, labels, heap, lengths, found):
                return lengths, found
            capacity *= 4


def _usable_legs(legs: Legs) -> tuple[Bools, Legs]:
    """Return which legs have a node at both ends, and those legs."""
    usable = (legs.source != NONE) & (legs.target != NONE)
    return usable, Legs(*(column[usable] for column in legs))
