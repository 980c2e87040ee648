"""The table of moves, and how often a run tries each."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.kernels.arrays import KEEPS_AREA, Instance
from solvers.engines.routed.kernels.moves import Followers, Move
from solvers.engines.routed.kernels.sweep import FREE_NODE, MOVE_STATISTICS, TABLE_ENTRY, MoveTables


class MoveKind(NamedTuple):
    """A move with its followers, and its share of the trials at the start of a run. Only the shares' ratios matter."""

    move: Move
    followers: Followers
    machine_share: float
    """The share for a machine, a department, or a cell without free machines."""
    cell_share: float
    """The share for a cell with free machines."""


MOVES = (
    MoveKind(Move.SHIFT, Followers.NOBODY, machine_share=6, cell_share=4),
    MoveKind(Move.SHIFT, Followers.PUSHED, machine_share=1, cell_share=1),
    MoveKind(Move.SHIFT, Followers.LANE, machine_share=0.5, cell_share=0.5),
    MoveKind(Move.SHIFT, Followers.SIDE, machine_share=0.1, cell_share=0.1),
    MoveKind(Move.SNAP, Followers.NOBODY, machine_share=4, cell_share=2),
    MoveKind(Move.SNAP, Followers.PUSHED, machine_share=0.5, cell_share=0.5),
    MoveKind(Move.SNAP, Followers.LANE, machine_share=0.5, cell_share=0.5),
    MoveKind(Move.SNAP, Followers.SIDE, machine_share=0.2, cell_share=0.2),
    MoveKind(Move.ALIGN, Followers.NOBODY, machine_share=1, cell_share=1),
    MoveKind(Move.ALIGN, Followers.PUSHED, machine_share=0.5, cell_share=0.5),
    MoveKind(Move.ROTATE, Followers.NOBODY, machine_share=2, cell_share=1),
    MoveKind(Move.ROTATE, Followers.PUSHED, machine_share=0.5, cell_share=0.5),
    MoveKind(Move.GO_BESIDE, Followers.NOBODY, machine_share=4, cell_share=2),
    MoveKind(Move.GO_BESIDE, Followers.PUSHED, machine_share=1, cell_share=1),
    MoveKind(Move.SWAP, Followers.NOBODY, machine_share=4, cell_share=3),
    MoveKind(Move.SWAP, Followers.PUSHED, machine_share=1, cell_share=1),
    MoveKind(Move.INSERT, Followers.NOBODY, machine_share=1, cell_share=1),
    MoveKind(Move.SWAP_IN_LANES, Followers.NOBODY, machine_share=1, cell_share=1),
    MoveKind(Move.MIRROR, Followers.NOBODY, machine_share=0, cell_share=2),
    MoveKind(Move.SHIFT_OUTLINE, Followers.NOBODY, machine_share=0, cell_share=4),
    MoveKind(Move.RESHAPE, Followers.NOBODY, machine_share=4, cell_share=0),
    MoveKind(Move.RESHAPE, Followers.PUSHED, machine_share=1, cell_share=0),
    MoveKind(Move.MEET_RULE, Followers.NOBODY, machine_share=1, cell_share=1),
    MoveKind(Move.MEET_RULE, Followers.PUSHED, machine_share=0.5, cell_share=0.5),
)

_MACHINE_TABLE, _CELL_TABLE = range(2)
_ENTRIES = np.array([(kind.move, kind.followers, number) for number, kind in enumerate(MOVES)], TABLE_ENTRY)


@dataclass(frozen=True)
class Adaptation:
    """How the shares follow each kind's *yield*, which is the change in cost that it brings about for its work."""

    table_length: int = 256
    """The number of entries in a table. It is enough for the rarest move to have one."""
    prior_work: float = 100
    """Each kind starts as if it had taken this much work for a change of 1, so its own yield counts only after that."""
    memory: float = 0.8
    """The part of the statistics that is kept at each adaptation, since the yields change as the run cools."""


ADAPTATION = Adaptation()


class MoveMix:
    """Tries the kinds of move with a high yield more often, so that a row of machines gets other moves than a hall.

    That is Hustin and Sangiovanni-Vincentelli's idea (1987). A share grows only with the root of the yield, which keeps
    moves with rare, large gains in play.
    """

    def __init__(self, instance: Instance) -> None:
        self._shares = np.zeros((2, len(MOVES)))
        useful = _useful_moves(instance)
        for number, kind in enumerate(MOVES):
            if kind.move in useful:
                self._shares[_MACHINE_TABLE, number] = kind.machine_share
                self._shares[_CELL_TABLE, number] = kind.cell_share

        nodes = np.flatnonzero(instance.rooms.is_free)
        machines = instance.rooms.machines[nodes]
        free_nodes = np.empty(len(nodes), FREE_NODE)
        free_nodes["node"] = nodes
        free_nodes["table"] = np.where(machines["start"] < machines["stop"], _CELL_TABLE, _MACHINE_TABLE)
        self.tables = MoveTables(
            free_nodes=free_nodes,
            overlapping=np.zeros(len(nodes), np.int64),
            entries=np.zeros((2, ADAPTATION.table_length), TABLE_ENTRY),
            statistics=np.zeros((2, len(MOVES)), MOVE_STATISTICS),
        )
        self.adapt()

    def adapt(self) -> None:
        """Fill the tables anew, from the statistics that the sweeps have gathered."""
        statistics = self.tables.statistics
        yields = (statistics["change"] + 1) / (statistics["work"] + ADAPTATION.prior_work)
        shares = self._shares * np.sqrt(yields)
        quantiles = (np.arange(ADAPTATION.table_length) + 0.5) / ADAPTATION.table_length
        for table, cumulative in enumerate(shares.cumsum(axis=1)):
            self.tables.entries[table] = _ENTRIES[np.searchsorted(cumulative, quantiles * cumulative[-1])]
        statistics["change"] *= ADAPTATION.memory
        statistics["work"] *= ADAPTATION.memory


def _useful_moves(instance: Instance) -> set[Move]:
    """All moves, except those that nothing in this instance could make."""
    moves = set(Move)
    if KEEPS_AREA not in instance.sizes.limits["sizing"]:
        moves.discard(Move.RESHAPE)
    if len(instance.rules.clauses) == 0:
        moves.discard(Move.MEET_RULE)
    return moves
