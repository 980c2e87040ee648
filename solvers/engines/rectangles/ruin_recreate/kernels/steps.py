"""Simulated annealing whose move is ruin and recreate, within a relocation budget.

A step lifts a few items of one room (`ruin.py`) and puts them down again (`recreate.py`). That is one round. If the
round takes the layout further beyond the budget, more rounds send relocated items home to pay for it. The rounds are
then accepted or rejected together.

The excess is how far a layout is beyond the budget, in usual machines. A trial with less excess is always accepted,
and one with more is always rejected. Between equals the Metropolis criterion decides. So the current layout never has
an overlap, and once it is within the budget it stays there.

To lift other sets of items, change `ruin`: it may lift any free items of one room. To put them down otherwise,
change `_choose_box` in `recreate.py`. The costs and the budget are kept here, and need no change for either.
"""

import math

from solvers.compiling.jit import kernel, subkernel
from solvers.compiling.random_numbers import uniform
from solvers.engines.rectangles.ruin_recreate.kernels.arrays import (
    BOX_COLUMNS,
    COST,
    NO_ITEM,
    RELOCATED,
    SPENT,
    TOTALS,
    ProblemData,
    RelocationBudget,
    Scratch,
    State,
    X,
    Y,
)
from solvers.engines.rectangles.ruin_recreate.kernels.boxes import is_relocated
from solvers.engines.rectangles.ruin_recreate.kernels.recreate import recreate
from solvers.engines.rectangles.ruin_recreate.kernels.ruin import pick_relocated, ruin
from solvers.problem import Floats, Ints, length

_HOMEWARD = 0.1
"""The chance that a step begins by sending an item home, which frees its part of the budget for a better use."""
_HOMEWARD_IF_OVER_BUDGET = 0.7
"""The same while the layout is beyond the budget, as a repaired start may be."""
_TIE_BREAK = 1e-9
"""The share of the cost that each relocation adds, since one that gains nothing is not worth making even for free."""
_LEAST_TIE_BREAK = 1e-300
"""Keeps that addition above zero in a plant whose cost is zero."""


@kernel
def anneal(
    data: ProblemData,
    budget: RelocationBudget,
    state: State,
    scratch: Scratch,
    picks: Ints,
    temperature: float,
    steps: int,
) -> None:
    """Take so many steps at one temperature. A step that looks for a gain begins with a random entry of `picks`."""
    totals = state.totals
    rng_state = state.rng_state
    for _ in range(steps):
        excess = _excess(budget, totals[RELOCATED], totals[SPENT])
        homeward_chance = _HOMEWARD_IF_OVER_BUDGET if excess > 0 else _HOMEWARD
        homeward = totals[RELOCATED] > 0 and uniform(rng_state) < homeward_chance
        item = pick_relocated(data, state.trial, rng_state) if homeward else picks[int(uniform(rng_state) * len(picks))]

        valid = False
        trial_excess = added_count = added_money = added_penalty = 0.0
        for _ in range(budget.rounds):
            valid = item != NO_ITEM
            if valid:
                lifted_count = ruin(data, state, scratch, item, homeward)
                valid = recreate(data, state, scratch, scratch.lifted[:lifted_count], homeward)
            added_count, added_money, added_penalty = _added_relocations(data.home, budget, state, scratch)
            trial_excess = _excess(budget, totals[RELOCATED] + added_count, totals[SPENT] + added_money)
            if not valid or trial_excess <= excess:
                break
            item = pick_relocated(data, state.trial, rng_state)
            homeward = True

        tie_break = _TIE_BREAK * totals[COST] + _LEAST_TIE_BREAK
        threshold = -temperature * math.log(1.0 - uniform(rng_state))
        added_cost = _added_cost(data, state, scratch) if valid else 0.0
        if trial_excess == excess:
            added_charge = budget.rate * added_money + tie_break * added_count + temperature * added_penalty
            accepted = valid and added_cost + added_charge < threshold
        else:
            accepted = valid and trial_excess < excess

        if accepted:
            _end_step(scratch, state.trial, state.current)
            totals[COST] += added_cost
            totals[RELOCATED] += added_count
            totals[SPENT] += added_money
            _update_best(budget, state, trial_excess, tie_break)
        else:
            _end_step(scratch, state.current, state.trial)


@subkernel
def _excess(budget: RelocationBudget, count: float, money: float) -> float:
    """How far so many relocations, for so much money, are beyond the budget, in usual machines."""
    return max(0.0, count - budget.max_count) + max(0.0, money - budget.max_money) / budget.usual_money


@subkernel
def _added_relocations(
    home: Floats, budget: RelocationBudget, state: State, scratch: Scratch
) -> tuple[float, float, float]:
    """What the trial adds to the number of relocated machines, to the money spent and to the penalties."""
    count = money = penalty = 0.0
    for item in scratch.changed[: scratch.changed_count[0]]:
        relocated = is_relocated(home, state.trial, item)
        if relocated != is_relocated(home, state.current, item):
            sign = 1.0 if relocated else -1.0
            count += sign * budget.counts[item]
            money += sign * budget.money[item]
            penalty += sign * budget.penalties[item]
    return count, money, penalty


@subkernel
def _added_cost(data: ProblemData, state: State, scratch: Scratch) -> float:
    """How much more the links cost in the trial than in the current layout."""
    trial = state.trial
    current = state.current
    added = 0.0
    for i in scratch.changed[: scratch.changed_count[0]]:
        for link in range(data.first_link[i], data.first_link[i + 1]):
            j = data.partner[link]
            after = length(data.distance, trial[i, X] - trial[j, X], trial[i, Y] - trial[j, Y])
            before = length(data.distance, current[i, X] - current[j, X], current[i, Y] - current[j, Y])
            share = 0.5 if scratch.is_changed[j] else 1.0  # a link between two changed items is met twice
            added += data.weight[link] * (after - before) * share
    return added


@subkernel
def _end_step(scratch: Scratch, source: Floats, target: Floats) -> None:
    """Make the two layouts equal again by copying the changed boxes, and empty the list of changes."""
    for item in scratch.changed[: scratch.changed_count[0]]:
        scratch.is_changed[item] = False
        for column in range(BOX_COLUMNS):
            target[item, column] = source[item, column]
    scratch.changed_count[0] = 0


@subkernel
def _update_best(budget: RelocationBudget, state: State, excess: float, tie_break: float) -> None:
    """Keep the current layout if it has less excess than the best, or as much at a lower cost with its charges."""
    totals = state.totals
    best_totals = state.best_totals
    best_excess = _excess(budget, best_totals[RELOCATED], best_totals[SPENT])
    if excess == best_excess:
        difference = totals[COST] - best_totals[COST]
        difference += tie_break * (totals[RELOCATED] - best_totals[RELOCATED])
        difference += budget.rate * (totals[SPENT] - best_totals[SPENT])
        better = difference < -tie_break / 2  # a smaller gain may be a rounding error
    else:
        better = excess < best_excess
    if better:
        for entry in range(TOTALS):
            best_totals[entry] = totals[entry]
        for item in range(len(state.current)):
            for column in range(BOX_COLUMNS):
                state.best[item, column] = state.current[item, column]
