"""`anneal` for a running plant: the best layout in which at most so many machines move."""

import contextlib
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import shapely

from solvers.annealing.anneal import anneal
from solvers.errors import NoLayout, NotFound, TooFewMoves
from solvers.kernels.relocating.rebuilding import Rebuild, rebuild
from solvers.kernels.relocating.relocation import Scratch, Site
from solvers.problem import FLOOR, STILL, TOLERANCE, Bools, Floats, Layout, Problem, adjacency
from solvers.search import Search
from solvers.start.first_layout import first_layout

_CHOOSING = 0.6  # of the budget, for which machines to move. The rest is for where exactly they go.
_MOVES_A_STEP = 40  # about what a step takes in time
_STEPS_A_CALL, _FRAME_SECONDS = 400, 0.05  # so that a stop is heard, and a gain shown, in time
_COUNTED_LANES = 2  # fixed, for the same result on every machine
_STEPS_A_PICK, _LONGEST = 100, 20  # a run's steps for each item and move allowed, up to so many moves
_COOLEST, _HEAT_RANGE, _COOLING = 0.01, 30, 0.01  # of an item's mean cost. The best heat is unknown, so each run draws.
_FINISH, _FINISH_AN_ITEM = 0.25, 0.0002  # the most kept back for making a plant of the result, and the seconds it takes
_MENDING, _MENDING_SECONDS = 0.1, 1.0  # the most for a more sparing start, which may not exist
_FEW, _FINALISTS = 10, 3  # up to so few moves, so many choices of machines are refined
_SPARING = 0.1  # of the budget, for a layout that leaves one move to spare


def few_moves(search: Search) -> None:
    problem, most = search.problem, search.settings.max_moves or 0
    if (~problem.locked & ~problem.is_cell).sum() <= most and most:
        return anneal(search)
    if (least := _must_move(problem)) > most:
        reason = f"To mend it, at least {least:,} must move, and the limit is {most:,}."
        raise TooFewMoves(f"The layout is not valid. {reason}")
    search.seconds -= min(_FINISH * search.seconds, _FINISH_AN_ITEM * len(problem.size))
    start = _valid_start(search)
    found = _choose(search, start, most, 0.0, _CHOOSING - _SPARING if most <= _FEW else _CHOOSING)
    if (fewest := problem.moved(found[0]).sum()) > most:
        reason = f"No way was found to mend it by moving {most:,}, but {fewest:,} would do."
        raise NotFound(f"The layout is not valid. {reason}")
    search.keep(found[0])
    finalists = [(layout, problem.moved(layout)) for layout in found[: _FINALISTS if most <= _FEW else 1]]
    if 0 < most <= _FEW and len(hemmed := _hemmed_in(problem, start)):
        spared = _choose(search, start, most - 1, _CHOOSING - _SPARING, _CHOOSING)[0]
        finalists += [(spared, problem.moved(spared) | (np.arange(len(start.xy)) == each)) for each in hemmed]
    finalists = [(layout, free) for layout, free in finalists if 0 < free.sum() <= most]
    for number, (layout, free) in enumerate(finalists):
        if not search.over():
            _refine(search, layout, free, len(finalists) - number, len(finalists))
    return None


def _hemmed_in(problem: Problem, layout: Layout) -> np.ndarray:
    """The machines that might gain most if their cell's outline gave way, which ruin and repair never tries."""
    tops = problem.top[problem.ends]
    leaving = np.repeat(problem.link_costs(layout) * (tops[:, 0] != tops[:, 1]), 2)
    at_stake = np.bincount(problem.ends.ravel(), leaving, len(layout.xy))
    at_stake = at_stake * ((problem.parent != FLOOR) & ~problem.locked & ~problem.locked[problem.parent])
    return np.argsort(-at_stake, kind="stable")[: min(2 * _FINALISTS, np.count_nonzero(at_stake))]


def _must_move(problem: Problem) -> int:
    """A lower bound: the machines that no place of their cell could excuse, and one of each pair that collides."""
    stranded, paired = _stranded(problem), set[int]()
    for pair in _collisions(problem, np.flatnonzero(~problem.is_cell & ~stranded)).T.tolist():
        if paired.isdisjoint(pair):
            paired.update(pair)
    return int(stranded.sum()) + len(paired) // 2


def _rectangles(problem: Problem) -> Floats:
    return np.hstack([problem.rectangles[:, :2] + TOLERANCE, problem.rectangles[:, 2:] - TOLERANCE])


def _stranded(problem: Problem) -> Bools:
    """The machines that are unplaced, off the floor, or on an aisle or an obstacle."""
    rects = _rectangles(problem)
    stranded: Bools = ~np.all((rects[:, :2] >= 0) & (rects[:, 2:] <= problem.floor), axis=1)
    for zone in problem.zones:
        stranded |= np.all((rects[:, :2] < zone[2:]) & (rects[:, 2:] > zone[:2]), axis=1)
    return stranded & ~problem.is_cell


def _collisions(problem: Problem, machines: np.ndarray) -> np.ndarray:
    boxes = shapely.box(*_rectangles(problem)[machines].T)
    pairs: np.ndarray = machines[shapely.STRtree(boxes).query(boxes)]
    return pairs[:, pairs[0] < pairs[1]]


def _valid_start(search: Search) -> Layout:
    """The least movement may shift a whole cell, where moving its outline and a machine or two would do."""
    problem = search.problem
    plain = first_layout(search.part(problem, search.seconds), 0.0, radial=False)
    offenders = _stranded(problem)
    offenders[_collisions(problem, np.flatnonzero(~problem.is_cell & ~offenders)).ravel()] = True
    for free in (offenders, offenders | _strays(problem)) if problem.is_cell.any() else ():
        if problem.moved(plain).sum() > free.sum() / 2:
            held = replace(problem, locked=problem.locked | ~(free | problem.is_cell))
            until = search.clock.seconds + min(_MENDING_SECONDS, _MENDING * search.seconds)
            with contextlib.suppress(NoLayout):
                sparing = first_layout(search.part(held, until), 0.0, radial=False)
                return min(sparing, plain, key=lambda layout: problem.moved(layout).sum())
    return plain


def _strays(problem: Problem) -> Bools:
    """The machines that their cell cannot reach, however it lies round the bulk of the others."""
    strays, rects = np.zeros_like(problem.locked), _rectangles(problem)
    for cell in problem.cells:
        members = problem.members(cell)
        members = members[~np.isnan(rects[members, 0])]
        while len(members) and np.any(rects[members, 2:].max(0) - rects[members, :2].min(0) > problem.size[cell]):
            middle = np.median([*problem.start[members], np.nan_to_num(problem.start[cell])], axis=0)
            strays[members[np.abs(problem.start[members] - middle).sum(axis=1).argmax()]] = True
            members = members[~strays[members]]
    return strays


def _choose(search: Search, start: Layout, most: int, begin: float, end: float) -> list[Layout]:
    """The best layouts by ruin and repair, in this stretch of the budget."""
    lanes = search.threads if search.settings.iterations is None else _COUNTED_LANES
    with ThreadPoolExecutor(search.threads, "cmlayout-moves") as threads:
        found = threads.map(lambda rng: _lane(search, start, most, begin, end, rng), search.rng.spawn(lanes))
        return _ranked(search.problem, [layout for lane in found for layout in lane], most)


def _lane(search: Search, start: Layout, most: int, begin: float, end: float, rng: np.random.Generator) -> list[Layout]:
    """The outcomes of as many runs as the budget allows, each from the start or from the best before it."""
    problem, site = search.problem, site_of(search.problem)
    picks = np.flatnonzero(site.movable & (np.diff(site.first_member)[1:] <= max(most, problem.moved(start).sum())))
    budget = (end - begin) * (search.settings.iterations or math.inf) / (_MOVES_A_STEP * _COUNTED_LANES)
    steps, found, shown = 0, [start], -math.inf

    def used() -> float:
        return max(steps / budget, (search.clock.seconds / search.seconds - begin) / (end - begin))

    while len(picks) and (most or problem.moved(start).any()) and used() < 1 and not search.over():
        origin = found[0] if rng.random() < 0.5 else start
        work = rebuild_of(problem, site, origin, rng)
        hot = problem.cost(origin) / len(picks) * _COOLEST * _HEAT_RANGE ** rng.random()
        began, first, length, share = used(), steps, _STEPS_A_PICK * len(picks) * min(_LONGEST, most + 1), 0.0
        while share < 1 and not search.over():
            rebuild(site, work, picks, most, temperature := hot * _COOLING**share, _STEPS_A_CALL)
            steps += _STEPS_A_CALL
            share = max((steps - first) / length, (used() - began) / max(1e-9, 1 - began))
            if work.tally[3] <= most and search.clock.seconds > shown + _FRAME_SECONDS:
                shown, fraction = search.clock.seconds, begin + (end - begin) * min(1.0, used())
                search.offer(_layout(problem, work.best))
                current = problem.cost(_layout(problem, work.boxes))
                search.show("Choosing which machines to move", fraction, search.layout, temperature, 0.0, current)
        found = _ranked(problem, [*found, _layout(problem, work.best)], most)[:_FINALISTS]
    return found


def _ranked(problem: Problem, layouts: list[Layout], most: int) -> list[Layout]:
    """The best for each set of moved machines, those within the limit first."""
    best: dict[bytes, Layout] = {}
    for layout in sorted(layouts, key=lambda each: (max(most, problem.moved(each).sum()), problem.cost(each))):
        best.setdefault(problem.moved(layout).tobytes(), layout)
    return list(best.values())


def _refine(search: Search, layout: Layout, moved: Bools, finalists_left: int, finalists: int) -> None:
    """Anneal the moved machines and the outlines of their cells, with all else locked."""
    problem = search.problem
    items = np.arange(len(moved))
    # Where links end at a cell's centre, sliding its outline round standing machines would save on paper only.
    anchored = np.isin(items, problem.ends) & np.isin(items, problem.parent[~moved])
    free = (moved | (np.isin(items, problem.parent[moved]) & ~anchored)) & ~problem.locked
    held = replace(problem, start=layout.xy, size=2 * problem.halves(layout), locked=~free)
    now, iterations = search.clock.seconds, search.settings.iterations
    iterations = iterations and max(1, int(iterations * (1 - _CHOOSING) / finalists))
    anneal(part := search.part(held, now + (search.seconds - now) / finalists_left, iterations=iterations))
    # A second quarter turn undoes the first, rather than leave the machine facing the other way for nothing.
    search.offer(refined := Layout(part.layout.xy, part.layout.turns ^ layout.turns))
    search.show("Refining their places", min(1.0, search.clock.seconds / search.seconds), refined, 0.0, paced=0.0)


def site_of(problem: Problem) -> Site:
    count, members, zones = len(problem.size), np.argsort(problem.parent, kind="stable"), problem.zones
    return Site(
        problem.parent,
        np.searchsorted(problem.parent[members], np.arange(FLOOR, count + 1)),
        members,
        *adjacency(problem.ends, problem.weight, count),
        distance=int(problem.distance),
        home=np.hstack([problem.start, problem.size / 2]),
        movable=~problem.locked & ~problem.holds_locked,
        turnable=problem.rotatable & ~problem.is_cell,
        is_cell=problem.is_cell,
        zones=np.hstack([zones[:, :2] + zones[:, 2:], zones[:, 2:] - zones[:, :2]]) / 2,
        is_column=problem.is_column,
        floor=(float(problem.floor[0]), float(problem.floor[1])),
    )


def rebuild_of(problem: Problem, site: Site, layout: Layout, rng: np.random.Generator) -> Rebuild:
    boxes, count = np.hstack([layout.xy, problem.halves(layout)]), len(layout.xy)
    tally = np.tile([problem.cost(layout), float(problem.moved(layout).sum())], 2)
    touched, changed, lifted = np.zeros(count, np.bool_), np.zeros(count + 1, np.int64), np.zeros(count, np.int64)
    scratch = Scratch(touched.copy(), np.empty((count + len(site.zones) + 1, 4)), np.empty((len(site.other) + 1, 3)))
    bits = rng.integers(2**64, size=1, dtype=np.uint64)
    return Rebuild(boxes, boxes.copy(), boxes.copy(), tally, touched, changed, lifted, scratch, bits)


def _layout(problem: Problem, boxes: Floats) -> Layout:
    """What has come home through a few sums is put exactly there."""
    still = np.all(np.abs(boxes[:, :2] - problem.start) <= STILL, axis=1)
    return Layout(np.where(still[:, None], problem.start, boxes[:, :2]), boxes[:, 2] != problem.size[:, 0] / 2)
