"""The machines that make a layout invalid, and the refusal where mending it goes beyond the limits."""

import math

import numpy as np
import shapely

from solvers.errors import NotFound, TooFewMoves
from solvers.problem import TOLERANCE, Bools, Floats, Problem
from solvers.relocation_costs import COUNT, MONEY, RelocationCosts

_REFUSING_SECONDS = 1.0  # the most for finding what would do, once it is proven that the limits will not


def seconds_for(terms: RelocationCosts, seconds: float) -> float:
    """Of these seconds, those that are worth spending."""
    hopeless = np.any(_least_outlay(terms) > terms.limits)
    return min(seconds, _REFUSING_SECONDS) if hopeless and seconds < math.inf else seconds


def beyond_limits(terms: RelocationCosts, relocated: Bools) -> TooFewMoves | NotFound:
    """The refusal, where these relocations are the most sparing that were found to mend the layout."""
    least = _least_outlay(terms)
    machines, money = terms.outlay(relocated)
    most, budget = terms.limits
    money = math.ceil(round(100 * money, 6)) / 100
    failure: TooFewMoves | NotFound
    if least[COUNT] > most:
        reason = f"To mend it, at least {least[COUNT]:,.0f} must be relocated, and the limit is {most:,.0f}."
    elif least[MONEY] > budget:
        reason = f"Mending it costs at least {_sum(least[MONEY])}, and the budget is {_sum(budget)}."
    elif machines > most:
        reason = f"No way was found to mend it by relocating {most:,.0f}."
    else:
        reason = f"No way was found to mend it within the budget of {_sum(budget)}."
    over = terms.outlay(relocated) > terms.limits
    enough = " with ".join(np.compress(over, [f"a limit of {machines:,.0f}", f"a budget of {_sum(money)}"]))
    kind = TooFewMoves if np.any(least > terms.limits) else NotFound
    failure = kind(f"The layout is not valid. {reason} {enough.capitalize()} would do.")
    failure.enough = int(machines), money
    return failure


def _sum(money: float) -> str:
    return f"{money:,.2f}".removesuffix(".00")


def _least_outlay(terms: RelocationCosts) -> Floats:
    """A lower bound: the machines that no place of their cell could excuse, and the cheaper of pairs that collide."""
    problem = terms.problem
    paired = set[int]()
    least = terms.outlay(lost := stranded(problem))
    for pair in collisions(problem, ~lost).T.tolist():
        if paired.isdisjoint(pair):
            paired.update(pair)
            least += terms.prices[pair].min(axis=0)
    return least


def stranded(problem: Problem) -> Bools:
    """The machines that are unplaced, off the floor, or on an aisle or an obstacle."""
    rects = _rectangles(problem)
    lost: Bools = ~np.all((rects[:, :2] >= 0) & (rects[:, 2:] <= problem.floor), axis=1)
    for zone in problem.zones:
        lost |= np.all((rects[:, :2] < zone[2:]) & (rects[:, 2:] > zone[:2]), axis=1)
    return lost & ~problem.is_cell


def collisions(problem: Problem, among: Bools) -> np.ndarray:
    """(2, pairs) of machines."""
    machines = np.flatnonzero(among & ~problem.is_cell)
    boxes = np.asarray(shapely.box(*_rectangles(problem)[machines].T))
    pairs: np.ndarray = machines[shapely.STRtree(boxes).query(boxes)]
    return pairs[:, pairs[0] < pairs[1]]


def strays(problem: Problem) -> Bools:
    """The machines that their cell cannot reach, however it lies round the bulk of the others."""
    found = np.zeros_like(problem.locked)
    rects = _rectangles(problem)
    for cell in problem.cells:
        members = problem.members(cell)
        members = members[~np.isnan(rects[members, 0])]
        while len(members) and np.any(rects[members, 2:].max(0) - rects[members, :2].min(0) > problem.size[cell]):
            middle = np.median([*problem.start[members], np.nan_to_num(problem.start[cell])], axis=0)
            found[members[np.abs(problem.start[members] - middle).sum(axis=1).argmax()]] = True
            members = members[~found[members]]
    return found


def _rectangles(problem: Problem) -> Floats:
    return np.hstack([problem.rectangles[:, :2] + TOLERANCE, problem.rectangles[:, 2:] - TOLERANCE])
