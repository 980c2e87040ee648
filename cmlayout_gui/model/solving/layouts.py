"""Turn a solver's layout, which is arrays of footprints, back into a plant."""

import math
from collections.abc import Callable

import numpy as np

from cmlayout_gui.model.geometry import tidy
from cmlayout_gui.model.plant import Cell, Machine, Plant
from solvers import Layout
from solvers.problem import STILL, Floats, Ints, Problem

_ROWS_AT_ONCE = 300
"""A preview is made in batches of this many items, so that one that is no longer wanted does not hold up Stop."""
_HALF_TURN = 2
"""In quarter turns."""


class PlantBuilder:
    """Makes copies of one plant with its cells and machines placed as in a layout of its problem."""

    def __init__(self, plant: Plant, problem: Problem) -> None:
        self._plant = plant
        self._problem = problem
        self.items: list[Cell | Machine] = [*plant.cells.values(), *plant.machines.values()]
        """In the order of the problem's rows."""
        self._starts_sideways = np.array([item.turns % 2 for item in self.items], np.bool_)
        self._last_preview = (plant, problem.start_layout)

    def build(self, layout: Layout) -> Plant:
        """Any thread may call this."""
        return self._with_rows_placed(self._plant, layout, np.arange(len(self.items)))

    def preview(self, layout: Layout, is_unwanted: Callable[[], bool]) -> Plant:
        """Like `build`, but items that have not moved since the last preview stay the same objects.

        That lets the window redraw only what has moved. One thread at a time may call this.
        """
        plant, last_layout = self._last_preview
        rows = self._changed_rows(last_layout, layout)
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            if is_unwanted():
                return plant
            plant = self._with_rows_placed(plant, layout, rows[first : first + _ROWS_AT_ONCE])
        self._last_preview = (plant, layout)
        return plant

    def _changed_rows(self, old: Layout, new: Layout) -> Ints:
        stays_unplaced = ~(old.placed | new.placed)
        same_place = (old.xy == new.xy).all(axis=1) | stays_unplaced
        same_size = (self._problem.sizes(old) == self._problem.sizes(new)).all(axis=1)
        same_turn = old.turns == new.turns
        return np.flatnonzero(~(same_place & same_size & same_turn))

    def _with_rows_placed(self, plant: Plant, layout: Layout, rows: Ints) -> Plant:
        problem = self._problem
        turns = layout.turns
        if problem.constraints is None:
            # Methods that see only footprints leave open which way a quarter turn goes. From 90 or 270 it goes back.
            turns = turns ^ np.where(layout.turned & self._starts_sideways, _HALF_TURN, 0)
            tolerance = 0.0
        else:
            # Converting a body's centre to its footprint's and back may lose a digit.
            tolerance = STILL
        is_at_home = np.abs(layout.xy - problem.start).max(axis=1) <= tolerance
        growth = problem.sizes(layout) - problem.size
        is_resized = np.abs(growth).max(axis=1) > STILL
        centres = problem.centres(layout)[rows].tolist()

        placed = []
        for row, (x, y), quarter_turns in zip(rows.tolist(), centres, turns[rows].tolist(), strict=True):
            item = self.items[row]
            if math.isnan(x):
                item = item.but(x=None, y=None)
            elif quarter_turns or is_resized[row] or not is_at_home[row]:
                if is_resized[row]:
                    item = _grown(item, growth[row])
                rotation = (item.rotation + 90 * quarter_turns) % 360
                item = item.but(x=tidy(x), y=tidy(y), rotation=rotation)
            placed.append(item)
        return plant.with_items(*placed)


def _grown(item: Cell | Machine, growth: Floats) -> Cell | Machine:
    """`growth` is along the floor's x and y, which are the width and the length of an item that stands sideways."""
    if item.turns % 2:
        growth = growth[::-1]
    longer, wider = growth.tolist()
    return item.but(length=tidy(item.length + longer), width=tidy(item.width + wider))
