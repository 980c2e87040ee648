"""Find a cell a place where its machines stand between the columns."""

from collections.abc import Callable

import numpy as np

from solvers.problem import FLOOR, Bools, Layout, Problem
from solvers.start.level import Level
from solvers.start.packing import fill, pack


def between_columns(
    problem: Problem, layout: Layout, cell: int, turnable: Bools, rng: np.random.Generator, stopped: Callable[[], bool]
) -> Layout | None:
    """Pack the cell as if there were no columns, then take it to the nearest spot where that packing meets none.

    Half the time only the largest machines count, and the rest are fitted in afterwards. Other cells make way
    if they must.
    """
    layout = layout.copy()
    layout.turned[cell] ^= turnable[cell] and rng.random() < 0.5
    inside = Level(problem, layout, cell, turnable)
    bare = inside.room._replace(zones=inside.room.zones[:0], is_column=inside.room.is_column[:0])
    if (packed := pack(bare, inside.start, rng, stopped, lambda: True)) is None:
        return None
    layout = inside.layout_with(packed)
    counted = packed.areas >= packed.areas.max() * rng.choice([0.0, 0.5])
    offsets = (packed.xy - layout.xy[cell])[counted]
    halves = packed.half[counted]

    floor = Level(problem, layout, FLOOR, np.zeros_like(turnable))
    room = floor.room
    own = floor.items == cell
    # Where a machine would meet a column, as a block for the cell's outline. It may well be inside out.
    columns = room.zones[room.is_column]
    play = halves - floor.start.half[own]
    blocks = (columns[:, None] + np.hstack([-offsets - play, -offsets + play])).reshape(-1, 4)
    strict = room._replace(
        zones=np.vstack([room.zones, blocks]), is_column=np.append(room.is_column, np.zeros(len(blocks), np.bool_))
    )
    targets = floor.start.xy.copy()
    if rng.random() < 0.5:
        targets[own] = rng.uniform(room.bounds[:2], room.bounds[2:])
    for lifted in (own, ~room.fixed):
        placed = floor.start.without(lifted)
        if fill(strict, placed, np.flatnonzero(own), targets, stopped) is None:
            # Those that can stay must have their places back before the others look for new ones.
            placed.xy[lifted & ~own] = floor.start.xy[lifted & ~own]
            others = np.flatnonzero(placed.misplaced(room) & ~own)
            placed.xy[others] = np.nan
            return floor.layout_with(placed) if fill(room, placed, others, targets, stopped) is None else None
    return None
