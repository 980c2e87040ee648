"""What every strategy does with the states that it finds: it shows the best so far, and delivers the last."""

from collections.abc import Callable
from typing import Generic

from solvers.search.alternatives import Archive
from solvers.search.engine import Engine, EngineState
from solvers.search.multi_start import LARGE_PLANT
from solvers.search.scheduler import Scheduler
from solvers.search.search import Search

_MOST_RESERVED = 0.15
"""The largest share of a search's time that is kept back for polishing and checking its result."""


def new_scheduler(search: Search, engine: Engine[EngineState]) -> Scheduler:
    """Return a scheduler for the rest of the search, which leaves time to polish the result and its alternatives."""
    # Fewer alternatives are found than are asked for, so each counts half.
    polishing = engine.polishing_seconds() * (1 + search.settings.alternatives / 2)
    return Scheduler.for_search(search, reserve_seconds=min(polishing, _MOST_RESERVED * search.seconds))


class Results(Generic[EngineState]):
    def __init__(self, search: Search, engine: Engine[EngineState]) -> None:
        self._search = search
        self._engine = engine
        self._archive = Archive(search.problem)
        self._is_large = len(search.problem.size) > LARGE_PLANT
        # Evaluating and checking each alternative of a large plant with a cart or rules would take seconds.
        too_slow = self._is_large and search.problem.constraints is not None
        self._wanted = 0 if too_slow else search.settings.alternatives

    def record(self, state: EngineState, is_best: bool) -> None:
        """Take note of a feasible state. This is an elite pool's `on_feasible`."""
        if is_best:
            self._search.offer(state.layout, state.cost)
        if self._wanted:
            self._archive.add(state)

    def deliver(self, best: EngineState, polish: Callable[[EngineState], EngineState]) -> None:
        """Polish the best state and its alternatives, and make them the search's result."""
        search = self._search
        best = polish(best)
        user_is_waiting = self._is_large and search.control.stopped
        layouts = [] if user_is_waiting else self._archive.alternatives(best, self._wanted)
        polished = [polish(self._engine.evaluate(layout)) for layout in layouts]
        dearer = sorted((state for state in polished if state.cost >= best.cost), key=lambda state: state.cost)
        search.keep(best.layout, best.cost, alternatives=tuple(state.layout for state in dearer))
