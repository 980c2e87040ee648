"""An exchange changes which machines are relocated: it brings in promising ones, and sends others home to pay for them.

It is a large neighbourhood search. The choice of machines is made here, and the engine anneals their places.
`search/relocation_costs.py` defines the words for prices and limits.
"""

from collections import deque
from dataclasses import dataclass
from functools import partial
from typing import Generic

import numpy as np

from solvers.geometry.footprints import find_misshapen, find_stranded
from solvers.problem import Bools, Floats, Ints, Problem
from solvers.search.engine import Engine, EngineState
from solvers.search.multi_start import Task
from solvers.search.relocation_costs import RelocationCosts
from solvers.search.sampling import random_cluster
from solvers.search.state import State
from solvers.search.worker import Budget, Worker


@dataclass(frozen=True)
class Tuning:
    greedy_tries: int = 10
    """How many of the most appealing machines are tried one by one in each new best state."""
    most_entering: int = 4
    """The most machines that one exchange brings in."""
    single_chance: float = 0.6
    """The chance that it brings in just one, which succeeds most often. Larger numbers are ever less likely."""
    no_entry_chance: float = 0.15
    """The chance that it brings in none, and only seeks better places for machines that are relocated already."""
    most_annealed: int = 10
    """The most of the machines that are relocated already whose places are annealed with them."""
    neighbour_chance: float = 0.4
    """The chance that a machine is brought in because it stands where one of the others would like to be."""
    neighbours: int = 3
    """That machine is drawn from this many that are nearest to the other's partner."""
    gradual_chance: float = 0.5
    """The chance that a layout which is beyond the limits is only brought nearer to them."""
    dismissal_chance: float = 0.25
    """Where relocations are charged for, the chance that a machine is sent home though no limit asks for that."""
    least_appeal: float = 0.05
    """In a draw, every machine counts for at least this share of a usual machine's cost or gain."""
    least_burden: float = 0.2
    """In a draw, every machine counts as taking at least this share of what a usual one takes of the limits."""


_TUNING = Tuning()


def free_with_outlines(problem: Problem, machines: Bools, relocated: Bools) -> Bools:
    """Return these machines and their cells, whose outlines may shift around the machines that stay.

    A cell can have links of its own, as under the objective `two_level`. Sliding its outline around machines that stay
    would then save on paper only, so such a cell is free only if all of its machines are `relocated`.
    """
    items = np.arange(len(machines))
    has_links = np.isin(items, problem.ends)
    holds_machine_at_home = np.isin(items, problem.parent[~relocated])
    return problem.with_their_cells(machines) & ~(has_links & holds_machine_at_home)


class Exchanges(Generic[EngineState]):
    def __init__(self, engine: Engine[EngineState], costs: RelocationCosts) -> None:
        problem = costs.problem
        self._engine = engine
        self._costs = costs
        self._problem = problem
        self._homeless = find_stranded(problem) | (find_misshapen(problem, problem.start_layout) & ~problem.is_cell)
        """The machines that cannot go home: they have no valid place there, or had a size that broke their limits."""
        self._greedy_state: EngineState | None = None
        self._untried: deque[int] = deque()
        """The machines that `next_greedy` has yet to try in that state."""

    def next_greedy(self, state: EngineState) -> Task[EngineState] | None:
        """Return an exchange that brings in the state's most appealing machine which has not been tried in it yet."""
        if state is not self._greedy_state:
            candidates = self._candidates(self._problem.moved(state.layout), self._available(0.0))
            by_appeal = np.flatnonzero(candidates)[np.argsort(-self._appeal(state)[candidates], kind="stable")]
            self._greedy_state = state
            self._untried = deque(by_appeal[: _TUNING.greedy_tries].tolist())
        if not self._untried:
            return None
        return partial(self._run_greedy, state, self._untried.popleft())

    def run_random(self, state: EngineState, worker: Worker, budget: Budget) -> EngineState | None:
        """Make an exchange in which the machines that enter and those that leave are drawn at random."""
        rng = worker.rng
        relocated = self._problem.moved(state.layout)
        tolerated_excess = 0.0
        if rng.random() < _TUNING.gradual_chance:
            tolerated_excess = self._costs.excess(relocated) * rng.random()
        entering = self._draw_entering(state, relocated, tolerated_excess, rng)

        # The machines of least worth are the likeliest to leave.
        order = np.argsort(self._worth(state, relocated) * rng.exponential(size=len(relocated)))
        dismisses = self._costs.charged and rng.random() < _TUNING.dismissal_chance
        leaving = self._choose_leaving(order, relocated, entering, tolerated_excess, dismisses)
        return self._exchange(state, entering, leaving, worker, budget)

    def _run_greedy(self, state: EngineState, machine: int, worker: Worker, budget: Budget) -> EngineState | None:
        relocated = self._problem.moved(state.layout)
        entering = np.arange(len(relocated)) == machine
        order = np.argsort(self._worth(state, relocated), kind="stable")
        leaving = self._choose_leaving(order, relocated, entering, tolerated_excess=0.0, dismisses=False)
        return self._exchange(state, entering, leaving, worker, budget)

    def _exchange(
        self, state: EngineState, entering: Bools, leaving: Bools, worker: Worker, budget: Budget
    ) -> EngineState | None:
        """Send the leaving machines home, and anneal the entering ones with some that are relocated already."""
        problem = self._problem
        rng = worker.rng
        relocated = problem.moved(state.layout)
        if leaving.any():
            state = self._engine.evaluate(problem.with_items_at_home(state.layout, np.flatnonzero(leaving)))
        staying = relocated & ~leaving

        # A machine that has come home may have found its place taken, so the one that stands there must move.
        machines = entering | (staying & state.overlapping) | self._draw_companions(state, staying, entering, rng)
        # The machines that have come home stay there, but their cells' outlines may have to shift to hold them again.
        free = free_with_outlines(problem, machines | leaving, relocated=staying | entering) & ~leaving
        if not free.any():
            return state if leaving.any() else None
        found = self._engine.rearrange(state, free, worker, budget)
        if found is None or not self._costs.charged or not found.valid:
            return found
        # Annealing shifts every free machine, even for a gain that is less than its charge.
        return self._engine.send_home(worker.search, found, free & problem.moved(found.layout), self._costs.charges)

    def _draw_entering(
        self, state: State, relocated: Bools, tolerated_excess: float, rng: np.random.Generator
    ) -> Bools:
        """Draw a few machines that are at home, and that the limits could afford if all others went home."""
        costs = self._costs
        problem = self._problem
        available = self._available(tolerated_excess)
        most = min(max(1, costs.affordable_count), _TUNING.most_entering)
        count = min(most, int(rng.geometric(_TUNING.single_chance)))
        if relocated.any() and rng.random() < _TUNING.no_entry_chance:
            count = 0
        appeal = self._appeal(state)
        entering = np.zeros_like(relocated)
        for _ in range(count):
            candidates = self._candidates(relocated | entering, available - costs.outlay(entering))
            if not candidates.any():
                break
            their_link_costs = np.where(entering[problem.ends].any(axis=1), state.link_costs, 0.0)
            if their_link_costs.any() and rng.random() < _TUNING.neighbour_chance:
                # A machine near a partner of one that enters is likely to stand where that one would like to be.
                first, second = problem.ends[_draw_by_weight(their_link_costs, rng)]
                partner = second if entering[first] else first
                nearby = random_cluster(rng, state.layout.xy, candidates, _TUNING.neighbours, int(partner))
                entering[rng.choice(np.flatnonzero(nearby))] = True
            else:
                entering[_draw_by_weight(np.where(candidates, appeal, 0.0), rng)] = True
        return entering

    def _available(self, tolerated_excess: float) -> Floats:
        """Return the number of machines and the sum of money that the limits leave if all others go home."""
        costs = self._costs
        eased_limits = costs.limits + tolerated_excess * costs.usual_prices
        return eased_limits - costs.outlay(self._homeless)

    def _candidates(self, away: Bools, available: Floats) -> Bools:
        """Return the machines that are at home, may move, and can be afforded."""
        return np.asarray(self._costs.movable & ~away & np.all(self._costs.prices <= available, axis=1))

    def _appeal(self, state: State) -> Floats:
        """Estimate what relocating each machine could gain, from the cost of its links, for its share of the limits."""
        costs = self._costs
        items = len(self._problem.size)
        at_stake = np.bincount(self._problem.ends.ravel(), np.repeat(state.link_costs, 2), items)
        usual = (state.link_costs.sum() or 1.0) / items
        appeal: Floats = np.maximum(0.0, at_stake - costs.charges) + _TUNING.least_appeal * usual
        if costs.limited:
            appeal /= np.maximum(_TUNING.least_burden, costs.burdens)
        return appeal

    def _worth(self, state: State, relocated: Bools) -> Floats:
        """Estimate what each relocated machine gains, for its share of the limits."""
        may_leave = relocated & ~self._homeless
        gains = np.where(may_leave, np.maximum(0.0, self._gains(state)), 0.0)
        usual_gain = gains[may_leave].mean() if gains.any() else 1.0
        burdens = np.maximum(_TUNING.least_burden, self._costs.burdens)
        return np.asarray((gains + _TUNING.least_appeal * usual_gain) / burdens)

    def _choose_leaving(
        self, order: Ints, relocated: Bools, entering: Bools, tolerated_excess: float, dismisses: bool
    ) -> Bools:
        """Send relocated machines home in this order, until the limits can afford the entering ones too.

        If it `dismisses`, the first one goes in any case.
        """
        costs = self._costs
        order = order[(relocated & ~self._homeless)[order]]
        away = relocated | entering | self._homeless
        leaving = np.zeros_like(away)
        if dismisses and len(order):
            leaving[order[0]] = True
        for machine in order:
            excess = costs.excess(away & ~leaving)
            if excess <= tolerated_excess:
                break
            with_machine = leaving.copy()
            with_machine[machine] = True
            # A machine that takes nothing of the limit which is exceeded may stay.
            if costs.excess(away & ~with_machine) < excess:
                leaving = with_machine
        return leaving

    def _gains(self, state: State) -> Floats:
        """Estimate what each item saves by not standing at home, from centre to centre."""
        problem = self._problem
        xy = state.layout.xy
        own, other = np.concatenate([problem.ends, problem.ends[:, ::-1]]).T
        from_home = problem.distance.of(problem.start[own] - xy[other])
        from_here = problem.distance.of(xy[own] - xy[other])
        return np.bincount(own, np.tile(problem.weight, 2) * (from_home - from_here), len(xy)).astype(float)

    def _draw_companions(self, state: State, staying: Bools, entering: Bools, rng: np.random.Generator) -> Bools:
        """Draw relocated machines near one that enters. Moving them again is free, and may make room."""
        if not staying.any():
            return staying
        centre = int(rng.choice(np.flatnonzero(entering))) if entering.any() else None
        return random_cluster(rng, state.layout.xy, staying, _TUNING.most_annealed, centre)


def _draw_by_weight(weights: Floats, rng: np.random.Generator) -> int:
    return int(rng.choice(len(weights), p=weights / weights.sum()))
