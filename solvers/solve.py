"""The one way into every method."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module

import numpy as np

from solvers import anneal
from solvers.compiling import compiler
from solvers.control import Control, Solution
from solvers.errors import NotFound, Unsuitable
from solvers.methods import BY_NAME
from solvers.problem import Problem
from solvers.search.search import Search
from solvers.settings import Settings, default_seconds


def solve(
    problem: Problem, settings: Settings, control: Control | None = None, reserved_seconds: float = 0.0
) -> list[Solution]:
    """Return the best valid layout of each run that found one, or raise NoLayout.

    `reserved_seconds` of the time limit are the caller's, for its own work before and after the search.
    """
    control = control or Control()
    began = time.monotonic()
    families = kernel_families(problem, settings)
    was_compiled = all(map(compiler.is_compiled, families))
    _refuse_early(problem, settings)
    if not compiler.load(families, lambda: control.stopped, control.show_compiling):
        raise NotFound("Stopped before a valid layout was found.")
    name = _method_name(problem, settings)
    method = getattr(import_module(BY_NAME[name].module), name)
    # Loading the kernels counts against the time limit. Compiling them, which happens once, does not.
    loading_seconds = time.monotonic() - began if was_compiled else 0.0

    outcomes = _run_all(method, problem, settings, control, reserved_seconds + loading_seconds)
    solutions = [outcome for outcome in outcomes if isinstance(outcome, Solution)]
    if not solutions:
        raise next(outcome for outcome in outcomes if isinstance(outcome, NotFound))
    return solutions


def kernel_families(problem: Problem, settings: Settings) -> tuple[str, ...]:
    """Return the families of kernels that a run needs. This loads none of them."""
    name = _method_name(problem, settings)
    return anneal.kernel_families(problem, settings) if name == "anneal" else BY_NAME[name].families


def model_file(problem: Problem, suffix: str) -> bytes:
    """Return the exact model as an .lp or .mps file. Raises Unsuitable or CannotFit."""
    if problem.constraints and (problem.constraints.passage or problem.constraints.rules):
        raise Unsuitable(
            "The exact model holds neither the cart nor the rules, so its optimum would not be this plant's. "
            "Export it from a copy that has no passage and no rules."
        )
    compiler.load(BY_NAME["exact"].families, lambda: False)
    from solvers.milp import export

    return export.model_file(problem, suffix)


def _method_name(problem: Problem, settings: Settings) -> str:
    """`radial` from a layout is Mend. In a plant with constraints, one of `anneal`'s strategies does that."""
    if problem.constraints is not None and settings.handles_constraints:
        return "anneal"
    return settings.method


def _run_all(
    method: Callable[[Search], None], problem: Problem, settings: Settings, control: Control, spent_seconds: float
) -> list[Solution | NotFound]:
    """Make `settings.runs` independent runs, as many at once as there are threads."""
    threads = settings.threads or compiler.cores()
    runs_at_once = min(threads, settings.runs)
    seconds = _seconds_per_run(problem, settings, runs_at_once, spent_seconds)
    seeds = np.random.SeedSequence(settings.seed).spawn(settings.runs)
    fractions = [0.0] * settings.runs

    def overall(index: int, fraction: float) -> float:
        fractions[index] = max(fractions[index], fraction)
        return sum(fractions) / len(fractions)

    def run(index: int) -> Solution | NotFound:
        rng = np.random.default_rng(seeds[index])
        search = Search(problem, settings, control, rng, seconds, threads // runs_at_once, partial(overall, index))
        try:
            method(search)
        except NotFound as failure:
            return failure
        assert search.best is not None
        return search.best

    with ThreadPoolExecutor(runs_at_once, "cmlayout-search") as pool:
        try:
            return list(pool.map(run, range(settings.runs)))
        except BaseException:
            control.stop()  # so that the other runs end too
            raise


def _seconds_per_run(problem: Problem, settings: Settings, runs_at_once: int, spent_seconds: float) -> float:
    if settings.seconds is not None:
        # However slow the start was, half of a short limit is left for the search.
        seconds = settings.seconds - min(spent_seconds, settings.seconds / 2)
        return seconds / math.ceil(settings.runs / runs_at_once)
    if settings.iterations is not None and settings.method != "exact":
        return math.inf
    return default_seconds(problem, settings)


def _refuse_early(problem: Problem, settings: Settings) -> None:
    """Raise what can be known before anything is compiled, once for all runs."""
    if problem.constraints is None:
        return
    if problem.constraints.travels and not settings.handles_constraints:
        raise Unsuitable(
            f"The method {settings.method} measures from centre to centre, so it cannot minimise the cart's travel. "
            "Use anneal, or the objective direct (--objective direct)."
        )
    from solvers.start.presolve.proofs import presolve  # it loads networkx

    presolve(problem)
