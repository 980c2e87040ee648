"""The default method, `anneal`: it chooses a strategy from the settings, and an engine from the plant.

Importing this module loads no kernel, so a plan can be made before anything is compiled.
"""

from typing import Any, Literal, NamedTuple, assert_never

from solvers.engines.choice import EngineName, choose_engine, wants_block_starts
from solvers.problem import Problem
from solvers.search.engine import Engine
from solvers.search.relocation_costs import RelocationCosts
from solvers.search.search import Search
from solvers.settings import Settings, starts_from_layout
from solvers.strategies.free_search import search_freely
from solvers.strategies.relocation.strategy import relocate
from solvers.strategies.repair import repair_layout

_FAMILIES: dict[EngineName, tuple[str, ...]] = {
    "rectangles": ("start", "rectangles"),
    "routed": ("routing", "start", "routed"),
    "blocks": ("blocks",),
}
"""The families of kernels that each engine always needs."""


class Plan(NamedTuple):
    strategy: Literal["free search", "relocation", "tidy up", "repair"]
    engine: EngineName
    free_engine: EngineName | None = None
    """The engine for a free search, if the strategy may come to one."""


def plan_for(problem: Problem, settings: Settings) -> Plan:
    """Choose the strategy and the engine. The freedom says how much of the user's layout may change, from 0 to 1."""
    if settings.method == "radial":
        # The window's Mend is the method `radial` from a layout. That heuristic knows no cart and no rule, so for a
        # plant with constraints `solve` comes here instead.
        return Plan("repair", "routed")
    keeping = choose_engine(problem, keeps_layout=True)
    free = choose_engine(problem, keeps_layout=False)
    if settings.relocating:
        limited = RelocationCosts.of(problem, settings).limited
        return Plan("relocation", keeping, None if limited else free)
    if settings.freedom == 1 or not starts_from_layout(problem, settings):
        return Plan("free search", free, free)
    if settings.freedom == 0:
        return Plan("tidy up", keeping)
    return Plan("relocation", keeping, free)


def kernel_families(problem: Problem, settings: Settings) -> tuple[str, ...]:
    """Return the families of kernels that `anneal` may call."""
    plan = plan_for(problem, settings)
    families = list(_FAMILIES[plan.engine])
    if plan.strategy == "relocation" and plan.engine != "blocks":
        families.append("ruin_recreate")
    if plan.free_engine is not None:
        families += _FAMILIES[plan.free_engine]
    if plan.free_engine == "routed" and wants_block_starts(problem):
        families += _FAMILIES["blocks"]
    return tuple(dict.fromkeys(families))


def anneal(search: Search) -> None:
    plan = plan_for(search.problem, search.settings)
    engine = new_engine(plan.engine, search.problem)
    match plan.strategy:
        case "free search":
            search_freely(search, engine)
        case "relocation":
            free_engine = None if plan.free_engine is None else new_engine(plan.free_engine, search.problem)
            relocate(search, engine, free_engine)
        case "tidy up":
            from solvers.strategies.tidy_up import tidy_up  # It loads HiGHS, which making a plan does not need.

            repaired = repair_layout(search, engine)
            layout = tidy_up(search.problem, repaired.layout, engine.evaluate, search.over)
            search.keep(layout, engine.evaluate(layout).cost)
        case "repair":
            repair_layout(search, engine)
        case _:
            assert_never(plan.strategy)


def new_engine(name: EngineName, problem: Problem) -> Engine[Any]:
    """Each engine is imported only when it is needed, because that loads numba."""
    match name:
        case "rectangles":
            from solvers.engines.rectangles import engine as rectangles

            return rectangles.Engine(problem)
        case "routed":
            from solvers.engines.routed import engine as routed

            return routed.Engine(problem)
        case "blocks":
            from solvers.engines.blocks import engine as blocks

            return blocks.Engine(problem)
        case _:
            assert_never(name)
