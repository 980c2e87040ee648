"""A plant for the kernels' tests, and its cost worked out link by link with none of the solvers' code."""

import math

import pytest

from cmlayout_gui import load
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings, solve
from tests.plants import CARBIDE

FORMULAS = {
    "rectilinear": lambda a, b: abs(a[0] - b[0]) + abs(a[1] - b[1]),
    "euclidean": math.dist,
    "squared_euclidean": lambda a, b: math.dist(a, b) ** 2,
}
every_distance = pytest.mark.parametrize("distance", FORMULAS)


def carbide_problem(distance):
    """With a valid layout."""
    settings = Settings(method="radial", from_layout=True, seed=0)
    problem = Optimisation(load(CARBIDE).but(distance=distance), settings).problem
    return problem, solve(problem, settings)[0].layout


def full_cost(problem, xy):
    formula = FORMULAS[problem.distance.name.lower()]
    return sum(weight * formula(xy[a], xy[b]) for (a, b), weight in zip(problem.ends, problem.weight, strict=True))
