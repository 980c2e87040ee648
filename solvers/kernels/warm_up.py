"""Call once every kernel that Python calls, which compiles it or loads it from the cache."""

import contextlib
import sys
from dataclasses import replace

import numpy as np

from solvers.compiler import cache_folder
from solvers.kernels.annealing.patch import Frame
from solvers.kernels.annealing.proposals import Walk
from solvers.kernels.annealing.sweep import Cooling, sweep
from solvers.kernels.chapter.metropolis import Metropolis, run_trials
from solvers.kernels.chapter.rays import place_on_rays
from solvers.kernels.grouping import Web, regroup
from solvers.kernels.relocating.rebuilding import Purse, Rebuild, rebuild
from solvers.kernels.relocating.relocation import Scratch, Site
from solvers.kernels.rooms.links import Links, total_cost
from solvers.kernels.rooms.room import Room, misplaced, worst_clash
from solvers.kernels.rooms.spots import insert
from solvers.needs import Leeway, Needs
from solvers.problem import Distance, Problem
from solvers.ways.finding import Ways
from solvers.ways.hall import Hall


def warm_up(family: str) -> None:
    whole, bits = np.zeros(3, np.int64), np.zeros(1, np.uint64)
    if family == "grouping":
        regroup(Web(np.arange(2), whole, np.ones(1), 1, 1), whole[:1], np.ones((2, 1), np.int64), whole, 1.0, 1, bits)
    elif family == "ways":
        _warm_up_ways()
    elif family == "blocks":
        _warm_up_blocks()
    elif family == "workable":
        _warm_up_ways()
        _warm_up_placing(family)
        _warm_up_workable()
    else:
        _warm_up_placing(family)
    if family == "few_moves":
        boxes, no = np.ones((1, 4)), np.zeros(1, np.bool_)
        site = Site(whole, whole, whole, whole, whole, np.ones(1), 0, boxes, no, no, no, boxes, no, (1.0, 1.0))
        work = Rebuild(boxes, boxes, boxes, np.ones(6), no, whole, whole, Scratch(no, boxes, boxes), bits)
        rebuild(site, work, whole, Purse(boxes, work.tally, work.tally, 0.0, work.tally, 1), 1.0, 0)
    with contextlib.suppress(OSError):
        (cache_folder() / family).touch()


def _warm_up_ways() -> None:
    none, stands = np.empty((0, 4)), np.array([[[1.0, 1.0], [2.0, 2.0]]])
    ways = Ways(Hall((4.0, 4.0), 1.0, none, none, none, stands, np.array([-1])))
    legs = np.zeros((int(ways.access.sum()), 2), np.int64)
    ways.bundled(legs, np.ones(len(legs)))
    ways.trails(legs)


def _one_machine() -> Problem:
    no, first, none = np.zeros(1, np.bool_), np.zeros(1, np.int64), np.empty((0, 4))
    needs = Needs(first, np.zeros((1, 4)), np.zeros((1, 2, 2)), 0.0, False, no[:0], none, (), ())
    sizes, links = np.ones((1, 2)), (np.empty((0, 2), np.int64), np.empty(0), Distance.RECTILINEAR)
    return Problem((4.0, 4.0), sizes, sizes, first - 1, no, no, no, none, no[:0], *links, ("",), no, (), "", needs)


def _warm_up_workable() -> None:
    # The other families are spared the time that these imports take.
    from solvers.workable.runs.cast import Sight
    from solvers.workable.runs.excerpt import Excerpt
    from solvers.workable.runs.melt import Cycle, Melt
    from solvers.workable.verdict import Verdict
    from solvers.workable.works import Works

    works, no = Works(_one_machine()), np.zeros(1, np.bool_)
    excerpt = Excerpt(Verdict(works, works.first), ~no, Sight.ALL, routed=False)
    Melt(excerpt, Cycle(1.0), np.random.default_rng(0)).advance(0.01, 1)


def _warm_up_blocks() -> None:
    from solvers.blocks.estate import Estate
    from solvers.blocks.hopping import Hop
    from solvers.blocks.slicing import Slice, random_tree

    one, rng = np.ones(1), np.random.default_rng(0)
    estate = Estate(replace(_one_machine(), leeway=Leeway(one > 0, one, one, one)))
    run = Slice(estate, random_tree(estate, rng), 1.0, rng)
    run.advance(0.01, 1)
    Hop(estate, run.boxes, 1.0, rng).advance(0.01, 1)


def _warm_up_placing(family: str) -> None:
    bounds, no = np.array([0.0, 0.0, 4.0, 4.0]), np.zeros(1, np.bool_)
    room = Room(bounds, np.array([bounds]), no, no, no, np.empty((0, 4)), no[:0])
    xy, half, items, rng = np.ones((1, 2)), np.ones((1, 2)), np.zeros(1, np.int64), np.random.default_rng(0)
    misplaced(room, xy, half, no.copy())
    worst_clash(room, xy, half)
    insert(room, xy, half, items, xy.copy(), 1.0)
    if family == "chapter":
        links = Links(np.zeros(2, np.int64), items[:0], np.empty(0), np.empty((0, 2)), 0)
        place_on_rays(room, xy, half, items, 0, 1, no.copy(), rng)
        total_cost(links, xy)
        run_trials(room, links, Metropolis.starting(room, xy, half, bounds), 1.0, 1, rng)
    elif family != "workable":
        spans, ones, ends = np.zeros((1, 8), np.uint32), np.ones(1), (1.0, 1.0)
        frame = Frame(spans, np.zeros(1, np.int32), room.walls, no, no, spans[0], xy, 0, 0.0)
        walk = Walk(xy, xy, ones, items, ones, np.zeros(1, np.uint64))
        sweep(frame, walk, Cooling(np.zeros((2, 1), np.int64), ones, ones, ends, ends, ends, ones, 1, 1.0), 0.0, 1.0, 0)


if __name__ == "__main__":
    warm_up(sys.argv[1])
