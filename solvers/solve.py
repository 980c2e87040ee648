"""The one way into every method."""

import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module

import numpy as np

from solvers.compiling import compiler
from solvers.control import Control, Progress, Solution
from solvers.engines.choice import gives_starts, suits
from solvers.errors import NotFound, Unsuitable
from solvers.methods import BY_NAME
from solvers.problem import Problem
from solvers.relocation_costs import RelocationCosts
from solvers.search.search import Search
from solvers.settings import Settings, default_seconds


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def model_file(problem: Problem, suffix: str) -> bytes:
    """The exact model as an .lp or .mps file. Raises Unsuitable or CannotFit."""
    if problem.constraints and (problem.constraints.passage or problem.constraints.rules):
        raise Unsuitable(
            "The exact model holds neither the cart nor the rules, so its optimum would not be this plant's. "
            "Export it from a copy that has no passage and no rules."
        )
    compiler.load("exact", lambda: False)
    from solvers.milp import export

    return export.model_file(problem, suffix)


def method_for(problem: Problem, settings: Settings) -> str:
    plain = problem.constraints is None
    if settings.relocating:
        return "few_moves" if plain else "few_workable_moves"
    if not plain and settings.method == "radial" and settings.from_layout:
        return "mend"
    if settings.method == "anneal" and suits(problem, settings):
        return "blocks"
    return "workable" if not plain and settings.method == "anneal" else settings.method


def solve(problem: Problem, settings: Settings, control: Control | None = None) -> list[Solution]:
    """Return the best valid layout of each run that found one, or raise NoLayout."""
    control = control or Control()
    name = method_for(problem, settings)
    free = settings.unrestrained
    needed = [name] if RelocationCosts.of(problem, settings).limited else [name, method_for(problem, free)]
    if name == "few_workable_moves":
        needed.insert(0, "few_moves")  # which proposes its choices
    if needed[-1] == "workable" and gives_starts(problem, free):
        needed.append("blocks")
    began = time.monotonic()
    compiled = all(map(compiler.is_compiled, needed))
    _refuse_early(problem, settings)
    if not compiled:
        control.progress = Progress("Compiling the solver, on first use only", 0.0)
    if not all(compiler.load(each, lambda: control.stopped) for each in needed):
        raise NotFound("Stopped before a valid layout was found.")
    method = getattr(import_module(BY_NAME[name].module), name)

    threads = settings.threads or cores()
    abreast = min(threads, settings.runs)
    if settings.seconds is not None:
        # Loading the kernels counts against the limit. Compiling them, which happens once, does not.
        loading = min(settings.seconds / 2, time.monotonic() - began) if compiled else 0.0
        seconds = (settings.seconds - loading) / math.ceil(settings.runs / abreast)
    else:
        counted = settings.iterations is not None and settings.method != "exact"
        seconds = math.inf if counted else default_seconds(problem, settings)
    seeds = np.random.SeedSequence(settings.seed).spawn(settings.runs)
    fractions = [0.0] * settings.runs

    def overall(index: int, fraction: float) -> float:
        fractions[index] = max(fractions[index], fraction)
        return sum(fractions) / len(fractions)

    def run(index: int) -> Solution | NotFound:
        rng = np.random.default_rng(seeds[index])
        search = Search(problem, settings, control, rng, seconds, threads // abreast, partial(overall, index))
        try:
            method(search)
        except NotFound as failure:
            return failure
        assert search.best is not None
        return search.best

    with ThreadPoolExecutor(abreast, "cmlayout-search") as pool:
        try:
            outcomes = list(pool.map(run, range(settings.runs)))
        except BaseException:
            control.stop()
            raise
    solutions = [outcome for outcome in outcomes if isinstance(outcome, Solution)]
    if not solutions:
        raise next(outcome for outcome in outcomes if isinstance(outcome, NotFound))
    return solutions


def _refuse_early(problem: Problem, settings: Settings) -> None:
    """Before anything is compiled, and once for all runs."""
    if problem.constraints is None:
        return
    if problem.constraints.travels and not settings.handles_constraints:
        raise Unsuitable(
            f"The method {settings.method} measures from centre to centre, so it cannot minimise the cart's travel. "
            "Use anneal, or the objective direct (--objective direct)."
        )
    from solvers.start.presolve.proofs import presolve  # it loads shapely and networkx

    presolve(problem)
