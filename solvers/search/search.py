"""One run of a method: its problem, its random numbers, its time limit and its best valid layout."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from solvers.control import Clock, Control, Progress, Solution
from solvers.problem import Layout, Problem
from solvers.search.relocation_costs import RelocationCosts
from solvers.settings import Settings


@dataclass
class Search:
    """A method is a function that takes a Search. It offers each valid layout, and returns when the search is over."""

    problem: Problem
    settings: Settings
    control: Control
    """Shared with the window or the command line, and with the other runs of `--runs`."""
    rng: np.random.Generator
    seconds: float
    """The time limit, on `clock`. It is infinite where only a count of iterations limits the run."""
    threads: int
    overall: Callable[[float], float]
    """Takes the share of this run that is done, and returns that of all runs together, for the progress bar."""
    best: Solution | None = None
    notes: list[str] = field(default_factory=list)
    """Remarks for the user, which go with each solution."""
    watched: bool = True
    """Whether the run's layouts and progress reach the control. Those of an auxiliary search do not."""

    def __post_init__(self) -> None:
        self.clock = Clock(self.control)
        self._offering = threading.Lock()

    @property
    def layout(self) -> Layout:
        """The best layout so far. There must be one."""
        assert self.best is not None
        return self.best.layout

    @cached_property
    def relocation_costs(self) -> RelocationCosts:
        """The limits on relocations and the charges for them. By default they are those of the settings."""
        return RelocationCosts.of(self.problem, self.settings)

    def over(self, seconds: float | None = None) -> bool:
        """Say whether the user has stopped the run, or the clock has reached `seconds` (by default, the time limit).

        While the run is paused, this waits.
        """
        self.clock.wait_while_paused()
        limit = self.seconds if seconds is None else seconds
        return self.control.stopped or self.clock.seconds >= limit

    def part(self, problem: Problem, until: float, **settings: Any) -> "Search":
        """Return an auxiliary search of a related problem, which ends when this search's clock reaches `until`.

        It is not watched, and relocations are free in it. `settings` replace fields of this search's settings.
        """
        defaults: dict[str, Any] = {"seconds": until if until < math.inf else None, "freedom": 1.0, "alternatives": 0}
        chosen = replace(self.settings.unrestrained, **defaults | settings)
        part = replace(self, problem=problem, settings=chosen, seconds=until, best=None, notes=[], watched=False)
        part.clock = self.clock
        return part

    def offer(self, layout: Layout, cost: float | None = None) -> None:
        """Keep a valid layout if it is the best so far and within the limits on relocations. Any thread may call this.

        `cost` is needed where the objective is not the problem's own from centre to centre.
        """
        if cost is None:
            cost = self.problem.cost(layout)
        with self._offering:
            excess, charged_cost = self.relocation_costs.rank(layout, cost)
            if not excess and (self.best is None or charged_cost < self.best.charged_cost):
                self.keep(layout, cost)

    def keep(self, layout: Layout, cost: float | None = None, **fields: Any) -> None:
        """Make a valid layout the result, even if it is no cheaper than the last. `fields` are those of Solution."""
        if cost is None:
            cost = self.problem.cost(layout)
        previous = self.best
        self.best = Solution(layout, cost, tuple(self.notes), charge=self.relocation_costs.charge(layout), **fields)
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
        """Show the user a layout, which must not be changed afterwards. Any thread may call this.

        `fraction` is the share of the run that is done. With a `temperature`, a point is added to the chart, at `cost`
        or else at the problem's cost of the layout. In slow motion, the call waits until the share `paced` of the
        slow motion's time has passed, which by default is the fraction.
        """
        if not self.watched:
            return
        self.control.progress = Progress(stage, self.overall(fraction), layout)
        if temperature is not None and self.best is not None:
            current = self.problem.cost(layout) if cost is None else cost
            self.control.add_sample(current, self.best.cost, temperature, bound)
        self.clock.keep_pace(fraction if paced is None else paced)
