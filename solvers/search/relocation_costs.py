"""What relocating machines costs, and how much of it is allowed.

The user can limit the number of relocations, and the money for them. These words are used for that:

- A machine's **prices** are what relocating it takes of the two limits: 1 of the number, and its cost of the money.
- The **outlay** of some relocations is the sum of their prices. Its **excess** is how far that goes beyond the limits.
- A machine's **burden** is its price against the tighter of the two limits, relative to a usual machine's.
- Under a horizon, a machine's cost is also spread over the periods, and added to the handling cost as its **charge**.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.problem import Bools, Floats, Layout, Problem, length
from solvers.settings import Settings

COUNT = 0
"""The column of prices, limits and outlays that counts machines."""
MONEY = 1
"""The column that counts money."""

_ROUNDING = 1e-11
"""A budget is enlarged by this share, so that prices of 0.1 and 0.2 fit a budget of 0.3."""

_TIE_BREAKING_WEIGHT = 1e-3
"""Under a horizon of 0, all handling together still weighs up to this share of the cheapest relocation."""


@dataclass(frozen=True, eq=False)
class RelocationCosts:
    problem: Problem
    prices: Floats
    """(items, 2): each item's price in COUNT and MONEY. A cell's are 0."""
    limits: Floats
    """(2,): the most that may be spent in COUNT and MONEY."""
    rate: float
    """What a unit of money adds to one period's handling cost: 1 ÷ the horizon, or 0 without a horizon."""

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> "RelocationCosts":
        """Return the costs under the user's limit on machines, budget and horizon."""
        money = np.where(problem.is_cell, 0.0, 0.0 if problem.move_cost is None else problem.move_cost)
        cheapest = float(money[money > 0].min()) if money.any() else 1.0
        limits = np.array([len(money), math.inf])
        if settings.max_moves is not None:
            limits[COUNT] = min(settings.max_moves, len(money))
        if settings.budget is not None:
            limits[MONEY] = settings.budget + _ROUNDING * max(settings.budget, cheapest)
        rate = 0.0
        if settings.horizon is not None:
            dearest_handling = float(problem.weight.sum() * length(problem.distance, *problem.floor)) or 1.0
            rate = 1 / max(settings.horizon, _TIE_BREAKING_WEIGHT * cheapest / dearest_handling)
        return cls(problem, np.column_stack([~problem.is_cell, money]), limits, rate)

    @classmethod
    def for_freedom(cls, problem: Problem, freedom: float, start_cost: float, forced: int) -> "RelocationCosts":
        """Return the costs that a freedom between 0 and 1 stands for.

        Each relocation must save (1 − freedom)² of the handling cost per machine at the start. In a poor layout that
        could pay for moving everything, so the share of the machines that move is limited too: to a third at 0.4, to
        half at 0.5, and not at all from two thirds on. The `forced` relocations of a repair come on top of that.
        """
        is_machine = ~problem.is_cell
        machines = max(1, int(is_machine.sum()))
        charge = (1 - freedom) ** 2 * start_cost / machines
        share = freedom / (2 * (1 - freedom))
        most = min(machines, forced + max(1, round(share * machines)))
        prices = np.column_stack([is_machine, is_machine]).astype(float)
        return cls(problem, prices, np.array([most, math.inf]), rate=charge)

    @cached_property
    def charges(self) -> Floats:
        """(items,): what relocating each item adds to one period's handling cost."""
        return self.rate * self.prices[:, MONEY]

    @cached_property
    def movable(self) -> Bools:
        """The machines that are not locked."""
        return ~self.problem.locked & ~self.problem.is_cell

    @property
    def limited(self) -> bool:
        """Whether the limits forbid relocating all movable machines together."""
        return self.excess(self.movable) > 0

    @property
    def charged(self) -> bool:
        """Whether any movable machine has a charge."""
        return bool(self.charges[self.movable].any())

    @cached_property
    def usual_prices(self) -> Floats:
        """(2,): the prices of a usual machine. Dividing by them makes the two limits comparable."""
        paid = self.prices[self.movable & (self.prices[:, MONEY] > 0), MONEY]
        return np.array([1.0, np.median(paid) if len(paid) else 1.0])

    @cached_property
    def burdens(self) -> Floats:
        """(items,): how much of the tighter limit each machine takes, where a usual machine takes 1."""
        tighter = np.argmax(self.outlay(self.movable) / np.maximum(self.limits, np.finfo(float).eps))
        return np.asarray(self.prices[:, tighter] / self.usual_prices[tighter])

    @cached_property
    def affordable_count(self) -> int:
        """About how many machines can be relocated together. It is 0 only if no machine can be afforded at all."""
        affordable_alone = self.movable & np.all(self.prices <= self.limits, axis=1)
        prices = self.prices[affordable_alone, MONEY]
        paid = prices[prices > 0]
        free_of_cost = len(prices) - len(paid)
        within_budget = min(len(paid), self.limits[MONEY] / paid.mean()) if len(paid) else 0
        return round(min(self.limits[COUNT], free_of_cost + within_budget))

    def outlay(self, relocated: Bools) -> Floats:
        """Return what relocating these items takes in COUNT and MONEY."""
        return np.asarray(self.prices[relocated].sum(axis=0))

    def excess(self, relocated: Bools) -> float:
        """Return how far these relocations go beyond the limits, in usual machines."""
        return float((np.maximum(0.0, self.outlay(relocated) - self.limits) / self.usual_prices).sum())

    def charge(self, layout: Layout) -> float:
        """Return the sum of the charges for a layout's relocations."""
        return float(self.charges[self.problem.moved(layout)].sum()) if self.rate else 0.0

    def rank(self, layout: Layout, cost: float) -> tuple[float, float]:
        """Return a layout's excess over the limits, and its handling cost with its charges. Less is better."""
        excess = self.excess(self.problem.moved(layout)) if self._can_be_exceeded else 0.0
        return excess, cost + self.charge(layout)

    @cached_property
    def _can_be_exceeded(self) -> bool:
        return self.excess(~self.problem.is_cell) > 0
