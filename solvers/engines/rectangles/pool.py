"""The layouts that are still in the race."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.engines.rectangles.objective import Objective
from solvers.problem import FLOOR, Bools, Layout
from solvers.start.level import Level

_MOST = 32  # lines: twice those that compete, as some will merge
_BAND = 0.002  # of cost; layouts closer than that are taken for one


@dataclass(eq=False)
class Lineage:
    """A layout and, in turn, each better one that was made from it."""

    layout: Layout
    value: float


class Pool:
    def __init__(self, objective: Objective, layouts: list[Layout]) -> None:
        self.objective = objective
        self.lines: list[Lineage] = []
        self._former: dict[int, Layout] = {}
        for layout in layouts:
            self.add(layout)

    @property
    def best(self) -> Lineage:
        return self.lines[0]

    @property
    def layouts(self) -> list[Layout]:
        """Lines tend to end as one layout, so this has what they were on the way too, one for each band of cost."""
        return [*(line.layout for line in self.lines), *self._former.values()]

    def add(self, layout: Layout) -> None:
        self.lines.append(Lineage(layout, self.objective.value(layout)))
        self._sort()

    def improve(self, line: Lineage, source: Layout, layout: Layout, free: Bools) -> None:
        """Take a layout that was made from `source` by moving the free items, if that betters the line."""
        options = [layout]
        if line.layout is not source and (grafted := self._grafted(line.layout, layout, free)):
            options.append(grafted)
        for option in options:
            if (value := self.objective.value(option)) < line.value * (1 - 1e-12):
                self._former[round(math.log(line.value) / _BAND)] = line.layout
                line.layout = option
                line.value = value
        self._sort()

    def _grafted(self, onto: Layout, layout: Layout, free: Bools) -> Layout | None:
        """Another thread has bettered the line meanwhile. Gains in different places can often both be had."""
        problem = self.objective.problem
        tops = np.isin(problem.top, problem.top[free])
        grafted = Layout(np.where(tops[:, None], layout.xy, onto.xy), np.where(tops, layout.turns, onto.turns))
        floor = Level(problem, grafted, FLOOR)
        return None if floor.start.misplaced(floor.room).any() else grafted

    def _sort(self) -> None:
        """Lines of equal value are nearly always one layout, or its mirror image."""
        lines = sorted(self.lines, key=lambda line: line.value)
        distinct = [line for n, line in enumerate(lines) if n == 0 or line.value > lines[n - 1].value * (1 + 1e-9)]
        self.lines = distinct[:_MOST]
