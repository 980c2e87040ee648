"""Layout solvers: arrays in, placements out. Importing this package does not load numba."""

from solvers.control import Bound, Control, Progress, Solution
from solvers.errors import CannotFit, NoLayout, NotFound, Unsuitable
from solvers.problem import Distance, Layout, Problem
from solvers.settings import DEFAULT_METHOD, METHODS, Schedule, Settings
from solvers.solve import model_file, solve

__all__ = [
    "DEFAULT_METHOD",
    "METHODS",
    "Bound",
    "CannotFit",
    "Control",
    "Distance",
    "Layout",
    "NoLayout",
    "NotFound",
    "Problem",
    "Progress",
    "Schedule",
    "Settings",
    "Solution",
    "Unsuitable",
    "model_file",
    "solve",
]
