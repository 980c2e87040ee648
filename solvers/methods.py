"""The list of methods. Each is the function of its name in its module, and takes a `Search`."""

from typing import NamedTuple


class Method(NamedTuple):
    module: str  # by name, as importing it loads numba
    seconds: float | None = None  # the most that it takes by default; None for one that uses all it is given
    offered: bool = True  # whether users choose it by name, rather than through another setting


BY_NAME = {
    "anneal": Method("solvers.engines.rectangles.engine"),
    "classic": Method("solvers.chapter.classic", seconds=60.0),
    "radial": Method("solvers.chapter.classic", seconds=60.0),
    "exact": Method("solvers.milp.exact", seconds=300.0),
    "few_moves": Method("solvers.strategies.relocation.few_moves", offered=False),
    # In place of `anneal`, of `few_moves` and of `radial` from a layout, for a plant with sides, a cart or rules.
    "workable": Method("solvers.engines.routed.engine", offered=False),
    "few_workable_moves": Method("solvers.strategies.relocation.routed", offered=False),
    "mend": Method("solvers.engines.routed.repair", offered=False),
    # In place of `anneal`, for a plant of departments.
    "blocks": Method("solvers.engines.blocks.engine", offered=False),
}
