"""Place cells together with their machines, where locked machines or columns make the two depend on each other.

This is a min-conflicts local search, and the last resort of `first_layout`. A state has a valid floor, and its cost is
the number of cells that are not valid inside. A move takes one such cell to a place where its machines fit, and has the
rest of the floor make room. That may spoil other cells, which get their turn later.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from solvers.geometry import rectangles
from solvers.geometry.rectangles import LOW
from solvers.problem import FLOOR, Bools, Layout, Problem
from solvers.start.cell_packing import place_with_machines
from solvers.start.kernels.room import Room
from solvers.start.least_movement import least_movement
from solvers.start.level import Arrangement, Level
from solvers.start.packing import fill, pack


@dataclass(frozen=True)
class CellPlacementTuning:
    """What the search accepts, and how hard it tries to make room."""

    uphill_chance: float = 0.25
    """The chance of accepting a move that leaves one more cell invalid. It is raised to the power of their number."""
    nodes: int = 20
    """The linear programs for sliding the floor's items apart. They are few, as any valid floor will do."""
    nodes_per_item: int = 4
    """What is added to that for each item on the floor."""


TUNING = CellPlacementTuning()


class CellPlacement:
    """The local search. `turnable` marks the items that may stand either way round."""

    def __init__(self, problem: Problem, turnable: Bools, rng: np.random.Generator, late: Callable[[], bool]) -> None:
        self.problem = problem
        self.turnable = turnable
        self.rng = rng
        self.late = late
        self.place_matters = problem.is_cell & (problem.holds_locked | problem.is_column.any())
        """The cells whose machines may no longer fit once the cell has moved."""

    def run(self, layout: Layout) -> tuple[Layout, list[int]]:
        """The best layout found, and its invalid rooms. There are none of those unless it became late first."""
        while self._invalid_rooms(layout, [FLOOR]):
            if self.late():
                return layout, [FLOOR]
            layout = self._random_floor(layout) or layout

        invalid = self._invalid_rooms(layout, self.problem.cells)
        best_layout = layout
        best_invalid = invalid
        while invalid and not self.late():
            trial = self._move_one_cell(layout, invalid)
            if trial is None:
                continue
            moved = (trial.xy != layout.xy).any(axis=1) | (trial.turned != layout.turned)
            suspects = [cell for cell in self.problem.cells if moved[cell] or cell in invalid]
            trial_invalid = self._invalid_rooms(trial, suspects)
            if self.rng.random() < TUNING.uphill_chance ** (len(trial_invalid) - len(invalid)):
                layout = trial
                invalid = trial_invalid
            if len(invalid) < len(best_invalid):
                best_layout = layout
                best_invalid = invalid
        return best_layout, best_invalid

    def _invalid_rooms(self, layout: Layout, rooms: Iterable[int]) -> list[int]:
        return [room for room in rooms if not Level(self.problem, layout, room).is_valid]

    def _random_floor(self, layout: Layout) -> Layout | None:
        """Scatter the floor's free items, any way round, and then make the floor valid."""
        layout = layout.copy()
        may_turn = self.turnable & (self.problem.parent == FLOOR)
        layout.turned[:] ^= may_turn & (self.rng.random(len(layout.xy)) < 0.5)
        floor = Level(self.problem, layout, FLOOR, self.turnable)
        walls = floor.room.walls
        xy, half = floor.start
        play = rectangles.sizes_of(walls) - 2 * half
        scattered = walls[:, LOW] + half + self.rng.random(xy.shape) * play
        return self._valid_floor(floor, Arrangement(np.where(floor.room.fixed[:, None], xy, scattered), half))

    def _move_one_cell(self, layout: Layout, invalid: list[int]) -> Layout | None:
        """A layout with a valid floor in which one of the invalid cells, drawn at random, has become valid."""
        problem = self.problem
        cell = invalid[self.rng.integers(len(invalid))]
        placed = place_with_machines(problem, layout, cell, self.turnable, self.rng, self.late)
        if placed is None:
            return None

        # The floor makes room while this cell's machines stay where they are. At the first try, the machines of the
        # valid cells stay too, so that no cell is spoilt.
        is_this_cell = np.arange(len(layout.xy)) == cell
        worth_keeping = self.place_matters.copy()
        worth_keeping[invalid] = False
        tries = [worth_keeping | is_this_cell, is_this_cell] if worth_keeping.any() else [is_this_cell]
        for kept_cells in tries:
            fixed_machines = (problem.parent != FLOOR) & (kept_cells & self.place_matters)[problem.parent]
            restricted = replace(problem, locked=problem.locked | fixed_machines)
            floor = Level(restricted, placed, FLOOR, self.turnable & ~is_this_cell)
            found = self._valid_floor(floor, floor.start)
            if found is not None:
                return found
        return None

    def _valid_floor(self, floor: Level, start: Arrangement) -> Layout | None:
        """A valid floor near this arrangement or, failing that, any valid floor."""
        found = self._separate(floor.room, start)
        if found is None:
            found = pack(floor.room, floor.start, self.rng, stopped=self.late, late=lambda: True)
        return None if found is None else floor.layout_with(found)

    def _separate(self, room: Room, start: Arrangement) -> Arrangement | None:
        """Send the misplaced items to the nearest free spots or, failing that, slide all the items apart."""
        misplaced = start.misplaced(room)
        if not misplaced.any():
            return start
        play = (rectangles.sizes_of(room.walls) - 2 * start.half).sum(axis=1)
        least_play_first = np.flatnonzero(misplaced)[np.argsort(play[misplaced], kind="stable")]
        found = start.without(misplaced)
        if fill(room, found, least_play_first, start.xy, self.late) is None:
            return found
        nodes = TUNING.nodes + TUNING.nodes_per_item * len(play)
        return least_movement(room, start, np.ones(len(play)), np.inf, nodes, self.late)
