"""Send each move between cells the shortest way through the aisles."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from cmlayout_gui.analysis.aisle_network import Door, Network, Stretch, axis_of, on_centre_line
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.plant import Machine, Plant, Ref
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.model.text.wording import count, listing
from solvers import problem

PASSAGE_METRES = 0.8
"""The narrowest gap that counts as a way."""

_MOST_SEARCHES = 300


class Route(NamedTuple):
    source: str
    target: str
    trips: float
    points: tuple[Point, ...]
    by_aisle: bool


class Load(NamedTuple):
    stretch: Stretch
    trips: float


@dataclass
class Routing:
    """Of the moves between cells. Distances are summed over all trips, and the straight ones are rectilinear."""

    has_aisles: bool
    routes: list[Route] = field(default_factory=list)  # the busiest first
    loads: list[Load] = field(default_factory=list)
    cut_off: list[str] = field(default_factory=list)  # cells
    straight_distance: float = 0.0
    routed_distance: float = 0.0
    routed_cost: float = 0.0

    def remarks(self) -> list[str]:
        if not self.has_aisles:
            return ["There are no aisles, so the moves are drawn as direct lines."]
        found = [f"No way to an aisle: {listing(self.cut_off, 8)}."] if self.cut_off else []
        if direct := sum(not route.by_aisle for route in self.routes):
            found.append(f"Without a way through the aisles, and counted as direct: {count(direct, 'move')}.")
        return found


class _Entry(NamedTuple):
    stretch: int
    distance: float  # into the stretch
    points: tuple[Point, ...]  # from the machine to there
    length: float


def route(plant: Plant, progress: Progress = unwatched) -> Routing:
    """Moves from or to a machine that is not placed are left out."""
    network, traffic = Network([aisle.body for aisle in plant.aisles.values()]), Traffic.of(plant)
    routing, machines = Routing(bool(plant.aisles)), list(plant.machines.values())
    doors = _doors(plant, network, progress) if plant.aisles else {}
    routing.cut_off = [ref.id for ref, found in doors.items() if ref.kind == "cells" and not found]
    entries = [
        [_entry(network, centre(m), door) for door in doors.get(_place(m), ())] if m.placed else [] for m in machines
    ]
    used: defaultdict[int, defaultdict[float, float]] = defaultdict(lambda: defaultdict(float))
    columns = (traffic.source.tolist(), traffic.target.tolist(), traffic.trips.tolist(), traffic.inter.tolist())
    for number, (a, b, trips, weight) in enumerate(zip(*columns, strict=True)):
        if number % 500 == 0:
            progress("Routing the moves", 0.3 + 0.7 * number / len(traffic.trips))
        source, target = machines[a], machines[b]
        if _place(source) == _place(target) or not (source.placed and target.placed):
            continue
        length = straight = _length(points := (centre(source), centre(target)))
        ways = (_way(network, *pair) for pair in product(entries[a], entries[b]))
        best = min(ways, key=lambda way: way[0], default=None)
        by_aisle = best is not None and best[0] < math.inf
        if best is not None and by_aisle:
            length, leaving, junctions, arriving = best
            points = (*leaving.points, *junctions, *arriving.points[::-1])  # type: ignore[assignment]
            for stretch, *ends in _legs(network, leaving, junctions, arriving):
                used[stretch][round(min(ends), 6)] += trips
                used[stretch][round(max(ends), 6)] -= trips
        routing.routes.append(Route(source.id, target.id, trips, points, by_aisle))
        routing.straight_distance += trips * straight
        routing.routed_distance += trips * length
        routing.routed_cost += weight * length
    routing.routes.sort(key=lambda each: -each.trips)
    for stretch, steps in used.items():
        whole, load, least = network.stretches[stretch], 0.0, 1e-9 * max(map(abs, steps.values()))
        for begin, end in pairwise(sorted(steps)):
            if (load := load + steps[begin]) > least:
                routing.loads.append(Load(Stretch(whole.at(begin), whole.at(end), whole.width), load))
    return routing


def _place(machine: Machine) -> Ref:
    return Ref("cells", machine.cell) if machine.cell else machine.ref


def _length(points: tuple[Point, ...]) -> float:
    return sum(problem.length(problem.RECTILINEAR, a[0] - b[0], a[1] - b[1]) for a, b in pairwise(points))


def _doors(plant: Plant, network: Network, progress: Progress) -> dict[Ref, list[Door]]:
    """A loose machine's clearance is free floor, so only bodies are in the way."""
    places = [item for item in (*plant.cells.values(), *plant.machines_in("")) if item.placed]
    blocks = np.reshape([item.body for item in (*places, *plant.obstacles.values())], (-1, 4))
    passage, doors = converted(PASSAGE_METRES, "m", plant.units), {}
    for number, item in enumerate(places):
        progress("Finding the ways to the aisles", 0.3 * number / len(places))
        others = np.delete(blocks, number, axis=0)
        others = others[~np.all((others[:, :2] >= item.body[:2]) & (others[:, 2:] <= item.body[2:]), axis=1)]
        doors[item.ref] = network.doors(item.body, others, plant.floor.rect, passage, number < _MOST_SEARCHES)
    return doors


def _entry(network: Network, start: Point, door: Door) -> _Entry:
    aisle = network.aisles[door.aisle]
    axis = axis_of(aisle)
    along = min(max(start[axis], door.span[0]), door.span[1])
    way = door.detour or (on_centre_line(aisle, along),)
    points = (start, (start[0], way[0][1]) if axis else (way[0][0], start[1]), *way)
    return _Entry(*network.locate(door.aisle, along), points, _length(points))


def _way(network: Network, leaving: _Entry, arriving: _Entry) -> tuple[float, _Entry, list[Point], _Entry]:
    """The length, which is infinite where the aisles do not connect, and the junctions passed."""
    best, junctions = abs(leaving.distance - arriving.distance) if leaving.stretch == arriving.stretch else math.inf, []
    first, last = network.stretches[leaving.stretch], network.stretches[arriving.stretch]
    for start, before in ((first.start, leaving.distance), (first.end, first.length - leaving.distance)):
        distances, ways = network.shortest(start)
        for end, after in ((last.start, arriving.distance), (last.end, last.length - arriving.distance)):
            if (length := before + distances.get(end, math.inf) + after) < best:
                best, junctions = length, ways[end]
    return leaving.length + best + arriving.length, leaving, junctions, arriving


def _legs(
    network: Network, leaving: _Entry, junctions: list[Point], arriving: _Entry
) -> list[tuple[int, float, float]]:
    """Each stretch that is used, and from where to where."""
    if not junctions:
        return [(leaving.stretch, leaving.distance, arriving.distance)]
    passed = (network.graph.edges[pair] for pair in pairwise(junctions))
    legs = [(edge["number"], 0.0, edge["length"]) for edge in passed]
    for entry, junction in ((leaving, junctions[0]), (arriving, junctions[-1])):
        legs.append((entry.stretch, entry.distance, math.dist(network.stretches[entry.stretch].start, junction)))
    return legs
