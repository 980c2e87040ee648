"""Relocation improves a running plant, in which each machine that is moved counts against a limit or must pay its way.

The strategy works with any engine:

1. The user's layout is repaired, if it has violations.
2. The engine proposes relocations by a heuristic of its own.
3. Exchanges (`exchange.py`) vary which machines are relocated, and the engine anneals their places.
4. Where nothing limits the relocations and their charges are small, it may pay to rearrange everything. A free search
   is then tried too. The machines that gain less than their charge are sent home afterwards.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

import numpy as np

from solvers.search.elite_pool import ElitePool
from solvers.search.engine import Engine, EngineState
from solvers.search.multi_start import Policy, Stage, Task, run_stages
from solvers.search.relocation_costs import RelocationCosts
from solvers.search.scheduler import Scheduler
from solvers.search.search import Search
from solvers.search.state import Rank, State
from solvers.strategies.relocation.exchange import Exchanges, free_with_outlines
from solvers.strategies.relocation.limits import beyond_limits, seconds_worth_spending
from solvers.strategies.results import Results, new_scheduler


@dataclass(frozen=True)
class Shares:
    """How the budget is divided. The shares after `repair` are of what the repair has left."""

    repair: float = 0.3
    """The most for repairing the user's layout."""
    local_trial_until: float = 0.2
    """Where a free search might pay, relocating a few machines is tried first, until this share."""
    free_trial_until: float = 0.5
    """A short free search is then tried until this share. The better of the two gets the rest."""
    free_until: float = 0.92
    """When a free search ends. The rest is for undoing the relocations that do not pay."""
    exchange: float = 0.05
    """The most for one exchange."""


@dataclass(frozen=True)
class FreeSearchTest:
    """Whether a free search is worth its time. The charge ratio compares what it would add in charges with its gain."""

    largest_gain: float = 0.25
    """A new arrangement saves at most about this share of the cost, over one that was improved piecemeal."""
    sure_ratio: float = 0.05
    """Below this ratio, the free search starts without a trial."""
    likely_ratio: float = 0.33
    """Below this ratio after the trial of a few relocations, the free search gets the rest without a trial."""


@dataclass(frozen=True)
class Exploration:
    contenders: int = 8
    """How many choices of machines compete at the beginning of the exchanges."""
    restarts_until: float = 0.4
    """New choices are begun from the user's layout during this share of the exchanges."""
    gentle_factor: float = 0.02
    """Scales the temperature of proposals after a free search, so that they do not melt its result."""
    least_reluctance: float = 0.2
    """In a repair, even a machine that is free to relocate resists this much, against 1 for a usual one."""


_SHARES = Shares()
_FREE_SEARCH = FreeSearchTest()
_EXPLORATION = Exploration()

_TIE_BREAK = 1e-9
"""The share of the cost that each relocation adds to a rank, so that of two equal layouts the one with fewer wins."""

_STAGE_NAME = "Choosing which machines to relocate"


def relocate(search: Search, engine: Engine[EngineState], free_engine: Engine[Any] | None) -> None:
    """`free_engine` is the engine for a free search, or None where the limits rule one out."""
    reluctance = np.maximum(_EXPLORATION.least_reluctance, search.relocation_costs.burdens)
    start = engine.repair(new_scheduler(search, engine).section(_SHARES.repair), reluctance)
    search.seconds = seconds_worth_spending(search.relocation_costs, search.seconds)
    if not search.settings.relocating:
        # The user gave no limit or horizon, but a freedom between 0 and 1, which stands for limits of its own.
        forced = int(search.problem.moved(start.layout).sum())
        search.relocation_costs = RelocationCosts.for_freedom(
            search.problem, search.settings.freedom, start.cost, forced
        )
    _Relocation(new_scheduler(search, engine), engine, start).run(free_engine)


class _Relocation(Generic[EngineState]):
    def __init__(self, scheduler: Scheduler, engine: Engine[EngineState], start: EngineState) -> None:
        self._scheduler = scheduler
        self._search = scheduler.search
        self._problem = scheduler.search.problem
        self._costs = scheduler.search.relocation_costs
        self._engine = engine
        self._start = start
        self._exchanges = Exchanges(engine, self._costs)
        self._results = Results(self._search, engine)
        self._pool = ElitePool(start, self._rank, engine.merge, self._results.record)

    def run(self, free_engine: Engine[Any] | None) -> None:
        pool = self._pool
        if self._can_gain():
            self._improve(free_engine)
        if self._search.control.stopped and self._search.best is not None:
            # A stop may have dropped the result of a task that had already offered its gains.
            pool.add(pool.ranked(self._engine.evaluate(self._search.layout)))
        if not pool.best.valid:
            raise self._engine.diagnose(self._search, pool.best)
        if not pool.feasible:
            raise beyond_limits(self._costs, self._problem.moved(pool.best.layout))
        self._results.deliver(pool.best, self._polish)

    def _can_gain(self) -> bool:
        if not len(self._problem.weight) and self._start.valid and not self._problem.moved(self._start.layout).any():
            return False
        # Where no machine can be afforded, a search can still look for a cheaper repair, to name in the refusal.
        repair_is_too_dear = self._start.valid and not self._pool.feasible
        return bool(self._costs.affordable_count or (repair_is_too_dear and self._costs.movable.any()))

    def _improve(self, free_engine: Engine[Any] | None) -> None:
        if free_engine is not None and not self._costs.limited and self._run_trials(free_engine):
            self._search_freely(free_engine, _SHARES.free_until)
            self._search_locally(1.0, _EXPLORATION.gentle_factor)
        else:
            self._search_locally(1.0)

    def _run_trials(self, free_engine: Engine[Any]) -> bool:
        """Find out whether a free search should get the rest of the budget. The trials' results enter the pool.

        Charges that are clearly small or clearly large decide that at once. Otherwise both ways are tried for a while.
        """
        if self._charge_ratio() <= _FREE_SEARCH.sure_ratio:
            return True
        self._search_locally(_SHARES.local_trial_until)
        if self._charge_ratio() >= 1:
            return False
        if self._charge_ratio() <= _FREE_SEARCH.likely_ratio:
            return True
        best_local = self._pool.best
        self._search_freely(free_engine, _SHARES.free_trial_until)
        return self._pool.best is not best_local

    def _rank(self, state: State) -> Rank:
        """The violations, then the excess over the limits, and then the cost with the charges for relocations."""
        relocations = int(self._problem.moved(state.layout).sum())
        cost = state.cost * (1 + _TIE_BREAK * relocations)
        return state.rank[0], *self._costs.rank(state.layout, cost)

    def _charge_ratio(self) -> float:
        """Divide the charges of the machines that are still at home by the most that moving them could gain."""
        best = self._pool.best
        if not best.cost:
            return np.inf
        at_home = self._costs.movable & ~self._problem.moved(best.layout)
        return float(self._costs.charges[at_home].sum()) / (_FREE_SEARCH.largest_gain * best.cost)

    def _search_locally(self, until: float, temperature_factor: float = 1.0) -> None:
        run_stages(self._scheduler, self._local_stages(until, temperature_factor))

    def _local_stages(self, until: float, temperature_factor: float) -> Iterator[Stage[EngineState]]:
        """Yield the engine's proposals, greedy exchanges and random ones. Only full temperature has restarts."""
        restarts = temperature_factor == 1

        def propose(state: EngineState) -> Task[EngineState] | None:
            return self._engine.propose_relocations(state, self._costs, temperature_factor)

        begin = self._scheduler.used
        share = self._engine.proposal_share * (until - begin)
        yield Stage(
            _STAGE_NAME,
            self._pool,
            until=begin + share,
            policy=Policy(restart_share=share / 2, improvement_share=share / 2, restarts_until=1.0),
            restart=lambda: propose(self._start) if restarts else None,
            improve=propose,
        )
        # Greedy exchanges end when none helps, or else with half of the time that is left.
        greedy = Policy(improvement_share=_SHARES.exchange)
        halfway = (self._scheduler.used + until) / 2
        yield Stage(_STAGE_NAME, self._pool, halfway, greedy, improve=self._exchanges.next_greedy)

        policy = Policy(
            restart_share=_SHARES.exchange,
            improvement_share=_SHARES.exchange,
            restarts_until=_EXPLORATION.restarts_until,
            contenders=_EXPLORATION.contenders,
        )
        yield Stage(
            _STAGE_NAME,
            self._pool,
            until,
            policy,
            restart=lambda: partial(self._exchanges.run_random, self._start) if restarts else None,
            improve=lambda state: partial(self._exchanges.run_random, state),
        )

    def _search_freely(self, engine: Engine[Any], until: float) -> None:
        """Add the layout that would be best if relocating were free, less the relocations that do not pay."""
        if self._search.over():
            return
        scheduler = self._scheduler.section(until)
        first = engine.evaluate(self._pool.best.layout)
        # This pool ignores the charges. The search counts them in each state that it is offered, in case of a stop.
        pool = ElitePool(first, merge=engine.merge, on_feasible=self._results.record)
        run_stages(scheduler, engine.stages(scheduler, pool))
        if pool.feasible:
            found = self._engine.evaluate(pool.best.layout)
            self._pool.add(self._pool.ranked(self._send_home(found)))

    def _send_home(self, state: EngineState) -> EngineState:
        relocated = self._problem.moved(state.layout)
        thrifty = self._engine.send_home(self._search, state, relocated, self._costs.charges)
        return min(thrifty, state, key=self._rank)

    def _polish(self, state: EngineState) -> EngineState:
        state = self._send_home(state)
        relocated = self._problem.moved(state.layout)
        polished = self._engine.polish(self._search, state, free_with_outlines(self._problem, relocated, relocated))
        # Polishing may cost a little, which must not use up all that the relocations have gained.
        return polished if self._rank(polished) <= self._rank(self._start) else state
