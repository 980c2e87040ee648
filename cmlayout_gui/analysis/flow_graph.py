"""The plant's traffic as a directed graph, and the arrows that stand for it on a plan."""

import heapq
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import Plant, Ref

MOST_ARROWS = 80
"""More than this hide the plan, so the lightest are left out."""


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
        refs = [machine.ref for machine in plant.machines.values()]
        self._cell = {m.ref: Ref("cells", m.cell) if m.cell else m.ref for m in plant.machines.values()}
        self.machines: nx.DiGraph[Ref] = nx.DiGraph()
        self.machines.add_nodes_from(refs)
        ends = zip(traffic.source.tolist(), traffic.target.tolist(), traffic.trips.tolist(), strict=True)
        self.machines.add_weighted_edges_from(((refs[a], refs[b], trips) for a, b, trips in ends), weight="trips")
        self._arrows: dict[FlowDetail, list[Arrow]] = {"none": [], "routes": [], "traffic": []}

    @cached_property
    def cells(self) -> "nx.DiGraph[Ref]":
        """The same graph, but with the moves that leave a cell bundled from cell to cell."""
        graph: nx.DiGraph[Ref] = nx.DiGraph()
        for source, target, data in self.machines.edges(data=True):
            if self._cell[source] != self._cell[target]:
                source, target = self._cell[source], self._cell[target]
            graph.add_edge(source, target, trips=_trips(graph, source, target) + data["trips"])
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
        return _heaviest(self.machines, [*self.machines.out_edges(machines), *self.machines.in_edges(machines)])


def _trips(graph: "nx.DiGraph[Ref]", source: Ref, target: Ref) -> float:
    return float(graph.edges[source, target]["trips"]) if graph.has_edge(source, target) else 0.0


def _heaviest(graph: "nx.DiGraph[Ref]", edges: Iterable[tuple[Ref, Ref]]) -> list[Arrow]:
    arrows: dict[tuple[Ref, Ref], Arrow] = {}
    for source, target in edges:
        if (target, source) not in arrows:
            back = _trips(graph, target, source)
            arrows[source, target] = Arrow(source, target, _trips(graph, source, target) + back, back > 0)
    return heapq.nlargest(MOST_ARROWS, arrows.values(), key=lambda arrow: arrow.trips)
