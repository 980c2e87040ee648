"""Mend removes the violations of the user's layout, and changes nothing else."""

from solvers.search.engine import Engine, EngineState
from solvers.search.search import Search
from solvers.strategies.results import new_scheduler


def repair_layout(search: Search, engine: Engine[EngineState]) -> EngineState:
    """Keep and return the valid state that is nearest to the user's layout, or raise NoLayout."""
    state = engine.repair(new_scheduler(search, engine), reluctance=None)
    if not state.valid:
        raise engine.diagnose(search, state)
    search.keep(state.layout, state.cost)
    search.show("Checking the layout", 0.0, state.layout, temperature=0.0, cost=state.cost)  # the chart starts here
    return state
