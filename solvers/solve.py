"""The one way into every method."""

import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module

import numpy as np

from solvers.compiling import compiler
from solvers.control import Control, Solution
from solvers.engines.choice import gives_starts, suits
from solvers.errors import NotFound, Unsuitable
from solvers.methods import BY_NAME
from solvers.problem import Problem
from solvers.relocation_costs import RelocationCosts
from solvers.search.search import Search
from solvers.settings import Settings, default_seconds

_FAMILIES = {
    "anneal": ("start", "rectangles"),
    "classic": ("start", "chapter"),
    "radial": ("start", "chapter"),
    "exact": ("start", "rectangles"),
    "few_moves": ("start", "rectangles", "ruin_recreate"),
    "workable": ("routing", "start", "routed"),
    "few_workable_moves": ("routing", "start", "routed", "rectangles", "ruin_recreate"),
    "mend": ("routing", "start", "routed"),
    "blocks": ("blocks",),
}


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def model_file(problem: Problem, suffix: str) -> bytes:
    """The exact model as an .lp or .mps file. Raises Unsuitable or CannotFit."""
    if problem.constraints and (problem.constraints.passage or problem.constraints.rules):
        raise Unsuitable(
            "The exact model holds neither the cart nor the rules, so its optimum would not be this plant's. "
            "Export it from a copy that has no passage and no rules."
        )
    compiler.load(_FAMILIES["exact"], lambda: False)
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


def kernel_families(problem: Problem, settings: Settings) -> tuple[str, ...]:
    """The families of kernels that a run needs. This loads none of them."""
    methods = [method_for(problem, settings)]
    free = settings.unrestrained
    if not RelocationCosts.of(problem, settings).limited:
        methods.append(method_for(problem, free))
    if methods[-1] == "workable" and gives_starts(problem, free):
        methods.append("blocks")
    return tuple(dict.fromkeys(family for method in methods for family in _FAMILIES[method]))


def solve(problem: Problem, settings: Settings, control: Control | None = None) -> list[Solution]:
    """Return the best valid layout of each run that found one, or raise NoLayout."""
    control = control or Control()
    name = method_for(problem, settings)
    needed = kernel_families(problem, settings)
    began = time.monotonic()
    compiled = all(map(compiler.is_compiled, needed))
    _refuse_early(problem, settings)
    if not compiler.load(needed, lambda: control.stopped, control.show_compiling):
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
