"""Arrange one room with the chapter's radial heuristic.

An attempt takes the items in a random order. It puts each on its own ray from the room's centre, and pushes apart
whatever then overlaps. That often fails, so attempts are repeated. One seed decides all of an attempt, which lets the
caller replay the one that succeeded.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solvers.chapter.kernels.rays import place_on_rays
from solvers.start.kernels.room import Room
from solvers.start.level import Arrangement


@dataclass(frozen=True)
class RadialTuning:
    """How many attempts a room gets."""

    most_attempts: int = 300
    """The attempts for a small room."""
    small_room: int = 30
    """A room with more items gets fewer attempts in proportion, as each takes longer and is less likely to succeed."""
    fewest_attempts: int = 3
    """Even the largest room gets these."""
    items_per_call: int = 32
    """A kernel cannot be interrupted, so it gets only so many items before a request to stop is looked for."""

    def attempts(self, items: int) -> int:
        in_proportion = self.most_attempts * self.small_room // items
        return max(self.fewest_attempts, min(self.most_attempts, in_proportion))


TUNING = RadialTuning()


def find_radial_seed(room: Room, start: Arrangement, rng: np.random.Generator, late: Callable[[], bool]) -> int | None:
    """The seed of an attempt that places every item, or None if the attempts run out or it is late."""
    for _ in range(TUNING.attempts(len(start.xy))):
        seed = int(rng.integers(2**63))
        for step in place_radially(room, start, seed):
            if late():
                return None
            if not step.absent.any():
                return seed
    return None


def place_radially(
    room: Room, start: Arrangement, seed: int, stride: int = TUNING.items_per_call
) -> Iterator[Arrangement]:
    """Make one attempt. Yield the room after every `stride` items, until it is complete or an overlap remains."""
    rng = np.random.default_rng(seed)
    xy, half = start.without(~room.fixed)
    order = rng.permutation(np.flatnonzero(~room.fixed))
    unchecked = np.zeros(len(xy), np.bool_)
    for first in range(0, len(order), stride):
        last = min(first + stride, len(order))
        if not place_on_rays(room, xy, half, order, first, last, unchecked, rng):
            return
        yield Arrangement(xy.copy(), half)
