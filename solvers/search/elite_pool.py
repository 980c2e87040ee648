"""The elite pool holds the best states that a search has found, from which it goes on."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Generic, TypeVar

from solvers.search.state import Rank, State

CAPACITY = 32
"""The most members of a pool. It is twice as many as ever compete, because members often converge and are dropped."""

SAME_VALUE = 1e-6
"""Two members whose values differ by less than this share are nearly always one layout, or its mirror image."""

PoolState = TypeVar("PoolState", bound=State)


@dataclass(eq=False)
class Member(Generic[PoolState]):
    """One place in the pool. An improvement of its state takes that state's place.

    So the descendants of one good start cannot crowd out the others, and the pool stays diverse.
    """

    state: PoolState
    rank: Rank

    @property
    def feasible(self) -> bool:
        return not any(self.rank[:-1])

    @property
    def value(self) -> float:
        """What is minimised."""
        return self.rank[-1]


class ElitePool(Generic[PoolState]):
    """Members in the order of their ranks, the best first. Only `ranked` may be called from a worker's thread."""

    def __init__(
        self,
        first: PoolState,
        rank: Callable[[PoolState], Rank] = attrgetter("rank"),
        merge: Callable[[PoolState, PoolState, PoolState], PoolState | None] | None = None,
        on_feasible: Callable[[PoolState, bool], None] | None = None,
    ) -> None:
        """`merge` is an engine's method of that name.

        `on_feasible` is called with each feasible state that enters the pool, and with whether it is now the best.
        """
        self._rank = rank
        self._merge = merge
        self._on_feasible = on_feasible
        self.members: list[Member[PoolState]] = []
        self.add(self.ranked(first))

    @property
    def best(self) -> PoolState:
        return self.members[0].state

    @property
    def feasible(self) -> bool:
        """Whether the best member is feasible."""
        return self.members[0].feasible

    def ranked(self, state: PoolState) -> Member[PoolState]:
        """Rank a state without adding it. This evaluates the state, which can take long."""
        return Member(state, self._rank(state))

    def add(self, member: Member[PoolState]) -> None:
        """Add a member, unless the pool has its like already or is full of better ones."""
        if member not in self.members:
            self.members.append(member)
        distinct: list[Member[PoolState]] = []
        for each in sorted(self.members, key=attrgetter("rank")):
            if not distinct or not _alike(distinct[-1], each):
                distinct.append(each)
        self.members = distinct[:CAPACITY]
        if self._on_feasible is not None and member.feasible and member in self.members:
            self._on_feasible(member.state, member is self.members[0])

    def improve(self, member: Member[PoolState], origin: Member[PoolState], found: Member[PoolState]) -> None:
        """Let `found` take a member's place if it is better. `origin` is what the member was when the task began."""
        candidates = [found]
        # If another task has improved the member meanwhile, gains in different places can often both be had.
        if self._merge is not None and member.state is not origin.state and found.rank < origin.rank:
            merged = self._merge(origin.state, member.state, found.state)
            if merged is not None:
                candidates.append(self.ranked(merged))
        best = min(candidates, key=attrgetter("rank"))
        if best.rank < member.rank:
            member.state = best.state
            member.rank = best.rank
            self.add(member)


def _alike(first: Member[PoolState], second: Member[PoolState]) -> bool:
    return first.rank[:-1] == second.rank[:-1] and math.isclose(first.value, second.value, rel_tol=SAME_VALUE)
