"""What relocating machines may cost. A limit on their number is a budget in which each machine costs 1."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.problem import Bools, Floats, Layout, Problem, length
from solvers.settings import Settings

COUNT = 0
MONEY = 1
"""The columns of prices, limits and outlays."""
_ROUNDING = 1e-11  # relative, so that 0.1 and 0.2 fit a budget of 0.3
_DWARFED = 1e-3  # of the cheapest relocation: the most that handling weighs under a horizon of 0
_FREE_GAIN = 0.25  # of the cost: about the most that a new arrangement saves over one that was bettered piecemeal


@dataclass(frozen=True, eq=False)
class RelocationCosts:
    problem: Problem
    prices: Floats  # (items, 2), 0 for a cell
    limits: Floats  # infinite where there is none
    rate: float  # what a unit of money weighs against one period's handling: 1 ÷ the horizon, or 0 without one

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> "RelocationCosts":
        money = ~problem.is_cell * (0.0 if problem.move_cost is None else problem.move_cost)
        cheapest = float(money[money > 0].min()) if money.any() else 1.0
        most, budget = (math.inf if each is None else each for each in (settings.max_moves, settings.budget))
        limits = np.array([min(most, len(money)), budget + _ROUNDING * max(budget, cheapest)], float)
        dearest = float(problem.weight.sum() * length(problem.distance, *problem.floor)) or 1.0
        periods = math.inf if settings.horizon is None else max(settings.horizon, _DWARFED * cheapest / dearest)
        return cls(problem, np.column_stack([~problem.is_cell, money]), limits, 1 / periods)

    @cached_property
    def charges(self) -> Floats:
        return self.rate * self.prices[:, MONEY]

    @cached_property
    def movable(self) -> Bools:
        return ~self.problem.locked & ~self.problem.is_cell

    @cached_property
    def affordable(self) -> Bools:
        """The machines that the limits would let go alone."""
        return np.asarray(self.movable & np.all(self.prices <= self.limits, axis=1))

    @property
    def limited(self) -> bool:
        """Whether the limits keep any machine from being relocated with all the others."""
        return self.excess(self.movable) > 0

    @property
    def charged(self) -> bool:
        return bool(self.charges[self.movable].any())

    @cached_property
    def units(self) -> Floats:
        """The prices of a usual machine, by which the two limits compare."""
        paid = self.prices[self.movable & (self.prices[:, MONEY] > 0), MONEY]
        return np.array([1.0, np.median(paid) if len(paid) else 1.0])

    @cached_property
    def burdens(self) -> Floats:
        """How much of the tighter limit each machine takes, where a usual one takes 1."""
        column = np.argmax(self.outlay(self.movable) / np.maximum(self.limits, np.finfo(float).eps))
        return np.asarray(self.prices[:, column] / self.units[column])

    @cached_property
    def reach(self) -> int:
        """About how many machines can be relocated together. It is 0 only if none can."""
        prices = self.prices[self.affordable, MONEY]
        paid = prices[prices > 0]
        bought = min(len(paid), self.limits[MONEY] / paid.mean()) if len(paid) else 0
        return round(min(self.limits[COUNT], len(prices) - len(paid) + bought))

    @cached_property
    def _capped(self) -> bool:
        return self.excess(~self.problem.is_cell) > 0

    def outlay(self, relocated: Bools) -> Floats:
        return np.asarray(self.prices[relocated].sum(axis=0))

    def excess(self, relocated: Bools) -> float:
        """How far these relocations go beyond the limits, in usual machines."""
        return float((np.maximum(0.0, self.outlay(relocated) - self.limits) / self.units).sum())

    def charge(self, layout: Layout) -> float:
        return float(self.charges[self.problem.moved(layout)].sum()) if self.rate else 0.0

    def rank(self, layout: Layout, cost: float) -> tuple[float, float]:
        """Less is better: the excess, and then what is minimised."""
        return self.excess(self.problem.moved(layout)) if self._capped else 0.0, cost + self.charge(layout)

    def doubt(self, layout: Layout, cost: float) -> float:
        """Whether relocating all the other machines too would pay: 0 if surely, 1 or more if not worth a try."""
        if self.limited or not self.movable.any():
            return math.inf
        rest = float(self.charges[self.movable & ~self.problem.moved(layout)].sum())
        return rest / (_FREE_GAIN * cost) if cost else math.inf
