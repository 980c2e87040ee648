"""Call the kernel of ruin and recreate once, which compiles it or loads it from the cache."""

import numpy as np

from solvers.engines.rectangles.ruin_recreate.kernels.arrays import ProblemData, RelocationBudget, Scratch, State
from solvers.engines.rectangles.ruin_recreate.kernels.steps import anneal


def warm_up() -> None:
    """The kernel takes no step, so only the types of its arguments matter."""
    ints = np.zeros(1, np.int64)
    bools = np.zeros(1, np.bool_)
    floats = np.zeros(1)
    table = np.zeros((1, 1))
    data = ProblemData(
        parent=ints,
        members=ints,
        first_member=ints,
        first_link=ints,
        partner=ints,
        weight=floats,
        distance=0,
        home=table,
        free=bools,
        turnable=bools,
        is_cell=bools,
        zones=table,
        is_column=bools,
        floor=(1.0, 1.0),
    )
    budget = RelocationBudget(
        counts=floats, money=floats, max_count=0.0, max_money=0.0, usual_money=1.0, rate=0.0, penalties=floats, rounds=1
    )
    state = State(
        current=table, trial=table, best=table, totals=floats, best_totals=floats, rng_state=np.zeros(1, np.uint64)
    )
    scratch = Scratch(
        lifted=ints, is_lifted=bools, changed=ints, changed_count=ints, is_changed=bools, barred=table, pulls=table
    )
    anneal(data, budget, state, scratch, picks=ints, temperature=1.0, steps=0)
