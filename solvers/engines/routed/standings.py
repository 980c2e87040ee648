"""The layouts that are still in the race, and the jobs that add to them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.engines.routed.state import State
from solvers.search.scheduler import Job
from solvers.search.search import Search
from solvers.search.worker import Worker

_MOST = 32  # lines, which is more than ever compete
LARGE = 500
"""From so many items on, a verdict takes up to seconds, and whoever stops a run wants its result now."""
_BAND = 0.002  # of the cost, within which two former layouts count as one

Rank = tuple[float, ...]
"""Less is better. It ends with the cost, and a layout is acceptable if all before that is 0."""
Work = Callable[[Worker], State | None]


@dataclass(eq=False)
class Line:
    """A layout and, in turn, each better one that was made from it."""

    state: State
    rank: Rank


class Standings:
    def __init__(self, search: Search | None, first: State, rank: Callable[[State], Rank] | None = None) -> None:
        """The best acceptable layout is kept with the search, if there is one."""
        self._search = search
        self._rank = rank or (lambda state: state.rank)
        self.lines = [self.line(first)]
        self._former: dict[int, State] = {}
        self._sort()

    @property
    def best(self) -> State:
        return self.lines[0].state

    @property
    def settled(self) -> bool:
        """Whether the best layout is acceptable."""
        return not any(self.lines[0].rank[:-1])

    @property
    def acceptable(self) -> list[State]:
        """Lines tend to end as one layout, so this has what they were on the way too, one for each band of cost."""
        return [*(line.state for line in self.lines if not any(line.rank[:-1])), *self._former.values()]

    def adding(self, work: Work) -> Job[Line]:
        return Job(partial(self._judged, work), self.add)

    def improving(self, line: Line, work: Work) -> Job[Line]:
        """The work must start from the line's present layout."""
        source = line.state

        def take(found: Line) -> float:
            options = [found]
            if line.state is not source and found.rank < self._rank(source):
                # Another thread has bettered the line meanwhile. Gains in different places can often both be had.
                moved = np.any(found.state.poses != source.poses, axis=1)[:, None]
                grafted = State(source.data, np.where(moved, found.state.poses, line.state.poses))
                options += [] if grafted.overlapping.any() else [self.line(grafted)]
            best = min(options, key=lambda option: option.rank)
            if best.rank < line.rank:
                if not any(line.rank[:-1]) and line.rank[-1] > 0:
                    self._former[round(math.log(line.rank[-1]) / _BAND)] = line.state.without_paths()
                line.state = best.state
                line.rank = best.rank
                self._sort()
            return found.rank[-1]

        return Job(partial(self._judged, work), take)

    def line(self, state: State) -> Line:
        return Line(state, self._rank(state))

    def _judged(self, work: Work, worker: Worker) -> Line | None:
        """On the job's own thread, as it takes a while."""
        state = work(worker)
        if state is None or (worker.search.control.stopped and self.settled and state.data.item_count > LARGE):
            return None
        return self.line(state)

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
