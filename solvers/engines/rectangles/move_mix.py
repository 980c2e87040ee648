"""Which moves an annealing run tries, for which items, and how often."""

from typing import Literal, NamedTuple

import numpy as np

from solvers.engines.rectangles.kernels.arrays import END_MACHINE, FIRST_MACHINE, SubproblemData
from solvers.engines.rectangles.kernels.moves import Move
from solvers.engines.rectangles.kernels.sweep import Candidates

MixName = Literal["soft", "hard_alike", "hard_unequal"]
"""A kind of run, and the field of `MoveFrequency` that holds its frequencies."""


class MoveFrequency(NamedTuple):
    """How often a move is tried for each item that it suits, relative to the other moves, in each kind of run."""

    move: Move
    suits: Literal["all", "turnable", "cells"]
    """Which free items the move is tried for. Cells count only if their machines are in the subproblem."""
    soft: int
    """Where items may overlap, small steps can get anywhere."""
    hard_alike: int
    """In a full room of equal items, swaps do most of the work."""
    hard_unequal: int
    """In a full room of unequal items, which do not fit each other's gaps, insertions do."""


MOVE_MIX = (
    MoveFrequency(Move.SHIFT, "all", soft=6, hard_alike=1, hard_unequal=1),
    MoveFrequency(Move.PLACE_BESIDE, "all", soft=3, hard_alike=1, hard_unequal=1),
    MoveFrequency(Move.SWAP, "all", soft=4, hard_alike=12, hard_unequal=4),
    MoveFrequency(Move.TURN, "turnable", soft=1, hard_alike=1, hard_unequal=1),
    MoveFrequency(Move.INSERT, "all", soft=1, hard_alike=2, hard_unequal=12),
    MoveFrequency(Move.ALIGN, "all", soft=1, hard_alike=0, hard_unequal=0),
    MoveFrequency(Move.MIRROR_CELL, "cells", soft=2, hard_alike=1, hard_unequal=1),
    MoveFrequency(Move.SHIFT_OUTLINE, "cells", soft=4, hard_alike=1, hard_unequal=1),
)


def list_candidates(data: SubproblemData, mix: MixName) -> Candidates:
    """Pair each move with each item that it suits, as many times as its frequency says."""
    has_machines = data.ranges[:, FIRST_MACHINE] < data.ranges[:, END_MACHINE]
    suited = {
        "all": np.flatnonzero(data.free),
        "turnable": np.flatnonzero(data.free & data.turnable),
        "cells": np.flatnonzero(data.free & has_machines),
    }
    items = [np.tile(suited[row.suits], getattr(row, mix)) for row in MOVE_MIX]
    moves = np.array([row.move for row in MOVE_MIX], np.int64)
    return Candidates(np.concatenate(items), np.repeat(moves, [len(part) for part in items]))
