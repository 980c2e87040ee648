"""What one thread does with a layout: anneal some of its items, within an allowance."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.annealing.hand import Allowance, Hand
from solvers.problem import Bools
from solvers.workable.runs.cast import Sight
from solvers.workable.runs.excerpt import Excerpt
from solvers.workable.runs.melt import ROUTED_PACE, Cycle, Melt
from solvers.workable.verdict import Verdict

_MOVES_A_PAIR, _NEAR = 1000, 60  # at full effort; beyond so many items, only a third of the others matter to one
_FEWEST_ITEMS = 5  # that a run is sized for, as even one item has many places to try


class Pass(NamedTuple):
    """One annealing run. More effort than 1 seldom gains much."""

    free: Bools
    sight: Sight
    routed: bool
    cycle: Cycle
    effort: float

    @property
    def moves(self) -> float:
        count = max(_FEWEST_ITEMS, int(self.free.sum()))
        return self.effort * _MOVES_A_PAIR * count * min(count, _NEAR + count / 3)


def in_turn(base: Verdict, passes: Sequence[Pass], allowance: Allowance, hand: Hand) -> Verdict:
    """Each pass goes on from the one before, for better or worse."""
    for each, share in _shares(passes, allowance, hand):
        melt = _melted(base, each, share, hand)
        base = Verdict(base.works, melt.result)
        base.floor_faults = melt.outcome[0]
    return base


def side_by_side(base: Verdict, passes: Sequence[Pass], allowance: Allowance, hand: Hand) -> Verdict | None:
    """Passes in places far apart, of which those that gain are kept. They share the work of a verdict."""
    poses, gained = base.poses.copy(), False
    for each, share in _shares(passes, allowance, hand):
        melt = _melted(base, each, share, hand)
        if melt.gained:
            found = melt.result
            poses, gained = np.where(np.any(found != base.poses, axis=1)[:, None], found, poses), True
    return Verdict(base.works, poses) if gained else None


def _melted(base: Verdict, each: Pass, allowance: Allowance, hand: Hand) -> Melt:
    melt = Melt(Excerpt(base, each.free, each.sight, each.routed), each.cycle, hand.rng)
    hand.cool(melt, allowance)
    return melt


def _shares(passes: Sequence[Pass], allowance: Allowance, hand: Hand) -> Iterator[tuple[Pass, Allowance]]:
    """Each pass with its share of what is left when its turn comes."""
    clock = hand.search.clock
    deadline, scale = (
        clock.seconds + allowance.seconds,
        min(1.0, allowance.moves / max(1.0, sum(p.moves for p in passes))),
    )
    work = [each.moves * (ROUTED_PACE if each.routed else 1) for each in passes]
    for number, each in enumerate(passes):
        if hand.search.over():
            return
        yield (
            each,
            Allowance(each.moves * scale, max(0.0, deadline - clock.seconds) * work[number] / sum(work[number:])),
        )
