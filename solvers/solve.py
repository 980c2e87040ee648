"""The one way into every method."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np

from solvers import compiler
from solvers.control import Control, Progress, Solution
from solvers.errors import NotFound
from solvers.problem import Problem
from solvers.search import Search
from solvers.settings import Settings

DEFAULT_SECONDS = 60.0
"""The time limit of one run when neither seconds nor iterations are given. Most runs end long before it."""


def solve(problem: Problem, settings: Settings, control: Control | None = None) -> list[Solution]:
    """Return the best valid layout of each run that found one, or raise NoLayout."""
    control = control or Control()
    if not compiler.is_compiled():
        control.progress = Progress("Compiling the solver, on first use only", 0.0)
    if not compiler.load(lambda: control.stopped):
        raise NotFound("Stopped before a valid layout was found.")
    # Each method is the function of its name in the module of its name. They import numba, hence this late.
    method = getattr(import_module(f"solvers.{settings.method}"), settings.method)

    threads = min(settings.threads or os.cpu_count() or 1, settings.runs)
    if settings.seconds is not None:
        seconds = settings.seconds / math.ceil(settings.runs / threads)
    else:
        seconds = DEFAULT_SECONDS if settings.iterations is None else math.inf
    seeds = np.random.SeedSequence(settings.seed).spawn(settings.runs)
    fractions = [0.0] * settings.runs

    def run(index: int) -> Solution | NotFound:
        search = Search(problem, settings, control, np.random.default_rng(seeds[index]), seconds, fractions, index)
        try:
            method(search)
        except NotFound as failure:
            return failure
        assert search.best is not None
        return search.best

    with ThreadPoolExecutor(threads, "cmlayout-search") as pool:
        try:
            outcomes = list(pool.map(run, range(settings.runs)))
        except BaseException:
            control.stop()
            raise
    solutions = [outcome for outcome in outcomes if isinstance(outcome, Solution)]
    if not solutions:
        raise next(outcome for outcome in outcomes if isinstance(outcome, NotFound))
    return solutions
