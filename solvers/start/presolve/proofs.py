"""The proofs that run once for a problem, before any search starts."""

from solvers.problem import Problem
from solvers.start.presolve.bounds import Bounds
from solvers.start.presolve.cart import check_cart
from solvers.start.presolve.rules import check_rules
from solvers.start.presolve.sizes import check_sizes


def presolve(problem: Problem) -> None:
    """Raise CannotFit if the shape bounds, the cart or the rules are proven to leave no valid layout.

    Where all sizes are given, `orientations` checks them later, and more sharply.
    """
    if problem.constraints is None:
        return
    if problem.shape_bounds is not None:
        check_sizes(problem)
    bounds = Bounds(problem)
    if problem.constraints.passage:
        check_cart(bounds)
    check_rules(bounds)
