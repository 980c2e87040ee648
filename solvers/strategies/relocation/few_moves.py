"""`anneal` for a running plant: the best layout where relocations are limited, or must pay for themselves."""

import contextlib
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from solvers.engines.rectangles.engine import anneal
from solvers.engines.rectangles.ruin_recreate.run import RuinRecreateRun
from solvers.errors import NoLayout, NotFound
from solvers.problem import FLOOR, Bools, Layout
from solvers.relocation_costs import RelocationCosts
from solvers.search.search import Search
from solvers.search.worker import AnnealingRun, Budget, Worker
from solvers.start.first_layout import first_layout
from solvers.strategies.relocation.offenders import beyond_limits, collisions, seconds_for, stranded, strays

# Shares of the run.
_CHOOSING = 0.6  # for which machines to relocate. The rest is for where exactly they go.
_SPARING = 0.1  # of that, for a layout that leaves one relocation to spare
_PROBING = 0.08  # with a horizon, for seeing whether relocating everything might pay
_DOUBTING = 0.4  # the most that is added to that, where it is unsure
_RECALLING = 0.08  # at the end, for sending home what annealing has shifted for too little gain
_FRAME_SECONDS = 0.05
_COUNTED_LANES = 2  # fixed, for the same result on every machine
_RECALLING_HEAT = 0.02  # of the usual temperature, so that a finished layout is not melted again
# the most kept back for making a plant of the result, and the seconds it takes
_FINISH = 0.25
_FINISH_AN_ITEM = 0.0002
_TOLL = 1e-9  # of the cost, for each relocation, so that of two layouts that are as good the simpler wins
# up to so few relocations, so many choices of machines are refined
_FEW = 10
_FINALISTS = 3


def few_moves(search: Search) -> None:
    problem = search.problem
    terms = search.terms
    search.seconds -= min(_FINISH * search.seconds, _FINISH_AN_ITEM * len(problem.size))
    start = _valid_start(search)
    search.seconds = seconds_for(terms, search.seconds)
    search.offer(start)
    begin = 0.0
    end = 1 - _RECALLING if terms.charged or not terms.limited else 1.0
    found = [start]
    if terms.charged and not terms.limited:
        found = choose(search, terms, found, 0.0, begin := _PROBING)
        if (doubt := terms.doubt(found[0], problem.cost(found[0]))) < 1:
            found = choose(search, terms, [start, *found], _PROBING, begin := _PROBING + _DOUBTING * doubt)
    if terms.doubt(found[0], problem.cost(found[0])) < 1 and not search.over():
        latest = _freely_annealed(search.stretch(begin, end)) or found[0]
    else:
        _choose_and_refine(search, [start, *found], begin, end)
        latest = search.layout
    search.keep(_ranked(terms, found + choose(search, terms, [latest], end, 1.0, _RECALLING_HEAT))[0])


def _freely_annealed(search: Search) -> Layout | None:
    with contextlib.suppress(NotFound):  # the time may end while it mends the start anew
        anneal(search)
    return search.best.layout if search.best else None


def _choose_and_refine(search: Search, starts: list[Layout], begin: float, end: float) -> None:
    problem = search.problem
    terms = search.terms
    hemmed = _hemmed_in(terms, starts[0])
    sparing = terms.limited and terms.reach <= _FEW and len(hemmed) > 0
    found = choose(search, terms, starts, begin, _CHOOSING - _SPARING if sparing else _CHOOSING)
    if terms.excess(relocated := problem.moved(found[0])):
        raise beyond_limits(terms, relocated)
    search.keep(found[0])  # and not one as good that a frame has offered, which would depend on the clock
    few = relocated.sum() <= _FEW
    finalists = [(layout, problem.moved(layout)) for layout in found[: _FINALISTS if few else 1]]
    if sparing:
        less = replace(terms, limits=terms.limits - np.median(terms.prices[hemmed], axis=0))
        spared = choose(search, less, starts[:1], _CHOOSING - _SPARING, _CHOOSING)
        search.keep(_ranked(terms, found + spared)[0])
        found = spared + found
    for each in hemmed if few else ():
        added = ((layout, problem.moved(layout) | (np.arange(len(relocated)) == each)) for layout in found)
        finalists += [(layout, free) for layout, free in added if not terms.excess(free)][:1]
    finalists = [(layout, free) for layout, free in finalists if free.any() and not terms.excess(free)]
    for number, (layout, free) in enumerate(finalists):
        if not search.over(end * search.seconds):
            _refine(search, layout, free, end, len(finalists) - number, len(finalists))


def _hemmed_in(terms: RelocationCosts, layout: Layout) -> np.ndarray:
    """The machines that might gain most if their cell's outline gave way, which ruin and repair never tries."""
    problem = terms.problem
    tops = problem.top[problem.ends]
    leaving = np.repeat(problem.link_costs(layout) * (tops[:, 0] != tops[:, 1]), 2)
    at_stake = np.maximum(0.0, np.bincount(problem.ends.ravel(), leaving, len(layout.xy)) - terms.charges)
    at_stake = at_stake * ((problem.parent != FLOOR) & terms.affordable & ~problem.locked[problem.parent])
    return np.argsort(-at_stake, kind="stable")[: min(2 * _FINALISTS, np.count_nonzero(at_stake))]


def _valid_start(search: Search) -> Layout:
    """The least movement may shift a whole cell, where shifting its outline and a machine or two would do."""
    problem = search.problem
    terms = search.terms
    plain = first_layout(search.part(problem, search.seconds), 0.0, radial=False)
    offenders = stranded(problem)
    offenders[collisions(problem, ~offenders).ravel()] = True
    for free in (offenders, offenders | strays(problem)) if problem.is_cell.any() else ():
        if problem.moved(plain).sum() > free.sum() / 2:
            held = replace(problem, locked=problem.locked | ~(free | problem.is_cell))
            with contextlib.suppress(NoLayout):
                sparing = first_layout(search.part(held, search.seconds), 0.0, radial=False, short=True)
                return min(sparing, plain, key=lambda layout: terms.burdens[problem.moved(layout)].sum())
    return plain


def choose(
    search: Search, terms: RelocationCosts, starts: list[Layout], begin: float, end: float, heat: float = 1.0
) -> list[Layout]:
    """The best layouts by ruin and repair, in this stretch of the run."""
    if begin >= end:
        return _ranked(terms, starts)
    lanes = search.threads if search.settings.iterations is None else _COUNTED_LANES
    with ThreadPoolExecutor(search.threads, "cmlayout-relocating") as threads:
        found = threads.map(lambda rng: _lane(search, terms, starts, begin, end, heat, rng), search.rng.spawn(lanes))
        return _ranked(terms, [layout for lane in found for layout in lane])


def _lane(
    search: Search,
    terms: RelocationCosts,
    starts: list[Layout],
    begin: float,
    end: float,
    heat: float,
    rng: np.random.Generator,
) -> list[Layout]:
    """The outcomes of as many runs as there is time for, each from the first start or from the best before it."""
    moves = (end - begin) * (search.settings.iterations or math.inf) / _COUNTED_LANES
    found = _ranked(terms, starts)
    shown = -math.inf

    def watch(worker: Worker, run: AnnealingRun) -> None:
        nonlocal shown
        assert isinstance(run, RuinRecreateRun)
        if search.clock.seconds > shown + _FRAME_SECONDS:
            shown = search.clock.seconds
            fraction = min(end, max(begin + (end - begin) * worker.moves / moves, shown / search.seconds))
            search.offer(run.best)
            if search.best:
                stage = "Choosing which machines to relocate"
                search.show(stage, fraction, search.layout, run.temperature, 0.0, run.view()[1])

    worker = Worker(search, rng, watch)
    while worker.moves < moves and not search.over(end * search.seconds) and not search.over():
        run = RuinRecreateRun(terms, found[0] if rng.random() < 0.5 else starts[0], heat, rng)
        if not run.full_moves:
            break
        seconds = end * search.seconds - search.clock.seconds
        worker.anneal(run, Budget(min(run.full_moves, moves - worker.moves), seconds))
        found = _ranked(terms, [*found, run.best])[:_FINALISTS]
    return found


def _ranked(terms: RelocationCosts, layouts: list[Layout]) -> list[Layout]:
    """The best for each set of relocated machines, those within the limits first."""
    best: dict[bytes, Layout] = {}

    def rank(layout: Layout) -> tuple[float, float]:
        return terms.rank(layout, terms.problem.cost(layout) * (1 + _TOLL * terms.problem.moved(layout).sum()))

    for layout in sorted(layouts, key=rank):
        best.setdefault(terms.problem.moved(layout).tobytes(), layout)
    return list(best.values())


def _refine(search: Search, layout: Layout, moved: Bools, end: float, finalists_left: int, finalists: int) -> None:
    """Anneal the relocated machines and the outlines of their cells, with all else locked."""
    problem = search.problem
    items = np.arange(len(moved))
    # Where links end at a cell's centre, sliding its outline round standing machines would save on paper only.
    anchored = np.isin(items, problem.ends) & np.isin(items, problem.parent[~moved])
    free = (moved | (np.isin(items, problem.parent[moved]) & ~anchored)) & ~problem.locked
    held = replace(problem, start=layout.xy, size=2 * problem.halves(layout), locked=~free)
    now = search.clock.seconds
    iterations = search.settings.iterations
    iterations = iterations and max(1, int(iterations * (end - _CHOOSING) / finalists))
    anneal(part := search.part(held, now + (end * search.seconds - now) / finalists_left, iterations=iterations))
    # A second quarter turn undoes the first, rather than leave the machine facing the other way for nothing.
    search.offer(refined := Layout(part.layout.xy, part.layout.turns ^ layout.turns))
    search.show("Refining their places", min(1.0, search.clock.seconds / search.seconds), refined, 0.0, paced=0.0)
