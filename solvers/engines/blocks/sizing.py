"""The best places and sizes for blocks that keep their relative positions: a linear program, solved by HiGHS.

For each pair, the given boxes decide which lies to the left of the other or below it. What remains is convex. Two kinds
of constraint are not linear: length × width ≥ area, and the length of a link that is not rectilinear. An outer
approximation replaces these by tangents, and adds more tangents wherever the solution violates the true constraint.
"""

from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np

from solvers.engines.blocks.data import AREA_TOLERANCE, ProblemData, State, boxes_around, gaps_between
from solvers.engines.blocks.kernels.arrays import AREA
from solvers.geometry.rectangles import LEFT, RIGHT, X, Y, centres_of, sizes_of
from solvers.linear.highs import new_program
from solvers.problem import Distance, Floats, Ints


@dataclass(frozen=True)
class Tuning:
    """How exactly the program is solved, and when it is given up."""

    max_rounds: int = 40
    """The most rounds of adding tangents. Each quarters the error, so a program that needs more is stuck."""
    first_tangents: tuple[float, ...] = (0.7, 0.9, 0.98, 1.0, 1.02, 1.1, 1.4)
    """Where the first tangents touch an area's curve, as multiples of the present length, which seldom changes much."""
    length_tolerance: float = 1e-5
    """The share by which the program may underrate a link's length. That leaves far less of the cost to gain."""
    pivots_a_call: int = 1000
    """The most simplex iterations between two looks at the clock."""
    max_calls: int = 100
    """A round that needs more such calls counts as stuck."""
    feasibility_tolerance: float = 1e-9
    """That of HiGHS. Its default would show as an overlap on a large floor."""


_TUNING = Tuning()

_Term = tuple[float | Floats, Ints]
"""One term in each of some rows: its coefficient, the same for all rows or one for each, and its column in each."""


def optimise_sizes(data: ProblemData, boxes: Floats, over: Callable[[], bool]) -> State | None:
    """The cheapest valid layout with the relative positions of these boxes, which may overlap a little.

    Returns None if there is none, or if `over` says that the time is up before it is found.
    """
    program = _Program(data, boxes)
    for _ in range(_TUNING.max_rounds):
        if not program.solve(over):
            return None
        if not program.add_violated_tangents():
            break
    return data.state(program.boxes)


class _Program:
    """The linear program. Each variable is an array of the numbers of its columns."""

    def __init__(self, data: ProblemData, boxes: Floats) -> None:
        self._data = data
        self._distance = Distance(data.arrays.distance)
        self._highs = new_program(
            presolve="off",
            primal_feasibility_tolerance=_TUNING.feasibility_tolerance,
            simplex_iteration_limit=_TUNING.pivots_a_call,
        )
        blocks = len(boxes)
        links = len(data.arrays.weight)
        least, greatest = data.body_bounds(boxes)
        weight = data.arrays.weight.clip(min=0)  # a link that repels would leave the program unbounded
        rectilinear = self._distance is Distance.RECTILINEAR
        offset_cost = weight[:, None] if rectilinear else 0.0

        self._centre = self._add_columns((blocks, 2))
        """The centre of each footprint."""
        self._extent = self._add_columns((blocks, 2), lower=least, upper=np.maximum(least, greatest))
        """The extent of each body along x and y."""
        self._positive_offset = self._add_columns((links, 2), cost=offset_cost)
        """How far each link's first end lies beyond its second along each axis, or 0."""
        self._negative_offset = self._add_columns((links, 2), cost=offset_cost)
        """How far it lies before it, or 0. The sum of the two offsets is the distance along that axis."""
        self._length = self._add_columns((links,), cost=0.0 if rectilinear else weight)
        """The length of each link, unless distances are rectilinear."""
        self._solution = np.zeros(self._highs.getNumCol())

        for axis in (X, Y):
            self._separate_blocks(boxes, axis)
            self._confine_blocks(boxes, axis)
        self._measure_links(boxes)
        self._add_first_area_tangents(boxes, least[:, X], greatest[:, X])

    @property
    def boxes(self) -> Floats:
        """The footprints in the last solution."""
        return boxes_around(self._solution[self._centre], self._solution[self._extent] + self._data.clearances)

    def solve(self, over: Callable[[], bool]) -> bool:
        """Solve the program with its present tangents. Return whether an optimum was found."""
        for _ in range(_TUNING.max_calls):
            if over():
                return False
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                self._solution = np.array(self._highs.getSolution().col_value)
                return True
            if status != highspy.HighsModelStatus.kIterationLimit:
                return False
        return False

    def add_violated_tangents(self) -> bool:
        """Cut off the solution wherever it has too small an area or too short a link. Return whether it had any."""
        solution = self._solution
        area = self._data.arrays.shapes[:, AREA]
        length, width = solution[self._extent].T
        too_small = np.flatnonzero(length * width < area * (1 - AREA_TOLERANCE))
        full_length = np.sqrt(area * length / width)  # that of the body with the same proportions and its full area
        self._add_area_tangents(too_small, full_length[too_small])
        if self._distance is Distance.RECTILINEAR:
            return len(too_small) > 0

        offsets = solution[self._positive_offset] + solution[self._negative_offset]
        least_lengths = self._distance.of(offsets) * (1 - _TUNING.length_tolerance) - AREA_TOLERANCE
        too_short = np.flatnonzero(solution[self._length] < least_lengths)
        self._add_length_tangents(too_short, offsets[too_short])
        return len(too_small) + len(too_short) > 0

    def _separate_blocks(self, boxes: Floats, axis: int) -> None:
        """Keep apart, and in their order, the pairs of blocks whose wider gap is along this axis."""
        side = gaps_between(boxes, boxes).argmax(axis=2)  # the edge of the second block beyond which the first lies
        precedes = np.triu(side == LEFT + axis, 1) | np.triu(side == RIGHT + axis, 1).T
        # A pair with a third block between its two needs no row. A product of floats finds those fastest.
        order = precedes.astype(np.float32)
        first, second = np.nonzero(precedes & (order @ order == 0))
        centre = self._centre[:, axis]
        extent = self._extent[:, axis]
        clearance = self._data.clearances[:, axis]
        self._add_rows(
            [(1, centre[second]), (-1, centre[first]), (-0.5, extent[first]), (-0.5, extent[second])],
            lower=(clearance[first] + clearance[second]) / 2,
        )

    def _confine_blocks(self, boxes: Floats, axis: int) -> None:
        """Along this axis, keep each block on the floor and on its side of the obstacles."""
        arrays = self._data.arrays
        side = gaps_between(boxes, arrays.obstacles).argmax(axis=2)
        edges_before = np.where(side == RIGHT + axis, arrays.obstacles[:, RIGHT + axis], 0.0)
        edges_after = np.where(side == LEFT + axis, arrays.obstacles[:, LEFT + axis], np.inf)
        lowest = edges_before.max(axis=1, initial=0.0)
        highest = edges_after.min(axis=1, initial=arrays.floor[axis])
        centre = self._centre[:, axis]
        extent = self._extent[:, axis]
        clearance = self._data.clearances[:, axis]
        self._add_rows([(1, centre), (-0.5, extent)], lower=lowest + clearance / 2)
        self._add_rows([(-1, centre), (-0.5, extent)], lower=clearance / 2 - highest)

    def _measure_links(self, boxes: Floats) -> None:
        """Tie each link's offsets to the centres of its ends, and give its length a first tangent.

        Links join bodies, which unequal clearances push off the centres of their footprints.
        """
        data = self._data
        anchors = data.arrays.anchors
        first, second = data.arrays.ends.T
        bodies = data.problem.centres(data.layout(boxes))[data.items] / data.unit
        # A point lies at its constant plus, if it is a block, the variable for its centre.
        constants = np.vstack([bodies - centres_of(boxes), anchors])
        to_block = second < len(boxes)
        for axis in (X, Y):
            constant = constants[first, axis] - constants[second, axis]
            for links, has_second_block in ((to_block, True), (~to_block, False)):
                terms: list[_Term] = [
                    (1, self._positive_offset[links, axis]),
                    (-1, self._negative_offset[links, axis]),
                    (-1, self._centre[first[links], axis]),
                ]
                if has_second_block:
                    terms.append((1, self._centre[second[links], axis]))
                self._add_rows(terms, lower=constant[links], upper=constant[links])

        if self._distance is not Distance.RECTILINEAR:
            points = np.vstack([bodies, anchors])
            offsets = np.abs(points[first] - points[second]) + _TUNING.length_tolerance  # there is no tangent at 0
            self._add_length_tangents(np.arange(len(first)), offsets)

    def _add_first_area_tangents(self, boxes: Floats, least_length: Floats, greatest_length: Floats) -> None:
        """Give each block tangents around its present length, and at both its bounds."""
        present_length = (sizes_of(boxes) - self._data.clearances)[:, X]
        nearby = np.outer(present_length, _TUNING.first_tangents).clip(least_length[:, None], greatest_length[:, None])
        lengths = np.column_stack([nearby, least_length, greatest_length])
        blocks = np.repeat(np.arange(len(boxes)), lengths.shape[1])
        distinct_blocks, distinct_lengths = np.unique(np.column_stack([blocks, lengths.ravel()]), axis=0).T
        self._add_area_tangents(distinct_blocks.astype(np.int64), distinct_lengths)

    def _add_area_tangents(self, blocks: Ints, length: Floats) -> None:
        """For each of these blocks, add the tangent to x × y = area where x is this length."""
        area = self._data.arrays.shapes[blocks, AREA]
        self._add_rows(
            [(1 / length, self._extent[blocks, X]), (length / area, self._extent[blocks, Y])],
            lower=np.full(len(blocks), 2.0),
        )

    def _add_length_tangents(self, links: Ints, offsets: Floats) -> None:
        """Bound the length of each of these links from below, by the plane that touches the distance at its offsets."""
        length = self._distance.of(offsets)
        if self._distance is Distance.SQUARED_EUCLIDEAN:
            slopes = 2 * offsets
            intercept = -length
        else:
            slopes = offsets / length[:, None]
            intercept = np.zeros(len(links))
        terms: list[_Term] = [(1, self._length[links])]
        for offset in (self._positive_offset, self._negative_offset):
            terms += [(-slopes[:, axis], offset[links, axis]) for axis in (X, Y)]
        self._add_rows(terms, lower=intercept)

    def _add_columns(
        self,
        shape: tuple[int, ...],
        cost: float | Floats = 0.0,
        lower: float | Floats = 0.0,
        upper: float | Floats = np.inf,
    ) -> Ints:
        """Add an array of variables, and return the numbers of their columns."""
        first = self._highs.getNumCol()
        costs, lowers, uppers = (np.full(shape, values, float).ravel() for values in (cost, lower, upper))
        no_entries = np.empty(0, np.int32)
        self._highs.addCols(len(costs), costs, lowers, uppers, 0, no_entries, no_entries, np.empty(0))
        return np.arange(first, first + len(costs)).reshape(shape)

    def _add_rows(self, terms: list[_Term], lower: Floats, upper: Floats | None = None) -> None:
        """Add the constraints lower ≤ sum of the terms ≤ upper, one for each entry of `lower`."""
        rows = len(lower)
        if rows == 0:
            return
        if upper is None:
            upper = np.full(rows, np.inf)
        coefficients = np.column_stack([np.full(rows, coefficient, float) for coefficient, _ in terms]).ravel()
        columns = np.column_stack([column for _, column in terms]).astype(np.int32).ravel()
        starts = np.arange(rows, dtype=np.int32) * len(terms)
        self._highs.addRows(rows, lower, upper, len(columns), starts, columns, coefficients)
