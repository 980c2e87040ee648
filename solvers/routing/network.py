"""Which machines the cart can get to.

The *open floor* is where the cart's centre can be outside all cells. Blocks and cells may split it into several
connected components. The *network* is the component that the most machines reach with both of their stands. If the
hall has aisles, only components that touch an aisle count. A machine has access if both its stands reach the network.
"""

from collections import Counter, defaultdict

import numpy as np

from solvers.geometry.rectangles import X, Y
from solvers.problem import TOLERANCE, Bools, Ints
from solvers.routing.graph import Edges, RoutingGraph
from solvers.routing.hall import Hall
from solvers.routing.kernels.arrays import NONE
from solvers.routing.kernels.building import label_components


class Network:
    """The network of one hall. `stand_nodes` is (machines, 2), with NONE for a stand that the cart cannot use."""

    def __init__(self, hall: Hall, graph: RoutingGraph, stand_nodes: Ints) -> None:
        edges = graph.simple_edges()
        on_open_floor = edges.cell == NONE
        # A node inside a cell has no edge on the open floor, so it is a component by itself.
        component = _connected_components(graph.node_count, edges.first[on_open_floor], edges.second[on_open_floor])
        is_entrance = _find_entrances(hall, graph)
        reached = _components_reached(hall, edges, component, component[is_entrance], stand_nodes)
        network = _most_reached([pickup & dropoff for pickup, dropoff in reached])

        reaches = [(network in pickup, network in dropoff) for pickup, dropoff in reached]
        self.reaches: Bools = np.array(reaches, np.bool_).reshape(-1, 2)
        """(machines, 2): whether the cart can get from each stand to the network."""
        self.entrances: Ints = np.flatnonzero(is_entrance & (component == network))
        """The network's nodes on the aisles, or all its nodes in a hall without aisles."""


def _connected_components(node_count: int, first: Ints, second: Ints) -> Ints:
    """Label each node with the least node that the edges from `first` to `second` connect it to."""
    labels = np.arange(node_count)
    label_components(np.ascontiguousarray(first), np.ascontiguousarray(second), labels)
    return labels


def _find_entrances(hall: Hall, graph: RoutingGraph) -> Bools:
    """Mark the nodes that qualify a component to be the network: those on the open floor, and on an aisle if any."""
    on_open_floor: Bools = graph.cell_around == NONE
    if not len(hall.aisles):
        return on_open_floor
    x = graph.arrays.xy[:, X]
    y = graph.arrays.xy[:, Y]
    on_aisle = np.zeros(graph.node_count, np.bool_)
    for left, bottom, right, top in hall.aisles:
        within_x = slice(*np.searchsorted(x, [left - TOLERANCE, right + TOLERANCE]))
        on_aisle[within_x] |= (y[within_x] >= bottom - TOLERANCE) & (y[within_x] <= top + TOLERANCE)
    return on_aisle & on_open_floor


def _components_reached(
    hall: Hall, edges: Edges, component: Ints, candidates: Ints, stand_nodes: Ints
) -> list[tuple[set[int], set[int]]]:
    """For each machine's two stands, find which candidate components the cart reaches through that machine's cell.

    Each room has its own copy of the components, and an edge through a cell joins two copies of that cell. So one
    labelling of all copies serves all cells. A copy's key is made from its room and its component.
    """
    no_component = len(component)
    keys_per_room = no_component + 1
    component = np.append(component, no_component)  # the node NONE picks the last entry

    def keys(cells: Ints, nodes: Ints) -> Ints:
        return np.ravel((cells + 1) * keys_per_room + component[nodes])

    in_cell = edges.cell != NONE
    first_keys = keys(edges.cell[in_cell], edges.first[in_cell])
    second_keys = keys(edges.cell[in_cell], edges.second[in_cell])
    stand_keys = keys(hall.cell_of[:, None], stand_nodes)
    copy_keys, copies = np.unique(np.concatenate([first_keys, second_keys, stand_keys]), return_inverse=True)
    first_copies, second_copies, stand_copies = np.split(copies, [len(first_keys), 2 * len(first_keys)])
    group_of_copy = _connected_components(len(copy_keys), first_copies, second_copies)

    component_of_copy = copy_keys % keys_per_room
    is_candidate = np.isin(component_of_copy, candidates)
    members = defaultdict[int, set[int]](set)
    for group, member in zip(
        group_of_copy[is_candidate].tolist(), component_of_copy[is_candidate].tolist(), strict=True
    ):
        members[group].add(member)
    stand_groups = group_of_copy[stand_copies].reshape(-1, 2)
    return [(members[pickup], members[dropoff]) for pickup, dropoff in stand_groups.tolist()]


def _most_reached(reached_by_machine: list[set[int]]) -> int:
    """Return the component that the most machines reach, or NONE. Earlier machines break a tie."""
    votes = Counter(component for reached in reached_by_machine for component in reached)
    most_votes = max(votes.values(), default=0)
    winners = {component for component, count in votes.items() if count == most_votes}
    for reached in reached_by_machine:
        if winners & reached:
            winners &= reached
    return min(winners, default=NONE)
