"""The plant's traffic as a directed graph, and the arrows that stand for it on a plan."""

import heapq
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import Plant, Ref

MOST_ARROWS = 80
"""More than this hide the plan, so the lightest are left out."""
_MOST_SPELLED_OUT = 4  # selected copies, whose moves are all alike and more than fill the arrows


class Arrow(NamedTuple):
    source: Ref
    target: Ref
    trips: float  # both ways together
    two_way: bool

    @property
    def bundled(self) -> bool:
        return "cells" in (self.source.kind, self.target.kind)


class FlowGraph:
    """It holds no positions, so it lasts until the traffic or a machine's cell changes."""

    def __init__(self, plant: Plant, traffic: Traffic) -> None:
        self._refs, self._traffic = [machine.ref for machine in plant.machines.values()], traffic
        self._cell = {m.ref: Ref("cells", m.cell) if m.cell else m.ref for m in plant.machines.values()}
        self.machines = self._graph(traffic.excerpt())
        self._arrows: dict[FlowDetail, list[Arrow]] = {"none": [], "routes": [], "traffic": []}

    @cached_property
    def cells(self) -> "nx.DiGraph[Ref]":
        """The same graph, but with the moves that leave a cell bundled from cell to cell."""
        graph: nx.DiGraph[Ref] = nx.DiGraph()
        for source, target, trips in self._bundled():
            graph.add_edge(source, target, trips=_trips(graph, source, target) + trips)
        return graph

    def undirected(self, numbers: Mapping[str, int]) -> "nx.Graph[int]":
        """The trips both ways among these machines, which go by their numbers."""
        graph: nx.Graph[int] = nx.empty_graph(len(numbers))
        for source, target, data in self.machines.edges(data=True):
            if source.id in numbers and target.id in numbers:
                both_ways = data["trips"] + _trips(self.machines, target, source)
                graph.add_edge(numbers[source.id], numbers[target.id], trips=both_ways)
        return graph

    def arrows(self, detail: FlowDetail) -> list[Arrow]:
        if detail not in self._arrows:
            graph = self.cells if detail == "cells" else self.machines
            self._arrows[detail] = _heaviest(graph, graph.edges)
        return self._arrows[detail]

    def arrows_at(self, machines: Collection[Ref]) -> list[Arrow]:
        """Every move into or out of these machines."""
        graph = self.machines
        if self._traffic.copies.legs:
            chosen = set(machines)
            numbers = [number for number, ref in enumerate(self._refs) if ref in chosen]
            graph = self._graph(self._traffic.excerpt(numbers[:_MOST_SPELLED_OUT]))
        return _heaviest(graph, [*graph.out_edges(machines), *graph.in_edges(machines)])

    def _graph(self, traffic: Traffic) -> "nx.DiGraph[Ref]":
        graph: nx.DiGraph[Ref] = nx.empty_graph(self._refs, nx.DiGraph)
        graph.add_weighted_edges_from(self._rows(traffic), weight="trips")
        return graph

    def _rows(self, traffic: Traffic) -> Iterator[tuple[Ref, Ref, float]]:
        ends = zip(traffic.source.tolist(), traffic.target.tolist(), traffic.trips.tolist(), strict=True)
        return ((self._refs[a], self._refs[b], trips) for a, b, trips in ends)

    def _bundled(self) -> Iterator[tuple[Ref, Ref, float]]:
        """Moves between machines, and the parts of the bundles."""
        cell = self._cell

        def is_bundled(a: Ref, b: Ref) -> bool:
            return cell[a] != cell[b] and (cell[a] != a or cell[b] != b)

        yield from ((a, b, data["trips"]) for a, b, data in self.machines.edges(data=True) if not is_bundled(a, b))
        yield from ((cell[a], cell[b], trips) for a, b, trips in self._rows(self._traffic) if is_bundled(a, b))
        places = {place: number for number, place in enumerate(dict.fromkeys(cell.values()))}
        refs, anywhere = list(places), np.array([places[place] for place in cell.values()], np.int64)
        loose = np.array([place == ref for ref, place in cell.items()], np.bool_)
        in_cells, on_floor = np.where(loose, -1, anywhere), np.where(loose, anywhere, -1)
        for ends in ((in_cells, anywhere), (on_floor, in_cells)):
            for sources, targets, trips in self._traffic.among_copies(*ends):
                for a, b in np.argwhere(sources[:, None] != targets).tolist():
                    yield refs[sources[a]], refs[targets[b]], float(trips[a, b])


def _trips(graph: "nx.DiGraph[Ref]", source: Ref, target: Ref) -> float:
    return float(graph.edges[source, target]["trips"]) if graph.has_edge(source, target) else 0.0


def _heaviest(graph: "nx.DiGraph[Ref]", edges: Iterable[tuple[Ref, Ref]]) -> list[Arrow]:
    arrows: dict[tuple[Ref, Ref], Arrow] = {}
    for source, target in edges:
        if (target, source) not in arrows:
            back = _trips(graph, target, source)
            arrows[source, target] = Arrow(source, target, _trips(graph, source, target) + back, back > 0)
    return heapq.nlargest(MOST_ARROWS, arrows.values(), key=lambda arrow: arrow.trips)
