"""Cut the rooms of some free items out of a layout, as a small problem in which all else stands still."""

import numpy as np

from solvers.engines.rectangles.kernels.arrays import HALF, LINKS, MACHINES, SIBLINGS, ZONES, Frame
from solvers.engines.rectangles.objective import Objective, with_origin
from solvers.pose import may_cover
from solvers.problem import FLOOR, Bools, Distance, Floats, Ints, Layout
from solvers.start.kernels.room import EPSILON


class Subproblem:
    """A free cell with no free machine is a plain rectangle here, with all its machines' links at its centre."""

    def __init__(self, objective: Objective, layout: Layout, free: Bools, turnable: Bools) -> None:
        problem = self.problem = objective.problem
        self.layout = layout
        halves = problem.halves(layout)
        in_rooms = np.zeros(len(free) + 1, np.bool_)
        in_rooms[problem.parent[free]] = True
        items = np.flatnonzero(in_rooms[problem.parent])
        self.items = items = items[np.argsort(problem.parent[items], kind="stable")]
        self.rooms = rooms = problem.parent[items]
        self.carried = (problem.parent != FLOOR) & free[problem.parent] & ~in_rooms[problem.parent] & ~problem.locked
        walls = problem.walls(layout)[items]

        self.has_floor = on_floor = bool(in_rooms[FLOOR])
        low = walls[:, :2].min(axis=0)
        high = walls[:, 2:].max(axis=0)
        near = np.all((problem.zones[:, :2] < high) & (problem.zones[:, 2:] > low), axis=1) | on_floor
        zones = np.vstack([problem.zones[near & ~problem.is_column], problem.zones[near & problem.is_column]])
        first_column = len(items) + int((near & ~problem.is_column).sum())
        self.origin = len(items) + len(zones)
        rectangles = np.hstack([zones[:, :2] + zones[:, 2:], zones[:, 2:] - zones[:, :2]]) / 2
        self.state = np.vstack([np.hstack([layout.xy[items], halves[items]]), rectangles, np.zeros(4)]).T.copy()

        node = np.full(len(free) + 1, -1)
        node[items] = np.arange(len(items))
        self._cut_links(objective, free, node, None if on_floor else (low, high))
        own = np.concatenate([self.ends[:, 0], self.ends[:, 1]])
        order = np.argsort(own, kind="stable")
        link = np.vstack([np.vstack([self.offset, -self.offset]).T, np.tile(self.weight, 2)])

        spans = np.empty((len(items), 8), np.uint32)
        owners = {SIBLINGS: (rooms, rooms), MACHINES: (rooms, items), LINKS: (own[order], node[items])}
        for column, (values, keys) in owners.items():
            spans[:, column] = np.searchsorted(values, keys, "left")
            spans[:, column + 1] = np.searchsorted(values, keys, "right")
        spans[:, ZONES] = np.where(rooms == FLOOR, len(items), first_column)
        spans[:, ZONES + 1] = np.where(may_cover(problem.is_cell[items], True), first_column, self.origin)
        other = np.concatenate([self.ends[:, 1], self.ends[:, 0]])[order].astype(np.uint32)
        turns = (turnable & free)[items] & (halves[items, 0] != halves[items, 1])
        cells = node[rooms].astype(np.int32)
        link = np.ascontiguousarray(link[:, order])
        self.frame = Frame(spans, cells, walls, free[items], turns, other, link, int(problem.distance), EPSILON / 2)

    def _cut_links(self, objective: Objective, free: Bools, node: Ints, box: tuple[Floats, Floats] | None) -> None:
        """Keep the links with a free end, that end first, and merge those that have become the same."""
        problem = self.problem
        mover = np.append(np.where(free, node[:-1], self.origin), self.origin)
        mover[:-1][self.carried] = node[problem.parent[self.carried]]
        place = np.where((mover == self.origin)[:, None], with_origin(self.layout.xy), 0.0)
        ends = mover[objective.ends]
        keep = np.flatnonzero(ends[:, 0] != ends[:, 1])
        ends = ends[keep]
        a, b = objective.ends[keep].T
        offset = (objective.offset[keep] + place[a] - place[b]) * np.where(ends[:, :1] < ends[:, 1:], 1, -1)
        ends.sort(axis=1)
        if box is not None and problem.distance is Distance.RECTILINEAR:
            # A far end pulls exactly as it would from the nearest point of the rooms, so many ends become a few.
            outside = ends[:, 1] == self.origin
            offset[outside] = np.clip(offset[outside], -box[1], -box[0])
        order = np.lexsort((offset[:, 1], offset[:, 0], ends[:, 1], ends[:, 0]))
        keys = np.hstack([ends, offset])[order]
        starts = np.flatnonzero(np.diff(keys, axis=0, prepend=np.full((1, 4), -1.0)).any(axis=1))
        self.ends = ends[order[starts]]
        self.offset = offset[order[starts]]
        self.weight = np.add.reduceat(objective.weight[keep][order], starts) if len(starts) else np.empty(0)

    @property
    def fill(self) -> float:
        """About what share of the first room's free area its items cover."""
        count = len(self.items)
        spans = self.frame.spans
        walls = self.frame.walls
        areas = 4 * self.state[HALF] * self.state[HALF + 1]
        first = spans[0, SIBLINGS]
        last = spans[0, SIBLINGS + 1]
        low = walls[first:last, :2].min(axis=0)
        high = walls[first:last, 2:].max(axis=0)
        centres = self.state[:2, count:].T
        half = self.state[HALF:, count:].T
        barred = (np.minimum(centres + half, high) - np.maximum(centres - half, low)).clip(min=0).prod(axis=1).sum()
        return float(areas[first:last].sum() / max((high - low).prod() - barred, areas[first:last].sum()))

    def cost(self, state: Floats) -> float:
        """The links' cost, up to a constant."""
        return float((self.weight * self.problem.distance.of(self.lengths(state))).sum())

    def lengths(self, state: Floats) -> Floats:
        spans: Floats = (state[:2, self.ends[:, 0]] - state[:2, self.ends[:, 1]]).T + self.offset
        return spans

    def layout_with(self, state: Floats) -> Layout:
        layout = self.layout.copy()
        nodes = np.flatnonzero(self.frame.free)
        items = self.items[nodes]
        layout.xy[items] = state[:2, nodes].T
        layout.turned[items] = self.layout.turned[items] ^ (state[HALF, nodes] != self.state[HALF, nodes])
        homes = self.problem.parent[self.carried]
        layout.xy[self.carried] += layout.xy[homes] - self.layout.xy[homes]
        return layout
