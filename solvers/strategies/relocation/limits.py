"""The refusal where repairing the user's layout takes more relocations, or more money, than the limits allow."""

import math

import numpy as np

from solvers.errors import NotFound, TooFewMoves
from solvers.geometry.footprints import find_colliding_machines, find_stranded
from solvers.problem import Bools, Floats
from solvers.search.relocation_costs import COUNT, MONEY, RelocationCosts

_REFUSING_SECONDS = 1.0
"""Where the limits are proven too low, the search goes on for at most this long, to find limits that would do."""


def seconds_worth_spending(costs: RelocationCosts, seconds: float) -> float:
    """Shorten a time limit if the search is sure to end in a refusal."""
    hopeless = np.any(_least_outlay(costs) > costs.limits)
    return min(seconds, _REFUSING_SECONDS) if hopeless and seconds < math.inf else seconds


def beyond_limits(costs: RelocationCosts, relocated: Bools) -> TooFewMoves | NotFound:
    """Word the refusal. `relocated` are the machines of the most sparing repair that was found."""
    most_machines, budget = costs.limits
    machines, money = costs.outlay(relocated)
    remedies = []
    if machines > most_machines:
        remedies.append(f"a limit of {machines:,.0f}")
    whole_cents = math.ceil(round(100 * money, 6)) / 100
    if money > budget:
        remedies.append(f"a budget of {_money(whole_cents)}")

    least = _least_outlay(costs)
    if least[COUNT] > most_machines:
        reason = f"To mend it, at least {least[COUNT]:,.0f} must be relocated, and the limit is {most_machines:,.0f}."
    elif least[MONEY] > budget:
        reason = f"Mending it costs at least {_money(least[MONEY])}, and the budget is {_money(budget)}."
    elif machines > most_machines:
        reason = f"No way was found to mend it by relocating {most_machines:,.0f}."
    else:
        reason = f"No way was found to mend it within the budget of {_money(budget)}."

    message = f"The layout is not valid. {reason} {' with '.join(remedies).capitalize()} would do."
    is_proven = np.any(least > costs.limits)
    failure = TooFewMoves(message) if is_proven else NotFound(message)
    failure.enough = int(machines), whole_cents
    return failure


def _money(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


def _least_outlay(costs: RelocationCosts) -> Floats:
    """Return a lower bound on the machines and the money that any repair takes.

    Every stranded machine must be relocated. So must one of each colliding pair, which is counted over pairs that have
    no machine in common.
    """
    stranded = find_stranded(costs.problem)
    least = costs.outlay(stranded)
    counted: set[int] = set()
    for pair in np.column_stack(find_colliding_machines(costs.problem, among=~stranded)).tolist():
        if counted.isdisjoint(pair):
            counted.update(pair)
            least += costs.prices[pair].min(axis=0)
    return least
