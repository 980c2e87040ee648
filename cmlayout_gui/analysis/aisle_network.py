"""The aisles as a graph of straight stretches between junctions, and the ways onto it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from cmlayout_gui.model.geometry import Point, Rect, tidy
from solvers.problem import TOLERANCE, Floats

_MOST_GRID = 12_000  # points, in the search for a way round


class Stretch(NamedTuple):
    start: Point
    end: Point
    width: float

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    def at(self, distance: float) -> Point:
        (x, y), (end_x, end_y), share = self.start, self.end, distance / self.length
        return x + share * (end_x - x), y + share * (end_y - y)


class Door(NamedTuple):
    """A way from a cell onto an aisle. A machine goes straight to it, as nearly as `span` allows."""

    aisle: int
    span: tuple[float, float]  # along the aisle
    detour: tuple[Point, ...] = ()  # from inside the cell to the aisle's centre line, where no straight way is free


def axis_of(aisle: Rect) -> int:
    return int(aisle.width > aisle.length)


def on_centre_line(aisle: Rect, along: float) -> Point:
    x, y = aisle.centre
    return (tidy(x), tidy(along)) if axis_of(aisle) else (tidy(along), tidy(y))


class Network:
    """Trips follow the centre lines. Aisles join where they cross or touch."""

    def __init__(self, aisles: Sequence[Rect]) -> None:
        self.aisles = aisles
        self.graph: nx.Graph[Point] = nx.Graph()
        self.stretches: list[Stretch] = []
        self._own: defaultdict[int, list[int]] = defaultdict(list)
        stops = [{on_centre_line(aisle, end) for end in aisle[axis_of(aisle) :: 2]} for aisle in aisles]
        links = []
        for (i, a), (j, b) in combinations(enumerate(aisles), 2):
            shared = a.shared(b)
            if min(shared.length, shared.width) >= -TOLERANCE and max(shared.length, shared.width) > TOLERANCE:
                crossing = axis_of(a) != axis_of(b)
                meeting = ((a, b), (b, a)) if crossing else ((a, shared), (b, shared))
                ends = [on_centre_line(own, met.centre[axis_of(own)]) for own, met in meeting]
                stops[i].add(ends[0])
                stops[j].add(ends[1])
                links.append(Stretch(ends[0], ends[1], min(a.length, a.width, b.length, b.width)))
        for number, aisle in enumerate(aisles):
            for start, end in pairwise(sorted(stops[number])):
                self._own[number].append(self._add(Stretch(start, end, min(aisle.length, aisle.width))))
        for link in links:
            if link.start != link.end:
                self._add(link)
        self._shortest: dict[Point, tuple[dict[Point, float], dict[Point, list[Point]]]] = {}

    def shortest(self, start: Point) -> tuple[dict[Point, float], dict[Point, list[Point]]]:
        """The distances and the ways from a junction to all that it reaches."""
        if start not in self._shortest:
            self._shortest[start] = nx.single_source_dijkstra(self.graph, start, weight="length")  # type: ignore[assignment]
        return self._shortest[start]

    def locate(self, aisle: int, along: float) -> tuple[int, float]:
        """The stretch at a place along an aisle, and how far into it that is."""
        axis, own = axis_of(self.aisles[aisle]), self._own[aisle]
        number = next((n for n in own if along <= self.stretches[n].end[axis]), own[-1])
        return number, along - self.stretches[number].start[axis]

    def doors(self, place: Rect, others: Floats, floor: Rect, passage: float, search: bool) -> list[Door]:
        """Straight ones to the aisles that face it or else, with `search`, one way round. Each is `passage` wide."""
        doors = [Door(n, span) for n, a in enumerate(self.aisles) for span in _openings(place, a, others, passage)]
        gap = min(-min(place.shared(aisle).length, place.shared(aisle).width, 0) for aisle in self.aisles)
        reach = max(place.length, place.width) + 2 * gap
        return doors or (self._way_round(place, others, place.grown(reach).shared(floor), passage) if search else [])

    def _add(self, stretch: Stretch) -> int:
        if not self.graph.has_edge(stretch.start, stretch.end):
            self.graph.add_edge(stretch.start, stretch.end, length=stretch.length, number=len(self.stretches))
            self.stretches.append(stretch)
        return int(self.graph.edges[stretch.start, stretch.end]["number"])

    def _way_round(self, place: Rect, others: Floats, window: Rect, passage: float) -> list[Door]:
        """The shortest way on the lines that pass each obstacle at half a passage."""
        window = window.grown(-passage / 2)
        blocks = others + np.array([-1, -1, 1, 1]) * passage / 2
        blocks = blocks[np.all((blocks[:, :2] < window[2:]) & (blocks[:, 2:] > window[:2]), axis=1)]
        lines = []
        for k in (0, 1):
            of_aisles = (edge for aisle in self.aisles for edge in (aisle.centre[k], *aisle[k::2]))
            places = [v for v in (*blocks[:, k::2].flat, *window[k::2], *of_aisles) if window[k] <= v <= window[k + 2]]
            lines.append(sorted({tidy(float(v)) for v in (*places, place.centre[k])}))
        if len(lines[0]) * len(lines[1]) > _MOST_GRID:
            return []
        grid: nx.Graph[Point] = nx.Graph()
        grid.add_node(start := (tidy(place.centre[0]), tidy(place.centre[1])))
        for k in (0, 1):
            middles = np.convolve(lines[k], [0.5, 0.5], "valid")
            for across in lines[1 - k]:
                met = blocks[(blocks[:, 1 - k] + TOLERANCE < across) & (across < blocks[:, 3 - k] - TOLERANCE)]
                free = ~((met[:, k, None] < middles) & (middles < met[:, k + 2, None])).any(axis=0)
                for (a, b), is_free in zip(pairwise(lines[k]), free.tolist(), strict=False):
                    if is_free:
                        grid.add_edge(*(((across, a), (across, b)) if k else ((a, across), (b, across))), length=b - a)
        before, distances = nx.dijkstra_predecessor_and_distance(grid, start, weight="length")
        exits = [
            (number, point)
            for point in distances
            for number, aisle in enumerate(self.aisles)
            if aisle.holds(point) and not any(aisle.holds(step) for step in before[point])
        ]
        # Round the left and round the right are often about as long, and the destination decides.
        near = [each for each in exits if distances[each[1]] <= distances[exits[0][1]] * 1.15]
        doors = []
        for number, point in dict.fromkeys([*near[:1], *(pick(near) for pick in (min, max) if near)]):
            way, along = [point], point[axis_of(self.aisles[number])]
            while not place.holds(way[-1]):
                way.append(before[way[-1]][0])
            doors.append(Door(number, (along, along), (*way[::-1], on_centre_line(self.aisles[number], along))))
        return doors


def _openings(place: Rect, aisle: Rect, others: Floats, passage: float) -> list[tuple[float, float]]:
    """The ranges along an aisle from which it can be entered straight from the place."""
    k = axis_of(aisle)
    shared = place.shared(aisle)
    low, high = shared[k::2]
    near, far = shared[3 - k], shared[1 - k]  # the gap between the two, if there is one
    if high - low <= TOLERANCE:
        touches_its_end = high - low >= -TOLERANCE and near > far
        return [(low, low)] if touches_its_end else []
    between = others[:0]
    if far > near + TOLERANCE:
        between = others[(others[:, 1 - k] < far - TOLERANCE) & (others[:, 3 - k] > near + TOLERANCE)]
    spans, edge, passage = [], low, min(passage, high - low)
    for begin, end in [*sorted(between[:, k::2].tolist()), (high, high)]:
        if min(begin, high) - edge >= passage - TOLERANCE:
            spans.append((edge + passage / 2, max(edge + passage / 2, min(begin, high) - passage / 2)))
        edge = max(edge, end)
    return spans
