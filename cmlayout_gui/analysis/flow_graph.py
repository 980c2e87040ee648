"""The plant's traffic as a directed graph, and the arrows that stand for it on a plan."""

import heapq
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from cmlayout_gui.analysis.flow_detail import FlowDetail, share_text
from cmlayout_gui.model.costs.traffic import TRIPS, Traffic
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.wording import count
from solvers.problem import Ints

MOST_ARROWS = 80
"""More arrows than this would hide the plan, so the lightest are left out."""
MOST_BUNDLES = 20
"""A bundle is an arrow that starts or ends at a whole cell. Bundles are longer and wider, so fewer are drawn."""
_MOST_BUNDLES_PER_END = 5
"""When some bundles must be left out, at most this many meet at one cell or machine."""
_MOST_COPIES_LISTED = 4
"""Only this many selected copies get all their moves listed. The moves are all alike, and exceed MOST_ARROWS."""


class Arrow(NamedTuple):
    source: Ref
    target: Ref
    trips: float
    """The trips in both directions together."""
    two_way: bool

    @property
    def bundled(self) -> bool:
        return "cells" in (self.source.kind, self.target.kind)


class FlowSight(NamedTuple):
    """The arrows for one view of the plan."""

    arrows: Sequence[Arrow] = ()
    remark: str = ""
    """A sentence on the share of the trips that the arrows carry. It is empty if they carry all."""
    far: bool = False
    """Whether the flows within cells, or the quiet ways, are left out until the user zooms in."""


class _Ranking(NamedTuple):
    """All the arrows that a view may need, the heaviest first."""

    arrows: list[Arrow]
    numbers: dict[Ref, int]
    """The number of each machine and cell in the arrays."""
    ends: Ints
    """(arrows, 2): the source and the target."""
    homes: Ints
    """(arrows, 2): the same, with each machine that has a cell replaced by that cell."""
    bundled: NDArray[np.bool_]
    """(arrows,): whether the arrow is a bundle."""


class FlowGraph:
    """The trips between machines. It holds no positions, so it lasts until the traffic or a machine's cell changes."""

    def __init__(self, plant: Plant, traffic: Traffic) -> None:
        self._refs = [machine.ref for machine in plant.machines.values()]
        self._traffic = traffic
        self._cell = {m.ref: Ref("cells", m.cell) if m.cell else m.ref for m in plant.machines.values()}
        self.machines = self._graph(traffic.excerpt())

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

    def arrows(self) -> list[Arrow]:
        """Return the heaviest arrows from machine to machine."""
        return _heaviest(self.machines, self.machines.edges)

    def sight(self, detail: FlowDetail, seen: Iterable[Ref], far: bool) -> FlowSight:
        """The heaviest arrows among what is in view. A bundle whose cell is out of view gives way to its parts."""
        if detail not in ("cells", "machines"):
            return FlowSight()
        arrows, numbers, ends, homes, bundled = self._ranking
        in_view = np.zeros(len(numbers), np.bool_)
        in_view[[numbers[ref] for ref in seen if ref in numbers]] = True
        visible = in_view[ends].all(axis=1)
        source_home, target_home = homes.T
        within = source_home == target_home
        singles = visible & ~bundled
        bundle_rows = []
        if detail == "cells":
            bundle_rows = _choose_bundles(np.flatnonzero(visible & bundled), ends)
            both_on_floor = (homes == ends).all(axis=1)
            bundle_out_of_view = ~in_view[homes].all(axis=1)
            singles &= within | both_on_floor | bundle_out_of_view
        else:
            far = False
        if far:
            single_rows = np.flatnonzero(singles & ~within)[:MOST_BUNDLES]
        else:
            single_rows = np.flatnonzero(singles)[: MOST_ARROWS - len(bundle_rows)]
        rows = sorted([*bundle_rows, *single_rows.tolist()])
        return self._sight([arrows[row] for row in rows], far and bool(within.any()))

    def _sight(self, arrows: list[Arrow], far: bool = False) -> FlowSight:
        carried = sum(arrow.trips for arrow in arrows)
        total = float(self._traffic.totals[TRIPS])
        if math.isclose(carried, total):
            return FlowSight(arrows)
        remark = f"Drawn: {count(len(arrows), 'flow')}, with {share_text(carried, total)} of all trips"
        if far and carried:
            remark += f" and {share_text(carried, self._between_cells)} of those between cells"
        return FlowSight(arrows, f"{remark}.", far)

    @cached_property
    def _between_cells(self) -> float:
        home = self._cell.get
        return sum(_trips(self.cells, a, b) for a, b in self.cells.edges if home(a, a) != home(b, b))

    @cached_property
    def _ranking(self) -> _Ranking:
        bundles = (edge for edge in self.cells.edges if "cells" in (edge[0].kind, edge[1].kind))
        arrows = [*_merged(self.cells, bundles), *_merged(self.machines, self.machines.edges)]
        arrows.sort(key=lambda arrow: -arrow.trips)
        numbers = {ref: n for n, ref in enumerate(dict.fromkeys([*self._cell, *self._cell.values()]))}
        ends = np.array([(numbers[a.source], numbers[a.target]) for a in arrows], np.int64).reshape(-1, 2)
        homes = np.array([numbers[self._cell.get(ref, ref)] for ref in numbers], np.int64)
        return _Ranking(arrows, numbers, ends, homes[ends], np.array([a.bundled for a in arrows], np.bool_))

    def arrows_at(self, machines: Collection[Ref]) -> list[Arrow]:
        """Every move into or out of these machines."""
        graph = self.machines
        if self._traffic.unlisted.legs:
            chosen = set(machines)
            numbers = [number for number, ref in enumerate(self._refs) if ref in chosen]
            graph = self._graph(self._traffic.excerpt(numbers[:_MOST_COPIES_LISTED]))
        return _heaviest(graph, [*graph.out_edges(machines), *graph.in_edges(machines)])

    def _graph(self, traffic: Traffic) -> "nx.DiGraph[Ref]":
        graph: nx.DiGraph[Ref] = nx.empty_graph(self._refs, nx.DiGraph)
        graph.add_weighted_edges_from(self._rows(traffic), weight="trips")
        return graph

    def _rows(self, traffic: Traffic) -> Iterator[tuple[Ref, Ref, float]]:
        ends = zip(traffic.source.tolist(), traffic.target.tolist(), traffic.trips.tolist(), strict=True)
        return ((self._refs[a], self._refs[b], trips) for a, b, trips in ends)

    def _bundled(self) -> Iterator[tuple[Ref, Ref, float]]:
        """Yield the edges of the `cells` graph. The trips of a bundle come in several parts, to be added up."""
        cell = self._cell

        def is_bundled(a: Ref, b: Ref) -> bool:
            return cell[a] != cell[b] and (cell[a] != a or cell[b] != b)

        yield from ((a, b, data["trips"]) for a, b, data in self.machines.edges(data=True) if not is_bundled(a, b))
        yield from ((cell[a], cell[b], trips) for a, b, trips in self._rows(self._traffic) if is_bundled(a, b))
        places = {place: number for number, place in enumerate(dict.fromkeys(cell.values()))}
        refs = list(places)
        anywhere = np.array([places[place] for place in cell.values()], np.int64)
        loose = np.array([place == ref for ref, place in cell.items()], np.bool_)
        in_cells = np.where(loose, -1, anywhere)
        on_floor = np.where(loose, anywhere, -1)
        for ends in ((in_cells, anywhere), (on_floor, in_cells)):
            for sources, targets, trips in self._traffic.among_copies(*ends):
                for a, b in np.argwhere(sources[:, None] != targets).tolist():
                    yield refs[sources[a]], refs[targets[b]], float(trips[a, b])


def _choose_bundles(rows: Ints, ends: Ints) -> list[int]:
    """Return the heaviest bundles. If some must go, a dock that serves every cell does not get all the arrows."""
    if len(rows) <= MOST_BUNDLES:
        return list(rows.tolist())
    taken: list[int] = []
    meeting: Counter[int] = Counter()
    for row in map(int, rows):
        if all(meeting[end] < _MOST_BUNDLES_PER_END for end in ends[row].tolist()):
            meeting.update(ends[row].tolist())
            taken.append(row)
            if len(taken) == MOST_BUNDLES:
                break
    return taken


def _trips(graph: "nx.DiGraph[Ref]", source: Ref, target: Ref) -> float:
    return float(graph.edges[source, target]["trips"]) if graph.has_edge(source, target) else 0.0


def _heaviest(graph: "nx.DiGraph[Ref]", edges: Iterable[tuple[Ref, Ref]]) -> list[Arrow]:
    return heapq.nlargest(MOST_ARROWS, _merged(graph, edges), key=lambda arrow: arrow.trips)


def _merged(graph: "nx.DiGraph[Ref]", edges: Iterable[tuple[Ref, Ref]]) -> Iterable[Arrow]:
    """Return one arrow for each pair of items, so that opposite moves share it."""
    arrows: dict[tuple[Ref, Ref], Arrow] = {}
    for source, target in edges:
        if (target, source) not in arrows:
            back = _trips(graph, target, source)
            arrows[source, target] = Arrow(source, target, _trips(graph, source, target) + back, back > 0)
    return arrows.values()
