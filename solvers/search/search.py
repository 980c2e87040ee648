"""One run of a method: its random numbers, its time, and its best valid layout."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from solvers.control import Clock, Control, Progress, Sample, Solution
from solvers.problem import Layout, Problem
from solvers.relocation_costs import RelocationCosts
from solvers.settings import Settings


@dataclass
class Search:
    """A method is a function of a Search. It hands every valid layout to `offer`, and returns when it is `over`."""

    problem: Problem
    settings: Settings
    control: Control
    rng: np.random.Generator
    seconds: float
    threads: int
    overall: Callable[[float], float]  # takes how far this run is, and says how far all runs are
    best: Solution | None = None
    notes: list[str] = field(default_factory=list)
    watched: bool = True

    def __post_init__(self) -> None:
        self.clock = Clock(self.control)
        self._offering = threading.Lock()

    @property
    def layout(self) -> Layout:
        """The best so far, once there is one."""
        assert self.best is not None
        return self.best.layout

    @cached_property
    def terms(self) -> RelocationCosts:
        return RelocationCosts.of(self.problem, self.settings)

    def over(self, seconds: float | None = None) -> bool:
        """Whether the user stopped the run, or it has used these seconds (by default, all). Waits while paused."""
        self.clock.wait_while_paused()
        return self.control.stopped or self.clock.seconds >= (self.seconds if seconds is None else seconds)

    def part(self, problem: Problem, until: float, **settings: Any) -> "Search":
        """A search of a related problem until this time on the same clock. The watcher sees nothing of it."""
        plain: dict[str, Any] = {"seconds": until if until < math.inf else None, "freedom": 1.0, "alternatives": 0}
        chosen = replace(self.settings.unrestrained, **plain | settings)
        part = replace(self, problem=problem, settings=chosen, seconds=until, best=None, notes=[], watched=False)
        part.clock = self.clock
        return part

    def stretch(self, begin: float, end: float) -> "Search":
        """A part for this stretch of the run. The watcher sees it, and its layouts are charged as this run's are."""
        iterations = self.settings.iterations and max(1, int(self.settings.iterations * (end - begin)))
        part = self.part(self.problem, end * self.seconds, iterations=iterations)
        part.terms = self.terms
        part.watched = self.watched
        part.overall = lambda fraction: self.overall(begin + (end - begin) * fraction)
        return part

    def offer(self, layout: Layout) -> None:
        """Keep a valid layout if it is within the limits and the best so far. Any thread may call this, and `show`."""
        with self._offering:
            excess, cost = self.terms.rank(layout, self.problem.cost(layout))
            if not excess and (self.best is None or cost < self.best.charged_cost):
                self.keep(layout)

    def keep(self, layout: Layout, **more: Any) -> None:
        """Keep a valid layout that the method prefers, even if it is no cheaper. `more` are fields of Solution."""
        previous = self.best
        solution = Solution(layout, self.problem.cost(layout), tuple(self.notes), charge=self.terms.charge(layout))
        self.best = replace(solution, **more)
        if self.watched:
            self.control.offer(self.best, instead_of=previous)

    def show(
        self,
        stage: str,
        fraction: float,
        layout: Layout,
        temperature: float | None = None,
        paced: float | None = None,
        cost: float | None = None,
        bound: float = math.nan,
    ) -> None:
        """Tell the watcher where the run stands. The layout must not be changed afterwards.

        `paced` is the share of the watcher's pace that should have passed by now. By default it is the fraction.
        `cost` is what to chart, if that is not the problem's cost of this layout.
        """
        if not self.watched:
            return
        self.control.progress = Progress(stage, self.overall(fraction), layout)
        if temperature is not None and self.best is not None:
            cost = self.problem.cost(layout) if cost is None else cost
            self.control.samples.append(Sample(cost, self.best.cost, temperature, bound))
        self.clock.keep_pace(fraction if paced is None else paced)
