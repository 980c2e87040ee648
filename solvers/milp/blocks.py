"""Split a problem into blocks whose optima add up to the optimum of the whole."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.constraints import Constraints
from solvers.milp.sides import lopsided
from solvers.problem import FLOOR, Bools, Floats, Ints, Layout, Problem


@dataclass(frozen=True, eq=False)
class Block:
    """A problem of its own. For a cell, the cell is its floor. The floor's block has all that is not split off."""

    whole: Problem
    room: int
    items: Ints
    problem: Problem
    allowed: Bools  # (items, 2): whether each may stand as at the start, and whether turned
    room_turned: bool = False

    def cut(self, layout: Layout) -> Layout:
        """The block's share of a layout of the whole."""
        part = Layout(layout.xy[self.items], layout.turns[self.items])
        if self.room == FLOOR:
            return part
        return self._upright(Layout(part.xy - self._corner(layout), part.turns), layout)

    def paste(self, part: Layout, layout: Layout) -> None:
        """The reverse of `cut`. The floor's block must be in the layout already."""
        if self.room != FLOOR:
            part = self._upright(part, layout)
            part = Layout(part.xy + self._corner(layout), part.turns)
        layout.put(self.items, part)
        layout.xy[self.whole.locked] = self.whole.start[self.whole.locked]

    def _corner(self, layout: Layout) -> Floats:
        corner: Floats = layout.xy[self.room] - self.whole.halves(layout)[self.room]
        return corner

    def _upright(self, part: Layout, layout: Layout) -> Layout:
        """Exchange x and y if the cell stands the other way round."""
        if layout.turned[self.room] == self.room_turned or not _oblong(self.whole)[self.room]:
            return part
        return Layout(part.xy[:, ::-1], part.turns ^ _oblong(self.problem))


def blocks(problem: Problem, allowed: Bools) -> list[Block]:
    """The floor's block, then one for each cell whose inside and whose place have no bearing on each other."""
    tops = problem.top[problem.ends]
    leaving = problem.ends[tops[:, 0] != tops[:, 1]].ravel()
    # A cell that is split off is turned by mirroring it, which would exchange a machine's sides.
    rigid = np.flatnonzero((_oblong(problem) & ~problem.rotatable) | lopsided(problem))
    tied = np.isin(np.arange(len(allowed)), problem.parent[leaving])
    tied |= ~problem.locked & (problem.holds_locked | problem.is_column.any())
    tied |= _oblong(problem) & allowed.all(axis=1) & np.isin(np.arange(len(allowed)), problem.parent[rigid])
    apart = [cell for cell in problem.cells if not tied[cell] and len(problem.members(cell))]

    items = np.flatnonzero(~np.isin(problem.parent, apart))
    found = [Block(problem, FLOOR, items, _restricted(problem, items), allowed[items])]
    for cell in apart:
        items = problem.members(cell)
        turned = not allowed[cell, 0]
        size = problem.size[cell, ::-1] if turned else problem.size[cell]
        corner = problem.start[cell] - size / 2
        zones = np.flatnonzero(problem.is_column & problem.locked[cell])
        inside = replace(
            _restricted(problem, items),
            floor=(float(size[0]), float(size[1])),
            start=problem.start[items] - corner,
            zones=problem.zones[zones] - np.tile(corner, 2),
            is_column=problem.is_column[zones],
            zone_names=tuple(problem.zone_names[zone] for zone in zones),
        )
        found.append(Block(problem, cell, items, inside, allowed[items], turned))
    return found


def _oblong(problem: Problem) -> Bools:
    oblong: Bools = problem.size[:, 0] != problem.size[:, 1]
    return oblong


def _restricted(problem: Problem, items: Ints) -> Problem:
    row = np.full(len(problem.size) + 1, FLOOR)
    row[items] = np.arange(len(items))
    links = (row[problem.ends] != FLOOR).all(axis=1)
    return replace(
        problem,
        size=problem.size[items],
        start=problem.start[items],
        parent=row[problem.parent[items]],
        is_cell=problem.is_cell[items],
        rotatable=problem.rotatable[items],
        locked=problem.locked[items],
        has_clearance=problem.has_clearance[items],
        names=tuple(problem.names[item] for item in items),
        ends=row[problem.ends[links]],
        weight=problem.weight[links],
        constraints=_sides_only(problem.constraints, items)
        if problem.constraints and lopsided(problem)[items].any()
        else None,
    )


def _sides_only(constraints: Constraints, items: Ints) -> Constraints:
    """The model knows nothing of the cart or the rules."""
    facing = constraints.facing[items]
    clearance = constraints.clearance[items]
    stands = constraints.stands[items]
    return replace(constraints, facing=facing, clearance=clearance, stands=stands, passage=0.0, rules=())
