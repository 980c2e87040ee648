"""The items that a search may move, sorted by where they stand."""

from typing import NamedTuple

import numpy as np

from solvers.problem import FLOOR, Bools, Ints, Problem


class Movable(NamedTuple):
    """Masks over a problem's items. None of them includes a locked item."""

    everything: Bools
    on_floor: Bools
    """The cells, and the machines that are in no cell."""
    loose: Bools
    """The machines that are in no cell."""
    in_cells: Bools
    """The machines that are in a cell."""
    cells: Ints
    """The rows of the cells that hold a machine which may move. Such a cell may itself be locked."""

    @classmethod
    def of(cls, problem: Problem) -> "Movable":
        everything = ~problem.locked
        on_floor = everything & (problem.parent == FLOOR)
        in_cells = everything & (problem.parent != FLOOR)
        return cls(everything, on_floor, on_floor & ~problem.is_cell, in_cells, np.unique(problem.parent[in_cells]))
