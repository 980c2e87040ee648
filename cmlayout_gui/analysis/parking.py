"""Where machines wait for each other's places in a circle: which of them to park, and where."""

import heapq
import math
from collections.abc import Iterable, Sequence
from itertools import combinations

import networkx as nx
import numpy as np

from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.progress import Progress
from solvers.problem import TOLERANCE, Bools, Floats

MOST_TRIED_IN_FULL = 12  # machines that all wait for each other; they make 4,096 sets
_EDGES_TRIED = 200  # along each axis, so that a spot takes about a millisecond however full the floor is

Burden = tuple[float, float]
"""What speaks against parking a machine: first its cost of relocating, then its size."""


def fewest_to_park(graph: "nx.DiGraph[int]", burdens: Sequence[Burden], progress: Progress) -> set[int]:
    """A feedback vertex set, of which none can be spared. It is the least where the knots are small."""
    parked: set[int] = set()
    for members in nx.strongly_connected_components(graph):
        if len(members) > 1:
            knot = graph.subgraph(members).copy()
            small = len(members) <= MOST_TRIED_IN_FULL
            parked.update(_least(knot, burdens) if small else _needed(knot, _few(knot, burdens, progress), burdens))
    return parked


def _least(knot: "nx.DiGraph[int]", burdens: Sequence[Burden]) -> tuple[int, ...]:
    waits = {own: set(knot.predecessors(own)) for own in knot}

    def frees_all(chosen: tuple[int, ...]) -> bool:
        left = waits.keys() - chosen
        while ready := {own for own in left if left.isdisjoint(waits[own])}:
            left -= ready
        return not left

    by_size = (list(filter(frees_all, combinations(sorted(knot), size))) for size in range(1, len(knot)))
    return min(next(filter(None, by_size)), key=lambda chosen: [sum(burdens[n][k] for n in chosen) for k in (0, 1)])


def _few(knot: "nx.DiGraph[int]", burdens: Sequence[Burden], progress: Progress) -> set[int]:
    """Levy and Low's contractions, which lose nothing. Where they end, the machine in the most circles is parked."""
    left = knot.copy()
    parked = set()
    rank = {own: n for n, own in enumerate(sorted(knot, key=lambda own: (burdens[own], own), reverse=True))}
    queue = sorted((n, own) for own, n in rank.items())  # the dearest are spared first

    def take(own: int, park: bool) -> None:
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
            progress("Choosing what to park", 1 - len(left) / len(knot))
            ins = dict(left.in_degree)
            outs = dict(left.out_degree)
            take(max(left, key=lambda own: (ins[own] * outs[own], rank[own])), park=True)
        elif (own := heapq.heappop(queue)[1]) in left:
            if left.has_edge(own, own):
                take(own, park=True)
            elif min(len(left.pred[own]), len(left.succ[own])) <= 1:
                take(own, park=False)
    return parked


def _needed(knot: "nx.DiGraph[int]", parked: set[int], burdens: Sequence[Burden]) -> set[int]:
    """Without those that later choices made needless."""
    rest = knot.copy()
    needed = set()
    leaving = -1
    rest.remove_nodes_from(parked)
    for own in sorted(parked, key=lambda own: (burdens[own], own), reverse=True):
        targets = [other for other in knot.succ[own] if other in rest]
        rest.add_nodes_from([own, leaving])
        rest.add_edges_from([(other, own) for other in knot.pred[own] if other in rest])
        rest.add_edges_from((leaving, other) for other in targets)
        if nx.has_path(rest, leaving, own):
            needed.add(own)
            rest.remove_node(own)
        else:
            rest.add_edges_from((own, other) for other in targets)
        rest.remove_node(leaving)
    return needed


class Yard:
    """The floor through the steps: each thing on it is a rectangle, from one step until another."""

    def __init__(self, before: Plant, after: Plant, journeys: Sequence[tuple[Machine | None, int, Machine, int]]):
        """A journey is a machine's old place and the step at which it leaves, then the new and when it arrives."""
        relocated = {new.id for _, _, new, _ in journeys}
        fixed = [machine for machine in after.machines.values() if machine.placed and machine.id not in relocated]
        stays = [(*item.footprint, -math.inf, math.inf) for item in fixed]
        stays += [
            (*rect, -math.inf, math.inf) for rect in {o.body for p in (before, after) for o in p.obstacles.values()}
        ]
        stays += [(*old.footprint, -math.inf, leaves) for old, leaves, _, _ in journeys if old]
        stays += [(*new.footprint, arrives, math.inf) for _, _, new, arrives in journeys]
        self._stays = np.reshape(stays, (-1, 6))
        self._aisles = _rows({aisle.body for plant in (before, after) for aisle in plant.aisles.values()})
        self._floor = before.floor.rect.shared(after.floor.rect)

    def park(self, old: Machine, new: Machine, first: int, last: int) -> tuple[Machine | None, bool]:
        """The machine on a spot near its way that is free between these steps, and whether that is on an aisle."""
        taken = self._stays[(self._stays[:, 4] < last) & (self._stays[:, 5] > first), :4]
        near = Rect.between(old.body.centre, new.body.centre).centre
        poses = [old] if old.length == old.width else [old, old.but(rotation=(old.rotation + 90) % 360)]
        choices = [(np.vstack([taken, self._aisles]), False), *([(taken, True)] if len(self._aisles) else [])]
        for blocks, may_use_aisles in choices:
            for pose in poses:
                if spot := _free_spot(pose.extent, near, blocks, self._floor):
                    parked = pose.but(x=tidy(spot[0]), y=tidy(spot[1]))
                    self._stays = np.vstack([self._stays, (*parked.body, first, last)])
                    aisles = (Rect(*row) for row in self._aisles)
                    return parked, may_use_aisles and any(parked.body.overlaps(a, TOLERANCE) for a in aisles)
        return None, False


def _free_spot(extent: Point, near: Point, blocks: Floats, floor: Rect) -> Point | None:
    """The nearest free centre lies straight across from the point, or where the body touches something."""
    half = np.divide(extent, 2)
    lows = blocks[:, :2] - half
    highs = blocks[:, 2:] + half
    first = floor[:2] + half
    last = floor[2:] - half
    if (first > last + TOLERANCE).any():
        return None
    xs, ys = (_tried(np.r_[lows[:, k], highs[:, k], near[k]].clip(first[k], last[k]), near[k]) for k in (0, 1))
    columns, rows = np.nonzero(~_covered(xs, ys, lows + TOLERANCE / 2, highs - TOLERANCE / 2))
    if not len(rows):
        return None
    best = np.hypot(xs[columns] - near[0], ys[rows] - near[1]).argmin()
    return float(xs[columns[best]]), float(ys[rows[best]])


def _tried(edges: Floats, near: float) -> Floats:
    """All, or of too many the nearest and an even choice of the others."""
    edges = np.unique(edges)
    half = _EDGES_TRIED // 2
    if len(edges) <= _EDGES_TRIED:
        return edges
    spread = np.linspace(0, len(edges) - 1, half).astype(int)
    return edges[np.union1d(np.argpartition(np.abs(edges - near), half)[:half], spread)]


def _covered(xs: Floats, ys: Floats, lows: Floats, highs: Floats) -> Bools:
    """Which points of a grid lie in any of the rectangles. Their corners are marked, and summed up both ways."""
    corners = np.zeros((len(xs) + 1, len(ys) + 1), np.int32)
    for across, x_sign in ((lows, 1), (highs, -1)):
        for up, y_sign in ((lows, 1), (highs, -1)):
            np.add.at(corners, (xs.searchsorted(across[:, 0]), ys.searchsorted(up[:, 1])), np.int32(x_sign * y_sign))
    return corners.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)[:-1, :-1] > 0


def _rows(rects: Iterable[Rect]) -> Floats:
    return np.array(list(rects), float).reshape(-1, 4)
