"""Tidy Up straightens a layout as a planner would, and keeps its arrangement.

The result is valid and no dearer than the start. Nothing turns or changes size, no two neighbours change sides, and no
item moves more than 1 m. Within that, edges that are in line stay so, those that nearly are become so, small gaps
close, links get shorter and positions become round.

A linear program proposes the movements: `limits.py` says what it must keep, and `pulls.py` what it strives for. The
program only estimates the cost, and cannot see all that the cart needs, so the engine's evaluation judges each
proposal. If that finds violations, the items around them are held still. If it finds the proposal dearer, the next
`Priorities` are tried. If none will do, each half of the items is tried on its own.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.linear.difference_program import Terms, minimise_pulls
from solvers.problem import STILL, Bools, Floats, Layout, Problem
from solvers.search.state import State
from solvers.strategies.tidy_up.boxes import find_near
from solvers.strategies.tidy_up.geometry import Geometry
from solvers.strategies.tidy_up.limits import find_limits
from solvers.strategies.tidy_up.pulls import Pulls
from solvers.strategies.tidy_up.tuning import PRIORITIES, Lengths, Priorities


@dataclass(frozen=True)
class Effort:
    """How many proposals Tidy Up makes. Each takes one linear program and one evaluation."""

    item_proposals: int = 20_000
    """The limit on the proposals times the items, which keeps the time about the same for plants of any size."""
    least_proposals: int = 10
    """Even the largest plant may have so many, which is enough to try all the priorities twice."""
    most_proposals: int = 100
    """A small plant needs no more."""


_EFFORT = Effort()


def tidy_up(problem: Problem, layout: Layout, evaluate: Callable[[Layout], State], over: Callable[[], bool]) -> Layout:
    """Straighten a valid layout. Once `over` says so, this returns the tidiest layout that it has so far."""
    if problem.locked.all() or over():
        return layout
    tidying = _Tidying(problem, layout, evaluate, over)
    groups = deque([~problem.locked])
    while groups and not tidying.must_stop():
        free = groups.popleft()
        if tidying.improve(free):
            # The movements have brought other edges nearly into line, and their gain can pay for more.
            tidying.improve(free)
        else:
            groups.extend(_halve(problem, layout, free))
    return tidying.layout


class _Tidying:
    """The layout so far, and the attempts to improve it. The limits and the cost to beat are those of the start."""

    def __init__(
        self, problem: Problem, start: Layout, evaluate: Callable[[Layout], State], over: Callable[[], bool]
    ) -> None:
        self.layout = start
        self._problem = problem
        self._start = start
        self._evaluate = evaluate
        self._over = over
        self._start_cost = evaluate(start).cost
        self._lengths = Lengths.of(problem)
        self._geometry = Geometry(problem, start)
        self._limits = find_limits(self._geometry, self._lengths)
        self._pulls = Pulls(self._geometry, self._lengths)
        self._line_limits = self._pulls.line_limits
        affordable = _EFFORT.item_proposals // len(problem.size)
        self._proposals_left = min(max(affordable, _EFFORT.least_proposals), _EFFORT.most_proposals)

    def must_stop(self) -> bool:
        return self._proposals_left <= 0 or self._over()

    def improve(self, free: Bools) -> bool:
        """Move the free items by the first priorities that give a valid layout, no dearer than the start.

        Returns false if there are none. It returns true if the items are tidy already.
        """
        untried = deque(PRIORITIES)
        while untried and free.any() and not self.must_stop():
            proposal = self._propose(free, untried[0])
            if proposal is None:
                return False
            moved = np.any(proposal.xy != self.layout.xy, axis=1)
            if not moved.any():
                # If even the first priorities move nothing, the items are tidy. If later ones do not, they have failed.
                return len(untried) == len(PRIORITIES)
            state = self._evaluate(proposal)
            if not state.valid:
                suspects = moved & self._around(state.violating)
                if not suspects.any():
                    return False
                free = free & ~suspects
            elif state.cost > self._start_cost:
                untried.popleft()
            else:
                self._accept(proposal)
                return True
        return False

    def _propose(self, free: Bools, priorities: Priorities) -> Layout | None:
        """Solve the linear program for the free items. Return None if it is interrupted, or finds no solution."""
        self._proposals_left -= 1
        # The program has one node more than there are items. It never moves, and stands for all that is fixed.
        moved_so_far = np.vstack([self.layout.xy - self._start.xy, np.zeros(2)]).T
        # Standing still must be allowed, even where the layout misses a limit by a rounding error.
        limits = self._limits._replace(constant=self._limits.at(moved_so_far).clip(max=0))
        limits = Terms.joined([limits, self._line_limits])
        pulls, weights = self._pulls.weighted(priorities)

        is_free = np.append(free, False)
        useful = _can_change(pulls, is_free) & (weights > 0)
        limits = limits.select(_can_change(limits, is_free))
        no_movement = np.zeros_like(moved_so_far)
        free_nodes = np.flatnonzero(free)
        movement = minimise_pulls(no_movement, free_nodes, pulls.select(useful), weights[useful], limits, self._over)
        if movement is None or limits.at(movement).max() > STILL:
            return None
        return self._moved_by(movement[:, : len(free)].T)

    def _moved_by(self, movement: Floats) -> Layout:
        """The layout after these movements. An item that would hardly move at all keeps its exact position."""
        layout = self.layout.copy()
        moves = np.abs(movement) > STILL / 100
        layout.xy[moves] += movement[moves]
        return layout

    def _accept(self, layout: Layout) -> None:
        self.layout = layout
        self._geometry = Geometry(self._problem, layout)
        self._pulls = Pulls(self._geometry, self._lengths)
        # The old lines are kept too, as two items in line may have moved too far apart to be found again.
        self._line_limits = Terms.joined([self._line_limits, self._pulls.line_limits])

    def _around(self, items: Bools) -> Bools:
        """These items and their neighbours. An item often loses its access because another one has moved."""
        footprints = self._geometry.footprints
        _, neighbours = find_near(footprints[items], footprints, self._lengths.neighbourhood)
        around = items.copy()
        around[neighbours] = True
        return around


def _can_change(terms: Terms, is_free: Bools) -> Bools:
    return np.asarray((is_free[terms.a] | is_free[terms.b]) & (terms.a != terms.b))


def _halve(problem: Problem, layout: Layout, items: Bools) -> list[Bools]:
    """Cut some items in two across their longer extent, keeping each cell whole. One floor item gives no halves."""
    floor_items = np.unique(problem.top[items])
    if len(floor_items) < 2:
        return []
    centres = layout.xy[floor_items]
    axis = np.ptp(centres, axis=0).argmax()
    in_order = floor_items[np.argsort(centres[:, axis], kind="stable")]
    return [items & np.isin(problem.top, half) for half in np.array_split(in_order, 2)]
