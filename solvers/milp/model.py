"""The chapter's model (E1–E20), linearised: a side for each pair, and two distances for each pair with flow."""

import re
from itertools import combinations, pairwise

import highspy
import numpy as np

from solvers.errors import Unsuitable
from solvers.milp.blocks import Block, blocks
from solvers.milp.sides import off_centre
from solvers.milp.symmetry import Symmetry
from solvers.pose import may_cover
from solvers.problem import FLOOR, Distance, Floats, Layout, Problem
from solvers.start.presolve.orientations import orientations

_SIDES = ((0, 1), (0, -1), (1, 1), (1, -1))  # the axis, and 1 where the pair's first comes first along it
_SIDE_NAMES = ("left", "right", "below", "above")
_Variable = highspy.highs_var
_Sum = highspy.highs_linear_expression


def suitable_blocks(problem: Problem, most_pairs: int) -> list[Block]:
    """Raises Unsuitable, or CannotFit where sizes alone show it."""
    if problem.distance is not Distance.RECTILINEAR:
        name = problem.distance.name.lower().replace("_", " ").replace("euclidean", "Euclidean")
        raise Unsuitable(f"The exact model is linear, so it needs rectilinear distance, not {name}. Use anneal.")
    found = blocks(problem, orientations(problem))
    for block in found:
        part = block.problem
        sizes, fixed = (np.bincount(parents + 1) for parents in (part.parent, part.parent[part.locked]))
        pairs = int((sizes * (sizes - 1)).sum() - (fixed * (fixed - 1)).sum()) // 2 + len(_zone_pairs(block))
        if pairs > most_pairs:
            raise Unsuitable(
                f"The exact model takes up to {most_pairs:,} pairs of things that could overlap, and "
                f"{'this plant' if block.room == FLOOR else problem.names[block.room]} has {pairs:,}. "
                "Use anneal, or lock some items."
            )
    return found


def _reach(block: Block) -> Floats:
    """The rectangle that each item's footprint cannot leave."""
    problem = block.problem
    own = block.problem.rectangles
    in_locked_cell = (problem.parent != FLOOR) & problem.locked[problem.parent]
    room = np.where(in_locked_cell[:, None], own[problem.parent], [0.0, 0.0, *problem.floor])
    return np.where(problem.locked[:, None], own, room)


def _zone_pairs(block: Block) -> list[list[int]]:
    """Items and the zones that they must keep off. A cell keeps its machines off all but the columns."""
    problem = block.problem
    reach = _reach(block)[:, None]
    zones = block.problem.zones
    on_floor = problem.parent == FLOOR
    meets = np.all((reach[..., :2] < zones[:, 2:]) & (reach[..., 2:] > zones[:, :2]), axis=2)
    barred = ~may_cover(problem.is_cell[:, None], problem.is_column) & (problem.is_column | on_floor[:, None])
    pairs: list[list[int]] = np.argwhere(meets & barred & ~problem.locked[:, None]).tolist()
    return pairs


class Model:
    """Adds a block to a program. Lengths are divided by `length`, and costs by `cost`."""

    def __init__(self, program: highspy.Highs, block: Block, length: float = 1.0, cost: float = 1.0) -> None:
        self._program = program
        self._block = block
        self._length = length
        self._problem = problem = block.problem
        self._symmetry = Symmetry(problem, block.allowed)
        self._names = [
            f"{n + 1}_{re.sub('[^A-Za-z0-9]', '', name)[:20]}"
            for n, name in zip(block.items, problem.names, strict=True)
        ]
        self._turns: dict[int, _Variable] = {}
        self._sides: dict[tuple[int, int], list[_Variable]] = {}
        self._spans: dict[tuple[int, int], list[_Variable]] = {}
        self._at: list[list[_Variable | _Sum]] = []  # by item and then by zone, as are the next three
        self._half: list[list[_Sum]] = []
        self._least: list[Floats] = []
        self._reach = np.vstack([_reach(block), problem.zones]) / length
        self._centres: list[list[_Variable]] = []
        self._offsets = off_centre(problem) / length
        self._facings: dict[int, dict[int, _Variable]] = {}  # of the lopsided that may turn: one for each quarter
        self._bodies: list[list[_Variable | _Sum]] = []  # their centres, by item

        count = len(problem.size)
        for item in range(count):
            self._add_item(item)
        for number, zone in enumerate(self._reach[count:], 1):
            self._names.append(f"zone{number}")
            self._at.append([_Sum(float(value)) for value in (zone[:2] + zone[2:]) / 2])
            self._least.append((zone[2:] - zone[:2]) / 2)
            self._half.append([_Sum(float(value)) for value in self._least[-1]])
        for room in np.unique(problem.parent):
            self._add_room(problem.members(room).tolist())
        for item, zone in _zone_pairs(block):
            self._keep_apart(item, count + zone)
        for (a, b), weight in zip(np.sort(problem.ends).tolist(), problem.weight.tolist(), strict=True):
            self._add_link(a, b, weight * length / cost)
        self._break_symmetry()

    def layout(self, values: Floats) -> Layout:
        problem = self._problem
        turned = ~self._block.allowed[:, 0]
        for item, turn in self._turns.items():
            turned[item] = values[turn.index] > 0.5
        turns = turned.astype(np.int64)
        for item, facings in self._facings.items():
            turns[item] = max((values[facing.index], quarter) for quarter, facing in facings.items())[1]
        xy = self._length * values[[[variable.index for variable in centre] for centre in self._centres]]
        return Layout(np.where(problem.locked[:, None], problem.start, xy), turns)

    def settled(self, values: Floats) -> Layout | None:
        """The best layout with the same sides and turns, free of the tolerance on those. It changes the program."""
        program = self._program
        choices = [*self._turns.values(), *(side for sides in self._sides.values() for side in sides)]
        choices += [facing for facings in self._facings.values() for facing in facings.values()]
        columns = np.array([choice.index for choice in choices], np.int32)
        program.changeColsBounds(len(columns), columns, values[columns].round(), values[columns].round())
        program.changeColsIntegrality(len(columns), columns, np.zeros(len(columns), np.uint8))
        program.run()
        solved = program.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.layout(np.array(program.getSolution().col_value)) if solved else None

    def values(self, layout: Layout) -> Floats:
        """A valid layout, or one symmetric to it, as a solution of the program."""
        layout = self._symmetry.chosen(layout)
        values = np.zeros(self._program.getNumCol())
        zones = self._problem.zones
        halves = self._problem.halves(layout)
        low = np.vstack([layout.xy - halves, zones[:, :2]])
        high = np.vstack([layout.xy + halves, zones[:, 2:]])
        values[[[variable.index for variable in centre] for centre in self._centres]] = layout.xy / self._length
        for item, turn in self._turns.items():
            values[turn.index] = layout.turned[item]
        for item, facings in self._facings.items():
            values[facings[int(layout.turns[item])].index] = 1.0
        bodies = self._problem.centres(layout)
        for (a, b), spans in self._spans.items():
            values[[span.index for span in spans]] = np.abs(bodies[a] - bodies[b]) / self._length

        for (a, b), sides in self._sides.items():
            overlaps = [high[a, k] - low[b, k] if way > 0 else high[b, k] - low[a, k] for k, way in _SIDES]
            values[sides[int(np.argmin(overlaps))].index] = 1.0
        return values

    def _add_item(self, item: int) -> None:
        program = self._program
        name = self._names[item]
        allowed = self._block.allowed[item]
        half = self._problem.size[item, :: 1 if allowed[0] else -1] / (2 * self._length)
        if allowed.all() and half[0] != half[1]:
            turn = self._turns[item] = program.addBinary(name=f"turn_{name}")
            self._half.append([half[k] + (half[1 - k] - half[k]) * turn for k in (0, 1)])
            half = np.full(2, half.min())
        else:
            self._half.append([_Sum(float(value)) for value in half])
        low = self._reach[item, :2] + half
        high = self._reach[item, 2:] - half
        centre = [
            program.addVariable(min(low[k], high[k]), max(low[k], high[k]), name=f"{'xy'[k]}_{name}") for k in (0, 1)
        ]
        self._centres.append(centre)
        self._at.append([*centre])
        self._least.append(half)
        self._bodies.append(self._body(item) if self._offsets[item].any() else [*centre])

    def _body(self, item: int) -> list[_Variable | _Sum]:
        """The centre of a lopsided machine, which has four ways to stand where its footprint has two."""
        program = self._program
        centre = self._centres[item]
        offsets = self._offsets[item].tolist()
        if not self._problem.rotatable[item] or self._problem.locked[item]:
            return [centre[k] + offsets[0][k] for k in (0, 1)]
        quarters = [quarter for quarter in range(4) if self._block.allowed[item, quarter % 2]]
        facings = {quarter: program.addBinary(name=f"by{90 * quarter}_{self._names[item]}") for quarter in quarters}
        self._facings[item] = facings
        program.addConstr(program.qsum(facings.values()) == 1)
        if item in self._turns:
            program.addConstr(facings[1] + facings[3] == self._turns[item])
        return [centre[k] + program.qsum(offsets[q][k] * facing for q, facing in facings.items()) for k in (0, 1)]

    def _add_room(self, items: list[int]) -> None:
        problem = self._problem
        require = self._program.addConstr
        at = self._at
        half = self._half
        cell = int(problem.parent[items[0]])
        for item in items:
            for k in (0, 1):
                if cell != FLOOR and not problem.locked[cell]:
                    require(at[item][k] - half[item][k] >= at[cell][k] - half[cell][k])
                    require(at[item][k] + half[item][k] <= at[cell][k] + half[cell][k])
                elif item in self._turns:
                    require(at[item][k] - half[item][k] >= self._reach[item, k])
                    require(at[item][k] + half[item][k] <= self._reach[item, k + 2])
        for a, b in combinations(items, 2):
            if not problem.locked[[a, b]].all():
                self._keep_apart(a, b)

    def _keep_apart(self, a: int, b: int) -> None:
        program = self._program
        at = self._at
        half = self._half
        reach = self._reach
        sides = [program.addBinary(name=f"{side}_{self._names[a]}_{self._names[b]}") for side in _SIDE_NAMES]
        self._sides[a, b] = sides
        program.addConstr(program.qsum(sides) == 1)
        for side, (k, way) in zip(sides, _SIDES, strict=True):
            first, second = (a, b)[::way]
            most = reach[first, k + 2] - reach[second, k]
            if (cell := self._problem.parent[a]) != FLOOR and b < len(self._centres):
                size = self._problem.size[cell] / self._length
                most = min(most, size.max() if self._block.allowed[cell, 1] else size[k])
            program.addConstr(at[first][k] + half[first][k] <= at[second][k] - half[second][k] + most * (1 - side))

    def _add_link(self, a: int, b: int, weight: float) -> None:
        program = self._program
        at = self._bodies
        half = self._half
        sides = self._sides.get((a, b))
        # A lopsided body may stand this much nearer to its partner than its footprint's centre does.
        nearer = np.abs(self._offsets[[a, b]]).max(axis=(1, 2)).sum()
        name = f"{self._names[a]}_{self._names[b]}"
        spans = self._spans[a, b] = [program.addVariable(obj=weight, name=f"d{axis}_{name}") for axis in "xy"]
        for k, span in enumerate(spans):
            program.addConstr(span >= at[a][k] - at[b][k])
            program.addConstr(span >= at[b][k] - at[a][k])
            if sides:
                # Without these, the relaxation stacks everything on one spot and bounds nothing.
                along = sides[2 * k] + sides[2 * k + 1]
                program.addConstr(span >= (self._least[a][k] + self._least[b][k] - nearer) * along)
                if a in self._turns or b in self._turns:
                    most = self._problem.size[[a, b]].max(axis=1).sum() / (2 * self._length)
                    program.addConstr(span >= half[a][k] + half[b][k] - nearer - most * (1 - along))

    def _break_symmetry(self) -> None:
        symmetry = self._symmetry
        orders = [([a], [b], 0) for group in symmetry.groups for a, b in pairwise(group)]
        orders += [(*symmetry.leaders, axis) for axis in symmetry.axes if symmetry.leaders]
        for first, second, k in orders:
            means = [self._program.qsum(self._at[i][k] for i in group) * (1 / len(group)) for group in (first, second)]
            self._program.addConstr(means[0] <= means[1])
            if len(first) == len(second) == 1 and (sides := self._sides.get((first[0], second[0]))):
                self._program.changeColBounds(sides[2 * k + 1].index, 0, 0)
