"""`anneal` for a running plant: the best layout where relocations are limited, or must pay for themselves."""

import contextlib
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from solvers.engines.rectangles.engine import anneal
from solvers.engines.rectangles.ruin_recreate.kernels.insertion import Scratch, Site
from solvers.engines.rectangles.ruin_recreate.kernels.steps import Purse, Rebuild, rebuild
from solvers.errors import NoLayout, NotFound
from solvers.problem import FLOOR, STILL, Bools, Floats, Layout, Problem, adjacency
from solvers.relocation_costs import RelocationCosts
from solvers.search.sampling import between
from solvers.search.search import Search
from solvers.start.first_layout import first_layout
from solvers.strategies.relocation.offenders import beyond_limits, collisions, seconds_for, stranded, strays

# Shares of the run.
_CHOOSING = 0.6  # for which machines to relocate. The rest is for where exactly they go.
_SPARING = 0.1  # of that, for a layout that leaves one relocation to spare
_PROBING = 0.08  # with a horizon, for seeing whether relocating everything might pay
_DOUBTING = 0.4  # the most that is added to that, where it is unsure
_RECALLING = 0.08  # at the end, for sending home what annealing has shifted for too little gain
_MOVES_A_STEP = 40  # about what a step takes in time
# so that a stop is heard, and a gain shown, in time
_STEPS_A_CALL = 400
_FRAME_SECONDS = 0.05
_COUNTED_LANES = 2  # fixed, for the same result on every machine
# a run's steps for each item and relocation allowed, up to so many relocations
_STEPS_A_PICK = 100
_LONGEST = 20
# in a step; more where a dear machine takes the money of several cheap ones
_ROUNDS = 3
_UNEQUAL_ROUNDS = 5
# of an item's mean cost. The best heat is unknown, so each run draws.
_COOLEST = 0.01
_HEAT_RANGE = 30
_COOLING = 0.01
# Small gains would use up a limit at once, and leave nothing for a large one, such as a whole cell's. So each run
# draws a price for using it, in an item's mean cost, which falls to nothing by this share of the run.
_THRIFT = (0.05, 1.0)
_THRIFTY_UNTIL = 0.8
# Under a horizon, the first of several relocations that pay together may not pay alone. So each run draws a discount on
# their prices, which is gone by this share of the run.
_CREDIT_UNTIL = 0.4
_RECALLING_HEAT = 0.02  # of that, so that a finished layout is not melted again
# the most kept back for making a plant of the result, and the seconds it takes
_FINISH = 0.25
_FINISH_AN_ITEM = 0.0002
# the most for a more sparing start, which may not exist
_MENDING = 0.1
_MENDING_SECONDS = 1.0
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
            until = search.clock.seconds + min(_MENDING_SECONDS, _MENDING * search.seconds)
            with contextlib.suppress(NoLayout):
                sparing = first_layout(search.part(held, until), 0.0, radial=False)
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
    problem = search.problem
    purse = purse_of(terms)
    start = starts[0]
    site = site_of(problem, _within_reach(terms, problem.moved(start)))
    picks = np.flatnonzero(site.movable)
    # A cell is seldom put down better, but gains most when it is. So it is tried half as often as all its machines.
    draws = np.repeat(picks, np.maximum(1, np.diff(site.first_member)[picks + 1] // 2))
    budget = (end - begin) * (search.settings.iterations or math.inf) / (_MOVES_A_STEP * _COUNTED_LANES)
    steps = 0
    found = _ranked(terms, starts)
    shown = -math.inf

    def used() -> float:
        return max(steps / budget, (search.clock.seconds / search.seconds - begin) / (end - begin))

    while len(picks) and used() < 1 and not search.over():
        origin = found[0] if rng.random() < 0.5 else start
        work = rebuild_of(terms, site, origin, rng)
        stake = problem.cost(origin) / len(picks)
        hot = heat * stake * _COOLEST * _HEAT_RANGE ** rng.random()
        thrift = heat * stake * between(rng, *_THRIFT) if terms.limited else 0.0
        credit = heat * rng.random()
        began = used()
        first = steps
        length = _STEPS_A_PICK * len(picks) * min(_LONGEST, terms.reach + 1)
        share = 0.0
        while share < 1 and not search.over():
            temperature = hot * _COOLING**share
            shadow = thrift * max(0.0, 1 - share / _THRIFTY_UNTIL)
            burdens = terms.burdens * (1 + shadow / temperature) if temperature else terms.burdens
            rate = purse.rate * (1 - credit * max(0.0, 1 - share / _CREDIT_UNTIL))
            rebuild(site, work, draws, purse._replace(burdens=burdens, rate=rate), temperature, _STEPS_A_CALL)
            steps += _STEPS_A_CALL
            share = max((steps - first) / length, (used() - began) / max(1e-9, 1 - began))
            if search.clock.seconds > shown + _FRAME_SECONDS:
                shown = search.clock.seconds
                fraction = begin + (end - begin) * min(1.0, used())
                _show(search, work, fraction, temperature)
        found = _ranked(terms, [*found, _layout(problem, work.best)])[:_FINALISTS]
    return found


def _show(search: Search, work: Rebuild, fraction: float, temperature: float) -> None:
    search.offer(_layout(search.problem, work.best))
    if search.best:
        current = search.problem.cost(_layout(search.problem, work.boxes))
        search.show("Choosing which machines to relocate", fraction, search.layout, temperature, 0.0, current)


def _within_reach(terms: RelocationCosts, relocated: Bools) -> Bools:
    """The items that are worth lifting: each, with its machines, is within the limits or what mending has taken."""
    problem = terms.problem
    outlays = terms.prices.copy()
    np.add.at(outlays, problem.parent[problem.parent != FLOOR], terms.prices[problem.parent != FLOOR])
    fits = np.all(outlays <= np.maximum(terms.limits, terms.outlay(relocated)), axis=1)
    return np.asarray(fits & ~problem.locked & ~problem.holds_locked & bool(terms.reach or relocated.any()))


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


def purse_of(terms: RelocationCosts) -> Purse:
    equal = np.all(terms.burdens[terms.movable] == 1)
    return Purse(
        terms.prices, terms.limits, terms.units, terms.rate, terms.burdens, _ROUNDS if equal else _UNEQUAL_ROUNDS
    )


def site_of(problem: Problem, movable: Bools) -> Site:
    count = len(problem.size)
    members = np.argsort(problem.parent, kind="stable")
    zones = problem.zones
    return Site(
        problem.parent,
        np.searchsorted(problem.parent[members], np.arange(FLOOR, count + 1)),
        members,
        *adjacency(problem.ends, problem.weight, count),
        distance=int(problem.distance),
        home=np.hstack([problem.start, problem.size / 2]),
        movable=movable,
        turnable=problem.rotatable & ~problem.is_cell,
        is_cell=problem.is_cell,
        zones=np.hstack([zones[:, :2] + zones[:, 2:], zones[:, 2:] - zones[:, :2]]) / 2,
        is_column=problem.is_column,
        floor=(float(problem.floor[0]), float(problem.floor[1])),
    )


def rebuild_of(terms: RelocationCosts, site: Site, layout: Layout, rng: np.random.Generator) -> Rebuild:
    problem = terms.problem
    boxes = np.hstack([layout.xy, problem.halves(layout)])
    count = len(layout.xy)
    tally = np.tile([problem.cost(layout), *terms.outlay(problem.moved(layout))], 2)
    touched = np.zeros(count, np.bool_)
    changed = np.zeros(count + 1, np.int64)
    lifted = np.zeros(count, np.int64)
    scratch = Scratch(touched.copy(), np.empty((count + len(site.zones) + 1, 4)), np.empty((len(site.other) + 1, 3)))
    bits = rng.integers(2**64, size=1, dtype=np.uint64)
    return Rebuild(boxes, boxes.copy(), boxes.copy(), tally, touched, changed, lifted, scratch, bits)


def _layout(problem: Problem, boxes: Floats) -> Layout:
    """What has come home through a few sums is put exactly there."""
    still = np.all(np.abs(boxes[:, :2] - problem.start) <= STILL, axis=1)
    return Layout(np.where(still[:, None], problem.start, boxes[:, :2]), boxes[:, 2] != problem.size[:, 0] / 2)
