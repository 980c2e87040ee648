"""One run of a method: its random numbers, its time, and its best valid layout."""

import numpy as np

from solvers.control import Clock, Control, Progress, Sample, Solution
from solvers.problem import Layout, Problem
from solvers.settings import Settings


class Search:
    """A method is a function of a Search. It hands every valid layout to `offer`, and returns when it is `over`."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        control: Control,
        rng: np.random.Generator,
        seconds: float,
        fractions: list[float],
        run: int,
    ) -> None:
        self.problem = problem
        self.settings = settings
        self.control = control
        self.rng = rng
        self.seconds = seconds
        self.clock = Clock(control)
        self.best: Solution | None = None
        self.notes: list[str] = []
        self._fractions = fractions
        self._run = run

    def over(self, seconds: float | None = None) -> bool:
        """Whether the user stopped the run, or it has used these seconds (by default, all). Waits while paused."""
        self.clock.hold()
        return self.control.stopped or self.clock.seconds >= (self.seconds if seconds is None else seconds)

    def offer(self, layout: Layout) -> None:
        """Keep a valid layout if it is the best so far."""
        cost = self.problem.cost(layout)
        if self.best is None or cost < self.best.cost:
            self.best = Solution(layout, cost, tuple(self.notes))
            self.control.offer(self.best)

    def show(self, stage: str, fraction: float, layout: Layout, temperature: float | None = None) -> None:
        """Tell the watcher where the run stands. The layout must not be changed afterwards."""
        self._fractions[self._run] = max(self._fractions[self._run], fraction)
        self.control.progress = Progress(stage, sum(self._fractions) / len(self._fractions), layout)
        if temperature is not None and self.best is not None:
            self.control.samples.append(Sample(self.problem.cost(layout), self.best.cost, temperature))
        self.clock.hold(fraction)
