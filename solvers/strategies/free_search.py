"""The free search looks for the cheapest valid layout, however much that differs from the user's."""

from solvers.search.elite_pool import ElitePool
from solvers.search.engine import Engine, EngineState
from solvers.search.multi_start import run_stages
from solvers.search.search import Search
from solvers.settings import starts_from_layout
from solvers.strategies.results import Results, new_scheduler

_REPAIR_SHARE = 0.5
"""The most of the budget for repairing the user's layout, in a plant that has no flows to improve."""


def search_freely(search: Search, engine: Engine[EngineState]) -> None:
    problem = search.problem
    has_flows = len(problem.weight) > 0
    first = engine.first_state(search)
    scheduler = new_scheduler(search, engine)
    if starts_from_layout(problem, search.settings) and not has_flows and not first.valid:
        # Without flows all valid layouts cost the same, so the user's should change as little as it can.
        first = engine.repair(scheduler.section(_REPAIR_SHARE), reluctance=None)
        scheduler = scheduler.section(1.0)

    results = Results(search, engine)
    pool = ElitePool(first, merge=engine.merge, on_feasible=results.record)
    if not problem.locked.all() and (has_flows or not first.valid):
        run_stages(scheduler, engine.stages(scheduler, pool))
    if not pool.feasible:
        raise engine.diagnose(search, pool.best)
    results.deliver(pool.best, polish=lambda state: engine.polish(search, state, ~problem.locked))
