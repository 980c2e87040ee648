"""When machines wait for each other's places in a cycle, choose which of them to park, and where."""

import heapq
import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.progress import Progress
from solvers.problem import TOLERANCE, Bools, Floats

MOST_TRIED_IN_FULL = 12
"""Up to this many machines that all wait for each other are solved exactly, by trying up to 4,096 subsets."""
_COORDINATES_TRIED = 200
"""The search for a spot tries this many along each axis, and so takes about a millisecond however full the floor is."""
_LOW = slice(0, 2)
"""The left and the bottom of a rectangle."""
_HIGH = slice(2, 4)
"""Its right and its top."""


class ParkingCost(NamedTuple):
    """What speaks against parking a machine. Its area only breaks ties."""

    move_cost: float
    area: float


class MachineTransfer(NamedTuple):
    """A machine's old place and the step at which it leaves, and its new place and the step at which it arrives."""

    old: Machine | None
    leaves: int
    new: Machine
    arrives: int


def fewest_to_park(graph: "nx.DiGraph[int]", costs: Sequence[ParkingCost], progress: Progress) -> set[int]:
    """Return a minimal feedback vertex set. Within each small strongly connected component it is a minimum one."""
    parked: set[int] = set()
    for members in nx.strongly_connected_components(graph):
        if len(members) == 1:
            continue
        component = graph.subgraph(members).copy()
        if len(members) <= MOST_TRIED_IN_FULL:
            parked.update(_choose_exactly(component, costs))
        else:
            chosen = _choose_greedily(component, costs, progress)
            parked.update(_drop_redundant(component, chosen, costs))
    return parked


def _choose_exactly(component: "nx.DiGraph[int]", costs: Sequence[ParkingCost]) -> tuple[int, ...]:
    """Return the cheapest of the smallest sets that break all cycles."""
    waits_for = {own: set(component.predecessors(own)) for own in component}

    def breaks_all_cycles(chosen: tuple[int, ...]) -> bool:
        left = waits_for.keys() - chosen
        while ready := {own for own in left if left.isdisjoint(waits_for[own])}:
            left -= ready
        return not left

    def total_cost(chosen: tuple[int, ...]) -> ParkingCost:
        return ParkingCost(sum(costs[own].move_cost for own in chosen), sum(costs[own].area for own in chosen))

    size = 0
    feasible: list[tuple[int, ...]] = []
    while not feasible:
        size += 1
        feasible = list(filter(breaks_all_cycles, combinations(sorted(component), size)))
    return min(feasible, key=total_cost)


def _choose_greedily(component: "nx.DiGraph[int]", costs: Sequence[ParkingCost], progress: Progress) -> set[int]:
    """Break all cycles by Levy and Low's contractions, which keep the optimum.

    When no contraction applies, this parks the machine with the greatest in-degree times out-degree.
    """
    left = component.copy()
    parked = set()
    rank = {own: n for n, own in enumerate(sorted(component, key=lambda own: (costs[own], own), reverse=True))}
    queue = sorted((n, own) for own, n in rank.items())  # The dearest machines are spared first.

    def remove(own: int, park: bool) -> None:
        sources = list(left.pred[own])
        targets = list(left.succ[own])
        left.remove_node(own)
        if park:
            parked.add(own)
        else:
            left.add_edges_from((source, target) for source in sources for target in targets)
        for other in {*sources, *targets}:
            heapq.heappush(queue, (rank[other], other))

    while left:
        if not queue:
            progress("Choosing what to park", 1 - len(left) / len(component))
            in_degree = dict(left.in_degree)
            out_degree = dict(left.out_degree)
            remove(max(left, key=lambda own: (in_degree[own] * out_degree[own], rank[own])), park=True)
            continue
        _, own = heapq.heappop(queue)
        if own not in left:
            continue
        if left.has_edge(own, own):
            remove(own, park=True)
        elif min(len(left.pred[own]), len(left.succ[own])) <= 1:
            remove(own, park=False)
    return parked


def _drop_redundant(component: "nx.DiGraph[int]", parked: set[int], costs: Sequence[ParkingCost]) -> set[int]:
    """Return the parked machines without those that later choices made needless.

    Each is put back in turn, the dearest first, and stays if that closes no cycle. For this test its outgoing edges
    start at the extra node `leaving`, so that a cycle is a path from there to the machine.
    """
    rest = component.copy()
    needed = set()
    leaving = -1
    rest.remove_nodes_from(parked)
    for own in sorted(parked, key=lambda own: (costs[own], own), reverse=True):
        targets = [other for other in component.succ[own] if other in rest]
        rest.add_nodes_from([own, leaving])
        rest.add_edges_from([(other, own) for other in component.pred[own] if other in rest])
        rest.add_edges_from((leaving, other) for other in targets)
        if nx.has_path(rest, leaving, own):
            needed.add(own)
            rest.remove_node(own)
        else:
            rest.add_edges_from((own, other) for other in targets)
        rest.remove_node(leaving)
    return needed


class FloorTimeline:
    """What occupies the floor during a relocation. Each thing is a rectangle, from one step until another."""

    def __init__(self, before: Plant, after: Plant, transfers: Sequence[MachineTransfer]) -> None:
        relocated = {transfer.new.id for transfer in transfers}
        unmoved = [machine for machine in after.machines.values() if machine.placed and machine.id not in relocated]
        obstacles = {obstacle.body for plant in (before, after) for obstacle in plant.obstacles.values()}
        stays = [(machine.footprint, -math.inf, math.inf) for machine in unmoved]
        stays += [(body, -math.inf, math.inf) for body in obstacles]
        for old, leaves, new, arrives in transfers:
            if old:
                stays.append((old.footprint, -math.inf, leaves))
            stays.append((new.footprint, arrives, math.inf))
        self._rects = _rect_array(rect for rect, _, _ in stays)
        self._since = np.array([since for _, since, _ in stays], float)
        self._until = np.array([until for _, _, until in stays], float)
        self._aisles = _rect_array({aisle.body for plant in (before, after) for aisle in plant.aisles.values()})
        self._floor = before.floor.rect.shared(after.floor.rect)

    def park(self, old: Machine, new: Machine, first: int, last: int) -> tuple[Machine | None, bool]:
        """Reserve a spot near the machine's way from step `first` to step `last`. An aisle is the last resort.

        Return the machine on that spot, or None if there is no room, and whether it stands on an aisle.
        """
        taken = self._rects[(self._since < last) & (self._until > first)]
        midway = Rect.between(old.body.centre, new.body.centre).centre
        parked = self._place(old, midway, np.vstack([taken, self._aisles]))
        on_aisle = False
        if parked is None and len(self._aisles):
            parked = self._place(old, midway, taken)
            if parked is not None:
                on_aisle = any(parked.body.overlaps(Rect(*aisle), TOLERANCE) for aisle in self._aisles)
        if parked is not None:
            self._rects = np.vstack([self._rects, parked.body])
            self._since = np.append(self._since, first)
            self._until = np.append(self._until, last)
        return parked, on_aisle

    def _place(self, machine: Machine, near: Point, blocks: Floats) -> Machine | None:
        """Return the machine on the nearest free spot. It is turned only if it fits nowhere as it stands."""
        poses = [machine]
        if machine.length != machine.width:
            poses.append(machine.but(rotation=(machine.rotation + 90) % 360))
        for pose in poses:
            if spot := _free_spot(pose.extent, near, blocks, self._floor):
                x, y = spot
                return pose.but(x=tidy(x), y=tidy(y))
        return None


def _free_spot(extent: Point, near: Point, blocks: Floats, floor: Rect) -> Point | None:
    """Return the free centre that is nearest to a point, for a body of this extent.

    Along each axis, that centre is level with the point, or else the body touches a block or a wall.
    So only the grid of those coordinates is searched.
    """
    half = np.divide(extent, 2)
    # The centre must stay out of the blocks grown by half the body, and within the floor shrunk by as much.
    lows = blocks[:, _LOW] - half
    highs = blocks[:, _HIGH] + half
    least = floor[_LOW] + half
    most = floor[_HIGH] - half
    if (least > most + TOLERANCE).any():
        return None

    def coordinates(axis: int) -> Floats:
        candidates = np.concatenate([lows[:, axis], highs[:, axis], [near[axis]]])
        return _thin_out(candidates.clip(least[axis], most[axis]), near[axis])

    xs = coordinates(0)
    ys = coordinates(1)
    columns, rows = np.nonzero(~_covered(xs, ys, lows + TOLERANCE / 2, highs - TOLERANCE / 2))
    if not len(rows):
        return None
    near_x, near_y = near
    best = np.hypot(xs[columns] - near_x, ys[rows] - near_y).argmin()
    return float(xs[columns[best]]), float(ys[rows[best]])


def _thin_out(coordinates: Floats, near: float) -> Floats:
    """Return the distinct coordinates in order. Of too many, keep the nearest and an even spread of all."""
    coordinates = np.unique(coordinates)
    if len(coordinates) <= _COORDINATES_TRIED:
        return coordinates
    half = _COORDINATES_TRIED // 2
    nearest = np.argpartition(np.abs(coordinates - near), half)[:half]
    spread = np.linspace(0, len(coordinates) - 1, half).astype(int)
    return coordinates[np.union1d(nearest, spread)]


def _covered(xs: Floats, ys: Floats, lows: Floats, highs: Floats) -> Bools:
    """Return which points of a grid lie in any of the rectangles, by prefix sums over a difference array."""
    lefts, bottoms = lows.T
    rights, tops = highs.T
    differences = np.zeros((len(xs) + 1, len(ys) + 1), np.int32)
    for x, y, sign in ((lefts, bottoms, 1), (lefts, tops, -1), (rights, bottoms, -1), (rights, tops, 1)):
        np.add.at(differences, (xs.searchsorted(x), ys.searchsorted(y)), np.int32(sign))
    rectangles_at = differences.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    return rectangles_at[:-1, :-1] > 0


def _rect_array(rects: Iterable[Rect]) -> Floats:
    return np.array(list(rects), float).reshape(-1, 4)
