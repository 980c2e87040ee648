"""The layouts that are still in the race, and the jobs that add to them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.annealing.hand import Hand
from solvers.annealing.team import Job
from solvers.search import Search
from solvers.workable.verdict import Verdict

_MOST = 32  # lines, which is more than ever compete
LARGE = 500
"""From so many items on, a verdict takes up to seconds, and whoever stops a run wants its result now."""
_BAND = 0.002  # of the cost, within which two former layouts count as one

Rank = tuple[float, ...]
"""Less is better. It ends with the cost, and a layout is acceptable if all before that is 0."""
Work = Callable[[Hand], Verdict | None]


@dataclass(eq=False)
class Line:
    """A layout and, in turn, each better one that was made from it."""

    verdict: Verdict
    rank: Rank


class Standings:
    def __init__(self, search: Search | None, first: Verdict, rank: Callable[[Verdict], Rank] | None = None) -> None:
        """The best acceptable layout is kept with the search, if there is one."""
        self._search, self._rank = search, rank or (lambda verdict: verdict.rank)
        self.lines = [self.line(first)]
        self._former: dict[int, Verdict] = {}
        self._sort()

    @property
    def best(self) -> Verdict:
        return self.lines[0].verdict

    @property
    def settled(self) -> bool:
        """Whether the best layout is acceptable."""
        return not any(self.lines[0].rank[:-1])

    @property
    def acceptable(self) -> list[Verdict]:
        """Lines tend to end as one layout, so this has what they were on the way too, one for each band of cost."""
        return [*(line.verdict for line in self.lines if not any(line.rank[:-1])), *self._former.values()]

    def adding(self, work: Work) -> Job[Line]:
        return Job(partial(self._judged, work), self.add)

    def improving(self, line: Line, work: Work) -> Job[Line]:
        """The work must start from the line's present layout."""
        source = line.verdict

        def take(found: Line) -> float:
            options = [found]
            if line.verdict is not source and found.rank < self._rank(source):
                # Another thread has bettered the line meanwhile. Gains in different places can often both be had.
                moved = np.any(found.verdict.poses != source.poses, axis=1)[:, None]
                grafted = Verdict(source.works, np.where(moved, found.verdict.poses, line.verdict.poses))
                options += [] if grafted.clashing.any() else [self.line(grafted)]
            best = min(options, key=lambda option: option.rank)
            if best.rank < line.rank:
                if not any(line.rank[:-1]) and line.rank[-1] > 0:
                    self._former[round(math.log(line.rank[-1]) / _BAND)] = line.verdict.bare()
                line.verdict, line.rank = best.verdict, best.rank
                self._sort()
            return found.rank[-1]

        return Job(partial(self._judged, work), take)

    def line(self, verdict: Verdict) -> Line:
        return Line(verdict, self._rank(verdict))

    def _judged(self, work: Work, hand: Hand) -> Line | None:
        """On the job's own thread, as it takes a while."""
        verdict = work(hand)
        if verdict is None or (hand.search.control.stopped and self.settled and verdict.works.items > LARGE):
            return None
        return self.line(verdict)

    def add(self, line: Line) -> float:
        self.lines.append(line)
        self._sort()
        return line.rank[-1]

    def _sort(self) -> None:
        """Lines of equal rank are nearly always one layout, or its mirror image."""
        lines = sorted(self.lines, key=lambda line: line.rank)
        self.lines = [
            b for a, b in zip([None, *lines], lines, strict=False) if not (a and np.allclose(a.rank, b.rank, 1e-9, 0))
        ]
        del self.lines[_MOST:]
        search = self._search
        if search and self.settled and (search.best is None or search.layout is not self.best.layout):
            search.keep(self.best.layout, cost=self.best.cost)
