"""The list of moves, and how often each is tried."""

import numpy as np

from solvers.engines.routed.kernels import moves

MOVES = (
    # A move, who follows it, and its first share for a machine and for a cell with machines.
    (moves.SHIFT, moves.ALONE, 6, 4),
    (moves.SHIFT, moves.SHOVE, 1, 1),
    (moves.SHIFT, moves.LANE, 0.5, 0.5),
    (moves.SHIFT, moves.FLANK, 0.1, 0.1),
    (moves.SNAP, moves.ALONE, 4, 2),
    (moves.SNAP, moves.SHOVE, 0.5, 0.5),
    (moves.SNAP, moves.LANE, 0.5, 0.5),
    (moves.SNAP, moves.FLANK, 0.2, 0.2),
    (moves.ALIGN, moves.ALONE, 1, 1),
    (moves.ALIGN, moves.SHOVE, 0.5, 0.5),
    (moves.TURN, moves.ALONE, 2, 1),
    (moves.TURN, moves.SHOVE, 0.5, 0.5),
    (moves.BESIDE, moves.ALONE, 4, 2),
    (moves.BESIDE, moves.SHOVE, 1, 1),
    (moves.SWAP, moves.ALONE, 4, 3),
    (moves.SWAP, moves.SHOVE, 1, 1),
    (moves.INSERT, moves.ALONE, 1, 1),
    (moves.EXCHANGE, moves.ALONE, 1, 1),
    (moves.MIRROR, moves.ALONE, 0, 2),
    (moves.REFRAME, moves.ALONE, 0, 4),
    (moves.RESHAPE, moves.ALONE, 4, 0),
    (moves.RESHAPE, moves.SHOVE, 1, 0),
)
_KINDS = np.array([move[:2] for move in MOVES], np.int64)
_TABLE = 256  # entries, in which the rarest move still has its place
# the work after which a move's own yield counts, and how much of its record a batch keeps
_PRIOR = 100
_MEMORY = 0.8


class Mix:
    """Moves that change much for their work are tried more often, so that rows get other moves than open floors.

    That is Hustin and Sangiovanni-Vincentelli's idea (1987). The root of the yield keeps rare, large gains in play.
    """

    def __init__(self, sliding: bool, reshaping: bool) -> None:
        """If `sliding`, only steps along x or y are tried."""
        self._shares = np.array([move[2:] for move in MOVES], float).T
        if not reshaping:
            self._shares[:, _KINDS[:, 0] == moves.RESHAPE] = 0.0
        if sliding:
            self._shares[:, _KINDS[:, 0] > moves.SNAP] = 0.0
        self.tables = np.zeros((2, _TABLE, 3), np.int64)
        self.record = np.zeros((2, len(MOVES), 2))
        self.adapt()

    def adapt(self) -> None:
        shares = self._shares * np.sqrt((self.record[..., 1] + 1) / (self.record[..., 0] + _PRIOR))
        for table, cumulative in zip(self.tables, shares.cumsum(axis=1), strict=True):
            kinds = np.searchsorted(cumulative, (np.arange(_TABLE) + 0.5) / _TABLE * cumulative[-1])
            table[:, :2] = _KINDS[kinds]
            table[:, 2] = kinds
        self.record *= _MEMORY
