"""The best places and sizes for blocks that keep their sides of each other: a linear program on HiGHS.

An area is a curve, and so is a straight-line distance. Tangents stand in for them, and more are added where the
solution lies on the wrong side.
"""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from solvers.engines.blocks.data import SHORT, ProblemData, State
from solvers.engines.blocks.kernels.arrays import AREA, PAD_X, PAD_Y
from solvers.linear.highs import new_program
from solvers.problem import Distance, Floats, Ints

_ROUNDS = 40  # of tangents. Each quarters the error, so a program that needs more is stuck.
_NEAR = np.array([0.7, 0.9, 0.98, 1.0, 1.02, 1.1, 1.4])  # first tangents, by the present length: it seldom changes much
_CLOSE = 1e-5  # of a link's length, which leaves far less of the cost to gain
# between two looks at the clock, and so many of those before it counts as stuck
_PIVOTS = 1000
_SPELLS = 100
_EXACT = 1e-9  # HiGHS's tolerance. Its default would show as an overlap on a large floor.


def optimise_sizes(data: ProblemData, boxes: Floats, over: Callable[[], bool]) -> State | None:
    """The rectangles may overlap a little. Returns None if their sides leave no valid layout."""
    program = _Program(data, boxes)
    for _ in range(_ROUNDS):
        if not program.solve(over):
            return None
        if not program.tighten():
            break
    return data.state(program.boxes)


class _Program:
    """The columns are the footprints' centres, the bodies' extents, each link's offset to either side on both axes,
    and its length."""

    def __init__(self, data: ProblemData, boxes: Floats) -> None:
        self._site = site = data.arrays
        self._highs = new_program(presolve="off", primal_feasibility_tolerance=_EXACT, simplex_iteration_limit=_PIVOTS)
        blocks = len(boxes)
        links = len(site.weight)
        self._distance = Distance(site.distance)
        self._pad = site.shape[:, [PAD_X, PAD_Y]]
        self._centre, self._extent = np.arange(4 * blocks).reshape(2, blocks, 2)
        self._plus, self._minus = 4 * blocks + np.arange(4 * links).reshape(2, links, 2)
        self._length = 4 * (blocks + links) + np.arange(links)
        self._values = np.zeros(4 * blocks + 5 * links)
        low = self._values.copy()
        high = self._values + np.inf
        cost = self._values.copy()
        low[self._extent], high[self._extent] = least, most = data.limits(data.turned(boxes))
        high[self._extent] = np.maximum(least, most)
        weight = site.weight.clip(min=0)  # a link that repels would leave the program unbounded
        if self._distance is Distance.RECTILINEAR:
            cost[self._plus] = cost[self._minus] = weight[:, None]
        else:
            cost[self._length] = weight
        none = np.empty(0, np.int32)
        self._highs.addCols(len(cost), cost, low, high, 0, none, none, np.empty(0))
        self._keep_sides(boxes)
        self._measure_links(data, boxes)
        lengths = (boxes[:, 2] - boxes[:, 0] - self._pad[:, 0])[:, None] * _NEAR
        lengths = np.column_stack([lengths.clip(least[:, :1], most[:, :1]), least[:, 0], most[:, 0]])
        tangents = np.unique(np.column_stack([np.repeat(np.arange(blocks), lengths.shape[1]), lengths.ravel()]), axis=0)
        self._bound_areas(tangents[:, 0].astype(np.int64), tangents[:, 1])

    @property
    def boxes(self) -> Floats:
        centre = self._values[self._centre]
        half = (self._values[self._extent] + self._pad) / 2
        return np.hstack([centre - half, centre + half])

    def solve(self, over: Callable[[], bool]) -> bool:
        status = highspy.HighsModelStatus.kIterationLimit
        for _ in range(_SPELLS):
            if status == highspy.HighsModelStatus.kIterationLimit and not over():
                self._highs.run()
                status = self._highs.getModelStatus()
        if solved := status == highspy.HighsModelStatus.kOptimal:
            self._values = np.array(self._highs.getSolution().col_value)
        return bool(solved)

    def tighten(self) -> bool:
        """Add tangents where the solution cheats. Returns whether it did anywhere."""
        values = self._values
        area = self._site.shape[:, AREA]
        x, y = values[self._extent].T
        small = np.flatnonzero(x * y < area * (1 - SHORT))
        self._bound_areas(small, np.sqrt(area * x / y)[small])
        if self._distance is Distance.RECTILINEAR:
            return len(small) > 0
        offsets = values[self._plus] + values[self._minus]
        short = np.flatnonzero(values[self._length] < self._distance.of(offsets) * (1 - _CLOSE) - SHORT)
        self._bound_lengths(short, offsets[short])
        return len(small) + len(short) > 0

    def _keep_sides(self, boxes: Floats) -> None:
        """Each pair stays apart on the axis with the wider gap. The floor and what is taken are bounds."""
        site = self._site
        blocks = len(boxes)
        centre = self._centre
        extent = self._extent
        pad = self._pad
        gaps = boxes[:, :2] - boxes[:, None, 2:]
        side = np.concatenate([gaps, gaps.transpose(1, 0, 2)], axis=2).argmax(axis=2)
        side[np.tril_indices(blocks)] = -1
        gaps = np.concatenate([site.taken[:, :2] - boxes[:, None, 2:], boxes[:, None, :2] - site.taken[:, 2:]], axis=2)
        beside = gaps.argmax(axis=2)
        for axis in range(2):
            before = (side == axis) | (side == 2 + axis).T
            steps = before.astype(np.float32)
            a, b = np.nonzero(before & (steps @ steps == 0))  # the others follow from these
            columns = [centre[b, axis], centre[a, axis], extent[a, axis], extent[b, axis]]
            self._add(columns, [1, -1, -0.5, -0.5], (pad[a, axis] + pad[b, axis]) / 2)
            low = np.where(beside == 2 + axis, site.taken[:, 2 + axis], 0.0).max(axis=1, initial=0.0)
            high = np.where(beside == axis, site.taken[:, axis], np.inf).min(axis=1, initial=site.floor[axis])
            self._add([centre[:, axis], extent[:, axis]], [1, -0.5], low + pad[:, axis] / 2)
            self._add([centre[:, axis], extent[:, axis]], [-1, -0.5], pad[:, axis] / 2 - high)

    def _measure_links(self, data: ProblemData, boxes: Floats) -> None:
        """Links join bodies, which clearances may push off their footprints' centres. An anchor is a second end."""
        site = self._site
        layout = data.layout(boxes)
        blocks = len(boxes)
        bodies = data.problem.centres(layout)[data.items] / data.unit
        fixed = np.vstack([bodies - (boxes[:, :2] + boxes[:, 2:]) / 2, site.anchors])
        a, b = site.ends.T
        for axis in range(2):
            columns = [self._plus[:, axis], self._minus[:, axis], self._centre[a, axis], self._centre[b % blocks, axis]]
            offset = fixed[a, axis] - fixed[b, axis]
            for links, used in ((b < blocks, 4), (b >= blocks, 3)):
                self._add([c[links] for c in columns[:used]], [1, -1, -1, 1][:used], offset[links], offset[links])
        if self._distance is not Distance.RECTILINEAR:
            points = np.vstack([bodies, site.anchors])
            self._bound_lengths(np.arange(len(a)), np.abs(points[a] - points[b]) + _CLOSE)

    def _bound_areas(self, blocks: Ints, length: Floats) -> None:
        area = self._site.shape[blocks, AREA]
        self._add(list(self._extent[blocks].T), [1 / length, length / area], np.full(len(blocks), 2.0))

    def _bound_lengths(self, links: Ints, offsets: Floats) -> None:
        length = self._distance.of(offsets)
        squared = self._distance is Distance.SQUARED_EUCLIDEAN
        x, y = -2 * offsets.T if squared else -offsets.T / length
        columns = [self._length[links], *self._plus[links].T, *self._minus[links].T]
        self._add(columns, [1, x, y, x, y], -length if squared else np.zeros(len(links)))

    def _add(self, columns: list[Any], factors: list[Any], low: Floats, high: Floats | None = None) -> None:
        """Rows with a term for each array of columns."""
        if rows := len(low):
            index = np.column_stack(columns).astype(np.int32).ravel()
            value = np.column_stack([np.broadcast_to(factor, rows) for factor in factors]).astype(float).ravel()
            starts = np.arange(rows, dtype=np.int32) * len(columns)
            self._highs.addRows(rows, low, low + np.inf if high is None else high, len(index), starts, index, value)
