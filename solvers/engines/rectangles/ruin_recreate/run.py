"""One annealing run of ruin and recreate: its schedule, and the arrays that it hands to the kernels."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.engines.rectangles.ruin_recreate.kernels.arrays import (
    EDGE_COLUMNS,
    HALF_X,
    PULL_COLUMNS,
    ProblemData,
    RelocationBudget,
    Scratch,
    State,
    X,
    Y,
)
from solvers.engines.rectangles.ruin_recreate.kernels.steps import anneal
from solvers.problem import FLOOR, STILL, Bools, Floats, Ints, Layout, Problem, adjacency
from solvers.search.relocation_costs import COUNT, MONEY, RelocationCosts
from solvers.search.sampling import log_uniform


@dataclass(frozen=True)
class Schedule:
    """How the temperature, the shadow price and the discount fall during a run.

    The best starting values differ from plant to plant, so each run draws its own. The temperature and the shadow
    price are in units of the layout's cost for each free item.
    """

    initial_temperature: tuple[float, float] = (0.01, 0.3)
    """The range from which the first temperature is drawn."""
    cooling: float = 0.01
    """The last temperature as a share of the first."""
    initial_shadow_price: tuple[float, float] = (0.05, 1.0)
    """The range from which the shadow price is drawn: what using one usual machine's part of a limit costs at first.

    Without it, small gains would use up the limit at once, and leave nothing for a large one, such as a whole cell's.
    """
    shadow_price_until: float = 0.8
    """The share of the run by which the shadow price has fallen to zero, so that the rest of the limit gets used."""
    discount_until: float = 0.4
    """The share of the run by which the discount on the charges for relocating, drawn from 0 to 100%, is gone.

    Under a horizon, the first of several relocations that pay together may not pay alone.
    """


@dataclass(frozen=True)
class Effort:
    """How much work a run and its steps do."""

    steps_an_item: int = 100
    """A full run takes so many steps for each free item and for each relocation that the limits allow."""
    max_relocations: int = 20
    """Allowing more relocations than this does not make a run longer."""
    steps_a_batch: int = 400
    """The most steps in one call of the kernel, so that a stop is heard and a gain is shown in time."""
    rounds: int = 3
    """The most rounds in a step, where all machines take the same part of the limit."""
    unequal_rounds: int = 5
    """The same where they do not: several cheap machines may have to go home to pay for a dear one."""


_SCHEDULE = Schedule()
_EFFORT = Effort()
_MOVES_A_STEP = 40
"""A step counts as so many moves, since it takes about as long as these do in the rectangles engine."""


class RuinRecreateRun:
    """Anneals a valid layout within the limits on relocating, and keeps the best layout that it meets.

    It is an `AnnealingRun`. It knows footprints and distances from centre to centre, but neither cart nor rules.
    `temperature_factor` scales the temperature, the shadow price and the discount: 1 searches widely, and a small
    factor keeps the layout, but for relocations that do not pay.
    """

    def __init__(
        self, costs: RelocationCosts, layout: Layout, temperature_factor: float, rng: np.random.Generator
    ) -> None:
        problem = costs.problem
        relocated = problem.moved(layout)
        free = _free_items(costs, relocated)
        free_count = int(free.sum())
        cost = problem.cost(layout)

        self._problem = problem
        self._data = _problem_data(problem, free)
        self._budget = _relocation_budget(costs)
        self._picks = _picks(self._data)
        self._scratch = _scratch(self._data)
        self.state = _initial_state(problem, layout, cost, costs.outlay(relocated), rng)

        scale = temperature_factor * cost / max(1, free_count)
        self._initial_temperature = scale * log_uniform(rng, *_SCHEDULE.initial_temperature)
        self._initial_shadow_price = scale * log_uniform(rng, *_SCHEDULE.initial_shadow_price) if costs.limited else 0.0
        self._initial_discount = temperature_factor * rng.random()

        self.share = 0.0
        self.has_floor = True
        self.batch = _EFFORT.steps_a_batch * _MOVES_A_STEP
        full_steps = _EFFORT.steps_an_item * free_count * min(_EFFORT.max_relocations, costs.affordable_count + 1)
        self.full_moves = full_steps * _MOVES_A_STEP
        """The length of a full run. It is 0 if no item can be lifted."""

    @property
    def temperature(self) -> float:
        """In units of cost."""
        return float(self._initial_temperature * _SCHEDULE.cooling**self.share)

    @property
    def best(self) -> Layout:
        """The best layout so far. It is beyond the limits only if the run has met none that is within them."""
        return _layout(self._problem, self.state.best)

    def view(self) -> tuple[Layout, float]:
        """The current layout, and its cost without the charges for relocating."""
        layout = _layout(self._problem, self.state.current)
        return layout, self._problem.cost(layout)

    def advance(self, share: float, moves: int) -> None:
        """Make so many moves, rounded up to whole steps, and go on to this share of the schedule.

        All the steps take the schedule's values from halfway there, so that even a run of a few batches ends cold.
        """
        self.share = (self.share + share) / 2
        if len(self._picks):
            steps = math.ceil(moves / _MOVES_A_STEP)
            anneal(
                self._data, self._scheduled_budget(), self.state, self._scratch, self._picks, self.temperature, steps
            )
        self.share = share

    def _scheduled_budget(self) -> RelocationBudget:
        """The relocation budget with the shadow price and the discount as they now are."""
        shadow_price = self._initial_shadow_price * max(0.0, 1 - self.share / _SCHEDULE.shadow_price_until)
        discount = self._initial_discount * max(0.0, 1 - self.share / _SCHEDULE.discount_until)
        penalties = self._budget.penalties
        if self.temperature > 0:
            penalties = penalties * (1 + shadow_price / self.temperature)
        return self._budget._replace(penalties=penalties, rate=self._budget.rate * (1 - discount))


def _free_items(costs: RelocationCosts, relocated: Bools) -> Bools:
    """The items that are worth lifting: those that could be relocated, with their machines, within the limits.

    Where the layout is already beyond a limit, what it has used takes the place of that limit.
    """
    problem = costs.problem
    if costs.affordable_count == 0 and not relocated.any():
        return np.zeros_like(relocated)
    in_cell = problem.parent != FLOOR
    outlays = costs.prices.copy()
    np.add.at(outlays, problem.parent[in_cell], costs.prices[in_cell])
    affordable = np.all(outlays <= np.maximum(costs.limits, costs.outlay(relocated)), axis=1)
    return np.asarray(affordable & ~problem.locked & ~problem.holds_locked)


def _problem_data(problem: Problem, free: Bools) -> ProblemData:
    count = len(problem.size)
    members = np.argsort(problem.parent, kind="stable")
    first_link, partner, weight = adjacency(problem.ends, problem.weight, count)
    lower_left, upper_right = np.hsplit(problem.zones, 2)
    return ProblemData(
        parent=problem.parent,
        members=members,
        first_member=np.searchsorted(problem.parent[members], np.arange(FLOOR, count + 1)),
        first_link=first_link,
        partner=partner,
        weight=weight,
        distance=int(problem.distance),
        home=np.hstack([problem.start, problem.size / 2]),
        free=free,
        turnable=problem.rotatable & ~problem.is_cell,
        is_cell=problem.is_cell,
        zones=np.hstack([lower_left + upper_right, upper_right - lower_left]) / 2,
        is_column=problem.is_column,
        floor=(float(problem.floor[X]), float(problem.floor[Y])),
    )


def _relocation_budget(costs: RelocationCosts) -> RelocationBudget:
    all_equal = np.all(costs.burdens[costs.movable] == 1)
    return RelocationBudget(
        counts=costs.prices[:, COUNT].copy(),
        money=costs.prices[:, MONEY].copy(),
        max_count=float(costs.limits[COUNT]),
        max_money=float(costs.limits[MONEY]),
        usual_money=float(costs.usual_prices[MONEY]),
        rate=costs.rate,
        penalties=costs.burdens,
        rounds=_EFFORT.rounds if all_equal else _EFFORT.unequal_rounds,
    )


def _picks(data: ProblemData) -> Ints:
    """The free items, each as many times as it should be picked.

    A cell is seldom put down better, but gains most when it is. So it is picked half as often as all its machines.
    """
    free = np.flatnonzero(data.free)
    machine_counts = np.diff(data.first_member)[free + 1]
    return np.repeat(free, np.maximum(1, machine_counts // 2))


def _scratch(data: ProblemData) -> Scratch:
    count = len(data.parent)
    return Scratch(
        lifted=np.zeros(count, np.int64),
        is_lifted=np.zeros(count, np.bool_),
        changed=np.zeros(count, np.int64),
        changed_count=np.zeros(1, np.int64),
        is_changed=np.zeros(count, np.bool_),
        barred=np.empty((count + len(data.zones), EDGE_COLUMNS)),
        pulls=np.empty((len(data.partner) + 1, PULL_COLUMNS)),
    )


def _initial_state(problem: Problem, layout: Layout, cost: float, outlay: Floats, rng: np.random.Generator) -> State:
    boxes = np.hstack([layout.xy, problem.halves(layout)])
    totals = np.array([cost, outlay[COUNT], outlay[MONEY]])
    return State(
        current=boxes,
        trial=boxes.copy(),
        best=boxes.copy(),
        totals=totals,
        best_totals=totals.copy(),
        rng_state=rng.integers(2**64, size=1, dtype=np.uint64),
    )


def _layout(problem: Problem, boxes: Floats) -> Layout:
    """The boxes as a layout. An item that has come home, but for rounding errors, is put exactly there."""
    centres = boxes[:, [X, Y]]
    at_home = np.all(np.abs(centres - problem.start) <= STILL, axis=1)
    turned = boxes[:, HALF_X] != problem.size[:, X] / 2
    return Layout(np.ascontiguousarray(np.where(at_home[:, None], problem.start, centres)), turned)
