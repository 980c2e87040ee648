"""Move a cell to a place where its machines stand between the columns."""

from collections.abc import Callable

import numpy as np

from solvers.geometry.rectangles import HIGH, LOW
from solvers.problem import FLOOR, Bools, Floats, Layout, Problem
from solvers.start.kernels.room import Room
from solvers.start.level import Level
from solvers.start.packing import fill, pack

_SMALLEST_COUNTED = (0.0, 0.5)
"""Each call draws one of these shares of the largest machine's area. Smaller machines may land on a column."""


def move_between_columns(
    problem: Problem, layout: Layout, cell: int, turnable: Bools, rng: np.random.Generator, stopped: Callable[[], bool]
) -> Layout | None:
    """Pack the cell as if there were no columns, then move it to the nearest spot where that packing meets none.

    Half the time only the largest machines count, and the caller's next repair must fit the rest in. Half the time the
    spot is sought from a random point, and not from where the cell stands. Returns None if there is no such spot.
    """
    layout = layout.copy()
    if turnable[cell] and rng.random() < 0.5:
        layout.turned[cell] ^= True
    inside = Level(problem, layout, cell, turnable)
    empty_room = inside.room._replace(zones=np.empty((0, 4)), is_column=np.empty(0, np.bool_))
    packed = pack(empty_room, inside.start, rng, stopped, late=lambda: True)
    if packed is None:
        return None
    layout = inside.layout_with(packed)

    floor = Level(problem, layout, FLOOR, np.zeros_like(turnable))
    is_this_cell = floor.items == cell
    counted = packed.areas >= packed.areas.max() * rng.choice(_SMALLEST_COUNTED)
    offsets = packed.xy[counted] - layout.xy[cell]
    room_for_cell = _with_column_shadows(floor.room, floor.start.half[is_this_cell], offsets, packed.half[counted])
    targets = floor.start.xy.copy()
    if rng.random() < 0.5:
        targets[is_this_cell] = rng.uniform(floor.room.bounds[LOW], floor.room.bounds[HIGH])
    return _move_cell(floor, is_this_cell, room_for_cell, targets, stopped)


def _with_column_shadows(floor: Room, cell_half: Floats, machine_offsets: Floats, machine_halves: Floats) -> Room:
    """The floor with one more zone for each pair of a column and a machine.

    The cell's outline overlaps that zone exactly when the machine overlaps the column. The zone's edges are often
    crossed, which is harmless, as `fill` grows each zone by the cell's half extents before it uses it.
    """
    columns = floor.zones[floor.is_column]
    growth = machine_halves - cell_half
    shifts = np.hstack([-machine_offsets - growth, -machine_offsets + growth])
    shadows = (columns[:, None] + shifts).reshape(-1, 4)
    zones = np.vstack([floor.zones, shadows])
    is_column = np.append(floor.is_column, np.zeros(len(shadows), np.bool_))
    return floor._replace(zones=zones, is_column=is_column)


def _move_cell(
    floor: Level, is_this_cell: Bools, room_for_cell: Room, targets: Floats, stopped: Callable[[], bool]
) -> Layout | None:
    """Put the cell on a spot that is free or, failing that, on one from which the other free items must move."""
    for lifted in (is_this_cell, ~floor.room.fixed):
        placed = floor.start.without(lifted)
        if fill(room_for_cell, placed, np.flatnonzero(is_this_cell), targets, stopped) is not None:
            continue
        # Those that can stay must have their places back before the displaced ones look for new places.
        others = lifted & ~is_this_cell
        placed.xy[others] = floor.start.xy[others]
        displaced = np.flatnonzero(placed.misplaced(floor.room) & ~is_this_cell)
        placed.xy[displaced] = np.nan
        left_out = fill(floor.room, placed, displaced, targets, stopped)
        return floor.layout_with(placed) if left_out is None else None
    return None
