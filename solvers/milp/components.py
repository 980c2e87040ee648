"""Split a problem into independent components, whose optima add up to the optimum of the whole.

The chapter solves each cell and the floor apart. That is exact only for a cell whose inside and whose place on the
floor have no bearing on each other. Any other cell stays in the floor's component, together with its machines.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.constraints import Constraints
from solvers.milp.clearance import has_uneven_clearance
from solvers.problem import FLOOR, Bools, Floats, Ints, Layout, Problem


@dataclass(frozen=True, eq=False)
class Component:
    """A part of a problem that can be solved on its own: the inside of one cell, or the floor with all the rest."""

    whole: Problem
    """The problem that this is a part of."""
    room: int
    """The cell's row in `whole`, or FLOOR."""
    items: Ints
    """The row in `whole` of each of the component's items."""
    problem: Problem
    """The component as a problem of its own. In a cell's component, the cell is the floor."""
    may_be_unturned: Bools
    """(items,): whether the item may stand the same way round as at the start."""
    may_be_turned: Bools
    """(items,): whether it may stand a quarter turn from that."""
    room_turned: bool = False
    """Whether `problem` has the cell a quarter turn from the start, because it fits no other way."""

    def extract(self, layout: Layout) -> Layout:
        """Return the component's part of a layout of the whole problem."""
        part = Layout(layout.xy[self.items], layout.turns[self.items])
        if self.room == FLOOR:
            return part
        from_corner = Layout(part.xy - self._corner(layout), part.turns)
        return self._transposed_to_match(from_corner, layout)

    def insert(self, part: Layout, layout: Layout) -> None:
        """Write the component's layout into one of the whole problem. The floor's component must go first."""
        if self.room != FLOOR:
            part = self._transposed_to_match(part, layout)
            part = Layout(part.xy + self._corner(layout), part.turns)
        layout.put(self.items, part)
        # Subtracting the corner and adding it again may have rounded the places of the locked items.
        layout.xy[self.whole.locked] = self.whole.start[self.whole.locked]

    def _corner(self, layout: Layout) -> Floats:
        """Return the cell's lower left corner."""
        corner: Floats = layout.xy[self.room] - self.whole.halves(layout)[self.room]
        return corner

    def _transposed_to_match(self, part: Layout, layout: Layout) -> Layout:
        """Exchange x and y if the cell stands one way round in `layout`, and the other way in `problem`."""
        if layout.turned[self.room] == self.room_turned or not _is_oblong(self.whole)[self.room]:
            return part
        return Layout(part.xy[:, ::-1], part.turns ^ _is_oblong(self.problem))


def split_into_components(problem: Problem, may_be_unturned: Bools, may_be_turned: Bools) -> list[Component]:
    """Return the floor's component, and then one for each independent cell."""
    independent = _independent_cells(problem, may_be_unturned & may_be_turned)
    items = np.flatnonzero(~np.isin(problem.parent, independent))
    floor = _restricted(problem, items)
    components = [Component(problem, FLOOR, items, floor, may_be_unturned[items], may_be_turned[items])]
    for cell in independent:
        items = problem.members(cell)
        turned = not may_be_unturned[cell]
        inside = _inside_of(problem, cell, turned)
        components.append(Component(problem, cell, items, inside, may_be_unturned[items], may_be_turned[items], turned))
    return components


def _independent_cells(problem: Problem, fits_both_ways: Bools) -> list[int]:
    """Return the cells whose best inside is the same wherever they stand. Empty cells are left out."""
    rows = np.arange(len(problem.size))

    # A link from one of its machines to the outside depends both on the cell's place and on its inside.
    source_tops, target_tops = problem.top[problem.ends].T
    linked_outside = problem.ends[source_tops != target_tops].ravel()
    coupled = np.isin(rows, problem.parent[linked_outside])

    # Columns and locked machines stay behind when a cell moves, so its place decides what room is left inside.
    coupled |= ~problem.locked & (problem.holds_locked | problem.is_column.any())

    # An independent cell turns by exchanging x and y. That turns each oblong machine, and mirrors its clearances.
    oblong = _is_oblong(problem)
    cannot_transpose = (oblong & ~problem.rotatable) | has_uneven_clearance(problem)
    coupled |= oblong & fits_both_ways & np.isin(rows, problem.parent[cannot_transpose])

    return [cell for cell in problem.cells if not coupled[cell] and len(problem.members(cell))]


def _inside_of(problem: Problem, cell: int, turned: bool) -> Problem:
    """Return the problem of placing a cell's machines, with the cell's lower left corner as the origin."""
    items = problem.members(cell)
    size = problem.size[cell, ::-1] if turned else problem.size[cell]
    corner = problem.start[cell] - size / 2
    # In a plant with columns only locked cells are independent, so the corner is known.
    columns = np.flatnonzero(problem.is_column & problem.locked[cell])
    return replace(
        _restricted(problem, items),
        floor=(float(size[0]), float(size[1])),
        start=problem.start[items] - corner,
        zones=problem.zones[columns] - np.tile(corner, 2),
        is_column=problem.is_column[columns],
        zone_names=tuple(problem.zone_names[zone] for zone in columns),
    )


def _is_oblong(problem: Problem) -> Bools:
    along_x, along_y = problem.size.T
    return np.asarray(along_x != along_y)


def _restricted(problem: Problem, items: Ints) -> Problem:
    """Return the problem with only these items, and the links among them."""
    # An item that is left out maps to FLOOR. So does FLOOR itself, which as an index means the extra last entry.
    new_row = np.full(len(problem.size) + 1, FLOOR)
    new_row[items] = np.arange(len(items))
    links = (new_row[problem.ends] != FLOOR).all(axis=1)
    constraints = None
    if problem.constraints and has_uneven_clearance(problem)[items].any():
        constraints = _clearances_only(problem.constraints, items)
    return replace(
        problem,
        size=problem.size[items],
        start=problem.start[items],
        parent=new_row[problem.parent[items]],
        is_cell=problem.is_cell[items],
        rotatable=problem.rotatable[items],
        locked=problem.locked[items],
        has_clearance=problem.has_clearance[items],
        names=tuple(problem.names[item] for item in items),
        ends=new_row[problem.ends[links]],
        weight=problem.weight[links],
        constraints=constraints,
        checked_footprints=None,  # the model works to HiGHS's tolerance, so their last bits mean nothing to it
    )


def _clearances_only(constraints: Constraints, items: Ints) -> Constraints:
    """Return these items' constraints without the cart and the rules, of which the model knows nothing."""
    return replace(
        constraints,
        facing=constraints.facing[items],
        clearance=constraints.clearance[items],
        stands=constraints.stands[items],
        passage=0.0,
        rules=(),
    )
